"""`check`: how far a protocol is right, with no scenario to write."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any, overload

from attrs import evolve, frozen

from pnforest.algorithm.loading import open_settings
from pnforest.algorithm.user_code import error_text
from pnforest.api.arguments import PathLike, file_name, job_count
from pnforest.api.explore import Counterexample, saved_counterexample
from pnforest.api.listener import progress
from pnforest.api.sources import Scenario
from pnforest.explorer.checker import check_levels
from pnforest.explorer.findings import MOST_TOSSES
from pnforest.explorer.levels import LEVELS, levels_for
from pnforest.explorer.shrink import shrink
from pnforest.support.errors import InputError, ProblemError, RunError, unknown
from pnforest.support.records import Record, hidden, html_summary
from pnforest.support.text import counted
from pnforest.support.workers import Pool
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


@frozen(repr=False)
class Mark(Record):
    """One actor's result among several."""

    actor: str
    ok: bool
    levels: list[LevelResult]
    failure: Counterexample | None
    error: None = hidden()


@frozen(repr=False)
class NoMark(Record):
    """One actor among several that could not be checked."""

    actor: str
    ok: bool
    error: str
    levels: Sequence[LevelResult] = hidden(())
    failure: None = hidden()
    _blames_problem: bool = hidden(False)


@frozen(repr=False)
class Marks(Record):
    """What `check` found of several actors."""

    ok: bool
    results: list[Mark | NoMark]

    def _headline(self) -> str:
        passed = sum(mark.ok for mark in self.results)
        return f"{passed:,} of {counted(len(self.results), 'actor')} passed all that was tried."


@overload
def check(actor: type | PathLike, **options: Any) -> CheckResult: ...
@overload
def check(actor: list[Any] | tuple[Any, ...], **options: Any) -> Marks: ...
def check(  # type: ignore[misc]
    actor: Any,
    *,
    up_to: str | None = None,
    jobs: int | str | None = 1,
    trace: PathLike | None = None,
    parameter: str | None = None,
    problem: type | str | None = None,
    max_events: int | None = None,
    max_hook_seconds: float | None = None,
) -> CheckResult | Marks:
    """Test a protocol at four levels: "static", "operations", "overlap" and "crashes".

    `actor` is a subclass of `Actor`, or a bundled name. Each level tries every schedule of small
    cases, and then random runs on larger forests. It stops after the level `up_to`, or at the
    first failure, which is shrunk, and saved if `trace` names a file. A list of actors gives
    `results`, with one for each.

    >>> import pnforest
    >>> found = check(pnforest.Actor)  # No hook does anything, so no node has a value.
    >>> found.ok, found.levels[-1].level, found.failure.nodes
    (False, 'static', 1)
    """
    settings: dict[str, Any] = {"parameter": parameter, "problem": problem}
    settings |= {"max_events": max_events, "max_hook_seconds": max_hook_seconds}
    if isinstance(actor, list | tuple):
        if trace is not None:
            raise InputError("this names one file, so give it with one actor", key="trace")
        return marked(actor, [None] * len(actor), up_to, jobs, settings)
    if actor is None:
        raise InputError("expected a subclass of pnforest.Actor or a bundled name", key="actor")
    names, processes = _levels_up_to(up_to), 1 if jobs is None else job_count(jobs)
    path = None if trace is None else file_name(trace, "trace")
    if path:
        check_trace_output(path)
    # A user's file may change the working folder, and the trace belongs in this one.
    with chdir(Path.cwd()):
        base = Scenario([], actor=actor, **settings)._resolved
        asked = {name: level for name, level in levels_for(base).items() if name in names}
        with progress("checking") as report:
            outcomes = check_levels(asked, base, processes, report)
        failure = outcomes[-1].failure and shrink(
            outcomes[-1].failure, settings=open_settings(base)
        )
    levels = [LevelResult(each.level, not each.failure, tried=each.tried) for each in outcomes]
    found = saved_counterexample(failure, path) if failure else None
    if failure and not (failure.scenario.operations or failure.scenario.has_faults):
        levels = [evolve(levels[0], ok=False)]  # A later level has met a flaw of the first.
    subject = base.actor_name or base.protocol.actor
    subject += f", judged by {base.problem_name}," if base.problem_name else ""
    return CheckResult(not found, levels, found, actor=subject)


def marked(
    actors: Sequence[Any],
    traces: Sequence[Path | None],
    up_to: str | None,
    jobs: int | str | None,
    settings: Mapping[str, Any],
) -> Marks:
    """Check each actor in a process of its own, so that no file can stop or alter another."""
    if not actors:
        raise InputError("the list is empty", key="actor")
    _levels_up_to(up_to)
    # What all the actors share is refused once, and not for each.
    options = {**settings, "problem": Scenario([], **settings)._resolved.problem, "up_to": up_to}
    tasks, results = enumerate(zip(actors, traces, strict=True)), {}
    size = 1 if jobs is None else job_count(jobs)
    with progress("marking") as report, Pool(size, partial(_mark, options), fresh=True) as pool:
        for (index, (actor, _)), mark in pool.answers(tasks):
            died = NoMark(_name(actor), False, "it ended the process that checked it")
            results[index] = mark or died
            report(len(results), len(actors))
    marks = [results[index] for index in sorted(results)]
    return Marks(all(mark.ok for mark in marks), marks)


def _mark(options: Mapping[str, Any], task: tuple[int, tuple[Any, Path | None]]) -> Mark | NoMark:
    actor, trace = task[1]
    try:
        return Mark(_name(actor), **check(actor, trace=trace, **options))
    except (InputError, RunError) as error:
        return NoMark(
            _name(actor), False, str(error), blames_problem=isinstance(error, ProblemError)
        )
    except BaseException as error:
        return NoMark(_name(actor), False, error_text(error))


def _name(actor: object) -> str:
    return str(getattr(actor, "__name__", actor))


def _levels_up_to(last: str | None) -> list[str]:
    names = list(LEVELS)
    if last not in (None, *names):
        raise InputError(unknown("level", last, names), key="up_to")
    return names[: names.index(last or names[-1]) + 1]
