"""Driving a real network choice by choice."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from random import Random

from pnforest.algorithm.hidden_state import UnrepeatableError
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.event_limit import default_event_limit
from pnforest.sim.events import Choice, Observer
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.network import Network
from pnforest.sim.perfect_network import PerfectNetwork
from pnforest.sim.result import Result
from pnforest.traces.writer import writing_trace


class Stepper:
    """A network that is driven by choices. Each takes one unit of time, with all that it causes."""

    def __init__(
        self, scenario: ResolvedScenario, check: bool, observers: Sequence[Observer] = ()
    ) -> None:
        kind = FaultyNetwork if scenario.has_faults else PerfectNetwork
        self.network: Network = kind(scenario, self._toss, check=check, observers=observers)
        self._coins: Iterator[int] = iter(())
        self._end_phase_if_quiet()

    def take(self, choice: Choice) -> None:
        """Make a choice happen. The seed gives any coins beyond the choice's own."""
        network, time = self.network, self.network.clock + 1
        self._coins = chain(choice.coins, _seeded_coins(network.scenario.seed, time))
        self._take_one(choice, time)
        while network.immediate:
            self._take_one(network.immediate[0], time)

    def _take_one(self, choice: Choice, time: float) -> None:
        network = self.network
        try:
            network.step(choice, time)
            self._end_phase_if_quiet()
        finally:
            for observer in network.observers:
                observer.on_event_end()

    def _toss(self, node: int) -> int:
        return next(self._coins)

    def _end_phase_if_quiet(self) -> None:
        if self.network.is_quiet:
            self.network.end_phase()


def run_schedule(
    scenario: ResolvedScenario,
    choices: Sequence[Choice],
    trace: Path | None,
    *,
    endless: bool = False,
) -> Result:
    """The checked run that takes these choices, and then any others until it ends.

    An `endless` schedule is known to lead to a livelock, so its run stops after its last choice.
    """
    with writing_trace(trace, scenario, True, "chosen") as observers:
        stepper = Stepper(scenario, True, observers)
        network = stepper.network
        most = scenario.max_events or default_event_limit(scenario)
        rest = () if endless else islice(_any_choices(network), most)
        for choice in chain(choices, rest):
            if scenario.actor_class and not _is_possible(choice, network):
                raise UnrepeatableError(scenario.own_names)
            stepper.take(choice)
        if not network.is_quiet:
            raise network.failure("the network can never become quiet from here")
        return network.finish()


def _is_possible(choice: Choice, network: Network) -> bool:
    return any(choice[:4] == each[:4] for each in network.choices_at(*choice.pair))


def _seeded_coins(seed: int, time: float) -> Iterator[int]:
    rng = Random(f"coins {seed} {time}")
    while True:
        yield rng.getrandbits(1)


def _any_choices(network: Network) -> Iterator[Choice]:
    while choice := next(network.choices(), None):
        yield choice._replace(coins=(int(choice.node > choice.peer),))
