import base64
import json
import re
import shlex
import socket
import sys
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import pytest

import pnforest
from pnforest.study import rows as study_rows
from pnforest.study.analysis import Plot, Series
from pnforest.study.experiments import EXPERIMENTS
from pnforest.study.plots import _figure, draw
from pnforest.study.records import Estimate
from pnforest.study.trees import FAMILIES
from tests.study.helpers import SMALL, read_csv, rows_of, study_of

STORM = 'seed = 5\n[forest]\ngenerator = "random"\nsize = 12\n[churn]\noperations = 6\nrate = 1\n'


def test_a_study_writes_its_rows_plots_and_one_self_contained_page(cli):
    result = cli("measure", *SMALL)
    assert result.exit_code == 0
    assert "holds      paper      The main claim" in result.stdout
    assert "Footnote (the paper; fails): Leaving out the report" in result.stdout
    assert Path("study/runs.csv").read_text().splitlines()[0] == (
        "family,nodes,seed,messages,steps,bits,depth,value,time,diameter,max_bits,error"
    )
    page = Path("study/report.html").read_text(encoding="utf-8")
    assert not re.search(r"<script|<link|href=\"(?![\w.-]+\")|url\(|src=\"(?!data:)", page)
    images = [base64.b64decode(data) for data in re.findall(r'base64,([^"]+)', page)]
    names = ["depth", "size"]
    assert images == [Path(f"study/static-{name}.svg").read_bytes() for name in names]
    assert "paper: log₃ n + 3" in ElementTree.fromstring(images[-1]).itertext()
    assert all(Path(f"study/static-{name}.pdf").read_bytes()[:4] == b"%PDF" for name in names)


@pytest.mark.parametrize(
    "arguments", [SMALL, ("join", "--vary", "updates=reroot,early-stop", "--seeds", 2)]
)
def test_the_page_links_to_the_rows_and_to_every_plot_and_table(measure, arguments):
    assert measure(*arguments, "--out", "study").exit_code == 0
    links = re.findall('href="(.*?)"', Path("study/report.html").read_text(encoding="utf-8"))
    files = {file.name for file in Path("study").iterdir()} - {"report.html", "study.json"}
    assert sorted(links) == sorted(files)


@pytest.mark.parametrize(
    ("keywords", "title"),
    [
        ({"source": "tree.txt"}, "Costs on tree.txt"),
        ({"source": [(0, 1)], "vary": {"loss": [0]}}, "Costs on a forest of 2 nodes, by loss"),
        ({"source": "tree.txt", "generator": "star", "size": 5}, "Costs on star forests of size 5"),
        (
            {"vary": {"generator": ["path", "star"], "size": [3, 4], "actor": ["hd"]}},
            "Costs on path and star forests, by size and actor",
        ),
        ({"generator": lambda *_: [(0, 1)], "size": 2}, "Costs on generated forests"),
        ({"vary": {"forest": {"a": [(0, 1)], "b": [(1, 2)]}}}, "Costs on 2 forests"),
        ({"source": "tree.txt", "title": "Mine"}, "Mine"),
    ],
)
def test_a_study_is_titled_for_what_it_measured(measure, keywords, title):
    Path("tree.txt").write_text("a b\n")
    pnforest.measure(**keywords, seeds=1, out="study")
    assert f"<h1>{title}</h1>" in Path("study/report.html").read_text(encoding="utf-8")


def test_a_histogram_of_short_times_has_several_bars():
    times = [(step / 1000, Estimate(1)) for step in range(1, 21)]
    plot = Plot("time", "", "time", "runs", [Series("runs", times, "histogram")], log="")
    assert [bar.get_height() for bar in _figure(plot).axes[0].patches] == [2] * 10


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_experiment_has_the_time_of_its_runs(experiment):
    study = study_of(experiment, ["path"], [4], [1])
    assert "time" in study.columns.counts
    assert max(study.job(run)()["time"] for run in study.plan) > 0


@pytest.mark.parametrize("experiment", ["operations", "incremental", "encodings", "elections"])
def test_every_plot_can_be_drawn_from_a_single_tree(experiment):
    for plot in EXPERIMENTS[experiment].analyse(rows_of(experiment, ("star",), (2,), 1)).plots:
        assert plot.y_label in ElementTree.fromstring(draw(plot, ["svg"])["svg"]).itertext()


def test_a_label_is_never_read_as_mathematics_and_a_plot_has_no_date():
    series = Series("runs", [(1, Estimate(2))], "histogram")
    plot = Plot("name", "caption", r"$\oops{$ <b>", "y", [series])
    files = draw(plot, ["svg", "pdf"])
    assert r"$\oops{$ <b>" in ElementTree.fromstring(files["svg"]).itertext()
    assert b"dc:date" not in files["svg"]
    assert b"CreationDate" not in files["pdf"]


