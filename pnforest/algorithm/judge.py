"""The one place that says whether the nodes are right."""

from collections.abc import Collection, Mapping, Sequence

from pnforest.algorithm.base import Algorithm, AnyNode
from pnforest.forest.model import Forest
from pnforest.hd.central import subtree_hds
from pnforest.hd.parameters import Parameter
from pnforest.support.text import quoted


class Judge:
    """The checks on the nodes of one run."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm = algorithm
        self.needs_checking = not algorithm.is_proved
        """Whether a result can be trusted only once it has been checked."""

    def when_quiet(
        self, nodes: Sequence[AnyNode], forest: Forest, absent: Collection[int]
    ) -> str | None:
        """The first thing that is wrong with a quiet network, given the true forest."""
        algorithm = self._algorithm
        if algorithm.is_proved:
            return algorithm.broken_invariant(nodes, forest, absent)
        values = {node.name: algorithm.value(node) for node in nodes if node.name not in absent}
        return wrong_value(values, forest, algorithm.parameter)


def true_values(forest: Forest, parameter: Parameter) -> dict[int, int]:
    """Each tree's value, from a central computation, by its root in `forest.rooting`."""
    hds = subtree_hds(forest.rooting, parameter.game)
    return {root: parameter.value(hds[root]) for root in forest.rooting.roots}


def wrong_value(
    values: Mapping[int, int | None], forest: Forest, parameter: Parameter
) -> str | None:
    """Among these nodes and their trees, the first wrong value, or else a tree with no value."""
    true, tops = true_values(forest, parameter), forest.rooting.root_of_each()
    known, title = set(), parameter.title
    for node, value in values.items():
        if value is not None:
            if value != (right := true[tops[node]]):
                name = quoted(forest.names[node])
                return f"node {name} has the value {value}, but its tree's {title} is {right}"
            known.add(tops[node])
    for node in values:
        if tops[node] not in known:
            name, right = quoted(forest.names[node]), true[tops[node]]
            return f"no node in the tree of {name} has a value, though its {title} is {right}"
    return None
