"""Which two columns hold the ends of the edges: the credible pair that has no rival."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from pnforest.formats.table.evidence import Case, Claim, Support, claim_by_parent, claim_by_place
from pnforest.formats.table.headings import asked_index, named_pair
from pnforest.formats.table.model import Table
from pnforest.formats.table.reading import Reading
from pnforest.formats.table.shapes import refuse_other_shapes
from pnforest.support.errors import InputError
from pnforest.support.text import counted

_NO_PAIR = "the data single out no two columns as the ends of the edges"
_MOST_PAIRS, _MOST_SHOWN = 1000, 5


def choose(table: Table, asked: Sequence[str], *, is_ordered: bool = True) -> Case:
    """`is_ordered` is whether it means anything that two columns come first."""
    if asked:
        width = max(2, len(table.header), *table.widths)
        first, second = (asked_index(word, table.header, width) for word in asked)
        if first == second:
            raise InputError("--columns names one column twice")
        return Case(Reading(table, first, second), Claim.ASKED)
    filled = [column.index for column in table.columns if not column.is_filler]
    opening = Reading(table, *(filled[:2] if filled[1:] else (0, 1)))
    cases = sorted(_cases(opening, is_ordered), key=_precedence, reverse=True)
    # Where so many pairs join up, chance is at work, and only a claim can tell them apart.
    cases = [case for case in cases if case.claim or len(cases) <= _MOST_PAIRS] or cases[:1]
    credible = (case for case in cases if case.is_credible)
    best = next((one for one in credible if not any(_rivals(case, one) for case in cases)), None)
    refuse_other_shapes(best or cases[0], is_chosen=best is not None)
    if best:
        return best
    shown = sorted(cases, key=lambda case: not case.is_credible)[:_MOST_SHOWN]
    cause = f"{_NO_PAIR}: {'; '.join(map(_outcome, shown))}"
    raise InputError(f"{cause}; choose two with --columns A,B", line=table.lines[0])


def _cases(opening: Reading, is_ordered: bool) -> Iterator[Case]:
    table, placed = opening.table, claim_by_place(opening) if is_ordered else {}
    named = named_pair(table.header, is_sure=True)
    if ends := named or named_pair(table.header):
        # Far along a row, `phone1` and `phone2` are likelier than `node1` and `node2`.
        hint = Claim.HINTED if min(ends) < 3 else Claim.LABELLED
        yield Case(Reading(table, *ends), Claim.NAMED if named else hint)
    for pair in combinations(range(len(table.columns)), 2):
        if {*pair} == {*ends}:
            continue
        one = opening if pair == opening.indexes else Reading(table, *pair)
        claim = claim_by_parent(one, named) or placed.get(pair, Claim.NONE)
        if claim or one is opening or _could_be_ends(one):
            yield Case(one, claim)


def _precedence(case: Case) -> tuple[Claim, bool]:
    """Of two pairs that give one forest, the first names its nodes, and ids do that best."""
    return case.claim, case.reading.has_parent_heading and case.reading.keys.heading.endswith("id")


def _could_be_ends(one: Reading) -> bool:
    """What a pair with no claim must show, to be a candidate at all."""
    first, second, rows = one.first, one.second, len(one.table)
    is_long = len(one.others) < rows <= len(first.names) + len(second.names) - len(one.shared)
    is_fit = one.joins_up and not (one.has_measure or first.is_flag or second.is_flag)
    return is_fit and (one.is_rooted or (is_long and not first.is_filler))


def _rivals(case: Case, best: Case) -> bool:
    """Whether `case` has more support than `best`, or as much and as good a claim."""
    is_settled = best.support == Support.PAST_CHANCE and best.rank > max(case.claim, Claim.FIRST)
    if case is best or is_settled:
        return False
    # A pair with next to no claim, or a list with no support, must beat even the less credible.
    is_idle = best.claim == Claim.LIST and not best.support and case.support == Support.ONE_TREE
    is_weak = (is_idle and len(case.reading.shared) > 1) or best.claim < Claim.FIRST
    is_serious = case.is_credible or (is_weak and not any(case.doubts()))
    return is_serious and not _beats(best, case) and _shape(case.reading) != _shape(best.reading)


def _beats(best: Case, case: Case) -> bool:
    one, other = best.reading, case.reading
    # Depths beside row numbers make a tree too, though not one whose root has a blank.
    may_be_depths = one.is_parent_table and not (one.is_rooted or one.keys.has_words)
    if may_be_depths and not best.claim and case.support == Support.ONE_TREE:
        return False
    if (best.rank, best.support) != (case.rank, case.support):
        return best.rank >= case.rank and best.support >= case.support
    is_sounder = (one.graph.is_forest, one.is_rooted) > (other.graph.is_forest, other.is_rooted)
    return is_sounder and best.claim < Claim.NAMED


def _shape(one: Reading) -> object:
    """Equal for two readings of one forest, as by its nodes' numbers and by their names."""
    if not (one.is_rooted or one.has_parent_heading):
        return set(map(frozenset, one.graph.arcs))
    places = {"": 0}
    return [places.setdefault(name, len(places)) for name in one.keys.cells + one.parent_cells]


def _outcome(case: Case) -> str:
    one, graph = case.reading, case.reading.graph
    shape = f"in {counted(graph.parts, 'tree')}" if graph.is_forest else "with a cycle"
    doubt = next((doubt for _, doubt in case.doubts()), "" if one.shared else "they share no name")
    return f"{one.title} give {counted(len(graph.nodes), 'node')} {shape}{doubt and f' ({doubt})'}"
