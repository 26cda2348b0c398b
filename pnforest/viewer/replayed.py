"""A trace as a stream of events, each given just after the real nodes have handled it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from attrs import frozen

from pnforest.sim.events import Observer
from pnforest.support.errors import RunError, in_file
from pnforest.support.reporting import Progress
from pnforest.traces.events import RunEvent
from pnforest.traces.reader import Trace
from pnforest.traces.replay import Replay
from pnforest.traces.timing import Schedule
from pnforest.traces.tracker import EventTracker


@frozen
class Written:
    """How much of a trace went into a file."""

    nodes: int
    events: int
    incomplete: str | None
    """Why the recorded run did not finish, if it did not."""


class ReplayedRun:
    """The replay of one trace, and how its run ended."""

    def __init__(self, trace: Trace, path: Path, observers: Sequence[Observer] = ()) -> None:
        self._replay = Replay(trace, observers)
        self._path = path
        self.scenario = trace.scenario
        self.network = self._replay.network
        self.tracker = EventTracker(self.network)
        self.length = 0
        self.last_event: RunEvent | None = None
        self._checked_at: dict[int, int] = {}
        """For each operation, the event that ended its phase."""
        self.incomplete: str | None = None
        self.failures: Sequence[str] = ()
        """The scenario's expectations that the run did not meet. Ask at the end."""

    @property
    def schedule(self) -> Schedule:
        """What ordered the events. Only `clock` uses the seed and delays. Ask at the end."""
        return self._replay.schedule

    def failures_by_event(self) -> dict[int, list[str]]:
        """The unmet expectations, by the event after which each was checked. Ask at the end."""
        grouped: dict[int, list[str]] = {}
        for failure in self.failures:
            operation = re.match(r"operation (\d+) ", failure)
            event = self._checked_at[int(operation[1])] if operation else self.length
            grouped.setdefault(event, []).append(failure)
        return grouped

    def events(self, progress: Progress | None = None) -> Iterator[RunEvent]:
        """The run's events, in order.

        Raises what replay raises, except that a run that did not finish sets `incomplete`.
        """
        # Name the trace here, or its faults would be blamed on the file being written.
        with in_file(self._path):
            try:
                for _ in self._replay.steps():
                    if event := self.tracker.take():
                        self.length, self.last_event = event.number, event
                        if event.quiet_value is not None:
                            operations = self.network.counters.phases[event.phase].ops
                            self._checked_at |= dict.fromkeys(operations, event.number)
                        if progress:
                            progress(event.number, None)
                        yield event
                self.failures = self._replay.result().failures
            except RunError as error:
                self.incomplete = str(error)
