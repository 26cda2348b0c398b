"""The one pool of worker processes.

The standard pools do not suit. They run the caller's main script again in each worker, they finish
every task begun before they stop, and one killed worker hangs them or fails all their tasks.

Here a worker is a plain Python process, which takes one task at a time on its standard input and
answers on its standard output. So a death names the task that it interrupted, and a worker knows
that its parent has gone, however that happened, because its input ends.
"""

import os
import pickle
import signal
import subprocess
import sys
import time
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from math import inf
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread, main_thread
from typing import IO, Any, Generic, Self, TypeAlias, TypeVar

from attrs import define

from pnforest.support import watchdog
from pnforest.support.errors import InputError, is_closed_pipe
from pnforest.support.own_modules import innermost_own_place

WORKER_DIED = (
    "its worker died each time it was tried; it may need more memory, or your code may exit"
)

_TRIES = 3
# Some systems do not cut a wait short for Ctrl-C.
_LONGEST_WAIT = 0.2
# Whatever Python's start-up hooks print comes before this line.
_READY = b"pnforest worker ready\n"
_WHERE = b"where?"
_PIPE_CLOSED = (OSError, EOFError, pickle.UnpicklingError)

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_Replies: TypeAlias = "SimpleQueue[tuple[_Worker, bytes | None]]"


def python_command(module: str, function: str) -> list[str]:
    """The command for a Python that calls one function, without the caller's main script."""
    boot = f"import sys; sys.path[:] = sys.argv[1:]; from {module} import {function}; {function}()"
    # The caller may have found pnforest in a working directory that it has since left.
    return [sys.executable, "-c", boot, *map(str, sys.path), str(Path(__file__).parents[2])]


@define
class _Attempt(Generic[_Task]):
    """A task, and how many workers have died while running it."""

    task: _Task
    deaths: int = 0


def in_processes(
    count: int, work: Callable[[_Task], _Answer], tasks: Iterable[_Task], deadline: float = inf
) -> Generator[tuple[_Task, _Answer | None], None, None]:
    """The `Pool.answers` of a new pool. Closing the generator kills the workers at once."""
    with Pool(count, work) as pool:
        yield from pool.answers(tasks, deadline)


def in_order(answers: Iterable[tuple[int, _Answer]]) -> Iterator[_Answer]:
    """Answers that come with their numbers from 0, put in the order of those numbers."""
    early: dict[int, _Answer] = {}
    first = 0
    for number, answer in answers:
        early[number] = answer
        while first in early:
            yield early.pop(first)
            first += 1


