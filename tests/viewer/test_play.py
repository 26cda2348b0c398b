"""A steered run without a browser: the session's answers, the server's refusals, the command."""

import json
import os
import signal
import subprocess
import sys
from http.client import HTTPConnection
from queue import Queue
from random import Random
from urllib.parse import urlsplit

import pytest
from attrs import asdict
from hypothesis import given, settings
from hypothesis import strategies as st

import pnforest
from pnforest.api.play import play
from pnforest.explorer import steering
from pnforest.sim.states import node_state, present_nodes
from pnforest.viewer.layout.forest import Layout
from pnforest.viewer.play import session as session_module
from pnforest.viewer.play.session import Session
from pnforest.viewer.play.truth import truth_data
from tests.builders import ONE, any_faults, any_settings, graph_after, path_edges, scenario_of
from tests.oracles import components, three_branch_value
from tests.viewer.runs import invoke, with_rows_named
from tests.viewer.test_page_data import existing, shown_states

LOOK = {"do": "tidy"}
UNDO = {"do": "undo"}
SETTLE = {"do": "settle", "moves": 100}


def ask(session, request):
    return with_rows_named(json.loads(json.dumps(session.answer(request))))


def applying(**operation):
    return {"do": "apply", "operation": operation}


def any_request(chance, state):
    names, travellers = state["names"], state["packets"] or state["messages"]
    requests = [
        {"do": "run", "moves": chance.choice([1, 7])},
        applying(**{chance.choice(["add", "delete", "partition"]): chance.sample(names, 2)}),
        applying(**{chance.choice(["crash", "restart", "reroot", "leave"]): chance.choice(names)}),
        applying(heal=True),
    ]
    for each in chance.sample(travellers, min(len(travellers), 2)):
        fate = chance.choice(["deliver", "drop", "double"])
        requests.append({"do": fate, "packet": each.get("packet", each["id"])})
    for each in chance.sample(state["choices"], min(len(state["choices"]), 3)):
        requests.append({"do": "take", "choice": list(each.values())[:4]})
    return chance.choice(requests)


def assert_shows_the_network(state, network):
    names, now = state["names"], len(state["frames"]) - 1
    states = {names[node]: asdict(node_state(network, node)) for node in present_nodes(network)}
    assert shown_states(state, now) == states
    in_flight = sorted(message[1] for message in network.messages())
    assert [each["id"] for each in existing(state["messages"], now)] == in_flight
    graph = graph_after(network.scenario, network.operations_begun)
    value_of = {
        min(tree): three_branch_value({u: graph[u] for u in tree}, network.scenario.parameter)
        for tree in components(graph, graph)
    }
    assert {tree["first"]: tree["value"] for tree in state["trees"]} == value_of
    for tree in state["trees"] if state["isQuiet"] and not state["failed"] else ():
        value, root = tree["answer"].split(", at node ")
        assert (states[root]["role"], states[root]["value"]) == ("root", tree["value"])
        assert (int(value), tree["agrees"]) == (tree["value"], True)


@settings(max_examples=20)
@given(any_settings, any_faults, st.sampled_from([{}, {}, {"links": "bare"}]), st.integers(0, 999))
def test_answers_follow_the_network_and_undo_gives_each_back(
    tmp_path_factory, chosen, faults, links, seed
):
    ops = [{"reroot": 2}, {"add": [4, 7], "after": 1}, {"delete": [0, 1]}]
    scenario = scenario_of([*path_edges(5), (5, 6)], ops, **chosen, **faults, **links)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(session_module, "lay_out", lambda *_: Layout([], []))
        patch.setattr(steering, "_FEWEST_MOVES_BETWEEN_SNAPSHOTS", 9)
        session, chance = Session(scenario), Random(seed)
        state = ask(session, LOOK)
        history = {0: state}
        for _ in range(45):
            before = len(session.steering.moves)
            state = ask(session, UNDO if chance.random() < 0.2 else any_request(chance, state))
            moves = len(session.steering.moves)
            assert (moves == before) == bool(state["refusal"])
            assert state["frames"][-1]["event"] == moves
            assert_shows_the_network(state, session.steering.network)
            plain = state | {"refusal": "", "remark": ""}
            history = {at: old for at, old in history.items() if at <= min(before, moves)}
            assert history.setdefault(moves, plain) == plain
    trace = tmp_path_factory.mktemp("play") / "run.jsonl"
    trace.write_bytes(session.trace())
    assert invoke("export", trace, "-o", trace.with_suffix(".json")).exit_code == 0


