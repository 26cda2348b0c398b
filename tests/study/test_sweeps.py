"""Comparing a scenario's settings, from the command and from the library."""

import asyncio
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from scipy import stats

import pnforest
from pnforest.api.measure import measure as measured
from pnforest.scenario import spec
from pnforest.study import scenario_study
from pnforest.study.plots import draw
from pnforest.study.value_lists import parse_values
from tests.study.helpers import contents, read_csv

COUNTS = ("messages", "steps", "bits", "depth", "value", "time")
MODES = ["reroot", "early-stop"]
GRID = ("storm", "--vary", "size=6,9", "--vary", "updates=reroot,early-stop", "--seeds", 3)


@pytest.fixture
def seeds_run(monkeypatch):
    made, simulate = [], scenario_study.simulate

    def recording(scenario):
        made.append(scenario.seed)
        return simulate(scenario)

    monkeypatch.setattr(scenario_study, "simulate", recording)
    return made


def test_each_row_is_what_run_gives_with_its_settings():
    vary = {"size": np.array([6, 9]), "updates": MODES, "delay.high": (3, 4.5)}
    rows = measured("storm", seeds=2, seed=7, election="coin", vary=vary).rows
    assert [tuple(row[key] for key in (*vary, "seed")) for row in rows] == [
        (size, mode, high, seed)
        for size in (6, 9)
        for mode in MODES
        for high in (3, 4.5)
        for seed in (7, 8)
    ]
    for row in rows:
        settings = {key: row[key] for key in (*vary, "seed")}
        run = pnforest.run("storm", election="coin", engine="direct", **settings)
        totals = (run.messages.total, run.steps, run.bits.total, run.depth, run.value, run.time)
        assert (*(row[each] for each in COUNTS), row["nodes"]) == (*totals, run.nodes)


def test_the_command_and_the_library_make_one_study(measure, seeds_run):
    printed = json.loads(measure(*GRID, "--out", "study", "--json").stdout)
    found = measured("storm", seeds=3, vary={"size": [6, 9], "updates": MODES}, out="study")
    assert (found.to_dict(), len(seeds_run)) == (printed, 12)
    assert found.groups[0].estimates["bits"].low == printed["groups"][0]["estimates"]["bits"]["low"]
    stored = read_csv(Path("study/runs.csv"))
    assert [{key: str(cell) for key, cell in row.items()} for row in found.rows] == stored
    assert found.rows == measured("storm", seeds=3, vary={"size": [6, 9], "updates": MODES}).rows
    assert all(Path(f"study/file-{each}.pdf").exists() for each in COUNTS)


def test_a_change_is_paired_by_seed_with_the_other_keys_held_still():
    found = measured("storm", seeds=6, vary={"size": [6, 12], "updates": MODES})
    before, after = (
        [row["messages"] for row in found.rows if (row["size"], row["updates"]) == (12, mode)]
        for mode in MODES
    )
    *_, baseline, group = found.groups
    assert (group.settings, group.runs) == ({"size": 12, "updates": "early-stop"}, 6)
    assert group.estimates["messages"].value == pytest.approx(fmean(after))
    interval = stats.ttest_rel(after, before).confidence_interval()
    assert tuple(group.differences["messages"].values()) == pytest.approx(
        (fmean(after) - fmean(before), *interval)
    )
    assert (baseline.differences, found.estimates, found.spread) == ({}, {}, {})


@pytest.mark.parametrize(
    ("vary", "x_label", "lines"),
    [
        ({"updates": MODES}, "updates", MODES),
        ({"size": [40, 2]}, "size", ["mean"]),
        ({"rate": [1], "size": [4, 5]}, "size", ["rate 1"]),
    ],
)
def test_there_is_a_plot_for_each_count(vary, x_label, lines):
    found = measured("storm", seeds=2, vary=vary)
    plots = {plot.name: plot for plot in found._outcome.analysis.plots}
    assert [(plots[each].y_label, plots[each].x_label) for each in COUNTS] == [
        (each, x_label) for each in COUNTS
    ]
    plot = plots["messages"]
    assert (plot.x_words or [series.label for series in plot.series]) == lines
    drawn = {each.value for series in plot.series for _, each in series.points}
    assert drawn == {group.estimates["messages"].value for group in found.groups}
    assert lines[0].encode() in draw(plot, ["svg"])["svg"]


