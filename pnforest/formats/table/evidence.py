"""The case for a reading: its claim, the support of the cells, and the doubts about it."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property

from pnforest.formats.lines import is_count
from pnforest.formats.table import headings
from pnforest.formats.table.reading import Reading

_CREDIBLE, _FATAL, _MANY = 3, 10, 10


class Claim(IntEnum):
    NONE = 0
    FAINT = 1  # The first two, if row numbers are nodes; or the two after a column of tags.
    FIRST = 2
    LABELLED = 3  # The first two of three, under no header.
    LIST = 4  # The only two, but for a weight.
    HINTED = 5  # Headed `u` and `v`, or `MGR` beside keys; or a list under no header.
    NAMED = 6  # Headed `source` and `target`, or `id` and `parent`.
    ASKED = 7


class Support(IntEnum):
    NONE = 0
    JOINED = 1
    ONE_TREE = 2
    PAST_CHANCE = 3


class Case:
    def __init__(self, reading: Reading, claim: Claim) -> None:
        self.reading, self.claim = reading, claim
        # Names that meet just as the layout said they would do not meet by chance.
        is_keyed = reading.is_parent_table or reading.names_edges or not reading.has_parent_heading
        self._is_foretold = claim >= Claim.LIST and reading.joins_up and is_keyed

    @cached_property
    def support(self) -> Support:
        one = self.reading
        if self._is_foretold:
            return Support.PAST_CHANCE
        if _warning(one):
            return Support.NONE
        if one.joins_up and one.graph.is_forest and _is_past_chance(one):
            return Support.PAST_CHANCE
        return Support.ONE_TREE if one.graph.is_one_tree else Support(one.joins_up)

    @cached_property
    def is_credible(self) -> bool:
        return self.claim + self.support - sum(weight for weight, _ in self.doubts()) >= _CREDIBLE

    @property
    def rank(self) -> Claim:
        """Mere place breaks no tie, and nor does a claim that the cells do not bear out."""
        return max(self.claim, Claim.FIRST) if self.support else Claim.FIRST

    def doubts(self) -> Iterator[tuple[int, str]]:
        """Each with its weight."""
        one, is_named = self.reading, self.claim == Claim.NAMED
        if not self._is_foretold and (warning := _warning(one)):
            yield 1 if one.is_list or one.names_edges else 3, warning
        is_unlisted = one.has_parent_heading and len(one.strays) > 2 * len(one.shared)
        if is_unlisted and not all(one.parent_cells):
            yield _FATAL, "the roots have rows, but the other parents have none"
        if one.first.index and not (is_named or one.has_parent_heading) and _are_spans(one):
            yield _FATAL, "they look like the two ends of a range"
        if one.first.has_fractions or one.second.has_fractions:
            yield 2 if self.claim >= Claim.HINTED else 3, "they hold fractions or dates"
        if one.joins_up:
            return
        # Columns that share no name make stars. So do names beside their values or categories.
        is_record = bool(one.others and one.table.header and not is_named)
        has_repeats = self.claim < Claim.HINTED and one.graph.repeats
        if has_repeats and len(set(map(tuple, one.table.rows))) > len(one.graph.arcs):
            yield _FATAL, "they share no name, and rows repeat"
        if not one.is_alike or (is_record and self.claim == Claim.FAINT and not one.shared):
            yield (
                1 + (is_record or one.graph.parts == len(one.table) >= _MANY),
                "they share no name",
            )
        if one.is_scattered and not one.graph.is_one_tree:
            yield 1, "they share no name"


def claim_by_parent(one: Reading, named: list[int]) -> Claim:
    """A column that is `named` as the end of an edge is spoken for."""
    parents, keys, is_key = one.parents, one.keys, headings.is_key(one.keys.heading)
    if not (parents and one.has_parent_heading) or one.has_measure or parents.index in named:
        return Claim.NONE
    if is_key and one.is_parent_table and headings.is_parent(parents.heading):
        return Claim.NAMED
    may_repeat = (is_key and (one.shared or one.is_list)) or (one.joins_up and keys.has_words)
    return Claim.HINTED if may_repeat or (keys.is_distinct and not keys.is_filler) else Claim.NONE


def claim_by_place(opening: Reading) -> dict[tuple[int, int], Claim]:
    header, lead, others = opening.table.header, opening.first, opening.others
    if others and opening.indexes == (0, 1) and _may_open_with_tags(opening):
        return {(1, 2): Claim.FAINT} if lead.is_distinct else {}
    if opening.has_measure or (others and headings.is_tag(lead.heading)):
        return {}
    if opening.is_list:
        return {opening.indexes: Claim.LIST if header else Claim.HINTED}
    wide = Claim.FAINT if lead.numbers_rows or not all(opening.parent_cells) else Claim.FIRST
    return {opening.indexes: wide if header or others[1:] else Claim.LABELLED}


def _may_open_with_tags(opening: Reading) -> bool:
    """As in `branch,fbus,tbus` or `e 1 2`, where the next two columns look more like the ends."""
    table, lead = opening.table, opening.first
    is_marker = len(lead.names) == 1 and lead.has_words
    is_id = lead.numbers_rows or (lead.is_distinct and not opening.joins_up)
    # Under no header, a number after two ends is their weight.
    if not (is_marker or (is_id and (table.header or opening.second.has_words))):
        return False
    later = Reading(table, 1, 2)
    may_be_ends = later.is_alike and not later.has_measure and len(table) > len(later.others)
    may_be_star = bool(later.shared or table.header or lead.numbers_rows)
    return may_be_ends and (later.joins_up or (may_be_star and later.graph.is_one_tree))


def _warning(one: Reading) -> str:
    rows, graph = len(one.table), one.graph
    if graph.parts >= 0.8 * rows and (rows > 1 or not one.is_list):
        return "nearly every row makes its own tree"
    return "most rows repeat an edge" if graph.repeats > len(graph.arcs) else ""


def _is_past_chance(one: Reading) -> bool:
    """Small numbers meet by chance, and row numbers always do. They need a shape to show for it."""
    rows, shared, is_one_tree = len(one.table), len(one.shared), one.graph.is_one_tree
    if not all(is_count(name) and int(name) <= 2 * rows + 2 for name in one.shared):
        return one.is_parent_table or is_one_tree or one.first.has_words
    is_large_tree = is_one_tree and shared >= _MANY
    is_listed = one.is_parent_table and (is_one_tree or not one.strays)
    if not (is_listed and (one.is_rooted or one.has_labels)):
        return is_large_tree and all(one.parent_cells) and not one.first.numbers_rows
    row_of = {key: row for row, key in enumerate(one.keys.cells)}
    is_ordered = all(row_of.get(parent, -1) < row for row, parent in enumerate(one.parent_cells))
    # A grade keeps to a few values however long the table is, and an age may equal its row's id.
    if is_ordered and (shared + 1) ** 2 >= rows:
        return True
    if one.is_rooted:
        return is_one_tree or shared >= _MANY**2
    return is_large_tree and not one.parent_cells[0]


def _are_spans(one: Reading) -> bool:
    """As in a list of reigns, where most start in the year that the last one ended."""
    starts, ends = one.ends
    is_chain = 2 * sum(map(str.__eq__, starts[1:], ends)) > len(starts) and one.is_scattered
    return is_chain and all(map(is_count, starts)) and starts == sorted(starts, key=int)
