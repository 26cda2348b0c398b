"""What the page is given, against the trace and against the real nodes' whole states."""

from itertools import chain, islice

import pytest
from attrs import asdict

from pnforest.sim.states import node_state, present_nodes
from pnforest.traces.reader import open_trace
from pnforest.traces.replay import Replay
from pnforest.viewer.layout import crossings
from tests.viewer.runs import JOIN, data_of, events, generated, lines, record, storm, view

STORMS = [
    storm(1, "id", "reroot"),
    storm(2, "coin", "reroot", "size-free"),
    storm(3, "id", "early-stop", "length-prefixed"),
    storm(4, "coin", "early-stop"),
]


@pytest.fixture(autouse=True)
def _hasty_layout(monkeypatch):
    monkeypatch.setattr(crossings, "_TRIES_PER_NODE", 1)


def true_states(trace, first=0, last=None):
    """After each number of events from `first` on, the state of each node that exists."""
    with open_trace(trace) as opened:
        replay = Replay(opened)

        def now():
            states = (node_state(replay.network, node) for node in present_nodes(replay.network))
            return {state.node: asdict(state) for state in states}

        moments = enumerate(chain([None], replay.steps()))
        return {number: now() for number, _ in islice(moments, first, last and last + 1)}


def shown_states(data, frame):
    names = data["names"]
    latest = {row["node"]: row for row in data["standings"] if row["frame"] <= frame}
    held = {node: {"children": {}, "silent": {}, "pending": {}, "queue": {}} for node in latest}
    for row in data["members"]:
        if row["frame"] <= frame:
            collection = held[row["node"]][row["collection"]]
            collection[names[row["member"]]] = row["entry"]
            if row["entry"] is None:
                del collection[names[row["member"]]]
    return {
        names[node]: {
            "node": names[node],
            "father": None if row["father"] is None else names[row["father"]],
            **{key: row[key] for key in ("role", "hd", "value", "asked", "stale")},
            "children": held[node]["children"],
            "silent": sorted(held[node]["silent"], key=lambda name: (len(name), name)),
            "pending": list(held[node]["pending"]),
            "queue": list(held[node]["queue"]),
        }
        for node, row in latest.items()
        if row["role"] != "absent"
    }


def existing(rows, frame):
    return [row for row in rows if row["start"] <= frame and (row["end"] or 1e9) > frame]


@pytest.mark.parametrize("scenario", [JOIN, *STORMS], ids=range(5))
@pytest.mark.parametrize("options", [[], ["--events", "14-"]], ids=["whole", "range"])
def test_every_frame_holds_the_real_nodes_states(tmp_path, scenario, options):
    trace = record(tmp_path, scenario)
    data, truth = data_of(view(trace, *options)), true_states(trace, 13 if options else 0)
    assert [frame["event"] for frame in data["frames"]] == list(truth)
    for index, frame in enumerate(data["frames"]):
        assert shown_states(data, index) == truth[frame["event"]]


@pytest.mark.parametrize("scenario", STORMS, ids=range(4))
def test_messages_are_in_flight_as_the_trace_says_and_only_on_links(tmp_path, scenario):
    trace = record(tmp_path, scenario)
    data = data_of(view(trace))
    in_flight = set()
    for frame, group in enumerate(events(trace), start=1):
        in_flight |= {line["id"] for line in group if line["event"] == "send"}
        in_flight -= {line["id"] for line in group if line["event"] in ("deliver", "lose")}
        shown = existing(data["messages"], frame)
        links = [{link["u"], link["v"]} for link in existing(data["links"], frame)]
        assert {message["id"] for message in shown} == in_flight
        assert all({message["sender"], message["receiver"]} in links for message in shown)
    result = lines(trace)[-1]["result"]
    counts = dict(zip(data["countNames"], data["frames"][-1]["counts"], strict=True))
    del result["messages"]["total"]
    others = {"bits": result["bits"]["total"], "steps": result["steps"], "inFlight": 0}
    assert counts == result["messages"] | others
    assert len(links) == result["edges"]


def test_a_message_sent_and_lost_as_a_node_leaves_is_never_in_flight(tmp_path):
    scenario = generated("ternary", 13) + '[protocol]\nupdates = "early-stop"\n'
    data = data_of(view(record(tmp_path, scenario + "[[ops]]\nreroot = 3\n[[ops]]\nleave = 0\n")))
    lost = [message for message in data["messages"] if message["fate"] == "lost"]
    assert lost
    assert all(message["start"] == message["end"] for message in lost)


