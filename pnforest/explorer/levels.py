"""The levels of `check`, and the small cases that each one tries."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from string import ascii_lowercase, digits
from typing import NamedTuple

from attrs import evolve

from pnforest.forest.model import Edge, Forest
from pnforest.scenario.delays import Uniform
from pnforest.scenario.model import Faults, Operation, ResolvedScenario
from pnforest.scenario.operations import OPERATIONS, OUTAGES
from pnforest.scenario.problem import Problem
from pnforest.scenario.topology import Topology
from pnforest.support.errors import InputError

_EDITS = ("add", "delete", "reroot")
_MOST_NODES_RENAMED = 5
LATE_NOTICE = Faults(Uniform(0, 20))


class Level(NamedTuple):
    """What a level asks of a protocol."""

    title: str
    sizes: dict[int, int]
    """For each number of nodes in a small case, the most operations."""
    random_cases: int
    kinds: Sequence[str] = ()
    overlaps: bool = False

    @property
    def has_outages(self) -> bool:
        return not OUTAGES.isdisjoint(self.kinds)


LEVELS = {
    "static": Level("the first computation", dict.fromkeys(range(1, 7), 0), 160),
    "operations": Level("operations, one at a time", {1: 1, 2: 4, 3: 3, 4: 2}, 100, _EDITS),
    "overlap": Level("overlapping operations", {2: 4, 3: 3, 4: 2}, 100, (*_EDITS, "leave"), True),
    "crashes": Level(
        "crashes, partitions and late notice", {2: 3, 3: 2}, 100, tuple(OPERATIONS), True
    ),
}


def levels_for(scenario: ResolvedScenario) -> dict[str, Level]:
    """The levels with only the operations that the problem allows, if they have any to try."""
    allowed = (scenario.problem_class or Problem).operations
    levels = {}
    for name, level in LEVELS.items():
        kinds = [kind for kind in level.kinds if allowed is None or kind in allowed]
        needed = ("crash", "partition") if level.has_outages else level.kinds
        if not needed or any(kind in kinds for kind in needed):
            levels[name] = level._replace(kinds=kinds)
    return levels


def small_cases(level: Level, base: ResolvedScenario) -> list[ResolvedScenario]:
    """Every sequence of a level's operations on every shape of small forest, the least first."""
    cases = []
    for size, most in level.sizes.items():
        # A problem may depend on the nodes' numbers, and it speaks of nodes by them.
        names = (digits if base.problem_class else ascii_lowercase)[:size]
        needs_namings = base.problem_class and not most and size <= _MOST_NODES_RENAMED
        for edges in namings(size) if needs_namings else _shapes(size):
            start = evolve(base, forest=Forest(list(names), edges))
            cases += [case for case in _extended(start, level, most) if case.operations or not most]
    if level.has_outages:
        # Without an outage or late notice, an earlier level has tried it.
        late = [evolve(case, faults=LATE_NOTICE) for case in cases]
        cases = [case for case in cases if case.has_faults] + late
    return sorted(cases, key=lambda case: (len(case.forest), len(case.operations)))


def _shapes(size: int) -> Iterator[list[Edge]]:
    """The edges of each forest on this many nodes, up to isomorphism."""
    forests: dict[tuple[object, ...], list[Edge]] = {(): []}
    for node in range(1, size):
        grown = [[*edges, (u, node)] for edges in forests.values() for u in range(node)]
        forests = {_degrees(edges, size): edges for edges in (*grown, *forests.values())}
    return iter(forests.values())


def namings(size: int) -> list[list[Edge]]:
    """The edges of each forest on this many numbered nodes."""
    forests = {
        frozenset((min(new[u], new[v]), max(new[u], new[v])) for u, v in edges)
        for edges in _shapes(size)
        for new in permutations(range(size))
    }
    return sorted(map(sorted, forests), key=lambda edges: (len(edges), edges))


def _degrees(edges: list[Edge], size: int) -> tuple[object, ...]:
    """The degrees at the ends of each edge, which tell forests of up to six nodes apart."""
    degree = [sum(node in edge for edge in edges) for node in range(size)]
    return tuple(sorted(tuple(sorted((degree[u], degree[v]))) for u, v in edges))


def _extended(case: ResolvedScenario, level: Level, more: int) -> Iterator[ResolvedScenario]:
    """A case, and all that come of it by up to `more` operations."""
    yield case
    truth = case.ground_truth(len(case.operations))
    for kind in level.kinds if more else ():
        arity = {"edge": 2, "true": 0}.get(OPERATIONS[kind].argument, 1)
        for nodes in permutations(range(len(case.forest)), arity):
            if (kind == "delete" and nodes[0] > nodes[1]) or (kind == "heal" and not truth.sides):
                continue
            with suppress(InputError):
                after = 1.0 if level.overlaps else None
                operation = Topology.of(truth).apply(Operation(kind, nodes, after))
                longer = evolve(case, operations=[*case.operations, operation])
                yield from _extended(longer, level, more - 1)
