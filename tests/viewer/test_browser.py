"""The page of a run, in a real browser."""

import json
import re
from itertools import combinations

import pytest

from tests.builders import SCENARIOS
from tests.viewer.browsing import facts, listed, picture, settle, step_shown, text, things_in
from tests.viewer.runs import (
    HEAVY_TAIL,
    JOIN,
    NO_DELAY,
    data_of,
    events,
    generated,
    invoke,
    lines,
    record,
    view,
)


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    return record(tmp_path_factory.mktemp("join"), JOIN)


@pytest.fixture(scope="module")
def join(trace):
    return view(trace)


@pytest.fixture(scope="module")
def storm(tmp_path_factory):
    scenario = (SCENARIOS / "storm.toml").read_text(encoding="utf-8")
    return view(record(tmp_path_factory.mktemp("storm"), scenario))


def colours_in(page, section):
    found = page.locator(f"#{section} canvas").evaluate("""(canvas) => {
      const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return [...new Set(new Uint32Array(data.buffer))];
    }""")
    return {f"rgb({each & 255}, {each >> 8 & 255}, {each >> 16 & 255})" for each in found}


def label(name):
    return f"#{name}" if name.isdigit() else name


def test_stepping_follows_the_trace(visit, join, trace):
    page, groups = visit(join), events(trace)
    sent = []
    for number, (line, *rest) in enumerate(groups, start=1):
        page.keyboard.press("ArrowRight")
        sent += [each["bits"] for each in rest if each["event"] == "send"]
        shown = page.locator("#headline, #clock, #count-total, #count-bits").all_text_contents()
        headline, clock, messages, bits = shown
        assert clock == f"event {number} of {len(groups)}, time {line['time']:.2f}"
        assert (int(messages), int(bits)) == (len(sent), len("".join(sent)))
        if line["event"] == "wake":
            assert headline == f"Node {line['node']} wakes."
        elif line["event"] == "deliver":
            assert re.fullmatch(
                f"Node {line['to']} receives .* from (node )?{line['from']}.", headline
            )
    assert text(page, "#count-value") == str(groups[-1][-1]["value"])
    assert text(page, "#count-steps") == str(lines(trace)[-1]["result"]["steps"])


def test_stepping_back_restores_the_picture(visit, join):
    page = visit(join, "#event=12")
    before = picture(page, "forest")
    page.get_by_role("button", name="Step forward").click()
    assert step_shown(page) == 13
    assert picture(page, "forest") != before
    page.get_by_role("button", name="Step back").click()
    assert picture(page, "forest") == before


def test_scrubbing_shows_a_node_as_replay_does(visit, join, trace):
    page = visit(join, "#node=2")
    for event in (24, 3, 14, 17, 0, 9):
        page.get_by_role("slider").fill(str(event))
        replayed = invoke("replay", trace, "--until", event, "--node", "2", "--json").stdout
        (state,) = json.loads(replayed)["states"]
        shown = facts(page)
        assert shown["state"].startswith(state["role"])
        assert (text(page, "#details dd span"), shown["value"]) == (
            state["hd"],
            str(state["value"]),
        )
        assert shown["summary"].endswith(f" process number is {state['value']}.")
        assert shown["father"].lstrip("#") == (state["father"] or "none")
        assert shown["queue"].replace("#", "") == (", ".join(state["queue"]) or "empty")
        children = [f"{label(child)}: {hd}" for child, hd in state["children"].items()]
        assert sorted(listed(page, "Children's summaries")) == children


def test_clicking_the_forest_selects_a_node_or_a_message(visit, join):
    page = visit(join, "#event=8")
    things, canvas = things_in(page, "forest"), page.locator("#forest canvas")
    assert {title for title in things if "→" in title} >= set(listed(page, "In flight"))
    canvas.click(position=things["node b"])
    assert text(page, "#details h3") == "Node b"
    canvas.click(position=things["b → c: report (1,1)"])
    assert text(page, "#details h3") == "Message 3: report (1,1)"
    assert page.locator("#details tr > *").all_text_contents() == [
        *("ab", "10", "a vector (p,p)"),
        *("table", "10", "the first mark gives p = 1"),
        *("ε", "0", "report"),
    ]
    canvas.click(position={"x": 2, "y": 200})
    assert page.locator("#details h3").count() == 0


