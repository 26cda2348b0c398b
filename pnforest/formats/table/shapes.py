"""The refusals of tables that hold a forest in some other way than one edge to a row."""

import re
from collections import Counter
from itertools import pairwise

from pnforest.formats.lines import is_count
from pnforest.formats.lookalikes import is_matrix, is_outline, is_tgf
from pnforest.formats.table.column_pair import ColumnPair
from pnforest.formats.table.evidence import Reason
from pnforest.formats.table.headings import is_common, is_end, is_row_id, is_weight, normalised
from pnforest.formats.table.model import SPACE, Column, Table, is_data, is_number, kind_of
from pnforest.support.errors import InputError
from pnforest.support.text import quoted

_LIST_HEADINGS = "neighbou?rs|children|targets|adjacency|successors|right(child)?|child2"
_STEP = re.compile(r"(?<=.)(?:[/\\>|.;]|::)(?=.)")
_SAMPLE = 500
_ADVICE = "if each row is one edge, name its two columns of nodes with --columns A,B"
_LIST = "an adjacency list, which --format adjlist reads"
_ARROW = re.compile(r"<?[-\u2013\u2014]+>?|<?=+>|[<>\u2190-\u21ff]+")


def refuse_other_layouts(table: Table) -> None:
    """Refuse TGF, outlines and chains such as `a - b - c`. In `a - b - 5`, the 5 is a weight."""
    if table.comments and is_tgf(table.text):
        raise _refusal("Trivial Graph Format, which --format tgf reads", table)
    if is_outline(table.text, table.rows):
        raise _refusal("an outline, with a bullet on each line", table)
    has_arrows = table.separator == SPACE and any(map(_ARROW.fullmatch, table.rows[-1][1:2]))
    for index, row in enumerate(table.rows if has_arrows else ()):
        is_chain = row[4:] and _ARROW.fullmatch(row[1]) and _ARROW.fullmatch(row[3])
        if is_chain and (kind_of(row[4]) == kind_of(row[2]) or not is_number(row[4])):
            shape = "a chain of several edges, which DOT allows inside 'digraph { }'"
            raise _refusal(shape, table, index)


def _refusal(shape: str, table: Table, index: int = 0) -> InputError:
    return InputError(f"this looks like {shape}; {_ADVICE}", line=table.lines[index])


def refuse_other_shapes(pair: ColumnPair, reason: Reason, *, is_chosen: bool) -> None:
    """Refuse a table that a pair would misread, such as a matrix or a table of paths."""
    # Weaker headings, such as R's `V1,V2,V3`, stand above a matrix as often as above edges.
    may_be_matrix = reason < Reason.NAMED and is_matrix(pair.table.rows)
    if may_be_matrix and not (reason == Reason.HINTED and pair.graph.is_one_tree):
        raise _refusal("an adjacency matrix, which --format matrix reads", pair.table)
    shape = _keyword_rows(pair, reason, is_chosen=is_chosen)
    if not shape and (is_chosen or pair.table.separator == SPACE or len(pair.table.widths) > 1):
        _refuse_extra_names(pair)
    if shape := shape or _other_shape(pair, reason):
        raise _refusal(shape, pair.table)


def _keyword_rows(pair: ColumnPair, reason: Reason, *, is_chosen: bool) -> str:
    """A description of rows like `node 1 parent 0` if an end is such a keyword, or else nothing.

    The centre of a star is one word on every row too. So another column must look like the other
    end, and the word must be a known keyword, or one of several, or those columns must overlap.
    """
    fixed = [c for c in pair.table.columns if len(c.names) == 1 and c.has_words and all(c.cells)]
    word, end = pair.columns if pair.first in fixed else pair.columns[::-1]
    if word not in fixed or len(pair.table) < 2 or reason >= Reason.HINTED:
        return ""
    is_known = any(test(normalised(word.cells[0])) for test in (is_common, is_end, is_row_id))
    for other in (column for column in pair.others if column not in fixed):
        swapped = ColumnPair(pair.table, *sorted((end.index, other.index)))
        is_joined = len(swapped.shared) > (not end.has_words) and swapped.graph.is_forest
        if swapped.has_same_kind and (is_known or (is_chosen and (is_joined or fixed[1:]))):
            return f"rows with the keyword {quoted(word.cells[0])} and nodes in {swapped.title}"
    return ""


