"""Building a `Forest` from unchecked nodes and edges."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count
from typing import TypeVar

from attrs import frozen

from pnforest.forest.compact import MANY_ENDS, Numerals, Pairs
from pnforest.forest.model import Edge, Forest, neighbour_lists, path_between
from pnforest.support.errors import CycleError, InputError
from pnforest.support.reporting import Warn, ignore_warning
from pnforest.support.text import counted

MAX_NODES = 5_000_000

_Node = TypeVar("_Node")


@frozen
class Repairs:
    """The policy for edges that a forest cannot have: repeats, and those that close a cycle."""

    spanning_tree: bool = False
    warn: Warn = ignore_warning
    line_of_edge: Callable[[int], int | None] = lambda position: None
    advice: str = ""
    """Text to add to the message that refuses a cycle."""


STRICT = Repairs()


def check_size(
    node_count: int, max_nodes: int, *, line: int | None = None, key: str | None = None
) -> None:
    if node_count > max_nodes:
        raise InputError(
            f"{node_count:,} nodes are past the limit of {max_nodes:,}; raise it with --max-nodes",
            line=line,
            key=key,
        )


def in_name_order(names: Iterable[str]) -> list[str]:
    """The names in order: numerals first, by number and then by text, and the rest by text."""
    words = list(names)
    if numbers := [name for name in filter(str.isdigit, words) if name.isascii()]:
        words = [name for name in words if not (name.isdigit() and name.isascii())]
    # Lengths stand in for int(), which refuses very long numbers.
    numbers.sort()
    if any(name[0] == "0" and name != "0" for name in numbers[:2]):
        numbers.sort(key=lambda name: (len(name.lstrip("0")), name.lstrip("0")))
    else:
        numbers.sort(key=len)
    return numbers + sorted(words)


def named_forest(
    ends: Sequence[str],
    nodes: Iterable[str] = (),
    *,
    max_nodes: int = MAX_NODES,
    repairs: Repairs = STRICT,
) -> Forest:
    """A forest numbered in name order. `ends` holds the two ends of each edge in turn."""
    names: Sequence[str]
    if isinstance(ends, Numerals) and not nodes:
        distinct, numbered = _ranked(ends.numbers)
        check_size(len(distinct), max_nodes)
        names = Numerals(distinct)
    else:
        words = {*ends, *nodes}
        check_size(len(words), max_nodes)
        names = in_name_order(words)
        numbered = list(map(dict(zip(names, count())).__getitem__, ends))
    if len(numbered) >= MANY_ENDS:
        from pnforest.forest.rounds import peel_in_rounds

        if rounds := peel_in_rounds(len(names), numbered):
            return Forest(names, Pairs(numbered, rounds))
    return _checked(Forest(names, Pairs(numbered)), names, repairs)


def checked_forest(
    labels: Sequence[Hashable], edges: Sequence[Edge], repairs: Repairs = STRICT
) -> Forest:
    """A forest whose node i is `labels[i]`. Parallel edges count once."""
    return _checked(Forest(list(map(str, labels)), edges), labels, repairs)


def _checked(forest: Forest, labels: Sequence[Hashable], repairs: Repairs) -> Forest:
    if len(forest.rooting.leaves_first) == len(forest.edges):
        return forest
    return Forest(forest.names, _repaired(labels, forest.edges, repairs))


def _ranked(numbers: Sequence[int]) -> tuple[Sequence[int], Sequence[int]]:
    """The distinct numbers in order, and the rank among them of each given number."""
    if len(numbers) >= MANY_ENDS:
        from pnforest.forest.rounds import ranked

        return ranked(numbers)
    distinct = sorted(set(numbers))
    if distinct[-1] == len(distinct) - 1:
        return distinct, numbers
    return distinct, list(map(dict(zip(distinct, count())).__getitem__, numbers))


class GraphCounts:
    """The counts of nodes, components and repeats in a graph that need not be a forest.

    Its edges pair `firsts` with `seconds`. An empty name stands for no node.
    """

    def __init__(self, firsts: list[str], seconds: list[str]) -> None:
        rows = list(filter(all, zip(firsts, seconds, strict=True)))
        self.nodes, self.arcs = {*firsts, *seconds} - {""}, set(rows)
        union_find = {node: node for node in self.nodes}
        for u, v in self.arcs:
            union_find[_find(union_find, u)] = _find(union_find, v)
        self.components = sum(node == root for node, root in union_find.items())
        self.repeats = len(rows) - len(self.arcs)
        edge_count = sum(u <= v or (v, u) not in self.arcs for u, v in self.arcs)
        self.is_forest = len(self.nodes) == edge_count + self.components
        self.is_one_tree = self.components == 1 and len(rows) == len(self.nodes) - 1


def _find(union_find: dict[_Node, _Node], node: _Node) -> _Node:
    """The root of a node's set in a union-find structure, with path halving."""
    while union_find[node] != node:
        union_find[node] = union_find[union_find[node]]
        node = union_find[node]
    return node


def _repaired(labels: Sequence[Hashable], edges: Sequence[Edge], repairs: Repairs) -> list[Edge]:
    """The edges without repeats. One that closes a cycle is dropped, or raises `CycleError`."""
    union_find = {node: node for node in range(len(labels))}
    seen: set[Edge] = set()
    kept: list[Edge] = []
    for position, (u, v) in enumerate(edges):
        if (u, v) in seen or (v, u) in seen:
            continue
        seen.add((u, v))
        if (root := _find(union_find, u)) != (other := _find(union_find, v)):
            union_find[root] = other
            kept.append((u, v))
        elif not repairs.spanning_tree:
            cycle = path_between(neighbour_lists(len(labels), kept), u, v)
            raise CycleError(
                [labels[node] for node in cycle],
                advice=repairs.advice,
                line=repairs.line_of_edge(position),
            )
    if parallel := len(edges) - len(seen):
        repairs.warn(f"parallel links count once: {counted(parallel, 'repeat')} ignored")
    if dropped := len(seen) - len(kept):
        repairs.warn(
            f"{counted(dropped, 'edge')} dropped to break cycles: "
            "the values are those of a spanning forest, not of the whole graph"
        )
    return kept
