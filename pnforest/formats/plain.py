"""A fast path for the commonest large table: two plain names on every line.

The table reader still decides, but from a sample. If it assumes nothing there, the other rows can
only be more edges, and are split in one go. Any other table goes to it whole.
"""

import re
import string
from collections.abc import Sequence
from operator import eq

from attrs import evolve

from pnforest.forest.compact import MANY_ENDS, Numerals
from pnforest.formats import metis, table
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.formats.spellings import BLANKS
from pnforest.formats.table.edges import list_edges
from pnforest.formats.table.evidence import Reason
from pnforest.formats.table.model import SAMPLE_ROWS
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn

_DIGITS = string.digits.encode()
_OTHER_NAME_BYTES = (string.ascii_letters + "_.-+@:").encode()
# A mark that touches its text may start a name, which only the whole table can tell.
_OPENING = re.compile(r"((?:(?:[#%]+(?!\S)|//).*\n)*+)([\w.+@:-]+)([ \t,;])([\w.+@:-]+)", re.ASCII)
_MOST_DIGITS = 18


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    options.check_edge_count(text.count("\n"), "lines")
    try:
        return plain_listing(text, options) or table.read(text, options, warn)
    except InputError as error:
        try:  # METIS needs exact counts and each edge from both ends, so no table passes by chance.
            metis.read(text, options, warn)
        except InputError:
            raise error from None
        raise InputError("this looks like METIS, which --format metis reads") from None


def plain_listing(text: str, options: ReadOptions) -> Listing | None:
    """The edges of a plain list, or None if the table reader must see the whole text."""
    if not (opening := _OPENING.match(text)):
        return None
    comments, first, separator, second = opening.groups()
    body = text[len(comments) :]
    if not body.endswith("\n") or body.endswith("\n\n"):
        body = body.rstrip("\n") + "\n"
    # NetworkX ends each line with the edge's data.
    if body.endswith(no_data := separator + "{}\n"):
        body = body.replace(no_data, "\n")
    content = body.encode()
    not_digits = content.translate(None, _DIGITS)
    marks = not_digits.translate(None, _OTHER_NAME_BYTES)
    row_count = len(marks) // 2
    if marks != f"{separator}\n".encode() * row_count:
        return None
    if options.header is None and first.isdigit() and second.lstrip("0") == str(row_count - 1):
        return None  # The first row may count the others.
    if options.header is None and not comments and _is_too_few(second, row_count):
        options = evolve(options, header=False) if first.isdigit() else options
    skipped = _header_rows(comments, _sample(body, separator, [first, second]), separator, options)
    if skipped is None:
        return None
    start = body.find("\n") + 1 if skipped else 0
    count = 2 * (row_count - skipped)
    is_numbered = len(not_digits) - len(content[:start].translate(None, _DIGITS)) == count
    ends: Sequence[str] | None = (
        _numerals(content[start:], separator, count) if is_numbered else None
    )
    if ends is None:
        ends = body[start:].replace(separator, " ").split()
        if len(ends) != count or not BLANKS.isdisjoint(ends) or _has_own_parent(ends):
            return None
        if "-" in body and _may_mark_roots(body, separator, has_header=bool(skipped)):
            return None
    line = comments.count("\n") + skipped + 1
    lines = range(line, line + count // 2)
    return Listing(ends, lines, has_free_names=not isinstance(ends, Numerals))


def _is_too_few(word: str, row_count: int) -> bool:
    """Whether a first row's second cell is too small to count the edges below it."""
    return word.isdigit() and len(word) <= _MOST_DIGITS and int(word) < row_count - 1


def _has_own_parent(ends: Sequence[object]) -> bool:
    """Whether a row names one node twice, in what may be a parent table."""
    firsts = ends[::2]
    return any(map(eq, firsts, ends[1::2])) and len(set(firsts)) == len(firsts)


def _may_mark_roots(body: str, separator: str, *, has_header: bool) -> bool:
    """Whether a negative number may mark a root. In both columns of a bare list, none does."""
    signs = body[0] == "-" or "\n-" in body, f"{separator}-" in body
    return any(signs) and (has_header or not all(signs))


def _sample(body: str, separator: str, first_names: list[str]) -> str:
    """The first rows, and for each name in the very first, a later row that has it too."""
    head = re.match(rf"(?:.*\n){{1,{SAMPLE_ROWS + 1}}}", body)
    end = head.end() if head else 0
    rows = [body[:end]]
    for name in first_names:
        for sought in (f"\n{name}{separator}", f"{separator}{name}\n"):
            if (at := body.find(sought, end - 1)) >= 0:
                rows.append(body[body.rfind("\n", 0, at + 1) + 1 : body.find("\n", at + 1) + 1])
    return "".join(rows)


def _header_rows(comments: str, sample: str, separator: str, options: ReadOptions) -> int | None:
    """How many rows the sample has above its edges, or None if it is not just a list of them."""
    warnings: list[str] = []
    try:
        pair, reason = table.find_pair(comments + sample, options, warnings.append)
        ends = list_edges(pair, reason, warnings.append).ends
    except InputError:
        return None
    is_named = pair.names_edges and reason >= Reason.NAMED
    has_same_kind = pair.shared or pair.has_same_kind
    if warnings or not (is_named if pair.table.header else has_same_kind):
        return None
    cells = sample.replace(separator, " ").split()
    return next((rows for rows in (0, 1) if cells[2 * rows :] == ends), None)


def _numerals(content: bytes, separator: str, count: int) -> Numerals | None:
    """The names as integers, or None unless all `count` are numbers written in the usual way."""
    if count < MANY_ENDS:
        import json

        try:
            # JSON has no empty cells and no leading zeros, and its parser is quicker than int().
            cells = content.replace(separator.encode(), b",").replace(b"\n", b",")
            listed = json.loads(b"[" + cells[:-1] + b"]")
        except ValueError:
            return None
        return None if _has_own_parent(listed) else Numerals(listed)
    import numpy as np

    from pnforest.forest.rounds import packed

    spaced = content if separator.isspace() else content.replace(separator.encode(), b" ")
    numbers = np.fromstring(spaced, np.int64, sep=" ")
    if len(numbers) != count or (width := len(str(numbers.max()))) > _MOST_DIGITS:
        return None
    if (numbers[::2] == numbers[1::2]).any() and _has_own_parent(numbers.tolist()):
        return None
    digits = count + sum(np.count_nonzero(numbers >= 10**power) for power in range(1, width))
    return Numerals(packed(numbers)) if digits + count == len(content) else None
