"""A figure of a run: a line for each node, an arrow for each message, and the operations."""

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from pnforest.traces.events import PacketCopy
from pnforest.viewer.figures.paper import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    RULE,
    VERMILION,
    WIDTH_INCHES,
    PaperFigure,
    label,
    paper_look,
)
from pnforest.viewer.layout.recording import Axis, lay_out_recording, suitable_axis
from pnforest.viewer.marks import marks_of, shown_kind
from pnforest.viewer.names import short_names
from pnforest.viewer.recording.frames import Frame, Recording
from pnforest.viewer.recording.traffic import Flight
from pnforest.viewer.replayed import ReplayedRun

_Point: TypeAlias = tuple[float, float]
_Row: TypeAlias = Callable[[int], int]

# The first marks of messages, as on the page: each has its own stroke as well as its own colour.
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, "#00869b", "#8a6d00")
_STROKES: tuple[tuple[Any, float], ...] = (
    ("-", 0.8),
    ("-", 1.8),
    ("--", 0.9),
    (":", 1.1),
    ((0, (9, 2)), 0.9),
    ("-.", 0.9),
)
_CLOCK = Path.make_compound_path(Path.unit_circle(), Path([(0, 0.7), (0, 0), (0.7, 0), (0, 0)]))
_ARRIVED = ("delivered", "arrived")
_EVENT_MARKS = {
    "notice": ("D", "#e9c93f", 3, "notice"),
    "timeout": (_CLOCK, "white", 5, "timer ends, resend"),
}
# Each is a band along its node's line.
_BANDS = {
    "crashed": (("down",), INK, 0.3),
    "has not yet heard": (("unheardOpened", "unheardClosed"), ORANGE, 0.45),
}
_ROW_INCHES = 0.3
_LEGEND_ROW_INCHES = 0.17
_TALLEST_PLOT_INCHES = 4.5
_MOST_NAMED_ROWS = 40
_MOST_ARROWHEADS = 1_500
_MOST_MARKED_OPERATIONS = 40
_LETTERS_ACROSS = 100


