"""A replay in sentences, as `replay --steps` prints it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from textwrap import wrap
from typing import TypeAlias

from pnforest.algorithm.hd_text import terms
from pnforest.support.text import printable
from pnforest.traces.events import RunEvent
from pnforest.traces.replay import Replay
from pnforest.traces.tracker import EventTracker
from pnforest.traces.wording import Wording

Fold: TypeAlias = Callable[[str, str], Sequence[str]]
"""A function that breaks a line to fit a terminal, given the indent of each later piece."""

_INDENT = " " * 21
_HANGING = f"{_INDENT}  "
_WIDTH = 80
_CACHE_SIZE = 256


def narrated(
    replay: Replay, steps: Iterable[int], focus: int | None, fold: Fold | None = None
) -> Iterator[str]:
    """The lines for each event, or for those at the node `focus`. `steps` starts at the first.

    A note defines each term after the first event whose reasons use it.
    """
    tracker, wording = EventTracker(replay.network), Wording(replay.scenario, with_bits=True)
    fold_reason = lru_cache(_CACHE_SIZE)(fold or _fold_to_usual_width)  # A few recur all the time.
    fold = fold or _whole
    undefined = dict(terms(replay.scenario.parameter) if replay.scenario.asks_for_parameter else ())
    for _ in steps:
        event = tracker.take()
        if event is None or not (focus is None or focus in event.nodes):
            continue
        opening = f"{event.number:>5}  t={event.time:<9.2f} {wording.event(event)}"
        yield from fold(printable(opening), _HANGING)
        for node, text in event.reasons:
            where = f" at {replay.scenario.forest.names[node]}" if len(event.nodes) > 1 else ""
            yield from fold_reason(printable(f"{_INDENT}why{where}: {text}"), _HANGING)
        for clause in _consequences(event, wording):
            yield from fold(_INDENT + printable(clause), _HANGING)
        for word in [word for word in undefined if any(word in text for _, text in event.reasons)]:
            yield from fold_reason(f"{_INDENT}note: {undefined.pop(word)}", _HANGING)


def _consequences(event: RunEvent, wording: Wording) -> Iterator[str]:
    yield from wording.rewiring(event)
    yield from filter(None, map(wording.effect, event.effects))
    if event.quiet_value is not None:
        largest = "" if wording.scenario.asks_for_parameter else "largest "
        value = f"{largest}value {event.quiet_value}" if event.has_value else "no value at any node"
        yield f"quiet: phase {event.phase} ends with {value}"


def _whole(line: str, indent: str) -> Sequence[str]:
    return [line]


def _fold_to_usual_width(line: str, indent: str) -> Sequence[str]:
    return wrap(
        line, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
