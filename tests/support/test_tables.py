"""Tables for spreadsheets, LaTeX and data frames."""

import csv

import pandas as pd
import pytest

import pnforest
from pnforest.support.tables import check_table_file, table_bytes, write_table


def test_a_spreadsheet_runs_no_text_and_keeps_every_number(tmp_path):
    rows = [["=1+1", -3], [" @x", 0.5], ['a,"b"\n\x1b', None], ["东京", True]]
    write_table(file := tmp_path / "table.CSV", ["+name", "n"], rows)
    assert list(csv.reader(file.read_text(encoding="utf-8").splitlines())) == [
        *(["'+name", "n"], ["'=1+1", "-3"], ["' @x", "0.5"]),
        *(['a,"b"\\n\\x1b', ""], ["东京", "true"]),
    ]


def test_latex_shows_text_as_it_is():
    rows = [[r"\input{x} 5% #1", 12345], ["[a]--b & $c_d$ ~^<|>", -2], ["*\n", None]]
    assert table_bytes(["log₃ n", "packet_bits"], rows, "tex").decode().splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"log$_3$ n & packet\_bits \\",
        r"\hline",
        r"\textbackslash{}input\{x\} 5\% \#1 & 12,345 \\",
        r"{[}a]-{}-b \& \$c\_d\$ \textasciitilde{}\textasciicircum{}"
        r"\textless{}\textbar{}\textgreater{} & $-$2 \\",
        r"{*}\textbackslash{}n &  \\",
        r"\hline",
        r"\end{tabular}",
    ]


def test_latex_sets_an_interval_right_with_true_minus_signs():
    table = table_bytes(["a", "b"], [["-1", "-1.5 [-2.0, -1.0]"]], "tex", labels=1).decode()
    assert r"{lr}" in table
    assert r"-1 & $-$1.5 {[}$-$2.0, $-$1.0] \\" in table


@pytest.mark.parametrize(
    ("name", "tex"),
    [
        ("Wałęsa", r"Wał\UseTextAccent{T1}{\k}{e}sa"),
        ("Dvor\u030ca\u0301k", r"Dvo\v{r}\'{a}k"),
        ("Þórður", r"\UseTextSymbol{T1}{\TH}\'{o}r\UseTextSymbol{T1}{\dh}ur"),
        ("Şahin Martí", r"\c{S}ahin Mart\'{\i}"),
        ("ễ", r"{\ooalign{\^{e}\cr\hidewidth\raise0.50ex\hbox{\~{}}\hidewidth}}"),
        ("Йорк 서울", "Йорк 서울"),
    ],
)
def test_latex_spells_latin_letters_that_its_default_font_lacks(name, tex):
    assert table_bytes([name], [], "tex").decode().splitlines()[2] == tex + r" \\"


def test_no_vietnamese_letter_is_left_for_latex_to_stop_at():
    assert table_bytes([chr(code) for code in range(0x1EA0, 0x1EFA)], [], "tex").isascii()


def tabulars(tex):
    lines = (part.splitlines() for part in tex.decode().split(r"\par\medskip"))
    return [[line[:-3].split(" & ") for line in part if " & " in line] for part in lines]


def test_a_wide_latex_table_is_split_and_each_part_repeats_the_labels():
    headings, numbers = ["name", *"abcdefghijkl"], list(range(100, 112))
    parts = tabulars(table_bytes(headings, [["tree", *numbers]], "tex"))
    assert [(head[0], row[0]) for head, row in parts] == [("name", "tree")] * 2
    assert [cell for head, _ in parts for cell in head[1:]] == headings[1:]
    assert [int(cell) for _, row in parts for cell in row[1:]] == numbers


def test_a_long_name_takes_several_lines_of_a_latex_table():
    ((_, *lines),) = tabulars(table_bytes(["name", "n"], [["0123456789" * 9, 7]], "tex"))
    assert ["".join(column) for column in zip(*lines, strict=True)] == ["0123456789" * 9, "7"]
    assert max(len(name) for name, _ in lines) <= 60  # A digit is 5 points wide.


def test_another_extension_or_an_input_is_refused(tmp_path):
    (tree := tmp_path / "tree.csv").write_text("a,b\n")
    with pytest.raises(pnforest.InputError, match=r"must end in \.csv or \.tex"):
        write_table(tmp_path / "table.xlsx", ["a"], [])
    with pytest.raises(pnforest.InputError, match="also an input"):
        check_table_file(tree, [tree])
    assert list(tmp_path.iterdir()) == [tree]


def test_runs_make_a_data_frame_of_plain_columns():
    results = [pnforest.run("join", seed=seed, loss=0.1) for seed in range(2)]
    frame = pd.DataFrame(result.to_row() for result in results)
    assert list(frame["messages_total"]) == [result.messages.total for result in results]
    assert list(frame["packets_resent"]) == [result.packets.resent for result in results]
    assert list(frame.select_dtypes(exclude="number")) == ["parameter"]
