"""Studies of the caller's own graphs, and what a comparison's report says of them."""

import json
import re
import shutil
from html import unescape
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import pnforest
from pnforest import InputError
from pnforest.study.experiments.comparison import change_sentences
from pnforest.study.plots import draw
from pnforest.study.records import Estimate
from tests.study.helpers import contents, read_csv

pytestmark = pytest.mark.usefixtures("measure")

MODES = ["reroot", "early-stop"]
CHURN = {"operations": 4}


def grown(size, seed):
    """A tree of twice `size` nodes, and one more on an odd seed."""
    rng = np.random.default_rng(seed)
    return [(int(rng.integers(node)), node) for node in range(1, 2 * size + seed % 2)]


def assert_is_run(row, graph, **settings):
    run = pnforest.run(graph, seed=row["seed"], **settings)
    found = [row[key] for key in ("nodes", "messages", "bits", "depth", "error")]
    assert found == [run.nodes, run.messages.total, run.bits.total, run.depth, ""]


def test_named_graphs_are_compared_and_an_iterator_is_read_once():
    graphs = {"path": nx.path_graph(7), "=star": nx.star_graph(4)}
    given = graphs | {"path": iter(graphs["path"].edges)}
    rows = pnforest.measure(vary={"forest": given, "updates": MODES}, churn=CHURN, seeds=2).rows
    assert [row["forest"] for row in rows] == ["path"] * 4 + ["=star"] * 4
    for row in rows:
        assert_is_run(row, graphs[row["forest"]], updates=row["updates"], churn=CHURN)


def test_a_graph_takes_the_place_of_a_scenarios_own_forest():
    storm = pnforest.Scenario("storm").to_dict()
    del storm["forest"], storm["seed"]
    for keywords in (
        {"vary": {"forest": {"mine": grown(15, 4)}}},
        {"generator": grown, "size": 15},
    ):
        (row,) = pnforest.measure("storm", seeds=1, **keywords).rows
        assert_is_run(row, grown(15, 4), **storm)


@pytest.mark.parametrize("jobs", [None, 2])
def test_a_function_is_called_once_for_each_size_and_seed(jobs):
    calls = []
    found = pnforest.measure(
        generator=lambda size, seed: calls.append((size, seed)) or grown(size, seed),
        vary={"size": [3, 5], "updates": MODES},
        **{"churn": CHURN, "seed": 6, "seeds": 2, "jobs": jobs},
    )
    assert (calls, len(found.rows)) == ([(3, 6), (3, 7), (5, 6), (5, 7)], 8)
    for row in found.rows:
        assert_is_run(row, grown(row["size"], row["seed"]), updates=row["updates"], churn=CHURN)


def test_a_study_of_a_function_extends_but_never_with_other_graphs():
    def study(function, sizes=(3, 4), out="study"):
        return pnforest.measure(generator=function, vary={"size": sizes}, seeds=3, out=out)

    study(grown, [3])
    assert study(grown).rows == study(grown, out=None).rows
    before = contents(Path("study"))
    with pytest.raises(InputError, match="the graph at 'size 4, seed 2' differs"):
        study(lambda size, seed: grown(size, 8 if (size, seed) == (4, 2) else seed))
    with pytest.raises(InputError, match="different study"):
        study("random")
    assert contents(Path("study")) == before


def test_a_stored_study_of_graphs_opens(tmp_path):
    """Never regenerate this folder: users hold studies like it."""
    shutil.copytree(Path(__file__).parent / "format-2/graphs", "study")
    stored = read_csv(Path("study/runs.csv"))
    keywords = {"vary": {"size": [3, 4]}, "seeds": 3, "out": "study"}
    with pytest.raises(InputError, match="the graph at 'size 3, seed 0' differs"):
        pnforest.measure(generator=lambda size, seed: nx.star_graph(size), **keywords)
    with pytest.warns(UserWarning, match="pnforest 0.2.0 began this study"):
        pnforest.measure(generator=lambda size, seed: nx.path_graph(size + seed), **keywords)
    assert [row for row in read_csv(Path("study/runs.csv")) if row["seed"] != "2"] == stored


