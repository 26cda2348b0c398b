"""Many random schedules of one scenario, most of them far more uneven than its own."""

import time
from collections.abc import Generator
from contextlib import closing, suppress
from functools import partial
from math import inf
from pathlib import Path
from random import Random
from typing import NamedTuple

from pnforest.algorithm.hidden_state import hidden_state_refused
from pnforest.explorer.findings import FREE, Cost, Failure, Findings
from pnforest.scenario.delays import Delay
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.network import ProtocolError
from pnforest.sim.randomness import Randomness
from pnforest.sim.result import Result
from pnforest.sim.simulate import RunOptions, simulate
from pnforest.support.errors import InputError
from pnforest.support.reporting import Progress
from pnforest.support.workers import WORKER_DIED, in_order, in_processes
from pnforest.traces.writer import writing_trace

# Seeds take these styles of delay in turn.
_STYLES = _OWN_DELAYS, _STARVED_LINKS, _WILD_MESSAGES, _WILD_LINKS = range(4)
_STARVED_SHARE = 0.2
_STARVED_FACTOR = 1_000.0
_NODES_PER_TASK = 2_000


class _UnevenRandomness(Randomness):
    """Randomness that stretches the scenario's delays. A node's wake counts as a link to itself."""

    most_stretch = int(_STARVED_FACTOR)

    def __init__(self, scenario: ResolvedScenario, seed: int, style: int) -> None:
        super().__init__(scenario, seed)
        self.least_delay = 0.0
        self._style = style
        self._stretches = Random(f"stretches {seed}")
        self._link_factors: dict[tuple[int, int], float] = {}

    def delay(self, sender: int, receiver: int) -> float:
        return (super().delay(sender, receiver) or 1.0) * self._factor((sender, receiver))

    def notice(self, lateness: Delay, node: int, peer: int) -> float:
        return (super().notice(lateness, node, peer) or 1.0) * self._wild()

    def _factor(self, link: tuple[int, int]) -> float:
        if self._style == _WILD_MESSAGES:
            return self._wild()
        if link not in self._link_factors:
            starved = _STARVED_FACTOR if self._stretches.random() < _STARVED_SHARE else 1.0
            self._link_factors[link] = starved if self._style == _STARVED_LINKS else self._wild()
        return self._link_factors[link]

    def _wild(self) -> float:
        return float(10 ** self._stretches.uniform(-2, 2))


def run_seed(
    scenario: ResolvedScenario,
    seed: int,
    trace: Path | None = None,
    progress: Progress | None = None,
) -> Result:
    """One checked run. The scenario's own seed gives the run that `pnforest run` gives."""
    style = (seed - scenario.seed) % len(_STYLES)
    randomness = (
        Randomness(scenario, seed)
        if style == _OWN_DELAYS
        else _UnevenRandomness(scenario, seed, style)
    )
    with writing_trace(
        trace, scenario, True, "clock" if seed == scenario.seed else "varied"
    ) as observers:
        options = RunOptions(
            check=True, observers=observers, progress=progress, randomness=randomness
        )
        return simulate(scenario, options)


class _OutOfTimeError(Exception):
    """The deadline passed during a run."""


class _SeedOutcome(NamedTuple):
    """What one random schedule gave."""

    roots: list[str]
    cost: Cost
    protocol_broke: bool = False
    expectation_failed: bool = False


def explore_seeds(
    scenario: ResolvedScenario,
    count: int,
    jobs: int = 1,
    max_seconds: float = inf,
    progress: Progress | None = None,
) -> Findings:
    """Check a number of random schedules, up to the lowest seed that fails.

    A run that is still going after `max_seconds` is dropped, and does not count as checked.
    """
    deadline = time.monotonic() + max_seconds
    seeds = range(scenario.seed, scenario.seed + count)
    roots: set[str] = set()
    seeds_by_total: dict[int, int] = {}
    ranges: dict[str, tuple[int, int]] = {}
    failure, done = None, 0
    with closing(_outcomes(scenario, seeds, jobs, deadline)) as outcomes:
        for seed, outcome in zip(seeds, outcomes, strict=False):
            done += 1
            if outcome.protocol_broke or outcome.expectation_failed:
                rerun = partial(run_seed, scenario, seed)
                failure = Failure(scenario, outcome.protocol_broke, rerun)
                break
            roots.update(outcome.roots)
            seeds_by_total.setdefault(outcome.cost.messages, seed)
            for name, total in outcome.cost._asdict().items():
                low, high = ranges.get(name, (total, total))
                ranges[name] = min(low, total), max(high, total)
            if progress:
                progress(done, count)
    fewest, most = min(seeds_by_total, default=None), max(seeds_by_total, default=None)
    return Findings(
        done,
        [node for node, name in enumerate(scenario.forest.names) if name in roots],
        ranges,
        failure,
        out_of_budget=failure is None and done < count,
        with_fewest=None if fewest is None else partial(run_seed, scenario, seeds_by_total[fewest]),
        with_most=None if most is None else partial(run_seed, scenario, seeds_by_total[most]),
    )


def _outcomes(
    scenario: ResolvedScenario, seeds: range, jobs: int, deadline: float
) -> Generator[_SeedOutcome, None, None]:
    """The outcome of each seed in order, until the deadline."""
    if jobs > 1:
        yield from _outcomes_from_workers(scenario, seeds, jobs, deadline)
        return

    def watch_clock(*_: object) -> None:
        if time.monotonic() >= deadline:
            raise _OutOfTimeError

    with suppress(_OutOfTimeError):
        for seed in seeds:
            watch_clock()
            yield _outcome(scenario, seed, watch_clock if deadline < inf else None)


def _outcomes_from_workers(
    scenario: ResolvedScenario, seeds: range, jobs: int, deadline: float
) -> Generator[_SeedOutcome, None, None]:
    size = 1 + _NODES_PER_TASK // (1 + len(scenario.forest) + len(scenario.operations))
    tasks = (seeds[first : first + size] for first in range(0, len(seeds), size))
    with closing(in_processes(jobs, partial(_outcome_list, scenario), tasks, deadline)) as answers:
        numbered = (
            ((task.start - seeds.start) // size, (task, answer)) for task, answer in answers
        )
        for task, outcomes in in_order(numbered):
            if outcomes is None:
                raise InputError(f"seed {task.start} could not be run: {WORKER_DIED}")
            yield from outcomes


def _outcome_list(scenario: ResolvedScenario, seeds: range) -> list[_SeedOutcome]:
    return [_outcome(scenario, seed) for seed in seeds]


def _outcome(
    scenario: ResolvedScenario, seed: int, progress: Progress | None = None
) -> _SeedOutcome:
    with hidden_state_refused(scenario):
        try:
            result = run_seed(scenario, seed, progress=progress)
        except ProtocolError:
            return _SeedOutcome([], FREE, protocol_broke=True)
    cost = Cost(result.messages.total, result.steps, result.bits.total)
    roots = [component.root for component in result.components]
    return _SeedOutcome(roots, cost, expectation_failed=bool(result.failures))
