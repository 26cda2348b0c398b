"""Forests from a caller's own graph objects."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Number
from typing import Any, Protocol, TypeAlias, runtime_checkable

from attrs import evolve

from pnforest.forest.build import STRICT, Repairs, checked_forest, named_forest
from pnforest.forest.model import Edge, Forest
from pnforest.support.errors import InputError
from pnforest.support.reporting import python_warning
from pnforest.support.text import quoted


@runtime_checkable
class _NetworkXGraph(Protocol):
    """The attributes by which a NetworkX graph is recognised, without importing NetworkX."""

    @property
    def nodes(self) -> Any: ...

    @property
    def edges(self) -> Any: ...


GraphLike: TypeAlias = _NetworkXGraph | Iterable[Iterable[Any]]
"""A NetworkX graph of any class, or an iterable of edges."""

_EDGE_SHAPES = "a pair of hashable nodes, alone or before a weight or a dict"
# What parent arrays give as a root's parent. The second is SciPy's.
_ROOT_MARKERS = (-1, -9999)
_CONVERSIONS = {
    "igraph": "graph.to_networkx()",
    "rustworkx": "graph.edge_list()",
    "scipy.sparse": "networkx.from_scipy_sparse_array(matrix)",
    "Bio.Phylo": "[(clade, child) for clade in tree.find_clades() for child in clade]",
}


def labelled_forest(graph: GraphLike, repairs: Repairs = STRICT) -> tuple[Forest, list[Hashable]]:
    """The forest, and the caller's label for each of its nodes.

    None and NaN are not nodes. They stand for the missing parent of a root.
    """
    nodes, pairs = _nodes_and_pairs(graph)
    numbers: dict[Hashable, int] = {label: node for node, label in enumerate(nodes)}
    edges = []
    for position, pair in enumerate(pairs):
        try:
            u, v = _ends(pair)
            edges.append((numbers.setdefault(u, len(numbers)), numbers.setdefault(v, len(numbers))))
        except (TypeError, ValueError):
            raise InputError(
                f"expected {_EDGE_SHAPES}, not {quoted(pair)}", key=f"edge {position}"
            ) from None
    if not nodes:
        _warn_of_root_markers(numbers, edges)
    labels = list(numbers)
    if not (are_plain := set(map(type, labels)) <= {int, str}):
        labels, edges = _without_missing(labels, edges)
    forest = checked_forest(labels, edges, repairs)
    if not are_plain and "numpy" in sys.modules:
        labels = list(map(_python_value, labels))
    return evolve(forest, from_digraph=True) if _is_directed(graph) else forest, labels


def forest_of_names(
    graph: GraphLike, repairs: Repairs = STRICT
) -> tuple[Forest, dict[str, Hashable]]:
    """The forest in name order, with each label's text as its name, and the labels by name."""
    forest, labels = labelled_forest(graph, repairs)
    for name, count in Counter(forest.names).items():
        if count > 1 or not name:
            raise InputError(f"nodes need distinct names, and {quoted(name)} is not one")
    ends = [forest.names[end] for edge in forest.edges for end in edge]
    renumbered = named_forest(ends, forest.names, max_nodes=len(forest))
    if forest.from_digraph:
        renumbered = evolve(renumbered, from_digraph=True)
    return renumbered, dict(zip(forest.names, labels, strict=True))


def _is_directed(graph: Any) -> bool:
    """Whether this is a NetworkX digraph, a view of its edges, or `read_forest`'s copy of one."""
    if type(graph).__module__ == "networkx.classes.reportviews":
        return type(graph).__name__.startswith(("In", "Out"))
    is_copy = isinstance(data := getattr(graph, "graph", None), dict) and data.get("from_digraph")
    return bool(is_copy or (callable(getattr(graph, "is_directed", None)) and graph.is_directed()))


def _nodes_and_pairs(graph: GraphLike) -> tuple[Iterable[Hashable], Iterable[Any]]:
    if isinstance(graph, _NetworkXGraph) and isinstance(graph.edges, Iterable):
        return graph.nodes, (edge[:2] for edge in graph.edges)
    if hasattr(graph, "itertuples"):
        raise InputError("give a data frame's edges as frame[[u, v]].itertuples(index=False)")
    has_no_rows = getattr(graph, "ndim", None) == 0 or hasattr(graph, "nnz")
    # A dict could be edges or adjacency lists, and with pairs for nodes the two look alike.
    if has_no_rows or isinstance(graph, str | bytes | dict) or not isinstance(graph, Iterable):
        raise _not_a_graph(graph)
    rows: Iterable[Any] = graph
    # In a view of NetworkX's edges, a key or a datum of any type can follow the ends.
    if type(graph).__module__.startswith("networkx.") and "Edge" in type(graph).__name__:
        return (), (edge[:2] for edge in rows)
    if ambiguity := _ambiguity(rows):
        raise InputError(f"{ambiguity}; give pairs, or a NetworkX graph")
    is_built_in = type(graph).__module__ in ("builtins", "collections", "itertools")
    return (), rows if is_built_in or hasattr(graph, "shape") else _without_subtrees(rows)


