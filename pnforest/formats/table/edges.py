"""The edges in the chosen columns, with a warning of each thing that was assumed."""

import re
from itertools import chain, compress

from pnforest.formats.listing import Listing
from pnforest.formats.spellings import BLANKS, refuse_near_names
from pnforest.formats.table.column_pair import ColumnPair
from pnforest.formats.table.evidence import Reason
from pnforest.formats.table.headings import is_parent
from pnforest.formats.table.model import SPACE, is_data, is_number
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

_TOTAL = re.compile(r"(?i)(grand )?(totals?|sum):?")


def list_edges(pair: ColumnPair, reason: Reason, warn: Warn) -> Listing:
    table, advice = pair.table, None
    _check_rows(pair)
    _check_total(pair)
    is_stated = reason == Reason.ASKED or (reason == Reason.NAMED and pair.names_edges)
    if not (is_stated or all(is_data(cell) for other in pair.others for cell in other.names)):
        warn(f"{pair.title} were taken for the ends of each edge; --columns chooses others")
        if reason < (Reason.HINTED if table.header else Reason.LIST):
            advice = f"; {pair.title} may not be the nodes, so choose two with --columns A,B"
    _warn_of_blanks(pair, warn)
    # A trace keeps each edge's direction, which is from the parent.
    is_upward = is_parent(pair.second.heading) and reason != Reason.ASKED
    firsts, seconds = pair.ends[:: -1 if is_upward else 1]
    is_edge = list(map(all, zip(firsts, seconds, strict=True)))
    if len(table) > 1 and not any(is_edge):
        raise InputError("no row names two nodes, so the table holds no edges")
    nodes = [u or v for u, v in zip(firsts, seconds, strict=True) if not (u and v)]
    has_roots = pair.parents and (table.header or pair.others or pair.root_marks)
    if nodes and not has_roots and any("" in column.cells for column in pair.columns):
        line = table.lines[is_edge.index(False)]
        warn(f"line {line}: a row with one empty cell was taken for a node with no edge")
    ends = list(chain.from_iterable(compress(zip(firsts, seconds, strict=True), is_edge)))
    lines = list(compress(table.lines, is_edge))
    return Listing(ends, lines, nodes, has_free_names=True, cycle_advice=advice)


def _check_rows(pair: ColumnPair) -> None:
    table, width = pair.table, max(pair.indexes) + 1
    # A root's row may stop before its parent's cell. Its children show that it is a root.
    is_last = pair.parents and pair.parents.index == width - 1
    parents = set(table.cells(width - 1)) if is_last and (table.header or pair.others) else set()
    may_be_mixed = table.separator == SPACE and '"' not in table.text
    for index, (row, first, second) in enumerate(zip(table.rows, *pair.ends, strict=True)):
        is_short = len(row) < width and (first or second) not in parents
        if is_short or is_data(first) or is_data(second) or not (first or second):
            cause = f"expected two nodes, not {table.shown(index)}"
        elif "\n" in first or "\n" in second:
            cause = "a quoted name runs past the end of its line"
        elif may_be_mixed and first.endswith((",", ";")):
            cause = f"{table.shown(index)} has another separator than the other rows"
        else:
            continue
        raise InputError(cause, line=table.lines[index])
    lacks_an_end = len(row) < width or (len(row) == width and not (row[-1] or parents))
    if lacks_an_end and not table.text.endswith("\n"):
        raise InputError("the file looks cut: its last row has one node", line=table.lines[-1])


def _check_total(pair: ColumnPair) -> None:
    """Refuse a last row that sums the others: one with a word such as Total, or with no edge."""
    table, (firsts, seconds) = pair.table, pair.ends
    is_edge = firsts[-1] and seconds[-1]
    has_total_word = (pair.others or not is_edge) and any(map(_TOTAL.fullmatch, table.rows[-1]))
    is_sum = not (is_edge or pair.describes_nodes) and any(map(is_number, table.rows[-1][2:]))
    above = firsts[:-1] + seconds[:-1] if has_total_word or is_sum else []
    if above and (has_total_word or all(above)) and {firsts[-1], seconds[-1]} & {*above} <= {""}:
        raise InputError(f"{table.shown(-1)} looks like a total, not a node", line=table.lines[-1])


def _warn_of_blanks(pair: ColumnPair, warn: Warn) -> None:
    firsts, seconds = pair.ends
    for mark in sorted(pair.root_marks):
        warn(f"the parent {quoted(mark)} was taken to mark a root, and is not a node")
    if pair.parents and pair.has_loops and not any(map(str.__eq__, firsts, seconds)):
        warn("a node that is its own parent was taken for a root")
    unlisted = pair.unlisted if pair.describes_nodes else set()
    if unlisted and pair.is_rooted:
        refuse_near_names(unlisted, pair.first.names | pair.second.names)
    if odd := unlisted or BLANKS.intersection(firsts) ^ BLANKS.intersection(seconds):
        warn(f"{quoted(min(odd))} was taken for a node; for no node, leave the cell empty")
