"""The library's five numbers.

Each function takes a NetworkX graph or an iterable of edges, with any hashable nodes, and runs in
linear time. Direction is ignored and parallel edges count once. A forest's value is the largest
of its trees'. A graph with a cycle raises CycleError.
"""

from pnforest.api.listener import warn
from pnforest.forest.graphs import GraphLike, labelled_forest
from pnforest.hd.central import forest_value
from pnforest.hd.parameters import PARAMETERS
from pnforest.support.gc_pause import gc_paused


def _value(graph: GraphLike, key: str) -> int:
    with gc_paused():
        forest, _ = labelled_forest(graph)
        forest.warn_if_directed(key, warn)
        return forest_value(forest, PARAMETERS[key])


def process_number(graph: GraphLike) -> int:
    """The process number of a forest, given as a NetworkX graph or an iterable of edges.

    A directed graph gets the value of its undirected forest, with a warning.

    >>> process_number([(1, 2), (2, 3), (3, 4)])
    2
    """
    return _value(graph, "pn")


def pathwidth(graph: GraphLike) -> int:
    """The pathwidth of a forest, which is also its vertex separation.

    >>> pathwidth([(1, 2), (2, 3), (3, 4)])
    1
    """
    return _value(graph, "pw")


def node_search_number(graph: GraphLike) -> int:
    """The node search number of a forest: its pathwidth plus one, unless it is empty.

    >>> node_search_number([(1, 2), (2, 3), (3, 4)])
    2
    """
    return _value(graph, "ns")


def edge_search_number(graph: GraphLike) -> int:
    """The edge search number of a forest, where an agent clears an edge by sliding along it.

    >>> edge_search_number([(0, 1), (0, 2), (0, 3)])
    2
    """
    return _value(graph, "es")


def mixed_search_number(graph: GraphLike) -> int:
    """The mixed search number of a forest, where agents slide along an edge or hold both ends.

    >>> mixed_search_number([(1, 2), (2, 3), (3, 4)])
    1
    """
    return _value(graph, "ms")
