"""An observer that gathers what a network does into one `RunEvent` for each event."""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import evolve

from pnforest.algorithm.base import tosses_of
from pnforest.protocol.messages import Signal
from pnforest.protocol.resend import read_packet
from pnforest.sim.endpoints import Endpoint, Packet
from pnforest.sim.events import Event, Observer, PacketEvent, Reply
from pnforest.sim.network import Network
from pnforest.sim.result import Phase
from pnforest.sim.wiring import Change
from pnforest.traces.events import Envelope, Fate, PacketCopy, Reason, RunEvent, Tosses

_MESSAGE_COUNTS = ("lost", "bits", "steps", "inFlight")
_PACKET_COUNTS = ("packets", "resent", "acks", "dropped", "duplicated", "packetBits")


class EventTracker(Observer):
    """Tracks messages, packets and counts through a run. Call `take` after every event.

    It joins the observers of a network that has not begun, whose nodes must react one by one.
    """

    def __init__(self, network: Network) -> None:
        network.observers.append(self)
        self.network = network
        self.last_quiet_value: int | None = None
        self.kinds = Counter(dict.fromkeys(network.algorithm.kinds, 0))
        """The messages sent so far by kind. An actor's kinds join as they first occur."""
        self._other_names = _MESSAGE_COUNTS + _PACKET_COUNTS * bool(network.scenario.link_mode)
        self._counts: Counter[str] = Counter()
        self._events = 0
        self._event: RunEvent | None = None
        self._envelopes: dict[int, Envelope] = {}
        self._sending: dict[int, Envelope] = {}
        """The messages of the present event, by id."""
        self._copies: dict[int, list[PacketCopy]] = {}
        self._copies_made = 0
        self._numbered: dict[tuple[int, int, int], Envelope] = {}
        """By sender, receiver and the number in the header: what a resend would carry."""
        self._before: dict[int, tuple[int, object]] = {}
        """Each node's steps, and its checkpoint, as its last event left them."""

    def take(self) -> RunEvent | None:
        """The event that has just ended, if anything has happened since the last call."""
        event, self._event, self._sending = self._event, None, {}
        return event

    def in_flight(self) -> Iterator[Envelope | PacketCopy]:
        """The messages and packets on their way."""
        yield from self._envelopes.values()
        for copies in self._copies.values():
            yield from copies

    @property
    def count_names(self) -> list[str]:
        """What `counts` counts. The kinds of message come last, since more may join."""
        return [*self._other_names, *self.kinds]

    def counts(self) -> list[int]:
        """The counts so far, in the order of `count_names`."""
        self._counts["inFlight"] = len(self._envelopes)
        return [*(self._counts[name] for name in self._other_names), *self.kinds.values()]

    def _begin(self, time: float, kind: str, *nodes: int) -> RunEvent:
        self._events += 1
        self._event = RunEvent(time, kind, list(nodes), self._number(time))
        return self._event

    def _number(self, time: float) -> int:
        """The number of the event that is beginning."""
        return self._events

    @property
    def _now(self) -> RunEvent:
        assert self._event, "no event has begun"
        return self._event

    # Events from outside the nodes

    def on_operation(self, time: float, index: int) -> None:
        operation = self.network.scenario.operations[index]
        event = self._begin(time, "op", *operation.nodes)
        event.operation, event.index = operation, index

    def on_process_change(self, time: float, what: str, nodes: Sequence[int]) -> None:
        self._begin(time, what, *nodes)

    def on_rewire(self, change: Change) -> None:
        event = self._now
        event.rewired = change
        if event.operation and event.operation.kind == "heal":
            event.nodes = list(dict.fromkeys(end for link in change.opened for end in link))

    def on_notice(self, event: Event, connection: int | None) -> None:
        time, _, node, peer, signal, _ = event
        notice = self._begin(time, "notice", node)
        notice.news = "reroot"
        if connection is not None:
            notice.peer, notice.news = peer, "closed" if signal is Signal.LINK_DELETED else "opened"

    def on_timeout(self, time: float, end: Endpoint) -> None:
        self._begin(time, "timeout", end.node).peer = end.peer

    def on_quiet(self, time: float, index: int, phase: Phase) -> None:
        self.last_quiet_value = phase.value
        self._numbered.clear()
        if self._event:
            self._event.phase, self._event.quiet_value = index, phase.value
            self._event.has_value = bool(self.network.counters.root_values)

    # Messages

    def on_handled(self, event: Event, sent: Sequence[Event], reply: Reply) -> None:
        time, serial, node, _, stimulus, _ = event
        if isinstance(stimulus, str):
            # On a bare link, the arrival of its packet has begun the event.
            delivery = self._event or self._begin(time, "deliver", node)
            first_time = self._envelopes.pop(serial, None)
            delivery.is_repeat = first_time is None
            delivery.delivered = delivery.copy.envelope if delivery.copy else first_time
        elif stimulus is Signal.WAKE:
            self._begin(time, "wake", node)
        elif node not in self._now.nodes[:2]:
            self._now.nodes.append(node)  # A neighbour of a node that leaves.
        if coins := tosses_of(reply):
            self._now.effects.append(("toss", Tosses(node, coins)))
        for message in sent:
            self._post(message)
        self._explain(event, reply)

    def on_lost(self, time: float, message: Event) -> None:
        self._now.effects.append(("lose", self._envelopes.pop(message.serial)))
        self._counts["lost"] += 1

    def _post(self, message: Event) -> None:
        _, serial, receiver, sender, stimulus, _ = message
        event, bits = self._now, str(stimulus)
        view = self.network.algorithm.read(bits)
        cause = event.delivered.id if event.delivered else None
        envelope = Envelope(serial, sender, receiver, bits, view, event.number, event.time, cause)
        self._envelopes[serial] = self._sending[serial] = envelope
        event.effects.append(("send", envelope))
        self.kinds[view.kind] += 1
        self._counts["bits"] += len(bits)

    def _explain(self, event: Event, reply: Reply) -> None:
        name, peer, stimulus = event.node, event.peer, event.stimulus
        algorithm, node = self.network.algorithm, self.network.nodes[name]
        steps, before = self._before.get(name, (0, None))
        self._counts["steps"] += node.steps - steps
        self._before[name] = node.steps, algorithm.checkpoint(node)
        if not isinstance(reply, Exception):
            reasons = algorithm.reasons(node, before, stimulus, peer, reply)
            self._now.reasons += [Reason(name, text) for text in reasons]

    # Packets

    def on_packet(self, time: float, what: PacketEvent, packet: Packet) -> None:
        end = packet.to
        if what == "transmit":
            self._transmit(packet)
        elif what == "discard":
            self._now.effects.append(("discard", self._copies[packet.number][0]))
            while packet.number in self._copies:
                self._land(packet, "discarded")
        elif what == "arrive":
            event = self._begin(time, "arrive" if end.resender else "deliver", end.node)
            event.copy = self._land(packet, "arrived")
            if end.resender and packet.kind != "ack":
                event.reasons += _unused(read_packet(packet.bits).number, end)
        elif what == "drop":
            event = self._begin(time, what, end.peer, end.node)
            event.copy = self._land(packet, "dropped")
            self._counts["dropped"] += 1
        else:
            copy = self._begin(time, what, end.peer, end.node).copy = self._copies[packet.number][0]
            self._launch(evolve(copy, is_copy=True))
            self._counts["duplicated"] += 1

    def _transmit(self, packet: Packet) -> None:
        event, ends = self._now, (packet.to.peer, packet.to.node)
        number = read_packet(packet.bits).number if packet.to.resender else None
        envelope = self._sending[packet.message.serial] if packet.message else None
        if number is not None and envelope:
            self._numbered[*ends, number] = envelope
        elif number is not None and packet.kind == "resend":
            envelope = self._numbered[*ends, number]
        copy = self._launch(
            PacketCopy(
                0,
                packet.number,
                packet.kind,
                *ends,
                packet.bits,
                envelope,
                number,
                event.number,
                event.time,
            )
        )
        event.effects.append(("transmit", copy))
        self._counts.update(packets=1, packetBits=len(packet.bits))
        self._counts.update(acks=packet.kind == "ack", resent=packet.kind == "resend")

    def _launch(self, copy: PacketCopy) -> PacketCopy:
        copy = evolve(copy, id=self._copies_made)
        self._copies_made += 1
        self._copies.setdefault(copy.packet, []).append(copy)
        self._now.launched.append(copy)
        return copy

    def _land(self, packet: Packet, fate: Fate) -> PacketCopy:
        copies = self._copies[packet.number]
        copy = copies.pop(0)
        if not copies:
            del self._copies[packet.number]
        self._now.landed.append((copy, fate))
        return copy


def _unused(number: int, end: Endpoint) -> Iterator[Reason]:
    """Why a data packet that is about to arrive will give its node nothing, if it will not."""
    assert end.resender
    if number < (expected := end.resender.expected):
        yield Reason(
            end.node, "The link has had that one before, so it only acknowledges it again."
        )
    elif number > expected:
        yield Reason(
            end.node, f"The link still waits for data {expected}, so it sets this one aside."
        )
