"""Storing, resuming and refusing."""

import csv
import json
import re
import shutil
import sys
from pathlib import Path

import pytest
from attrs import evolve

from pnforest.study import rows as study_rows
from pnforest.study.experiments import EXPERIMENTS
from pnforest.study.folder import study_folder
from pnforest.support.reporting import ignore_warning
from tests.study.helpers import SMALL, contents, read_csv, study_of

STORED = Path(__file__).parent / "format-1"


@pytest.fixture
def simulated(monkeypatch):
    """The size and seed of each run made from now on."""
    made, simulate = [], study_rows.simulate

    def recording(scenario):
        made.append((len(scenario.forest), scenario.seed))
        return simulate(scenario)

    monkeypatch.setattr(study_rows, "simulate", recording)
    return made


def test_a_finished_study_is_reported_again_without_a_run(measure, runs, simulated):
    before = contents(runs.parent)
    assert "6 of 6 runs are already in" in measure(*SMALL).stderr
    assert (simulated, contents(runs.parent)) == ([], before)


@pytest.mark.parametrize(("cut", "redone"), [(1, 1), (3, 1), (12, 1), (65, 2), (-20, 6), (999, 6)])
def test_a_torn_line_is_run_again(measure, runs, simulated, cut, redone):
    whole = runs.read_bytes()
    runs.write_bytes(whole[:-cut])
    assert measure(*SMALL).exit_code == 0
    assert (runs.read_bytes(), len(simulated)) == (whole, redone)


def test_rows_saved_out_of_order_and_with_gaps_resume(measure, runs, simulated):
    whole = runs.read_bytes()
    lines = whole.splitlines(keepends=True)
    runs.write_bytes(b"".join(lines[number] for number in (0, 6, 2, 1, 4)))
    measure(*SMALL)
    assert (runs.read_bytes(), simulated) == (whole, [(5, 2), (20, 1)])


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("random", '"random"') + ",,,\n\n",
    ],
)
def test_a_harmless_resave_is_read(measure, runs, simulated, resave):
    whole = runs.read_bytes()
    runs.write_bytes(resave(whole.decode()).encode())
    assert measure(*SMALL).exit_code == 0
    assert (runs.read_bytes(), simulated) == (whole, [])


@pytest.mark.parametrize(
    ("resave", "words"),
    [
        (lambda data: data.replace(b",", b";"), "line 1: the header is not"),
        (lambda data: data.replace(b"steps,bits", b"bits,steps"), "line 1: the header is not"),
        (lambda data: data.replace(b"\n", b"\r"), "line 1"),
        (lambda data: data.decode().encode("utf-16"), "line 1: this is not a line of CSV"),
        (lambda data: data.replace(b",20,0,20,", b",20,0,2.0E+01,"), "line 5, messages: '2.0E+01'"),
        (lambda data: data.replace(b",20,0,20,", b",20,0,,"), "line 5, messages: ''"),
        (lambda data: data.replace(b",\n", b"\n"), "line 2: it has not 12 cells"),
        (lambda data: data + data.splitlines(keepends=True)[1], "line 8: this run is repeated"),
        (lambda data: data.replace(b",20,2,", b",20,3,"), "line 7: this run is repeated, or"),
    ],
)
def test_any_other_resave_is_refused_and_left_alone(measure, runs, resave, words):
    runs.write_bytes(resave(runs.read_bytes()))
    before = contents(runs.parent)
    result = measure(*SMALL)
    assert (result.exit_code, contents(runs.parent)) == (2, before)
    assert words in result.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((*SMALL, "--seeds", "4,2"), "leaves out (seeds '3,3', not '4,2')"),
        ((*SMALL, "--sizes", "5,21"), "leaves out (sizes '5,20', not '5,21')"),
        (("static", "--family", "path", *SMALL[3:]), "(families 'random', not 'path')"),
        (("elections", *SMALL[1:]), "different study (experiment 'static', not 'elections')"),
    ],
)
def test_a_different_study_is_refused(measure, runs, arguments, words):
    before = contents(runs.parent)
    result = measure(*arguments)
    assert (result.exit_code, contents(runs.parent)) == (2, before)
    assert words in result.stderr