def test_nodes_stay_in_place_and_a_latecomer_appears_when_added(visit, join):
    page = visit(join)
    at_start = things_in(page, "forest")
    page.keyboard.press("End")
    at_end = things_in(page, "forest")
    assert {title for title in at_end if "→" not in title} - at_start.keys() == {"node late"}
    for title, place in at_start.items():
        assert at_end[title] == pytest.approx(place, abs=12)


def test_a_message_shows_the_chain_that_caused_it(visit, join, trace):
    sends = {line["id"]: line for group in events(trace) for line in group[1:] if "cause" in line}
    chain = [next(line for line in sends.values() if line["kind"] == "handover")]
    while "message" in chain[-1]["cause"]:
        chain.append(sends[chain[-1]["cause"]["message"]])
    page = visit(join, f"#message={chain[0]['id']}")
    causes = page.locator("#details ol button")
    assert causes.all_text_contents() == [
        *(f"{label(line['from'])} → {label(line['to'])}: {line['kind']}" for line in chain[1:]),
        "The link c–1 is added.",
    ]
    causes.last.click()
    assert text(page, "#headline") == "The link c–1 is added."


def test_the_diagram_selects_and_seeks(visit, join, trace):
    page = visit(join)
    things, canvas = things_in(page, "diagram"), page.locator("#diagram canvas")
    canvas.click(position=things["node lonely"])
    assert text(page, "#details h3") == "Node lonely"
    canvas.click(position=things["c → #1: report (1,2)"])
    assert facts(page)["route"] == "c → #1"
    before = picture(page, "diagram")
    canvas.click(position={"x": canvas.bounding_box()["width"] - 10, "y": 5})
    assert step_shown(page) == len(events(trace))
    assert picture(page, "diagram") != before


def test_the_keys_jump_between_operations_and_stop_at_the_ends(visit, join, trace):
    page, groups = visit(join), events(trace)
    first, second, *_ = (at for at, group in enumerate(groups, 1) if group[0]["event"] == "op")
    presses = [("ArrowLeft", 0), ("]", first), ("]", second), ("[", first)]
    presses += [("ArrowLeft", first - 1), ("End", len(groups)), ("ArrowRight", len(groups))]
    for key, event in [*presses, ("Home", 0), ("PageDown", 1), ("PageDown", 2), ("PageUp", 1)]:
        page.keyboard.press(key)
        assert step_shown(page) == event


def test_playing_runs_to_the_end_and_can_be_paused(visit, join, trace):
    page = visit(join)
    page.keyboard.press("Space")
    assert text(page, "#play") == "Pause"
    page.keyboard.press("Space")
    assert text(page, "#play") == "Play"
    page.keyboard.press(">")
    assert page.get_by_label("Speed").input_value() == "5"
    page.get_by_label("Speed").select_option("200")
    page.get_by_role("button", name="Play").click()
    page.get_by_text(f"event {len(events(trace))} of").wait_for()
    assert text(page, "#play") == "Play"


def test_space_plays_after_a_click_but_presses_a_button_reached_by_keyboard(visit, join):
    page = visit(join)
    page.get_by_role("button", name="Step forward").click()
    page.keyboard.press("Space")
    assert text(page, "#play") == "Pause"
    page.keyboard.press("Home")
    page.get_by_role("button", name="Step forward").focus()
    page.keyboard.press("Space")
    assert (step_shown(page), text(page, "#play")) == (1, "Play")


def test_the_page_gives_reasons_and_explains_the_hds_of_an_event(visit, tmp_path):
    scenario = f'description = "Three <b>arms</b>."\nparameter = "pw"\n{generated("ternary", 13)}'
    page = visit(view(record(tmp_path, scenario + "[[ops]]\nreroot = 0")), "#event=999")
    assert text(page, "#description") == "Three <b>arms</b>."
    assert text(page, "#why").startswith("Three children need 2 agents, so one more must")
    assert text(page, "#verdict") == "All is quiet: the pathwidth is 2."
    assert listed(page, "Summaries in this event")[-1].startswith("(3,3)")
    assert (
        "pathwidth is 2: one less than the 3 agents" in listed(page, "Summaries in this event")[-1]
    )


