"""The case for a reading: its claim, the support of the cells, and the doubts about it."""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property

from pnforest.formats.lines import is_count
from pnforest.formats.table.claims import Claim
from pnforest.formats.table.reading import Reading

_CREDIBLE, _FATAL = 3, 10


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
            yield 3, "they hold fractions"
        if one.joins_up:
            return
        # Columns that share no name make stars. So do names beside their values or categories.
        is_record = bool(one.others and one.table.header and not is_named)
        if one.others and one.graph.repeats and not (is_named and one.is_weighted):
            yield _FATAL, "they share no name, and rows repeat"
        if not one.is_alike or (is_record and self.claim == Claim.FAINT and not one.shared):
            yield 1 + is_record, "they share no name"
        if one.is_scattered and not one.graph.is_one_tree:
            yield 1, "they share no name"


def _warning(one: Reading) -> str:
    rows, graph = len(one.table), one.graph
    if graph.parts >= 0.8 * rows and (rows > 1 or not one.is_list):
        return "nearly every row makes its own tree"
    return "most rows repeat an edge" if graph.repeats > len(graph.arcs) else ""


def _is_past_chance(one: Reading) -> bool:
    """Small numbers meet by chance, and row numbers always do. They need a shape to show for it."""
    rows, is_one_tree = len(one.table), one.graph.is_one_tree
    if not all(is_count(name) and int(name) <= 2 * rows + 2 for name in one.shared):
        return one.is_parent_table or is_one_tree or one.first.has_words
    # A grade or a rating keeps to a few values, however long the table is.
    is_large, is_spread = len(one.shared) > 9, (len(one.shared) + 1) ** 2 >= rows
    if not one.is_parent_table or one.strays or not (one.is_rooted or one.has_labels):
        return is_one_tree and is_large and all(one.parent_cells) and not one.first.numbers_rows
    row_of = {"": -1} | {key: row for row, key in enumerate(one.keys.cells)}
    is_ordered = all(row_of[parent] < row for row, parent in enumerate(one.parent_cells))
    return (is_ordered and is_spread) or (is_one_tree and (one.is_rooted or is_large))


def _are_spans(one: Reading) -> bool:
    """As in a list of reigns, where most start in the year that the last one ended."""
    starts, ends = one.ends
    is_chain = 2 * sum(map(str.__eq__, starts[1:], ends)) > len(starts) and one.is_scattered
    return is_chain and all(map(is_count, starts)) and starts == sorted(starts, key=int)
