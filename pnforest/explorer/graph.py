"""The graph of states, kept in flat arrays, and what its paths say about costs and endings."""

from array import array
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import compress
from operator import itemgetter
from typing import Any, TypeAlias

from attrs import Factory, define

from pnforest.explorer.findings import Cost

Route: TypeAlias = list[tuple[int, int]]
"""Each state on the way from the start, with the cost so far."""

_ByState: TypeAlias = "Sequence[int] | Mapping[int, int]"


def _route(last: int, came_from: _ByState, costs: _ByState) -> Route:
    return [(state, costs[state]) for state in path_to(last, came_from)]


def path_to(last: int, came_from: _ByState) -> list[int]:
    """The states from the start to `last`."""
    path = [last]
    while path[-1]:
        path.append(came_from[path[-1]])
    return path[::-1]


@define
class StateGraph:
    """States by number, from the start at 0. The moves of s are `starts[s]` to `starts[s + 1]`."""

    starts: "array[int]" = Factory(lambda: array("Q", [0]))
    targets: "array[int]" = Factory(lambda: array("I"))
    costs: list[Cost] = Factory(list)
    finals: list[int] = Factory(list)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def successors(self, state: int) -> "array[int]":
        return self.targets[self.starts[state] : self.starts[state + 1]]

    def extremes(self, order: list[int] | None) -> dict[str, tuple[Route, Route | None]]:
        """For each count, the cheapest and the costliest way to a final state.

        `order` is the topological one, if any. No way is costliest if some cycle adds to the count.
        """
        found: dict[str, tuple[Route, Route | None]] = {}
        for index, count in enumerate(Cost._fields):
            weights = list(map(itemgetter(index), self.costs))
            if order:
                found[count] = self._acyclic_extremes(order, weights)
            else:
                found[count] = self._cheapest(weights), self._costliest(weights)
        return found

    def _moves(self, state: int, weights: list[int]) -> Iterator[tuple[int, int]]:
        span = slice(self.starts[state], self.starts[state + 1])
        return zip(self.targets[span], weights[span], strict=True)

    def topological_order(self) -> list[int] | None:
        """The states, each before its successors, or None if there is a cycle."""
        unseen_moves = [0] * len(self)
        for target in self.targets:
            unseen_moves[target] += 1
        order = [] if unseen_moves[0] else [0]
        for state in order:
            for target in self.successors(state):
                unseen_moves[target] -= 1
                if not unseen_moves[target]:
                    order.append(target)
        return order if len(order) == len(self) else None

    def _acyclic_extremes(self, order: list[int], weights: list[int]) -> tuple[Route, Route]:
        fewest, most = [1 << 62] * len(self), [-1] * len(self)
        cheapest_from, costliest_from = (array("I", [0]) * len(self) for _ in range(2))
        fewest[0] = most[0] = 0
        starts, targets = self.starts, self.targets
        for state in order:
            low, high = fewest[state], most[state]
            for move in range(starts[state], starts[state + 1]):
                target, cost = targets[move], weights[move]
                if low + cost < fewest[target]:
                    fewest[target], cheapest_from[target] = low + cost, state
                if high + cost > most[target]:
                    most[target], costliest_from[target] = high + cost, state
        return (
            _route(min(self.finals, key=fewest.__getitem__), cheapest_from, fewest),
            _route(max(self.finals, key=most.__getitem__), costliest_from, most),
        )

    def _components(self) -> tuple[Any, Any]:
        """Each state's strongly connected component, and whether each move stays in its own."""
        import numpy as np
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        sources = np.repeat(np.arange(len(self)), np.diff(np.array(self.starts, dtype=int)))
        targets = np.array(self.targets, dtype=int)
        matrix = csr_array((np.ones(len(targets)), (sources, targets)), (len(self), len(self)))
        _, components = connected_components(matrix, connection="strong")
        return components, components[sources] == components[targets]

    def has_fair_cycle(self, events_of: Callable[[int], Iterable[Hashable]]) -> bool:
        """Whether a run can go on for ever with no event kept waiting for ever.

        `events_of` names the event of each of a state's moves.
        """
        components, stays = self._components()
        waiting: defaultdict[int, set[Hashable]] = defaultdict(set)
        taken = waiting.copy()
        for state, component in enumerate(components):
            if (own := stays[self.starts[state] : self.starts[state + 1]]).any():
                waiting[component].update(events := list(events_of(state)))
                taken[component].update(compress(events, own))
        return any(waiting[component] == taken[component] for component in waiting)

    def _costliest(self, weights: list[int]) -> Route | None:
        """The costliest way through a graph with cycles, if they all cost nothing."""
        if any(compress(weights, self._components()[1])):
            return None
        most, came_from, improved = {0: 0}, {}, deque([0])
        while improved:
            for target, cost in self._moves(state := improved.popleft(), weights):
                if most[state] + cost > most.get(target, -1):
                    most[target], came_from[target] = most[state] + cost, state
                    improved.append(target)
        return _route(max(self.finals, key=most.__getitem__), came_from, most)

    def _cheapest(self, weights: list[int]) -> Route:
        """The cheapest way through a graph with cycles, by Dijkstra's algorithm."""
        finals = set(self.finals)
        best = {0: 0}
        came_from: dict[int, int] = {}
        heap = [(0, 0)]
        while True:
            so_far, state = heappop(heap)
            if state in finals:
                return _route(state, came_from, best)
            for target, cost in self._moves(state, weights):
                if target not in best or so_far + cost < best[target]:
                    best[target], came_from[target] = so_far + cost, state
                    heappush(heap, (so_far + cost, target))

    def first_livelock(self) -> int | None:
        """The first state from which no schedule reaches a final one."""
        sources: list[list[int]] = [[] for _ in range(len(self))]
        for state in range(len(self)):
            for target in self.successors(state):
                sources[target].append(state)
        can_end = bytearray(len(self))
        unvisited = list(self.finals)
        while unvisited:
            if not can_end[state := unvisited.pop()]:
                can_end[state] = True
                unvisited += sources[state]
        return None if all(can_end) else can_end.index(False)
