"""Pajek: `*Vertices N`, then sections of links. A project file may hold several networks.

NetworkX's reader names nodes by their labels, so it merges two that share one, and it loses the
nodes that have no line of their own.
"""

import re
from collections.abc import Iterator

from pnforest.formats.declared import Declarations
from pnforest.formats.lines import filled_lines, is_count, is_zero, numbered_node
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# Each of these has a `*Vertices` line of its own, which starts no network.
_NODE_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_RELATION = re.compile(r"\A\d+\s*:")


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    graph = Declarations(options)
    network: _Network | None = None
    section = ""
    for number, line in filled_lines(text):
        if line[0] != "*":
            if network and line[0] != "%":
                network.read_line(section, _RELATION.sub("", line).split() or [line], number)
                graph.is_directed |= section.startswith("*arcs")
            continue
        if line.lower().startswith("*description"):  # Orange writes one.
            continue
        if network and section == "*matrix":
            network.end_matrix(number)
        previous, (section, *words) = section, line.lower().split(maxsplit=3)
        if section == "*network" or section in _NODE_DATA:
            network = None
        elif section == "*vertices":
            network = None if previous in _NODE_DATA else _Network(graph, words, number)
        elif section not in _LINKS:
            raise InputError(f"Pajek's section {quoted(section)} is not read", line=number)
        elif not network:
            raise InputError(f"{quoted(section)} needs '*Vertices N' above it", line=number)
    if network and section == "*matrix":
        network.end_matrix(number)
    return graph.listing()


class _Network:
    """The reader of the lines that follow one `*Vertices`."""

    def __init__(self, graph: Declarations, counts: list[str], line: int) -> None:
        if not (counts and is_count(counts[0])):
            raise InputError("expected the number of nodes after '*Vertices'", line=line)
        self._graph, self._size = graph, int(counts[0])
        # A second count is that of the first class of nodes, in a two-mode network.
        self._first_class = int(counts[1]) if counts[1:] and is_count(counts[1]) else 0
        self._listed: set[str] = set()
        self._cells = self._matrix_cells()
        graph.begin_numbered_graph(self._size, line)

    def read_line(self, section: str, words: list[str], line: int) -> None:
        if section == "*matrix":
            for word in words:
                if not (cell := next(self._cells, None)):
                    raise InputError("the matrix has too many entries", line=line)
                if not is_zero(word, line):
                    self._graph.add_arc(*cell, line)
            return
        node = numbered_node(words[0], self._size, line)
        if section == "*vertices":
            if node in self._listed:
                raise InputError(f"node {node} is listed twice; is '*Edges' missing?", line=line)
            self._listed.add(node)
        elif section.endswith("list"):
            # A minus sign gives the link a negative weight.
            for word in words[1:]:
                other = numbered_node(word.removeprefix("-"), self._size, line)
                self._graph.add_arc(node, other, line)
        else:
            other = numbered_node(words[1], self._size, line) if words[1:] else ""
            self._graph.add_edge(node, other, line)

    def end_matrix(self, line: int) -> None:
        if next(self._cells, None):
            raise InputError("the matrix that ends here has too few entries", line=line)
        self._cells = self._matrix_cells()

    def _matrix_cells(self) -> Iterator[tuple[str, str]]:
        """The two nodes of each entry. A two-mode matrix has the first class as its rows."""
        rows = range(1, min(self._first_class or self._size, self._size) + 1)
        columns = range(self._first_class + 1, self._size + 1)
        return ((str(row), str(column)) for row in rows for column in columns)
