import gzip
import io
import json
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from openpyxl.xml.constants import SHEET_MAIN_NS

import pnforest
from tests.formats.samples import edges, workbook

HEADER = ("id", "name", "parent")
UNITS = [HEADER, (1, "Board"), (2, "Sales", 1), (3, "Lab", 1), (4, "North", 2)]
TREE = edges("12", "13", "24")
SHEET = "xl/worksheets/sheet1.xml"


def patched(content, old, new, part=SHEET):
    """The workbook with `old` replaced in one part, as another program might have written it."""
    source, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read(part)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, data.replace(old, new) if name == part else data)
    return stream.getvalue()


def with_formula(value, kind=b""):
    """UNITS, with a formula for North's parent whose saved value is `value`."""
    content = workbook(Units=[*UNITS[:-1], (4, "North", "=A3")])
    content = patched(content, b"<v />", value)
    return patched(content, b'<c r="C5">', b'<c r="C5"%b>' % kind)


CLEAN = workbook(Units=UNITS)
SAVED = {
    "floats": patched(CLEAN, b"</v></c></row>", b".0</v></c></row>"),
    "rounding": workbook(Units=[*UNITS[:-1], (4, "North", 2.000000000000001)]),
    "numbers as text": workbook(Units=[*UNITS[:-1], ("4 ", "North", "2")]),
    "a title and empty rows": workbook(Units=[["Units, 2024"], [], *UNITS[:3], [" "], *UNITS[3:]]),
    "a margin": workbook(Units=[[], *((None, None, *row) for row in UNITS)]),
    "a comment": workbook(Units=[*UNITS, ["# saved in May"]]),
    "awkward text": workbook(Units=[*UNITS[:-1], (4, '#1 "North",\n{x}', 2)]),
    "dates": workbook(
        Units=[("since", *HEADER), *((datetime(2024, 5, row[0]), *row) for row in UNITS[1:])]
    ),
    "a formula": with_formula(b"<v>2</v>"),
    "a wrong size": patched(CLEAN, b'ref="A1:C5"', b'ref="A1:B2"'),
    "empty sheets": workbook(Before=[], Units=UNITS, After=[[" "]]),
    "merged parents": patched(
        workbook(Units=[*UNITS[:3], (3, "Lab"), UNITS[4]]),
        b"</sheetData>",
        b'</sheetData><mergeCells><mergeCell ref="C3:C4"/></mergeCells>',
    ),
    "gzip": gzip.compress(CLEAN),
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_sheet_as_people_save_it_reads_like_a_clean_table(read, kind):
    found = read(SAVED[kind])
    assert (found.nodes, found.edges) == (list("1234"), TREE)


def test_a_date_is_a_name_with_no_time_of_day(read):
    found = read(workbook(Days=[("from", "to"), (datetime(2024, 5, 1), "a")]))
    assert found.nodes == ["2024-05-01", "a"]


def test_a_formula_may_give_empty_text(read):
    assert read(with_formula(b"<v></v>", b' t="str"')).edges == edges("12", "13")


@pytest.mark.parametrize(
    ("format_name", "rows"),
    [("matrix", [(None, "a", "b"), ("a", 0, 1), ("b", 1, 0)]), ("adjlist", [("a", "b"), ("b",)])],
)
def test_a_sheet_may_hold_a_matrix_or_an_adjacency_list(read, format_name, rows):
    assert read(workbook(Links=rows), format=format_name).edges == edges("ab")


@pytest.mark.parametrize("format_name", ["xlsx", "adjlist"])
@pytest.mark.parametrize("name", ['the "old" mill', "Part 1: oaks", "#1", "a, b", "5 % # 6"])
def test_a_cell_is_one_name_whatever_it_holds(read, format_name, name):
    found = read(workbook(Links=[(name, "x"), ("x", "y")]), format=format_name)
    assert found.edges == edges((name, "x"), "xy")


REFUSED = {
    "several sheets hold data: 'Units', 'Notes'; choose one with --sheet": workbook(
        Units=UNITS, Spare=[], Notes=[["hello"]]
    ),
    "the workbook is empty": workbook(Units=[]),
    "the formula in cell C5 has no saved value": with_formula(b"<v/>"),
    "recalculate the workbook": with_formula(b"<v>0</v>"),
    "cell C5 holds the error #REF!": with_formula(b"<v>#REF!</v>", b' t="e"'),
    "line 6: a forest cannot have the cycle": workbook(
        Links=[(), ("from", "to"), (1, 2), (2, 3), (), (3, 1)]
    ),
    "zip archive is damaged: 'File is not a zip file'": CLEAN[:-30],
    "is damaged": patched(CLEAN, b"</sheetData>", b""),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_workbook_that_would_be_misread_is_refused(refusal, cause):
    assert cause in refusal(REFUSED[cause], "a.xlsx")


def test_another_zip_archive_is_refused(refusal):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("edges.csv", "a,b")
    assert "no xlsx workbook; unpack it first" in refusal(stream.getvalue())


def test_the_limits_hold_for_the_unpacked_size_and_the_rows(refusal):
    padded = patched(CLEAN, b"</sheetData>", b" " * 21_000_000 + b"</sheetData>")
    assert "20,001,000 bytes; raise it with --max-nodes" in refusal(padded, max_nodes=10)
    far = patched(CLEAN, b'<row r="5"', b'<row r="999999999"')
    assert "100,011 rows are past the limit" in refusal(far, max_nodes=10)


def test_a_wrong_sheet_or_a_file_that_is_no_workbook_is_refused(refusal):
    assert "unknown sheet 'units'; did you mean 'Units'?" in refusal(CLEAN, sheet="units")
    assert "--sheet is for an xlsx workbook" in refusal("a b\n", sheet="Units")
    assert "--format xlsx is for an xlsx workbook" in refusal("a b\n", format="xlsx")


def test_the_flag_the_keyword_and_the_scenario_key_choose_a_sheet(cli):
    Path("a.xlsx").write_bytes(workbook(Notes=[["hello"]], Units=UNITS))
    Path("a.toml").write_text('[forest]\nfile = "a.xlsx"\nsheet = "Units"\n')
    assert json.loads(cli("compute", "a.xlsx", "--sheet", "Units", "--json").stdout)["nodes"] == 4
    assert len(pnforest.read_forest("a.xlsx", sheet="Units", columns="id,parent")) == 4
    with pytest.warns(UserWarning, match="were taken for the ends"):
        assert len(pnforest.read_forest("a.toml")) == 4


def edited(rows, edit):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Units=rows)))
    edit(book["Units"])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_merged_cell_counts_past_an_empty_row(read):
    rows = [("parent", "child"), ("a", "b"), (), (None, "c"), (), (), (None, "d"), ("d", "e")]
    found = read(edited(rows, lambda sheet: sheet.merge_cells("A2:A7")))
    assert (found.nodes, found.edges) == (list("abcde"), edges("ab", "ac", "ad", "de"))


