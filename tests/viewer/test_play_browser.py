"""The page of a steered run in a real browser, against a `Simulation` that makes the same moves."""

import re
from contextlib import ExitStack

import pytest

import pnforest
from pnforest.api.play import play
from tests.builders import ONE
from tests.viewer.browsing import facts, listed, picture, settle, text, things_in

EDGES = [("a", "b"), ("b", "c"), ("x", "y")]


class Table:
    """A page, and a simulation that the test keeps in step with it."""

    def __init__(self, page, playing, settings):
        self.page, self.playing = page, playing
        self.twin = pnforest.Simulation(**settings)
        self._places = {}

    def answered(self):
        self.page.locator("body:not([aria-busy=true]) #play", has_text="Play").wait_for()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.answered()

    def type(self, keys):
        self.page.keyboard.type(keys)
        self.answered()

    def button(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.answered()

    def click(self, title, **options):
        if title not in self._places or not title.startswith("node"):
            self._places |= things_in(self.page, "forest")
        self.page.locator("#forest canvas").click(position=self._places[title], **options)
        self.answered()

    def follow(self, sentence):
        self.twin.take(next(each for each in self.twin.choices() if str(each) == sentence))

    def take_all_first_moves(self):
        self.press("Escape", "m")
        while choices := self.twin.choices():
            self.twin.take(choices[0])
            self.press("Enter")
            self.assert_in_step()

    def assert_in_step(self):
        self.press("Escape")
        moves = self.page.locator("#moves button").all_text_contents()
        assert sorted(moves) == sorted(map(str, self.twin.choices()))
        roots = [
            f"{s.node} holds the value {s.value}" for s in self.twin.states() if s.role == "root"
        ]
        assert listed(self.page, "Roots") == roots


@pytest.fixture
def sit(browser):
    page = browser.new_page(viewport={"width": 1000, "height": 720})
    page.set_default_timeout(15_000)
    complaints, requests, tables = [], [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("request", lambda request: requests.append(request.url))
    with ExitStack() as stack:

        def start(edges=EDGES, **settings):
            playing = stack.enter_context(play(edges, browser=False, **settings))
            page.goto(playing.address)
            tables.append(Table(page, playing, {"source": edges, **settings}))
            return tables[0]

        yield start
        settle(page)
        page.close()
    assert [each for each in complaints if "ERR_CONNECTION_REFUSED" not in each] == []
    assert all(url.startswith(tables[0].playing.address) for url in requests)


def offered(page):
    return page.locator("#actions button:visible").all_text_contents()


def test_clicks_wake_deliver_cut_and_join(sit):
    table = sit()
    assert text(table.page, "#chips") == ""
    table.click("node a")
    table.button("Wake")
    table.follow("a wakes")
    assert text(table.page, "#chips").startswith("A node's value:")
    table.click("deliver a → b: report (0,0)")
    table.follow("b receives report (0,0) from a")
    assert text(table.page, "#headline") == "Node b receives report (0,0) from a."
    table.assert_in_step()
    table.take_all_first_moves()
    assert text(table.page, "#true-value") == "1"

    table.click("node c")
    table.click("node x")
    table.twin.apply(add=("c", "x"))
    table.assert_in_step()
    assert (text(table.page, "#true-value"), text(table.page, "#count-value")) == ("2", "1")
    table.take_all_first_moves()
    (root,) = (state.node for state in table.twin.states() if state.role == "root")
    assert text(table.page, "#trees").split("\t") == ["node a", "2", f"2, at node {root} ✓"]

    table.press("Escape")
    before = picture(table.page, "forest")
    table.click("cut b–c")
    table.twin.apply(delete=("b", "c"))
    table.assert_in_step()
    table.button("Undo")
    assert picture(table.page, "forest") == before


def test_a_node_can_be_crashed_restarted_and_made_root_and_refusals_say_why(sit):
    table = sit(notice=ONE)
    table.take_all_first_moves()
    table.click("node a")
    table.click("node c")
    assert "cannot have the cycle" in text(table.page, "#reply")
    assert offered(table.page) == ["Make root", "Crash", "Partition", "Leave"]
    table.press("s")
    assert "only a crashed node can restart" in text(table.page, "#reply")
    table.button("Crash")
    table.twin.apply(crash="c")
    assert (facts(table.page)["state"], text(table.page, "#reply")) == ("crashed", "")
    assert offered(table.page) == ["Restart", "Partition", "Leave"]
    table.click(notice := "b hears that its link to c has closed")
    table.follow(notice)
    for button, operation in (("Restart", "restart"), ("Make root", "reroot")):
        table.button(button)
        table.twin.apply(**{operation: "c"})
    table.take_all_first_moves()


def test_a_double_click_acts_once_and_a_stale_tab_only_catches_up(sit):
    table = sit()
    page, session = table.page, table.playing._server.session
    table.type("/a\nw")
    page.locator("#forest canvas").dblclick(
        position=things_in(page, "forest")["deliver a → b: report (0,0)"], delay=60
    )
    table.answered()
    page.get_by_role("button", name="Crash").dblclick(delay=60)
    table.answered()
    assert text(page, "#clock") == "move 3"
    table.press("Escape")
    session.answer({"do": "run", "moves": 1})
    page.locator("#moves button").first.click()
    table.answered()
    assert "another tab" in text(page, "#reply")
    assert (text(page, "#clock"), len(session.steering.moves)) == ("move 4", 4)


@pytest.mark.parametrize("value", ["self.merge([])", "[1]", "float('inf')"])
def test_a_value_that_is_no_number_gets_a_message_and_the_page_reloads(browser, tmp_path, value):
    (file := tmp_path / "slip.py").write_text(
        "import pnforest\n"
        "class Slip(pnforest.Actor):\n"
        f"    def on_wake(self): self.value = {value}\n"
        "    def on_message(self, sender, bits): pass\n"
    )
    with play(EDGES, actor=f"{file}:Slip", browser=False) as playing, browser.new_page() as page:
        page.goto(playing.address)
        page.locator("#forward").click()
        page.get_by_text(re.compile("could not be done|The run has failed")).first.wait_for()
        clock = text(page, "#clock")
        page.reload()
        assert text(page, "#clock") == clock
        assert clock.startswith("move ")


def test_the_keyboard_reaches_every_operation(sit):
    table = sit(ops=[{"reroot": "a"}])
    table.press("n")
    assert "waits until all is quiet" in text(table.page, "#reply")
    table.press("c")
    assert text(table.page, "#reply") == "First select a node: press /."
    table.press("m", "ArrowDown", "Enter")
    table.follow("b wakes")
    table.type("/a\nw")
    table.follow("a wakes")
    for keys, operation in [
        ("/c\njx\n", {"add": ("c", "x")}),
        ("xb\n", {"delete": ("c", "b")}),
        ("p", {"partition": ["c"]}),
        ("h", {"heal": True}),
        ("C", {"crash": "c"}),
        ("s", {"restart": "c"}),
        ("/y\nl", {"leave": "y"}),
        ("/x\nr", {"reroot": "x"}),
    ]:
        table.type(keys)
        table.twin.apply(**operation)
    table.assert_in_step()
    table.press("End", "Escape")
    assert text(table.page, "#verdict") == "All is quiet: the process number is 1."
    table.button("Next: reroot a")
    assert text(table.page, "#headline") == "Node a is told to become the root."


def test_a_packet_can_be_dropped_and_its_timer_ended(sit):
    table = sit([("a", "b")], loss=0.1)
    table.type("/a\nw")
    table.click("deliver a → b: report (0,0)", modifiers=["Shift"])
    table.button("Drop")
    assert "dropped" in facts(table.page)
    table.click(timer := "the timer of a ends, with no answer from b")
    table.click("deliver a → b: report (0,0), resent")
    packet = "data 0 (report (0,0))"
    dropped, arrives = f"{packet} from a to b is dropped", f"the link at b receives {packet} from a"
    for sentence in ("a wakes", dropped, timer, arrives):
        table.follow(sentence)
    table.assert_in_step()
    assert [text(table.page, f"#count-{key}") for key in ("dropped", "resent", "acks")] == ["1"] * 3


def test_a_run_that_fails_shows_no_value_until_it_is_undone(sit):
    table = sit([("a", "b")], links="bare")
    table.type("/b\nr")
    table.press("End")
    table.type("/a\nr")
    table.button("request from a to b is dropped")
    assert text(table.page, "#verdict").startswith("The run has failed, so it has no result")
    assert text(table.page, "#narration").startswith("The run has failed")
    assert text(table.page, "#count-value") == "?"
    table.press("ArrowRight")
    assert "undo its last move first" in text(table.page, "#reply")
    table.press("ArrowLeft", "End")
    assert text(table.page, "#count-value") == "1"


def test_it_runs_by_itself_survives_a_reload_and_downloads_a_trace(sit, tmp_path):
    table = sit("partition")
    page = table.page
    page.get_by_label("Speed").select_option("1000")
    table.button("Play")
    clock = text(page, "#clock")
    page.reload()
    assert text(page, "#clock") == clock
    with page.expect_download() as download:
        table.button("Download trace")
    download.value.save_as(trace := tmp_path / download.value.suggested_filename)
    result = pnforest.replay(trace)
    assert (result.value, result.failures, f"move {result.time:.0f}") == (3, [], clock)
    assert text(page, "#count-total") == str(result.messages.total)
    assert text(page, "#count-steps") == str(result.steps)
    assert text(page, "#count-packets") == str(result.packets.total)


def test_pause_stops_it_and_so_does_a_server_that_has_gone(sit):
    table = sit("storm")
    table.page.keyboard.press(" ")
    table.page.locator("#clock", has_text="move 2").wait_for()
    table.press(" ")
    assert text(table.page, "#clock") == f"move {len(table.playing._server.session.steering.moves)}"
    table.playing.close()
    table.press(" ")
    assert text(table.page, "#reply").startswith("The server does not answer")


def test_the_diagram_of_a_crowd_has_lines_only_for_the_latest_moves(sit):
    table = sit([(0, leaf) for leaf in range(1, 210)])
    table.press(*["ArrowRight"] * 30)
    titles = things_in(table.page, "diagram")
    lanes = [title for title in titles if title.startswith("node")]
    assert 5 <= len(lanes) <= 14
    assert f"node {text(table.page, '#headline').split()[1]}" in lanes
    assert len(titles) - len(lanes) <= len(lanes)


def test_names_stay_text_and_a_narrow_window_fits(sit):
    names = ["</script><b>", "<img src=x>", "__proto__"]
    table = sit([names[:2], names[1:]], ops=[{"crash": names[1]}])
    table.take_all_first_moves()
    table.type(f"/{names[0]}\nj{names[2]}\n")
    assert f"'{names[0]}' - '{names[1]}'" in text(table.page, "#reply")
    assert table.page.locator("img, b:not(#legend b, #subject)").count() == 0
    table.page.set_viewport_size({"width": 340, "height": 640})
    assert table.page.evaluate("document.documentElement.scrollWidth") <= 340
    assert table.page.locator("#clock").bounding_box()["height"] < 30
