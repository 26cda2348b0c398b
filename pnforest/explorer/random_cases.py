"""The random cases of `check`: one generator, which now and then goes far in each direction."""

import sys
from contextlib import suppress
from random import Random

from attrs import evolve

from pnforest.algorithm.loading import open_settings
from pnforest.explorer.levels import LATE_NOTICE, Level
from pnforest.forest.generators import generate, numbered_forest
from pnforest.forest.model import Forest
from pnforest.hd.parameters import PARAMETERS, Parameter
from pnforest.hd.smallest import smallest_tree
from pnforest.scenario.choices import CHOICES
from pnforest.scenario.churn import with_churn
from pnforest.scenario.model import Operation, ResolvedScenario
from pnforest.support.errors import InputError

MOST_BRANCHES, LONGEST_PATH, MOST_LONE_NODES, LARGEST_VALUE = 300, 1_100, 5_000, 8

_LEAST_VALUE = 3
_MORE_VALUES = LARGEST_VALUE - _LEAST_VALUE
_LARGEST_PLAIN_TREE = 40
_OPERATIONS = 8
_OPERATIONS_PER_TIME = 0.2
_INVERSES = {"add": "delete", "delete": "add", "leave": "add"}


def random_case(level: Level, base: ResolvedScenario, seed: int) -> ResolvedScenario:
    """A random forest with a level's operations, and any settings that the protocol follows."""
    rng = Random(f"check {level.title} {seed}")
    # The first computation meets every value, however seldom chance would give the largest.
    least_value = _LEAST_VALUE + (seed if not level.kinds and seed <= _MORE_VALUES else 0)
    forest = _forest(PARAMETERS[base.parameter], _most_nodes(level, base), least_value, rng)
    settings = {key: rng.choice(CHOICES[key]) for key in open_settings(base)}
    protocol = evolve(base.protocol, **settings)  # type: ignore[arg-type]
    case = evolve(base, forest=forest, seed=seed, protocol=protocol)
    if not level.kinds:
        edits = rng.choice((0, 0, 1, 2, 4)) if least_value == _LEAST_VALUE else 0
        moved = with_churn(case, edits, kinds=("add", "delete"))
        return evolve(case, forest=moved.final_forest())
    if level.has_outages and rng.random() < 0.5:
        case = evolve(case, faults=LATE_NOTICE)
    if "add" in level.kinds and "delete" not in level.kinds:  # A tree has no room for an addition.
        case = evolve(case, forest=evolve(forest, edges=forest.edges[:-_OPERATIONS]))
    return _with_operations(case, level)


def _most_nodes(level: Level, base: ResolvedScenario) -> int:
    """The largest tree. A user's problem may take cubic time, and `always` takes it very often."""
    if not base.problem_class:
        return sys.maxsize
    return 40 if base.has_always and level.kinds else 80 if level.kinds or base.has_always else 300


def _forest(parameter: Parameter, most: int, least_value: int, rng: Random) -> Forest:
    """A tree, perhaps with a hub, a long path and lone nodes, which make the numbers large."""
    tree = _tree(parameter, most, least_value, rng)
    size, edges = len(tree), list(tree.edges)
    if rng.random() < 0.3:
        hub, length = rng.choice((0, rng.randrange(size))), rng.choice((1, 1, 1, 2))
        for _ in range(_amount(min(MOST_BRANCHES, (most - size) // length), rng)):
            edges += zip((hub, size), range(size, size + length), strict=False)
            size += length
    if rng.random() < 0.2:
        first, last = edges.pop(rng.randrange(len(edges)))
        path = range(size, size := size + _amount(min(LONGEST_PATH, max(most - size, 0)), rng))
        edges += zip((first, *path), (*path, last), strict=True)
    if rng.random() < 0.06:
        size += _amount(min(MOST_LONE_NODES, 4 * most), rng)
    numbers = rng.sample(range(size), size)
    if rng.random() < 0.2:
        numbers.sort(reverse=rng.random() < 0.5)
    return numbered_forest(size, [(numbers[u], numbers[v]) for u, v in edges])


def _tree(parameter: Parameter, most: int, least_value: int, rng: Random) -> Forest:
    """Mostly a smallest tree of some value, since almost any slip changes that value."""
    if rng.random() < 0.3 and least_value == _LEAST_VALUE:
        size = 1 + _amount(_LARGEST_PLAIN_TREE - 1, rng)
        return generate(rng.choice(("random", "caterpillar", "binary")), size, rng.getrandbits(32))
    value = least_value
    while value < LARGEST_VALUE and rng.random() < 0.36 and least_value == _LEAST_VALUE:
        value += 1
    while value > _LEAST_VALUE and parameter.smallest_size(value - parameter.offset) > most:
        value -= 1
    return smallest_tree(parameter, value)


def _amount(most: int, rng: Random) -> int:
    """A log-uniform number from 1 to `most`, which itself comes about one time in ten."""
    return min(int((2 * max(most, 0)) ** rng.random()), most)


def _with_operations(case: ResolvedScenario, level: Level) -> ResolvedScenario:
    rate = _OPERATIONS_PER_TIME if level.overlaps else None
    operations = []
    for count in range(_OPERATIONS, 0, -1):
        with suppress(InputError):  # The forest has no room for so many.
            operations = list(with_churn(case, count, rate, level.kinds).operations)
            break
    # Undoing the edits brings old links back, which churn alone hardly ever does.
    undoing = [
        Operation(_INVERSES[each.kind], edge, each.after)
        for each in reversed(operations)
        for edge in each.edges
    ]
    is_allowed = all(each.kind in level.kinds for each in undoing)
    return evolve(case, operations=operations + undoing if is_allowed else operations)