def test_json_has_the_claims(measure):
    printed = json.loads(measure(*SMALL, "--json").stdout)
    assert printed.pop("claims")[1] == {
        "key": "messages",
        "statement": "A run sends n − 1 messages, or n if the last two reports cross.",
        "basis": "corrected",
        "verdict": "holds",
        "evidence": "True in 6 of 6 runs.",
    }
    assert printed == {
        **{"experiment": "static", "out": "study", "runs": 6},
        **{"failed": [], "estimates": {}, "spread": {}},
    }


@pytest.mark.parametrize(
    ("experiment", "released"),
    [
        (
            "static",
            "messages-printed messages steps-printed steps size-printed size value-printed value "
            "depth",
        ),
        (
            "operations",
            "reroot-diameter add-diameter-printed add-diameter delete-diameter reroot add "
            "add-early-stop delete delete-early-stop",
        ),
        (
            "encodings",
            "fixed-printed fixed length-prefixed-printed length-prefixed size-free-printed "
            "size-free lower-bound",
        ),
    ],
)
def test_a_released_claim_keeps_its_index_in_the_json(experiment, released):
    claims = pnforest.measure(experiment, family="path", sizes=[8], seeds=1).claims
    assert [claim.key for claim in claims][: len(released.split())] == released.split()


def test_a_scenario_gives_the_spread_of_what_run_gives_for_each_seed(measure):
    Path("storm.toml").write_text(STORM)
    printed = json.loads(measure("storm.toml", "--seeds", 3, "--json").stdout)
    counts = [pnforest.run("storm.toml", seed=seed).messages.total for seed in (5, 6, 7)]
    rows = read_csv(Path("study-storm/runs.csv"))
    assert [(row["seed"], int(row["messages"])) for row in rows] == [
        *zip("567", counts, strict=True)
    ]
    assert list(printed["spread"]["messages"].values()) == sorted(counts)
    assert printed["estimates"]["messages"]["value"] == pytest.approx(sum(counts) / 3)


def test_the_page_gives_the_command_that_makes_the_same_study(measure):
    Path("my links.csv").write_text("id,from,to\n1,a,b\n2,b,c\n3,c,a\n")
    options = ("--columns", "from,to", "--spanning-tree", "--seed", 3, "--election", "coin")
    varied = ("--vary", 'delay={kind="constant", value=2},{kind="pareto"}', "--vary", 'title="1,2"')
    measure("my links.csv", *options, *varied, "--seeds", 10, "--out", "study")
    page = Path("study/report.html").read_text(encoding="utf-8")
    command = shlex.split(unescape(re.search("<pre>(.*)</pre>", page)[1]))
    assert "20 of 20 runs are already in" in measure(*command[2:], "--out", "study").stderr


def test_a_scenario_is_read_once(tmp_path):
    file = tmp_path / "storm.toml"
    file.write_text(STORM)
    study, expected = study_of(file), pnforest.run(file, seed=6)
    file.unlink()
    assert study.job(study.plan[1])()["messages"] == expected.messages.total