@pytest.mark.parametrize(
    "keywords",
    [
        lambda graph: {"source": graph},
        lambda graph: {"vary": {"forest": {"mine": graph}}},
        lambda graph: {"generator": lambda size, seed: graph, "size": 4},
    ],
)
def test_edges_in_another_order_are_named_and_the_remedy_works(keywords):
    first, second = nx.Graph([(0, 1), (1, 2), (1, 3)]), nx.Graph([(3, 1), (2, 1), (1, 0)])
    pnforest.measure(**keywords(first), seeds=1, out="study")
    with pytest.raises(InputError, match="its edges come in another order") as refusal:
        pnforest.measure(**keywords(second), seeds=1, out="study")
    assert "sorted(map(sorted, G.edges))" in str(refusal.value)
    for graph in (first, second):
        pnforest.measure(**keywords(sorted(map(sorted, graph.edges))), seeds=1, out="sorted")
    for other in (keywords(nx.path_graph(4)), keywords(first) | {"election": "coin"}):
        with pytest.raises(InputError, match="differs") as refusal:
            pnforest.measure(**other, seeds=1, out="study")
        assert "order" not in str(refusal.value)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"vary": {"forest": [nx.path_graph(3)]}}, "give each graph a name"),
        ({"vary": {"forest": {}}}, "--vary forest"),
        ({"vary": {"forest": {"ring": nx.cycle_graph(3)}}}, "with forest 'ring': .* cycle"),
        ({"vary": {"forest": {"a": nx.path_graph(9)}}, "max_nodes": 8}, "past the limit of 8"),
        ({"vary": {"forest": {"a": [(0, 1)]}, "size": [3, 4]}}, "forest and size both give"),
        ({"generator": grown}, "generator: give a size"),
        ({"generator": grown, "vary": {"size": [2, "big"]}}, "with size 'big'"),
        (
            {"generator": grown, "size": 3, "vary": {"edges": [[(0, 1)]]}},
            "edges and generator both give",
        ),
        ({"generator": lambda size, seed: None, "size": 3}, r"generator\(3, 0\): expected a Net"),
    ],
)
def test_bad_graphs_are_refused_before_any_run(keywords, words):
    with pytest.raises(InputError, match=words):
        pnforest.measure(**keywords, out="study")
    assert not Path("study").exists()


def test_an_error_in_the_function_says_how_it_was_called():
    with pytest.raises(TypeError, match=r"as generator\(3, 7\)"):
        pnforest.measure(generator=lambda size: [], size=3, seed=7)


def test_a_graph_with_cycles_can_give_its_spanning_tree():
    with pytest.warns(UserWarning, match="spanning") as warned:
        found = pnforest.measure(
            generator=lambda size, seed: nx.cycle_graph(size), size=5, spanning_tree=True, seeds=3
        )
    assert (len(warned), found.spanning_tree, found.failed) == (1, True, [])


def test_exponents_are_fitted_to_the_mean_number_of_nodes():
    vary = {"updates": MODES, "size": [4, 8, 30, 16]}
    found = pnforest.measure(generator=grown, vary=vary, churn=CHURN, seeds=2)
    assert [each["settings"] for each in found.exponents] == [{"updates": mode} for mode in MODES]
    means = [group.estimates["bits"].value for group in found.groups[4:]]
    fit = stats.linregress(np.log([8.5, 16.5, 60.5, 32.5]), np.log(means))
    margin = stats.t.ppf(0.975, 2) * fit.stderr
    assert json.loads(json.dumps(found.to_dict()))["exponents"][1]["bits"] == pytest.approx(
        {"value": fit.slope, "low": fit.slope - margin, "high": fit.slope + margin}
    )
    analysis = found._outcome.analysis
    plots = {plot.name: plot for plot in analysis.plots}
    assert (plots["bits"].log, plots["bits-per-node"].log) == ("xy", "x")
    per_node = np.mean([row["bits"] / row["nodes"] for row in found.rows[:2]])
    assert plots["bits-per-node"].series[0].points[0][1].value == pytest.approx(per_node)
    assert [each[:10] for each in analysis.conclusions] == [
        "With reroo",
        "With early",
        "At size 30",
    ]
    assert analysis.tables[2].headings[-2:] == ("per node", "change from reroot")


