"""One sheet of an xlsx workbook as tab-separated text, in which line N is the sheet's row N."""

import io
import re
import warnings
import zipfile
from bisect import bisect
from typing import Any

import openpyxl
from openpyxl.reader.strings import read_string_table
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.utils.escape import unescape

from pnforest.formats.options import ReadOptions
from pnforest.formats.source import too_large
from pnforest.support.errors import InputError, unknown
from pnforest.support.text import printable, quoted

_Cells = dict[int, dict[int, str]]
"""The text of each filled cell, by row and then by column, counting from 1."""

_FORMULA = re.compile(rb"<c\b([^<>]*+)>\s*+<f\b[^<]*+(?:</f>\s*+)?(?:<v\b[^<>]*+>([^<\s]*+))?")
_MERGE = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_ERRORS = ("#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
# A number format of zeros, perhaps between fixed text, such as 000 or "ID-"00.
_PADDED = re.compile(r'((?:"[^"]*"|\\.|-)*)(0+)((?:"[^"]*"|\\.|-)*)(?:_.)?(?:;.*)?')
_NEEDS_QUOTES = re.compile(r"""["'{#]|:.| ->|^(?:%|//)""")


def sheet_text(content: bytes, options: ReadOptions, *, is_matrix: bool) -> str:
    """The text of the sheet that `options` names, or else of the only sheet that holds data."""
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            cells = _chosen_cells(content, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no class of its own for a damaged file.
        raise InputError(f"the workbook or zip archive is damaged: {quoted(error)}") from None
    columns = range(min(map(min, cells.values())), max(map(max, cells.values())) + 1)
    # A matrix's empty rows count, and a sheet does not store those at its end.
    height = max(cells) + (len(columns) if is_matrix else 0)
    if len(columns) * (height if is_matrix else len(cells)) > options.max_bytes:
        raise too_large(options.max_bytes)
    rows = (cells.get(number, {}) for number in range(1, height + 1))
    return "".join(f"{_line(row, columns) if row or is_matrix else ''}\n" for row in rows)


def _chosen_cells(content: bytes, options: ReadOptions) -> _Cells:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not (main := [name for name in archive.namelist() if name.endswith("workbook.xml")]):
        raise InputError("this is a zip archive, but no xlsx workbook; unpack it first")
    if sum(part.file_size for part in archive.infolist()) > options.max_bytes:
        raise too_large(options.max_bytes)
    if b"//purl.oclc.org/ooxml/spreadsheetml/main" in archive.read(main[0]):
        raise InputError("Strict Open XML is not read; save it as an Excel Workbook, or as CSV")
    book = openpyxl.load_workbook(archive.fp, read_only=True, data_only=True, keep_links=False)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if options.sheet is not None and options.sheet not in sheets:
        raise InputError(unknown("sheet", options.sheet, map(printable, sheets)))
    titles = list(sheets) if options.sheet is None else [options.sheet]
    filled = [title for title in titles if _cells(sheets[title], options, first_only=True)]
    # Add-ins keep their settings in very hidden sheets, which Excel never lists.
    filled = [title for title in filled if sheets[title].sheet_state != "veryHidden"] or filled
    if filled[1:]:
        listed = ", ".join(map(quoted, filled))
        raise InputError(f"several sheets hold data: {listed}; choose one with --sheet")
    if not filled:
        raise InputError(f"the {'workbook' if options.sheet is None else 'sheet'} is empty")
    sheet = sheets[filled[0]]
    # In its read-only mode, openpyxl shows neither merged cells nor which cells are formulas.
    with sheet._get_source() as stream:
        xml = re.sub(rb"(</?)\w+:", rb"\1", stream.read())
    _refuse_unsaved_formulas(xml, is_stale=b'fullCalcOnLoad="1"' in archive.read(main[0]))
    for part in (name for name in archive.namelist() if name.endswith("/sharedStrings.xml")):
        # openpyxl undoes this one escape, and what follows it would then pass for another.
        if b"_x005F_" in (strings := archive.read(part)):
            strings = strings.replace(b"_x005F_", b"_x005f_")
            sheet._shared_strings = read_string_table(io.BytesIO(strings))
    cells = _cells(sheet, options)
    if any(map(_PADDED.fullmatch, book._number_formats)):
        _match_shown_numbers(cells, sheet)
    _fill_merged(cells, xml)
    return cells


def _cells(sheet: Any, options: ReadOptions, *, first_only: bool = False) -> _Cells:
    sheet.reset_dimensions()  # Some programs state too small a size, which would lose rows.
    cells: _Cells = {}
    size = 0
    for number, values in enumerate(sheet.values, 1):
        options.check_edge_count(number, "rows")
        texts = ((at, _text(value)) for at, value in enumerate(values, 1) if value is not None)
        row = {at: text for at, text in texts if text}
        if (size := size + len(values) + sum(map(len, row.values()))) > options.max_bytes:
            raise too_large(options.max_bytes)
        if row and first_only:
            return {number: row}
        for at in (at for at, text in row.items() if text in _ERRORS):
            raise InputError(f"cell {get_column_letter(at)}{number} holds the error {row[at]}")
        if row:
            cells[number] = row
    return cells


def _text(value: object) -> str:
    """A cell's value as a spreadsheet shows it: 7 for 7.0, and a date with no time of day."""
    if isinstance(value, str):
        text = value
        if "_x" in text:  # Each escape, such as _x000D_, is a unit of UTF-16.
            text = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return re.sub(r"[\t\r\n]+", " ", text).strip()
    if isinstance(value, float) and abs(value) < 1e15:
        return f"{value:.15g}"
    return str(value).removesuffix(" 00:00:00")


def _match_shown_numbers(cells: _Cells, sheet: Any) -> None:
    """Spell the text 002 as 2, if a cell holds the number 2 and shows it as 002."""
    numbers = {}
    for cell in (cell for row in sheet.rows for cell in row if type(cell.value) in (int, float)):
        if found := _PADDED.fullmatch(cell.number_format):
            prefix, zeros, suffix = (re.sub(r'["\\]', "", part) for part in found.groups())
            number = _text(cell.value)
            numbers[prefix + number.zfill(len(zeros)) + suffix] = number
    for row in cells.values():
        row |= {at: numbers[text] for at, text in row.items() if text in numbers}


def _refuse_unsaved_formulas(xml: bytes, *, is_stale: bool) -> None:
    """Refuse a formula whose result is not in the file. A script saves none, or a stale 0."""
    for found in _FORMULA.finditer(xml):
        is_empty_text = found[2] == b"" and b't="str"' in found[1]
        if not (found[2] or is_empty_text) or (is_stale and found[2] == b"0"):
            cell = b"".join(re.findall(rb' r="(\w+)"', found[1])).decode()
            cause = f"the formula in cell {cell} has no saved value"
            raise InputError(f"{cause}; recalculate the workbook in a spreadsheet, and save it")


def _fill_merged(cells: _Cells, xml: bytes) -> None:
    """Give each row the value of a cell that is merged down over it, as a parent often is."""
    # A row with no cell of its own would only repeat the one above it, so it stays empty.
    numbers, filled = list(cells), set()
    for span in _MERGE.findall(xml):
        column, top, _, bottom = range_boundaries(span.decode())
        below = range(bisect(numbers, top), bisect(numbers, bottom))
        for number in map(numbers.__getitem__, below if column in cells.get(top, ()) else ()):
            if (number, column) in filled:
                raise InputError(f"the merged cells {span.decode()} overlap others")
            filled.add((number, column))
            cells[number][column] = cells[top][column]


def _line(row: dict[int, str], columns: range) -> str:
    texts = [row.get(at, "") for at in columns]
    if len(row) == 1 and texts[0].startswith("# "):
        return texts[0]
    return "\t".join(
        '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
        for text in texts
    )