def test_users_text_stays_text(measure):
    name = "=1+1, $x$.toml"
    Path(name).write_text(
        'title = "<script>alert(1)</script>\\u001b[2J"\n'
        '[forest]\nedges = [["<i>", "z\\"\\n"]]\n[expect]\nroot = "<i>"\nvalue = 9'
    )
    result = measure(name, "--seeds", 1, "--out", "study")
    assert "\x1b" not in result.output
    assert [row["family"] for row in read_csv(Path("study/runs.csv"))] == [f"'{name}"]
    page = Path("study/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert not re.search("<script|<i>", page)
    assert measure(name, "--seeds", 1, "--out", "study").exit_code == 1


def test_a_missed_expectation_fails_but_its_counts_stay_in_the_spread(measure):
    Path("pair.toml").write_text("[forest]\nedges = [[1, 2]]\n[expect]\nmax_messages = 0")
    result = measure("pair.toml", "--seeds", 12, "--json")
    printed = json.loads(result.stdout)
    assert (result.exit_code, len(printed["failed"])) == (1, 12)
    assert printed["spread"]["messages"]["max"] == 2
    assert "failed: 2 more runs" in result.stderr


@pytest.mark.parametrize("error", [pnforest.RunError("still busy"), MemoryError("still busy")])
def test_a_failed_run_is_reported_with_its_seed_and_tried_again(measure, monkeypatch, runs, error):
    whole, simulate = runs.read_bytes(), study_rows.simulate
    runs.unlink()

    def failing(scenario):
        if (len(scenario.forest), scenario.seed) == (20, 1):
            raise error
        return simulate(scenario)

    monkeypatch.setattr(study_rows, "simulate", failing)
    result = measure(*SMALL)
    assert result.exit_code == 1
    for shown in (result.stderr, runs.with_name("report.html").read_text(encoding="utf-8")):
        assert re.search("family random, nodes 20, seed 1: .*still busy", shown)
    assert not re.search("^holds", result.stdout, re.MULTILINE)
    failed = read_csv(runs)[4]
    assert (failed["seed"], failed["messages"], "still busy" in failed["error"]) == ("1", "", True)

    monkeypatch.setattr(study_rows, "simulate", simulate)
    assert (measure(*SMALL).exit_code, runs.read_bytes()) == (0, whole)


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_a_wrong_value_fails_a_run(experiment, monkeypatch):
    monkeypatch.setattr(study_rows, "forest_value", lambda forest, parameter: 9)
    study = study_of(experiment, ["path"], [4], [1])
    assert all("expected value 9" in study.job(run)()["error"] for run in study.plan)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("statik", "did you mean 'static'?"),
        ("missing.toml", "missing.toml: no such file"),
        ("static --sizes ten", "--sizes: 'ten' is not a whole number"),
        ("static --sizes 1,000", "--sizes: '000' is not a whole number"),
        ("static --sizes -5", "--sizes: '-5'"),
        ("static --sizes 10,", "--sizes: ''"),
        ("static --sizes 1", "at least 2 nodes"),
        ("static --sizes 10,10", "given twice"),
        ("static --sizes 10,6000000", "past the limit of 5,000,000"),
        ("static --sizes 11 --max-nodes 10", "past the limit of 10"),
        ("static --seeds 0", "--seeds: '0'"),
        ("static --seeds 999999999", "past the limit of 100,000"),
        ("static --sizes 5,6,7 --seeds 1,2", "one for each of the 3 sizes"),
        ("static --family random,pth", "did you mean 'path'?"),
        ("static --spanning-tree", "do not go with an experiment"),
        ("static --jobs 2 --cluster tcp://127.0.0.1:8786", "not both"),
        ("static --out tree.txt", "a file, not a folder"),
        ("static --updates early-stop", "an experiment chooses its own settings"),
        ("static --vary size=5", "an experiment chooses its own settings"),
        ("strom", "did you mean 'storm'?"),
        ("storm --vary size", "expected KEY=A,B"),
        ("storm --vary size=5,,6", "expected KEY=A,B"),
        ("storm --vary sise=5", "--vary: unknown setting 'sise'; did you mean 'size'?"),
        ("storm --vary size=1,000", "with size '000': forest.size: expected a whole number"),
        ("storm --vary size=5.0", "expected a whole number"),
        ("storm --vary size=5,9000000", "past the limit of 5,000,000"),
        ("storm --vary updates=reroot,late", "with updates 'late'"),
        ("storm --vary rate=1,1.0", "--vary rate: '1' is given twice"),
        ("storm --vary rate=1,nan", "must be a number"),
        ("storm --vary size=5 --vary size=6", "given twice"),
        ("storm --vary size=5 --vary forest.size=6", "given twice"),
        ("storm --vary updates=reroot --updates early-stop", "given twice"),
        ("storm --vary seed=1,2", "use --seed and --seeds"),
        ("storm --vary delay={kind=1", "not a list or a table"),
        ("storm --vary delay.mean=1,2", "unknown key 'mean'"),
        ("storm --vary size=5,6 --seeds 60000", "past the limit of 100,000"),
        ("tree.txt --vary size=5,6", "goes only with generator"),
        ("tree.txt --sizes 10", "takes no --family or --sizes"),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(measure, tmp_path, arguments, words):
    Path("tree.txt").write_text("a b\n")
    result = measure(*arguments.split())
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in line
    assert [path.name for path in tmp_path.iterdir()] == ["tree.txt"]


def test_a_missing_dask_names_the_extra(measure, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = measure(*SMALL, "--cluster", "tcp://127.0.0.1:8786")
    assert result.exit_code == 2
    assert 'pip install ".[cluster]"' in result.stderr


def test_an_unreachable_cluster_gives_one_message(measure, monkeypatch):
    monkeypatch.setattr("pnforest.study.cluster.SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        result = measure(*SMALL, "--cluster", f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")
    (line,) = result.stderr.splitlines()
    assert (result.exit_code, Path("study").exists()) == (2, False)
    assert "no Dask scheduler answers" in line


def test_the_help_names_every_experiment_and_family(measure):
    assert {*EXPERIMENTS, *FAMILIES} <= set(re.findall(r"[\w-]+", measure("--help").stdout))
