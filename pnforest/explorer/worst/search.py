"""Hill climbing, from small forests up: the worst run of each size is grown into the next.

Each round is split into a fixed number of tasks, so that no result depends on the processes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from math import ceil, inf
from operator import attrgetter
from random import Random
from statistics import median_low
from typing import Literal, NamedTuple, TypeAlias

from attrs import Factory, define

from pnforest.algorithm.hidden_state import hidden_state_refused
from pnforest.explorer.findings import Failure, Rerun
from pnforest.explorer.repeats import refuse_unrepeatable
from pnforest.explorer.worst.moves import Moves
from pnforest.explorer.worst.plan import Adversary, Goal, Plan
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.network import ProtocolError
from pnforest.support.errors import InputError, LimitError
from pnforest.support.gc_pause import gc_paused
from pnforest.support.workers import WORKER_DIED, Pool

_Kind: TypeAlias = Literal["sample", "resize", "climb"]

RUNS_PER_ATTEMPT = 4_000

_MOST_ATTEMPTS = 4
_TASKS = 4
_MOST_TYPICAL_RUNS = 100
_LADDER_SHARE = 0.8
_LEAST_RUNS_PER_RUNG = 16
_RUNS_PER_CLIMB = 40
_RECIPES_KEPT = 10


class Scored(NamedTuple):
    """A plan, with what its run cost."""

    plan: Plan
    cost: float
    bound: float = inf
    stopped: str | None = None
    """If the run went wrong: the error of a call that had to be stopped, or else nothing."""
    recipe: int | None = None

    @property
    def score(self) -> tuple[float, float, int]:
        """What the search climbs: the cost less any bound, then the cost, and then simplicity.

        A plan with few delays of its own is the likelier to stay costly as it grows.
        """
        return self.cost - self.bound, self.cost, -len(self.plan.delays)


class Run(NamedTuple):
    """A run that is worth reporting."""

    scenario: ResolvedScenario
    cost: float
    bound: float
    rerun: Rerun


@define
class SizeRecord:
    """What is known so far of one size."""

    size: int
    typical: float | None = None
    worst: Run | None = None
    is_proved: bool = False
    is_unbounded: bool = False


class ProtocolFailedError(Exception):
    """The end of a search that has met a run in which the protocol goes wrong."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _Job(NamedTuple):
    """One task of a round: some runs, of random plans or of changes to the first of `starts`."""

    kind: _Kind
    size: int
    runs: int
    seed: str
    starts: Sequence[Plan] = ()
    recipes: Sequence[int] = ()
    """The ways of resizing to try first."""


class _Yield(NamedTuple):
    """What a job found."""

    best: Scored
    costliest: Scored
    costs: list[float]


