"""A figure of a forest, laid out as on the pages, plain or with its witness or its load."""

from collections.abc import Sequence
from itertools import chain
from math import atan2, cos, pi, sin, tau
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.spatial import KDTree

from pnforest.algorithm.hd_text import agents
from pnforest.certificates.playback import Obstacle
from pnforest.forest.model import Edge, Forest, neighbour_lists
from pnforest.viewer.figures.paper import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    VERMILION,
    WIDTH_INCHES,
    PaperFigure,
    paper_look,
)
from pnforest.viewer.layout.crossings import TimedEdge
from pnforest.viewer.layout.forest import Layout, lay_out, lay_out_forest
from pnforest.viewer.load import Load
from pnforest.viewer.names import short_names

# The layout keeps nodes at least one unit apart. These are sizes of that unit, in points.
_LARGEST_UNIT = 26
_SMALLEST_UNIT_FOR_NAMES = 9

_CROWDING_UNITS = 1.3
_POINTS_PER_INCH = 72
_MARGIN_POINTS = 36
_POINTS_PER_LETTER = 5
_LEAST_WIDTH_WITH_LEGEND = 4.8
# As on the page. It darkens steadily, so that grey print works.
_LOAD_COLOURS = LinearSegmentedColormap.from_list(
    "load", ["#d3dae3", "#f2bb4b", "#ee7a32", "#cc2b47", "#6d1663"]
)
# Each branch has its own shape of node, so that grey print works.
_BRANCHES = (("A", BLUE, "s"), ("B", VERMILION, "^"), ("C", GREEN, "o"))


def forest_figure(forest: Forest, witness: Obstacle | None = None, title: str = "") -> Figure:
    """A forest, with a legend for its witness if it has one."""
    names = short_names(forest.names)
    with paper_look():
        pen = _Pen(lay_out_forest(forest), names, has_legend=bool(title))
        pen.edges(forest.edges, MUTED, weight=1)
        marked = {*witness.nodes, *chain(*witness.edges)} if witness else set()
        plain = [node for node in range(len(forest)) if node not in marked]
        pen.nodes(plain, "white" if pen.has_room else MUTED, "o")
        if witness:
            _mark(pen, witness, names)
            pen.figure.legend(loc="outside lower center", ncols=2)
        pen.names(forest.edges)
        if title:
            pen.figure.suptitle(title)
    return pen.figure


def load_figure(names: Sequence[str], load: Load) -> Figure:
    """The nodes and all the links of a run, coloured by load. Busy links are wider too."""
    layout = lay_out(len(names), [TimedEdge(u, v, 0, 1) for u, v in load.links])
    links = sorted(load.links, key=load.links.__getitem__)  # The busiest are drawn on top.
    counts = np.array([load.links[link] for link in links])
    scale: dict[str, Any] = {
        "cmap": _LOAD_COLOURS,
        "norm": Normalize(0, max([1, *load.nodes, *counts])),
    }
    with paper_look():
        pen = _Pen(layout, short_names(names), has_legend=True)
        lines = pen.edges(links, MUTED, weight=1 + 3 * counts / counts.max(initial=1))
        lines.set(color=None, array=counts, **scale)
        x, y = pen.points.T
        dots = pen.axes.scatter(x, y, (1.3 * pen.size) ** 2, load.nodes, zorder=2, **scale)
        dots.set(edgecolor=INK, linewidth=0.4 * pen.has_room)
        pen.names(links)
        bar = pen.figure.colorbar(dots, location="bottom", shrink=0.7, aspect=40, pad=0.03)
        bar.set_label("messages: sent and received by a node, or sent over a link")
        bar.locator = MaxNLocator(integer=True)
    return pen.figure


