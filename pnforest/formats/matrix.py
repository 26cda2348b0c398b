"""A square adjacency matrix, perhaps with a size line, and labels above it, beside it or both."""

import re

from attrs import evolve

from pnforest.formats.declared import Declarations
from pnforest.formats.lines import is_count, is_zero
from pnforest.formats.listing import Listing, distinct_names
from pnforest.formats.options import ReadOptions
from pnforest.formats.table.model import Table, is_number
from pnforest.formats.table.split import split_table
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn, ignore_warning
from pnforest.support.text import counted, quoted

_IS_EDGE = dict.fromkeys(("", "-", ".", "na", "n/a", "nan", "inf", "∞", "false"), False)
_IS_EDGE |= {"x": True, "true": True}


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    if re.match(r"\s*+\w*+\(?\[\s*+[\[,]", text):
        raise InputError("the matrix has brackets; save it with numpy.savetxt or R's write.csv")
    separator, empty_lines = _empty_rows(text)
    # A wrong separator gives no square, so there is no need to warn of one.
    table = split_table(text, options.separator or separator, ignore_warning)
    stated = None
    while len(table) > 1 and _is_size_or_title(table):
        if is_count(table.rows[0][0]):
            stated = int(table.rows[0][0])
        else:
            warn(f"line {table.lines[0]}: {table.shown(0)} was skipped as a title")
        table = table.below
    table = _with_empty_rows(table, empty_lines)
    if not any(row[-1] for row in table.rows) and all(all(row[1:-1]) for row in table.rows):
        table = evolve(table, rows=[row[:-1] for row in table.rows])  # A separator ends each line.
    if _has_labels_last(table):
        raise InputError("the labels of the rows are in the last column; move them to the first")
    has_header = _has_header(table) if options.header is None else options.header
    header, body = (table.rows[0], table.below) if has_header and table.below else ([], table)
    size = len(body)
    if stated not in (None, size):
        raise InputError(f"the size line says {stated:,}, but the matrix has {size:,} rows")
    names, column_names = _names(header, body)
    graph = Declarations(options)
    graph.begin_graph(None)
    for name, line in zip(names, body.lines, strict=True):
        graph.add_node(name, line)
    for name, row, line in zip(names, body.rows, body.lines, strict=True):
        for other, cell in zip(column_names, row[-size:], strict=True):
            if cell != "0" and _is_edge(cell, line):
                graph.add_arc(name, other, line)
    return graph.listing()


def _empty_rows(text: str) -> tuple[str | None, list[int]]:
    """The separator if rows end in empty cells, and the numbers of the rows that have no other."""
    lines = re.sub('[ "]', "", text).split("\n")
    last = next((line for line in reversed(lines) if line.strip()), "")
    for mark in "\t;,|":
        empty = mark * last.count(mark)
        if empty and (empty in lines or any(line.endswith(2 * mark) for line in lines)):
            return mark, [number for number, line in enumerate(lines, 1) if line == empty]
    return None, []


def _with_empty_rows(table: Table, empty_lines: list[int]) -> Table:
    """The table with the empty rows that it needs to be square, if its rows have no labels."""
    width, has_header = len(table.rows[-1]), all(table.rows[0])
    wanted = width + has_header - len(table)
    # Under a header, the empty lines past those that are wanted are only padding.
    lines = [n for n in empty_lines if n > table.lines[0]][:wanted] if has_header else empty_lines
    may_have_labels = all(row[0] for row in table.rows[1:]) and not _is_entry(table.rows[-1][0])
    if may_have_labels or all(map(all, table.rows)) or not 0 < wanted == len(lines):
        return table
    rows = dict(zip(table.lines, table.rows, strict=True)) | dict.fromkeys(lines, [""] * width)
    return evolve(table, rows=[rows[line] for line in sorted(rows)], lines=sorted(rows))


def _is_edge(cell: str, line: int) -> bool:
    known = _IS_EDGE.get(cell.lower())
    return not is_zero(cell.replace(",", "."), line) if known is None else known


def _is_entry(cell: str) -> bool:
    return cell.lower() in _IS_EDGE or bool(is_number(cell))


def _is_size_or_title(table: Table) -> bool:
    """Whether the first row is one cell, or `N N`. As entries, these would be a self-loop."""
    first, *rest = table.rows[0]
    if len({*table.cells(0)} - {""}) == len(table) == len(rest):  # A label and an empty row.
        return False
    if is_count(first):
        return (int(first) > 1 or not rest) and [*filter(None, rest)] in ([], [first])
    return not (_is_entry(first) or any(rest)) and len(table) >= len(table.rows[-1])


def _has_labels_last(table: Table) -> bool:
    firsts, lasts = ([row[at] for row in table.rows[1:]] for at in (0, -1))
    are_labels = lasts == table.rows[0][:-1] or not any(map(_is_entry, lasts))
    return are_labels and len({*lasts}) == len(lasts) > 1 and all(map(_is_entry, firsts))


def _has_header(table: Table) -> bool:
    """Whether the first row holds the labels of the columns."""
    (corner, *labels), width = table.rows[0], len(table.rows[-1])
    if not all(map(_is_entry, labels)):
        return True
    if not len(table) == len(labels) + 1 == width:
        return len(table) > width or len(labels) + 1 < width
    if not _is_entry(corner):
        return True
    if is_number(corner) or not 0 < len({*filter(is_number, labels)}) == len(labels):
        return False
    # The corner of a matrix with no labels is written like the rest of its diagonal.
    if [corner] == table.rows[1][1:2]:
        cause = f"{table.shown(0)} may be labels or entries; give --header or --no-header"
        raise InputError(cause, line=table.lines[0])
    return True


def _names(header: list[str], body: Table) -> tuple[list[str], list[str]]:
    """The node of each row, and of each column."""
    size, width = len(body), len(body.rows[0])
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) != width:
            raise InputError(f"the row has {counted(len(row), 'cell')}, not {width:,}", line=line)
    labels = body.cells(0) if width > size else header or [str(n + 1) for n in range(size)]
    lacks_a_row = len({*labels}) < len(labels) and all(map(_is_entry, labels))
    lacks_a_column = width == size and not any(map(_is_entry, body.cells(0)))
    if lacks_a_row or lacks_a_column or not size <= (len(header) or size) <= width <= size + 1:
        shape = f"{counted(size, 'row')} of {counted(width, 'cell')}"
        shape += f", under a header of {len(header):,}" if header else ""
        raise InputError(f"the matrix is not square, with or without labels: it has {shape}")
    # R puts a V or an X before a column's number.
    known = set(labels)
    tops = [top if top in known else re.sub(r"^[VX](?=\d+$)", "", top) for top in header[-size:]]
    names, column_names = distinct_names(labels), distinct_names(tops or labels)
    if strays := {*column_names} - {*names}:
        raise InputError(f"the column {quoted(min(strays))} has no row with that label")
    return names, column_names
