"""Trivial Graph Format: lines of `ID LABEL`, a line with only `#`, then lines of `ID ID LABEL`."""

from itertools import dropwhile

from pnforest.formats.declared import Declarations
from pnforest.formats.lines import filled_lines
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    lines = [line for _, line in filled_lines(text)]
    lines_from_nodes = list(dropwhile(lambda line: not line.split()[0].strip("#"), lines))
    if "#" not in lines_from_nodes:
        cause = "TGF needs a line with only '#', after the nodes and before the edges"
        cause = "no node is listed above the line with '#'" if "#" in lines else cause
        raise InputError(f"{cause}; if the file has only edges, give --format edgelist")
    edge_lines = lines_from_nodes[lines_from_nodes.index("#") :]
    edge_words = {word for line in edge_lines if "#" in line for word in line.split()[:2]}
    graph = Declarations(options)
    graph.begin_graph(1)
    is_in_edges = False
    for number, line in filled_lines(text):
        first, second, *_ = *line.split(maxsplit=2), ""
        if not first.strip("#"):
            is_in_edges |= line == "#" and graph.node_count > 0
        elif first[0] == "#":
            cause = f"{quoted(first)} may be an id or a comment"
            if first[1:].isdigit() or (first in edge_words and not is_in_edges):
                raise InputError(f"{cause}; rename the id, or put a space after '#'", line=number)
            warn(f"line {number}: {cause}, and was skipped")
        elif is_in_edges:
            graph.add_edge(first, second, number)
        else:
            graph.add_node(first, number)
    return graph.listing()
