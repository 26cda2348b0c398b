"""The splitting of a table's text into rows and cells, at a separator that is detected.

The csv module knows no comments, runs of spaces, single quotes or NetworkX data.
"""

import re
from functools import cache
from itertools import islice

from pnforest.formats.lines import COMMENT_MARKS
from pnforest.formats.options import named_separator
from pnforest.formats.table.model import DATA_START, SPACE, Table, is_number
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

_LONGEST_LINE = 1_000_000
_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 10_000
# The likelier a character is to be inside a cell, the later it comes.
_SEPARATORS = ("\t", ";", ",", "|")
_ROW = re.compile(rf"(?m)^[^\S\n]*+(?!{'|'.join(COMMENT_MARKS)})\S.*")
_QUOTED = re.compile(r"""(?<![^\s,;|])(?:"(?:[^"]|"")*+(?:"|\Z)|'[^'\n]*'(?![^\s,;|]))""")
_AFTER_THE_CELLS = re.compile(rf"[ \t,;|]{DATA_START}.*|[ \t]#[ \t](?!\d).*")
# A line with none of these can be split wherever its separator stands.
_SPECIAL = re.compile(r"""["'{#]""")
# The start of a comment, or of a name such as a hashtag.
_TAG = re.compile(r"[#%]\S")
_QUOTE_IT = "if not, put the name in double quotes"


def split_table(text: str, name: str | None, warn: Warn) -> Table:
    separator = _detected(text, warn) if name is None else named_separator(name)
    if not (table := _rows(text, separator, len(text) + 1, warn)):
        raise InputError("the file holds no edges")
    tagged = {line: cells for line, cells in table.comments if cells[1:] and _TAG.match(cells[0])}
    names = {cell for row in table.rows for cell in row} if tagged else set()
    # If `#tea` is a node elsewhere, then such words start rows, not comments.
    if rows := [at for at, cells in tagged.items() if cells[0] in names]:
        warn(f"{quoted(tagged[rows[0]][0])} is a node, so lines like its own are not comments")
        return _rows(text, separator, min(rows[0], table.lines[0]), warn)
    if rows := [at for at, cells in tagged.items() if cells[1] in names or at > table.lines[0]]:
        warn(f"line {rows[0]} was taken for a comment; {_QUOTE_IT}")
    return table


