"""The choice of the two columns that hold the edges: the pair with the strongest reason.

Among pairs with one reason, paired headings such as `unit` and `parent_unit` win, then a forest
over a cycle, then marked roots over none. Pairs that give the same forest count as one.
"""

from collections.abc import Sequence
from itertools import combinations

from pnforest.formats.table.column_pair import ColumnPair
from pnforest.formats.table.evidence import Reason, by_reason, doubts, is_candidate, is_hinted
from pnforest.formats.table.headings import column_index, is_row_id
from pnforest.formats.table.model import Table
from pnforest.formats.table.shapes import refuse_other_shapes
from pnforest.support.errors import InputError
from pnforest.support.text import counted

_NO_PAIR = "the data single out no two columns as the ends of the edges"
_MOST_CANDIDATES, _MOST_SHOWN = 1000, 5


def choose(table: Table, asked: Sequence[str], ordered: bool = True) -> tuple[ColumnPair, Reason]:
    """The chosen pair and its reason. `ordered` is whether the order of columns is evidence."""
    if asked:
        first, second = (column_index(word, table.header, table.width) for word in asked)
        if first == second:
            raise InputError("--columns names one column twice")
        return ColumnPair(table, first, second), Reason.ASKED
    indexes, ends = combinations(range(len(table.columns)), 2), table.ends
    pairs = [ColumnPair(table, *(ends if {*two} == {*ends} else two)) for two in indexes]
    leading, has_position = _leading_pair(pairs)
    candidates = list(filter(is_candidate, pairs))
    # So many pairs can overlap only by chance, and then only the layout can tell them apart.
    candidates = candidates if len(candidates) <= _MOST_CANDIDATES else []
    steps = by_reason(pairs, candidates, [leading] if has_position and ordered else [])
    reason, found = next((step for step in steps if step[1]), (Reason.NONE, []))
    if found[1:] and (reason < Reason.NAMED or not table.ends):
        scores = {p: (p.has_paired_headings, p.graph.is_forest, p.is_rooted) for p in found}
        highest = max(scores.values())
        found = [pair for pair in found if scores[pair] == highest]
    # Of two pairs that give one forest, the first names its nodes, and ids do that best.
    best = min(found, key=lambda pair: not pair.keys.heading.endswith("id"), default=leading)
    if reason in (Reason.POSITION, Reason.CELLS):
        found += _alternatives(best, candidates)
    is_chosen = bool(found) and all(p is best or _forest_key(p) == _forest_key(best) for p in found)
    refuse_other_shapes(best, reason, is_chosen=is_chosen)
    if is_chosen:
        return best, reason
    shown = dict.fromkeys([*found, *filter(is_hinted, pairs), leading, *candidates])
    cause = f"{_NO_PAIR}: {'; '.join(map(_summary, list(shown)[:_MOST_SHOWN]))}"
    raise InputError(f"{cause}; choose two with --columns A,B", line=table.lines[0])


def _leading_pair(pairs: list[ColumnPair]) -> tuple[ColumnPair, bool]:
    """The first pair after any column of row ids, and whether its position is evidence."""
    pair = next((p for p in pairs if not any(end.is_spacer for end in p.columns)), pairs[0])
    table, lead = pair.table, pair.first
    is_marker = len(lead.names) == 1 and lead.has_words
    is_id = lead.counts_rows or (lead.is_distinct and not pair.overlaps)
    # As in `e 1 2` or `branch,fbus,tbus`. Under no header, a number after two ends is a weight.
    may_be_id = is_marker or (is_id and (table.header or pair.second.has_words))
    if may_be_id and pair is pairs[0] and 0 < len(pair.others) < len(table):
        later = pairs[len(table.columns) - 1]
        is_star = (table.header or lead.counts_rows) and later.graph.is_one_tree
        if (later.overlaps or is_star) and later.has_same_kind and not later.has_measure:
            return later, is_id and (is_candidate(later) or not table.header)
    return pair, not (pair.has_measure or (pair.others and is_row_id(lead.heading)))


def _alternatives(best: ColumnPair, candidates: list[ColumnPair]) -> list[ColumnPair]:
    """The candidates that make one tree and share as many names as `best`, if it is in doubt."""
    if best.is_rooted or (best.is_list and best.graph.is_one_tree):
        return []
    fewest = max(1 + best.is_list, len(best.shared))
    return [pair for pair in candidates if len(pair.shared) >= fewest and pair.graph.is_one_tree]


def _forest_key(pair: ColumnPair) -> list[int]:
    """A key that is equal for two pairs that give one forest, as by ids and by names."""
    numbers, names = {"": 0}, pair.keys.cells + (pair.parent_cells or pair.second.cells)
    return [numbers.setdefault(name, len(numbers)) for name in names]


def _summary(pair: ColumnPair) -> str:
    graph = pair.graph
    shape = f"in {counted(graph.components, 'tree')}" if graph.is_forest else "with a cycle"
    doubt = next(iter(doubts(pair)), "" if pair.shared else "they share no name")
    return f"{pair.title} give {counted(len(graph.nodes), 'node')} {shape}{doubt and f' ({doubt})'}"
