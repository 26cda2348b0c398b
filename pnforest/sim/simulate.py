"""Running a scenario, under either engine."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from attrs import frozen

from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.events import Observer, react
from pnforest.sim.perfect_network import PerfectNetwork
from pnforest.sim.randomness import Randomness
from pnforest.sim.result import Result
from pnforest.sim.scheduler import BatchScheduler, Scheduler
from pnforest.support.gc_pause import gc_paused
from pnforest.support.reporting import Progress

Engine: TypeAlias = Literal["actors", "direct"]


@frozen
class RunOptions:
    """The options of a run that are no part of its scenario."""

    check: bool = False
    max_events: int | None = None
    observers: Sequence[Observer] = ()
    progress: Progress | None = None
    randomness: Randomness | None = None
    """A source of delays, faults and coins, to use in place of the scenario's own."""
    one_by_one: bool = False
    """Whether observers must hear of each event before any node handles the next."""


def simulate(
    scenario: ResolvedScenario, options: RunOptions = RunOptions(), engine: Engine = "direct"
) -> Result:
    """Run a scenario to its end. Raises RunError if it does not finish."""
    with gc_paused():
        scheduler = _scheduler(scenario, options)
        if engine == "direct":
            _run_direct(scheduler)
        else:
            from pnforest.sim.trio_engine import run_actors_blocking

            run_actors_blocking(scheduler)
        return scheduler.network.finish()


async def simulate_async(scenario: ResolvedScenario, options: RunOptions = RunOptions()) -> Result:
    """Run a scenario under the actor engine, inside the caller's own trio loop."""
    from pnforest.sim.trio_engine import run_actors

    # The collector stays on while this waits, since other tasks run then.
    with gc_paused():
        scheduler = _scheduler(scenario, options)
    await run_actors(scheduler)
    with gc_paused():
        return scheduler.network.finish()


def _run_direct(scheduler: Scheduler) -> None:
    """The direct engine: the same nodes and scheduler, without tasks."""
    nodes = scheduler.network.nodes
    for batch in scheduler.batches():
        replies = batch.replies
        for position, event in enumerate(batch.events):
            replies[position] = react(nodes[event.node], event)


def _scheduler(scenario: ResolvedScenario, options: RunOptions) -> Scheduler:
    randomness = options.randomness or Randomness(scenario, scenario.seed)
    check, observers, limit = options.check, options.observers, options.max_events
    if scenario.has_faults:
        from pnforest.sim.faulty_scheduler import FaultyScheduler

        return FaultyScheduler(scenario, randomness, check, observers, limit, options.progress)
    network = PerfectNetwork(
        scenario, randomness.toss, randomness.delay, check=check, observers=observers
    )
    return BatchScheduler(
        network, randomness, limit, options.progress, one_by_one=options.one_by_one
    )