def _without_subtrees(rows: Iterable[Any]) -> Iterator[Any]:
    """The rows, unless one is of their own class: a subtree with two children looks like a pair."""
    for row in rows:
        if isinstance(row, type(rows)):
            raise _not_a_graph(rows, f"a {type(rows).__name__} that holds others, as a tree does")
        yield row


def _not_a_graph(given: object, description: str | None = None) -> InputError:
    """The refusal, with the line that converts the object if its library is a known one."""
    modules = [f"{base.__module__}." for base in type(given).__mro__]
    for library, line in _CONVERSIONS.items():
        if any(module.startswith(f"{library}.") for module in modules):
            description = f"{library}'s {type(given).__name__}; convert it with {line}"
    found = description or quoted(given)
    return InputError(f"expected a NetworkX graph or an iterable of edges, not {found}")


def _warn_of_root_markers(numbers: Mapping[Hashable, int], edges: list[Edge]) -> None:
    """Warn if the edges could be children with their parents, and a root's parent is a number."""
    for marker in _ROOT_MARKERS:
        if marker not in numbers or marker - 1 in numbers:
            continue
        for children in map(set, zip(*edges, strict=True)):
            if len(children) == len(edges) and numbers[marker] not in children:
                python_warning(
                    f"{marker} was taken for a node; if it marks a root, give None in its place, "
                    f"as in enumerate(None if p == {marker} else p for p in parents)"
                )


def _ambiguity(rows: Any) -> str | None:
    """A description of what else a small array could mean, if it only looks like weighted edges."""
    with suppress(TypeError, ValueError, LookupError, AttributeError):
        if len(rows) == 3 and all(len(row) == 3 and row[at] == 0 for at, row in enumerate(rows)):
            return "three rows of three with a zero diagonal may be an adjacency matrix"
        if len(rows) == 2 and all(row.shape == (3,) and row.dtype.kind in "iu" for row in rows):
            return "two arrays of three integers may be the sources and the targets of three edges"
    return None


def _ends(edge: Any) -> tuple[Hashable, Hashable]:
    if isinstance(edge, str | bytes | dict):
        raise TypeError("two letters, or two keys, are not an edge")
    u, v, *rest = edge
    if not rest:
        return u, v
    fields = getattr(edge, "_fields", None) or getattr(getattr(edge, "dtype", None), "names", None)
    if fields and fields[0].lower() == "index":
        raise ValueError("pandas puts a row's number before its ends")
    if isinstance(edge, set | frozenset):
        raise TypeError("a set has no last member to be the weight")
    match rest:
        # A word is no weight: ("a", "likes", "b") has its second end last.
        case [Number() | Mapping() | None] | [_, Mapping()]:
            return u, v
    raise ValueError("only a weight, or a multigraph's key and data, may follow the two ends")


def is_missing(label: Any) -> bool:
    """Whether a label is None, NaN or pandas's NA, which all stand for no node."""
    try:
        return label is None or bool(label != label)
    except TypeError:
        return True  # The NA of pandas is neither equal nor unequal to itself.


def _without_missing(
    labels: list[Hashable], edges: list[Edge]
) -> tuple[list[Hashable], list[Edge]]:
    kept = [node for node, label in enumerate(labels) if not is_missing(label)]
    if len(kept) == len(labels):
        return labels, edges
    numbers = {old: new for new, old in enumerate(kept)}
    for position, (u, v) in enumerate(edges):
        if u not in numbers and v not in numbers:
            raise InputError("neither end is a node", key=f"edge {position}")
    whole = [(numbers[u], numbers[v]) for u, v in edges if u in numbers and v in numbers]
    return [labels[node] for node in kept], whole


def _python_value(label: Any) -> Any:
    """A NumPy scalar as the equal Python value, which `json.dumps` can write."""
    if type(label) is tuple:
        return tuple(map(_python_value, label))
    is_scalar = isinstance(label, sys.modules["numpy"].generic) and label.dtype.kind in "biufU"
    return label.item() if is_scalar else label
