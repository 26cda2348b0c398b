"""A scenario that is ready to run: checked, with its nodes numbered and its operations listed."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NewType, get_args

from attrs import evolve, field, frozen

from pnforest.forest.model import Edge, Forest
from pnforest.scenario.choices import (
    BUILT_IN,
    DEFAULT_HOOK_SECONDS,
    BundledActor,
    Election,
    Encoding,
    Links,
    PacketFault,
    Updates,
)
from pnforest.scenario.delays import Delay, Uniform, check_time
from pnforest.scenario.operations import OUTAGES
from pnforest.scenario.problem import Problem, problem_of
from pnforest.support.errors import InputError

Name = NewType("Name", str)
Pair = NewType("Pair", tuple[str, str])

_MOST_NAMES_DESCRIBED = 6


@frozen
class ProtocolSettings:
    """The `[protocol]` table: which algorithm the nodes run, and with what options."""

    election: Election = "id"
    encoding: Encoding = "fixed"
    updates: Updates = "reroot"
    links: Links | None = None
    resend_after: float | None = None
    actor: BundledActor = BUILT_IN

    def __attrs_post_init__(self) -> None:
        if self.resend_after is not None:
            check_time(self.resend_after, "resend_after")
            if self.resend_after == 0:
                raise InputError("must be above 0", key="resend_after")


@frozen
class Faults:
    """The faults of the `[network]` table: late notices, and what can happen to packets."""

    notice: Delay | None = None
    """How late each end hears that a link opened or closed."""
    loss: float = 0.0
    duplicate: float = 0.0
    reorder: bool = False

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.loss < 1:
            why = "; at 1 nothing would ever arrive" if self.loss == 1 else ""
            raise InputError(
                f"must be a chance from 0 to below 1, not {self.loss:g}{why}", key="loss"
            )
        if not 0 <= self.duplicate <= 1:
            raise InputError(
                f"must be a chance from 0 to 1, not {self.duplicate:g}", key="duplicate"
            )

    @property
    def of_packets(self) -> list[PacketFault]:
        """The packet faults that are turned on."""
        return [fault for fault in get_args(PacketFault) if getattr(self, fault)]


@frozen
class LinkDelay:
    """A delay for both directions of one link, or for all the links of one node."""

    delay: Delay
    link: Pair | None = None
    node: Name | None = None

    def __attrs_post_init__(self) -> None:
        if (self.link is None) == (self.node is None):
            raise InputError("give exactly one of link, node")

    @property
    def names(self) -> tuple[str, ...]:
        """The link's two ends, or the one node."""
        return self.link or (str(self.node),)


@frozen
class Expectation:
    """What a scenario says must hold at a quiet moment."""

    value: int | None = None
    root: int | None = None
    max_messages: int | None = None

    def renumbered(self, new: Mapping[int, int] | Sequence[int]) -> "Expectation":
        """A copy with each node's number replaced by `new[number]`."""
        return self if self.root is None else evolve(self, root=new[self.root])


@frozen
class Operation:
    """One change to the forest or its network, with its nodes numbered."""

    kind: str
    """A key of `OPERATIONS`."""
    nodes: tuple[int, ...]
    """The two ends of an `add` or a `delete`; one side of a `partition`; else one node or none."""
    after: float | None = None
    """The time from the start of the previous operation. None waits for a quiet network."""
    expect: Expectation | None = None
    left_behind: tuple[int, ...] = ()
    """The neighbours of a node that leaves. Validation fills this in."""

    def renumbered(self, new: Mapping[int, int] | Sequence[int]) -> "Operation":
        """A copy with each node's number replaced by `new[number]`."""
        return evolve(
            self,
            nodes=tuple(new[node] for node in self.nodes),
            left_behind=tuple(new[node] for node in self.left_behind),
            expect=self.expect and self.expect.renumbered(new),
        )

    @property
    def edges(self) -> list[Edge]:
        """The edges that it adds or deletes, in order."""
        if self.kind in OUTAGES:
            return []
        first, *others = self.nodes
        return [(first, other) for other in others or self.left_behind]