def with_shared_string(content, text):
    """The workbook with cell B2's text kept in a table of strings, as Excel keeps it."""
    content = patched(content, b'"B2" t="inlineStr"><is><t>b</t></is>', b'"B2" t="s"><v>0</v>')
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    stream = io.BytesIO(patched(content, b"</Types>", entry.encode(), "[Content_Types].xml"))
    with zipfile.ZipFile(stream, "a") as archive:
        strings = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>{text}</t></si></sst>'
        archive.writestr("xl/sharedStrings.xml", strings)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ("b_x000D_", "b"),
        ("old_x000D_\nmill", "old mill"),
        ("_xD83C__xDF33_", "\U0001f333"),
        ("tile_x005F_x0020_y", "tile_x0020_y"),
    ],
)
def test_excels_escapes_are_decoded_once(read, stored, name):
    content = with_shared_string(workbook(Links=[("from", "to"), ("a", "b")]), stored)
    assert read(content).edges == edges(("a", name))


@pytest.mark.parametrize(("style", "text"), [("000", "002"), ('"U-"00', "U-02"), ("00_ ", "02")])
def test_a_number_and_the_text_that_it_is_shown_as_are_one_node(read, style, text):
    rows = [*UNITS[:-1], (4, "North", text), (5, "South", 2)]
    found = read(edited(rows, lambda sheet: setattr(sheet["A3"], "number_format", style)))
    assert found.edges == TREE | edges("25")


def test_a_very_hidden_sheet_counts_only_if_it_is_named(read, refusal):
    content = workbook(Units=UNITS, Settings=[("a", "b")])
    hidden = b'sheetId="2" state="visible"', b'sheetId="2" state="veryHidden"', "xl/workbook.xml"
    assert read(patched(content, *hidden)).edges == TREE
    assert read(patched(content, *hidden), sheet="Settings").edges == edges("ab")


def test_strict_open_xml_is_refused_by_name(refusal):
    strict = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
    content = patched(CLEAN, SHEET_MAIN_NS.encode(), strict, "xl/workbook.xml")
    assert "Strict Open XML is not read; save it as an Excel Workbook" in refusal(content)


def test_a_sheet_with_a_filter_on_text_is_read(read):
    rule = b'<customFilters><customFilter operator="notEqual" val=" "/></customFilters>'
    rule = b'<autoFilter ref="A1:C5"><filterColumn colId="1">%b</filterColumn></autoFilter>' % rule
    assert read(patched(CLEAN, b"</sheetData>", b"</sheetData>" + rule)).edges == TREE


def test_the_last_row_of_a_matrix_may_be_empty(read):
    content = workbook(Links=[("a", "b", "c"), (None, 1), (None, None, 1)])
    assert read(content, format="matrix").edges == edges("ab", "bc")
