"""The claim that its headings, or else its place, give a pair of columns."""

from enum import IntEnum

from pnforest.formats.table import headings
from pnforest.formats.table.reading import Reading


class Claim(IntEnum):
    NONE = 0
    FAINT = 1  # The first two, if row numbers are nodes; or the two after a column of tags.
    FIRST = 2
    LABELLED = 3  # The first two of three, under no header.
    LIST = 4  # The only two, but for a weight.
    HINTED = 5  # Headed `u` and `v`, or `MGR` beside keys; or a list under no header.
    NAMED = 6  # Headed `source` and `target`, or `id` and `parent`.
    ASKED = 7


def by_headings(one: Reading, named: list[int], hinted: list[int]) -> Claim:
    if one.indexes == {*hinted}:
        return Claim.NAMED if named else Claim.HINTED
    parents, is_key = one.parents, headings.is_key(one.keys.heading)
    if not (parents and one.has_parent_heading) or one.has_measure or parents.index in named:
        return Claim.NONE
    if is_key and one.is_parent_table and headings.is_parent(parents.heading):
        return Claim.NAMED
    has_keys = one.keys.is_distinct or (is_key and (one.shared or not one.others))
    return Claim.HINTED if has_keys else Claim.NONE


def by_place(opening: Reading) -> tuple[set[int], Claim]:
    header, lead, others = opening.table.header, opening.first, opening.others
    if others and opening.indexes == {0, 1} and _may_open_with_tags(opening):
        return {1, 2}, Claim.FAINT if lead.is_distinct else Claim.NONE
    if opening.has_measure or (others and headings.is_tag(lead.heading)):
        return opening.indexes, Claim.NONE
    if opening.is_list:
        return opening.indexes, Claim.LIST if header else Claim.HINTED
    wide = Claim.FAINT if lead.numbers_rows or not all(opening.parent_cells) else Claim.FIRST
    return opening.indexes, wide if header or others[1:] else Claim.LABELLED


def _may_open_with_tags(opening: Reading) -> bool:
    """As in `branch,fbus,tbus` or `e 1 2`, where the next two columns look more like the ends."""
    table, lead = opening.table, opening.first
    is_marker = len(lead.names) == 1 and lead.has_words
    is_id = lead.numbers_rows or (lead.is_distinct and not opening.joins_up)
    # Under no header, a number after two ends is their weight.
    if not (is_marker or (is_id and (table.header or opening.second.has_words))):
        return False
    later = Reading(table, 1, 2)
    may_be_star = later.shared or lead.numbers_rows or not (is_marker or opening.is_alike)
    is_weight = later.has_measure or headings.is_weight(later.second.heading)
    may_be_ends = later.is_alike and not is_weight and len(table) > len(later.others)
    return may_be_ends and (later.joins_up or (bool(may_be_star) and later.graph.is_one_tree))
