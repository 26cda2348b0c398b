"""What a run gives back. The fields are the keys of the command's JSON."""

from collections.abc import Hashable

from attrs import Factory, frozen

from pnforest.hd.parameters import PARAMETERS
from pnforest.protocol.messages import KINDS
from pnforest.support.records import Record, hidden, optional
from pnforest.support.text import counted


@frozen(repr=False, kw_only=True)
class MessageCounts(Record):
    """The messages that were sent, in all and by kind."""

    total: int
    report: int | None = optional()
    handover: int | None = optional()
    request: int | None = optional()
    coin: int | None = optional()
    kinds: dict[str, int] | None = optional()
    """An actor's messages by kind, in place of the four counts of the built-in protocol."""
    lost: int
    """The part of the total that was never handed to a node."""

    def by_kind(self) -> dict[str, int]:
        """The count of each kind, for the built-in protocol and an actor alike."""
        return {kind: self[kind] for kind in KINDS} if self.kinds is None else self.kinds


@frozen(repr=False)
class BitCounts(Record):
    """The sizes of the messages that were sent."""

    total: int
    max: int
    """The largest message."""
    max_hd: int | None = optional()
    """The largest report or handover of the built-in protocol."""


@frozen(repr=False)
class PacketCounts(Record):
    """The packets that carried the messages, on links that can lose, copy or reorder them."""

    total: int
    """Packets sent, with those below. The network's own copies do not count."""
    resent: int
    acks: int
    dropped: int
    duplicated: int
    bits: int
    """In all the packets, with their headers."""


@frozen(repr=False)
class Component(Record):
    """One tree of the final forest."""

    root: str
    size: int
    value: int | None
    """None only under a user's problem, if no node of the tree has a value."""
    root_node: Hashable = hidden(Factory(lambda self: self.root, takes_self=True))
    """The root as the caller's own object, where `root` is its name."""


@frozen(repr=False)
class Phase(Record):
    """The part of a run from one quiet moment to the next."""

    ops: list[int]
    """The indexes of the operations begun in it."""
    value: int
    messages: MessageCounts
    bits: BitCounts
    steps: int
    depth: int
    time: float
    """Its length."""
    packets: PacketCounts | None = optional()


@frozen(repr=False)
class Result(Record):
    """A finished run."""

    parameter: str
    value: int
    """The largest value that a node holds for its tree."""
    nodes: int
    edges: int
    components: list[Component]
    messages: MessageCounts
    bits: BitCounts
    steps: int
    """Merges, over all the nodes."""
    depth: int
    """The longest chain of messages in which each was sent while handling the one before."""
    time: float
    """The final virtual time."""
    phases: list[Phase]
    failures: list[str]
    """The scenario's expectations that were not met."""
    crashed: list[str] | None = optional()
    """The nodes that are down at the end, if the scenario has a crash."""
    packets: PacketCounts | None = optional()
    live: bool | None = optional()
    """True for a run in real processes, which cannot be repeated."""
    spanning_tree: bool | None = optional()
    """True if the forest was taken from a graph that may have had cycles."""
    actor: str | None = optional()
    """The actor that the nodes ran, unless it was the built-in protocol."""
    problem: str | None = optional()
    """The user's problem that judged the run, if there was one."""
    unchecked_phases: int | None = optional()
    """How many phases of an actor's run, before the last, were not compared with the truth."""
    _node_values: dict[str, int] | None = hidden()
    """The value of each node that has one, if the problem does not ask for the parameter."""
    _skipped_always: bool = hidden(False)
    kills: int = hidden(0)
    """In a live run, how many times a process died."""

    def _headline(self) -> str:
        title = PARAMETERS[self.parameter].title + " of a spanning forest" * bool(
            self.spanning_tree
        )
        size = f"{counted(self.nodes, 'node')} in {counted(len(self.components), 'tree')}"
        claims = [f"The {title} is {self.value}."] if self._node_values is None else []
        if self.problem:
            is_whole = not (self._skipped_always or self.unchecked_phases)
            claims.append(f"The problem {self.problem} holds{'' if is_whole else ' at the end'}.")
        return " ".join([*claims, f"The forest has {size}."])
