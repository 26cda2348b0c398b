"""`draw`, against the forest, certificate or trace that it is given."""

import json
import re
from collections import Counter
from pathlib import Path
from unicodedata import normalize
from xml.etree import ElementTree

import networkx as nx
import pytest

from pnforest import certificate
from pnforest.api.draw import draw
from tests.certificates.naive import witness_nodes
from tests.viewer.faulty_runs import example
from tests.viewer.runs import JOIN, NO_DELAY, generated, lines, record

SPIDER = nx.Graph(
    (f"{leg}{at}" if at else "hub", f"{leg}{at + 1}") for leg in "abc" for at in range(4)
)


def names_at(axes):
    return {tuple(text.xy): text.get_text() for text in axes.texts}


def texts_of(svg):
    return [each.text for each in ElementTree.parse(svg).iterfind(".//{*}text")]


def test_a_forest_is_drawn_with_its_edges_and_names():
    graph = nx.union(SPIDER, nx.empty_graph(["lone"]))
    (axes,) = draw(graph).axes
    names, (edges,) = names_at(axes), axes.collections
    assert sorted(names.values()) == sorted(graph)
    drawn = [frozenset(names[tuple(end)] for end in segment) for segment in edges.get_segments()]
    assert Counter(drawn) == Counter(map(frozenset, graph.edges))


@pytest.mark.parametrize("key", ["pn", "pw", "ns", "es", "ms"])
def test_the_marked_branches_are_the_certificates(key):
    figure, proof = draw(SPIDER, parameter=key), certificate(SPIDER, key)
    names = names_at(figure.axes[0])
    *branches, centre = (
        {names[tuple(point)] for point in line.get_xydata()} for line in figure.axes[0].lines[1:]
    )
    assert figure.get_suptitle().endswith(f" is {proof['value']}")
    assert centre == {proof["witness"]["centre"]}
    for marked, witness in zip(branches, proof["witness"]["branches"], strict=True):
        assert witness_nodes(witness) - centre <= marked
        assert len({name[0] for name in marked}) == 1


@pytest.mark.parametrize("edges", [[], [(0, 1)]], ids=["empty", "an edge"])
def test_the_smallest_forests_have_figures_that_show_in_a_notebook(edges):
    figure = draw(edges, witness=True)
    assert figure.get_suptitle() == f"The process number is {len(edges)}"
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_long_names_fit_inside_a_small_figure():
    figure = draw([("Arabidopsis thaliana", "Saccharomyces cerevisiae")])
    figure.draw_without_rendering()
    for name in figure.axes[0].texts:
        assert all(figure.bbox.contains(*corner) for corner in name.get_window_extent().corners())


def test_no_two_names_look_alike(tmp_path):
    stem = "Staphylococcus aureus, strain"
    names = [f"{stem} {a} of the sample taken in {b}" for a in "AB" for b in ("May", "June")]
    names += ["a b", "a  b", "é", "e\u0301", "5", "#5"]
    trace = record(tmp_path, f"[forest]\nedges = {json.dumps([['hub', name] for name in names])}")
    drawn = [draw(tmp_path / "run.toml").axes[0].texts, draw(trace, load=True).axes[0].texts]
    for texts in (*drawn, draw(trace).axes[0].get_yticklabels()):
        looks = {normalize("NFC", " ".join(each.get_text().split())) for each in texts}
        assert len(looks) == len(names) + 1
        assert sum("June" in look for look in looks) == 2


def test_each_message_is_an_arrow_from_its_sending_to_its_arrival(tmp_path):
    trace = record(tmp_path, JOIN)
    (axes,) = draw(trace, axis="time").axes
    row = {label.get_text(): at for at, label in enumerate(axes.get_yticklabels())}
    ends = {line["id"]: line for line in lines(trace) if line["event"] in ("deliver", "lose")}
    expected = []
    for sent in (line for line in lines(trace) if line["event"] == "send"):
        end, source, target = ends[sent["id"]], row[sent["from"]], row[sent["to"]]
        reached = target if end["event"] == "deliver" else (source + target) / 2
        expected.append((sent["kind"], [[sent["time"], source], [end["time"], reached]]))
    drawn = [
        (kind.get_label(), s.tolist()) for kind in axes.collections for s in kind.get_segments()
    ]
    assert sorted(drawn) == sorted(expected)


def test_a_trace_is_known_by_its_content_and_can_be_cut(cli, tmp_path):
    record(tmp_path, generated("path", 6) + NO_DELAY).rename("kept.log")
    result = cli("draw", "kept.log", "--events", "3-8", "-o", "run.svg", "--json")
    assert json.loads(result.stdout) == {
        "output": "run.svg",
        "nodes": 6,
        "events": 6,
        "incomplete": None,
    }
    assert "event" in texts_of("run.svg")


@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("PNG", b"\x89PNG")]
)
def test_the_same_input_gives_the_same_file(cli, kind, start):
    for name in ("one", "two"):
        assert cli("draw", "first", "--witness", "-o", f"{name}.{kind}").exit_code == 0
    content = Path(f"one.{kind}").read_bytes()
    assert content.startswith(start)
    assert content == Path(f"two.{kind}").read_bytes()
    assert not re.search(rb"/Subtype /(Type3|Image)|<image", content)


def test_names_stay_text_and_missing_letters_are_owned_up_to(cli, tmp_path):
    names = ["$\\bad{$", "<b>&", "東京"]
    trace = record(tmp_path, f"[forest]\nedges = {json.dumps([names[:2], names[1:]])}")
    for source in ("run.toml", trace):
        assert cli("draw", source, "-o", "tree.svg").stderr == ""
        assert set(names) <= set(texts_of("tree.svg"))
    assert "lacks 2 characters" in cli("draw", "run.toml", "-o", "tree.pdf").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["first", "-o", "out.eps"], ".svg, .pdf or .png"),
        (["first", "--events", "1-2", "-o", "out.svg"], "are for a trace"),
        (["run.jsonl", "--witness", "-o", "out.svg"], "is a trace"),
        (["large.toml", "-o", "out.svg"], "up to 5,000 nodes"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cli, tmp_path, arguments, message):
    record(tmp_path, JOIN)
    Path("large.toml").write_text(generated("path", 5001))
    result = cli("draw", *arguments)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert not list(tmp_path.glob("out.*"))


def test_a_figure_names_the_faults_that_occur(tmp_path):
    def legend(trace):
        return {entry.get_text() for entry in draw(trace).legends[0].get_texts()}

    usual = {"operation", "report", "request", "handover", "lost", "notice", "has not yet heard"}
    assert legend(example(tmp_path, "root-crash")) == usual | {"crashed"}
    packets = {"acknowledgement", "timer ends, resend", "second copy"}
    assert legend(example(tmp_path, "partition", "--duplicate", 0.2)) == usual | packets
