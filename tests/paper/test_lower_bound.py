"""The order of docs/lower-bound.md, played with the real merge."""

import random
from collections import Counter
from itertools import combinations

import pytest

from pnforest.hd.decomposition import pack, value_of
from tests.paper.gadgets import Gadget, play

# By depth: the top's value K, and the hits M(d − 1) that fail one of its children.
EXPECTED = {2: (9, 2), 3: (16, 5), 4: (27, 14)}


def fewest_loud(top, leaves):
    """The silent leaves of a protocol that stops watching each of these in turn, if it may."""
    silent = set()
    for leaf in leaves:
        if not top.has_failed(silent | {leaf}):
            silent.add(leaf)
    return silent


RULES = {
    "all loud": lambda top, rng: set(),
    "watches the left": lambda top, rng: fewest_loud(top, top.leaves[::-1]),
    "watches the right": lambda top, rng: fewest_loud(top, top.leaves),
    "watches at random": lambda top, rng: fewest_loud(top, rng.sample(top.leaves, len(top.leaves))),
    "watches the weakest": lambda top, rng: fewest_loud(top, strongest_first(top)),
    "watches the strongest": lambda top, rng: fewest_loud(top, strongest_first(top)[::-1]),
}


def strongest_first(gadget):
    children = sorted(gadget.children, key=lambda child: -child.life)
    return [leaf for child in children for leaf in strongest_first(child)] or [gadget]


def check_lemma(gadget):
    high = gadget.failed_value
    if gadget.has_failed():
        rests = [((high, high), [])]
    elif gadget.children:
        rests = [((high - 1, high - 1), []), (None, [high - 1])]
    else:
        rests = [((2, 2), [])]
    allowed = [pack(vector, [*cells, *gadget.stamp_cells()]) for vector, cells in rests]
    assert gadget.hd() in allowed, "the lemma fails"
    for child in gadget.children:
        check_lemma(child)


def check_moves(top, value, rng):
    """One move keeps the value, and a set of moves raises it exactly when it fails the top."""
    leaves = top.leaves
    assert {value_of(top.hd({leaf})) for leaf in leaves} == {value_of(top.hd())} == {value}
    if len(leaves) <= 8:
        sets = [each for size in range(len(leaves) + 1) for each in combinations(leaves, size)]
    else:
        sets = [leaves, *(rng.sample(leaves, rng.randrange(len(leaves))) for _ in range(20))]
    outcomes = {(top.has_failed(moved), value_of(top.hd(moved))) for moved in sets}
    assert outcomes == {(False, value), (True, value + 1)}


def check_order(kind, depth, rule):
    value, needed = EXPECTED[depth]
    top, hits, rng = kind(depth, depth), Counter(), random.Random(depth)
    check_lemma(top)
    check_moves(top, value, rng)
    for child in play(top, lambda top: RULES[rule](top, rng)):
        check_lemma(top)
        if child:
            hits[child] += 1
        else:
            assert not any(leaf.has_failed() for leaf in top.leaves)
            assert [each.life + hits[each] for each in top.children] == [needed] * 2
            check_moves(top, value, rng)
    assert [hits[child] for child in top.children if child.has_failed()] == [needed]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("depth", EXPECTED)
def test_whichever_leaves_are_loud_the_order_makes_all_its_hits(depth, rule):
    check_order(Gadget, depth, rule)


class ForgetsTheInnerRegisters(Gadget):
    """A planted slip: a reset leaves the registers b as they are."""

    def advance(self):
        for register in self.a:
            register.advance()


@pytest.mark.parametrize("rule", RULES)
def test_a_reset_that_forgets_two_registers_passes_at_depth_2_but_not_at_3(rule):
    check_order(ForgetsTheInnerRegisters, 2, rule)
    with pytest.raises(AssertionError, match=r"the lemma fails|holds that value|\(False, 17\)"):
        check_order(ForgetsTheInnerRegisters, 3, rule)
