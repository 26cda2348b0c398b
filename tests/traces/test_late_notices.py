"""Several notices about one link can be on their way at once. Each has its own cause."""

import pnforest
from tests.builders import ONE

LATE = {"kind": "constant", "value": 50}


def costs_of_a_relink(gap):
    """The messages, bits and steps of a deletion, and of the addition that undoes it."""
    ops = [{"delete": (0, 1)}, {"add": (0, 1), "after": gap}]
    rows = pnforest.costs([(0, 1)], ops=ops, delay=ONE, notice=LATE, by="operation").rows
    return [(row["messages"], row["bits"], row["steps"]) for row in rows[1:]]


def test_notices_that_wait_together_are_charged_in_the_order_of_their_operations():
    # With a gap of 10, both operations come before the first notice.
    deletion, addition = costs_of_a_relink(gap=10)
    assert deletion[0] == 0 < addition[0]
    assert [deletion, addition] == costs_of_a_relink(gap=1000)
