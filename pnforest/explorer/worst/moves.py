"""The random plans that a search starts from, and the small changes by which it climbs."""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import TypeVar

from pnforest.explorer.worst.plan import (
    TICK,
    Adversary,
    Edit,
    Goal,
    Key,
    Plan,
    random_delay,
    side_of,
    usual_side,
)
from pnforest.forest.generators import generate
from pnforest.forest.model import Edge, neighbour_lists

_Item = TypeVar("_Item")

_SHORT = 2.0**-12
_RECENT = 3


class _SteadyRandom(Random):
    """A generator that spends a float on each draw, so that a seed chooses alike at any size."""

    def random(self) -> float:
        return super().random()


class Moves:
    """A source of plans for one goal."""

    def __init__(self, goal: Goal, seed: str) -> None:
        self._goal, self._rng = goal, _SteadyRandom(seed)
        is_free, is_build = not goal.is_fixed, goal.workload == "build"
        # One addition at a time leaves little to the delays.
        self._weights: dict[Callable[[Plan, Adversary], Plan], float] = {
            self._move_subtree: 3 * is_free,
            self._move_name: 2 * is_free,
            self._cut_or_join: 0.5 * (is_free and not is_build),
            self._move_addition: 4 * is_build,
            self._turn_addition: 2 * is_build,
            self._change_edit: 3 * bool(goal.operations),
            self._change_delay: 1 if is_build else 5,
            self._change_many_delays: 0.3 if is_build else 1.5,
            self._flip_coin: 0,
        }

    def random(self, size: int) -> Plan:
        """A random tree, unless the forest is fixed, with random operations and coins."""
        goal, rng = self._goal, self._rng
        forest = (
            goal.base.forest if goal.is_fixed else generate("random", size, rng.getrandbits(32))
        )
        edges = [self._either_way(*edge) for edge in rng.sample(forest.edges, len(forest.edges))]
        if goal.operations and not goal.is_fixed:
            del edges[: goal.operations if goal.kinds == ["add"] else rng.randrange(2)]
        edits = [self._edit(size) for _ in range(goal.operations)]
        flips = ((n, n, toss) for n in range(size) for toss in (1, 2, 3) if rng.getrandbits(1))
        return Plan(range(size), edges, edits, (1.0, 1.0), {}, frozenset(flips))

    def changed(self, plan: Plan, run: Adversary) -> Plan:
        """A plan with one small change, or now and then a few. `run` tells what the plan used."""
        weights = self._weights | {self._flip_coin: 3 * bool(run.tosses)}
        while True:
            (move,) = self._rng.choices(list(weights), list(weights.values()))
            plan = move(plan, run)
            if self._rng.random() < 0.7:
                return plan

    # Growing

    def resized(self, plan: Plan, size: int, smaller: Sequence[Plan], recipe: int) -> Plan:
        """A plan grown or shrunk to a size. Now and then, two `smaller` ones are joined instead.

        The `recipe` seeds each step, so that a way of growing that has paid can be used again.
        """
        rng, by_size = self._rng, {len(each.order): each for each in smaller}
        rng.seed(f"join {recipe}")
        part = rng.choice((size // 2, rng.randrange(size)))
        if rng.random() < 0.15 and {part, size - part} <= by_size.keys():
            return self._joined(by_size[part], by_size[size - part])
        while len(plan.order) != size:
            rng.seed(recipe)
            is_small = len(plan.order) < size
            plan = self._grown(plan) if is_small else self._shrunk(plan, rng.choice(plan.order))
        return plan

    def _grown(self, plan: Plan) -> Plan:
        """A plan with one more node: alone, a leaf, a twin of a leaf, or a node inside an edge."""
        rng, new = self._rng, len(plan.order)
        old, edges, way = self._node(plan), list(plan.edges), rng.random()
        own = [index for index, edge in enumerate(edges) if old in edge]
        order = self._inserted(plan.order, new)
        if way < 0.5 or not own:
            # A node with no edge costs something only in the first computation.
            if way > 0.05 or self._goal.workload != "static":
                edges = self._inserted(edges, self._either_way(old, new))
            stage = rng.getrandbits(1) if self._goal.operations else 0
            links = [(new, new, 0), (old, new, stage), (new, old, stage)]
            keys = rng.sample(links, rng.choice((0, 0, 1, 1, 2, 3)))
            delays: dict[Key, float] = {key: self._delay(plan) for key in keys}
        else:
            index = rng.choice(own)
            twin = tuple(new if end == old else end for end in edges[index])
            position = rng.choice((index, index + 1, len(edges)))
            if way < 0.75:
                order = list(plan.order)
                order.insert(order.index(old) + rng.getrandbits(1), new)
                delays = self._with_id(plan.delays, old, new)
            else:
                edges[index] = self._either_way(old, new)
                delays = {}
            edges.insert(position, (twin[0], twin[1]))
        edits = plan.edits
        if edits and rng.random() < 0.5:  # The new node takes the old one's part in the operations.
            edits = plan.renamed(lambda node: new if node == old else node).edits
        return Plan(order, edges, edits, plan.usual_delays, {**plan.delays, **delays}, plan.flips)

    def _joined(self, one: Plan, other: Plan) -> Plan:
        """Two plans side by side, with an edge between them."""
        u, v, offset = self._node(one), self._node(other), len(one.order)
        other = other.renamed(lambda node: node + offset)
        edges = [*one.edges, *other.edges, self._either_way(u, v + offset)]
        order = [*one.order, *other.order]
        delays, flips = {**one.delays, **other.delays}, one.flips | other.flips
        return Plan(order, edges, one.edits, one.usual_delays, delays, flips)

    def _shrunk(self, plan: Plan, gone: int) -> Plan:
        """A plan with one node merged into a neighbour, or dropped if it has none."""
        others = [sum(edge) - gone for edge in plan.edges if gone in edge]
        heir = self._rng.choice(others or [node for node in plan.order if node != gone])
        plan = plan._replace(
            order=[node for node in plan.order if node != gone],
            edges=[edge for edge in plan.edges if {*edge} != {gone, heir}],
            delays={key: delay for key, delay in plan.delays.items() if gone not in key[:2]},
        )
        plan = plan.renamed(lambda node: heir if node == gone else node)
        return plan.renamed(lambda node: node - (node > gone))

    # Changing

    def _move_subtree(self, plan: Plan, _: Adversary) -> Plan:
        if not plan.edges:
            return plan
        edges, size = list(plan.edges), len(plan.order)
        ends = list(edges.pop(index := self._index(len(edges))))
        moved = self._rng.getrandbits(1)
        own_side = side_of(ends[1 - moved], neighbour_lists(size, edges))
        for _try in range(size):
            if (node := self._node(plan)) not in own_side and node != ends[moved]:
                ends[moved] = node
                break
        edges.insert(index, (ends[0], ends[1]))
        return plan._replace(edges=edges)

    def _cut_or_join(self, plan: Plan, _: Adversary) -> Plan:
        edges, size, u = list(plan.edges), len(plan.order), self._node(plan)
        if outside := sorted({*range(size)} - side_of(u, neighbour_lists(size, edges))):
            edges.append((u, self._rng.choice(outside)))
        elif edges:
            del edges[self._rng.randrange(len(edges))]
        return plan._replace(edges=edges)

    def _move_name(self, plan: Plan, _: Adversary) -> Plan:
        order = list(plan.order)
        order.remove(node := self._node(plan))
        return plan._replace(order=self._inserted(order, node))

    def _move_addition(self, plan: Plan, _: Adversary) -> Plan:
        if not (edges := list(plan.edges)):
            return plan
        edge = edges.pop(self._index(len(edges)))
        return plan._replace(edges=self._inserted(edges, self._either_way(*edge)))

    def _turn_addition(self, plan: Plan, _: Adversary) -> Plan:
        if edges := list(plan.edges):
            index = self._index(len(edges))
            edges[index] = edges[index][::-1]
        return plan._replace(edges=edges)

    def _change_edit(self, plan: Plan, _: Adversary) -> Plan:
        edits, rng = list(plan.edits), self._rng
        u, v, after = edits.pop(index := rng.randrange(len(edits)))
        node, later = self._node(plan), self._gap(len(plan.order))
        ways = [(node, node, after), (node, v, after), (u, node, after), (v, u, after)]
        ways += [(u, v, later)] * 2 * (self._goal.workload == "overlap")
        edit = Edit(*rng.choice([*ways, self._edit(len(plan.order))]))
        edits.insert(index if rng.random() < 0.8 else rng.randint(0, len(edits)), edit)
        return plan._replace(edits=edits)

    def _change_delay(self, plan: Plan, run: Adversary) -> Plan:
        """Change the delay of a wake, of a link in one direction, or of one message."""
        link, count = self._rng.choice(list(run.sent.items()))
        if count > 1 and self._rng.random() < 0.5:
            key: Key = (*link, self._rng.randint(1, count))
            return plan._replace(delays={**plan.delays, key: self._delay(plan)})
        others = {key: delay for key, delay in plan.delays.items() if key[:3] != link}
        return plan._replace(delays={**others, link: self._delay(plan)})

    def _change_many_delays(self, plan: Plan, run: Adversary) -> Plan:
        """Give one delay to all that a node sends or receives, to all of a stage, or both."""
        rng, node, delay = self._rng, self._node(plan), self._delay(plan)
        stage = rng.getrandbits(1) if self._goal.operations else 0
        if rng.random() < 0.5:
            usual, share = plan.usual_delays, rng.choice((0, 0, 0.5, 1))
            kept = {k: d for k, d in plan.delays.items() if k[2] != stage or rng.random() < share}
            plan = plan._replace(
                usual_delays=(usual[0], delay) if stage else (delay, usual[1]), delays=kept
            )
            if share or rng.random() < 0.3:
                return plan
            delay = _SHORT if delay > 0.5 else 1.0
        end = rng.getrandbits(1)
        links = [link for link in run.sent if (link[end], link[2]) == (node, stage)]
        kept = {key: each for key, each in plan.delays.items() if key[:3] not in links}
        return plan._replace(delays=kept | dict.fromkeys(links, delay))

    def _flip_coin(self, plan: Plan, run: Adversary) -> Plan:
        """Flip one toss, or give one side to all the tosses so far and each node's next."""
        rng = self._rng
        if rng.random() < 0.7:
            node, count = rng.choice(list(run.tosses.items()))
            return plan._replace(flips=plan.flips ^ {(node, node, 1 + self._index(count))})
        side = rng.getrandbits(1)
        tosses = {(n, n, toss + 1) for n, count in run.tosses.items() for toss in range(count + 1)}
        flipped = {toss for toss in tosses if usual_side(toss) != side}
        return plan._replace(flips=plan.flips - tosses | flipped)

    # Drawing. Costly runs tend to lie at extremes, so those come more often than by chance.

    def _node(self, plan: Plan) -> int:
        rng, size, way = self._rng, len(plan.order), self._rng.random()
        if way < 0.3:
            return max(size - 1 - rng.randrange(_RECENT), 0)
        if way < 0.6:
            degrees = list(map(len, neighbour_lists(size, plan.edges)))
            wanted = min(degrees) if way < 0.5 else max(degrees)
            return rng.choice([node for node in range(size) if degrees[node] == wanted])
        return rng.randrange(size)

    def _index(self, length: int) -> int:
        return self._rng.randrange(self._rng.choice((0, 0, max(length - _RECENT, 0))), length)

    def _inserted(self, items: Sequence[_Item], item: _Item) -> list[_Item]:
        last = len(items)
        position = self._rng.choice((last, last, 0, self._rng.randint(0, last)))
        return [*items[:position], item, *items[position:]]

    def _delay(self, plan: Plan) -> float:
        rng = self._rng
        other = rng.choice([*plan.usual_delays, *plan.delays.values()])
        near = min(max(other + rng.choice((-TICK, 0, TICK)), TICK), 1.0)
        return rng.choice((1.0, 1.0, _SHORT, _SHORT, near, random_delay(rng)))

    def _edit(self, size: int) -> Edit:
        u, v = self._rng.randrange(size), self._rng.randrange(size)
        return Edit(u, self._rng.choice((u, v, v)), self._gap(size))

    def _gap(self, size: int) -> float:
        return random_delay(self._rng) * self._rng.choice((0, 1, 1, 2, size))

    def _either_way(self, u: int, v: int) -> Edge:
        return (u, v) if self._rng.getrandbits(1) else (v, u)

    @staticmethod
    def _with_id(delays: Mapping[Key, float], old: int, new: int) -> dict[Key, float]:
        """The delays of one node, for another."""
        own = {key: delay for key, delay in delays.items() if old in key[:2]}
        return {(*(new if n == old else n for n in k[:2]), *k[2:]): d for k, d in own.items()}