@frozen
class ResolvedScenario:
    """A scenario that has been checked, with its forest read and its operations listed."""

    forest: Forest
    """Every node that the scenario ever has, and the edges at the start."""
    title: str = ""
    description: str = ""
    parameter: str = "pn"
    seed: int = 0
    delay: Delay = Uniform()
    protocol: ProtocolSettings = ProtocolSettings()
    faults: Faults = Faults()
    operations: Sequence[Operation] = ()
    added_later: frozenset[int] = frozenset()
    """Nodes that do not exist until an `add` names them."""
    expect: Expectation | None = None
    spanning_tree: bool = False
    """Whether the forest was taken from a graph that may have had cycles."""
    open_ended: bool = False
    """Whether changes may come that it does not list, as in a live run or one steered by hand."""
    link_delays: tuple[LinkDelay, ...] = ()
    actor_class: type | None = None
    """The caller's own subclass of `Actor`, which takes the place of `protocol.actor`."""
    problem: type[Problem] | None = None
    """The problem that the caller gave, which takes the place of the actor's own."""
    max_events: int | None = field(default=None, eq=False)
    max_hook_seconds: float = field(default=DEFAULT_HOOK_SECONDS, eq=False)

    @property
    def problem_class(self) -> type[Problem] | None:
        """The user's problem that judges the run, if there is one."""
        return problem_of(self.actor_class, self.problem)

    @property
    def problem_name(self) -> str | None:
        return kind.__name__ if (kind := self.problem_class) else None

    @property
    def asks_for_parameter(self) -> bool:
        """Whether a quiet network must give the parameter, as it must by default."""
        return (self.problem_class or Problem).when_quiet is Problem.when_quiet

    @property
    def has_always(self) -> bool:
        """Whether the problem checks something after each event."""
        return (self.problem_class or Problem).always is not Problem.always

    @property
    def ignores_expected_values(self) -> bool:
        """Whether `expect.value` and `expect.root` answer another question than the nodes do."""
        return bool(self.actor_name) and not self.asks_for_parameter

    @property
    def own_classes(self) -> list[type]:
        """The classes that the caller gave. An actor's own problem counts as part of it."""
        given = self.actor_class, self.problem and self.problem_class
        return [kind for kind in given if kind]

    @property
    def own_names(self) -> str:
        """The names of `own_classes`, for a message."""
        return " or ".join(each.__name__ for each in self.own_classes) or "the protocol"

    @property
    def actor_name(self) -> str | None:
        """The name of the actor that the nodes run, or None for the built-in protocol."""
        if self.actor_class:
            return self.actor_class.__name__
        return None if self.protocol.actor == BUILT_IN else self.protocol.actor

    def delay_between(self, u: int, v: int) -> Delay:
        """The delay of the link u–v. With u == v it is the default delay, by which nodes wake."""
        if u == v or not self.link_delays:
            return self.delay
        entries, u, v = self._link_delay_entries, min(u, v), max(u, v)
        last = max(entries.get((u, v), -1), entries.get((u,), -1), entries.get((v,), -1))
        return self.delay if last < 0 else self.link_delays[last].delay

    @cached_property
    def _link_delay_entries(self) -> dict[tuple[int, ...], int]:
        """For each node or sorted pair of nodes, the last entry of `link_delays` that names it."""
        numbers = {name: node for node, name in enumerate(self.forest.names)}
        return {
            tuple(sorted(numbers.get(name, -1) for name in entry.names)): index
            for index, entry in enumerate(self.link_delays)
        }

    def all_delays(self) -> list[Delay]:
        """Every distribution that a message's delay may come from."""
        return [self.delay, *(entry.delay for entry in self.link_delays)]

    def possible_link_delays(self) -> list[bool]:
        """For each entry of `link_delays`, whether its node or link ever exists."""
        names = self.forest.names
        added = (edge for each in self.operations if each.kind == "add" for edge in each.edges)
        known = {frozenset((names[u], names[v])) for u, v in (*self.forest.edges, *added)}
        present = set(names)
        return [
            frozenset(entry.link) in known if entry.link else entry.node in present
            for entry in self.link_delays
        ]

    @property
    def link_mode(self) -> Links | None:
        """The kind of link that carries packets, or None if the network has no packets."""
        return self.protocol.links or ("resend" if self.faults.of_packets else None)

    @property
    def packet_faults(self) -> list[PacketFault]:
        """The packet faults that a chosen schedule may hold. With only `links` set, all of them."""
        return self.faults.of_packets or (list(get_args(PacketFault)) if self.link_mode else [])

    def resend_after(self, u: int, v: int) -> float:
        """A link's first wait before a resend. By default it outlasts nearly every round trip."""
        return self.protocol.resend_after or 3 * self.delay_between(u, v).high_end or 1.0

    @property
    def has_faults(self) -> bool:
        """Whether the scenario needs the faulty network."""
        if self.open_ended or self.link_mode or self.faults.notice:
            return True
        return not OUTAGES.isdisjoint(operation.kind for operation in self.operations)

    @property
    def sends_epsilon(self) -> bool:
        """Whether each HD ends in the bit that tells a handover from a report."""
        # A doubled report looks like a change, and so moves the root.
        looks_changed = self.link_mode == "bare" and self.faults.duplicate > 0
        return self.open_ended or looks_changed or bool(self.operations)

    def for_choosing(self) -> "ResolvedScenario":
        """The scenario for a driver that picks its own packet faults, which may move the root."""
        doubles = self.link_mode == "bare" and "duplicate" in self.packet_faults
        return evolve(self, open_ended=True) if doubles and not self.sends_epsilon else self

    def ground_truth(self, operation_count: int) -> "GroundTruth":
        """The true forest once this many operations have begun."""
        truth = GroundTruth(self)
        for operation in self.operations[:operation_count]:
            truth.apply(operation)
        return truth

    def state_after(self, operation_count: int) -> tuple[Forest, frozenset[int]]:
        """The `GroundTruth.state` once this many operations have begun."""
        return self.ground_truth(operation_count).state()

    def final_forest(self) -> Forest:
        """The forest of the live nodes and open links at the end of the scenario."""
        if not self.operations:
            return self.forest
        forest, down = self.state_after(len(self.operations))
        live = [node for node in range(len(forest)) if node not in down]
        new = {old: position for position, old in enumerate(live)}
        return Forest([forest.names[n] for n in live], [(new[u], new[v]) for u, v in forest.edges])

    def describe(self, operation: Operation) -> str:
        """An operation in a few words, such as `add a b`."""
        names = [self.forest.names[node] for node in operation.nodes[:_MOST_NAMES_DESCRIBED]]
        if more := len(operation.nodes) - len(names):
            names.append(f"and {more:,} more")
        return " ".join([operation.kind, *names])


