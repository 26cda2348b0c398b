"""Events, a node's reaction to one, and the hooks that let others watch a run."""

from collections.abc import Callable, Sequence
from types import MethodType
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from pnforest.algorithm.base import AnyNode
from pnforest.protocol.messages import Send, Signal, Stimulus
from pnforest.sim.result import Phase, Result
from pnforest.support.errors import LimitError

if TYPE_CHECKING:
    from pnforest.sim.endpoints import Endpoint, Packet
    from pnforest.sim.network import Network
    from pnforest.sim.wiring import Change


class Event(NamedTuple):
    """One thing for a node to handle. A message in flight is the event of its delivery."""

    time: float
    serial: int
    """Messages are numbered as they are sent, and that breaks ties in time."""
    node: int
    """The node that handles it: a message's receiver."""
    peer: int
    """A message's sender, or the far end of the link that a signal is about."""
    stimulus: Stimulus
    depth: int

    def at(self, time: float) -> "Event":
        """The same event at another time."""
        return new_event((time, *self[1:]))


new_event: Callable[[tuple[object, ...]], Event] = MethodType(tuple.__new__, Event)
"""An event from its fields in order. A run makes millions, and this is twice as quick."""

NO_SERIAL = -1
NO_NODE = -1

Reply: TypeAlias = Sequence[Send] | Exception
"""The messages that a node sends for an event, or the error that it raised."""


class Choice(NamedTuple):
    """Something that could happen next, for a driver that picks the order itself."""

    kind: Literal[
        "wake", "deliver", "op", "notice", "reroot", "arrive", "drop", "double", "timeout"
    ]
    node: int = 0
    peer: int = 0
    position: int = 0
    """The packet's position on the wire from the peer to the node. The oldest is at 0."""
    coins: tuple[int, ...] = ()
    """The outcomes of the first coins that the event tosses, if it tosses any."""

    @property
    def pair(self) -> tuple[int, int]:
        """The node and peer that it concerns: a node twice for a wake, and no node for `op`."""
        if self.kind == "op":
            return NO_NODE, NO_NODE
        return self.node, self.node if self.kind in ("wake", "reroot") else self.peer


PacketEvent: TypeAlias = Literal["transmit", "arrive", "drop", "double", "discard"]
"""What can happen to a packet. It is discarded if its connection ends before it arrives."""


def signal_event(time: float, node: int, peer: int, signal: Signal) -> Event:
    """The event in which a node handles a signal."""
    return new_event((time, NO_SERIAL, node, peer, signal, 0))


def react(node: AnyNode, event: Event) -> Reply:
    """A node's reply to an event. An error is returned, so that it is reported in event order."""
    try:
        return node.handle(event.stimulus, event.peer)
    except LimitError:
        raise
    except Exception as error:
        return error


class Observer:
    """A listener that is told of everything in a run, in order. Override what is of interest."""

    def on_start(self, network: "Network") -> None:
        """The network has been made, and no node has woken."""

    def on_operation(self, time: float, index: int) -> None:
        """An operation begins."""

    def on_rewire(self, change: "Change") -> None:
        """With faults: an operation, a kill or a revival changes these nodes and links."""

    def on_handled(self, event: Event, sent: Sequence[Event], reply: Reply) -> None:
        """A node has reacted to an event. The reply has its error or its tosses, if any."""

    def on_lost(self, time: float, message: Event) -> None:
        """A message will never be handed to its node."""

    def on_notice(self, event: Event, connection: int | None) -> None:
        """With faults: a node is about to handle a notice, or the signal to become the root."""

    def on_packet(self, time: float, what: PacketEvent, packet: "Packet") -> None:
        """Something happens to a packet. On bare links, each message is one packet."""

    def on_timeout(self, time: float, end: "Endpoint") -> None:
        """A resending link's timer ends."""

    def on_process_change(self, time: float, what: str, nodes: Sequence[int]) -> None:
        """In a live run: the process of these nodes dies (`kill`) or is back (`revive`)."""

    def on_quiet(self, time: float, index: int, phase: Phase) -> None:
        """A phase ends."""

    def on_event_end(self) -> None:
        """In a steered run: an event is over, with all that it caused at once."""

    def on_finish(self, result: Result) -> None:
        """The run ends, with the network quiet."""
