"""The inside of a connection: messages become packets, which arrive or meet with a fault."""

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator
from typing import Literal

from pnforest.protocol.messages import Bits
from pnforest.protocol.resend import ResendingLink
from pnforest.sim.endpoints import Endpoint, Packet, SchedulerHooks
from pnforest.sim.events import Choice, Event, PacketEvent
from pnforest.sim.network import Network
from pnforest.support.text import counted, quoted


class Transport:
    """The wires and timers of all the connections of a faulty network."""

    def __init__(
        self,
        network: Network,
        hooks: SchedulerHooks,
        lose: Callable[[Event], None],
        *,
        cuts_at_once: bool,
    ) -> None:
        scenario = network.scenario
        self.is_resending = scenario.link_mode == "resend"
        self.undelivered_count = 0
        self._network = network
        self._hooks = hooks
        self._lose = lose
        self._cuts_at_once = cuts_at_once
        self._has_packets = scenario.link_mode is not None
        self._possible_faults = scenario.packet_faults
        self._nonempty: dict[Endpoint, None] = {}
        self._timers: dict[Endpoint, tuple[int, int]] = {}
        self._released: deque[Bits] = deque()
        self._packets_sent = 0
        self._faults: Counter[str] = Counter()

    @property
    def is_idle(self) -> bool:
        """Whether no packet is on a wire, and no timer is running."""
        return not (self._nonempty or self._timers)

    def free_memory(self) -> None:
        """Shrink the tables of an idle transport, which would otherwise stay slow to walk."""
        self._nonempty.clear()
        self._timers.clear()

    def faults_so_far(self) -> str:
        """The run's packet faults in words: `2 packets were dropped and 1 overtook another`."""
        told: list[str] = []
        for fault, count in self._faults.items():
            verb = f"{'was' if count == 1 else 'were'} {fault}"
            subject = f"{count:,}" if told else counted(count, "packet")
            told.append(f"{subject} {'overtook another' if fault == 'early' else verb}")
        return " and ".join(told) or "no packet had met with a fault"

    # Choosing

    def arrivals(self, only: Endpoint | None = None) -> Iterator[Choice]:
        """The in-order arrivals that are possible now, one for each endpoint, or at `only`."""
        kind: Literal["arrive", "deliver"] = "arrive" if self.is_resending else "deliver"
        ends = _among(self._nonempty, only)
        return (Choice(kind, end.node, end.peer) for end in ends if not end.opening)

    def faults_and_timeouts(self, only: Endpoint | None = None) -> Iterator[Choice]:
        """The timeouts and packet faults that are possible now, at every endpoint or at `only`."""
        yield from (Choice("timeout", end.node, end.peer) for end in _among(self._timers, only))
        for arrival in self.arrivals(only) if self._possible_faults else ():
            if "loss" in self._possible_faults:
                yield arrival._replace(kind="drop")
            if "duplicate" in self._possible_faults:
                yield arrival._replace(kind="double")
        for end in _among(self._nonempty, only) if "reorder" in self._possible_faults else ():
            queue = [] if end.opening else end.queued_packets()
            for position in range(1, len(queue)):
                if queue[position] is not queue[position - 1]:
                    kind: Literal["arrive", "deliver"] = "arrive" if end.resender else "deliver"
                    yield Choice(kind, end.node, end.peer, position)

    def allows(self, kind: str, packet: Packet) -> bool:
        """Whether the scenario's faults let this kind of event happen to a packet now."""
        needs = {"drop": ["loss"], "double": ["duplicate"]}.get(kind, [])
        if next(iter(packet.to.wire)) != packet.number:
            needs.append("reorder")
        if kind == "double" and not (self.is_resending or self._network.scenario.sends_epsilon):
            return False
        return all(fault in self._possible_faults for fault in needs)

    def timer(self, end: Endpoint) -> tuple[int, int] | None:
        """The identity of an endpoint's running timer, or None."""
        return self._timers.get(end)

    def apply(self, choice: Choice, end: Endpoint) -> Event | None:
        """Carry out a choice at an endpoint. Return the delivery that it makes, if any."""
        if choice.kind == "timeout":
            self.time_out(end)
            return None
        if choice.kind == "deliver" and end.resender:
            return self._hand_over(end, self._released.popleft())
        return self.apply_to_packet(choice.kind, end.packet_at(choice.position))

    # The sending end

    def send(self, end: Endpoint, message: Event) -> None:
        """Send a node's message from an endpoint, through its resending link if it has one."""
        bits = str(message.stimulus)
        if self._reaches(end):
            end.remote.undelivered[message.serial] = message
            self.undelivered_count += 1
        else:
            self._lose(message)
        if end.resender:
            self._transmit(end, "data", end.resender.send(bits), message)
            self._mind_timer(end, end.resender)
        else:
            self._transmit(end, "data", bits, message)

    def time_out(self, end: Endpoint) -> None:
        """End an endpoint's timer, which retransmits its oldest unacknowledged message."""
        assert end.resender, "only a resending link has a timer"
        for observer in self._network.observers:
            observer.on_timeout(self._network.clock, end)
        self._transmit(end, "resend", end.resender.time_out(), None)
        self._mind_timer(end, end.resender)

    def _reaches(self, end: Endpoint) -> bool:
        return not (end.remote.is_shut or (end.is_cut and self._cuts_at_once))

    def _transmit(
        self,
        end: Endpoint,
        kind: Literal["data", "resend", "ack"],
        bits: Bits,
        message: Event | None,
    ) -> None:
        remote = end.remote
        packet = Packet(self._packets_sent, remote, kind, bits, self._network.clock, message)
        self._packets_sent += 1
        if self._has_packets:
            counts = self._network.counters.packets
            counts["total"] += 1
            counts["bits"] += len(bits)
            if kind != "data":
                counts["acks" if kind == "ack" else "resent"] += 1
        self._tell("transmit", packet)
        if self._reaches(end):
            remote.wire[packet.number] = packet
            self._nonempty[remote] = None
            self._hooks.packet(packet)
        else:
            self._tell("discard", packet)

    def _mind_timer(self, end: Endpoint, link: ResendingLink) -> None:
        """Start, restart or stop an endpoint's timer, as its resending link requires."""
        timer = link.timer
        if timer is None:
            self._timers.pop(end, None)
        elif timer != self._timers.get(end):
            self._timers[end] = timer
            first_wait = self._network.scenario.resend_after(end.node, end.peer)
            self._hooks.timer(end, link.wait * first_wait, self._network.clock)

    # The wire, and the receiving end

    def apply_to_packet(self, kind: str, packet: Packet) -> Event | None:
        """Drop a packet, double it or let it arrive. Return any delivery that this makes."""
        end = packet.to
        if kind == "double":
            packet.copies += 1
            self._count_fault("duplicated", "double", packet)
            return None
        if kind != "drop" and len(end.wire) > 1 and next(iter(end.wire)) != packet.number:
            self._faults["early"] += 1
        packet.copies -= 1
        if not packet.copies:
            del end.wire[packet.number]
            if not end.wire:
                del self._nonempty[end]
        if kind == "drop":
            self._count_fault("dropped", "drop", packet)
            if not (end.resender or packet.copies) and (
                message := self._settle(end, packet.number)
            ):
                self._lose(message)
            return None
        self._tell("arrive", packet)
        if end.resender:
            self._receive(end, end.resender, packet)
            return None
        assert packet.message, "without a resending link, each packet is a message"
        self._settle(end, packet.number)
        return packet.message.at(self._network.clock)

    def _receive(self, end: Endpoint, link: ResendingLink, packet: Packet) -> None:
        answer, released = link.receive(packet.bits)
        if answer is None:
            self._mind_timer(end, link)
        else:
            self._transmit(end, "ack", answer, None)
        for bits in released:
            self._released.append(bits)
            self._network.immediate.append(Choice("deliver", end.node, end.peer))

    def _hand_over(self, end: Endpoint, bits: Bits) -> Event:
        """The delivery of a message that a resending link has released, checked to be in order."""
        message = self._settle(end, next(iter(end.undelivered), -1))
        if message is None or message.stimulus != bits:
            node, peer = (
                quoted(self._network.scenario.forest.names[n]) for n in (end.node, end.peer)
            )
            raise self._network.failure(f"the link from {peer} gave {node} a message out of turn")
        return message.at(self._network.clock)

    def clear(self, end: Endpoint) -> None:
        """Discard all that is on its way to an endpoint that has shut, and stop its timer."""
        for packet in end.wire.values():
            self._tell("discard", packet)
        for message in end.undelivered.values():
            self._lose(message)
        self.undelivered_count -= len(end.undelivered)
        end.wire.clear()
        end.undelivered.clear()
        self._nonempty.pop(end, None)
        self._timers.pop(end, None)

    def _settle(self, end: Endpoint, serial: int) -> Event | None:
        """Take a message off an endpoint's undelivered ones, and return it if it was there."""
        message = end.undelivered.pop(serial, None)
        self.undelivered_count -= message is not None
        return message

    def _count_fault(self, count: str, what: PacketEvent, packet: Packet) -> None:
        self._faults[count] += 1
        self._network.counters.packets[count] += 1
        self._tell(what, packet)

    def _tell(self, what: PacketEvent, packet: Packet) -> None:
        for observer in self._network.observers if self._has_packets else ():
            observer.on_packet(self._network.clock, what, packet)


def _among(ends: Collection[Endpoint], only: Endpoint | None) -> Collection[Endpoint]:
    """All of `ends`, or just `only` if it is one of them."""
    return ends if only is None else [only] if only in ends else []
