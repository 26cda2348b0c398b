"""The parts of a link on the faulty network: connections, their endpoints, and packets.

A link gets a new connection each time that it opens. Each endpoint gets a notice that it has
opened, and perhaps later one that it has closed, each at its own time. Between the two notices it
receives a prefix of what was sent to it.
"""

from collections import OrderedDict
from typing import Literal

from attrs import Factory, define, field

from pnforest.protocol.messages import Bits, Signal
from pnforest.protocol.resend import ResendingLink
from pnforest.sim.events import Event, PacketEvent


@define(eq=False)
class Packet:
    """One transmission on a wire: a message, a retransmission or an acknowledgement."""

    number: int
    """The packet's number in the run. Without a resending link it is its message's serial too."""
    to: "Endpoint"
    kind: Literal["data", "resend", "ack"]
    bits: Bits
    sent: float
    message: Event | None
    """The message inside, the first time that it is sent."""
    copies: int = 1

    def is_logged(self, what: PacketEvent) -> bool:
        """Whether logs and traces record this event. On a bare link they record only its faults."""
        return self.to.resender is not None or what in ("drop", "double")


@define(eq=False)
class Endpoint:
    """One node's end of one connection."""

    node: int
    peer: int
    connection: int
    opening: Signal | None
    """The opening notice, until it is heard. The first links are open from the start."""
    resender: ResendingLink | None
    remote: "Endpoint" = field(init=False, repr=False)
    is_cut: bool = False
    """Whether the connection has closed, even if this endpoint has not yet heard so."""
    is_shut: bool = False
    """Whether this endpoint has heard of the closing, or its node has crashed."""
    wire: OrderedDict[int, Packet] = Factory(OrderedDict)
    """The packets on their way here, by number. A plain dict would be slow to find the oldest."""
    undelivered: dict[int, Event] = Factory(dict)
    """The messages sent here and not yet handed to the node, by serial."""

    @property
    def next_notice(self) -> Signal | None:
        """The signal of the notice that this endpoint will hear next, if one is due."""
        return self.opening or (Signal.LINK_DELETED if self.is_cut else None)

    def queued_packets(self) -> list[Packet]:
        """The packets on the wire, the oldest first, with a doubled packet listed twice."""
        return [packet for packet in self.wire.values() for _ in range(packet.copies)]

    def packet_at(self, position: int) -> Packet:
        """The packet at a position of `queued_packets`, found without listing them all."""
        for packet in self.wire.values():
            position -= packet.copies
            if position < 0:
                return packet
        raise IndexError("the wire holds no such packet")

    def position_of(self, packet: Packet) -> int:
        """The first position of a packet in `queued_packets`."""
        position = 0
        for ahead in self.wire.values():
            if ahead is packet:
                break
            position += ahead.copies
        return position


def connect(
    u: int, v: int, number: int, *, resending: bool, is_new: bool
) -> tuple[Endpoint, Endpoint]:
    """The two endpoints of a new connection. `u` is the edge's first-named end."""
    openings = (Signal.LINK_ADDED_FIRST, Signal.LINK_ADDED_SECOND) if is_new else (None, None)
    first = Endpoint(u, v, number, openings[0], ResendingLink() if resending else None)
    second = Endpoint(v, u, number, openings[1], ResendingLink() if resending else None)
    first.remote, second.remote = second, first
    return first, second


class SchedulerHooks:
    """A listener for each event that becomes possible. Only a driver with a clock needs one."""

    def wake(self, node: int, now: float) -> None:
        """A new node is asleep."""

    def notice(self, end: Endpoint, now: float) -> None:
        """An endpoint has one more notice to hear."""

    def packet(self, packet: Packet) -> None:
        """A packet has been put on its wire."""

    def timer(self, end: Endpoint, wait: float, now: float) -> None:
        """An endpoint's timer starts, in place of any that was running."""