@pytest.mark.parametrize(("also", "things"), [({}, "settings"), ({"size": [4, 5]}, "lines")])
def test_a_plot_that_leaves_out_settings_says_so_in_its_own_file(also, things):
    vary = {**also, "delay": [{"kind": "constant", "value": value} for value in range(1, 15)]}
    plots = measured("storm", seeds=1, vary=vary)._outcome.analysis.plots
    drawn = {
        each.name: draw(each, ["svg"])["svg"] for each in plots if each.name in ("time", "changes")
    }
    assert f"Only the first 12 of 14 {things} are drawn.".encode() in drawn["time"]
    assert f"Only the first 12 of {26 if also else 13} changes".encode() in drawn["changes"]


def test_more_seeds_and_values_extend_a_comparison_however_it_is_typed(measure, seeds_run):
    measure(*GRID, "--out", "grown")
    seeds_run.clear()
    more = ("storm", "--vary", "updates=early-stop,reroot", "--vary", "size=9,7,6", "--seeds", 4)
    assert measure(*more, "--out", "grown").exit_code == 0
    assert len(seeds_run) == 2 * 3 * 4 - 12
    measure(*more, "--out", "at-once")
    assert contents(Path("grown")) == contents(Path("at-once"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (GRID[:3], "it varies 'size,updates', not 'size'"),
        (GRID[:1], "it varies 'size,updates', not nothing"),
        (("storm", "--vary", "size=6,7", *GRID[3:]), "leaves out (size '6,9', not '6,7')"),
        ((*GRID, "--seeds", 2), "leaves out (seeds '3', not '2')"),
        ((*GRID, "--election", "coin"), "an option that changes its scenario"),
        ((*GRID, "--seed", 5), "an option that changes its scenario"),
    ],
)
def test_another_comparison_is_refused(measure, arguments, words):
    measure(*GRID, "--out", "study")
    before = contents(Path("study"))
    result = measure(*arguments, "--out", "study")
    assert (result.exit_code, contents(Path("study"))) == (2, before)
    assert words in result.stderr


def test_a_key_that_a_count_is_named_after_gets_its_table():
    found = measured(generator="smallest", seeds=1, vary={"value": [1, 2]})
    assert [(row["forest.value"], row["value"]) for row in found.rows] == [(1, 1), (2, 2)]


@pytest.mark.parametrize(("source", "times"), [("join", 2), ("storm", 2 + 2 * 5)])
def test_a_scenario_is_resolved_again_only_if_the_seed_changes_it(monkeypatch, source, times):
    calls, resolve = [], spec.resolve
    monkeypatch.setattr(spec, "resolve", lambda *given: calls.append(1) or resolve(*given))
    measured(source, seeds=5, vary={"updates": MODES})
    assert len(calls) == times