def test_a_counterexample_states_its_failure_and_no_seed(visit, tmp_path):
    source, trace = tmp_path / "race.toml", tmp_path / "run.jsonl"
    source.write_text(generated("path", 3) + "[expect]\nroot = 2\n")
    assert invoke("explore", source, "--exhaustive", "--trace", trace).exit_code == 1
    page = visit(view(trace), "#event=999")
    assert text(page, "#verdict") == text(page, "[role=note]")
    assert "expected root '2', but the root is" in text(page, "#verdict")
    assert "quiet" not in text(page, "#narration")
    assert page.get_by_label("Horizontal axis").input_value() == "event"
    assert not re.search("seed|delays", text(page, "#settings"))


def test_a_short_window_shows_the_whole_selection_before_the_legend(visit, storm):
    page = visit(storm, "#event=107&node=18")
    page.set_viewport_size({"width": 1280, "height": 620})
    details = page.locator("#details").bounding_box()
    assert details["y"] + details["height"] < page.locator("#legend").bounding_box()["y"]
    assert page.evaluate("document.documentElement.scrollHeight") <= 620


def test_storm_plays_by_itself_unless_motion_is_unwanted_or_an_event_is_named(visit, storm):
    page = visit(storm)
    assert (step_shown(page), text(page, "#play")) == (0, "Play")
    page.emulate_media(reduced_motion="no-preference")
    page.goto("about:blank")
    visit(storm).locator("#count-value", has_text="1").wait_for()
    assert (text(page, "#play"), text(page, "#parameter")) == ("Pause", "Process number, so far")
    page.goto("about:blank")
    assert text(visit(storm, "#event=3"), "#play") == "Play"


def test_a_laptop_shows_the_whole_legend_and_only_the_counters_that_apply(visit, storm):
    page = visit(storm, "#event=185")
    page.set_viewport_size({"width": 1280, "height": 720})
    legend = page.locator("#legend").bounding_box()
    assert legend["y"] + legend["height"] < 720
    assert page.locator("#diagram canvas").bounding_box()["height"] > 25 * 8 + 42
    assert text(page, "#count-value").isdigit()
    shown = " ".join(page.locator(".counts dt").all_text_contents())
    assert shown == "messages steps bits in flight report handover request"


def test_a_crowd_is_coloured_by_value(visit, tmp_path):
    page = visit(view(record(tmp_path, generated("random", 250))), "#event=999")
    chips = page.locator("#scale .chip")
    assert chips.count() == int(text(page, "#count-value")) + 1
    wanted = chips.evaluate_all("(all) => all.map((chip) => chip.style.borderColor)")
    assert len(set(wanted)) == len(wanted)
    assert set(wanted[:-1]) <= colours_in(page, "forest")


def test_find_brings_a_node_of_a_crowd_into_view(visit, tmp_path):
    page = visit(view(record(tmp_path, generated("random", 600))))
    page.locator("#diagram canvas").focus()
    page.keyboard.type("+" * 12 + "/517\n")
    box, forest = page.locator("#forest canvas").bounding_box(), things_in(page, "forest")
    assert forest["node 517"] == pytest.approx(
        {"x": box["width"] / 2, "y": box["height"] / 2}, abs=9
    )
    assert len(forest) < 300
    assert "node 517" in things_in(page, "diagram")


def test_a_node_can_be_found_from_the_keyboard(visit, join):
    page = visit(join)
    page.keyboard.type("/lonely\n")
    assert text(page, "#details h3") == "Node lonely"
    page.keyboard.press("Escape")
    assert page.locator("#details h3").count() == 0