@pytest.mark.parametrize(
    ("more", "new_runs"),
    [
        (("--seeds", "4"), [(5, 3), (20, 3)]),
        (("--sizes", "5,9,20"), [(9, 0), (9, 1), (9, 2)]),
        (("--family", "path"), [(nodes, seed) for nodes in (5, 20) for seed in range(3)]),
    ],
)
def test_asking_for_more_makes_only_the_new_runs(measure, runs, simulated, more, new_runs):
    assert measure(*SMALL, *more).exit_code == 0
    assert simulated == new_runs
    measure(*SMALL, *more, "--out", "at-once")
    assert contents(runs.parent) == contents(Path("at-once"))


def test_incremental_keeps_its_runs_and_its_sizes_share_no_seed(measure, simulated):
    """There a size's seeds depend on how many the smaller sizes have."""
    stages = [("6,9", 2), ("6,9", 4), ("4,6,9", 4), ("4,6,9", 4)]
    before = []
    for sizes, seeds in stages:
        assert measure("incremental", "--sizes", sizes, "--seeds", seeds).exit_code == 0
        rows = read_csv(Path("study-incremental/runs.csv"))
        assert all(row in rows for row in before)
        before = rows
    assert len(simulated) == len(rows)
    trees = {(row["nodes"], row["seed"]) for row in rows if row["order"] != "alternating"}
    assert len(trees) == len({seed for _, seed in trees}) == 12
    page = Path("study-incremental/report.html").read_text(encoding="utf-8")
    for command in re.search("<pre>(.*)</pre>", page, re.DOTALL)[1].splitlines():
        measure(*command.split()[2:])
    assert read_csv(Path("study/runs.csv")) == rows


def test_a_folder_keeps_the_revision_of_the_plan_that_it_began_with(measure, runs, monkeypatch):
    first = EXPERIMENTS["static"]

    def plan(sweep):
        return [*first.plan(sweep), *(sweep.trees_of("star") if sweep.revision > 1 else ())]

    monkeypatch.setitem(EXPERIMENTS, "static", evolve(first, plan=plan, revision=2))
    assert "6 of 8 runs are already in" in measure(*SMALL, "--seeds", 4).stderr
    measure(*SMALL, "--out", "later")
    assert "12 of 12 runs are already in" in measure(*SMALL, "--out", "later").stderr
    monkeypatch.setitem(EXPERIMENTS, "static", first)
    assert "a later release planned" in measure(*SMALL, "--out", "later").stderr


def test_an_error_of_any_length_is_read_again(measure):
    operations = '[[ops]]\nreroot = "a"\nexpect = { value = 7 }\n' * 4000
    Path("wrong.toml").write_text(f'[forest]\nedges = [["a", "b"]]\n{operations}')
    limit = csv.field_size_limit()
    for _ in range(2):
        result = measure("wrong.toml", "--seeds", 1)
        assert (result.exit_code, len(result.stderr) < 1000) == (1, True)
        assert Path("study-wrong/runs.csv").stat().st_size > limit == csv.field_size_limit()


@pytest.mark.parametrize(
    "damage",
    [
        {"sizes": [5, "20"]},
        {"sizes": [5, 5]},
        {"seeds": 3},
        {"seeds": [3]},
        {"families": [["random"]]},
        {"vary": 1},
        {"experiment": "file"},
    ],
)
def test_a_damaged_manifest_is_refused(measure, runs, damage):
    file = runs.with_name("study.json")
    manifest = json.loads(file.read_text())
    file.write_text(json.dumps(manifest | {"study": manifest["study"] | damage}))
    before = contents(runs.parent)
    assert (measure(*SMALL).exit_code, contents(runs.parent)) == (2, before)


def test_the_same_study_typed_otherwise_resumes(measure, runs, simulated):
    assert measure(*SMALL, "--sizes", "20, 5", "--seeds", "3,3").exit_code == 0
    assert simulated == []


def test_a_file_that_changed_is_a_different_study(measure):
    Path("tree.txt").write_text("a b\nb c\nc d\n")
    measure("tree.txt", "--seeds", 2)
    Path("tree.txt").write_text("a b\nb c\nb d\n")
    assert "(the file differs" in measure("tree.txt", "--seeds", 2).stderr


