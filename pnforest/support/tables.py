"""A table as CSV or LaTeX, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from pnforest.support.errors import InputError
from pnforest.support.latex import latex_table
from pnforest.support.output import refuse_overwriting, whole_file
from pnforest.support.text import printable

TABLE_FORMATS = ("csv", "tex")

_FORMULA_STARTS = ("=", "+", "-", "@")


def check_table_file(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work begins, a name that `write_table` cannot take or that is an input."""
    refuse_overwriting(path, *inputs)
    if path.suffix.lower()[1:] not in TABLE_FORMATS:
        raise InputError(f"{path}: a table's name must end in .csv or .tex")


def write_table(path: Path, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Write a table in the format that the file's extension names."""
    check_table_file(path)
    with whole_file(path) as stream:
        stream.write(table_bytes(headings, rows, path.suffix.lower()[1:]))


def table_bytes(
    headings: Sequence[str], rows: Sequence[Sequence[object]], kind: str, labels: int | None = None
) -> bytes:
    """A table as `csv`, or as `tex`: LaTeX that needs no package. None is an empty cell.

    In LaTeX the first `labels` columns are set left, and the rest right. Without `labels`, the
    columns that hold text are set left.
    """
    if kind == "csv":
        return b"".join(csv_line(map(csv_cell, row)) for row in (headings, *rows))
    align = ""
    for column in range(len(headings)):
        has_text = any(isinstance(row[column], str) for row in rows)
        align += "l" if (has_text if labels is None else column < labels) else "r"
    return latex_table(
        [[_shown(cell) for cell in row] for row in (headings, *rows)], align
    ).encode()


def time_text(time: float) -> str:
    """A time for people to read. A short one is never rounded to 0."""
    return f"{time:.2g}" if 0 < time < 0.1 else f"{time:,.2f}"


def csv_line(cells: Iterable[str]) -> bytes:
    """One line of CSV in UTF-8, from cells that `csv_cell` gave."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def csv_cell(value: object) -> str:
    """A cell's text, on one line. An apostrophe keeps a spreadsheet from running it."""
    text = _text(value)
    is_formula = isinstance(value, str) and text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula else text


def _shown(value: object) -> str:
    if isinstance(value, float):
        return time_text(value)
    return f"{value:,}" if type(value) is int else _text(value)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else printable(str(value))
