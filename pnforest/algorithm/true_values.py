"""The check of the default problem: each tree's value, from a central computation."""

from collections.abc import Mapping

from pnforest.forest.model import Forest
from pnforest.hd.central import subtree_hds
from pnforest.hd.parameters import Parameter
from pnforest.support.text import quoted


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
