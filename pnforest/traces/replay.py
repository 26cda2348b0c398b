"""Replay: the real nodes, driven in a trace's order, with every line of the trace checked.

Events and quiet moments are taken from the trace. The network then writes its own lines, as it did
in the run, and each must equal the one on record.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from pnforest.algorithm.base import AnyNode
from pnforest.sim.events import Choice, Event, Observer, Reply, react
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.network import Network, ProtocolError
from pnforest.sim.perfect_network import PerfectNetwork
from pnforest.sim.result import Result
from pnforest.support.errors import InputError, MismatchError, RunError
from pnforest.support.text import quoted
from pnforest.traces.cursor import Cursor, mismatch, time_of
from pnforest.traces.differences import difference
from pnforest.traces.following import FaultyFollower, ImpossibleError, PerfectFollower, StartTimes
from pnforest.traces.reader import Line, Trace
from pnforest.traces.timing import Timing
from pnforest.traces.writer import TraceLines

_CONSEQUENCES = ("send", "lose", "quiet", "transmit", "discard", "toss")


class Replay:
    """A network that follows a trace, and raises MismatchError where it cannot."""

    def __init__(self, trace: Trace, observers: Sequence[Observer] = ()) -> None:
        self.scenario = trace.scenario
        self.schedule = trace.schedule
        self._cursor = Cursor(trace)
        self.numbers = self._cursor.numbers
        self._timing = Timing(trace.scenario, trace.schedule)
        self._may_be_unmarked = trace.check and not trace.scenario.has_faults
        self.network, self._follower = self._network_for(trace, observers)
        self.events = 0
        """How many events have happened."""
        self._tosses = 0

    def _network_for(
        self, trace: Trace, observers: Sequence[Observer]
    ) -> tuple[Network, PerfectFollower | FaultyFollower]:
        scenario, check = trace.scenario, trace.check
        lines = [TraceLines(scenario, self._compare), *observers]
        if not scenario.has_faults:
            perfect = PerfectNetwork(scenario, self._toss, check=check, observers=lines)
            return perfect, PerfectFollower(perfect, self._cursor, self._timing)
        start_times, live = StartTimes(), trace.schedule == "live"
        faulty = FaultyNetwork(
            scenario, self._toss, start_times, check=check, observers=lines, live=live
        )
        return faulty, FaultyFollower(faulty, self._cursor, self._timing, start_times)

    def steps(self) -> Iterator[int]:
        """The number of each event, just after it has happened. Call `result` after the last.

        Raises MismatchError at a difference, InputError for a damaged trace, and RunError where
        the recorded run ended without finishing.
        """
        self._end_phase_if_recorded()
        while True:
            line = self._cursor.peek()
            if (kind := line.record.get("event")) == "end":
                return
            self.events += 1
            try:
                self._perform(line, kind)
                if self._timing.mismatches and not self._may_be_unmarked:
                    self._judge_times(run_failed=False)
                self._end_phase_if_recorded()
            except ProtocolError as error:
                yield self.events
                if "incomplete" in (line := self._cursor.peek()).record:
                    self._judge_times(run_failed=True)
                    raise
                raise mismatch(line, f"the recorded run went on, but now {error}") from error
            yield self.events

    def result(self) -> Result:
        """The run's result, once the rest of the trace has been checked."""
        for _ in self.steps():
            pass
        line = self._cursor.peek()
        self._stop_if_incomplete(line)
        network = self.network
        if network.counters.is_open or network.operations_begun < len(self.scenario.operations):
            raise mismatch(line, "the trace ends, but the run is not over")
        result = network.finish()
        self._judge_times(run_failed=bool(result.failures))
        self._cursor.expect_end()
        return result

    # Taking the order from the trace

    def _perform(self, line: Line, kind: Any) -> None:
        network = self.network
        try:
            if kind in self._follower.EVENTS:
                time = time_of(line, network.clock)
                if not network.immediate:
                    self._timing.event(line.number, self.events, time)
                network.step(self._follower.follow(line, kind, time), time, self._react)
            elif kind in _CONSEQUENCES or network.immediate:
                raise ImpossibleError
            elif kind == "op":
                self._operate(line)
            elif kind in ("kill", "revive") and self.schedule == "live":
                assert isinstance(network, FaultyNetwork)
                nodes = self._cursor.nodes(line, "nodes")
                network.change_process(kind, nodes, time_of(line, network.clock))
            else:
                raise InputError(f"unknown event {quoted(kind)}", line=line.number)
        except ImpossibleError:
            raise mismatch(line, difference(network.algorithm, line.record, None)) from None

    def _operate(self, line: Line) -> None:
        network = self.network
        index = network.operations_begun
        if index == len(self.scenario.operations):
            raise mismatch(line, "the scenario has no operation left")
        # In a live run a process can die between a quiet moment and the next operation.
        must_wait = self.scenario.operations[index].after is None and self.schedule != "live"
        if must_wait and network.counters.is_open:
            raise mismatch(line, f"operation {index} must wait until the network is quiet")
        time = time_of(line, network.clock)
        self._timing.operation(line.number, self.events, time, network.clock)
        network.step(Choice("op"), time, self._react)

    def _react(self, node: AnyNode, event: Event) -> Reply:
        self._tosses = 0
        return react(node, event)

    def _toss(self, node: int) -> int:
        """The next recorded coin. A wake's or a delivery's own line has not been passed yet."""
        here = self._cursor.peek().record
        following = here if here.get("event") == "toss" else self._cursor.peek(1).record
        if not self.network.algorithm.records_tosses:
            # Formats 1 and 2 have no line for a toss. It is the last bit of the next message.
            return int(str(following.get("bits")).endswith("1"))
        coins = following.get("coins")
        self._tosses += 1
        if not isinstance(coins, list) or len(coins) < self._tosses:
            raise ValueError("the trace records no such toss")
        return int(coins[self._tosses - 1] == 1)

    def _end_phase_if_recorded(self) -> None:
        network = self.network
        if not (network.is_quiet and network.counters.is_open):
            return
        upcoming = self._cursor.peek().record
        if upcoming.get("event") == "quiet":
            network.end_phase()
        elif "incomplete" in upcoming and self.events:
            # A faulty network writes no quiet line if it finds the nodes wrong.
            network.check_invariants(len(network.counters.phases))

    # Checking the network's lines against the trace's

    def _compare(self, text: str) -> None:
        line = self._cursor.peek()
        if text != line.text and (actual := _as_recorded(json.loads(text), line)) != line.record:
            self._stop_if_incomplete(line)
            raise mismatch(line, difference(self.network.algorithm, line.record, actual))
        self._cursor.advance()

    def _stop_if_incomplete(self, line: Line) -> None:
        if line.record.get("event") == "end" and "incomplete" in line.record:
            self._judge_times(run_failed=True)
            raise RunError(str(line.record["incomplete"]))

    def _judge_times(self, *, run_failed: bool) -> None:
        if not self._timing.mismatches:
            return
        if run_failed and self._may_be_unmarked and (found := self._timing.unmarked_schedule()):
            self.schedule = found
            return
        number, cause = min(self._timing.mismatches.values())
        raise MismatchError(f"line {number}: {cause}")


def _as_recorded(actual: dict[str, Any], line: Line) -> dict[str, Any]:
    """A closing line as the release that wrote the trace would have written it.

    A later release may have more counts in a result, and other words for an unmet expectation.
    """
    recorded = line.record.get("result")
    if "result" not in actual or not isinstance(recorded, dict):
        return actual
    result = _known_part(actual["result"], recorded)
    failures = recorded.get("failures")
    if isinstance(failures, list) and len(failures) == len(actual["result"]["failures"]):
        result["failures"] = failures
    return {**actual, "result": result}


def _known_part(actual: Any, recorded: Any) -> Any:
    """A JSON value without the keys that the recorded one lacks, at any depth."""
    if isinstance(actual, dict) and isinstance(recorded, dict):
        return {key: _known_part(actual[key], recorded[key]) for key in actual if key in recorded}
    if isinstance(actual, list) and isinstance(recorded, list) and len(actual) == len(recorded):
        return list(map(_known_part, actual, recorded))
    return actual
