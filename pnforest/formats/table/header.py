"""The division of a table's rows into its title, its header and its edges."""

import re
from collections.abc import Collection
from itertools import combinations, pairwise, takewhile
from string import digits

from attrs import evolve

from pnforest.forest.build import GraphCounts
from pnforest.formats.lines import is_count
from pnforest.formats.options import ReadOptions
from pnforest.formats.spellings import BLANKS, MINUS_SIGNS
from pnforest.formats.table import headings
from pnforest.formats.table.column_pair import ColumnPair, Fit
from pnforest.formats.table.headings import is_row_label, known_pair, named_pair, normalised
from pnforest.formats.table.model import SPACE, Table, is_data, is_number, kind_of
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn

_MOST_TITLE_ROWS = 10
_MANY_EDGES = 20
_EDGES_PER_TREE = 5
# R quotes its row numbers. pandas starts the header with a separator, even if that is a space.
_shows_row_labels = re.compile(r'(?m)^"\d+"|\A \S.*\n\d+ ').search


def find_header(table: Table, options: ReadOptions, warn: Warn) -> Table:
    """The rows under any title and header."""
    table = _below_title(table, options.header is not False, warn)
    if options.header is not None:
        return _under_header(table, options, warn) if options.header else table
    row, below = table.rows[0], table.below
    asked = {normalised(word) for word in options.asked_columns if not is_count(word)}
    has_labels = row[2:] and is_row_label(row[0]) and below and below.columns[0].is_distinct
    if has_labels or row[:3] in headings.NUMBERED_COLUMNS or _is_known_header(row, below, asked):
        if _names_a_node(row[:2], below) and row not in below.rows:
            _announce("a header", True, table, warn)
        return _under_header(table, options, warn)
    # NumPy and SNAP write the header as the last comment above the rows.
    for first, *rest in [cells for line, cells in table.comments if line < table.lines[0]][-1:]:
        header = [*filter(None, [first.lstrip("#%/").strip()]), *rest]
        if len(header) == len(row) and _is_known_header(header, table, asked):
            return evolve(table, header=header)
    are_new_words = not any(is_number(cell) or (cell and below.has_cell(cell)) for cell in row[:2])
    if row[1:] and below and are_new_words:
        is_header = _announce("a header", _is_header(table), table, warn)
        return _under_header(table, options, warn) if is_header else table
    return below if _opens_with_counts(table, warn) else table


def _under_header(table: Table, options: ReadOptions, warn: Warn) -> Table:
    header, body = table.rows[0], table.below
    # Files that were joined end to end repeat their header.
    if header in body.rows and not any(map(is_number, header)):
        warn(f"line {body.lines[body.rows.index(header)]} repeats the header, and was skipped")
        kept = {line: row for line, row in zip(body.lines, body.rows, strict=True) if row != header}
        body = evolve(body, rows=list(kept.values()), lines=list(kept))
    if not body:
        raise InputError("the table has a header but no edges", line=table.lines[0])
    if _is_subheading(body.rows[0], body.below):
        cause = f"{body.shown(0)} looks like a second row of headings or units; remove one row"
        raise InputError(cause, line=body.lines[0])
    lacks_one = body.widths == {len(header) + 1} and any(body.cells(len(header)))
    is_shifted = lacks_one and _has_row_numbers(evolve(body, header=header), options)
    return evolve(body, header=["", *header] if is_shifted else header)


def _has_row_numbers(table: Table, options: ReadOptions) -> bool:
    """Whether the column that has no heading is the first, as in R's write.table, or the last."""
    first, is_shown = table.columns[0], bool(_shows_row_labels(table.text))
    if is_shown or not (first.is_distinct and all(map(is_count, first.names))):
        return is_shown
    if_last, if_first = _best_fit(table, 0), _best_fit(evolve(table, header=["", *table.header]), 1)
    is_tie = if_first == if_last != Fit.STAR and max(map(int, first.names)) <= len(table)
    is_tie |= first.counts_rows and first.cells[0] == "1" and if_first == Fit.STAR < if_last
    if is_tie and not any(map(is_count, options.asked_columns)):
        cause = "one column has no heading: either the first, which numbers the rows, or the last"
        raise InputError(f"{cause}; add it, or give --columns by number", line=table.lines[0])
    return if_first > if_last


