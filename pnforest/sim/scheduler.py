"""Virtual time: which events come next, and when operations begin."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf
from operator import attrgetter

from attrs import define

from pnforest.protocol.messages import Signal
from pnforest.sim.event_limit import EventLimit
from pnforest.sim.events import Event, Reply, signal_event
from pnforest.sim.network import Network
from pnforest.sim.perfect_network import PerfectNetwork
from pnforest.sim.randomness import Randomness
from pnforest.support.reporting import Progress, ignore_progress

# Small enough for a batch's nodes to stay in the processor's cache.
_LARGEST_BATCH = 256
_OPERATIONS_BETWEEN_PAUSES = 64


@define
class Batch:
    """Events that the nodes may handle in any order, and their replies."""

    events: list[Event]
    replies: list[Reply]
    """The engine puts each event's reply at the same position here."""


PAUSE = Batch([], [])
"""An empty batch, given now and then so that an engine can let other tasks run."""


class Scheduler(ABC):
    """The driver that goes by virtual time. It begins operations, and subclasses order the rest."""

    def __init__(self, network: Network, max_events: int | None, progress: Progress | None) -> None:
        self.network = network
        self._limit = EventLimit(network, max_events)
        self._progress = None if progress is ignore_progress else progress

    def batches(self) -> Iterator[Batch]:
        """The batches of the whole run. Fill in each one's replies before asking for the next."""
        network = self.network
        start = 0.0
        for operation in network.scenario.operations:
            due = inf if operation.after is None else start + operation.after
            yield from self._batches_before(due)
            if network.is_quiet and operation.after != 0:
                network.end_phase()
            start = network.clock if operation.after is None else due
            if not network.operations_begun % _OPERATIONS_BETWEEN_PAUSES:
                yield PAUSE
            self._limit.count()
            self._limit.allow_for_operation()
            for events in network.begin_operation(start):
                yield (batch := Batch(events, [()] * len(events)))
                self._commit(batch)
        yield from self._batches_before(inf)
        network.end_phase()

    @abstractmethod
    def _batches_before(self, deadline: float) -> Iterator[Batch]:
        """The batches strictly before `deadline`, since at equal times an operation goes first."""

    @abstractmethod
    def _commit(self, batch: Batch) -> None:
        """Put the replies' messages on their way."""

    def _report(self, progress: Progress) -> None:
        network = self.network
        edges, operations = len(network.scenario.forest.edges), len(network.scenario.operations)
        progress(min(network.messages_sent, edges) + network.operations_begun, edges + operations)


class BatchScheduler(Scheduler):
    """The scheduler of the perfect network, which is fast because it hands out many events at once.

    A batch spans no more than the least delay, so no message sent within it can arrive before it
    ends. An engine may therefore let its nodes react in any order, and the run is the same as if
    they had gone one by one.
    """

    network: PerfectNetwork

    def __init__(
        self,
        network: PerfectNetwork,
        randomness: Randomness,
        max_events: int | None,
        progress: Progress | None,
        *,
        one_by_one: bool = False,
    ) -> None:
        super().__init__(network, max_events, progress)
        self._largest_batch = 1 if one_by_one or network.checks_always else _LARGEST_BATCH
        self._least_delay = randomness.least_delay
        wake = Signal.WAKE
        # Wakes are known in advance, so they stay out of the heap. The earliest is at the end.
        self._wakes = [
            signal_event(randomness.delay(node, node), node, node, wake)
            for node in sorted(network.asleep)
        ]
        self._wakes.sort(key=attrgetter("time"))
        self._wakes.reverse()
        self._heap: list[Event] = []

    def _batches_before(self, deadline: float) -> Iterator[Batch]:
        while events := self._next_events(deadline):
            self._limit.count(len(events))
            yield (batch := Batch(events, [()] * len(events)))
            self._commit(batch)

    def _next_events(self, deadline: float) -> list[Event]:
        heap, wakes, take = self._heap, self._wakes, self.network.take
        room = self._largest_batch
        if room > self._limit.left:
            room = self._limit.left or 1
        horizon = inf
        events: list[Event] = []
        while room and (heap or wakes):
            is_wake = wakes and (not heap or wakes[-1].time <= heap[0].time)
            event = wakes[-1] if is_wake else heap[0]
            time = event.time
            if not horizon >= time < deadline:
                break
            if take(wakes.pop() if is_wake else heappop(heap)):
                if not events:
                    horizon = time + self._least_delay
                events.append(event)
                room -= 1
        return events

    def _commit(self, batch: Batch) -> None:
        heap = self._heap
        for sent in map(self.network.commit, batch.events, batch.replies):
            for message in sent:
                heappush(heap, message)
        if self._progress:
            self._report(self._progress)
