"""A plan: all that the adversary chooses of one run, and the run that comes of it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple, TypeAlias

from attrs import evolve, frozen

from pnforest.explorer.worst.bound import ClaimedBound
from pnforest.forest.generators import numbered_forest
from pnforest.forest.model import Edge, Forest, path_between
from pnforest.scenario.model import Operation, ResolvedScenario
from pnforest.scenario.problem import Problem
from pnforest.sim.events import Observer
from pnforest.sim.randomness import Randomness
from pnforest.sim.result import Result
from pnforest.sim.simulate import RunOptions, simulate
from pnforest.traces.writer import writing_trace

WORKLOADS = ("static", "build", "operations", "overlap")
COUNTS = ("messages", "bits", "steps", "time")
EDITS = ("add", "delete", "reroot")

TICK = 2.0**-20
"""Every delay is a multiple of this, so that times add up with no rounding."""

Key: TypeAlias = tuple[int, ...]
"""What a delay is for: a sender, a receiver and a stage, and perhaps the count of one message.

For a wake, the sender is the receiver. The *stage* is 0 in the first computation, and 1 after it.
"""


class Edit(NamedTuple):
    """An operation, by two nodes. Any two give a valid one, so a plan is valid however it changes.

    One node twice is a change of root. Nodes of two trees are joined. Nodes of one tree are parted,
    by deleting the first edge between them.
    """

    u: int
    v: int
    after: float


class Plan(NamedTuple):
    """One run. Its nodes have ids, which stay the same when the order of their names changes."""

    order: Sequence[int]
    """The ids, in the order of the nodes' names."""
    edges: Sequence[Edge]
    edits: Sequence[Edit]
    usual_delays: tuple[float, float]
    """For each stage, the delay of all that `delays` does not list."""
    delays: Mapping[Key, float]
    flips: frozenset[Key]
    """The tosses, each by node, node and count, that fall the other way."""

    def renamed(self, new: Callable[[int], int]) -> "Plan":
        """The same plan with other ids."""

        def key_of(key: Key) -> Key:
            return new(key[0]), new(key[1]), *key[2:]

        return Plan(
            list(map(new, self.order)),
            [(new(u), new(v)) for u, v in self.edges],
            [Edit(new(u), new(v), after) for u, v, after in self.edits],
            self.usual_delays,
            {key_of(key): delay for key, delay in self.delays.items()},
            frozenset(map(key_of, self.flips)),
        )


class Adversary(Randomness, Observer):
    """The delays and coins of a plan. With `rng`, it draws each delay, and notes it in `drawn`."""

    def __init__(self, plan: Plan, rng: Random | None = None) -> None:
        self._plan, self._ids, self._draws = plan, plan.order, rng
        self.least_delay = 0 if rng else min([*plan.usual_delays, *plan.delays.values()])
        self.drawn: dict[Key, float] = {}
        self._stage = 0
        self.sent: dict[Key, int] = {}
        """How many delays each link has had, and each node's wake."""
        self.tosses: Counter[int] = Counter()

    def delay(self, sender: int, receiver: int) -> float:
        link = self._ids[sender], self._ids[receiver], self._stage
        count = self.sent[link] = self.sent.get(link, 0) + 1
        if self._draws:
            key = link if count == 1 else (*link, count)
            return self.drawn.setdefault(key, random_delay(self._draws))
        delays = self._plan.delays
        return (
            delays.get((*link, count)) or delays.get(link) or self._plan.usual_delays[self._stage]
        )

    def on_operation(self, time: float, index: int) -> None:
        self._stage = 1

    def toss(self, node: int) -> int:
        self.tosses[node := self._ids[node]] += 1
        key = node, node, self.tosses[node]
        return usual_side(key) ^ (key in self._plan.flips)


def usual_side(toss: Key) -> int:
    """How a coin falls unless a plan flips it. No rule such as "always 0" would end every tie."""
    return Random(f"coin {toss}").getrandbits(1)


def random_delay(rng: Random) -> float:
    """A uniform delay, above 0 and at most 1."""
    return (1 + rng.getrandbits(20)) * TICK


@frozen
class Goal:
    """What a search maximises, and over which runs."""

    base: ResolvedScenario
    """The protocol, with the forest if that is fixed."""
    is_fixed: bool
    workload: str
    operations: int
    count: str
    bound: ClaimedBound | None

    @property
    def kinds(self) -> list[str]:
        """The kinds of operation that the problem allows."""
        allowed = (self.base.problem_class or Problem).operations
        return [kind for kind in EDITS if allowed is None or kind in allowed]

    def scenario(self, plan: Plan) -> ResolvedScenario:
        number = dict(zip(plan.order, range(len(plan.order)), strict=True))
        edges = [(number[u], number[v]) for u, v in plan.edges]
        forest = self.base.forest if self.is_fixed else numbered_forest(len(number), [])
        if self.workload == "build":
            edges, operations = [], [Operation("add", edge) for edge in edges]
        else:
            edits = [Edit(number[u], number[v], after) for u, v, after in plan.edits]
            operations = list(self._operations(Forest(forest.names, edges), edits)) if edits else []
        return evolve(self.base, forest=Forest(forest.names, edges), operations=operations)

    def _operations(self, forest: Forest, edits: Sequence[Edit]) -> Iterator[Operation]:
        """The edits as operations. Where the problem forbids one's kind, another kind stands in."""
        neighbours = list(map(set, forest.neighbours()))
        for index, (u, v, after) in enumerate(edits):
            tree = side_of(u, neighbours)
            others = {
                "add": [v] if v not in tree else sorted({*range(len(forest))} - tree),
                "delete": path_between(neighbours, u, v)[1:]
                if v in tree - {u}
                else sorted(neighbours[u]),
                "reroot": [u],
            }
            meant = "reroot" if u == v else "delete" if v in tree else "add"
            for kind in [each for each in sorted(self.kinds, key=meant.__ne__) if others[each]][:1]:
                ends = (u,) if kind == "reroot" else (u, other := others[kind][0])
                yield Operation(kind, ends, after if index and self.workload == "overlap" else None)
                if kind != "reroot":
                    neighbours[u] ^= {other}
                    neighbours[other] ^= {u}

    def cost(self, result: Result) -> float:
        """The count, over the phases that the workload counts."""
        phases = result.phases[self.workload in ("operations", "overlap") :]
        counts = (phase[self.count] for phase in phases)
        return sum(getattr(count, "total", count) for count in counts)

    def run(
        self,
        scenario: ResolvedScenario,
        adversary: Adversary,
        check: bool,
        observers: Sequence[Observer] = (),
    ) -> Result:
        watching = [*observers, adversary] if self.operations else observers
        return simulate(scenario, RunOptions(check, observers=watching, randomness=adversary))

    def rerun(self, plan: Plan, trace: Path | None) -> Result:
        """A plan's run, with every check."""
        scenario = self.scenario(plan)
        with writing_trace(trace, scenario, True, "varied") as observers:
            return self.run(scenario, Adversary(plan), True, observers)


def side_of(start: int, neighbours: Sequence[Iterable[int]]) -> set[int]:
    """The nodes of a node's tree."""
    reached, seen = [start], {start}
    for node in reached:
        reached += (others := [other for other in neighbours[node] if other not in seen])
        seen.update(others)
    return seen