@define
class Search:
    """A search for one goal. Its findings are kept as it goes, so that it can be interrupted."""

    goal: Goal
    seed: int
    count_runs: Callable[[int], None]
    records: list[SizeRecord] = Factory(list)
    counterexample: Run | None = None
    """The smallest run that passes the bound."""
    _ladder: dict[int, Scored] = Factory(dict)
    """The best plan of each size, in the attempt under way."""
    _recipes: list[int] = Factory(list)
    _rounds: int = 0
    _pool: Pool[_Job, _Yield] | None = None

    def use_processes(self, jobs: int, stack: ExitStack) -> None:
        """Share each round's tasks among processes, until the stack closes."""
        if jobs > 1:
            self._pool = stack.enter_context(Pool(min(jobs, _TASKS), partial(_work, self.goal)))

    def search(self, size: int, runs: int) -> None:
        """Add a record for one size, from this many runs."""
        self.records.append(record := SizeRecord(size))
        self._rounds = 0
        typical_runs = min(ceil(runs / 10), _MOST_TYPICAL_RUNS)
        sampled = self._round("sample", size, typical_runs)
        record.typical = median_low(cost for each in sampled for cost in each.costs)
        assert record.worst
        refuse_unrepeatable([record.worst.scenario] if len(self.records) == 1 else [])
        # A wrong turn at a small size is seldom put right, so a large budget starts afresh.
        attempts = min(max(runs // RUNS_PER_ATTEMPT, 1), _MOST_ATTEMPTS)
        for attempt in range(attempts):
            share = len(range(attempt, runs - typical_runs, attempts))
            self._attempt(size, share, [each.best for each in sampled])
            self._shrink_counterexample()
            self._ladder, self._recipes = {}, []

    def finish_early(self) -> None:
        """Pad the best plan so far to the size that was asked for, in one more run."""
        size = self.records[-1].size if self.records else 0
        if smaller := [n for n in self._ladder if n < size]:
            job = _Job("resize", size, 1, "early", [self._ladder[max(smaller)].plan])
            self._note(_work(self.goal, job))

    def offer(self, run: Run) -> None:
        """Keep a run if it is its size's worst so far, or a smaller counterexample."""
        record, size, old = self.records[-1], len(run.scenario.forest), self.counterexample
        if size == record.size and (record.worst is None or run.cost > record.worst.cost):
            record.worst = run
        if run.cost > run.bound and (old is None or _extent(run) < _extent(old)):
            self.counterexample = run

    def _attempt(self, size: int, runs: int, sampled: list[Scored]) -> None:
        """Go up the sizes once, and then climb at the last one."""
        below: list[Scored] = []
        for rung, its_runs in [] if self.goal.is_fixed else _rungs(size, int(runs * _LADDER_SHARE)):
            # A worst run may also be two smaller ones, joined.
            smaller = [each.plan for n, each in self._ladder.items() if n < rung]
            starts = [[each.plan, *smaller] for each in below]
            grown = self._round("resize" if below else "sample", rung, its_runs // 2, starts)
            best_grown = max((each.best for each in grown), key=attrgetter("score"))
            self._recipes += [] if best_grown.recipe is None else [best_grown.recipe]
            below = self._climb([each.best for each in grown], its_runs - its_runs // 2)
            runs -= its_runs
        self._climb([*below, *sampled], runs)

    def _climb(self, starts: list[Scored], runs: int) -> list[Scored]:
        """Climb in rounds. After each, the worse half of the climbers start from the best."""
        while True:
            starts = sorted(starts, key=attrgetter("score"), reverse=True)[: _TASKS // 2]
            if runs <= 0:
                return starts
            now, size = min(runs, _TASKS * _RUNS_PER_CLIMB), len(starts[0].plan.order)
            found = self._round("climb", size, now, [[each.plan] for each in starts])
            starts, runs = [each.best for each in found] + starts[len(found) :], runs - now

    def _shrink_counterexample(self) -> None:
        """Take nodes from the smallest plan that passes the bound, for as long as it does."""
        passing = [n for n, each in self._ladder.items() if each.cost > each.bound]
        size = min(passing) if passing and not self.goal.is_fixed else 0
        while size > 2 and (best := self._ladder[size]).cost > best.bound:
            size -= 1
            self._round("resize", size, _TASKS * _RUNS_PER_CLIMB, [[best.plan]])

    def _round(
        self, kind: _Kind, size: int, runs: int, starts: Sequence[Sequence[Plan]] = ()
    ) -> list[_Yield]:
        self._rounds += 1
        recipes = list(dict.fromkeys(reversed(self._recipes)))[:_RECIPES_KEPT]
        jobs = [
            _Job(
                kind,
                size,
                share,
                f"{self.seed} {size} {self._rounds} {task}",
                plans,
                recipes[task // 2 :: 2],
            )
            for task in range(_TASKS)
            if (share := len(range(task, runs, _TASKS)))
            for plans in [starts[task % len(starts)] if starts else ()]
        ]
        found = []
        for job, answer in zip(jobs, self._answers(jobs), strict=True):
            self._note(answer)
            self.count_runs(job.runs)
            found.append(answer)
        return found

    def _answers(self, jobs: list[_Job]) -> Iterator[_Yield]:
        if not self._pool:
            yield from (_work(self.goal, job) for job in jobs)
            return
        answers = {job.seed: answer for job, answer in self._pool.answers(jobs)}
        for job in jobs:
            if (answer := answers[job.seed]) is None:
                raise InputError(f"a run could not be made: {WORKER_DIED}")
            yield answer

    def _note(self, found: _Yield) -> None:
        goal = self.goal
        for plan, cost, bound, stopped, _ in (found.best, found.costliest):
            scenario, rerun = goal.scenario(plan), partial(goal.rerun, plan)
            if stopped is not None:
                raise ProtocolFailedError(
                    Failure(scenario, True, None if stopped else rerun, stopped)
                )
            self.offer(Run(scenario, cost, bound, rerun))
        old = self._ladder.get(size := len(found.best.plan.order))
        if old is None or found.best.score >= old.score:
            self._ladder[size] = found.best


def _extent(run: Run) -> tuple[int, int]:
    return len(run.scenario.forest), len(run.scenario.operations)


def _rungs(size: int, runs: int) -> list[tuple[int, int]]:
    """The sizes to climb at on the way up, each with its runs. With few runs, some are skipped."""
    count = min(size - 1, runs // _LEAST_RUNS_PER_RUNG)
    sizes = [size - (size - 2) * step // max(count - 1, 1) for step in reversed(range(count))]
    return [(rung, runs // count) for rung in sizes]


def _work(goal: Goal, job: _Job) -> _Yield:
    """Do a job. It ends at the first run that goes wrong."""
    costs, best, costliest = [], None, None
    with hidden_state_refused(goal.base), gc_paused():
        for scored in _runs(goal, job):
            if scored.stopped is not None:
                return _Yield(scored, scored, [])
            costs.append(scored.cost)
            best = scored if best is None or scored.score >= best.score else best
            costliest = scored if costliest is None or scored.cost > costliest.cost else costliest
    assert best
    assert costliest
    return _Yield(best, costliest, costs)


def _runs(goal: Goal, job: _Job) -> Iterator[Scored]:
    moves, rng = Moves(goal, job.seed), Random(f"draws {job.seed}")
    if job.kind == "climb":
        yield (best := _scored(goal, job.starts[0], run := Adversary(job.starts[0])))
        for _ in range(job.runs - 1):
            plan = moves.changed(best.plan, run)
            yield (scored := _scored(goal, plan, new_run := Adversary(plan)))
            if scored.score >= best.score:
                best, run = scored, new_run
        return
    for run_number in range(job.runs):
        if job.kind == "sample":
            yield _scored(goal, plan := moves.random(job.size), Adversary(plan, rng))
            continue
        recipe = job.recipes[run_number] if run_number < len(job.recipes) else rng.getrandbits(32)
        plan = moves.resized(job.starts[0], job.size, job.starts[1:], recipe)
        yield _scored(goal, plan, Adversary(plan))._replace(recipe=recipe)


def _scored(goal: Goal, plan: Plan, adversary: Adversary) -> Scored:
    """Run a plan. Only the user's code is checked, since the bundled protocols are known."""
    scenario, cost, stopped = goal.scenario(plan), 0.0, None
    try:
        cost = goal.cost(goal.run(scenario, adversary, check=bool(scenario.own_classes)))
    except ProtocolError:
        stopped = ""
    except LimitError as error:
        stopped = str(error)
    if adversary.drawn:
        plan = plan._replace(delays=adversary.drawn)
    return Scored(plan, cost, goal.bound.of(scenario) if goal.bound else inf, stopped)
