"""Checking a protocol level by level: every schedule of small cases, and then random runs."""

from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from itertools import groupby
from typing import NamedTuple

from attrs import evolve

from pnforest.algorithm.hidden_state import UnrepeatableError, hidden_state_refused
from pnforest.explorer.exhaustive import explore_exhaustively
from pnforest.explorer.findings import Failure
from pnforest.explorer.levels import Level, small_cases
from pnforest.explorer.local_states import LocalStates
from pnforest.explorer.random_cases import random_case
from pnforest.explorer.repeats import refuse_unrepeatable
from pnforest.explorer.seeds import run_seed
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.network import ProtocolError, StillBusyError
from pnforest.support.errors import InputError, LimitError, ProblemError
from pnforest.support.reporting import Progress
from pnforest.support.watchdog import Stopped
from pnforest.support.workers import WORKER_DIED, in_order, in_processes

_SMALL_CASES_PER_TASK = 400
_RANDOM_CASES_PER_TASK = 15
_MOST_SCHEDULES = 4
_NODES_PER_CASE = 60
# A protocol with many states must not take hours. Cases past these budgets get random schedules.
_STATES_PER_CASE = 20_000
_STATES_PER_TASK = 200_000
# Nor must one with many messages. A large run is cut off here, and that is no failure.
_EVENTS_PER_RUN = 100_000
_EVENTS_PER_PAIR_AND_CHANGE = 8
_CASES_REPEATED = 3


class _Cases(NamedTuple):
    """Some cases of one level, and whether to try all their schedules."""

    level: str
    cases: Sequence[ResolvedScenario]
    exhaustive: bool
    position: tuple[int, int]
    """Its number among the level's tasks, from 1, and how many those are."""


class _Answer(NamedTuple):
    """What came of a task. It holds no class of the user's, so a worker can send it back."""

    tried: Counter[str]
    failing: int | None = None
    """The index of the case that failed."""
    stopped: str = ""
    """The error, if that case failed because a call had to be stopped."""


class LevelOutcome(NamedTuple):
    """The first failure at a level, if any, and what was tried."""

    level: str
    tried: Counter[str]
    """The `cases` searched in full, their `states`, those `too_large`, the random `runs`, and
    those `cut_off`."""
    failure: Failure | None = None


