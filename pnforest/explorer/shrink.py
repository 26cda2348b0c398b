"""Making a failing scenario small: drop operations and nodes for as long as it still breaks."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from math import inf

from attrs import evolve

from pnforest.algorithm.hidden_state import hidden_state_refused
from pnforest.explorer.exhaustive import explore_exhaustively
from pnforest.explorer.findings import Failure
from pnforest.explorer.seeds import explore_seeds
from pnforest.forest.model import Forest
from pnforest.scenario.model import Operation, ProtocolSettings, ResolvedScenario
from pnforest.scenario.topology import Topology
from pnforest.support.errors import InputError, LimitError

_SECONDS = 60.0
_FEWEST_SEEDS, _MOST_SEEDS, _NODES_PER_TRY = 4, 24, 1_000
_MOST_NODES_TO_SEARCH = 8
_STATES = 20_000


def shrink(
    failure: Failure,
    states_to_find_it: int = 0,
    deadline: float = inf,
    faults: int = 0,
    settings: Iterable[str] = (),
) -> Failure:
    """A smaller failure, with these `settings` at their defaults if it does not need them.

    An unmet expectation is left alone, since it speaks of one scenario.
    """
    if not (failure.protocol_broke and failure.rerun):
        return failure
    shrinker, before = _Shrinker(failure, states_to_find_it, deadline, faults), None
    with hidden_state_refused(failure.scenario), suppress(LimitError):
        while shrinker.failure is not before:
            before = shrinker.failure
            shrinker.drop_runs(lambda scenario: len(scenario.operations), _without_operations)
            shrinker.drop_runs(lambda scenario: len(scenario.forest), _without_nodes)
            shrinker.drop_runs(lambda scenario: len(scenario.forest), _with_nodes_contracted)
        for key in settings:
            shrinker.reset(key)
    return shrinker.failure


class _Shrinker:
    """A search for a smaller failure. `failure` is the smallest so far."""

    def __init__(
        self, failure: Failure, states_to_find_it: int, deadline: float, faults: int
    ) -> None:
        self._faults = faults
        self.failure = failure
        self._max_states = max(_STATES, 2 * states_to_find_it)
        # A random run could hold more packet faults than the search allowed.
        self._only_searches = bool(states_to_find_it and faults)
        self._deadline = min(deadline, time.monotonic() + _SECONDS)

    def drop_runs(
        self,
        count: Callable[[ResolvedScenario], int],
        without: Callable[[ResolvedScenario, range], ResolvedScenario],
    ) -> None:
        """Try to drop long runs of items first, then ever shorter ones."""
        length = count(self.failure.scenario)
        while length:
            first = 0
            while first < (before := count(scenario := self.failure.scenario)):
                if time.monotonic() > self._deadline:
                    return
                smaller = without(scenario, range(first, min(first + length, before)))
                if count(smaller) < before and (failure := self._find_failure(smaller)):
                    self.failure = failure
                else:
                    first += length
            length //= 2

    def reset(self, key: str) -> None:
        """Try the default of one of the protocol's settings."""
        scenario = self.failure.scenario
        protocol = evolve(scenario.protocol, **{key: getattr(ProtocolSettings(), key)})
        if protocol != scenario.protocol:
            self.failure = self._find_failure(evolve(scenario, protocol=protocol)) or self.failure

    def _find_failure(self, scenario: ResolvedScenario) -> Failure | None:
        seconds = self._deadline - time.monotonic()
        # A search takes resending links to be reliable, so it would miss a fault in them.
        can_search = (
            len(scenario.forest) <= _MOST_NODES_TO_SEARCH and scenario.link_mode != "resend"
        )
        if can_search or self._only_searches:
            # Random runs can still shrink an actor whose state is not plain data.
            with suppress(InputError):
                findings = explore_exhaustively(
                    scenario, self._max_states, seconds, faults=self._faults
                )
                if findings.failure:
                    findings.failure.reproduce()
                    return findings.failure
                # A user's nodes may act otherwise once the search has rebuilt them.
                if self._only_searches or not (findings.out_of_budget or scenario.actor_class):
                    return None
        seeds = max(_FEWEST_SEEDS, min(_MOST_SEEDS, _NODES_PER_TRY // (1 + len(scenario.forest))))
        with suppress(InputError):
            return explore_seeds(scenario, seeds, max_seconds=seconds).failure
        return None


def _without_operations(scenario: ResolvedScenario, dropped: range) -> ResolvedScenario:
    kept = [op for index, op in enumerate(scenario.operations) if index not in dropped]
    return _rebuilt(scenario, {node: node for node in range(len(scenario.forest))}, kept)


def _without_nodes(scenario: ResolvedScenario, dropped: range) -> ResolvedScenario:
    heirs = {node: node for node in range(len(scenario.forest)) if node not in dropped}
    return _rebuilt(scenario, heirs, scenario.operations)


def _with_nodes_contracted(scenario: ResolvedScenario, dropped: range) -> ResolvedScenario:
    """Merge each node into its parent, which shortens a path where dropping would cut it."""
    rooting = scenario.forest.rooting
    heirs = {node: node for node in range(len(scenario.forest))}
    for node in reversed(rooting.leaves_first):
        if node in dropped:
            heirs[node] = heirs[rooting.parents[node]]
    return _rebuilt(scenario, heirs, scenario.operations)


def _rebuilt(
    scenario: ResolvedScenario, heirs: Mapping[int, int], operations: Sequence[Operation]
) -> ResolvedScenario:
    """Put each node's heir in its place, without expectations or operations that cannot apply."""
    kept = sorted(set(heirs.values()))
    numbers = {old: new for new, old in enumerate(kept)}
    new = {node: numbers[heir] for node, heir in heirs.items()}
    names = [scenario.forest.names[node] for node in kept]
    # A problem speaks of nodes by number, so names that are their numbers must stay so.
    if scenario.problem_class and names == list(map(str, kept)):
        names = list(map(str, range(len(kept))))
    forest = Forest(
        names,
        [
            (new[u], new[v])
            for u, v in scenario.forest.edges
            if u in new and v in new and new[u] != new[v]
        ],
    )
    added_later = {new[node] for node in scenario.added_later if node in new}
    topology = Topology(forest, added_later)
    valid = []
    for operation in operations:
        nodes = tuple(new[node] for node in operation.nodes if node in new)
        if operation.kind == "partition":
            nodes = tuple(sorted(set(nodes) - topology.absent))
        if len(nodes) == len(operation.nodes) or (nodes and operation.kind == "partition"):
            with suppress(InputError):
                valid.append(topology.apply(Operation(operation.kind, nodes, operation.after)))
    return evolve(
        scenario,
        forest=forest,
        operations=valid,
        added_later=frozenset(added_later - topology.absent),
        expect=None,
    )