def test_an_answer_does_not_grow_with_the_run():
    session, sizes = Session(scenario_of(path_edges(6), notice=ONE, loss=0.2)), []
    for turn in range(60):
        ask(session, applying(**{["crash", "restart"][turn % 2]: "2"}))
        sizes.append(len(json.dumps(session.answer(SETTLE))))
    assert len(session.steering.moves) > 500
    assert max(sizes[30:]) < 1.5 * max(sizes[:10])


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        (applying(add=["0", "2"]), "cannot have the cycle '0' - '1' - '2' - '0'"),
        (applying(add=["0", "new"]), "there is no node 'new'"),
        (applying(delete=["0", "2"]), "no such edge"),
        (applying(restart="1"), "only a crashed node can restart"),
        (applying(reroot="3"), "has crashed"),
        ({"do": "take", "choice": ["wake", 0, 0, 0]}, "node 0 is not asleep"),
        ({"do": "take", "choice": ["wake", 3, 0, 0]}, "node 3 has crashed"),
        ({"do": "take", "choice": ["op", 0, 0, 0]}, "waits until all is quiet"),
        ({"do": "take", "choice": ["timeout", 0, 1, 0]}, "cannot happen now"),
        ({"do": "deliver", "packet": 1}, "keeps its order"),
        ({"do": "deliver", "packet": 9}, "no longer on its way"),
        ({"do": "drop", "packet": 0}, "start again with --loss"),
        ({"do": "double", "packet": 0}, "start again with --duplicate"),
    ],
)
def test_an_impossible_action_says_why_and_changes_nothing(request_, reason):
    session = Session(scenario_of(path_edges(3), [{"reroot": 1}], nodes=[3]))
    for move in ({"do": "take", "choice": ["wake", 0, 0, 0]}, applying(reroot="0")):
        ask(session, move)
    before = ask(session, applying(crash="3"))
    after = ask(session, request_)
    assert reason in after["refusal"]
    assert after | {"refusal": ""} == before


def test_a_message_waits_for_its_receiver_to_hear_of_the_link():
    session = Session(scenario_of(nodes=["a", "b"], notice=ONE))
    for request in (
        SETTLE,
        applying(add=["a", "b"]),
        {"do": "take", "choice": ["notice", 0, 1, 0]},
    ):
        ask(session, request)
    refusal = ask(session, {"do": "deliver", "packet": 0})["refusal"]
    assert refusal == "Not possible: b must first hear that its link to a has opened."


@pytest.mark.parametrize("faults", [{}, {"loss": 0.3, "duplicate": 1, "reorder": True}])
def test_left_to_itself_it_runs_the_scenario_with_its_faults(tmp_path, faults):
    session = Session(pnforest.Scenario("root-crash", **faults)._resolved)
    while not ask(session, {"do": "run", "moves": 100})["refusal"]:
        pass
    (trace := tmp_path / "run.jsonl").write_bytes(session.trace())
    result = pnforest.replay(trace)
    assert (result.value, result.failures, len(result.phases) > 1) == (2, [], True)
    assert bool(faults) == bool(
        result.packets and result.packets.dropped * result.packets.duplicated
    )


def test_an_expectation_under_way_is_dropped_by_an_operation_and_comes_back_with_undo():
    ops = [{"reroot": 0, "expect": {"root": 2}}]
    simulation = pnforest.Simulation(path_edges(3), ops=ops)

    def take_first(until):
        while (choices := simulation.choices()) and choices[0].kind != until:
            simulation.take(choices[0])

    take_first(until="op")
    simulation.take(simulation.choices()[0])
    simulation.apply(reroot=1)
    take_first(until=None)
    assert simulation.result().failures == []
    while "op" not in [choice.kind for choice in simulation.choices()]:
        simulation.undo()
    take_first(until=None)
    assert len(simulation.result().failures) == 1


@pytest.fixture(scope="module")
def served():
    with play([("a", "b")], browser=False) as playing:
        yield playing


def fetch(address, path="{secret}", body=None, headers=()):
    parts = urlsplit(address)
    fields = {"Content-Type": "application/json"} | {
        name: value.format(port=parts.port) for name, value in dict(headers).items()
    }
    connection = HTTPConnection(parts.hostname, parts.port, timeout=20)
    try:
        path = path.format(secret=parts.path, most=parts.path[:-2])
        connection.request("GET" if body is None else "POST", path, body, fields)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


STEP = '{"do": "run", "moves": 1}'


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/", None, {}, 403),
        ("/act", STEP, {}, 403),
        ("/run.jsonl", None, {}, 403),
        ("{most}/", None, {}, 403),
        ("{most}/act", STEP, {}, 403),
        ("{secret}", None, {"Host": "other.invalid:{port}"}, 403),
        ("{secret}act", STEP, {"Host": "127.0.0.1:1"}, 403),
        ("{secret}act", STEP, {"Origin": "http://other.invalid"}, 403),
        ("{secret}act", STEP, {"Origin": "http://127.0.0.1:1"}, 403),
        ("{secret}run.jsonl", None, {"Origin": "null"}, 403),
        ("{secret}act", None, {}, 404),
        ("{secret}page.css", None, {}, 404),
        ("{secret}act", STEP, {"Content-Type": "text/plain"}, 415),
        ("{secret}act", "", {"Content-Length": "65537"}, 413),
        ("{secret}act", "", {"Content-Length": "many"}, 400),
        ("{secret}act", "{", {}, 400),
        ("{secret}act", b"\xff", {}, 400),
        pytest.param("{secret}act", "[" * 60_000, {}, 400, id="deep"),
        ("{secret}act", "[]", {}, 400),
        ("{secret}act", '{"do": "run", "moves": "all"}', {}, 400),
        ("{secret}act", '{"do": "take", "choice": ["wake", 2, 0, 0]}', {}, 400),
        ("{secret}act", '{"do": "apply", "operation": {"heal": true, "after": 1}}', {}, 400),
    ],
)
def test_the_server_refuses_and_gives_nothing_away(served, capfd, path, body, headers, status):
    got, reply = fetch(served.address, path, body, headers)
    assert got == status
    assert len(reply) < 80
    assert served._server.secret.encode() not in reply
    assert served._server.session.steering.moves == []
    assert capfd.readouterr() == ("", "")