def _other_shape(pair: ColumnPair, reason: Reason) -> str:
    if _holds_lists(*pair.columns) or _holds_lists(*pair.columns[::-1]):
        return "a table with a list of nodes in a cell"
    is_unlisted = pair.has_parent_heading and len(pair.unlisted) > 2 * len(pair.shared)
    if is_unlisted and not all(pair.parent_cells):
        return "a table whose roots have rows, while the other parents have none"
    is_headed = reason and (pair.has_parent_heading or (reason > Reason.LIST and pair.names_edges))
    if min(pair.indexes) and (pair.first.heading == "start" or not is_headed) and _are_ranges(pair):
        return "a table with the two ends of a range"
    if is_headed and (pair.overlaps or not pair.graph.repeats):
        return ""
    is_disjoint = not (pair.shared or pair.names_edges)
    words = [column for column in (*pair.columns, *pair.others[:2]) if column.has_words]
    is_bare = all(end.has_words for end in pair.columns) and not pair.table.header
    if _lists_children(pair.table) and not (pair.is_rooted and max(pair.indexes) > 1):
        return _LIST
    if is_disjoint and _holds_edges(pair.first):
        return "a table with both ends of an edge in one cell"
    if is_disjoint and sum(_holds_paths(end, is_bare) for end in pair.columns) == 1:
        return "a table of paths"
    has_depths = is_disjoint and any(map(_holds_depths, pair.columns))
    has_levels = has_depths or _are_nested(words) or _are_nested(words[::-1])
    return "a table of levels" if words and has_levels and not (reason and pair.overlaps) else ""


def refuse_stray_punctuation(table: Table) -> None:
    """Refuse rows like `(1, 2)` or `a: b`, whose punctuation would become part of the names."""
    for row in table.below.rows or table.rows:
        ends = row[:3:2] if row[2:] and re.fullmatch(r"\W+", row[1]) else row[:2]
        is_open = any(pair[0] in row[0] and pair[1] not in row[0] for pair in ("()", "[]", "{}"))
        if not (is_open or any(re.search("[:;,]$| -[->] ", cell) for cell in ends)):
            return
    cause = f"the punctuation in {table.shown(-1)} would become part of a name"
    advice = "remove it or, if the names really have it, give both --separator and --columns"
    advice += "; --format adjlist reads 'node: neighbours'" if row[0].endswith(":") else ""
    raise InputError(f"{cause}; {advice}", line=table.lines[-1])


def _refuse_extra_names(pair: ColumnPair) -> None:
    """Refuse cells that no column accounts for: they may be nodes, or the rest of a split name."""
    table, is_spaced = pair.table, pair.table.separator == SPACE
    known, widths = max(max(pair.indexes) + 1, len(table.header)), table.widths
    if not all(pair.parent_cells) and not (pair.unlisted and table.header):
        known = max(widths) if table.header or len(widths) == 1 else 2
    is_even = len(widths) == 1 and not table.header and pair.is_list
    if max(widths) <= known or (is_even and all(table.cells(max(widths) - 1))):
        return
    extras = [[cell for cell in row[known:] if cell] for row in table.rows]
    is_ragged = len({sum(not is_data(cell) for cell in cells) for cells in extras}) > 1
    is_numbered = any(map(is_count, pair.first.names | pair.second.names))
    for index, cells in enumerate(extras):
        has_words = not all(is_number(cell) or is_data(cell) for cell in cells)
        is_phrase = cells[1:] and (is_data(cells[-1]) or all(map(str.isalpha, cells)))
        has_node = has_words or (is_numbered and any(map(is_count, cells)))
        if (is_ragged and has_node) or (is_spaced and (is_phrase or (has_words and table.header))):
            cause = f"{table.shown(index)} may name more than two nodes, as in {_LIST}"
            other = f"or have {quoted(table.separator)} in a name, which needs double quotes"
            raise InputError(f"{cause}, {other}; {_ADVICE}", line=table.lines[index])