def test_exponents_take_three_sizes_and_means_above_zero():
    assert "exponents" not in pnforest.measure(generator="path", vary={"size": [4, 8]}, seeds=1)
    (fits,) = pnforest.measure(generator="path", vary={"size": [1, 4, 8]}, seeds=1).exponents
    assert ("steps" in fits, "messages" in fits) == (True, False)
    same = pnforest.measure(generator=lambda *_: [(0, 1)], vary={"size": [1, 2, 3]}, seeds=1)
    assert same.exponents == [{"settings": {}}]


def test_a_report_opens_with_conclusions_and_leaves_out_what_did_not_change():
    found = pnforest.measure("storm", vary={"updates": MODES}, out="study")
    base, group = found.groups
    rise = 100 * group.differences["steps"].value / base.estimates["steps"].value
    page = unescape(Path("study/report.html").read_text(encoding="utf-8"))
    opening = re.search("</h1>\n<p[^>]*>(.*)</p>", page)[1]
    assert opening.startswith("Compared with reroot, early-stop lowers messages by")
    assert f"It raises steps by {rise:.1f}%." in opening
    assert not re.search("file-value|>value<", page.split("only saved as files")[0])
    assert ">value<" not in page
    plot = found._outcome.analysis.plots[0]
    assert plot.series[0].points[plot.x_words.index("steps")][1].value == pytest.approx(rise)
    saved = re.findall(r"For LaTeX: <a href=.([\w.-]+)", page)
    assert sorted(saved) == sorted(file.name for file in Path("study").glob("*.tex"))
    assert f"early-stop & {group.estimates['messages'].value:.2f} &" in Path(
        "study", saved[0]
    ).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bits": Estimate(-5, -6, -4)}, "X lowers bits by 10.0%."),
        ({"bits": Estimate(0.001, 0.0005, 1)}, "X raises bits by 0.002%."),
        ({"acks": Estimate(3, 1, 5)}, "X raises acks by 3.00 (from 0)."),
        ({"bits": Estimate(5, -1, 11)}, "X makes no clear change."),
        ({"bits": Estimate(0, 0, 0)}, "X changes no count."),
        ({"bits": Estimate(5)}, "X has only one seed, so any change could be chance."),
    ],
)
def test_a_sentence_claims_only_what_the_interval_shows(changes, words):
    baseline = {"bits": Estimate(50), "acks": Estimate(0)}
    assert " ".join(change_sentences("X", changes, baseline)) == words


@pytest.mark.parametrize("also", [{}, {"size": [4, 5]}])
def test_labels_are_cleaned_for_plots_and_terminals(measure, also):
    titles = ["a\x1b[31mb", "东京", "_x", "long " * 40]
    with pytest.warns(UserWarning, match="the .pdf plots cannot show '东京'") as warned:
        found = pnforest.measure("storm", seeds=1, vary={**also, "title": titles}, out="study")
    plot = next(plot for plot in found._outcome.analysis.plots if plot.name == "messages")
    texts = ElementTree.fromstring(draw(plot, ["svg", "pdf"])["svg"]).itertext()
    assert {r"a\x1b[31mb", "东京", "_x"} <= {text.strip() for text in texts}
    assert len(warned) == 1
    assert all(b"\x1b" not in content for content in contents(Path("study")).values())
    assert r"change from a\x1b[31mb" in measure("join", "--vary", r'title="a\u001b[31mb",c').stdout


def test_a_list_of_one_seed_is_still_a_count_and_says_so(measure):
    with pytest.warns(UserWarning, match=r"seeds=\[3\] asks for 3 seeds.*write seed=3, seeds=1"):
        assert pnforest.measure("join", seeds=[3]).runs == 3
    assert measure("join", "--seeds", 3).stderr == ""
