"""Measuring a folder or a list of forests against their sizes."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import pnforest
from tests.builders import path_edges
from tests.study.helpers import read_csv

SIZES = {"a.txt": 40, "b.edges": 5, "c.txt": 12, "d.txt": 12}


def write_path(file, nodes):
    Path(file).write_text("".join(f"{u} {v}\n" for u, v in path_edges(nodes)))


@pytest.fixture(autouse=True)
def _trees(measure):
    Path("trees").mkdir()
    for name, nodes in SIZES.items():
        write_path(f"trees/{name}", nodes)


@pytest.mark.parametrize(
    "keywords",
    [
        {"source": "trees"},
        {"vary": {"file": [f"trees/{name}" for name in SIZES]}},
        {"vary": {"forest": {name: path_edges(nodes) for name, nodes in SIZES.items()}}},
    ],
)
def test_each_forest_is_one_point_of_the_plots_and_fits(keywords):
    found = pnforest.measure(**keywords, seeds=2)
    runs = [[pnforest.run(f"trees/{name}", seed=seed) for seed in (0, 1)] for name in SIZES]
    times = [np.mean([run.time for run in each]) for each in runs]
    slope, _ = np.polyfit(np.log(list(SIZES.values())), np.log(times), 1)
    assert found.exponents[0]["time"].value == pytest.approx(slope)
    analysis = found._outcome.analysis
    plot = next(plot for plot in analysis.plots if plot.name == "time")
    points = sorted((x, each.value) for x, each in plot.series[0].points)
    assert (plot.x_label, plot.log) == ("nodes", "xy")
    assert np.allclose(points, sorted(zip(SIZES.values(), times, strict=True)))
    assert [row[1] for row in analysis.tables[0].rows] == list(map(str, SIZES.values()))


def test_settings_are_compared_on_the_largest_forest():
    found = pnforest.measure("trees", vary={"actor": ["hd", "saturation"]}, seeds=2)
    assert [each["settings"] for each in found.exponents] == [
        {"actor": "hd"},
        {"actor": "saturation"},
    ]
    assert found._outcome.analysis.conclusions[2].startswith("At a.txt, compared with hd")


def test_a_new_file_extends_the_study_from_any_working_folder(measure, monkeypatch):
    assert "Costs on 4 forests in trees: 4 runs" in measure("trees", "--seeds", 1).stdout
    write_path("trees/b2.txt", 7)
    page = Path("study-trees/report.html").read_text(encoding="utf-8")
    _, _, *words = shlex.split(re.search("<pre>(.*)</pre>", page)[1])
    assert "4 of 5 runs are already in" in measure(*words).stderr
    monkeypatch.chdir("trees")
    assert "5 of 5 runs" in measure(".", "--seeds", 1, "--out", "../study-trees").stderr
    assert measure(".", "--seeds", 1).exit_code == 0
    assert len(read_csv(Path("study-trees/runs.csv"))) == 5


def test_other_files_are_left_out_and_named(measure):
    for name in ("README.txt", "notes.md", ".hidden.txt", "t1"):
        write_path(f"trees/{name}", 3)
    result = measure("trees", "--seeds", 1, "--json")
    assert json.loads(result.stdout)["runs"] == 4
    assert "3 files not named as a forest: 'README.txt', 'notes.md', 't1'" in result.stderr
    assert "6 runs" in measure("trees", "--seeds", 1, "--format", "edgelist").stdout


def test_a_readers_warning_names_its_file(measure):
    Path("trees/e.dot").write_text("(a,b);")
    assert "warning: e.dot: read as Newick" in measure("trees", "--seeds", 1).stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("empty", "empty: no file in it is named as a forest"),
        ("trees --vary size=3,4", "the folder and size both give the forest"),
        ("trees --set generator=path", "the folder and generator both give the forest"),
        ("trees", "ring.txt, line 3: a forest cannot have the cycle"),
    ],
)
def test_a_folder_that_cannot_be_measured_is_refused(measure, arguments, words):
    Path("empty").mkdir()
    Path("trees/ring.txt").write_text("a b\nb c\nc a\n")
    result = measure(*arguments.split(), "--out", "study")
    assert (result.exit_code, Path("study").exists()) == (2, False)
    assert words in result.stderr
