"""The forest type. Inside the package a node is its index in `Forest.names`."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

from attrs import field, frozen

from pnforest.support.reporting import Warn

Edge: TypeAlias = tuple[int, int]

NO_PARENT = -1


@frozen
class Rooting:
    """A root for each tree, each node's parent, and an order that puts children first."""

    parents: list[int]
    roots: list[int]
    leaves_first: list[int]
    """Every node but the roots."""

    def root_of_each(self) -> list[int]:
        root_of = list(range(len(self.parents)))
        for node in reversed(self.leaves_first):
            root_of[node] = root_of[self.parents[node]]
        return root_of


@frozen
class Tree:
    """One component of a forest."""

    first: int
    """The node with the lowest number."""
    root: int
    """The tree's root in `Forest.rooting`."""
    size: int


@frozen
class Forest:
    """Named nodes, and edges that close no cycle. `build.py` makes one from unchecked input."""

    names: Sequence[str]
    edges: Sequence[Edge]
    """The edges, in the order and the direction in which they were given."""
    from_digraph: bool = field(default=False, eq=False)
    """Whether its file or NetworkX graph declared itself directed."""

    def __len__(self) -> int:
        return len(self.names)

    def warn_if_directed(self, parameter: str, warn: Warn) -> None:
        """Warn that direction was ignored, which matters only to the process number."""
        if self.from_digraph and parameter == "pn":
            warn(
                "the graph is directed, but the process number is that of the undirected forest; "
                "a digraph with no directed cycle has process number 0"
            )

    def neighbours(self) -> list[list[int]]:
        return neighbour_lists(len(self), self.edges)

    @cached_property
    def rooting(self) -> Rooting:
        return peel_leaves(len(self), self.edges)

    def trees(self) -> list[Tree]:
        """The components, in the order of their lowest nodes."""
        rooting = self.rooting
        if len(rooting.roots) == 1:
            return [Tree(0, rooting.roots[0], len(self))]
        firsts: dict[int, int] = {}
        sizes = [0] * len(self)
        for node, root in enumerate(rooting.root_of_each()):
            firsts.setdefault(root, node)
            sizes[root] += 1
        return [Tree(first, root, sizes[root]) for root, first in firsts.items()]

    def diameter(self) -> int:
        """The number of edges on a longest path."""
        heights = [0] * len(self)
        longest = 0
        for node in self.rooting.leaves_first:
            parent = self.rooting.parents[node]
            longest = max(longest, heights[parent] + heights[node] + 1)
            heights[parent] = max(heights[parent], heights[node] + 1)
        return longest


def neighbour_lists(node_count: int, edges: Iterable[Edge]) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(node_count)]
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    return neighbours


def peel_leaves(node_count: int, edges: Iterable[Edge]) -> Rooting:
    """A rooting, found by removing leaves. Nodes on or between cycles are left out of its order."""
    degrees = [0] * node_count
    # The XOR of a node's remaining neighbours. For a leaf, that is its parent.
    parents = [0] * node_count
    for u, v in edges:
        degrees[u] += 1
        degrees[v] += 1
        parents[u] ^= v
        parents[v] ^= u
    leaves_first = []
    roots = []
    ready = [node for node, degree in enumerate(degrees) if degree <= 1]
    for node in ready:
        if degrees[node] == 0:
            parents[node] = NO_PARENT
            roots.append(node)
            continue
        leaves_first.append(node)
        parent = parents[node]
        parents[parent] ^= node
        degrees[parent] -= 1
        if degrees[parent] == 1:
            ready.append(parent)
    return Rooting(parents, roots, leaves_first)


def path_between(neighbours: Sequence[Iterable[int]], start: int, end: int) -> list[int]:
    """The path from `start` to `end`, which must lie in one tree."""
    towards_end = {end: end}
    reached = [end]
    for node in reached:
        for neighbour in neighbours[node]:
            if neighbour not in towards_end:
                towards_end[neighbour] = node
                reached.append(neighbour)
    path = [start]
    while path[-1] != end:
        path.append(towards_end[path[-1]])
    return path