class GroundTruth:
    """The true forest at one moment, which no node can see. `apply` moves it on.

    An edge's link is *open* while both its ends are up and no partition separates them.
    """

    def __init__(self, scenario: ResolvedScenario) -> None:
        self.names = scenario.forest.names
        self.edges = {frozenset(edge): edge for edge in scenario.forest.edges}
        """Every edge, open or not, with its first-named end first."""
        self.absent = set(scenario.added_later)
        self.crashed: set[int] = set()
        self.killed: set[int] = set()
        """The nodes that are down because their process has died, whatever the scenario says."""
        self.sides: dict[int, int] = {}
        """The side of each node that a partition lists. Links between sides are closed."""
        self._sides_made = 0

    def apply(self, operation: Operation) -> None:
        kind, nodes = operation.kind, operation.nodes
        if kind == "add":
            self.absent.difference_update(nodes)
            self.edges[frozenset(nodes)] = (nodes[0], nodes[1])
        elif kind == "crash":
            self.crashed.update(nodes)
        elif kind == "restart":
            self.crashed.difference_update(nodes)
        elif kind == "partition":
            self._split(nodes)
        elif kind == "heal":
            self.sides.clear()
        else:
            for link in operation.edges:
                del self.edges[frozenset(link)]

    def _split(self, nodes: Sequence[int]) -> None:
        """Give the listed nodes new sides, apart from the rest but keeping earlier partitions."""
        new_sides: dict[int | None, int] = {}
        for node in nodes:
            old = self.sides.get(node)
            self.sides[node] = new_sides.setdefault(old, self._sides_made + len(new_sides))
        self._sides_made += len(new_sides)

    def is_up(self, node: int) -> bool:
        """Whether a node exists and is running."""
        return not (node in self.absent or node in self.crashed or node in self.killed)

    def is_open(self, u: int, v: int) -> bool:
        joined = frozenset((u, v)) in self.edges and self.sides.get(u) == self.sides.get(v)
        return joined and self.is_up(u) and self.is_up(v)

    def state(self) -> tuple[Forest, frozenset[int]]:
        """The forest of open links, and the nodes that are down or still to come."""
        edges = list(self.edges.values())
        if self.crashed or self.killed or self.sides:
            edges = [edge for edge in edges if self.is_open(*edge)]
        return Forest(self.names, edges), frozenset(self.absent | self.crashed | self.killed)