def test_find_forgives_but_does_not_guess_and_escape_leaves_it(visit, storm, join):
    page = visit(storm)
    page.keyboard.type("/#17\n")
    assert text(page, "#details h3") == "Node 17"
    page = visit(join)
    page.keyboard.type("/ LONE \n")
    assert text(page, "#details h3") == "Node lonely"
    page.keyboard.type("/l\n")
    problem = page.locator("#find").evaluate("(box) => box.validationMessage")
    assert (problem, text(page, "#details h3")) == ("2 nodes match: late, lonely.", "Node lonely")
    page.keyboard.press("Escape")
    page.keyboard.press("ArrowRight")
    assert (page.locator("#find").input_value(), step_shown(page)) == ("", 1)


NAMES_DRAWN = """(canvas) => {
  const context = canvas.getContext("2d"), {strokeText} = context, drawn = new Map();
  context.strokeText = (text, x, y) => {
    const half = context.measureText(text).width / 2;
    drawn.set(`${x} ${y}`, [text, x - half, x + half, y]);
  };
  document.querySelector("#forest [data-zoom=fit]").click();
  return new Promise((done) => requestAnimationFrame(() => done([...drawn.values()])))
    .finally(() => (context.strokeText = strokeText));
}"""


def test_names_are_drawn_apart_within_the_canvas_and_whole_where_they_fit(visit, tmp_path):
    tips = [f"Staphylococcus_{kind}" for kind in ("aureus", "capitis", "epidermidis", "hominis")]
    (tree := tmp_path / "tree.nwk").write_text("(({},{}),({},{}),(5,Birmingham));".format(*tips))
    invoke("certify", tree, "--view", path := tmp_path / "strategy.html")
    page = visit(path)
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        settle(page)
        canvas = page.locator("#forest canvas")
        drawn, edge = canvas.evaluate(NAMES_DRAWN), canvas.bounding_box()["width"]
        assert all(0 <= left < right <= edge for _, left, right, _ in drawn)
        for (one, left, right, y), (other, start, end, level) in combinations(drawn, 2):
            assert one != other
            assert right <= start or end <= left or abs(y - level) >= 11
    names = {name for name, *_ in drawn}
    assert len(names) == 10
    assert names >= {"5", "#5", "Birmingham"}
    assert names & set(tips)


def test_a_row_of_long_names_shows_what_tells_each_from_the_others(visit, tmp_path):
    kinds = ["aureus", "capitis", "caprae", "epidermidis", "haemolyticus", "hominis", "x", "xy"]
    newick = "((({},{}),({},{})),(({},{}),({},{})));"
    (tree := tmp_path / "tree.nwk").write_text(newick.format(*(f"Staphylo_{k}" for k in kinds)))
    invoke("certify", tree, "--view", path := tmp_path / "strategy.html")
    page = visit(path)
    drawn = [name for name, *_ in page.locator("#forest canvas").evaluate(NAMES_DRAWN)]
    assert len(set(drawn)) == 15
    assert all(any(kind[:4] in name for name in drawn) for kind in kinds)
    (cut,) = (name for name in drawn if "epid" in name)
    page.locator("#find").fill(cut)
    page.keyboard.press("Enter")
    assert text(page, "#details h3").endswith("epidermidis")


def test_a_click_in_the_selection_survives_the_events_played_meanwhile(visit, storm):
    page = visit(storm, "#event=100&node=17")
    father = page.locator("#details dd button").first
    wanted = father.inner_text().removeprefix("#")
    father.hover()
    page.mouse.down()
    page.keyboard.press("ArrowRight")
    page.mouse.up()
    settle(page)
    assert (step_shown(page), text(page, "#details h3")) == (101, f"Node {wanted}")


def test_a_phone_keeps_play_in_view_and_leads_to_what_is_not(visit, storm):
    page = visit(storm, "#event=100&node=17")
    page.set_viewport_size({"width": 340, "height": 640})

    def is_in_view(selector):
        box = page.locator(selector).bounding_box()
        return 0 <= box["y"] <= 640 - box["height"]

    assert (is_in_view("#play"), is_in_view("#details h3")) == (True, False)
    page.get_by_role("button", name="Show the details").click()
    assert (is_in_view("#play"), is_in_view("#details h3")) == (True, True)
    frames = data_of(storm)["frames"]
    wordiest = max(frames, key=lambda frame: len(frame["outcome"] + frame["why"]))
    page.get_by_role("slider").fill(str(wordiest["event"]))
    hidden = "(box) => box.scrollHeight - box.clientHeight"
    assert page.locator("#narration").evaluate(hidden) > 0
    page.get_by_role("button", name="More").click()
    assert page.locator("#narration").evaluate(hidden) == 0