def test_a_part_keeps_the_nearest_nodes_and_their_events_by_number(tmp_path):
    trace = record(tmp_path, generated("path", 150))
    data = data_of(view(trace, "--around", "0", "--events", "40-290"))
    shown = {str(node) for node in range(100)}
    assert data["names"] == [str(node) for node in range(101)]
    assert len(data["points"]) == 100
    assert [frame["event"] for frame in data["frames"][1:]] == [
        number
        for number, (line, *_) in enumerate(events(trace), start=1)
        if 40 <= number <= 290 and line.get("node", line.get("to")) in shown
    ]
    event = data["frames"][-1]["event"]
    last = true_states(trace, event, event)[event]
    assert shown_states(data, len(data["frames"]) - 1) == {name: last[name] for name in shown}


def test_a_part_ends_with_the_counts_and_the_answer_of_the_whole_run(tmp_path):
    trace = record(tmp_path, generated("path", 300))
    whole, part = (data_of(view(trace, *more))["frames"][-1] for more in ([], ["--around", "0"]))
    assert part["nodes"] == []
    for key in ("event", "counts", "value", "verdict"):
        assert part[key] == whole[key]


def test_an_unmet_expectation_is_marked_where_it_was_checked(tmp_path):
    wrong = JOIN.replace('add = ["c", 1]', 'add = ["c", 1]\nexpect = { value = 7 }')
    data = data_of(view(trace := record(tmp_path, wrong)))
    quiet = [n for n, group in enumerate(events(trace), 1) if group[-1]["event"] == "quiet"]
    (marked,) = (frame for frame in data["frames"] if frame["failed"])
    assert (marked["event"], "expected value 7" in marked["verdict"]) == (quiet[1], True)
    assert data["notices"] == [f"{marked['verdict']} The first failure is at event {quiet[1]}."]


def test_a_range_knows_the_value_from_a_quiet_moment_before_it(tmp_path):
    data = data_of(view(record(tmp_path, JOIN), "--events", "15-19"))
    assert [frame["value"] for frame in data["frames"]] == [1, 1, 1, 1, 2, 2]


def test_a_hub_adds_a_few_changes_for_each_leaf(tmp_path):
    data = data_of(view(record(tmp_path, generated("star", 400))))
    assert len(data["members"]) + len(data["standings"]) < 8 * 400


def narration(tmp_path, scenario):
    frames = data_of(view(record(tmp_path, scenario)))["frames"]
    parts = ("headline", "outcome", "verdict", "why")
    return [" ".join(filter(None, map(frame.get, parts))) for frame in frames]


def test_the_narration_tells_of_an_election_and_a_change_of_root(tmp_path):
    scenario = """
    forest = { edges = [["a", "b"]] }
    network = { delay = { kind = "constant", value = 1 } }
    ops = [{ reroot = "a" }, { delete = ["a", "b"], after = 1.5 }]
    """
    alone = "With no children it is a lone node, which needs no agent. Its summary is (0,0)."
    assert narration(tmp_path, scenario)[1:] == [
        f"Node a wakes. Node a sends report (0,0) to b. {alone}",
        f"Node b wakes. Node b sends report (0,0) to a. {alone}",
        "Node b receives report (0,0) from a. It is the root, with value 1. "
        "Its report crossed with that of node a, so they hold an election. "
        "Its name is the larger, so it wins, and node a becomes its child. "
        "Its subtree is a star around it, which needs 1 agent. Its summary is (1,1).",
        "Node a receives report (0,0) from b. All is quiet: the process number is 1. "
        "Its report crossed with that of node b, so they hold an election. "
        "Its name is the smaller, so it loses, and stays a child.",
        "Node a is told to become the root. Node a sends request to b.",
        "Node b receives request from a. Node b sends handover (0,0) to a. " + alone,
        "The link a–b is deleted. Lost: handover (0,0) from b to a. "
        "Node a is the root, with value 0. "
        "Node b is the root, with value 0. All is quiet: the process number is 0.",
    ]


def test_every_hd_on_the_page_is_explained(tmp_path):
    data = data_of(view(record(tmp_path, STORMS[2])))
    written = {row["hd"] for row in data["standings"]} | {row["entry"] for row in data["members"]}
    written |= {hd for frame in data["frames"] for hd in frame["hds"]}
    assert written - {"", None} == data["glosses"].keys()


@pytest.mark.parametrize(
    ("scenario", "axis"),
    [
        (JOIN, "time"),
        (generated("random", 1000) + "[churn]\noperations = 30\nrate = 0.02\n", "event"),
    ],
    ids=["even", "a busy start"],
)
def test_the_axis_is_time_unless_that_would_squeeze_events_together(tmp_path, scenario, axis):
    assert data_of(view(record(tmp_path, scenario)))["axis"] == axis


@pytest.mark.parametrize("scenario", STORMS, ids=range(4))
def test_a_messages_fields_spell_its_bits(tmp_path, scenario):
    trace = record(tmp_path, scenario)
    meanings = data_of(view(trace))["meanings"]
    for line in lines(trace):
        if line["event"] == "send":
            meaning = meanings[line["bits"]]
            assert meaning["kind"] == line["kind"]
            assert "".join(bits for _, bits, _ in meaning["fields"]) == line["bits"]