def without_row_labels(table: Table) -> Table:
    """The table without the row labels that pandas or R added, unless they are its nodes."""
    header, count = list(table.header), len(list(takewhile(is_row_label, table.header)))
    # pandas and R write these headings too, but so do people.
    if header[count : count + 1] in (["index"], ["X"]) and "Y" not in header:
        headed = any(headings.may_be_parent(column.heading) for column in table.columns)
        count += all(is_count(n) and (headed or int(n) <= len(table)) for n in table.cells(count))
    known = [count + at for at in known_pair(header[count:])]
    pair = ColumnPair(table, *known) if count and known else None
    if not (pair and (pair.overlaps or pair.names_edges or pair.keys.heading == "id")):
        if not count or header[:2] == ["", ""]:  # Two labels may be the ends of the row's edge.
            return table
        if _best_fit(table, count - 1) > _best_fit(table, count):
            count -= 1
            header[count] = "(index)" if is_row_label(header[count]) else header[count]
    count = count if count <= table.width - 2 else 0
    return evolve(table, header=header[count:], rows=[row[count:] or [""] for row in table.rows])


def _best_fit(table: Table, start: int) -> Fit:
    """The best `fit` of the likely pairs among the headed columns from `start`."""
    headed = table.columns[start : len(table.header)]
    pairs = [ColumnPair(table, one.index, other.index) for one, other in combinations(headed, 2)]
    ends = {*table.ends} or {c.index for c in headed[:2] if not is_row_label(table.header[c.index])}
    likely = [pair for pair in pairs if pair.has_parent_heading]
    likely = likely or [pair for pair in pairs if pair.is_rooted or {*pair.indexes} == ends]
    return max((p.fit for p in likely if p.graph.is_forest and not p.has_measure), default=Fit.NONE)


def _is_subheading(row: list[str], below: Table) -> bool:
    """Whether the row names no node, and has only dashes, or a word above a column of weights."""
    if len(below) < 2 or any(below.has_cell(cell) for cell in row if cell):
        return False
    weights = (c.index for c in below.columns[2 : len(row)] if c.names and not c.has_words)
    has_unit = any(row[at].strip("([])").isalpha() and row[at] not in BLANKS for at in weights)
    return has_unit or not any(map(str.isalnum, "".join(row)))


def _announce(kind: str, holds: bool, table: Table, warn: Warn) -> bool:
    """Warn of what the first row was taken for, and return `holds`."""
    taken, other = (kind, "an edge") if holds else ("an edge", kind)
    where, flag = f"line {table.lines[0]}: {table.shown(0)}", "--no-header" if holds else "--header"
    warn(f"{where} was taken for {taken}; if it is {other}, give {flag}")
    return holds


def _below_title(table: Table, may_have_header: bool, warn: Warn) -> Table:
    """The rows below any title: one that names no node, above a header or unlike an edge."""
    tails = [table]
    while len(tails) <= _MOST_TITLE_ROWS and len(tails[-1]) > 1:
        tails.append(tails[-1].below)
    count = len(list(takewhile(_is_title, tails[:-1]))) if table.widths != {1} else 0
    headed = (at for at, tail in enumerate(tails) if _is_known_header(tail.rows[0], tail.below))
    if may_have_header and (at := next(headed, None)) is not None:
        count = count if any(_names_a_node(row, tails[at]) for row in table.rows[:at]) else at
    for tail in tails[:count]:
        (first, *rest), line = tail.rows[0], tail.lines[0]
        # A number alone above the edges counts them, or counts the nodes of their tree.
        if not rest and is_count(first) and int(first) - len(tails[count]) not in (0, 1):
            raise InputError(f"{first} is not an edge, nor the size of the tree", line=line)
        warn(f"line {line}: {tail.shown(0)} was skipped as a title")
    return tails[count]


def _is_known_header(row: list[str], below: Table, asked: Collection[str] = ()) -> bool:
    indexes = known_pair(row)
    # Split at its spaces, the title "Links from Paris to Rome" has the words of a header.
    width = max(below.widths) if indexes and below and below.separator == SPACE else len(row)
    is_named = bool(indexes) and max(len(row) - 2, *indexes) < width
    # In `node 1 parent 0` above `node 2 parent 1`, the words are keywords of every row.
    if is_named and below and row != below.rows[0]:
        is_named = any(row[at : at + 1] != below.rows[0][at : at + 1] for at in indexes)
    return is_named or any(word in map(normalised, row) for word in asked)


def _is_title(table: Table) -> bool:
    row, below = table.rows[0], table.below
    if len(filled := [cell for cell in row if cell]) == 1:
        words = re.split(r"[\s,;|]+", filled[0])
        return len(row) == len(words) == 1 or len(words) > 2 or not any(map(below.has_cell, words))
    if table.separator != SPACE or len(below) < 2 or is_number(row[0]) or is_data(row[-1]):
        return False
    # A header is narrower than its rows if it leaves their numbers or weights unnamed.
    is_named = named_pair(row) or known_pair(row) or f'"{row[-1]}"' in table.text
    may_be_header = len(row) < min(below.widths) and (is_named or _shows_row_labels(table.text))
    return not (len(row) in below.widths or may_be_header or _names_a_node(row, below))


