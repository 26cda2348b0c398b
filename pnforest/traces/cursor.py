"""How far a replay has read in its trace, and the fields of the lines there."""

import sys
from collections import deque

from pnforest.support.errors import InputError, MismatchError
from pnforest.support.text import quoted
from pnforest.traces.reader import CUT_SHORT, Line, Trace

_NUMBER_TYPES = (float, int)
_LATEST_TIME = sys.float_info.max


def mismatch(line: Line, difference: str) -> MismatchError:
    """The error for a line that the nodes do not bear out."""
    return MismatchError(f"line {line.number}: {difference}")


class Cursor:
    """A reader of a trace's lines that can look ahead."""

    def __init__(self, trace: Trace) -> None:
        self.numbers = {name: node for node, name in enumerate(trace.scenario.forest.names)}
        self._lines = trace.lines
        self._ahead: deque[Line] = deque()
        self._last_number = 1

    def peek(self, skipped: int = 0) -> Line:
        ahead = self._ahead
        while len(ahead) <= skipped:
            line = next(self._lines, None)
            if line is None:
                raise InputError(CUT_SHORT, line=self._last_number)
            self._last_number = line.number
            ahead.append(line)
        return ahead[skipped]

    def advance(self) -> Line:
        """Pass the line that was peeked at."""
        return self._ahead.popleft()

    def expect_end(self) -> None:
        for extra in self._lines:
            raise InputError("the trace goes on after its closing line", line=extra.number)

    def node(self, line: Line, key: str) -> int:
        return self._node(line.record.get(key), line, key)

    def nodes(self, line: Line, key: str) -> list[int]:
        names = line.record.get(key)
        if not isinstance(names, list):
            raise InputError("expected a list of nodes", line=line.number, key=key)
        return list(dict.fromkeys(self._node(name, line, key) for name in names))

    def _node(self, name: object, line: Line, key: str) -> int:
        if not isinstance(name, str) or name not in self.numbers:
            raise InputError(f"there is no node {quoted(name)}", line=line.number, key=key)
        return self.numbers[name]


def time_of(line: Line, clock: float) -> float:
    """A line's time, which must not be before `clock`."""
    time = line.record.get("time")
    if not isinstance(time, _NUMBER_TYPES) or not clock <= time <= _LATEST_TIME:
        raise InputError(f"must be a number from {clock!r} up", line=line.number, key="time")
    return float(time)
