"""The general network: nodes crash, links close and open, and their ends may hear of it late.

It keeps the three rules of connections in docs/protocol.md, which are all that a node needs.
`Transport` carries the messages inside each connection.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from attrs import evolve

from pnforest.protocol.messages import Signal
from pnforest.scenario.model import GroundTruth, ResolvedScenario
from pnforest.sim.endpoints import Endpoint, SchedulerHooks, connect
from pnforest.sim.events import Choice, Event, Observer, Reply, new_event, signal_event
from pnforest.sim.network import Network, ProtocolError
from pnforest.sim.result import Result
from pnforest.sim.transport import Transport
from pnforest.sim.wiring import Change, Wiring
from pnforest.support.text import quoted

_NO_HOOKS = SchedulerHooks()


class FaultyNetwork(Network):
    """A network of connections, which carries out one event at a time."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        toss: Callable[[int], int],
        hooks: SchedulerHooks = _NO_HOOKS,
        *,
        check: bool = False,
        observers: Sequence[Observer] = (),
        live: bool = False,
    ) -> None:
        """Build the network at the start of a scenario.

        In a `live` run a connection does not close at both ends at once, so a message that is sent
        after the closing may still arrive.
        """
        self.wiring = Wiring(scenario)
        is_checked = check or live or scenario.link_mode == "bare"
        super().__init__(
            scenario, toss, self.wiring.truth if is_checked else None, observers, check or live
        )
        self.transport = Transport(self, hooks, self._lose, cuts_at_once=not live)
        self._hooks = hooks
        self._live = live
        self._ends: list[dict[int, list[Endpoint]]] = [{} for _ in self.nodes]
        """For each node and neighbour, the endpoints that are not shut, the oldest first."""
        self._unheard: dict[Endpoint, None] = {}
        """The endpoints that have a notice to hear, as an ordered set."""
        self._rerooting: Counter[int] = Counter()
        self._connections = 0
        self._kills = 0
        self._has_had_crash = False
        self._checks_locally = is_checked and not (check or live or self.judge.needs_checking)
        self._touched_links: set[tuple[int, int]] | None = None
        """The node and peer of each event in this phase, if its check is to be a local one."""
        for u, v in scenario.forest.edges:
            self._connect(u, v, is_new=False)

    @property
    def is_quiet(self) -> bool:
        return not (self.asleep or self._unheard or self._rerooting or self.immediate) and (
            self.transport.is_idle
        )

    def is_down(self, node: int) -> bool:
        return node in self.wiring.truth.crashed or node in self.wiring.truth.killed

    def ground_truth(self) -> GroundTruth:
        return self.wiring.truth

    def ends(self) -> Iterator[Endpoint]:
        """Every endpoint that is not shut."""
        return (end for by_peer in self._ends for ends in by_peer.values() for end in ends)

    def end(self, node: int, peer: int) -> Endpoint | None:
        """A node's current endpoint towards a neighbour, or the next one that it will hear of."""
        ends = self._ends[node].get(peer)
        return ends[0] if ends else None

    def peers(self, node: int) -> Iterable[int]:
        """The neighbours towards which a node has an endpoint."""
        return self._ends[node].keys()

    def messages(self) -> Iterator[Event]:
        return (message for end in self.ends() for message in end.undelivered.values())

    # Choosing

    def choices(self) -> Iterator[Choice]:
        if self.immediate:
            yield self.immediate[0]
            return
        yield from (Choice("wake", node) for node in sorted(self.asleep))
        yield from (Choice("reroot", node) for node in self._rerooting)
        for end in self._unheard:
            if end is self.end(end.node, end.peer):
                yield Choice("notice", end.node, end.peer)
        yield from self.transport.arrivals()
        yield from self._next_operation()
        yield from self.transport.faults_and_timeouts()

    def _choices_on_link(self, node: int, peer: int) -> list[Choice]:
        if (end := self.end(node, peer)) is None:
            return []
        notices = [Choice("notice", node, peer)] if end in self._unheard else []
        return [*notices, *self.transport.arrivals(end), *self.transport.faults_and_timeouts(end)]

    def can_hear(self, choice: Choice) -> bool:
        """Whether the notice or `reroot` signal of a choice is waiting to be heard."""
        if choice.kind == "reroot":
            return choice.node in self._rerooting
        return self.end(choice.node, choice.peer) in self._unheard

    def perform(self, choice: Choice, time: float) -> Iterable[Event]:
        event = self.apply(choice, time)
        return (event,) if event else ()

    def apply(self, choice: Choice, time: float) -> Event | None:
        """Carry out a choice. Return the event that a node must then handle, if there is one."""
        self.clock = time
        if self.immediate:
            self.immediate.popleft()
        kind, node = choice.kind, choice.node
        if kind == "op":
            self._operate(time)
            return None
        if kind == "wake":
            return signal_event(time, node, node, Signal.WAKE)
        if kind == "reroot":
            self._rerooting[node] -= 1
            if not self._rerooting[node]:
                del self._rerooting[node]
            return self._heard(signal_event(time, node, node, Signal.REROOT), None)
        end = self._ends[node][choice.peer][0]
        return self._hear(end) if kind == "notice" else self.transport.apply(choice, end)

    # Changes

    def begin_operation(self, time: float) -> Iterator[list[Event]]:
        """Begin the next operation. It yields no events, since nodes learn of it by notices."""
        self._operate(time)
        return iter(())

    def _operate(self, time: float) -> None:
        operation = self._open_operation(time)
        self._has_had_crash |= operation.kind == "crash"
        self._rewire(self.wiring.apply(operation))
        if operation.kind == "reroot" and not self.is_down(node := operation.nodes[0]):
            self._rerooting[node] += 1
            if not self._live:
                self.immediate.append(Choice("reroot", node))

    def change_process(self, what: str, nodes: Sequence[int], time: float) -> None:
        """`kill` or `revive` the nodes of a process."""
        self._open_phase_if_closed(time)
        self._kills += what == "kill"
        for observer in self.observers:
            observer.on_process_change(time, what, nodes)
        self._rewire(self.wiring.kill(nodes) if what == "kill" else self.wiring.revive(nodes))

    def _rewire(self, change: Change) -> None:
        self._trees = None
        for observer in self.observers:
            observer.on_rewire(change)
        cut = [self._ends[a][b][-1] for u, v in change.closed for a, b in ((u, v), (v, u))]
        for node in change.died:
            self._wipe(node)
        for node in change.born:
            self.asleep.add(node)
            self._hooks.wake(node, self.clock)
        for end in cut:
            end.is_cut = True
            if not end.is_shut:
                self._give_notice(end)
        for u, v in change.opened:
            for end in self._connect(u, v, is_new=True):
                self._give_notice(end)

    def _wipe(self, node: int) -> None:
        """Replace a crashed node by a blank one, which keeps only the count of steps."""
        steps, self.nodes[node] = self.nodes[node].steps, self.algorithm.node(node)
        self.nodes[node].steps = steps
        self.counters.touched.add(node)
        self.asleep.discard(node)
        del self._rerooting[node]
        for ends in self._ends[node].values():
            for end in ends:
                self._shut(end)
        self._ends[node] = {}

    def _connect(self, u: int, v: int, *, is_new: bool) -> tuple[Endpoint, Endpoint]:
        resending = self.transport.is_resending
        ends = connect(u, v, self._connections, resending=resending, is_new=is_new)
        self._connections += 1
        for end in ends:
            self._ends[end.node].setdefault(end.peer, []).append(end)
        return ends

    def _give_notice(self, end: Endpoint) -> None:
        self._unheard[end] = None
        if self._live or self.scenario.faults.notice:
            self._hooks.notice(end, self.clock)
        else:
            self.immediate.append(Choice("notice", end.node, end.peer))

    def _hear(self, end: Endpoint) -> Event:
        signal = end.next_notice
        assert signal, "the end has no notice to hear"
        event = self._heard(signal_event(self.clock, end.node, end.peer, signal), end.connection)
        if end.opening:
            end.opening = None
            if not end.is_cut:
                del self._unheard[end]
        else:
            self._shut(end)
            ends = self._ends[end.node]
            del ends[end.peer][0]
            if not ends[end.peer]:
                del ends[end.peer]
        return event

    def _heard(self, event: Event, connection: int | None) -> Event:
        for observer in self.observers:
            observer.on_notice(event, connection)
        return event

    def _shut(self, end: Endpoint) -> None:
        end.is_shut = True
        self._unheard.pop(end, None)
        self.transport.clear(end)

    # A node's reply

    def commit(self, event: Event, reply: Reply) -> list[Event]:
        time, node, depth = event.time, event.node, event.depth
        self.asleep.discard(node)
        if self._touched_links is not None:
            self._touched_links.add((node, event.peer))
        counters = self.counters
        counters.touched.add(node)
        sent: list[Event] = []
        for receiver, bits in () if isinstance(reply, Exception) else reply:
            sent.append(new_event((time, self.messages_sent, receiver, node, bits, depth + 1)))
            self.messages_sent += 1
            counters.sent[bits] = counters.sent.get(bits, 0) + 1
            counters.depth = max(counters.depth, depth + 1)
        for observer in self.observers:
            observer.on_handled(event, sent, reply)
        if isinstance(reply, Exception):
            self._node_failed(self._could_not_take(event), reply)
        for message in sent:
            end = self.end(node, message.node)
            if end is None or end.opening:
                to = f"{self._name(message.node)}, with which it has no connection"
                raise self.failure(f"node {self._name(node)} sent a message to {to}")
            self.transport.send(end, message)
        if self.checks_always:
            self._check_always([node], {end.node for end in self._unheard})
        return sent

    def _could_not_take(self, event: Event) -> str:
        time, _, node, peer, stimulus, _ = event
        if isinstance(stimulus, Signal):
            what = f"the signal {stimulus.value!r}"
        else:
            what = f"{self.algorithm.read(stimulus).meaning} from {self._name(peer)}"
        return f"node {self._name(node)} could not take {what} at time {time:g}"

    def _name(self, node: int) -> str:
        return quoted(self.scenario.forest.names[node])

    # Quiet moments

    def end_phase(self) -> None:
        # Checked first, so that a wrong value reaches no log or trace.
        self.check_invariants(len(self.counters.phases))
        self._unheard.clear()
        self.transport.free_memory()
        self._close_phase()

    def check_invariants(self, phase: int) -> None:
        """Check a quiet network. Bare links need this at every phase, so they try a local check."""
        if self.transport.undelivered_count:
            raise self.failure(f"phase {phase} ends, but a link never delivered a message")
        links, truth = self._touched_links, self.wiring.truth
        touched = () if links is None else self.counters.touched
        degrees = {node: len(self._ends[node]) for node in touched}
        if links is None or not self.algorithm.invariants_still_hold(
            self.nodes, degrees, links, truth
        ):
            super().check_invariants(phase)
        self._touched_links = set() if self._checks_locally else None

    def failure(self, reason: str, kind: type[ProtocolError] = ProtocolError) -> ProtocolError:
        if self.scenario.link_mode == "bare":
            reason += f". The links are bare, and {self.transport.faults_so_far()}"
        return kind(reason)

    def result(self) -> Result:
        scenario, crashed = self.scenario, None
        to_come = scenario.operations[self.operations_begun :]
        if self._has_had_crash or any(operation.kind == "crash" for operation in to_come):
            crashed = [scenario.forest.names[node] for node in sorted(self.wiring.truth.crashed)]
        return evolve(super().result(), crashed=crashed, live=self._live or None, kills=self._kills)
