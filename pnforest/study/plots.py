"""A plot as SVG or PDF. Series differ in shape and dash as well as colour, so grey print works."""

import io
import warnings
from collections.abc import Iterable
from itertools import cycle
from math import ceil, log10, sqrt
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from pnforest.study.analysis import Band, Curve, Plot, Series
from pnforest.support.text import printable

# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = ("o", "x", "s", "^", "D", "+", "v", "*")
_DASHES = ("-", "--", ":", "-.")
_CURVE_DASHES = ((0, (6, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)))
_BAND_OPACITY = 0.13
_LEAST_BARS = 10
# In characters: along the x axis, and in one of the legend's two columns.
_ROOM_FOR_WORDS, _ROOM_IN_LEGEND = 60, 36
_SLANTED: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "svg.fonttype": "none",
    "svg.hashsalt": "pnforest",
}
# Without dates, the same rows give the same files.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def draw(plot: Plot, formats: Iterable[str]) -> dict[str, bytes]:
    """The bytes of a plot's file in each format."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib warns of each character at each pass. See `characters_not_in_font`.
        warnings.filterwarnings("ignore", "Glyph |Matplotlib currently does not support")
        figure = _figure(plot)
        files = {}
        for kind in formats:
            stream = io.BytesIO()
            figure.savefig(stream, format=kind, metadata=_METADATA[kind])
            files[kind] = stream.getvalue()
        return files


def characters_not_in_font(plots: Iterable[Plot]) -> str:
    """The labels' characters that a PDF shows as boxes. An SVG leaves the font to its reader."""
    labels = [text for plot in plots for text in (*plot.x_words, *(s.label for s in plot.series))]
    known = get_font(findfont(_STYLE["font.sans-serif"][0])).get_charmap()
    return "".join(
        char for char in dict.fromkeys(printable("".join(labels))) if ord(char) not in known
    )


def _figure(plot: Plot) -> Figure:
    figure = Figure(figsize=(5.4, 3.9), layout="constrained")
    axes = figure.add_subplot(xlabel=printable(plot.x_label), ylabel=printable(plot.y_label))
    axes.set_title(plot.note, loc="left", fontsize="medium")
    xs = [x for series in plot.series for x, _ in series.points]
    if not xs:
        return figure
    if plot.series[0].style == "histogram":
        _draw_histogram(axes, plot.series[0])
        return figure
    if plot.log:
        axes.set_xscale("log")
    if plot.log == "xy":
        axes.set_yscale("log")
    if plot.linear_within:
        axes.set_yscale("symlog", linthresh=plot.linear_within)

    looks = zip(cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
    handles = [_draw_series(axes, series, *next(looks)) for series in plot.series]
    # With one size, a bound still needs some width to be seen.
    low, high = (min(xs), max(xs)) if len(set(xs)) > 1 else (0.9 * xs[0], 1.1 * xs[0] + 1)
    if plot.x_words:
        low, high = plot.x_ticks[0] - 0.5, plot.x_ticks[-1] + 0.5
    across = np.geomspace(low, high, 200) if plot.log else np.linspace(low, high, 200)
    for curve, dashes in zip(plot.curves, cycle(_CURVE_DASHES)):
        heights = [curve.height(x) for x in across]
        handles += axes.plot(across, heights, color="black", linestyle=dashes, linewidth=0.9)
    bands = zip(plot.bands, cycle(_COLOURS), cycle(_DASHES))
    handles += [_draw_band(axes, across, *band_and_looks) for band_and_looks in bands]

    _number(axes.xaxis, is_log=bool(plot.log))
    _number(axes.yaxis, is_log=plot.log == "xy")
    if plot.x_ticks:
        axes.set_xticks(plot.x_ticks)
        axes.set_xticks([], minor=True)
    if plot.x_words:
        words = list(map(printable, plot.x_words))
        is_crowded = len(words) * max(map(len, words)) > _ROOM_FOR_WORDS
        axes.set_xticklabels(words, **(_SLANTED if is_crowded else {}))
        axes.set_xlim(low, high)
    drawn: list[Series | Curve | Band] = [*plot.series, *plot.curves, *plot.bands]
    labels = [printable(each.label) for each in drawn]
    if any(labels):
        # Matplotlib would leave out a label that starts with an underscore.
        labels = [f" {label}" if label.startswith("_") else label for label in labels]
        columns = 2 if max(map(len, labels)) <= _ROOM_IN_LEGEND else 1
        figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return figure


def _draw_histogram(axes: Axes, series: Series) -> None:
    """Draw a histogram whose bars all span the same number of whole counts, or equal times."""
    counts, runs = [x for x, _ in series.points], [each.value for _, each in series.points]
    # Counts lie 1 apart. Times may lie much closer.
    unit = 1 if isinstance(counts[0], int) else (max(counts) - min(counts)) / 99 or 1
    span = round((max(counts) - min(counts)) / unit) + 1
    units = ceil(span / max(_LEAST_BARS, sqrt(sum(runs))))
    width = units * unit
    edges = [min(counts) - unit / 2 + width * bar for bar in range(ceil(span / units) + 1)]
    axes.hist(counts, edges, weights=runs, color=_COLOURS[0], edgecolor="white", zorder=3)
    axes.set_xlim(edges[0] - width, edges[-1] + width)
    for axis in (axes.xaxis, axes.yaxis):
        _number(axis, is_log=False)
        axis.set_major_locator(MaxNLocator(6, integer=True))


def _draw_series(axes: Axes, series: Series, colour: str, marker: str, dashes: str) -> Any:
    xs = [x for x, _ in series.points]
    ys = [each.value for _, each in series.points]
    below = [each.value - each.low if each.low is not None else 0 for _, each in series.points]
    above = [each.high - each.value if each.high is not None else 0 for _, each in series.points]
    return axes.errorbar(
        xs,
        ys,
        np.maximum([below, above], 0) if any(below + above) else None,
        color=colour,
        marker=marker,
        markerfacecolor="none",
        markersize=5.5,
        linestyle=dashes if series.style == "joined" else "none",
        linewidth=1.1,
        elinewidth=0.8,
        capsize=2,
        zorder=3,
    )


def _draw_band(axes: Axes, xs: Any, band: Band, colour: str, dashes: str) -> Any:
    lows, highs = np.transpose([band.edges(x) for x in xs])
    looks: dict[str, Any] = {"edgecolor": colour, "linestyle": dashes, "linewidth": 0.6}
    fill = (colour, _BAND_OPACITY)
    return axes.fill_between(xs, lows, highs, facecolor=fill, zorder=2, **looks)


def _number(axis: Axis, *, is_log: bool) -> None:
    """Label an axis with plain numbers, or with powers of ten if those would be long."""
    axis.set_major_formatter(lambda number, _: f"{round(number, 9):z,.12g}".replace("-", "−"))
    if is_log:
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1,) if high > 200 * low else (1, 2, 5)))
        axis.set_minor_formatter(NullFormatter())
        if high > 1e6 and high > 200 * low:
            axis.set_major_formatter(
                lambda number, _: "10" + str(round(log10(number))).translate(_SUPERSCRIPTS)
            )
