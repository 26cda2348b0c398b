"""`check` catches each planted bug at its own level, and passes what is right."""

import json
import shlex

import networkx as nx
import pytest

import pnforest
from pnforest.explorer import checker, levels
from tests.algorithm import actors
from tests.algorithm.test_pitfalls import Chatters

pytestmark = pytest.mark.usefixtures("fewer_cases")


@pytest.mark.parametrize(
    ("actor", "passed", "nodes", "operations"),
    [
        ("IgnoresItsLastNeighbour", 0, 5, 0),
        ("NeverForgetsWhatItTold", 1, 2, 2),
        ("ComparesItsPresentRank", 2, 3, 2),
        ("CountsConnections", 3, 2, 2),
    ],
)
def test_a_planted_bug_is_caught_at_its_level(cli, actor, passed, nodes, operations):
    outcome = cli("check", f"{actors.__file__}:{actor}", "--json")
    found = json.loads(outcome.stdout)
    names = ["static", "operations", "overlap", "crashes"][: passed + 1]
    assert (outcome.exit_code, found["ok"]) == (1, False)
    assert found["levels"] == [{"level": name, "ok": name != names[-1]} for name in names]
    failure = found["failure"]
    assert (failure["nodes"], failure["operations"]) == (nodes, operations)
    assert failure["trace"] == f"{actor}-failure.jsonl"
    replayed = cli("replay", failure["trace"], "--actor", f"{actors.__file__}:{actor}")
    assert replayed.stderr == f"incomplete: {failure['reason']}\n"


def test_the_command_that_it_prints_shows_the_failure_whatever_the_jobs(cli):
    actor = f"{actors.__file__}:NeverForgetsWhatItTold"
    alone, shared = (cli("check", actor, "--trace", "x.jsonl", "--jobs", n) for n in (1, 2))
    assert alone.stdout == shared.stdout
    _, *command = shlex.split(alone.stdout.split("Step through it with: ")[1])
    assert "operation 1: add" in cli(*command).stdout


def test_a_pass_says_what_was_tried_and_claims_no_proof(cli):
    outcome = cli("check", "saturation", "--up-to", "operations")
    assert outcome.exit_code == 0
    assert "every schedule of 42 cases of up to 6 nodes" in outcome.stdout
    assert "12 random runs" in outcome.stdout
    assert "up to the level operations. That is no proof." in outcome.stdout
    assert "did you mean 'overlap'" in cli("check", "hd", "--up-to", "overlaps").stderr


def test_random_runs_catch_what_no_small_case_shows():
    class StopsAtTwo(actors.Saturation):
        def value_of(self, hd):
            return min(super().value_of(hd), 2)

    found = pnforest.check(StopsAtTwo)
    assert [level.ok for level in found.levels] == [False]
    assert "has the value 2, but its tree's process number is 3" in found.failure.reason
    assert found.failure.nodes == 13


def test_a_case_with_endless_states_gets_random_runs(monkeypatch):
    monkeypatch.setattr(checker, "_STATES_PER_CASE", 100)
    monkeypatch.setattr("pnforest.explorer.shrink._STATES", 100)
    assert "still busy" in pnforest.check(Chatters).failure.reason


@pytest.mark.parametrize("size", range(1, 7))
def test_the_small_forests_are_all_that_there_are(size):
    forests = [
        graph for graph in nx.graph_atlas_g()[1:] if len(graph) == size and nx.is_forest(graph)
    ]
    assert len(list(levels._shapes(size))) == len(forests)
