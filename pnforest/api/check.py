"""`check`: how far a protocol is right, with no scenario to write."""

from collections import Counter

from attrs import frozen

from pnforest.algorithm.loading import open_settings
from pnforest.api.arguments import PathLike, file_name, job_count
from pnforest.api.explore import Counterexample, saved_counterexample
from pnforest.api.listener import progress
from pnforest.api.sources import Scenario
from pnforest.explorer.checker import check_levels
from pnforest.explorer.findings import MOST_TOSSES
from pnforest.explorer.levels import LEVELS
from pnforest.explorer.shrink import shrink
from pnforest.support.errors import InputError, unknown
from pnforest.support.records import Record, hidden, html_summary
from pnforest.support.text import counted
from pnforest.traces.writer import check_trace_output


@frozen(repr=False)
class LevelResult(Record):
    """The outcome at one level."""

    level: str
    ok: bool
    _tried: Counter[str] = hidden()

    def _summary(self) -> str:
        """What was tried."""
        tried, sizes = self._tried, LEVELS[self.level].sizes
        parts = [
            f"every schedule of {counted(tried['cases'], 'case')} of up to {max(sizes)} nodes "
            f"({counted(tried['states'], 'state')})",
            counted(tried["runs"], "random run"),
        ]
        if tried["too_large"]:
            cases = counted(tried["too_large"], "small case")
            parts.append(f"only random runs for {cases} with too many states")
        if tried["cut_off"]:
            parts.append(f"{tried['cut_off']:,} of those cut off for their length")
        if tried["skipped_tosses"]:
            parts.append(f"only {MOST_TOSSES} coins of an event both ways")
        return "; ".join(parts)


@frozen(repr=False)
class CheckResult(Record):
    """What `check` found: the levels that it tried, up to the first that failed."""

    ok: bool
    levels: list[LevelResult]
    failure: Counterexample | None
    _actor: str = hidden("")

    def _headline(self) -> str:
        level = self.levels[-1].level
        if self.failure:
            return f"{self._actor} fails at the level {level}: {self.failure.reason}"
        return (
            f"{self._actor} passed all that was tried, up to the level {level}. That is no proof."
        )

    def _repr_html_(self) -> str:
        passed = {each.level: each._summary() for each in self.levels if each.ok}
        return html_summary(self._headline(), {**passed, **(self.failure or {})})


def check(
    actor: type | str,
    *,
    up_to: str | None = None,
    jobs: int | str | None = 1,
    trace: PathLike | None = None,
    parameter: str | None = None,
    max_events: int | None = None,
    max_hook_seconds: float | None = None,
) -> CheckResult:
    """Test a protocol at four levels: "static", "operations", "overlap" and "crashes".

    `actor` is a subclass of `Actor`, or a bundled name. Each level tries every schedule of small
    cases, and then random runs on larger forests. It stops after the level `up_to`, or at the
    first failure, which is shrunk, and saved if `trace` names a file.

    >>> import pnforest
    >>> found = check(pnforest.Actor)  # No hook does anything, so no node has a value.
    >>> found.ok, found.levels[-1].level, found.failure.nodes
    (False, 'static', 1)
    """
    names = list(LEVELS)
    if up_to not in (None, *names):
        raise InputError(unknown("level", up_to, names), key="up_to")
    processes = 1 if jobs is None else job_count(jobs)
    if actor is None:
        raise InputError("expected a subclass of pnforest.Actor or a bundled name", key="actor")
    path = None if trace is None else file_name(trace, "trace")
    if path:
        check_trace_output(path)
    limits = {"max_events": max_events, "max_hook_seconds": max_hook_seconds}
    base = Scenario([], actor=actor, parameter=parameter, **limits)._resolved
    asked = {name: LEVELS[name] for name in names[: names.index(up_to or names[-1]) + 1]}
    with progress("checking") as report:
        outcomes = check_levels(asked, base, processes, report)
    levels = [LevelResult(level, not failure, tried=tried) for level, tried, failure in outcomes]
    found = None
    if failure := outcomes[-1].failure:
        found = saved_counterexample(shrink(failure, settings=open_settings(base)), path)
    return CheckResult(not found, levels, found, actor=base.actor_name or base.protocol.actor)
