"""The one wording of events, for narration, pages, exports and the choices of a steered run."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from pnforest.protocol.messages import Signal
from pnforest.protocol.resend import read_packet
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.operations import OPERATIONS
from pnforest.sim.events import Choice
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.network import Network
from pnforest.sim.perfect_network import PerfectNetwork
from pnforest.traces.events import Effect, Envelope, PacketCopy, RunEvent, packet_content

_MOST_LISTED = 4

# For a message or a packet, `node` is its receiver and `peer` its sender.
_CLAUSES = {
    "wake": "{node} wakes",
    "reroot": "{node} hears that it is to become the root",
    "notice": "{node} hears that its link to {peer} has {content}",
    "timeout": "the timer of {node} ends, with no answer from {peer}",
    "toss": "{node} tosses {content}",
    "send": "{peer} sends {content} to {node}",
    "deliver": "{node} receives {content} from {peer}",
    "repeat": "{node} receives {content} from {peer} again",
    "lose": "lost: {content} from {peer} to {node}",
    "transmit": "the link at {peer} transmits {content} to {node}",
    "resend": "the link at {peer} transmits {content} to {node} again",
    "arrive": "the link at {node} receives {content} from {peer}",
    "drop": "{content} from {peer} to {node} is dropped",
    "double": "{content} from {peer} to {node} is doubled",
    "discard": "discarded, as its link has closed: {content} from {peer} to {node}",
    "kill": "a process dies, and with it {content}",
    "revive": "a process starts again, with {content}",
    "links": "the {content}",
}


@frozen
class Wording:
    """Events in words: as short clauses, or as whole sentences."""

    scenario: ResolvedScenario
    with_bits: bool = False
    as_sentences: bool = False

    def event(self, event: RunEvent) -> str:
        """What happened: `b receives report (0,0) from a`."""
        if event.operation:
            return self._operation(event.index)
        if event.rewired:
            return self._clause(event.kind, content=self._listed(event.nodes))
        if item := event.delivered or event.copy:
            return self._journey("repeat" if event.is_repeat else event.kind, item)
        kind = "reroot" if event.news == "reroot" else event.kind
        return self._clause(kind, event.nodes[0], event.peer, event.news or "")

    def rewiring(self, event: RunEvent) -> Iterator[str]:
        """The links that an event closed and opened: `the links a–b and b–c close`."""
        names, change = self.scenario.forest.names, event.rewired
        for links, verb in ((change.closed, "close"), (change.opened, "open")) if change else ():
            if links:
                shown = listed([f"{names[u]}–{names[v]}" for u, v in links])
                content = f"link {shown} {verb}s" if len(links) == 1 else f"links {shown} {verb}"
                yield self._clause("links", content=content)

    def effect(self, effect: Effect) -> str | None:
        """What an event caused, or None for a bare link's packet, which is just its message."""
        if effect[0] == "toss":
            node, coins = effect[1]
            return self._clause("toss", node, content=listed(list(map(str, coins))))
        kind, item = effect
        if isinstance(item, PacketCopy) and item.number is None:
            return None
        is_resent = kind == "transmit" and isinstance(item, PacketCopy) and item.kind == "resend"
        return self._journey("resend" if is_resent else kind, item)

    def choice(self, network: Network, choice: Choice) -> str:
        """What would happen if a choice were taken now."""
        if choice.kind == "op":
            return self._operation(network.operations_begun)
        content = "" if choice.kind in ("wake", "reroot", "timeout") else _content(network, choice)
        clause = self._clause(choice.kind, choice.node, choice.peer, content)
        return clause + ", out of turn" * (choice.position > 0)

    def landmark(self, event: RunEvent) -> str | None:
        """A label such as `add a b` or `kill a and b`, for an event that comes from outside."""
        if event.operation:
            return self.scenario.describe(event.operation)
        return f"{event.kind} {self._listed(event.nodes)}" if event.rewired else None

    def _operation(self, index: int) -> str:
        operation, names = self.scenario.operations[index], self.scenario.forest.names
        if not self.as_sentences:
            return f"operation {index}: {self.scenario.describe(operation)}"
        argument, sentence, _ = OPERATIONS[operation.kind]
        if argument == "edge":
            return sentence.format(*(names[node] for node in operation.nodes))
        return sentence.format(self._listed(operation.nodes))

    def _journey(self, kind: str, item: Envelope | PacketCopy) -> str:
        content = f"{item.content} [{item.bits}]" if self.with_bits else item.content
        return self._clause(kind, item.receiver, item.sender, content)

    def _clause(
        self, kind: str, node: int | None = None, peer: int | None = None, content: str = ""
    ) -> str:
        form, names = _CLAUSES[kind], self.scenario.forest.names
        ends = {key: "" if n is None else names[n] for key, n in (("node", node), ("peer", peer))}
        if not self.as_sentences:
            return form.format(content=content, **ends)
        for key, name in ends.items():
            # A bare number would read as a value.
            if name.isdigit() or form.startswith(f"{{{key}}}"):
                ends[key] = f"node {name}"
        if form.startswith("{content}"):
            form = f"The {form}"  # An actor's kind of message keeps its spelling.
        clause = form.format(content=content, **ends)
        return f"{clause[0].upper()}{clause[1:]}."

    def _listed(self, nodes: Sequence[int]) -> str:
        return listed([self.scenario.forest.names[node] for node in nodes])


def listed(words: Sequence[str]) -> str:
    """`a, b and c`, or `a, b, c and 9 more`."""
    if len(words) > _MOST_LISTED:
        words = [*words[: _MOST_LISTED - 1], f"{len(words) - _MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "no node"


def _content(network: Network, choice: Choice) -> str:
    """The message, packet or notice that a choice is about."""
    read = network.algorithm.read
    if isinstance(network, PerfectNetwork):
        return read(str(network.in_flight[choice.peer, choice.node][0][4])).meaning
    assert isinstance(network, FaultyNetwork)
    end = network.end(choice.node, choice.peer)
    assert end, "a packet or a notice has an endpoint"
    if choice.kind == "notice":
        return "closed" if end.next_notice is Signal.LINK_DELETED else "opened"
    bits = end.packet_at(choice.position).bits
    if end.resender is None:
        return read(bits).meaning
    is_ack, number, message = read_packet(bits)
    return packet_content(number, None if is_ack else read(message))
