"""The reasons for taking a pair of columns as the ends of the edges, and the doubts about it.

From the strongest down, after the user's own choice (ASKED):

NAMED     The headings are unambiguous: `source,target` or `id,parent`.
HINTED    The headings are a hint that the cells confirm: `u,v` or `EMPNO,MGR`.
LIST      The table is a plain list whose columns overlap.
CELLS     The columns overlap, and make a forest that is unlikely to be chance.
POSITION  The pair is hinted at or comes first, with few doubts. This reads stars.
"""

from collections.abc import Iterator
from enum import IntEnum

from pnforest.formats.lines import is_count
from pnforest.formats.table import headings
from pnforest.formats.table.column_pair import ColumnPair

_MANY = 10

Pairs = list[ColumnPair]
Reason = IntEnum("Reason", "NONE POSITION CELLS LIST HINTED NAMED ASKED", start=0)


def by_reason(pairs: Pairs, candidates: Pairs, first: Pairs) -> Iterator[tuple[Reason, Pairs]]:
    """Each reason, strongest first, with the pairs that have it. `first` is the leading pair."""
    yield Reason.NAMED, list(filter(_is_named, pairs))
    hinted = list(filter(is_hinted, pairs))
    yield Reason.HINTED, [pair for pair in hinted if _cells_confirm(pair)]
    yield Reason.LIST, [pair for pair in first if pair.is_list and _cells_confirm(pair)]
    yield Reason.CELLS, list(filter(_is_significant, candidates))
    yield Reason.POSITION, list(filter(_outweighs_doubts, hinted or first))


def is_candidate(pair: ColumnPair) -> bool:
    """Whether the cells alone could be edges, with no support from headings or position."""
    node_count = sum(len(end.names) for end in pair.columns) - len(pair.shared)
    fits = pair.overlaps and not (pair.has_measure or pair.second.is_flag or pair.first.is_spacer)
    return fits and (pair.is_rooted or len(pair.others) < len(pair.table) <= node_count)


def doubts(pair: ColumnPair) -> list[str]:
    """The signs that a pair holds no edges, in words for the user."""
    graph, rows, is_disjoint = pair.graph, len(pair.table), not pair.overlaps
    has_fractions = any(end.has_fractions for end in pair.columns)
    is_sparse = is_disjoint and pair.is_sparse and not graph.is_one_tree
    signs = {
        "nearly every row makes its own tree": graph.components >= 0.8 * rows,
        "no two rows meet": graph.components == rows and (rows >= _MANY or not pair.is_list),
        "most rows repeat an edge": graph.repeats > len(graph.arcs),
        "they hold fractions or dates": has_fractions,
        "they share no name": is_disjoint and not pair.has_same_kind,
        "they share no name, and rows repeat": is_disjoint and graph.repeats and pair.others,
        "they share no name, and hold values": has_fractions or is_sparse,
    }
    return [doubt for doubt, holds in signs.items() if holds]


def _is_named(pair: ColumnPair) -> bool:
    # A column that is headed as the end of an edge pairs only with the other end.
    if not {*pair.indexes}.isdisjoint(pair.table.ends):
        return pair.indexes == pair.table.ends and _has_known_headings(pair)
    if pair.has_paired_headings:
        return pair.overlaps or pair.graph.is_one_tree
    return pair.is_parent_table and _has_known_headings(pair)


def _has_known_headings(pair: ColumnPair) -> bool:
    return bool(headings.known_pair([end.heading for end in pair.columns]))


def is_hinted(pair: ColumnPair) -> bool:
    """Whether the pair is headed like `u` and `v`, or like `MGR` beside what may be keys."""
    if pair.indexes == pair.table.ends:
        # Far along a row, `phone1` and `phone2` are likelier than `node1` and `node2`.
        return min(pair.indexes) < 3
    keys = pair.keys
    is_key = headings.is_key(keys.heading) and (pair.shared or pair.is_list)
    fits = pair.shared or not keys.has_words or all(end.has_words for end in pair.columns)
    may_be_keys = bool(is_key or (keys.is_distinct and fits) or (keys.has_words and pair.overlaps))
    return pair.has_parent_heading and may_be_keys and not (pair.has_measure or keys.is_spacer)


def _cells_confirm(pair: ColumnPair) -> bool:
    """Whether the cells confirm the pair that the headings or the position suggest."""
    if not pair.overlaps:
        return (pair.names_edges or _has_known_headings(pair)) and pair.graph.is_one_tree
    return pair.is_parent_table or pair.names_edges or not pair.has_parent_heading


def _is_significant(pair: ColumnPair) -> bool:
    """Whether the pair makes a forest that is unlikely to be chance.

    Words and large numbers seldom meet by chance, but small numbers do. They must make a large
    tree, or a parent table with marked roots or named rows that is one tree or lists parents first.
    """
    if not pair.graph.is_forest or doubts(pair):
        return False
    rows, shared, is_one_tree = len(pair.table), len(pair.shared), pair.graph.is_one_tree
    if not all(is_count(name) and int(name) <= 2 * rows + 2 for name in pair.shared):
        return pair.is_parent_table or is_one_tree or pair.first.has_words
    # Beside named rows a root may be unmarked, but `site_id`, unlike `pid`, is a foreign key.
    is_foreign = pair.second.heading[3:].endswith("id")
    is_listed = pair.is_rooted or (pair.is_parent_table and pair.has_labels and not is_foreign)
    if not is_listed or (pair.unlisted and not is_one_tree):
        return is_one_tree and shared >= _MANY and not pair.first.counts_rows
    row_of = {key: row for row, key in enumerate(pair.keys.cells)}
    is_ordered = all(row_of.get(parent, -1) < row for row, parent in enumerate(pair.parent_cells))
    # A column of categories keeps to a few values, so require about √rows distinct parents.
    is_varied = is_ordered and (shared + 1) ** 2 >= rows
    return is_varied or (pair.is_rooted and (is_one_tree or shared >= _MANY**2))


def _outweighs_doubts(pair: ColumnPair) -> bool:
    """Whether a pair has more support than doubts: `a 1`, `b 2` has, but not `oak 12`, `ash 7`."""
    is_plain = pair.is_list or (pair.names_edges and not pair.graph.repeats)
    is_expected = is_hinted(pair) or not (pair.table.header or pair.others[1:])
    # Row numbers overlap any small numbers, and a row where the two are equal looks like a root.
    is_tree = pair.graph.is_one_tree and all(pair.parent_cells[1:])
    is_connected = is_tree or (pair.overlaps and not pair.first.counts_rows)
    return 2 * is_plain + is_expected + is_connected > len(doubts(pair))