def _detected(text: str, warn: Warn) -> str:
    sample = _masked(text, _SAMPLE_LINES)
    # Titles are at the top, so the lower half speaks for the rows.
    lower = sample[len(sample) // 2 :]
    fitting = [one for one in _SEPARATORS if _share(one, sample) >= 0.5 or _share(one, lower) > 0.5]
    if not fitting:
        return SPACE
    rows = [line.split() for line in sample if line in lower or fitting[0] in line]
    if SPACE in text and all(words[1:] and all(map(is_number, words[2:])) for words in rows):
        fitting.append(SPACE)
    # The right separator shows some name in both columns, as in any tree but a star.
    shared = {mark: _shared_names(sample, mark) for mark in fitting}
    best = max(fitting, key=lambda one: (shared[one], len({row.count(one) for row in lower}) == 1))
    if best == "\t":
        return SPACE if _tabs_are_spacing(text) else best
    # Spaces around a separator, or inside names of two words, are no second reading.
    is_padding = any(best in "".join(line.split()[:2]) for line in lower)
    if not shared[best] and set(fitting) - {best, SPACE if is_padding else best}:
        warn(f"cells were split at {quoted(best)}; if that is wrong, give --separator")
    return best


def _masked(text: str, most: int | None = None) -> list[str]:
    """The first rows without what can hide a separator: quotes, NetworkX's data and comments."""
    rows = (found[0][:_SAMPLE_WIDTH] for found in islice(_ROW.finditer(text), most))
    text = _QUOTED.sub(lambda found: re.sub(r"[\s,;|]", "_", found[0]), "\n".join(rows))
    return [line for line in _AFTER_THE_CELLS.sub("", text).split("\n") if line.strip()]


def _share(separator: str, lines: list[str]) -> float:
    return sum(separator in line.strip().rstrip(separator) for line in lines) / max(len(lines), 1)


def _shared_names(lines: list[str], separator: str) -> int:
    rows = [cells for line in lines if len(cells := _bare_cells(line.strip(), separator)) > 1]
    return len({row[0] for row in rows} & {row[1] for row in rows} - {""})


def _tabs_are_spacing(text: str) -> bool:
    """Whether tabs only line up the columns, or take turns with spaces."""
    lines = _masked(text) if SPACE in text or "\t\t" in text or "\n\t" in text else []
    tabbed = [line for line in lines if "\t" in line]
    if any(SPACE in cell.strip() for line in tabbed for cell in line.split("\t")):
        return False
    # A title has no tab either, but it shares no name with the rows.
    names = {name for line in tabbed for name in line.split()[:2]}
    counts = {line.count("\t") for line in lines if "\t" in line or names & {*line.split()[:2]}}
    return len(counts) > 1 and len({len(line.split()) for line in tabbed}) == 1


def _bare_cells(line: str, separator: str) -> list[str]:
    return line.split() if separator == SPACE else [cell.strip() for cell in line.split(separator)]


def _rows(text: str, separator: str, tags_from: int, warn: Warn) -> Table:
    """The table in the text. From the line `tags_from` on, a comment needs a space after `#`."""
    rows, lines, comments, remarks = [], [], [], []
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start - (text[end - 1] == "\n") > _LONGEST_LINE:
            cause = f"the line is past the limit of {_LONGEST_LINE:,} characters for a table's row"
            raise InputError(cause, line=number)
        line = text[start:end]
        is_name = number >= tags_from and _TAG.match(line)
        if line.lstrip().startswith(COMMENT_MARKS) and not is_name:
            comments.append((number, _bare_cells(line, separator)))
            row: list[str] = []
        elif _SPECIAL.search(line):
            row, end, has_remark = _scan_row(text, start, separator, number)
            remarks += [number] * has_remark
        else:
            row = _bare_cells(line, separator)
        if any(row):
            rows.append(row)
            lines.append(number)
        start, number = end, number + text.count("\n", start, end)
    if remarks and separator != SPACE:
        warn(f"line {remarks[0]}: the text after ' # ' was taken for a comment; {_QUOTE_IT}")
    return Table(text, separator, rows, lines, comments)


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    """The pattern of one cell and what ends it: a separator, or the row's end after any remark."""
    if separator == SPACE:
        pad, bare, more = r"[^\S\n]", r"\S*", r"[^\S\n]+"
        remark = r"(?<=\s)\#(?!\S).*"
    else:
        more = re.escape(separator)
        pad = rf"[^\S\n{more}]"
        # In "Room # 5" the sign means number.
        remark = rf"(?<={pad})\#{pad}(?!\d).*"
        bare = rf"(?:(?!{remark})[^\n{more}])*"
    return re.compile(
        rf"""{pad}*+
        (?: "(?P<double>[^"]*(?:""[^"]*)*)"
          | '(?P<single>[^'\n]*)'
          | (?P<data>\{{\}} | {DATA_START}.*\}})
          | (?!"|{DATA_START})(?P<bare>{bare})
        )
        (?: {pad}*+(?P<remark>{remark})?(?P<end>\n|\Z) | {pad}*{more} )""",
        re.VERBOSE,
    )


def _scan_row(text: str, offset: int, separator: str, line: int) -> tuple[list[str], int, bool]:
    """A row's cells, its end, and whether a remark follows. A quoted cell can span lines."""
    row: list[str] = []
    while found := _cell_pattern(separator).match(text, offset):
        # Past the two ends, a comment needs no space after its mark.
        if len(row) >= 2 and separator == SPACE and found[0].startswith("#"):
            return row, text.find("\n", offset) + 1 or len(text), True
        cell = found["bare"] or found["data"] or found["single"] or ""
        row.append((found["double"].replace('""', '"') if found["double"] else cell).strip())
        offset = found.end()
        if found["end"] is not None:
            return row, offset, bool(found["remark"])
    rest = text[offset : offset + 100].partition("\n")[0].strip()
    raise InputError(f"a quote or brace does not close its cell: {quoted(rest)}", line=line)
