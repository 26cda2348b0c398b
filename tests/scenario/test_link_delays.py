"""Delays for particular links and nodes, as a user gives them."""

import json
import re
from pathlib import Path

import networkx as nx
import pytest

import pnforest
from pnforest import InputError, Scenario
from tests.builders import ONE, path_edges
from tests.sim.work import calls_made

MEASURED = {"kind": "empirical", "samples": [3.5, 4, 52]}
LOGNORMAL = {"kind": "lognormal", "median": 5, "sigma": 0.5}


def constant(value):
    return {"kind": "constant", "value": value}


def times_taken(trace):
    """For each sender and receiver, the lengths of time that their messages took."""
    lines = [json.loads(line) for line in Path(trace).read_text().splitlines()[1:]]
    sent = {line["id"]: line["time"] for line in lines if line["event"] == "send"}
    taken = {}
    for line in (line for line in lines if line["event"] == "deliver"):
        taken.setdefault(line["from"] + line["to"], set()).add(line["time"] - sent[line["id"]])
    return taken


@pytest.mark.parametrize("faults", [{}, {"notice": ONE}, {"links": "resend"}], ids=str)
@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        ([{"link": ("c", "b")}], (1, 10, 1)),
        ([{"node": "b"}], (10, 10, 1)),
        ([{"node": "b"}, {"link": ("b", "c")}], (10, 20, 1)),
        ([{"link": ("b", "c")}, {"node": "b"}], (20, 20, 1)),
        ([{"node": "c"}, {"node": "b"}], (20, 20, 10)),
        ([{"link": ("a", "b")}, {"node": "a"}, {"link": ("b", "a")}], (30, 1, 1)),
    ],
)
def test_the_later_entry_wins_in_both_directions(cli, entries, expected, faults):
    delays = [entry | {"delay": constant(10 * n)} for n, entry in enumerate(entries, start=1)]
    ops = [{"reroot": "a"}, {"reroot": "d"}]
    edges = [("a", "b"), ("b", "c"), ("c", "d")]
    result = pnforest.run(edges, delay=ONE, link_delays=delays, ops=ops, trace="t", **faults)
    assert times_taken("t") == {
        pair: {time}
        for (u, v), time in zip(edges, expected, strict=True)
        for pair in (u + v, v + u)
    }
    assert not (result.packets and result.packets.resent)


@pytest.mark.parametrize(
    "faults", [{}, {"loss": 0.2, "duplicate": 0.1, "reorder": True, "notice": LOGNORMAL}], ids=len
)
@pytest.mark.parametrize("fastest", [constant(0.01), LOGNORMAL, MEASURED], ids=lambda d: d["kind"])
def test_both_engines_write_one_trace_which_replays_and_runs_again(cli, fastest, faults):
    delays = [{"node": node, "delay": fastest} for node in range(0, 40, 2)]
    delays.append({"link": (1, 38), "delay": constant(99)})  # Churn may bring this link.
    churn = {"operations": 30, "rate": 0.5}
    with pytest.warns(UserWarning, match=r"link_delays\[20\]: no fixed edge"):
        scenario = Scenario(generator="random", size=40, churn=churn, link_delays=delays, **faults)
    result = pnforest.run(scenario, trace="a", check=True)
    pnforest.run(scenario, trace="b", check=True, engine="direct")
    assert Path("a").read_bytes() == Path("b").read_bytes()
    assert pnforest.replay("a") == pnforest.run("a") == result


@pytest.mark.parametrize("faults", [{}, {"loss": 0.1}], ids=str)
@pytest.mark.parametrize("edited", [[6, 7], [3, 4]], ids=["above", "below"])
def test_replay_refuses_a_time_that_a_link_cannot_give(cli, edited, faults):
    delays = [{"link": (0, 1), "delay": {"kind": "empirical", "samples": [5]}}]
    pnforest.run(path_edges(3), link_delays=delays, trace="t", **faults)
    Path("t").write_text(Path("t").read_text().replace('"samples":[5.0]', f'"samples":{edited}'))
    with pytest.raises(pnforest.MismatchError, match=r"took 5, which .* empirical delay cannot"):
        pnforest.replay("t")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"node": 9}, "network.link_delays[1]: there is no node '9'"),
        ({"link": (0, "x")}, "network.link_delays[1]: there is no node 'x'"),
        ({"link": (0, 2)}, "no edge ever joins '0' and '2'"),
        ({"link": (1, 1)}, "no edge ever joins '1' and '1'"),
        ({"link": (0, 1, 2)}, "expected two nodes"),
        ({"link": (0, 1), "node": 0}, "give exactly one of link, node"),
        ({}, "give exactly one of link, node"),
        ({"node": 0, "delay": 5}, "expected a table with a kind"),
        ({"node": 0, "delay": MEASURED | {"samples": []}}, "must list at least one delay"),
        ({"node": 0, "delay": MEASURED | {"samples": [1, -1]}}, "samples: must be a number from 0"),
        ({"node": 0, "delay": {"kind": "empirical"}}, "the key 'samples' is missing"),
        ({"node": 0, "delay": LOGNORMAL | {"median": 0}}, "median: must be above 0"),
        ({"node": 0, "delay": LOGNORMAL | {"sigma": 11}}, "sigma: must be at most 10"),
    ],
)
def test_a_bad_entry_is_refused_before_anything_runs(cli, entry, message):
    delays = [{"node": 0, "delay": ONE}, {"delay": ONE} | entry]
    with pytest.raises(InputError, match=re.escape(message)):
        pnforest.run(path_edges(3), link_delays=delays, trace="t")
    assert not Path("t").exists()


