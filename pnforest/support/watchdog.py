"""The watchdog, which stops a call of the user's code that takes too much time or memory.

A call is listed in `calls` while it runs. A thread looks at that list a few times a second, and
raises `Stopped` inside a call that is overdue. It counts its own looks and not the clock, so a
process that was suspended loses no time.
"""

import atexit
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import get_ident
from traceback import walk_stack, walk_tb
from types import FrameType
from typing import NoReturn

_SECONDS_BETWEEN_LOOKS = 0.2
_BYTES_PER_SECOND_ALLOWED = 200_000_000
_LEAST_BYTES_ALLOWED = 2_000_000_000
_DEBUGGERS = ("bdb", "pdb", "pydevd", "_pydevd_bundle", "debugpy")
# Few programs use this signal. Its timer counts CPU time.
_SIGNAL = getattr(signal, "SIGVTALRM", None)

calls: dict[int, list[float]] = {}
"""By thread, the call under way: its limit, to which the watchdog adds its age and first memory."""

_reasons: dict[int, str] = {}
_exiting = threading.Event()
_thread: threading.Thread | None = None


class Stopped(BaseException):
    """The end of a call that passed a limit. `except Exception` in the user's code lets it by."""

    stack: Sequence[tuple[FrameType, int]] = ()
    """Where the call was, the innermost last. A traceback can lack a loop of one line."""

    def __init__(self, reason: str = "") -> None:
        super().__init__(reason or _reasons.pop(get_ident(), "it was stopped"))


def frames_of(error: BaseException) -> list[tuple[FrameType, int]]:
    """The frames that an error passed through, each with its line."""
    frames = list(walk_tb(error.__traceback__))
    stack = list(error.stack) if isinstance(error, Stopped) and frames else []
    start = next((n for n, (frame, _) in enumerate(stack) if frame is frames[0][0]), None)
    return frames if start is None else stack[start:]


@contextmanager
def timed(seconds: float) -> Iterator[None]:
    """Watch the block as one call, unless it is part of another."""
    if (thread := get_ident()) in calls:
        yield
        return
    calls[thread] = [seconds]
    try:
        yield
    finally:
        calls.pop(thread, None)


def start() -> None:
    """Start the watchdog, if it is not running."""
    global _thread
    is_main = threading.current_thread() is threading.main_thread()
    if is_main and _SIGNAL and signal.getsignal(_SIGNAL) is signal.SIG_DFL:
        signal.signal(_SIGNAL, _on_signal)
    if not (_thread and _thread.is_alive()):
        _thread = threading.Thread(target=_watch, name="pnforest watchdog", daemon=True)
        _thread.start()
        atexit.register(_thread.join)
        atexit.register(_exiting.set)


def _watch() -> None:
    while not _exiting.wait(_SECONDS_BETWEEN_LOOKS):
        # This timer ends only if one operation, such as 10**10**10, keeps this thread from running.
        has_signal = _set_timer(1)
        for thread in list(calls):
            if not _is_overdue(thread, _SECONDS_BETWEEN_LOOKS):
                continue
            if _SIGNAL and has_signal and thread == threading.main_thread().ident:
                signal.pthread_kill(thread, _SIGNAL)  # Only a signal also ends a sleep or a read.
            else:
                from ctypes import c_ulong, py_object, pythonapi

                if thread in calls:
                    pythonapi.PyThreadState_SetAsyncExc(c_ulong(thread), py_object(Stopped))
    _set_timer(0)


def _set_timer(seconds: float) -> bool:
    """Set the timer of CPU time, and say whether its signal is ours."""
    if is_ours := _SIGNAL is not None and signal.getsignal(_SIGNAL) is _on_signal:
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
    return is_ours


def _is_overdue(thread: int, seconds_passed: float) -> bool:
    """Make a thread's call older, and note the reason if it must now stop."""
    if not (call := calls.get(thread)):
        return False
    if len(call) == 1:
        call += 0, _peak_memory()
        return False
    call[1] = 0 if _is_being_debugged(thread) else call[1] + seconds_passed
    limit, age, memory = call
    if age > limit:
        cause = f"was still running after {limit:g} seconds"
    elif age and (most := _most_bytes(limit)) < _peak_memory() - memory:
        cause = f"took more than {most / 1e9:g} GB of memory"
    else:
        return False
    _reasons[thread] = f"the call {cause}; if it needs more, raise --max-hook-seconds"
    return True


def _most_bytes(seconds: float) -> float:
    return max(seconds * _BYTES_PER_SECOND_ALLOWED, _LEAST_BYTES_ALLOWED)


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def _is_being_debugged(thread: int) -> bool:
    frame = sys._current_frames().get(thread)
    modules = (each.f_globals.get("__name__") for each, _ in walk_stack(frame)) if frame else ()
    return any(str(module).partition(".")[0] in _DEBUGGERS for module in modules)


def _on_signal(number: int, frame: FrameType | None) -> None:
    if not (frame and _is_overdue(get_ident(), 1)):
        return
    stop = Stopped()
    stop.stack = list(walk_stack(frame))[::-1]

    def stop_again(*_: object) -> NoReturn:
        raise stop

    # A bare `except:` in a loop would swallow the stop, so raise it again on that clause's line.
    if sys.gettrace() is None:
        frame.f_trace = stop_again
        sys.settrace(lambda *_: None)
    raise stop
