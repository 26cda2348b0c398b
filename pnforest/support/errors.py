"""The library's errors, and the context managers that add a file, line or key to them."""

import errno
import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from pnforest.support.text import quoted

_CYCLE_NODES_SHOWN = 12


class InputError(ValueError):
    """A file, graph or option that cannot be used. The message gives the location and cause."""

    # Tracebacks and pickles then use the public name.
    __module__ = "pnforest"

    def __init__(self, cause: str, *, line: int | None = None, key: str | None = None) -> None:
        super().__init__(cause)
        self._cause = cause
        self._file: str | None = None
        self._line = line
        self._key = key

    def __str__(self) -> str:
        line = None if self._line is None else f"line {self._line}"
        location = ", ".join(part for part in (self._file, line, self._key) if part)
        return f"{location}: {self._cause}" if location else self._cause


class CycleError(InputError):
    """A graph that is not a forest. `cycle` lists the nodes of one cycle, in order."""

    __module__ = "pnforest"

    def __init__(
        self,
        cycle: Sequence[Hashable],
        *,
        advice: str = "",
        line: int | None = None,
        key: str | None = None,
    ) -> None:
        super().__init__(_describe_cycle(cycle) + advice, line=line, key=key)
        self.cycle = list(cycle)
        # Unpickling calls the class with these.
        self.args = (self.cycle,)


class ProblemError(InputError):
    """An error in a user's problem, which says nothing about the protocol."""


class RunError(RuntimeError):
    """A run that did not finish: it passed its event limit, or a node went wrong."""

    __module__ = "pnforest"


class LimitError(RunError):
    """The error for a call of the user's code that was stopped. Trying again would be as slow."""


class MismatchError(Exception):
    """A replay that differs from its trace. The message gives the line, and the difference."""

    __module__ = "pnforest"


def _describe_cycle(cycle: Sequence[Hashable]) -> str:
    if len(cycle) == 1:
        return f"a forest cannot have the self-loop at {quoted(cycle[0])}"
    shown = [quoted(node) for node in cycle[:_CYCLE_NODES_SHOWN]]
    if len(cycle) > len(shown):
        shown.append(f"({len(cycle) - len(shown):,} more)")
    return f"a forest cannot have the cycle {' - '.join([*shown, shown[0]])}"


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because the pipe's reader has gone, as `head` does.

    Windows reports that as EINVAL. It does the same for a bad file name, but then gives the name.
    """
    is_invalid_write = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (is_invalid_write and sys.platform == "win32")


@contextmanager
def in_file(file: object) -> Iterator[None]:
    """Name `file` in the input errors raised inside, and turn OS errors into input errors."""
    try:
        try:
            yield
        except OSError as error:
            if is_closed_pipe(error):
                raise
            raise InputError((error.strerror or str(error)).lower()) from error
    except InputError as error:
        error._file = error._file or str(file)
        raise


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Put `key` in front of the keys of the input errors raised inside: `ops[2].after`."""
    try:
        yield
    except InputError as error:
        if error._file is None:
            inner = error._key or ""
            error._key = key + (inner if not key or inner[:1] in ("", "[") else f".{inner}")
        raise


@contextmanager
def in_named_file(key: str) -> Iterator[None]:
    """Report errors in a file that another file names at `key`, with the location in both."""
    try:
        yield
    except InputError as error:
        error._cause, error._file, error._line, error._key = str(error), None, None, key
        raise


def unknown(what: str, word: object, choices: Iterable[str]) -> str:
    """The message for a `word` that is not one of `choices`. It suggests the nearest."""
    from difflib import get_close_matches

    choices = list(choices)
    near = get_close_matches(quoted(word)[1:-1].lower(), choices, n=1)
    hint = f"did you mean {quoted(near[0])}?" if near else f"choose from {', '.join(choices)}"
    return f"unknown {what} {quoted(word)}; {hint}"
