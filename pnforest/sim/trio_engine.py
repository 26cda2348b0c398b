"""The actor engine: each node is a trio task that waits on its own inbox.

Trio runs ready tasks in a random order, so nothing here depends on it. The scheduler hands out a
batch of events, the actors react as they are run, and each reply has its own slot in the batch.
The actor that replies last fetches the next batch, which saves a turn of trio's loop for each.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import trio
from trio.lowlevel import (
    Abort,
    Task,
    current_task,
    disable_ki_protection,
    enable_ki_protection,
    reschedule,
    wait_task_rescheduled,
)

from pnforest.sim.events import react
from pnforest.sim.scheduler import Batch, Scheduler
from pnforest.support.errors import LimitError

# An actor's hook may never return, so Ctrl-C must be able to stop it.
_react = disable_ki_protection(react)


class _Inbox(list[int]):
    """The positions of a node's events in the current batch. It is lighter than a trio channel."""

    __slots__ = ("waiter",)
    waiter: Task | None


def _keep_waiting(raise_cancel: object) -> Abort:
    # Cancelling a million tasks is slow, so actors are told to return instead.
    return Abort.FAILED


class _Dispatcher:
    """The tasks of the nodes, and the batch that they are working on."""

    def __init__(self, scheduler: Scheduler, nursery: trio.Nursery) -> None:
        self._nodes = scheduler.network.nodes
        self._names = scheduler.network.scenario.forest.names
        self._batches = scheduler.batches()
        self._nursery = nursery
        self._inboxes: list[_Inbox | None] = [None] * len(self._nodes)
        self._in_order_made: list[_Inbox] = []
        """The inboxes in order of creation. Ending their tasks in that order is much quicker."""
        self._batch = Batch([], [])
        self._unanswered = 0
        self._closed = False
        self._paused = trio.Event()
        self._is_over = False

    async def run(self) -> None:
        """Dispatch batches until the run ends. The task can be cancelled at each `PAUSE`."""
        while not self._is_over:
            self._paused = trio.Event()
            self.dispatch_next_batch()
            await self._paused.wait()

    def dispatch_next_batch(self) -> None:
        """Put each event of the next batch in its node's inbox, and wake that node's task."""
        batch = next(self._batches, None)
        if batch is None or not batch.events:
            self._is_over = batch is None
            self._paused.set()
            return
        self._batch = batch
        self._unanswered = len(batch.events)
        for position, event in enumerate(batch.events):
            name = event.node
            inbox = self._inboxes[name]
            if inbox is None:
                # A node's task starts when the node wakes.
                inbox = self._inboxes[name] = _Inbox()
                self._in_order_made.append(inbox)
                self._nursery.start_soon(self._act, name, inbox, name=self._names[name])
            elif inbox.waiter is not None:
                reschedule(inbox.waiter)
            inbox.waiter = None
            inbox.append(position)

    # Ctrl-C is held back until the main task can take it, so that no actor is left waiting.
    @enable_ki_protection
    async def _act(self, name: int, inbox: _Inbox) -> None:
        task = current_task()
        while not self._closed:
            if not inbox:
                inbox.waiter = task
                await wait_task_rescheduled(_keep_waiting)
                continue
            position = inbox.pop(0)
            try:
                # The node is looked up each time, since a restart puts a new one in its place.
                # A local name for the batch would keep it in memory for as long as the task waits.
                self._batch.replies[position] = _react(
                    self._nodes[name], self._batch.events[position]
                )
            except (KeyboardInterrupt, LimitError):
                self._closed = True  # The next node's hook might never return either.
                raise
            self._unanswered -= 1
            if not self._unanswered:
                self.dispatch_next_batch()

    def close(self) -> None:
        self._closed = True
        for inbox in self._in_order_made:
            if inbox.waiter is not None:
                reschedule(inbox.waiter)
                inbox.waiter = None


@enable_ki_protection
async def run_actors(scheduler: Scheduler) -> None:
    """Run a scheduler's batches, with a trio task for each node."""
    try:
        async with trio.open_nursery() as nursery:
            dispatcher = _Dispatcher(scheduler, nursery)
            try:
                await dispatcher.run()
            finally:
                dispatcher.close()
    except BaseExceptionGroup as group:
        # Only the task that holds the scheduler can fail, so callers need not unpack a group.
        error = group.exceptions[0]
        raise error from error.__cause__


def run_actors_blocking(scheduler: Scheduler) -> None:
    """Call `run_actors` in a trio loop of its own."""
    with _asyncio_signals_set_aside():
        trio.run(run_actors, scheduler)


@contextmanager
def _asyncio_signals_set_aside() -> Iterator[None]:
    """Release the signal wake-up descriptor for the block. Trio warns if Jupyter's loop has it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    descriptor = signal.set_wakeup_fd(-1)
    try:
        yield
    finally:
        signal.set_wakeup_fd(descriptor)