class UnspeakableError(Exception):
    def __str__(self):
        raise TypeError


@pytest.mark.parametrize(
    "slip",
    [SystemExit(3), UnspeakableError(), float("inf"), {1}, 10**5000],
    ids=["exit", "no text", "infinite", "a set", "huge"],
)
def test_whatever_goes_wrong_gets_a_message_and_the_session_goes_on(monkeypatch, capfd, slip):
    def spoilt_truth(network, has_failed):
        data = truth_data(network, has_failed)
        if network.clock == 2:
            if isinstance(slip, BaseException):
                raise slip
            data["truth"] = "value", slip
        return data

    def act(request):
        return json.loads(fetch(playing.address, "{secret}act", json.dumps(request))[1])

    monkeypatch.setattr(session_module, "truth_data", spoilt_truth)
    with play([("a", "b")], browser=False) as playing:
        before, after = act(json.loads(STEP)), act(json.loads(STEP))
        assert after["refusal"].startswith("That could not be done: ")
        assert after | {"refusal": ""} == before
        assert fetch(playing.address)[1].startswith(b"<!doctype html>")
        assert act(UNDO)["refusal"] == ""
        monkeypatch.setattr(Session, "trace", lambda _: sys.exit(3))
        reply = fetch(playing.address, "{secret}run.jsonl")
        assert reply == (500, b"That could not be done: SystemExit: 3\n")
    assert capfd.readouterr() == ("", "")


def test_a_run_saved_early_replays_and_says_where_it_stands(tmp_path):
    session = Session(scenario_of(path_edges(3), [{"reroot": 1}]))
    ask(session, {"do": "take", "choice": ["wake", 0, 0, 0]})
    (trace := tmp_path / "run.jsonl").write_bytes(session.trace())
    result = invoke("replay", trace)
    assert (result.exit_code, result.stderr) == (
        1,
        "incomplete: the run was saved before its end\n",
    )
    assert " ".join(result.stdout.split()) == (
        "The replay matches the trace up to where it stops, after 1 event. The network is not "
        "quiet there, with 1 message in flight, 2 nodes asleep and 1 operation to come. "
        "`--until 1` shows the nodes."
    )
    assert invoke("replay", trace, "--until", 1).exit_code == 0
    assert list(json.loads(invoke("replay", trace, "--json").stdout)) == ["incomplete"]


@pytest.mark.parametrize("host", ["127.0.0.1:{port}", "localhost:{port}"])
def test_the_server_answers_its_own_page_on_loopback(served, host):
    assert served._server.socket.getsockname()[0] == "127.0.0.1"
    headers = {"Host": host, "Origin": f"http://{host}"}
    assert fetch(served.address, headers=headers)[1].startswith(b"<!doctype html>")
    _, answer = fetch(served.address, "{secret}act", json.dumps(UNDO), headers)
    assert json.loads(answer)["refusal"] == "Not possible: there is nothing to undo."


def test_each_server_has_its_own_secret_and_opens_the_browser_there(served, monkeypatch):
    monkeypatch.setattr("webbrowser.open", (opened := Queue()).put)
    with play(nodes=[], edges=[]) as other:
        assert opened.get(timeout=20) == other.address
        assert fetch(other.address)[0] == 200
        assert fetch(other.address, urlsplit(served.address).path)[0] == 403


def test_a_port_in_use_and_a_forest_too_large_are_refused(served, tmp_path):
    result = invoke("play", "join", "--no-open", "--port", urlsplit(served.address).port)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--port: cannot listen on port" in result.stderr
    with pytest.raises(pnforest.InputError, match="up to 5,000 nodes"):
        play(generator="path", size=5001, browser=False)


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_the_command_prints_its_address_takes_overrides_and_stops_cleanly():
    command = [sys.executable, "-m", "pnforest", "play", "join", "--no-open", "--parameter", "pw"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            _, page = fetch(process.stdout.readline().strip())
        finally:
            process.send_signal(signal.SIGTERM)
        assert (process.stdout.read(), process.wait(20)) == ("", 0)
    assert b'"parameter":"pathwidth"' in page
