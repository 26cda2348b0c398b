"""What an exploration finds."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from attrs import Factory, frozen

from pnforest.algorithm.hidden_state import UnrepeatableError
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.network import ProtocolError
from pnforest.sim.result import Result

Rerun: TypeAlias = Callable[[Path | None], Result]
"""A function that runs one schedule on a real network, and records it if given a path."""

MOST_TOSSES = 8
"""How many of the coins of one event an exhaustive search tries both ways."""


class Cost(NamedTuple):
    """The counts of a move, or of a run."""

    messages: int
    steps: int
    bits: int


FREE = Cost(0, 0, 0)


@frozen
class Failure:
    """A scenario, and one schedule under which it goes wrong."""

    scenario: ResolvedScenario
    protocol_broke: bool
    """True for a broken invariant, a crash or a run without end; false for an expectation."""
    rerun: Rerun | None
    """None if a call had to be stopped, since that would be as slow again."""
    stopped: str = ""

    def reproduce(self, trace: Path | None = None) -> str:
        """Run it again, and say what went wrong."""
        if self.rerun is None:
            return self.stopped
        try:
            failures = self.rerun(trace).failures
        except ProtocolError as error:
            return str(error)
        if not failures:
            raise UnrepeatableError(
                self.scenario.own_names, "a run that failed passed when it was made again"
            )
        return "; ".join(failures)


@frozen
class Findings:
    """The outcome of one search."""

    checked: int
    """States seen, or seeds run."""
    roots: Collection[int]
    ranges: Mapping[str, tuple[int, int | None]] = Factory(dict)
    """The least and the most of each count of `Cost`, if known. The most may have no bound."""
    failure: Failure | None = None
    out_of_budget: bool = False
    with_fewest: Rerun | None = None
    with_most: Rerun | None = None
    skipped_tosses: bool = False
    has_fair_cycle: Callable[[], bool] | None = None
    """If there is any cycle, the test of whether one leaves time without a bound."""