def test_a_seed_that_gives_no_scenario_fails_alone():
    churn = {"operations": 3, "kinds": ["leave"]}
    found = measured(generator="path", size=5, churn=churn, seed=0, seeds=12)
    assert 0 < len(found.failed) < 12
    assert all("no room" in run["error"] for run in found.failed)
    assert all((row["value"] is None) == bool(row["error"]) for row in found.rows)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k = 1, 2.5 ,.5,1e3,true", [1, 2.5, 0.5, 1000.0, True]),
        ("k=early-stop,\"a,b\",'7',2020-01-01", ["early-stop", "a,b", "7", "2020-01-01"]),
        (
            'k=["add","delete"],{a=1,b="}"},{"a": 1}',
            [["add", "delete"], {"a": 1, "b": "}"}, {"a": 1}],
        ),
    ],
)
def test_values_are_read_as_in_a_scenario(text, values):
    assert parse_values(text) == ("k", values)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"vary": {"updates": "reroot"}}, "expected a list of values"),
        ({"vary": {"size": []}}, "at least one value"),
        ({"vary": {"rate": [None, 1]}}, "None is not a value"),
        ({"vary": {"size": [object()]}}, "is not a value"),
        ({"vary": {"size": count(2)}}, "past the limit of 1,000"),
        ({"vary": ["size"]}, "each key with a list"),
        ({"seeds": 2.5}, "seeds: expected a whole number"),
        ({"seeds": []}, "seeds: the list is empty"),
        ({"jobs": 0}, "jobs: expected a whole number"),
        ({"out": 3}, "out: expected the name"),
    ],
)
def test_bad_keywords_are_refused(keywords, words):
    with pytest.raises(pnforest.InputError, match=words):
        measured("storm", **keywords)


def test_an_experiment_needs_no_folder_and_shows_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = measured("static", family="path", sizes=[5, 8], seeds=[1, 2])
    assert [(row["nodes"], row["seed"]) for row in found.rows] == [(5, 0), (8, 0), (8, 1)]
    assert (found.out, found.claims[1].verdict, list(tmp_path.iterdir())) == (None, "holds", [])
    assert repr(found) == "<Measurement: The first computation: 3 runs>"
    shown = found._repr_html_()
    assert found.claims[1].statement in shown
    assert "href" not in shown
    assert shown.count('src="data:image/svg+xml') == len(found._outcome.analysis.plots) > 0


def test_jobs_work_in_a_thread_with_a_running_loop_and_the_callers_own_nodes():
    class Node:
        """No other process could import it."""

    a, b, c = Node(), Node(), Node()
    scenario = pnforest.Scenario([(a, b), (b, c)])
    vary = {"ops": [[{"reroot": a}], [{"delete": (a, b)}]]}

    async def in_loop():
        return measured(scenario, seeds=2, vary=vary, jobs=2).rows

    with ThreadPoolExecutor() as threads:
        rows = threads.submit(asyncio.run, in_loop()).result()
    assert rows == measured(scenario, seeds=2, vary=vary).rows
    assert [row["error"] for row in rows] == [""] * 4


def test_a_spanning_tree_is_declared(measure):
    Path("ring.txt").write_text("a b\nb c\nc a\n")
    printed = measure("ring.txt", "--spanning-tree", "--seeds", 1, "--json").stdout
    assert json.loads(printed)["spanning_tree"] is True


@pytest.mark.parametrize("arguments", [GRID, ("elections", "--sizes", 9, "--seeds", 3)])
def test_the_summary_fits_60_columns_with_every_word_whole(measure, monkeypatch, arguments):
    monkeypatch.delenv("COLUMNS", raising=False)
    wide = measure(*arguments).stdout
    monkeypatch.setenv("COLUMNS", "60")
    narrow = measure(*arguments).stdout
    assert max(map(len, narrow.splitlines())) <= 60
    assert set(narrow.split()) == set(wide.split())


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("varied", ["pair.toml", "--vary", "updates=reroot,early-stop", "--vary", "delay.low=0.5"]),
        ("grown", ["incremental", "--sizes", "5,6"]),
    ],
)
def test_a_stored_study_of_format_2_opens_and_extends(measure, tmp_path, name, arguments):
    """Never regenerate these folders: users hold studies like them."""
    shutil.copytree(Path(__file__).parent / "format-2", tmp_path, dirs_exist_ok=True)
    stored = read_csv(tmp_path / name / "runs.csv")
    for seeds in (2, 3):
        result = measure(*arguments, "--seeds", seeds, "--out", name)
        rows = read_csv(tmp_path / name / "runs.csv")
        assert f"{len(stored)} of {len(rows)} runs are already in" in result.stderr
        assert [row for row in rows if row in stored] == stored
    assert len(rows) > len(stored)