@pytest.mark.parametrize("name", ["runs.csv", "report.html", "study.json", "static-depth.pdf"])
def test_somebody_elses_file_is_not_overwritten(measure, name):
    Path("study").mkdir()
    Path("study", name).write_text("mine")
    result = measure(*SMALL)
    assert (result.exit_code, contents(Path("study"))) == (2, {name: b"mine"})
    assert name in result.stderr


def test_a_newer_format_is_refused(measure, runs):
    runs.with_name("study.json").write_text('{"format": 4}')
    result = measure(*SMALL)
    assert result.exit_code == 2
    assert "has format 4" in result.stderr


def test_finishing_another_releases_study_is_noticed(measure, runs):
    manifest = runs.with_name("study.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"pnforest": "0.0.1"}))
    runs.write_bytes(runs.read_bytes()[:-1])
    assert "pnforest 0.0.1 began this study" in measure(*SMALL).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="folders are not locked there")
def test_two_commands_cannot_write_one_study(measure, runs):
    with study_folder(
        runs.parent,
        study_of("static", ["random"], [5, 20], [3]),
        ignore_warning,
        lambda *_: (run for run in ()),
    ):
        assert "another pnforest measure is writing" in measure(*SMALL).stderr


@pytest.mark.parametrize(
    "name", ["static", "operations", "incremental", "encodings", "elections", "file"]
)
def test_a_stored_study_of_format_1_opens_and_extends(measure, tmp_path, name):
    """Never regenerate these folders: users hold studies like them."""
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    arguments = ["pair.toml"] if name == "file" else [name, "--family", "path", "--sizes", 6]
    result = measure(*arguments, "--seeds", 1, "--out", name)
    stored = read_csv(STORED / name / "runs.csv")
    assert result.exit_code == 0
    assert f"{len(stored)} of {len(stored)} runs are already in" in result.stderr
    assert read_csv(tmp_path / name / "runs.csv") == stored

    result = measure(*arguments, "--seeds", 2, "--out", name)
    extended = read_csv(tmp_path / name / "runs.csv")
    assert f"{len(stored)} of {len(extended)} runs are already in" in result.stderr
    assert len(extended) > len(stored) == sum(row in stored for row in extended)
    assert json.loads(Path(name, "study.json").read_bytes())["format"] in (1, 2)
    assert "time" not in extended[0]
    again = measure(*arguments, "--seeds", 2, "--out", name)
    assert f"{len(extended)} of {len(extended)} runs are already in" in again.stderr


@pytest.mark.parametrize(
    ("name", "arguments"), [("grown", ["incremental", "--sizes", "5,6"]), ("folder", ["trees"])]
)
def test_a_stored_study_of_format_3_opens_and_extends(measure, tmp_path, name, arguments):
    """Never regenerate these folders: users hold studies like them."""
    shutil.copytree(STORED.with_name("format-3"), tmp_path, dirs_exist_ok=True)
    stored = read_csv(tmp_path / name / "runs.csv")
    for seeds in (2, 3):
        result = measure(*arguments, "--seeds", seeds, "--out", name)
        rows = read_csv(tmp_path / name / "runs.csv")
        assert f"{len(stored)} of {len(rows)} runs are already in" in result.stderr
        assert [row for row in rows if row in stored] == stored
    assert len(rows) > len(stored)
    assert all(float(row["time"]) > 0 for row in rows)


def test_a_stored_study_of_an_actor_extends_unless_its_rows_have_changed(measure, tmp_path):
    """Never regenerate this folder: it holds the kind of hash that release 0.2.0 wrote."""
    shutil.copytree(STORED.with_name("format-2"), tmp_path, dirs_exist_ok=True)
    stored, code = read_csv(tmp_path / "actor/runs.csv"), (tmp_path / "padded.py").read_text()
    command = "pair.toml", "--actor", "padded.py:Padded", "--seeds", 3, "--out", "actor"
    (tmp_path / "padded.py").write_text(code.replace('"0"', '"00"').replace("[1:]", "[2:]"))
    assert "a different study" in measure(*command).stderr
    (tmp_path / "padded.py").write_text(code)
    assert measure(*command).exit_code == 0
    rows = read_csv(tmp_path / "actor/runs.csv")
    assert (len(rows), rows[:2]) == (3, stored)
