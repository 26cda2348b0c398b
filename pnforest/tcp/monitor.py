"""The runtime monitor: the simulator's network, made to follow the real nodes by the journal.

It has its own copy of each node, and each real node must do just what its copy does. The network
also says what each change asks of the nodes, and the monitor turns that into commands for their
hosts.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from time import monotonic

from pnforest.algorithm.base import AnyNode
from pnforest.protocol.messages import Signal
from pnforest.scenario.model import Operation, ResolvedScenario
from pnforest.sim.endpoints import Endpoint, SchedulerHooks
from pnforest.sim.event_limit import EventLimit
from pnforest.sim.events import Choice, Event, Observer, Reply, react
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.network import ProtocolError
from pnforest.support.text import quoted
from pnforest.tcp.commands import Close, Command, Open, Reroot, Start, Wake
from pnforest.tcp.journal import Reaction, State, fingerprint

_SIGNALS = {signal.name: signal for signal in Signal}


class Monitor(SchedulerHooks):
    """The model of a live run, which checks the journal and makes the hosts' commands."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        port_of: Callable[[int], int],
        observers: Sequence[Observer] = (),
        max_events: int | None = None,
    ) -> None:
        self.network = FaultyNetwork(scenario, self._toss, self, observers=observers, live=True)
        self.epoch = inf
        """The instant of time 0. Until that is set, no time passes."""
        self.unseen: set[int] = set()
        """The nodes whose real state is still to be compared."""
        self._port_of = port_of
        self._tosses: Iterator[int] = iter(())
        self._limit = EventLimit(self.network, max_events)
        neighbours = scenario.forest.neighbours()
        self._commands: list[Command] = [Start(n, neighbours[n]) for n in self.network.asleep]
        self._commands += map(self._opening, self.network.ends())

    # How the run stands

    def time(self, instant: float) -> float:
        """An instant as milliseconds of the run. It never goes back, though entries may cross."""
        return max(round(1000 * (instant - self.epoch), 3), self.network.clock)

    def next_operation(self) -> Operation | None:
        operations, begun = self.network.scenario.operations, self.network.operations_begun
        return operations[begun] if begun < len(operations) else None

    def is_settled(self) -> bool:
        """Whether nothing has happened since a phase ended."""
        return not self.network.counters.is_open

    def end_phase_if_quiet(self) -> bool:
        """End and check the phase if it is over. As in `run`, `after = 0` keeps it open."""
        if self.is_settled() or not self.network.is_quiet:
            return False
        if (upcoming := self.next_operation()) and upcoming.after == 0:
            return False
        self.network.end_phase()
        return True

    def live_nodes(self) -> Iterator[int]:
        """The nodes that are up."""
        return filter(self.network.ground_truth().is_up, range(len(self.network.nodes)))

    def busy_nodes(self) -> Iterator[int]:
        """The nodes with an event to come, or with a message on its way from them."""
        for choice in self.network.choices():
            if choice.kind != "op":
                yield choice.node
            if choice.kind == "deliver":
                yield choice.peer

    # From the model to the hosts

    def take_commands(self) -> list[Command]:
        """The commands that have gathered since the last call."""
        commands, self._commands = self._commands, []
        return commands

    def begin_operation(self) -> list[Command]:
        """Begin the next operation in the model, and return the commands that carry it out."""
        operation = self.next_operation()
        assert operation, "no operation is left"
        self._limit.allow_for_operation()
        self.network.step(Choice("op"), self.time(monotonic()))
        if operation.kind == "reroot" and not self.network.is_down(operation.nodes[0]):
            self._commands.append(Reroot(operation.nodes[0]))
        return self.take_commands()

    def change_process(self, what: str, nodes: Sequence[int]) -> list[Command]:
        """`kill` or `revive` a process's nodes in the model, and return the commands for that."""
        self.network.change_process(what, nodes, self.time(monotonic()))
        return self.take_commands()

    def wake(self, node: int, now: float) -> None:
        self._commands += [Start(node), Wake(node)]

    def notice(self, end: Endpoint, now: float) -> None:
        self._limit.allow_for_notice()
        self._commands.append(Close(end.node, end.peer) if end.is_cut else self._opening(end))

    def _opening(self, end: Endpoint) -> Open:
        port = self._port_of(end.peer) if end.node < end.peer else None
        return Open(end.node, end.peer, end.connection, end.opening, port)

    # From the hosts to the model

    def is_unexpected_closing(self, reaction: Reaction) -> bool:
        """Whether a node has seen a socket end, on a connection that the model has open."""
        if reaction.stimulus != Signal.LINK_DELETED.name:
            return False
        end = self.network.end(reaction.node, reaction.peer)
        return end is not None and not end.is_cut

    def follow(self, reaction: Reaction) -> None:
        """Make a real node's event happen in the model. Raises ProtocolError if they differ."""
        self._limit.count()

        def not_due() -> ProtocolError:
            return self._differs(reaction.node, f"took {reaction.stimulus}, which was not due")

        def compared(node: AnyNode, event: Event) -> Reply:
            if event.stimulus != _SIGNALS.get(reaction.stimulus, reaction.stimulus):
                raise not_due()
            sends = [(receiver, bits) for receiver, bits in reaction.sends]
            self._tosses = iter(reaction.tosses)
            reply = react(node, event)
            if reply != sends and not isinstance(reply, Exception):
                raise self._differs(node.name, f"sent {_listed(sends)}, and not {_listed(reply)}")
            return reply

        if not (choice := self._choice(reaction)):
            raise not_due()
        self.network.step(choice, self.time(reaction.instant), compared)

    def compare(self, state: State) -> None:
        """Check a real node's final state against its copy's."""
        if state.fingerprint != fingerprint(self.network.algorithm, self.network.nodes[state.node]):
            raise self._differs(state.node, "ended in a state that its events do not lead to")
        self.unseen.discard(state.node)

    def _choice(self, reaction: Reaction) -> Choice | None:
        """The choice for a real event, or None if the rules of connections do not allow it now."""
        node, peer, stimulus = reaction.node, reaction.peer, reaction.stimulus
        network, signal = self.network, _SIGNALS.get(stimulus)
        if signal is None:
            end = network.end(node, peer)
            return Choice("deliver", node, peer) if end and end.wire and not end.opening else None
        if signal is Signal.WAKE:
            return Choice("wake", node) if node in network.asleep else None
        choice = Choice("reroot", node) if signal is Signal.REROOT else Choice("notice", node, peer)
        return choice if network.can_hear(choice) else None

    def _toss(self, node: int) -> int:
        if (coin := next(self._tosses, None)) is None:
            raise ValueError("the real node made no such toss")
        return coin

    def _differs(self, node: int, how: str) -> ProtocolError:
        name = quoted(self.network.scenario.forest.names[node])
        return ProtocolError(f"the real node {name} differs from the model: it {how}")


def _listed(sends: Sequence[tuple[int, str]]) -> str:
    return " and ".join(bits for _, bits in sends) or "nothing"
