"""A user's actor on the pages, in figures and in exports."""

import json
from collections import Counter

import pytest

import pnforest
from pnforest.viewer.marks import MOST_KINDS, OTHER_KINDS
from tests.viewer.browsing import facts, picture, settle, text
from tests.viewer.runs import data_of

AWKWARD = ["<b>x</b>", "ack", "lost", "_hidden", "$a$", "constructor", "__proto__", "bits"]
KINDS = [*AWKWARD, "report", "steps", "</script>", "acknowledgement"]
BUILT_IN_WORDS = ("father", "root", "child", "summary", "subtree", "unstable")


class Chatty(pnforest.Actor):
    """A node of a star, which greets its neighbours with a kind of message of its own."""

    def on_wake(self):
        self.state, self.value = "<img src=x>", 1
        self.send(self.neighbours[0], f"{self.name:b}")

    def describe(self, bits):
        number = int(bits, 2)
        return f"{KINDS[number] if number < len(KINDS) else number} constructor"


def star(leaves):
    return [("hub", f"leaf{number:02}") for number in range(leaves)]


def traced(folder, source, **settings):
    result = pnforest.run(source, trace=folder / "run.jsonl", **settings)
    pnforest.view(folder / "run.jsonl", actor=settings["actor"]).save(folder / "run.html")
    return result, folder / "run.html"


def counted_kinds(page):
    names, counts = (
        page.locator(f"#kind-counts {tag}").all_text_contents() for tag in ("dt", "dd")
    )
    return dict(zip(names, map(int, counts), strict=True))


def test_a_dozen_kinds_stay_text_and_each_has_its_own_mark(visit, tmp_path):
    result, path = traced(tmp_path, star(11), actor=Chatty, loss=0.1)
    page = visit(path, "#event=999&node=leaf03")
    assert counted_kinds(page) == dict.fromkeys(KINDS, 1)
    assert text(page, "#count-total") == "12"
    assert text(page, "#count-bits") == str(result.bits.total)
    assert set(page.locator("#legend .short").all_text_contents()) == set(KINDS)
    samples = page.locator("#legend canvas").evaluate_all("(all) => all.map((c) => c.toDataURL())")
    assert len(set(samples)) == len(samples)
    shown = page.locator("#details dd").all_text_contents()
    assert shown == ["awake", "1", "4 (leaf03)", "0 (hub)", "'<img src=x>'"]
    assert page.locator("img, b:not(#legend b)").count() == 0
    assert "function" not in text(visit(path, "#event=999&message=0"), "#details")


def test_a_figure_and_an_export_name_every_kind(tmp_path):
    traced(tmp_path, star(11), actor=Chatty)
    figure = pnforest.draw(tmp_path / "run.jsonl", actor=Chatty)
    (legend,), arrows = figure.legends, figure.axes[0].collections
    assert sorted(entry.get_text().strip() for entry in legend.get_texts()) == sorted(KINDS)
    looks = {f"{each.get_color()} {each.get_linestyle()} {each.get_linewidth()}" for each in arrows}
    assert len(looks) == len(KINDS)
    pnforest.export(tmp_path / "run.jsonl", tmp_path / "run.json", actor=Chatty)
    records = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))["traceEvents"]
    assert Counter(each["name"] for each in records if each["ph"] == "s") == Counter(KINDS)


def test_kinds_past_the_limit_are_counted_as_one(tmp_path):
    data = data_of(traced(tmp_path, star(39), actor=Chatty)[1])
    counts = data["frames"][-1]["counts"][-len(data["kinds"]) :]
    assert (data["kinds"][-1]["name"], counts) == (
        OTHER_KINDS,
        [1] * MOST_KINDS + [40 - MOST_KINDS],
    )
    (legend,) = pnforest.draw(tmp_path / "run.jsonl", actor=Chatty).legends
    assert len(legend.get_texts()) == MOST_KINDS + 1


@pytest.mark.parametrize("actor", ["saturation", "ranked"])
def test_a_bundled_actor_has_its_counts_and_the_papers_words_only_if_it_keeps_hds(
    visit, tmp_path, actor
):
    result, path = traced(tmp_path, "join", actor=actor)
    data, page = data_of(path), visit(path, "#event=999&node=c")
    assert counted_kinds(page) == result.messages.by_kind()
    assert text(page, "#count-steps") == str(result.steps)
    assert facts(page)["name"] == "5 (c)"
    words = {word for word in BUILT_IN_WORDS if word in text(page, "aside").lower()}
    assert words >= {"father", "root", "subtree"} if actor == "ranked" else not words
    assert not any(frame["why"] for frame in data["frames"])
    assert any(frame["hds"] for frame in data["frames"]) == (actor == "ranked")


def test_play_learns_the_kinds_as_they_come_and_judges_every_value(browser):
    page = browser.new_page()
    with pnforest.play(star(3), actor="saturation", browser=False) as playing:
        page.goto(playing.address)
        asleep = picture(page, "forest")
        assert (counted_kinds(page), text(page, "#trees .differs")) == ({}, "none yet")
        page.keyboard.press("End")
        page.locator("#verdict", has_text="quiet").wait_for()
        page.keyboard.type("/hub\n")
        settle(page)
        assert counted_kinds(page) == {"side": 6}
        assert page.locator("#legend .short").all_text_contents() == ["side"]
        assert text(page, "#trees").endswith("1, at 4 nodes ✓")
        assert page.locator("#reroot").is_hidden()
        assert picture(page, "forest") != asleep
    page.close()


def test_an_actors_page_leaves_out_a_description_of_the_built_in_protocol(tmp_path):
    def description(source, **settings):
        return data_of(traced(tmp_path, source, **settings)[1])["description"]

    assert description("join", actor="hd")
    assert description("join", actor="saturation") == ""
    assert description(star(2), actor="saturation", description="Mine.") == "Mine."
