"""The facts that the worst-case proofs of docs/inchd.md rest on."""

import random
from itertools import combinations_with_replacement, count, pairwise, permutations, product
from math import log2

import networkx as nx
import pytest

from pnforest.forest.generators import numbered_forest
from pnforest.hd.decomposition import cells_of, pack, value_of, vector_of
from pnforest.protocol.codec import ENCODINGS
from pnforest.protocol.messages import Handover, Report
from pnforest.scenario.insertion import with_insertion
from pnforest.scenario.model import ProtocolSettings, ResolvedScenario
from pnforest.sim.simulate import simulate
from pnforest.study.experiments.adversaries import (
    counter,
    counter_shape,
    counter_ticks,
    forced_messages,
    two_counters,
    zigzag,
)
from pnforest.study.experiments.worst_case import ranked_bound
from pnforest.study.trees import table_width, tight_edges, unstable_edges
from tests.builders import Wiretap, all_trees, checked_run, near_threshold, path_edges
from tests.oracles import graph_of, three_branch_value
from tests.paper.rooted import every_hd, fold, hd_at, merged, value_at, word

GAMES = ("pn", "ns", "es", "ms")
EARLY_STOP = ProtocolSettings(updates="early-stop")
RANKED = ProtocolSettings(actor="ranked")


def inchd(edges, protocol=EARLY_STOP, seed=0):
    tree = numbered_forest(len(edges) + 1, list(edges))
    return with_insertion(ResolvedScenario(tree, seed=seed, protocol=protocol), "given")


def messages(edges, protocol=EARLY_STOP):
    return simulate(inchd(edges, protocol)).messages.total


def every_order(edges):
    for order in permutations(edges):
        for ways in product((1, -1), repeat=len(edges)):
            yield [edge[::way] for edge, way in zip(order, ways, strict=True)]


def shuffled(edges, rng):
    return [edge[:: rng.choice((1, -1))] for edge in rng.sample(edges, len(edges))]


# Theorem 1


@pytest.mark.parametrize("n", [2, 3, 4, 9, 60])
def test_the_zigzag_takes_exactly_the_square(n):
    phases = simulate(inchd(zigzag(n))).phases[1:]
    assert [phase.messages.total for phase in phases] == [2 * k - 1 for k in range(1, n)]
    assert messages(zigzag(n)) == (n - 1) ** 2


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_no_tree_order_or_naming_takes_more_than_the_square(n):
    trees = [edges for size, edges in all_trees(n) if size == n]
    assert max(messages(order) for edges in trees for order in every_order(edges)) == (n - 1) ** 2


# The lemma


@pytest.mark.parametrize("key", GAMES)
def test_the_merge_is_monotone_in_each_child_and_in_adding_one(key):
    hds = every_hd(4, key)
    for others in (each for size in range(3) for each in combinations_with_replacement(hds, size)):
        words = [word(merged(others, key)), *(word(merged([*others, hd], key)) for hd in hds)]
        assert words == sorted(words), others


def test_an_hd_is_its_critical_node_and_then_the_hd_of_the_rest():
    """The lemma's view of an HD, with values from the oracle and not from the merge."""

    def parts(tree, root):
        def value(nodes):
            return three_branch_value(graph_of(tree.subgraph(nodes).edges, nodes), "pn")

        if (k := value(tree)) < 2:
            return [(k, int(len(tree) > 2 and tree.degree(root) == 1))]
        down = nx.bfs_tree(tree, root)
        below = {node: {node, *nx.descendants(down, node)} for node in tree}
        forks = [w for w in tree if down.out_degree(w) > 1]
        critical = [w for w in forks if sum(value(below[child]) == k for child in down[w]) > 1]
        if not critical:
            return [(k, 0)]
        (w,) = critical
        return [(k, 2), *([] if w == root else parts(tree.subgraph(tree.nodes - below[w]), root))]

    rng, lengths = random.Random(2), set()
    for _ in range(80):
        size, fresh = rng.randint(2, 5), count(100)
        edges = [(rng.randrange(node), node) for node in range(1, size)]
        for value in rng.choices([2, 2, 3], k=rng.randrange(4)):
            edges += unstable_edges(value, rng.randrange(size), fresh)
        tree = nx.Graph(edges)
        root = rng.choice([0, *rng.choice(edges)])
        expected = parts(tree, root)
        assert word(hd_at(edges, root)) == expected
        lengths.add(len(expected))
    assert lengths >= {1, 2, 3}


@pytest.mark.parametrize("width", range(1, 7))
def test_the_number_of_hds(width):
    assert len(every_hd(width)) == 5 * 2 ** (width - 1) - 2


def test_the_hds_that_cross_a_link_never_fall_and_each_climb_rises():
    rng, climbs = random.Random(3), 0
    for _ in range(20):
        scenario, tap = inchd(shuffled(near_threshold(rng, "pn", 4), rng)), Wiretap()
        checked_run(scenario, tap)
        last, codec = {}, ENCODINGS["fixed"](table_width(len(scenario.forest)), dynamic=True)
        for sender, receiver, bits in tap.sent:
            match codec.decode(bits):
                case Report(hd) if (sender, receiver) in last:
                    assert word(hd) > last[sender, receiver]
                    climbs += 1
                case Report(hd) | Handover(hd):
                    assert word(hd) >= last.get((sender, receiver), [])
                case _:
                    continue
            last[sender, receiver] = word(hd)
    assert climbs > 200


