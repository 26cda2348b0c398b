"""Studies of other protocols, of several files, and of a trace."""

import json
import os
import re
import shlex
from html import unescape
from pathlib import Path

import pytest

import pnforest
from tests.study.helpers import contents, read_csv

MINE = """
import os, pathlib, pnforest
with pathlib.Path(f"loads-{os.getpid()}").open("a") as loads:
    loads.write("x")

class Mine(pnforest.HDActor):
    updates = "early-stop"
"""


class Wrong(pnforest.Actor):
    def on_wake(self):
        self.value = 9


@pytest.fixture(autouse=True)
def _files(measure):
    Path("mine.py").write_text(MINE)
    Path("a.csv").write_text("x,y,z\n1,2,a\n2,3,b\n3,4,c\n")
    Path("b.csv").write_text("x,y,z\n1,2,a\n1,3,b\n1,4,c\n1,5,d\n")


def command_in(folder):
    page = Path(folder, "report.html").read_text(encoding="utf-8")
    return unescape(re.search("<pre>(.*)</pre>", page)[1])


def test_each_actors_row_is_what_run_gives(measure):
    actors = ["hd", "saturation", "ranked", "mine.py:Mine"]
    arguments = ("--vary", "size=9,12", "--vary", f"actor={','.join(actors)}", "--seeds", 1)
    assert measure("storm", *arguments).exit_code == 0
    assert Path(f"loads-{os.getpid()}").read_text() == "x"
    rows = read_csv(Path("study-storm/runs.csv"))
    assert [row["actor"] for row in rows] == actors * 2
    for row in rows:
        run = pnforest.run("storm", actor=row["actor"], size=int(row["size"]))
        assert (int(row["messages"]), int(row["bits"])) == (run.messages.total, run.bits.total)


@pytest.mark.parametrize("how", [("--actor", "mine.py:Mine"), ("--vary", "actor=hd,mine.py:Mine")])
def test_a_study_resumes_only_with_the_same_code_and_never_loads_it(measure, how):
    measure("join", *how, "--seeds", 1)
    Path("mine.py").write_text(MINE + "# A comment.\n")
    assert "runs are already in" in measure("join", *how, "--seeds", 1).stderr
    before = contents(Path("study-join"))
    Path("mine.py").write_text(MINE.replace("early-stop", "reroot"))
    assert "or an actor's code" in measure("join", *how, "--seeds", 1).stderr
    for other in ((), ("--vary", "actor=hd,ranked")):
        assert measure("join", *other, "--seeds", 1).exit_code == 2
    assert (Path(f"loads-{os.getpid()}").read_text(), contents(Path("study-join"))) == (
        "xxx",
        before,
    )


def test_a_wrong_value_is_a_failed_run_with_no_counts():
    found = pnforest.measure([(0, 1)], vary={"actor": ["hd", Wrong]}, seeds=2, out="study")
    assert [(run["actor"], "9" in run["error"]) for run in found.failed] == [("Wrong", True)] * 2
    assert [group.runs for group in found.groups] == [2, 0]
    assert len(pnforest.measure([(0, 1)], actor=Wrong, seeds=2, out="one").failed) == 2
    assert command_in("one") == "pnforest.measure(source, seeds=2, actor=Wrong)"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--actor saturation --updates reroot", "has no such setting"),
        ("--actor saturation --vary updates=reroot,early-stop", "has no such setting"),
        ("--vary actor=hd,mine.py:Mine --vary updates=reroot", "always uses early-stop"),
        ("--vary actor=hd,saturaton", "did you mean 'saturation'"),
        ("--vary actor=hd,gone.py:Mine", "gone.py: no such file"),
        ("--vary actor=hd --actor ranked", "given twice"),
        ("--vary file=a.csv,gone.csv --columns x,y", "gone.csv: no such file"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(measure, arguments, words):
    result = measure("storm", *arguments.split())
    assert (result.exit_code, Path("study-storm").exists()) == (2, False)
    assert words in result.stderr


def test_a_setting_for_only_some_of_the_actors_gets_a_warning(measure):
    result = measure("join", "--vary", "actor=hd,saturation", "--updates", "reroot", "--seeds", 1)
    warning = "warning: updates: the actor saturation has no such setting\n"
    assert (result.exit_code, result.stderr) == (0, warning)


def test_settings_are_checked_against_the_graphs_that_are_measured():
    settings = {"ops": [{"delete": ("a", "b")}], "updates": "early-stop", "seeds": 1}
    graph = [("a", "b"), ("b", "c")]
    for keywords in (
        {"vary": {"forest": {"g": graph}}},
        {"generator": lambda *_: graph, "size": 3},
    ):
        assert pnforest.measure(**keywords, **settings).failed == []


@pytest.mark.parametrize("source", [(), ("storm",), ("a.csv",)])
def test_files_are_compared_and_a_changed_one_is_refused(measure, source):
    arguments = (*source, "--vary", "file=a.csv,b.csv", "--columns", "x,y", "--seeds", 2)
    printed = json.loads(measure(*arguments, "--out", "study", "--json").stdout)
    assert [group["settings"] for group in printed["groups"]] == [
        {"file": f"{n}.csv"} for n in "ab"
    ]
    assert [row["nodes"] for row in read_csv(Path("study/runs.csv"))] == list("4455")
    Path("b.csv").write_text("x,y,z\n1,2,a\n2,3,b\n1,4,c\n1,5,d\n")
    assert re.search("graph at .*b.csv.* differs", measure(*arguments, "--out", "study").stderr)


@pytest.mark.parametrize(
    "arguments",
    [
        "--vary file=a.csv,b.csv --columns x,y",
        "--vary generator=path,star --vary size=5",
        "join --actor mine.py:Mine",
        "join --vary actor=hd,mine.py:Mine",
        "run.jsonl --vary loss=0,0.1",
        "--set generator=path --set size=9 --set delay={kind='empirical',samples=[1,2.5]}",
        "storm --set churn.rate=0.5 --set kinds=['add','delete'] --updates early-stop",
    ],
)
def test_the_report_gives_the_command_that_makes_the_same_study(measure, arguments):
    pnforest.run("storm", size=8, trace="run.jsonl")
    assert measure(*arguments.split(), "--seeds", 2, "--out", "study").exit_code == 0
    _, _, *words = shlex.split(command_in("study"))
    assert re.search(r"(\d+) of \1 runs are already in", measure(*words, "--out", "study").stderr)


def test_a_trace_stands_for_its_scenario():
    run = pnforest.run("storm", size=8, trace="run.jsonl")
    assert pnforest.measure("run.jsonl", seeds=2).rows[0]["bits"] == run.bits.total


def test_with_no_forest_at_all_the_command_says_so(measure):
    assert "Missing argument" in measure().stderr
    assert "give exactly one of" in measure("--vary", "loss=0,0.1").stderr
