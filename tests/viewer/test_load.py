"""The load on the page and in `draw`, against `costs`."""

from collections import Counter

import pytest

import pnforest
from tests.viewer.browsing import picture, text, things_in
from tests.viewer.faulty_runs import example
from tests.viewer.runs import data_of, generated, invoke, record, view


def costs_of(trace):
    nodes = {row["node"]: row["sent"] + row["received"] for row in pnforest.costs(trace).rows}
    links = Counter()
    for row in pnforest.costs(trace, by="link").rows:
        links[frozenset((row["from"], row["to"]))] += row["messages"]
    return nodes, links


@pytest.mark.parametrize(
    "run", [["lost-handover"], ["partition", "--duplicate", 0.2], ["join", "--actor", "saturation"]]
)
def test_the_page_and_the_figure_have_the_figures_of_costs(tmp_path, run):
    trace = example(tmp_path, *run)
    (nodes, links), data = costs_of(trace), data_of(view(trace, "--events", "3-6"))
    names = data["names"]
    assert dict(zip(names, data["nodeLoads"], strict=True)) == nodes
    shown = {frozenset((names[k["u"]], names[k["v"]])): k["load"] for k in data["linkLoads"]}
    assert Counter(shown) == links
    axes, bar = pnforest.draw(trace, load=True).axes
    lines, dots = axes.collections
    assert list(dots.get_array()) == list(nodes.values())
    position = {tuple(point): name for point, name in zip(dots.get_offsets(), nodes, strict=True)}
    ends = [frozenset(position[tuple(end)] for end in line) for line in lines.get_segments()]
    assert Counter(dict(zip(ends, lines.get_array(), strict=True))) == links
    assert bar.get_xlim() == (0, max(nodes.values()))


def test_the_page_can_colour_by_load(visit, tmp_path):
    trace = example(tmp_path, "join")
    page, nodes = visit(view(trace), "#event=9&node=c"), costs_of(trace)[0]
    by_value = picture(page, "forest")
    page.get_by_label("Colour by").select_option("load")
    assert picture(page, "forest") != by_value
    assert text(page, "#chips").split()[:2] == ["0", str(max(nodes.values()))]
    assert f"sends and receives {nodes['c']} messages" in text(page, "#details")
    assert "subtree's value" not in text(page, "#legend")


def test_a_link_keeps_the_load_colouring_which_shows_a_crash(visit, tmp_path):
    path = view(example(tmp_path, "root-crash"))
    (down,) = (span for span in data_of(path)["conditions"] if span["kind"] == "down")
    page = visit(path, f"#event={down['start']}")
    page.get_by_label("Colour by").select_option("load")
    page.wait_for_url("**&colour=load")
    page.reload()
    assert page.get_by_label("Colour by").input_value() == "load"
    # Off the centre, a crashed node's disc is grey, and a live one's has the colour of its load.
    pixel = """(canvas, {x, y}) =>
      [...canvas.getContext("2d").getImageData(x - 17, y, 1, 1).data].slice(0, 3)"""
    place = things_in(page, "forest")["node c"]
    assert page.locator("#forest canvas").evaluate(pixel, place) == [0x56, 0x62, 0x73]


def test_draw_takes_a_part_by_nodes_but_not_by_events(tmp_path):
    trace, output = record(tmp_path, generated("path", 120)), tmp_path / "load.svg"
    assert "at 100 nodes" in invoke("draw", trace, "--load", "--around", 0, "-o", output).stdout
    for source, *options in ([trace, "--events", "1-5"], [trace, "--axis", "time"], ["first"]):
        result = invoke("draw", source, "--load", *options, "-o", output)
        assert (result.exit_code, "--load" in result.stderr) == (2, True)


def test_an_empty_run_has_a_figure_of_its_load(tmp_path):
    trace = record(tmp_path, "[forest]\nedges = []")
    assert invoke("draw", trace, "--load", "-o", tmp_path / "load.png").exit_code == 0