def check_levels(
    levels: Mapping[str, Level], base: ResolvedScenario, jobs: int, progress: Progress
) -> list[LevelOutcome]:
    """Try each level with `base`'s protocol, until one fails. Nothing depends on `jobs`."""
    outcomes: list[LevelOutcome] = []
    samples: list[ResolvedScenario] = []
    with closing(_answers(_tasks(levels, base), jobs)) as answers:
        for level, its_answers in groupby(answers, lambda pair: pair[0].level):
            tried: Counter[str] = Counter()
            sample: list[ResolvedScenario] = []
            for task, answer in its_answers:
                tried += answer.tried
                if answer.failing is not None:
                    failure = _failure(task, answer, samples)
                    return [*outcomes, LevelOutcome(level, tried, failure)]
                done, total = task.position
                sample += [case for case in task.cases if len(case.forest) <= _NODES_PER_CASE][
                    -_CASES_REPEATED:
                ]
                progress(100 * len(outcomes) + 100 * done // total, 100 * len(levels))
            samples += sample[-_CASES_REPEATED:]
            outcomes.append(LevelOutcome(level, tried))
            if len(outcomes) in (1, len(levels)):
                refuse_unrepeatable(samples)
    return outcomes


def _tasks(levels: Mapping[str, Level], base: ResolvedScenario) -> Iterator[_Cases]:
    """The tasks of each level, with the quickest cases first."""
    for name, level in levels.items():
        small = small_cases(level, base)
        large = [random_case(level, base, seed) for seed in range(level.random_cases)]
        large.sort(key=lambda case: len(case.forest))
        parts = [
            (cases[first : first + size], cases is small)
            for cases, size in ((small, _SMALL_CASES_PER_TASK), (large, _RANDOM_CASES_PER_TASK))
            for first in range(0, len(cases), size)
        ]
        for number, (cases, exhaustive) in enumerate(parts, start=1):
            yield _Cases(name, cases, exhaustive, (number, len(parts)))


def _answers(tasks: Iterator[_Cases], jobs: int) -> Generator[tuple[_Cases, _Answer], None, None]:
    """Each task with its answer, in their order."""
    if jobs == 1:
        yield from ((task, _run(task)) for task in tasks)
        return
    with closing(in_processes(jobs, _run_numbered, enumerate(tasks))) as answers:
        for task, answer in in_order((n, (task, answer)) for (n, task), answer in answers):
            if answer is None:
                raise InputError(f"a case could not be checked: {WORKER_DIED}")
            if isinstance(answer, InputError):
                raise answer
            yield task, answer


def _run_numbered(numbered: tuple[int, _Cases]) -> _Answer | InputError:
    try:
        return _run(numbered[1])
    except InputError as error:
        return error  # It must wait its turn, since an earlier task may yet fail.


def _run(task: _Cases) -> _Answer:
    tried: Counter[str] = Counter()
    shared: dict[int, LocalStates] = {}
    with hidden_state_refused(task.cases[0]):
        for index, case in enumerate(task.cases):
            try:
                if _try(case, task.exhaustive, tried, shared):
                    return _Answer(tried, index)
            except LimitError as error:
                return _Answer(tried, index, str(error))
            except ProblemError as error:
                if len(case.forest) <= _NODES_PER_CASE or not isinstance(error.__cause__, Stopped):
                    raise
                tried["cut_off"] += 1  # The problem is too slow for this tree and the larger ones.
                break
    return _Answer(tried)


def _failure(task: _Cases, answer: _Answer, samples: list[ResolvedScenario]) -> Failure:
    """The failure that an answer speaks of, found again in this process."""
    case = task.cases[answer.failing or 0]
    if answer.stopped:
        return Failure(case, True, None, answer.stopped)
    refuse_unrepeatable([*samples, case])
    with hidden_state_refused(case):
        failure = _try(case, task.exhaustive, Counter(), {})
        failure = failure or _random_runs(case, Counter())
    if not failure:
        raise UnrepeatableError(case.own_names, "a case that failed passed when it was tried again")
    return failure


def _try(
    case: ResolvedScenario, exhaustive: bool, tried: Counter[str], shared: dict[int, LocalStates]
) -> Failure | None:
    if exhaustive and tried["states"] + _STATES_PER_CASE * tried["too_large"] < _STATES_PER_TASK:
        if (size := len(case.forest)) not in shared:
            shared[size] = LocalStates(case)
        found = explore_exhaustively(case, _STATES_PER_CASE, local_states=shared[size], count=None)
        if not found.out_of_budget:
            tried.update(cases=1, states=found.checked, skipped_tosses=found.skipped_tosses)
            return found.failure
    tried["too_large"] += exhaustive
    return _random_runs(case, tried)


def _random_runs(case: ResolvedScenario, tried: Counter[str]) -> Failure | None:
    """A few schedules of a small case, or one of a large case. The styles of delay take turns."""
    nodes = len(case.forest)
    endless = 1_000 + _EVENTS_PER_PAIR_AND_CHANGE * nodes**2 * (1 + len(case.operations))
    may_be_cut_off = case.max_events is None and nodes > _NODES_PER_CASE and case.actor_name
    if may_be_cut_off:
        case = evolve(case, max_events=min(endless, _EVENTS_PER_RUN))
    first = case.seed + case.seed % _MOST_SCHEDULES
    for seed in range(first, first + min(1 + _NODES_PER_CASE // nodes, _MOST_SCHEDULES)):
        tried["runs"] += 1
        try:
            run_seed(case, seed)
        except ProtocolError as error:
            if not (may_be_cut_off and endless > _EVENTS_PER_RUN and type(error) is StillBusyError):
                return Failure(case, True, partial(run_seed, case, seed))
            tried["cut_off"] += 1
    return None
