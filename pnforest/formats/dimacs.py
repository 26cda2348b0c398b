"""The graphs of the DIMACS and PACE challenges: `p KIND NODES EDGES`, then one edge on each line.

PACE writes an edge as `1 2`. DIMACS writes `e 1 2` or `a 1 2`, and weights may follow.
"""

from pnforest.formats.lines import filled_lines, is_count, numbered_node, warn_of_open_end
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import counted, quoted

# These share the header's shape, but their lines are clauses or sets.
_NOT_GRAPHS = ("cnf", "wcnf", "hs", "htd")
_EDGE_MARKS = ("e", "a")
_ABOUT_NODES = ("n", "v", "d", "x")


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    lines = ((number, line) for number, line in filled_lines(text) if line[0] != "c")
    header_line, header = next(lines, (1, ""))
    node_count, edge_count = _counts(header, header_line)
    options.check_node_count(node_count, header_line)
    options.check_edge_count(edge_count, line=header_line)
    ends: list[str] = []
    edge_lines: list[int] = []
    has_arcs = False
    for number, line in lines:
        words = line.split(maxsplit=3)
        has_arcs |= words[0] == "a"
        if words[0] in _ABOUT_NODES:
            continue
        if words[0] in _EDGE_MARKS:
            words = words[1:3]
        if len(words) != 2:
            raise InputError(f"expected two node numbers, not {quoted(line)}", line=number)
        if len(edge_lines) == edge_count:
            raise InputError(
                f"the header declares {counted(edge_count, 'edge')}, but there are more",
                line=number,
            )
        ends += (numbered_node(word, node_count, number) for word in words)
        edge_lines.append(number)
    if len(edge_lines) < edge_count:
        raise InputError(
            f"the header declares {counted(edge_count, 'edge')}, "
            f"but the file ends after {len(edge_lines):,}",
            line=header_line,
        )
    if edge_lines and line.split()[-2:] == words:
        warn_of_open_end(text, node_count, warn)
    return Listing(ends, edge_lines, map(str, range(1, node_count + 1)), is_directed=has_arcs)


def _counts(header: str, line: int) -> tuple[int, int]:
    match header.split(maxsplit=4):
        case ["p", kind, nodes, edges] if (
            kind not in _NOT_GRAPHS and is_count(nodes) and is_count(edges)
        ):
            return int(nodes), int(edges)
    raise InputError(
        f"expected the header 'p tw NODES EDGES' or 'p edge NODES EDGES', not {quoted(header)}",
        line=line,
    )