class Pool(Generic[_Task, _Answer]):
    """Up to `size` worker processes, each started only when it is needed. Use it in a `with`.

    `work` is sent once to each worker, so bind to it what the tasks share. In a `fresh` pool each
    task gets a new process, with a hash seed of its own.
    """

    def __init__(self, size: int, work: Callable[[_Task], _Answer], *, fresh: bool = False) -> None:
        from pnforest.support.pickling import pickled

        self._size = size
        self._is_fresh = fresh
        self._idle: list[_Worker] = []
        self._replies: _Replies = SimpleQueue()
        self._work = pickled(work)
        self._started: list[_Worker] = []

    def answers(
        self, tasks: Iterable[_Task], deadline: float = inf
    ) -> Iterator[tuple[_Task, _Answer | None]]:
        """Give each task with `work(task)`, as they finish. What `work` raises is raised here.

        A task whose worker dies is tried again, and its answer is None if that keeps happening.
        The answers end early at `deadline`, a time of `time.monotonic`.
        """
        from pnforest.support.pickling import pickled

        waiting = map(_Attempt, tasks)
        retries: deque[_Attempt[_Task]] = deque()
        busy: dict[_Worker, _Attempt[_Task]] = {}
        while (seconds_left := deadline - time.monotonic()) > 0:
            has_room = len(busy) < self._size
            if has_room and (attempt := retries.pop() if retries else next(waiting, None)):
                if worker := self._free_worker():
                    busy[worker] = attempt
                    worker.orders.put(pickled(attempt.task))
                else:
                    retries.append(attempt)
                continue
            if not busy:
                return
            try:
                worker, reply = self._replies.get(timeout=min(seconds_left, _LONGEST_WAIT))
            except Empty:
                continue
            if not (attempt := busy.pop(worker, None)):
                continue
            if reply is not None:
                (_Worker.stop if self._is_fresh else self._idle.append)(worker)
                answer, error = pickle.loads(reply)
                if error:
                    raise error
                yield attempt.task, answer
                continue
            attempt.deaths += 1
            if attempt.deaths < _TRIES:
                retries.append(attempt)
            else:
                yield attempt.task, None

    def _free_worker(self) -> "_Worker | None":
        """An idle or new worker. If the system allows no more, None, and the pool shrinks."""
        if self._idle:
            return self._idle.pop()
        settings = {"PYTHONHASHSEED": "random"} if self._is_fresh else {}
        try:
            with _interrupts_blocked():
                self._started.append(_Worker(self._work, self._replies, settings))
        except OSError as error:
            self._size = sum(worker.process.poll() is None for worker in self._started)
            if not self._size:
                raise InputError(f"no worker process could be started: {error}") from error
            return None
        return self._started[-1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._note_where(error)
        for worker in self._started:
            worker.stop()
        for worker in self._started:
            worker.relay.join()

    def _note_where(self, interrupt: KeyboardInterrupt) -> None:
        """Ask the workers where they are in the user's code, and note the first that is in it."""
        for worker in self._started:
            with suppress(OSError, ValueError):
                _send(_WHERE, worker.process.stdin)
        with suppress(Empty):
            for _ in 2 * self._started:
                _, reply = self._replies.get(timeout=_LONGEST_WAIT)
                if reply and reply.startswith(_WHERE):
                    interrupt.add_note(f"a worker was at {reply[len(_WHERE) :].decode()}")
                    break


class _Worker:
    """A process, and a thread that talks to it so that the caller never waits on a pipe."""

    def __init__(self, work: bytes, replies: _Replies, settings: dict[str, str]) -> None:
        self.process = subprocess.Popen(
            python_command(__name__, "_serve"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.orders: SimpleQueue[bytes | None] = SimpleQueue()
        self.relay = Thread(target=self._relay, args=(work, replies), daemon=True)
        self.relay.start()

    def stop(self) -> None:
        self.process.kill()
        self.orders.put(None)

    def _relay(self, work: bytes, replies: _Replies) -> None:
        with suppress(*_PIPE_CLOSED), self.process as process:
            assert process.stdin
            assert process.stdout
            for line in process.stdout:
                if line.endswith(_READY):
                    break
            _send(work, process.stdin)
            while order := self.orders.get():
                _send(order, process.stdin)
                replies.put((self, pickle.load(process.stdout)))
        replies.put((self, None))


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Block Ctrl-C, so that a child started inside the block leaves it to its parent."""
    if sys.platform == "win32":
        yield  # There the child has a group of its own.
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _send(message: bytes, pipe: Any) -> None:
    """Write one message. The pickle around it only marks where it ends."""
    pickle.dump(message, pipe)
    pipe.flush()


def _serve() -> None:
    """The main function of a worker: answer each task until the parent goes."""
    orders: SimpleQueue[bytes] = SimpleQueue()
    # Whatever the work prints, in whatever way, goes to standard error.
    replies, sys.stdout = os.fdopen(os.dup(1), "wb"), sys.stderr
    os.dup2(2, 1)
    Thread(target=_listen, args=(private_input(), orders, replies), daemon=True).start()
    try:
        replies.write(_READY)
        replies.flush()
        work = cache(partial(pickle.loads, orders.get()))
        while True:
            _send(_reply(work, orders.get()), replies)
    except Exception as error:
        if not (isinstance(error, OSError) and is_closed_pipe(error)):
            traceback.print_exc()
    finally:
        os._exit(1)


def private_input() -> IO[bytes]:
    """The stream that was standard input. Standard input itself becomes the null device.

    A thread must never wait in a read of standard input. On Windows, loading a library such as
    NumPy inspects that handle, and so would wait behind the read for ever.
    """
    stream = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return stream


def _listen(pipe: IO[bytes], orders: "SimpleQueue[bytes]", replies: IO[bytes]) -> None:
    """Queue each message from the parent. End the worker when the parent goes, even in a task."""
    try:
        while (order := pickle.load(pipe)) != _WHERE:
            orders.put(order)
        stack = traceback.walk_stack(sys._current_frames()[main_thread().ident or 0])
        if watchdog.calls and (place := innermost_own_place(reversed(list(stack)))):
            _send(_WHERE + place.encode(errors="replace"), replies)
    finally:
        os._exit(1)


def _reply(work: Callable[[], Callable[[object], object]], order: bytes) -> bytes:
    from pnforest.support.pickling import pickled

    try:
        return pickled((work()(pickle.loads(order)), None))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return pickled((None, error))
