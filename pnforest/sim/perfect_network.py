"""The paper's network, as a fast path for scenarios without faults.

Each link is a reliable FIFO channel until it is deleted, and both its ends hear of a change at the
same instant. `FaultyNetwork` gives the same runs for the same delays, but takes twice as long or
more.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from pnforest.protocol.messages import Signal
from pnforest.scenario.model import GroundTruth, Operation, ResolvedScenario
from pnforest.sim.events import NO_SERIAL, Choice, Event, Observer, Reply, new_event, signal_event
from pnforest.sim.network import Network
from pnforest.support.text import quoted


def _no_delay(sender: int, receiver: int) -> float:
    return 0.0


class PerfectNetwork(Network):
    """A network whose links are plain queues of messages."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        toss: Callable[[int], int],
        delay: Callable[[int, int], float] = _no_delay,
        *,
        check: bool = False,
        observers: Sequence[Observer] = (),
    ) -> None:
        super().__init__(scenario, toss, GroundTruth(scenario) if check else None, observers, check)
        self.in_flight: dict[tuple[int, int], list[Event]] = {}
        """The messages on their way, by sender and receiver, the oldest first. No list is empty."""
        self._delay = delay
        self._followed = self._truth
        """The ground truth, which is made and kept up only once something has asked for it."""

    @property
    def is_quiet(self) -> bool:
        return not (self.in_flight or self.asleep)

    def ground_truth(self) -> GroundTruth:
        self._followed = self._followed or self.scenario.ground_truth(self.operations_begun)
        return self._followed

    def messages(self) -> Iterator[Event]:
        return chain.from_iterable(self.in_flight.values())

    def take(self, event: Event) -> bool:
        """Take a wake or a delivery off the network. False if it was overtaken or lost."""
        serial, node = event.serial, event.node
        if serial != NO_SERIAL:
            link = (event.peer, node)
            messages = self.in_flight.get(link)
            if not messages or messages[0].serial != serial:
                return False
            del messages[0]
            if not messages:
                del self.in_flight[link]
        elif node not in self.asleep:
            return False
        if self.asleep:  # A set that was once large is slow to search, even when empty.
            self.asleep.discard(node)
        return True

    def commit(self, event: Event, reply: Reply) -> list[Event]:
        self.clock = time = event.time
        node = event.node
        counters = self.counters
        counters.touched.add(node)
        sent: list[Event] = []
        if isinstance(reply, Exception):
            for observer in self.observers:
                observer.on_handled(event, sent, reply)
            name = quoted(self.scenario.forest.names[node])
            self._node_failed(f"node {name} raised an error at time {time:g}", reply)
        for receiver, bits in reply:
            arrival, depth = time + self._delay(node, receiver), event.depth + 1
            ahead = self.in_flight.setdefault((node, receiver), [])
            if ahead and arrival < ahead[-1].time:
                arrival = ahead[-1].time  # Links are first in, first out.
            message = new_event((arrival, self.messages_sent, receiver, node, bits, depth))
            ahead.append(message)
            sent.append(message)
            self.messages_sent += 1
            counters.sent[bits] = counters.sent.get(bits, 0) + 1
            if depth > counters.depth:
                counters.depth = depth
        for observer in self.observers:
            observer.on_handled(event, sent, reply)
        if self.checks_always and (event.serial != NO_SERIAL or event.stimulus is Signal.WAKE):
            self._check_always([node])
        return sent

    def begin_operation(self, time: float) -> Iterator[list[Event]]:
        operation = self._open_operation(time)
        if self._followed:
            self._followed.apply(operation)
        for signals in _signals(operation):
            for node, peer, signal in signals:
                self.asleep.discard(node)
                if signal is Signal.LINK_DELETED:
                    for message in self.in_flight.pop((node, peer), ()):
                        self._lose(message)
            yield [signal_event(time, *signal) for signal in signals]
        if self.checks_always:  # Only now have all the nodes heard of the change.
            self._trees = None
            self._check_always((*operation.nodes, *operation.left_behind))

    def end_phase(self) -> None:
        self.in_flight.clear()
        # A trace of format 1 records the quiet moment before a failed check.
        self._close_phase()
        self.check_invariants(len(self.counters.phases) - 1)

    def choices(self) -> Iterator[Choice]:
        yield from (Choice("wake", node) for node in sorted(self.asleep))
        yield from (Choice("deliver", node, sender) for sender, node in self.in_flight)
        yield from self._next_operation()

    def _choices_on_link(self, node: int, peer: int) -> list[Choice]:
        return [Choice("deliver", node, peer)] if (peer, node) in self.in_flight else []

    def perform(self, choice: Choice, time: float) -> Iterable[Event]:
        if choice.kind == "op":
            return chain.from_iterable(self.begin_operation(time))
        if choice.kind == "deliver":
            event = self.in_flight[choice.peer, choice.node][0].at(time)
        else:
            event = signal_event(time, choice.node, choice.node, Signal.WAKE)
        self.take(event)
        return (event,)


def _signals(operation: Operation) -> list[list[tuple[int, int, Signal]]]:
    """An operation's signals, as node, peer and signal. Those of one list are given at once."""
    if operation.kind == "reroot":
        return [[(node, node, Signal.REROOT) for node in operation.nodes]]
    if operation.kind == "add":
        first, second = Signal.LINK_ADDED_FIRST, Signal.LINK_ADDED_SECOND
    else:
        first = second = Signal.LINK_DELETED
    return [[(u, v, first), (v, u, second)] for u, v in operation.edges]
