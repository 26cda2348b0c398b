"""What a user's problem is shown: each true tree, and views that cannot harm its nodes."""

from collections import defaultdict
from collections.abc import Collection, Container, Sequence
from copy import copy, deepcopy
from functools import cached_property
from types import NoneType
from typing import Any

from pnforest.algorithm.actor import OpaqueHD
from pnforest.algorithm.base import Algorithm, AnyNode
from pnforest.forest.model import Edge, Forest

_ATOMS = frozenset((NoneType, bool, int, float, str, bytes, OpaqueHD))
_FLAT = frozenset((list, set, tuple, frozenset))
_NO_VIEW: Any = None, None, None


class LiveTree:
    """One tree of live nodes and open links."""

    def __init__(self, members: list[int], edges: list[Edge]) -> None:
        self.members, self.edges = members, tuple(sorted(edges))

    @cached_property
    def neighbours(self) -> dict[int, tuple[int, ...]]:
        return {node: tuple(others) for node, others in self._graph[0].adj.items()}

    def graph(self) -> Any:
        """The tree as a frozen NetworkX graph, without what an earlier call wrote on it."""
        graph, data = self._graph
        for written in filter(None, data):
            written.clear()
        return graph

    @cached_property
    def _graph(self) -> tuple[Any, list[dict[object, object]]]:
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self.members)
        graph.add_edges_from(self.edges)
        data = [graph.graph, *graph.nodes.values(), *(graph.adj[u][v] for u, v in self.edges)]
        return nx.freeze(graph), data


def live_trees(forest: Forest, absent: Collection[int]) -> dict[int, LiveTree]:
    """The tree of each live node, in the order of the nodes."""
    tops = forest.rooting.root_of_each()
    live = [node for node in range(len(forest)) if node not in absent]
    members, edges = defaultdict(list), defaultdict(list)
    for node in live:
        members[tops[node]].append(node)
    for u, v in forest.edges:
        edges[tops[u]].append((u, v) if u < v else (v, u))
    trees = {top: LiveTree(members[top], edges[top]) for top in members}
    return {node: trees[tops[node]] for node in live}


class ReadOnlyNode:
    """A node as a problem sees it. Each attribute is copied when it is first read."""

    __slots__ = ("__dict__", "_algorithm", "_given", "_keys_read", "_node")

    def __init__(
        self, algorithm: Algorithm, node: AnyNode, neighbours: tuple[int, ...], keys_read: set[str]
    ) -> None:
        self._algorithm, self._node, self._keys_read = algorithm, node, keys_read
        self._given = {"name": node.name, "neighbours": neighbours, "value": algorithm.value(node)}
        self.__dict__ = self._given.copy()

    def __getattr__(self, key: str) -> object:
        if key in self.__slots__ or key.startswith("__"):
            raise AttributeError(key)  # Python asks for these when it copies the view.
        self._keys_read.add(key)
        try:
            found = self._algorithm.attribute(self._node, key, self)
        except KeyError:
            raise AttributeError(f"node {self.name} has no attribute {key!r}") from None
        if type(found) in _ATOMS:
            self._given[key] = mine = found
        elif _is_flat(found):
            self._given[key], mine = found, copy(found)
        else:
            uncopied = {id(part): part for part in self._algorithm.shared()}
            mine = found if callable(found) else deepcopy(found, uncopied)
        self.__dict__[key] = mine
        return mine

    def __repr__(self) -> str:
        return f"<node {self.name}>"


class Views:
    """The maker of views. If the nodes never change, it uses again each view that is untouched."""

    def __init__(self, algorithm: Algorithm, *, of_fixed_nodes: bool = False) -> None:
        self.keys_read: set[str] = set()
        """The attributes that have been asked of its views."""
        self._algorithm, self._keeps = algorithm, of_fixed_nodes
        self._kept: dict[int, tuple[ReadOnlyNode, Any, Any]] = {}
        """By the node's id: its view, what that holds now, and what it was given."""

    def of(
        self, tree: LiveTree, nodes: Sequence[AnyNode], asleep: Container[int] = ()
    ) -> dict[int, ReadOnlyNode]:
        """A view of each woken node of a tree."""
        views, kept = {}, self._kept
        for name, others in tree.neighbours.items():
            if name not in asleep:
                view, held, given = kept.get(id(node := nodes[name]), _NO_VIEW)
                if view is None or held != given or given["neighbours"] != others:
                    view = ReadOnlyNode(self._algorithm, node, others, self.keys_read)
                    if self._keeps:
                        kept[id(node)] = view, view.__dict__, view._given
                views[name] = view
        return views


def _is_flat(value: Any) -> bool:
    kind = type(value)
    is_container = kind in _FLAT or (kind is dict and _ATOMS.issuperset(map(type, value.values())))
    return is_container and _ATOMS.issuperset(map(type, value))
