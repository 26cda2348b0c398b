"""An adjacency list: on each line a node, perhaps a colon, and then its neighbours.

NetworkX's reader knows no colons or quotes, and takes weights and brackets for names.
"""

import re

from pnforest.formats.catalogue import NETWORKX_ADJLIST
from pnforest.formats.declared import Declarations
from pnforest.formats.lines import COMMENT_MARKS, filled_lines, is_count
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions, named_separator
from pnforest.formats.spellings import BLANKS, composed
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

_Row = tuple[int, list[str]]

# A colon with no space after it is part of a name, as in GO:0008150, unless it follows a number.
_MARKED = re.compile(r'("[^"]*"|[^:"]+?)(?::(?!\S)|\s:|\s->(?!\S))(.*)|(\d+):([^:]*)')
_HALVES = re.compile(r"(\w*)(\W*)(.*)")
_BEFORE_REMARK = re.compile(r'(?:"[^"]*+"|[^"#]++|(?<!\s)#)*+')
# What a weight, an arrow or a bracket leaves behind when it is taken for a name.
_NO_NAME = re.compile(r"^\W++$|^-?\d*+\.\d++$|[()\[\]{}]|:$")


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    options.check_edge_count(text.count("\n"), "lines")
    if not (rows := _rows(text, options.separator)[bool(options.header) :]):
        raise InputError("the file holds no nodes")
    heads = {names[0]: line for line, names in rows}
    leaves = {name: line for line, names in rows for name in names if name not in heads}
    for name, line in leaves.items():
        if name in BLANKS or _NO_NAME.search(name) or re.split("[:,;]", name)[0] in heads:
            cause = f"{quoted(name)} does not look like a node; if it is one, give it a line"
            raise InputError(f"{cause} of its own", line=line)
    if not re.match(NETWORKX_ADJLIST, text):  # NetworkX writes no header, and spaces its names.
        _refuse_joined_names(rows, text)
        if options.header is None and rows[1:]:
            _refuse_header(rows)
    graph = Declarations(options)
    graph.begin_graph(None)
    for name, line in (heads | leaves).items():
        graph.add_node(name, line)
    for line, (node, *neighbours) in rows:
        for neighbour in neighbours:
            graph.add_arc(node, neighbour, line)
    return graph.listing(has_free_names=True)


def _rows(text: str, separator: str | None) -> list[_Row]:
    """The number and the names of each line. By default any of ` `, `,`, `;` and tab splits it."""
    lines = [one for one in filled_lines(text) if not one[1].startswith(COMMENT_MARKS)]
    marks = r"\s,;|" if separator is None else re.escape(named_separator(separator))
    cell = re.compile(rf'"((?:[^"]|"")*+)"|([^"{marks}]+)')
    rows, has_marks, spaced_line = [], False, None
    for number, whole in lines:
        line = _BEFORE_REMARK.findall(whole)[0] if "#" in whole else whole
        if line.count('"') % 2 or whole.startswith('"', len(line)):
            raise InputError("a quote is not closed", line=number)
        head, rest = "", line
        if found := _MARKED.fullmatch(line):
            head, rest = found[1] or found[3], (found[2] or found[4] or "").strip(" \t[]")
        heads, others = ([(a or b).strip() for a, b in cell.findall(part)] for part in (head, rest))
        if heads[1:]:
            cause = f"{quoted(head)} is more than one name; quote it, or give --separator"
            raise InputError(cause, line=number)
        if names := [composed(name).replace('""', '"') for name in heads + others if name]:
            rows.append((number, names))
        bare = re.sub(r'"[^"]*"', "0", rest)
        has_marks |= bool(re.search(r"[,;|\t] *[^\s,;|]", bare))
        if re.search(r"[^\s\d,;|] +[^\s,;|]|\d +[^\s\d,;|]", bare):
            spaced_line = spaced_line or number
    if separator is None and has_marks and spaced_line:
        cause = "a space may separate two names or be inside one"
        raise InputError(f"{cause}; quote such names, or give --separator", line=spaced_line)
    return rows


def _refuse_joined_names(rows: list[_Row], text: str) -> None:
    """Refuse lines like `a:b,c`, whose first name has a mark that no neighbour's name has."""
    neighbours = {name for _, names in rows for name in names[1:]}
    fronts, joins, backs = zip(*(_HALVES.findall(names[0])[0] for _, names in rows), strict=True)
    # A hyphen or a dot is usually part of a name, unless the halves of the names meet.
    may_be_any = all(joins) and not (neighbours and {*fronts}.isdisjoint({*backs} | neighbours))
    marks = re.compile(r"\W" if may_be_any else r"[:=>→]|--")
    allowed, in_quotes = {*marks.findall("".join(neighbours))}, {*re.findall(r'"([^"]*)"', text)}
    for line, (node, *_) in rows:
        if node not in in_quotes and not allowed.issuperset(marks.findall(node)):
            cause = f"{quoted(node)} may be a node and its neighbour"
            raise InputError(f"{cause}; write them as 'a: b', or quote it as one name", line=line)


def _refuse_header(rows: list[_Row]) -> None:
    """Refuse a first line that may be a title, headings, or the counts of nodes and edges."""
    line, first = rows[0]
    below = {name for _, names in rows[1:] for name in names}
    are_words = not all(map(is_count, first)) and (bool(first[1:]) or all(map(is_count, below)))
    may_be_header = are_words and below.isdisjoint(first)
    if first[0] == str(len(below)) and len(first) < 3 and len(below) > 1:
        edges = {frozenset((names[0], name)) for _, names in rows[1:] for name in names[1:]}
        may_be_header |= first[1:] == [str(len(edges))] or below.isdisjoint(first)
    if may_be_header:
        cause = f"{quoted(' '.join(first))} may be a title, a header or a line of counts"
        raise InputError(f"{cause}; give --header to skip it, or --no-header", line=line)
