"""A collector for formats that declare each node under an id, as GraphML, GML and DOT do."""

from collections.abc import Sequence

from attrs import Factory, define

from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.text import quoted

MAX_DEPTH = 200
"""The limit on nested elements, lists or subgraphs. Real files stay under 20, whatever the tree."""


@define
class _Graph:
    """The nodes and edges of one graph, with the line of each edge."""

    nodes: set[str] = Factory(set)
    ends: list[str] = Factory(list)
    edge_lines: list[int | None] = Factory(list)


@define
class Declarations:
    """The graphs of one file. Nodes and edges go to the graph that was begun last."""

    _options: ReadOptions
    _graphs: list[_Graph] = Factory(list)
    node_count: int = 0
    edge_count: int = 0
    is_directed: bool = False
    one_way_arcs: dict[tuple[str, str], int] = Factory(dict)
    """The line of each arc of the last graph whose reverse has not come yet."""

    def begin_graph(self, line: int | None) -> None:
        self._graphs.append(_Graph())
        self._options.check_edge_count(len(self._graphs), "graphs", line)
        self.one_way_arcs.clear()

    def begin_numbered_graph(self, node_count: int, line: int) -> None:
        """Begin a graph whose nodes are 1, 2, 3, …"""
        self.begin_graph(line)
        self.node_count += node_count
        self._options.check_node_count(self.node_count, line)
        self._graphs[-1].nodes.update(map(str, range(1, node_count + 1)))

    def add_node(self, name: str | None, line: int | None) -> None:
        nodes = self._graphs[-1].nodes
        if not name:
            raise InputError("a node has no id", line=line)
        if name in nodes:
            raise InputError(f"two nodes have the id {quoted(name)}", line=line)
        nodes.add(name)
        self.node_count += 1
        self._options.check_node_count(self.node_count, line)

    def add_edge(self, source: str | None, target: str | None, line: int | None) -> None:
        if not source or not target:
            raise InputError(f"an edge has no {'target' if source else 'source'}", line=line)
        graph = self._graphs[-1]
        graph.ends += source, target
        graph.edge_lines.append(line)
        self.edge_count += 1
        self._options.check_edge_count(self.edge_count, line=line)

    def add_arc(self, source: str, target: str, line: int) -> None:
        """Add an edge that may be listed from both its ends, and is then no parallel link."""
        if self.one_way_arcs.pop((target, source), None) is None:
            self.one_way_arcs[source, target] = line
            self.add_edge(source, target, line)

    def listing(self, *, has_free_names: bool = False) -> Listing:
        """All the graphs side by side. If they share ids, node `a` of the second is `2:a`."""
        if not self._graphs:
            raise InputError("the file holds no graph")
        share_ids = len(set().union(*(graph.nodes for graph in self._graphs))) < self.node_count
        nodes: list[str] = []
        ends: list[str] = []
        edge_lines: list[int | None] = []
        for number, graph in enumerate(self._graphs, 1):
            _check_declared(graph.ends, graph.nodes, graph.edge_lines)
            prefix = f"{number}:" if share_ids else ""
            nodes += (prefix + name for name in graph.nodes)
            ends += (prefix + name for name in graph.ends)
            edge_lines += graph.edge_lines
        return Listing(ends, edge_lines, nodes, has_free_names, is_directed=self.is_directed)


def _check_declared(ends: Sequence[str], nodes: set[str], edge_lines: Sequence[int | None]) -> None:
    for position, name in enumerate(ends):
        if name not in nodes:
            raise InputError(
                f"an edge names the node {quoted(name)}, which its graph does not declare",
                line=edge_lines[position // 2],
            )