def _names_a_node(row: list[str], below: Table) -> bool:
    # The last cell counts too, in case the first two are the halves of one name.
    names = row[:2] if is_number(row[-1]) else [*row[:2], row[-1]]
    return len(row) > 1 and all(row[:2]) and any(map(below.has_cell, filter(None, names)))


def _is_header(table: Table) -> bool:
    """Whether a row of words that never recur is a header: known headings, or unlike the rest."""
    row, below = table.rows[0], table.below
    words = [cell for cell in row if cell and not (is_number(cell) or is_data(cell))]
    # `node1, node2` is an edge if `node3` follows, and so is a row whose label comes up again.
    stems = {cell.rstrip(digits) for cell in below.rows[0]}
    unique = [w for w in words if w.rstrip(digits) not in stems and not below.has_cell(w)]
    if named_pair(unique) or any(map(headings.is_common, map(normalised, unique))):
        return True
    pair, names = ColumnPair(below, 0, 1), set(words) - BLANKS
    columns = zip(row, below.columns, strict=False)
    unlike = [c.kinds for cell, c in columns if cell in names and kind_of(cell) not in c.kinds]
    is_above_numbers = any(kinds and {"number", "fraction", "code"} >= {*kinds} for kinds in unlike)
    is_wide = not {*unique} <= {*row[:2]}
    is_unlike = is_above_numbers or (unlike[1:] and len(below) > 2)
    if pair.is_rooted or is_unlike or (is_wide and not (pair.shared or pair.graph.is_one_tree)):
        return True
    is_all_words = words == row and not {"letter", "code"} & {*map(kind_of, row)}
    if is_wide or (is_all_words and len(below) >= _EDGES_PER_TREE * pair.graph.components):
        cause = f"{table.shown(0)} stands apart from the tree, so it may be a header"
        raise InputError(f"{cause}; give --header or --no-header", line=table.lines[0])
    return False


def _opens_with_counts(table: Table, warn: Warn) -> bool:
    """Whether the first row is `NODES EDGES`, which must count the rows below it exactly."""
    row, below = table.rows[0], table.below
    is_pair = row[1:] and not any(row[2:]) and all(map(is_count, row[:2]))
    nodes, count = map(int, row[:2]) if is_pair else (0, 0)
    names = {*below.cells(0), *below.cells(1)} if len(below) <= count else set()
    numbers = [int(name) for name in names if is_count(name)]
    may_count = bool(names) and len(row) == 2 and max([count + 1, len(names), *numbers]) <= nodes
    is_counts = may_count and count == len(below) and _is_unlike_edges(nodes, names, below)
    marks = {name for name in names if not name or name in BLANKS or name[0] in MINUS_SIGNS}
    is_exact = bool(names) and (nodes, count) == (len(names - marks), len(below))
    if is_exact and not is_counts:
        is_counts = _needs_counts(table)
    return (may_count or is_exact) and _announce("a line of counts", is_counts, table, warn)


def _is_unlike_edges(nodes: int, names: set[str], below: Table) -> bool:
    """Whether counts would be out of place as an edge: above words, weights or a long list."""
    count, numbers = len(below), list(filter(is_count, names))
    if len(names) == nodes and not (numbers and 2 in below.widths):
        return True
    if len(numbers) < len(names) or count <= 2:
        return False
    edges = [(int(u), int(v)) for u, v, *_ in below.rows]
    is_sorted = all(u < v for u, v in edges) and all(a < b for a, b in pairwise(edges))
    return is_sorted or (count >= _MANY_EDGES and count not in edges[0])


def _needs_counts(table: Table) -> bool:
    """Whether the rows make a forest only without the first. If they do either way, refuse."""
    firsts, seconds = table.cells(0), table.cells(1)
    if not GraphCounts(firsts, seconds).is_forest:
        return GraphCounts(firsts[1:], seconds[1:]).is_forest
    # A path can run `4 3`, `3 2`, `2 1`, `1 0`. A row that repeats an edge changes nothing.
    if firsts[1:] == seconds[:-1] or {firsts[0], seconds[0]} in map(set, table.below.rows):
        return False
    cause = f"{table.shown(0)} may be an edge, or the counts of the nodes and edges below it"
    raise InputError(f"{cause}; give --header to skip it, or --no-header", line=table.lines[0])
