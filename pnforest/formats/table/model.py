"""A table as rows of cells, and the facts about one column by itself."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, count, islice

from attrs import evolve, frozen

from pnforest.formats.spellings import BLANKS, composed
from pnforest.formats.table.headings import MOST_COLUMNS, named_pair, normalised
from pnforest.support.text import quoted

SPACE = " "
"""The separator that stands for any run of spaces and tabs."""
DATA_START = r"""\{(?:\}|['"]|\w+:\s)"""
"""The start of the attributes that NetworkX writes after an edge."""
SAMPLE_ROWS = 1000

is_data = re.compile(DATA_START).match
is_number = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][+-]?\d+)?").fullmatch
_has_word = re.compile(r"\w|\{").search
_is_whole_float = re.compile(r"-?\d+\.0+").fullmatch


def kind_of(cell: str) -> str:
    """The kind of a cell, such as "number" or "Word". The names in one forest are mostly alike."""
    if is_number(cell) or is_data(cell) or re.match(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{4}", cell):
        return "fraction" if re.search("[.,]0*[1-9]|.[-/]", cell) else "number"
    if cell.count(" ") > 3:
        return "text"
    if re.search(r"\d", cell):
        return "code"
    case = "word" if cell.islower() else "WORD" if cell.isupper() else "Word"
    return case if cell[1:] else "letter"


@frozen
class Table:
    """The rows of a table, with the line of each, and its header once that is found."""

    text: str
    separator: str
    rows: list[list[str]]
    lines: Sequence[int]
    comments: Sequence[tuple[int, list[str]]] = ()
    """The line and cells of each comment, mark included."""
    header: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def widths(self) -> set[int]:
        return set(map(len, self.rows))

    @property
    def width(self) -> int:
        return max(2, len(self.header), *self.widths)

    @cached_property
    def ends(self) -> tuple[int, ...]:
        """The columns that the header names, or hints at, as the two ends of an edge."""
        return named_pair(self.header, is_strict=True) or named_pair(self.header)

    @cached_property
    def below(self) -> "Table":
        """The table without its first row."""
        return evolve(self, rows=self.rows[1:], lines=self.lines[1:])

    @cached_property
    def columns(self) -> "list[Column]":
        # A few very long rows make no columns.
        most = min(MOST_COLUMNS, 2 + 2 * sum(map(len, self.rows)) // len(self))
        return [Column(self, at) for at in range(min(self.width, most))]

    def cells(self, index: int) -> list[str]:
        """The cells of one column. A row that stops short of it gives an empty cell."""
        return [row[index] if index < len(row) else "" for row in self.rows]

    def has_cell(self, cell: str) -> bool:
        return cell in chain.from_iterable(self.rows)

    def shown(self, index: int) -> str:
        return quoted(self.separator.replace("\t", " ").join(self.rows[index]))


class Column:
    """The cells of one column, and the kinds of names that they are."""

    def __init__(self, table: Table, index: int, cells: list[str] | None = None) -> None:
        cells = cells or table.cells(index)
        self.index, self.heading = index, normalised("".join(table.header[index : index + 1]))
        self.title = quoted(table.header[index]) if self.heading else str(index + 1)
        self.cells = cells if table.text.isascii() else list(map(composed, cells))
        self.names = set(filter(None, self.cells))
        self.kinds = Counter(map(kind_of, set(islice(filter(None, cells), SAMPLE_ROWS)) - BLANKS))
        self.is_distinct = len(self.names) == len(table)
        # A flag or a sign repeats each of its values.
        self.is_flag = self.names <= {"0", "1", "-1"} and 1 not in Counter(cells).values()
        numbers = self.kinds["number"] + self.kinds["fraction"]
        # One word among numbers may mark a root.
        self.has_words = self.kinds.total() - numbers > (numbers > 0)
        self.is_label = self.has_words and len(self.names) > max(3, 0.8 * len(table))
        self.has_fractions = not self.has_words and "fraction" in self.kinds
        # A spacer is empty, or holds only marks such as arrows.
        self.is_spacer = not any(map(_has_word, self.names) if index else self.names)
        counts = (all(map(str.__eq__, cells, map(str, count(start)))) for start in (0, 1))
        self.counts_rows = not index and any(counts)

    def with_integers(self, other: "Column", table: Table) -> "Column":
        """This column with 7.0 spelt 7, if `other` has integers. pandas writes parents so."""
        fits = (_is_whole_float(cell) for cell in self.cells if cell and cell not in BLANKS)
        if not (next(fits, None) and all(fits)) or any("." in cell for cell in other.cells):
            return self
        return Column(table, self.index, [cell.partition(".")[0] for cell in self.cells])