class _Pen:
    """A new figure of the right size for a layout, and the means to draw its parts."""

    def __init__(self, layout: Layout, names: Sequence[str], *, has_legend: bool) -> None:
        points = self.points = np.array(layout.points).reshape(-1, 2) * (1, -1)
        low, high = points.min(axis=0, initial=0), points.max(axis=0, initial=0)
        room = WIDTH_INCHES * _POINTS_PER_INCH - 2 * _MARGIN_POINTS
        unit = self._unit = min(_LARGEST_UNIT, room / max(*(high - low), 1))
        width, height = ((high - low) * unit + 2 * _MARGIN_POINTS) / _POINTS_PER_INCH
        longest_name = max(map(len, names), default=0)
        width = min(width + 2 * longest_name * _POINTS_PER_LETTER / _POINTS_PER_INCH, WIDTH_INCHES)
        if has_legend:
            width, height = max(width, _LEAST_WIDTH_WITH_LEGEND), height + 0.5
        self.figure = PaperFigure(figsize=(width, height), layout="constrained")
        self.axes = self.figure.add_subplot(aspect="equal")
        self.axes.set_axis_off()
        self.axes.set(xlim=(low[0] - 0.6, high[0] + 0.6), ylim=(low[1] - 0.6, high[1] + 0.6))
        self.has_room = unit >= _SMALLEST_UNIT_FOR_NAMES
        self.size = min(max(unit * 0.36, 1.2), 7)
        self._line = min(max(self.size / 7, 0.3), 0.9)
        self._names = names

    def edges(self, edges: Sequence[Edge], colour: str, weight: Any) -> LineCollection:
        segments = [self.points[list(edge)] for edge in edges]
        lines = LineCollection(segments, colors=colour, linewidths=self._line * weight, zorder=1)
        self.axes.add_collection(lines, autolim=False)
        return lines

    def nodes(
        self, nodes: Sequence[int], colour: str, shape: str, legend: str = "", least_size: float = 0
    ) -> None:
        self.axes.plot(
            *self.points[list(nodes)].T,
            linestyle="none",
            marker=shape,
            markersize=max(self.size, least_size),
            markerfacecolor=colour,
            markeredgecolor=INK if colour == "white" else colour,
            markeredgewidth=self._line,
            label=legend,
        )

    def names(self, edges: Sequence[Edge]) -> None:
        """Name every node, if there is room."""
        if self.has_room:
            crowds, size = KDTree(self.points), min(max(self._unit * 0.45, 5.5), 8)
            for node, neighbours in enumerate(neighbour_lists(len(self._names), edges)):
                close = set(crowds.query_ball_point(self.points[node], _CROWDING_UNITS)) - {node}
                self._name(node, [*neighbours, *close], self._names[node], size)

    def _name(self, node: int, others: Sequence[int], name: str, size: float) -> None:
        """Name a node on the side that the `others` leave most free."""
        steps = self.points[list(others)] - self.points[node]
        angles = sorted(atan2(y, x) for x, y in steps) or [pi / 2]
        following = [*angles[1:], angles[0] + tau]
        start, end = max(zip(angles, following, strict=True), key=lambda gap: gap[1] - gap[0])
        x, y = cos((start + end) / 2), sin((start + end) / 2)
        reach = self.size / 2 + 3
        self.axes.annotate(
            name,
            tuple(self.points[node]),
            xytext=(x * reach, y * reach),
            textcoords="offset points",
            horizontalalignment=("center", "left", "right")[round(x)],
            verticalalignment=("center", "bottom", "top")[round(y)],
            fontsize=size,
            color=INK,
        )


def _mark(pen: _Pen, witness: Obstacle, names: Sequence[str]) -> None:
    if not witness.branches:
        pen.edges(witness.edges, BLUE, weight=3)
        pen.nodes(witness.nodes, BLUE, "s", f"a path that needs {agents(witness.agents)}", 3)
        return
    (centre,) = witness.nodes
    for branch, (letter, colour, shape) in zip(witness.branches, _BRANCHES, strict=True):
        nodes = sorted(set(chain(*branch.edges)) - {centre})
        pen.edges(branch.edges, colour, weight=3)
        pen.nodes(nodes, colour, shape, f"branch {letter} needs {agents(branch.agents)}", 2.5)
    pen.nodes([centre], INK, "*", f"their centre, {names[centre]}", 12)