def test_climbs_on_a_path_take_at_most_six_messages_an_edge():
    assert len(set(fold(path_edges(50), 0, merged).values())) == 4
    for seed in range(5):
        reports = simulate(inchd(shuffled(path_edges(200), random.Random(seed)))).messages.report
        assert 0 < reports - 199 <= 6 * 199


# Theorem 2


def doubling_paths(n):
    """Equal paths joined at their far ends, so that every rank rises as often as it can."""
    sizes = [2**level for level in range(n.bit_length() - 1)]
    return [(at + size - 1, at + size) for size in sizes for at in range(0, n, 2 * size)]


def test_ranked_keeps_to_each_term_of_its_bound():
    rng = random.Random(5)
    orders = [zigzag(300), two_counters(300), doubling_paths(256), *every_order(path_edges(4))]
    orders += [shuffled(near_threshold(rng, "pn", 4), rng) for _ in range(20)]
    for edges in orders:
        n = len(edges) + 1
        result = simulate(inchd(edges, RANKED))
        kinds = result.messages.by_kind()
        assert kinds["rank"] - 2 * (n - 1) <= n * log2(n)
        assert kinds.get("request", 0) == kinds.get("handover", 0) <= n * log2(n)
        assert kinds["report"] - (n - 1) <= 2 * (n - 1) * (5 * 2 ** (table_width(n) - 1) - 3)
        assert result.messages.total <= ranked_bound(n)


def test_ranks_reach_their_term_on_doubling_paths():
    # At each of the 8 levels, every node but the two ends of a new link hears of a new rank.
    ranks = simulate(inchd(doubling_paths(256), RANKED)).messages.by_kind()["rank"]
    assert ranks == 256 * 8


def test_ranked_is_linear_on_the_zigzag():
    assert messages(zigzag(300), RANKED) < 6 * 300


def test_with_ranks_one_addition_can_cost_far_more_than_the_diameter():
    stars = [(leaf, hub) for hub in (0, 100) for leaf in range(hub + 1, hub + 100)]
    last = [simulate(inchd([*stars, (0, 100)], each)).phases[-1] for each in (EARLY_STOP, RANKED)]
    assert last[0].messages.total == 1
    assert last[1].messages.total > 200


# Theorem 3


@pytest.mark.parametrize("value", range(3, 8))
def test_every_tick_of_a_counter_raises_the_hd_of_every_node_above_it(value):
    edges, top = path_edges(6), 5
    before = fold(edges, 0, merged)
    ticks = list(counter(value, top, count(6)))
    for tick in ticks:
        edges += tick
        after = fold(edges, 0, merged)
        assert all(word(after[node]) > word(before[node]) for node in range(6))
        before = after
    assert before[0] == pack((value, value))
    assert len(ticks) == counter_ticks(value) == 2 ** (value - 2) - 1
    assert sum(map(len, ticks)) == 3**value / 2 + 2**value / 8 - 3 / 2


@pytest.mark.parametrize("protocol", [ProtocolSettings(), EARLY_STOP, RANKED])
@pytest.mark.parametrize("n", [2, 28, 29, 100, 300])
def test_two_counters_make_a_tree_and_force_their_messages(n, protocol):
    tree = nx.Graph(two_counters(n))
    assert (sorted(tree), nx.is_tree(tree)) == (list(range(n)), True)
    value, length = counter_shape(n)
    phases = simulate(inchd(two_counters(n), protocol)).phases
    assert sum(phase.messages.total for phase in phases[length:]) >= forced_messages(value, length)
    assert (forced_messages(value, length) > 0) == (n > 28)


# Theorem 4


def test_a_tight_tree_is_stable_from_every_root():
    *edges, _ = tight_edges(4, -1, count())
    assert {hd_at(edges, root) for root in range(40)} == {pack((4, 4))}


@pytest.mark.parametrize("value", [3, 4, 5])
def test_a_copy_of_g_is_one_unstable_part(value):
    *edges, (hub, _) = unstable_edges(value, -1, count())
    hd = hd_at(edges, hub)
    assert (vector_of(hd), cells_of(hd), len(edges) + 1) == (None, [value], 3**value)


def test_one_copy_of_g_leaves_the_value_and_two_raise_it():
    """Each hung tree stands as its HD, which the two tests above have checked."""

    def value(*more):
        below = []
        for node in range(len(hung)):
            below = [merged([*below, *hung[node], *(hd for at, hd in more if at == node)])]
        return value_of(below[0])

    rng, hung, rounds = random.Random(4), [[] for _ in range(40)], 0
    a, b = 0, len(hung) - 1
    for k in range(5, 22, 2):
        hung[a] += [pack((k, k))] * 2
        hung[b] += [pack((k - 1, k - 1))] * 2
        a, b = a + 1, b - 1
        for j in range(k - 2, 2, -1):
            copy = pack(None, [j])
            assert (value(), value((a, copy)), value((b, copy))) == (k, k, k)
            assert value((a, copy), (b, copy)) == k + 1
            hung[rng.choice((a, b))].append(copy)
            rounds += 1
    assert rounds == (21 - 3) ** 2 / 4


def test_the_first_round_on_real_trees():
    fresh, edges = count(20), list(pairwise(range(20)))
    for top, value in [(0, 5), (0, 5), (19, 4), (19, 4)]:
        edges += tight_edges(value, top, fresh)
    at_a, at_b = unstable_edges(3, 1, fresh), unstable_edges(3, 18, fresh)
    assert [value_at(edges + more, 9) for more in ([], at_a, at_b, at_a + at_b)] == [5, 5, 5, 6]
