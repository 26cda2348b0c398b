"""The ranks of the bundled actor `ranked`, read from the messages that it sends."""

import random

import networkx as nx
import pytest

from pnforest import Scenario
from tests.builders import Wiretap, checked_run


def ranks_after(edges):
    """Each node's rank once the edges are added."""
    nodes = sorted({end for edge in edges for end in edge})
    spare = [f"spare {node}" for node in nodes]
    # A node tells its rank first of all to a new neighbour.
    ops = [{"add": edge} for edge in (*edges, *zip(nodes, spare, strict=True))]
    scenario, tap = Scenario(nodes=nodes, edges=[], ops=ops, actor="ranked")._resolved, Wiretap()
    checked_run(scenario, tap)
    names, told = scenario.forest.names, {}
    for sender, receiver, bits in tap.sent:
        if names[receiver] in spare and str(bits)[0] == "1":
            told.setdefault(int(names[sender]), int(str(bits)[1:], 2))
    return told


@pytest.mark.parametrize("last", [(1, 2), (2, 1)])
def test_a_lower_tree_takes_the_higher_rank_and_no_more(last):
    assert ranks_after([(0, 1), last]) == {0: 1, 1: 1, 2: 1}


def test_a_tie_raises_the_rank_of_both_trees_by_one():
    assert ranks_after([(0, 1), (2, 3), (1, 2)]) == dict.fromkeys(range(4), 2)


@pytest.mark.parametrize("seed", range(5))
def test_every_node_has_the_rank_that_union_by_rank_gives_its_tree(seed):
    rng, tree = random.Random(seed), nx.random_labeled_tree(60, seed=seed)
    edges = [edge[:: rng.choice((1, -1))] for edge in rng.sample(list(tree.edges), 50)]
    forest, expected = nx.Graph(), {}
    for u, v in edges:
        forest.add_edge(u, v)
        low, high = sorted(expected.get(end, 0) for end in (u, v))
        expected |= dict.fromkeys(nx.node_connected_component(forest, u), max(high, low + 1))
    assert ranks_after(edges) == expected