def _lists_children(table: Table) -> bool:
    """Whether each row's nodes list it back, or make one tree only as `parent child child`."""
    *others, last = map(normalised, table.header or table.rows[0])
    if len(others) < 3 and others != ["left"] and re.fullmatch(_LIST_HEADINGS, last):
        return not table.below.has_cell(last)
    first = table.columns[0]
    if len(others) < 2 or not first.is_distinct or first.is_spacer or is_weight(last):
        return False
    arcs = [(row[0], cell) for row in table.rows for cell in row[1:] if cell]
    children = {child for _, child in arcs}
    is_mutual = {*arcs} == {(v, u) for u, v in arcs if u != v} and len({*arcs}) == len(arcs)
    is_one_tree = len(children) == len(arcs) and len(first.names - children) == 1
    return is_mutual or (is_one_tree and len(first.names - table.columns[1].names) > 1)


def _holds_lists(column: Column, keys: Column) -> bool:
    """Whether most names that are no keys are lists of keys, such as `a, b` or `[7]`."""
    cells = [cell for cell in column.cells[:_SAMPLE] if cell and cell not in keys.names]
    items = (re.split(r"\s*[,;]\s*", cell.strip("[]")) for cell in cells)
    return 2 * sum(map(keys.names.issuperset, items)) > len(cells)


def _holds_edges(column: Column) -> bool:
    """Whether all its cells are like `A-B` or `2->5`, and some of their ends meet."""
    ends = [re.split(r"\s*<?[-\u2013\u2192]+>?\s*", cell) for cell in column.cells[:_SAMPLE]]
    are_pairs = all(len(pair) == 2 and all(pair) for pair in ends)
    return are_pairs and not {u for u, _ in ends}.isdisjoint(v for u, v in ends if u != v)


def _holds_paths(column: Column, is_bare: bool) -> bool:
    """Whether most names, such as `a.b.c` or `src/io/read.c`, lie in or beside another."""
    cells = {cell[:_SAMPLE] for cell in column.cells[:_SAMPLE]}
    steps = [[cell[: at.start()].strip() for at in _STEP.finditer(cell)] for cell in cells]
    tops = Counter(folders[0] for folders in steps if folders)
    # Numbers and addresses have dots too. In a bare list of words, so may the leaves of a hub.
    common = {top for top, n in tops.items() if n > 1 and not (is_bare or top[-1:].isdigit())}
    return 2 * sum(any(f in cells or f in common for f in path) for path in steps) >= len(cells)


def _holds_depths(column: Column) -> bool:
    """Whether these are the depths of an outline: they go down one at a time, and come back up."""
    depths = list(map(int, column.cells)) if all(map(is_count, column.cells)) else [0]
    steps = {after - before for before, after in pairwise(depths)}
    return depths[0] == min(depths) < max(depths) - 1 and min(steps) < 0 and max(steps) == 1


def _are_nested(columns: list[Column]) -> bool:
    """Whether, in two steps, each name lies within one of the column before, as cities in lands."""
    steps = 0
    for broad, narrow in pairwise(columns):
        may_be_as_many = steps and broad.index < narrow.index and broad.kinds & narrow.kinds
        is_finer = len(broad.names) <= (1 if may_be_as_many else 0.9) * len(narrow.names)
        pairs = set(zip(broad.cells, narrow.cells, strict=True))
        steps += is_finer and len(pairs) <= 1.2 * len(narrow.names)
    return steps > 1


def _are_ranges(pair: ColumnPair) -> bool:
    """Whether the rows are ranges, such as reigns, most of which start where the last one ended."""
    starts, ends = pair.ends
    is_chain = 2 * sum(map(str.__eq__, starts[1:], ends)) > len(starts) and pair.is_sparse
    return is_chain and all(map(is_count, starts)) and starts == sorted(starts, key=int)