def with_churn(link, generator="path"):
    """Save a scenario with churn and one slow link, as s.toml."""
    lines = [
        f'forest = {{generator = "{generator}", size = 30}}',
        "churn = {operations = 2}",
        f'network.link_delays = [{{link = {list(link)}, delay = {{kind = "constant"}}}}]',
    ]
    Path("s.toml").write_text("\n".join(lines))


@pytest.mark.parametrize(
    "command",
    [
        "run s.toml",
        "run s.toml --updates early-stop",
        "costs s.toml",
        "explore s.toml --seeds 3",
        "measure s.toml --seeds 2 --vary size=30,40",
    ],
)
def test_with_churn_a_link_that_may_never_exist_gets_one_warning(cli, command):
    with_churn((0, 2))
    outcome = cli(*command.split())
    assert outcome.exit_code == 0
    assert outcome.stderr.count("link_delays[0]: no fixed edge joins '0' and '2'") == 1


@pytest.mark.parametrize("generator", ["path", "random"])
def test_a_link_that_only_the_first_seed_gives_gets_the_warning_too(cli, generator):
    drawn = Scenario(
        generator=generator, size=30, churn={"operations": 2, "kinds": ["delete", "add"]}
    )
    last = drawn._resolved.operations[-1]
    assert last.kind == "add"
    with_churn(last.nodes if generator == "path" else drawn._resolved.forest.edges[0], generator)
    assert "no fixed edge joins" in cli("run", "s.toml", '--set=kinds=["delete","add"]').stderr


def test_a_study_warns_of_a_link_that_only_a_varied_forest_lacks(cli):
    with_churn((1, 2))
    with pytest.warns(UserWarning, match="no fixed edge joins '1' and '2'"):
        pnforest.measure("s.toml", vary={"generator": ["path", "star"]}, seeds=1)


def test_with_churn_a_link_that_every_seed_has_gets_no_warning(cli):
    with_churn((1, 0))
    assert cli("run", "s.toml").stderr == ""
    with_churn((0, 2))
    assert cli("run", "s.toml", "--set=ops=[{delete=[0,1]},{add=[2,0]}]").stderr == ""


def test_an_entry_may_name_the_callers_own_nodes_and_a_later_link_and_is_saved(cli):
    a, b, c = (0, 0), frozenset([1]), 2.5
    delays = [{"link": (b, a), "delay": constant(100)}, {"link": (b, c), "delay": MEASURED}]
    scenario = Scenario([(a, b)], delay=ONE, link_delays=delays, ops=[{"add": (c, b)}])
    result = pnforest.run(scenario)
    assert result.phases[0].time == 101
    assert result.phases[1].time >= 3.5
    scenario.save("s.toml")
    assert json.loads(cli("run", "s.toml", "--json").stdout) == result.to_dict()


def test_a_new_node_in_a_steered_run_leaves_each_delay_on_its_link(cli):
    sim = pnforest.Simulation([("b", "c")], link_delays=[{"node": "c", "delay": MEASURED}])
    sim.apply(add=("a", "b"))
    while choices := sim.choices():
        sim.take(choices[0])
    sim.save_trace("t")
    assert pnforest.replay("t") == sim.result()
    pnforest.run("t", delay=ONE, trace="u")
    assert min(times_taken("u")["cb"]) >= 3.5


def test_a_live_run_sleeps_out_a_slow_link():
    delays = [{"node": 2, "delay": constant(300)}]
    result = pnforest.live(path_edges(3), processes=1, delay=constant(0), link_delays=delays)
    assert result.time >= 300


def test_an_entry_for_every_edge_takes_work_in_proportion_to_the_tree(cli):
    def run_and_replay(size):
        tree = nx.random_labeled_tree(size, seed=1)
        delays = [{"link": edge, "delay": constant(1 + sum(edge))} for edge in tree.edges]
        Scenario(tree, link_delays=delays).save("s.toml")
        assert pnforest.run("s.toml", trace="t", engine="direct") == pnforest.replay("t")

    run_and_replay(5)
    assert calls_made(run_and_replay, 400) <= 11 * calls_made(run_and_replay, 40)