def spacetime_figure(run: ReplayedRun, recording: Recording, axis: Axis | None = None) -> Figure:
    """The space-time diagram of a recording, against time or against event numbers."""
    names, axis = run.scenario.forest.names, axis or suitable_axis(run, recording)
    rows = {
        recording.nodes[position]: row
        for row, position in enumerate(lay_out_recording(recording).rows)
    }
    row_names = short_names([names[node] for node in rows])
    flights = recording.traffic.drawn()
    ends = [
        *(link.ends for link in recording.links),
        *((f.item.sender, f.item.receiver) for f in flights),
    ]
    if any(end not in rows for pair in ends for end in pair):
        row_names.append("(others)")
    first, last = (getattr(frame, axis) for frame in (recording.frames[0], recording.frames[-1]))
    span, clock = last - first or 1, "time" if run.schedule == "live" else "virtual time"

    def row_of(node: int) -> int:
        return rows.get(node, len(rows))

    with paper_look():
        height = min(_ROW_INCHES * len(row_names), _TALLEST_PLOT_INCHES) + 1.1
        figure = PaperFigure(figsize=(WIDTH_INCHES, height), layout="constrained")
        axes = figure.add_subplot(xlabel=clock if axis == "time" else "event")
        axes.set_xlim(first - span / 100, first + span * 1.01)
        axes.xaxis.set_major_locator(MaxNLocator(integer=axis == "event", steps=[1, 2, 5, 10]))
        _draw_rows(axes, row_names)
        _draw_operations(axes, recording.frames, axis, row_of)
        arrows = [(flight, _arrow(flight, axis, row_of, last)) for flight in flights]
        _draw_messages(axes, arrows, marks_of(run.tracker.kinds))
        _draw_faults(axes, recording, axis, row_of)
        if entries := axes.get_legend_handles_labels()[1]:
            longest = max(map(len, entries))
            columns = min(_LETTERS_ACROSS // (longest + 8), 6)
            figure.legend(loc="outside lower center", ncols=columns)
            figure.set_figheight(height + _LEGEND_ROW_INCHES * (ceil(len(entries) / columns) - 1))
    return figure


def _draw_rows(axes: Axes, names: Sequence[str]) -> None:
    every = max(ceil(len(names) / _MOST_NAMED_ROWS), 1)
    axes.set_yticks(range(0, len(names), every), names[::every], parse_math=False)
    axes.set_ylim(max(len(names), 1) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "left", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    if every == 1:
        axes.grid(axis="y", color=RULE, linewidth=0.6)


def _draw_operations(axes: Axes, frames: Sequence[Frame], axis: Axis, row_of: _Row) -> None:
    marks = [(getattr(frame, axis), frame) for frame in frames if frame.operation]
    if not marks:
        return
    positions = [(x, row_of(node)) for x, frame in marks for node in frame.nodes]
    crowded = len(marks) > _MOST_MARKED_OPERATIONS
    size = 1 if crowded else 3
    if positions:
        axes.plot(*zip(*positions, strict=True), "o", color=INK, markersize=size, label="operation")
    left, right = axes.get_xlim()
    named_up_to = -float("inf")
    for x, frame in [] if crowded else marks:
        axes.axvline(x, color=MUTED, linewidth=0.4, linestyle=(0, (2, 4)), zorder=1)
        words = label(frame.operation or "")
        half = (len(words) + 2) / 2 * (right - left) / _LETTERS_ACROSS
        if x - half > named_up_to:
            named_up_to = x + half
            axes.text(x, 1.01, words, transform=axes.get_xaxis_transform(), ha="center", size=7)


def _arrow(flight: Flight, axis: Axis, row_of: _Row, last: float) -> tuple[_Point, _Point]:
    """The two ends of a flight's arrow. A flight that does not arrive gets only half way."""
    item = flight.item
    end = flight.end_time if axis == "time" else flight.end_event
    source, target = row_of(item.sender), row_of(item.receiver)
    reached = target if flight.fate in _ARRIVED else (source + target) / 2
    return (getattr(item, axis), source), (last if end is None else end, reached)


def _draw_messages(
    axes: Axes, arrows: Sequence[tuple[Flight, tuple[_Point, _Point]]], marks: dict[str, int]
) -> None:
    detailed = len(arrows) <= _MOST_ARROWHEADS
    looks = {kind: _look(mark) for kind, mark in marks.items()}
    for kind, (colour, dashes, width) in [*looks.items(), (None, (MUTED, "-", 0.35))]:
        own = [(flight, ends) for flight, ends in arrows if _kind(flight, marks) == kind]
        if not own:
            continue
        lines = LineCollection([ends for _, ends in own], colors=colour, linestyles=dashes)
        # Matplotlib leaves a label out of the legend if it starts with an underscore.
        name = label(kind or "acknowledgement")
        lines.set(linewidth=width if detailed else width / 3, label=" " * (name[0] == "_") + name)
        axes.add_collection(lines, autolim=False)
        for flight, (start, end) in own:
            if detailed and flight.fate in _ARRIVED:
                head = {
                    "arrowstyle": "-|>",
                    "mutation_scale": min(7 + 2.5 * width, 14 * width),
                    "shrinkB": 0,
                }
                axes.annotate("", end, start, arrowprops=head | {"color": colour, "linewidth": 0})
    if lost := [end for flight, (_, end) in arrows if flight.fate not in (None, *_ARRIVED)]:
        axes.plot(*zip(*lost, strict=True), "x", color=INK, markersize=4, label="lost")
    copies = [
        ends
        for flight, ends in arrows
        if isinstance(flight.item, PacketCopy) and flight.item.is_copy
    ]
    if middles := [((x0 + x1) / 2, (y0 + y1) / 2) for (x0, y0), (x1, y1) in copies]:
        axes.plot(*zip(*middles, strict=True), "+", color=INK, markersize=4, label="second copy")


def _look(mark: int) -> tuple[str, Any, float]:
    """A mark's colour, dashes and width. Later marks take the first strokes in other colours."""
    turn, stroke = divmod(mark, len(_STROKES))
    return _COLOURS[(stroke + turn) % len(_COLOURS)], *_STROKES[stroke]


def _kind(flight: Flight, marks: dict[str, int]) -> str | None:
    """The kind under which a flight is drawn, or None for an acknowledgement."""
    return shown_kind(flight.envelope.message.kind, marks) if flight.envelope else None


def _draw_faults(axes: Axes, recording: Recording, axis: Axis, row_of: _Row) -> None:
    xs = [getattr(frame, axis) for frame in recording.frames]
    for name, (kinds, colour, alpha) in _BANDS.items():
        bands = [
            ((xs[span.start], row_of(span.node)), (xs[span.end or -1], row_of(span.node)))
            for span in recording.conditions.spans
            if span.kind in kinds
        ]
        if any(start != end for start, end in bands):
            lines = LineCollection(bands, colors=colour, alpha=alpha, linewidth=4, label=name)
            axes.add_collection(lines, autolim=False).set_zorder(1)
    for kind, (marker, colour, full_size, name) in _EVENT_MARKS.items():
        frames = [
            (x, frame) for x, frame in zip(xs, recording.frames, strict=True) if frame.kind == kind
        ]
        if positions := [(x, row_of(node)) for x, frame in frames for node in frame.nodes]:
            size = full_size if len(positions) <= _MOST_ARROWHEADS else 1
            (marks,) = axes.plot(*zip(*positions, strict=True), "o", color=INK, label=name)
            marks.set(marker=marker, markersize=size, markerfacecolor=colour, markeredgewidth=0.6)
