"""The known headings of columns. A heading is only evidence: the cells must confirm it."""

import re
from collections.abc import Sequence

from pnforest.formats.lines import is_count
from pnforest.support.errors import InputError, unknown
from pnforest.support.text import quoted

_PAIRS = "source/target from/to parent/child src/dst src/dest src/tgt src/trg source/destination"
_PAIRS += " source/dest origin/destination ancestor/descendant father/son manager/employee"
# These head columns too, but are as often the names of nodes.
_WEAK_PAIRS = "source/sink tail/head start/end u/v i/j v1/v2 1/2 a/b"
# What may go with such a word, as in `source_id`. Ids come before names, which can repeat.
_QUALIFIERS = ("", "id", "nodeid", "node", "vertex", "index", "key", "name", "label")
_QUALIFIER = f"({'|'.join(_QUALIFIERS)})"
_PARENT = "(parent|father|mother|manager|ancestor)"
_ANY_PARENT = f"({_PARENT}|report(s|ing)to|supervisor|boss|mgr|ppid)"
_MEASURE = "(weight|length|cost|distance|capacity|value|size|count|depth|level|age|km|year|date)s?"

MOST_COLUMNS = 200
# pandas and R leave the heading of their row labels empty, and make one up if they read it back.
is_row_label = re.compile(r"|Unnamed: [\d.]+|level_0|X?\.{1,3}\d+").fullmatch
NUMBERED_COLUMNS = (["", "0", "1"], ["index", "0", "1"])  # pandas's default header.
is_measure = re.compile(_MEASURE).fullmatch
is_weight = re.compile(f"wt?|{_MEASURE}").fullmatch
is_parent = re.compile(f"{_PARENT}{_QUALIFIER}|{_QUALIFIER}{_PARENT}").fullmatch
may_be_parent = re.compile(f"^{_ANY_PARENT}|{_ANY_PARENT}$").search
is_key = re.compile(f"(?=.)({_QUALIFIER}|child.*|employee.*|.*id)").fullmatch
is_row_id = re.compile("(edge|link)?id|index|n[or]|row|edge|link|name|code").fullmatch
is_common = re.compile(f"id|name|label|type|node|left|right|{_MEASURE}|{_ANY_PARENT}s?").fullmatch
is_end = re.compile(re.sub("[ /]", "|", _PAIRS)).fullmatch


def normalised(heading: str) -> str:
    """A heading in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading.casefold())


def named_pair(header: Sequence[str], *, is_strict: bool = False) -> tuple[int, ...]:
    """The columns that are headed as the two ends of an edge, if any are."""
    headings = [normalised(cell) for cell in header[:MOST_COLUMNS]]
    for pair in (_PAIRS if is_strict else f"{_PAIRS} {_WEAK_PAIRS}").split():
        firsts, seconds = (_by_remainder(word, headings) for word in pair.split("/"))
        for rest in _QUALIFIERS if is_strict else (*_QUALIFIERS, *firsts):
            # `level1` and `level2` are no pair if there is a `level3`.
            is_stem = rest[1:] and rest.isalpha() and {rest + "3", rest + "c"}.isdisjoint(headings)
            is_allowed = is_stem or pair not in ("1/2", "a/b")
            if is_allowed and rest in firsts and seconds.get(rest, firsts[rest]) != firsts[rest]:
                return firsts[rest], seconds[rest]
    return ()


def _by_remainder(word: str, headings: Sequence[str]) -> dict[str, int]:
    """The first columns whose headings end or start with `word`, by the rest of each heading."""
    start = word if word[1:] else ""
    rests = [h.removesuffix(word) if h.endswith(word) else h.removeprefix(start) for h in headings]
    return {rest: at for at, rest in reversed(list(enumerate(rests))) if rest != headings[at]}


def known_pair(row: Sequence[str]) -> Sequence[int]:
    """The indexes of two cells that can only be headings: `from` and `to`, or `id` and `parent`."""
    headings = list(enumerate(map(normalised, row[:MOST_COLUMNS])))
    parents = [at for at, heading in headings if is_parent(heading)][:1]
    keys = [at for at, heading in headings if is_key(heading) and at not in parents][:1]
    return named_pair(row, is_strict=True) or (parents and keys and parents + keys)


def column_index(word: str, header: Sequence[str], width: int) -> int:
    """The column that `--columns` names, by number or by heading."""
    alike = [at for at, heading in enumerate(header) if normalised(heading) == normalised(word)]
    exact = [at for at in alike if header[at] == word]
    found = [int(word) - 1] if is_count(word) else exact or alike
    if not found:
        cause = f"no header names a column {quoted(word)}"
        raise InputError(unknown("column", word, filter(None, header)) if header else cause)
    if found[1:]:
        raise InputError(f"several columns are headed {quoted(word)}; give a number")
    if not 0 <= found[0] < width:
        raise InputError(f"there is no column {word}: they run from 1 to {width}")
    return found[0]
