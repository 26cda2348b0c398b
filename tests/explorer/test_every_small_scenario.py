"""The protocol, checked on every schedule of thousands of small scenarios."""

from random import Random

import pytest

from tests.builders import all_trees
from tests.explorer.small_worlds import (
    FORESTS_OF_THREE,
    every_sequence,
    explore_each,
    random_sequence,
    settings_in_turn,
)

pytestmark = pytest.mark.parametrize("updates", ["reroot", "early-stop"])


@pytest.mark.parametrize(("election", "samples"), [("id", 15), ("coin", 4)])
def test_every_tree_of_up_to_five_nodes_with_three_operations(updates, election, samples):
    rng, settings = Random(updates), settings_in_turn(updates=updates, election=election)
    for size, edges in all_trees(5):
        sequences = [random_sequence(size, edges, 3, updates, rng) for _ in range(samples)]
        assert len(explore_each(size, edges, sequences, settings)) == samples


@pytest.mark.parametrize("edges", FORESTS_OF_THREE)
@pytest.mark.parametrize(
    ("election", "length"), [("id", 3), pytest.param("id", 4, marks=pytest.mark.soak), ("coin", 2)]
)
def test_every_sequence_of_operations_on_three_nodes(updates, election, length, edges):
    sequences = every_sequence(3, edges, length, updates)
    settings = settings_in_turn(updates=updates, election=election)
    # Three changes of root and at least two changes of an edge are possible at each step.
    assert len(explore_each(3, edges, sequences, settings)) >= 5**length