def test_zooming_and_panning_move_the_forest_and_fit_restores_it(visit, join):
    page = visit(join)
    fitted = picture(page, "forest")
    page.mouse.move(300, 200)
    page.mouse.wheel(0, -150)
    page.locator("#forest canvas.zoomed").wait_for()
    before = things_in(page, "forest")["node c"]
    page.mouse.down()
    page.mouse.move(340, 200)
    page.mouse.up()
    assert things_in(page, "forest")["node c"]["x"] == pytest.approx(before["x"] + 40, abs=4)
    page.keyboard.press("0")
    assert picture(page, "forest") == fitted


def test_the_address_keeps_the_event_and_the_selection(visit, join):
    page = visit(join, "#event=5&node=b")
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**#event=6&node=b")
    page.reload()
    assert (step_shown(page), text(page, "#details h3")) == (6, "Node b")
    assert step_shown(visit(join, "#event=11")) == 11
    assert step_shown(visit(join, "#event=soon&node=nobody&message=x")) == 0


def test_names_stay_text(visit, tmp_path):
    names = ["</script><b>", "<!--<script>", "$data & #é", "__proto__"]
    scenario = f"title = '</title><b>'\n[forest]\nedges = {[names[:2], names[1:3], names[2:]]}"
    page = visit(view(record(tmp_path, scenario)), "#event=99")
    assert text(page, "h1") == "</title><b>"
    for name in names:
        page.keyboard.type(f"/{name}\n")
        assert text(page, "#details h3") == f"Node {name}"
    assert page.locator("b:not(#legend b)").count() == 0


def test_an_incomplete_run_has_a_banner_and_no_value(visit, tmp_path):
    page = visit(view(record(tmp_path, JOIN, "--max-events", 10)), "#event=99")
    assert text(page, "[role=note]").startswith("This run did not finish")
    assert (step_shown(page), text(page, "#count-value")) == (10, "?")
    page.get_by_role("list", name="In flight").get_by_role("button").first.click()
    assert facts(page)["delivered"] == "not before the trace stops"


def test_a_part_says_so_and_keeps_the_event_numbers(visit, tmp_path):
    trace = record(tmp_path, generated("star", 130))
    page = visit(view(trace, "--around", "0", "--events", "100-200"), "#node=0")
    assert text(page, "[role=note]").startswith(
        f"This page shows events 100 to 200 of {len(events(trace))}, at the 100 nodes around 0."
    )
    assert step_shown(page) == 99
    page.get_by_role("list", name="In flight").get_by_role("button").first.click()
    assert text(page, "#details ol") == "Something outside this page."


@pytest.mark.parametrize(
    "scenario",
    [generated("path", 6) + NO_DELAY, generated("path", 6) + HEAVY_TAIL],
    ids=["no delay", "heavy tail"],
)
def test_awkward_times_are_drawn_by_event(visit, tmp_path, scenario):
    page = visit(view(record(tmp_path, scenario)))
    assert page.get_by_label("Horizontal axis").input_value() == "event"
    assert sum("→" in title for title in things_in(page, "diagram")) >= 5
    page.get_by_label("Horizontal axis").select_option("time")


def test_the_empty_forest_has_a_page(visit, tmp_path):
    page = visit(view(record(tmp_path, "[forest]\nedges = []")))
    page.keyboard.type(" +]")
    assert step_shown(page) == 0


def test_a_narrow_window_needs_no_sideways_scrolling_and_the_theme_is_followed(visit, join):
    page = visit(join, "#event=8&message=3")
    page.set_viewport_size({"width": 340, "height": 640})
    light = picture(page, "forest")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.emulate_media(color_scheme="dark")
    assert picture(page, "forest") != light
