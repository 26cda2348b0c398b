"""`worst` reaches maxima that are known by proof, and each figure is borne out by its trace."""

import json
from pathlib import Path

import pytest

import pnforest
from pnforest import InputError
from pnforest.actors.problems import Count, Elect, Size
from pnforest.explorer.worst import search
from tests.algorithm import actors, textbook
from tests.builders import path_edges


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_plot(monkeypatch):
    monkeypatch.setattr("pnforest.study.worst_report.draw", lambda *_: {})


@pytest.mark.parametrize(
    ("options", "most"),
    [
        ({"sizes": 10, "workload": "build", "updates": "early-stop"}, 9**2),
        ({"sizes": 9, "actor": textbook.Floods}, 9 * 8),
        ({"sizes": 9, "workload": "operations"}, 2 * 8),
        ({"sizes": 8, "workload": "operations", "maximise": "time"}, 2 * 7),
        ({"sizes": 9, "actor": "saturation", "maximise": "time"}, 9),
    ],
)
def test_it_reaches_a_known_maximum(options, most):
    (row,) = pnforest.worst(**options).rows
    assert (row.worst, row.proved) == (most, False)
    assert row.typical < 0.7 * most


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("options", "most"),
    [
        ({"sizes": 30, "workload": "build", "updates": "early-stop"}, 29**2),
        ({"sizes": 20, "actor": textbook.Floods}, 20 * 19),
        ({"sizes": 16, "workload": "operations"}, 2 * 15),
        ({"sizes": 30, "workload": "operations", "maximise": "time"}, 2 * 29),
    ],
)
def test_it_comes_close_to_a_known_maximum_at_a_larger_size(options, most, seed):
    assert 0.95 * most <= pnforest.worst(seed=seed, **options).rows[0].worst <= most


@pytest.mark.usefixtures("no_plot")
@pytest.mark.parametrize("workload", ["static", "build", "operations", "overlap"])
@pytest.mark.parametrize("count", ["messages", "bits", "steps", "time"])
def test_each_figure_has_a_trace_whose_phases_add_up_to_it(workload, count):
    found = pnforest.worst(sizes=[1, 3, 6], workload=workload, maximize=count, runs=60, out="out")
    for row in found.rows:
        result = pnforest.replay(row.trace)
        counted = result.phases[workload in ("operations", "overlap") :]
        figures = [phase[count] for phase in counted]
        assert sum(getattr(each, "total", each) for each in figures) == row.worst
        assert result.nodes == row.size
        assert row.proved == (row.size < 5 and count != "time" and workload in ("static", "build"))
    assert pnforest.view(row.trace).incomplete is None


@pytest.mark.parametrize(
    ("actor", "workload", "most"),
    [
        ("hd", "static", 4),
        ("saturation", "static", 6),
        ("ranked", "build", 14),
        (Count, "build", 2 + 3 + 4),
    ],
)
def test_small_sizes_are_proved_whatever_the_budget(actor, workload, most):
    (row,) = pnforest.worst(sizes=4, actor=actor, workload=workload, runs=1).rows
    (searched,) = pnforest.worst(sizes=4, actor=actor, workload=workload, runs=300).rows
    assert (row.worst, row.proved, searched.worst) == (most, True, most)


def test_a_tie_of_coins_leaves_no_maximum(cli):
    found = pnforest.worst(sizes=[1, 3, 6], election="coin", runs=50)
    assert [(row.proved, row.unbounded) for row in found.rows] == [
        (True, None),
        *[(False, True)] * 2,
    ]
    assert pnforest.worst(sizes=3, election="coin", maximise="steps", runs=9).rows[0].proved
    assert "no maximum" in cli("worst", "--sizes", 2, "--election", "coin", "--runs", 9).stdout


def test_a_source_fixes_the_forest_and_its_names():
    edges = [("x", "y"), ("y", "z"), ("z", "w"), ("z", "v")]
    pnforest.worst(edges, workload="build", runs=80, bound=0, trace="t.jsonl")
    scenario = next(pnforest.read_trace("t.jsonl"))["scenario"]
    assert {frozenset(op["add"]) for op in scenario["ops"]} == set(map(frozenset, edges))
    assert pnforest.worst(path_edges(7), maximise="time", runs=300).rows[0].worst == 5


def test_the_result_does_not_depend_on_the_jobs(cli):
    command = "worst", "--workload", "overlap", "--sizes", "5,6,7", "--runs", 150, "--json"
    alone, shared = (cli(*command, "--jobs", jobs, "--out", "out").stdout for jobs in (1, 2))
    assert alone == shared
    assert json.loads(alone)["exponent"] > 0
    assert {file.suffix for file in Path("out").glob("worst.*")} == {".csv", ".tex", ".svg", ".pdf"}


def test_the_papers_bound_on_steps_is_refuted_and_ours_stands(cli):
    command = "worst --workload operations --maximise steps --sizes 8 --runs 600 --json --jobs 1"
    outcome = cli(*command.split(), "--bound", "D")
    found = json.loads(outcome.stdout)
    assert (outcome.exit_code, found["ok"], found["counterexample"]["nodes"]) == (1, False, 2)
    assert pnforest.replay(found["counterexample"]["trace"]).phases[1].steps > 1
    assert cli(*command.split(), "--bound", "D+2").exit_code == 0
    assert len(list(Path().iterdir())) == 1


def test_the_counterexample_is_the_smallest():
    found = pnforest.worst(sizes=14, workload="build", updates="early-stop", bound="5*n", runs=300)
    assert found.counterexample.nodes == 7  # (n - 1)² first passes 5n there.


@pytest.mark.parametrize(
    ("bound", "error"),
    [
        ("__import__('os')", "unknown function"),
        ("n.real", "not arithmetic"),
        ("[n]", "not arithmetic"),
        ("n < 3", "not arithmetic"),
        ("'n'", "not arithmetic"),
        ("2n", "cannot be read"),
        ("n # 3", "cannot be read"),
        ("", "cannot be read"),
        ("d", "unknown name 'd'"),
        ("9^9^9", "too large"),
        ("n**n**n", "too large"),
        ("1e999", "too large"),
        ("1/0", "has no value"),
        ("n+" * 999, "past the limit"),
    ],
)
def test_a_bound_that_cannot_be_worked_out_is_refused_before_any_run(bound, error, monkeypatch):
    monkeypatch.delattr(search.Search, "search")
    with pytest.raises(InputError, match=f"bound: .*{error}"):
        pnforest.worst(sizes=30, bound=bound)


def test_a_bound_is_arithmetic_in_the_runs_own_numbers():
    star = [(0, leaf) for leaf in range(1, 9)]
    bound = "log3(n) * D^2 - degree + sqrt(k) - log2(4) / 2"
    assert pnforest.worst(star, bound=bound, runs=1).counterexample.reason.endswith("is -1")


def test_a_wrong_protocol_ends_the_search_with_a_shrunk_trace(cli):
    actor = f"{actors.__file__}:IgnoresItsLastNeighbour"
    outcome = cli("worst", "--sizes", 12, "--actor", actor, "--json")
    found = json.loads(outcome.stdout)
    assert (outcome.exit_code, found["rows"], found["failure"]["nodes"]) == (1, [], 5)
    replayed = cli("replay", found["failure"]["trace"], "--actor", actor)
    assert found["failure"]["reason"] in replayed.stderr


def test_only_the_operations_that_the_problem_allows_are_used():
    adds = type("Adds", (Size,), {"operations": ("add",)})
    pnforest.worst(
        sizes=5, workload="overlap", actor=Count, problem=adds, runs=99, bound=9, trace="t.jsonl"
    )
    assert {min(op) for op in next(pnforest.read_trace("t.jsonl"))["scenario"]["ops"]} == {"add"}
    with pytest.raises(InputError, match="Leader allows none"):
        pnforest.worst(workload="build", actor=Elect)


def test_ctrl_c_gives_the_best_so_far(cli, monkeypatch):
    work, calls = search._work, iter(range(10**6))

    def interrupted(goal, job):
        if next(calls) == 70:
            raise KeyboardInterrupt
        return work(goal, job)

    monkeypatch.setattr(search, "_work", interrupted)
    outcome = cli(
        "worst", "--sizes", 14, "--workload", "build", "--json", "--jobs", 1, "--runs", 900
    )
    (row,) = json.loads(outcome.stdout)["rows"]
    assert (outcome.exit_code, row["size"], row["worst"] > 1.5 * row["typical"]) == (130, 14, True)


def test_set_can_give_the_forest_but_not_what_the_search_chooses(cli):
    given = "worst", "--set", "generator=star", "--set", "size=6", "--runs", 20, "--json"
    assert [row["size"] for row in json.loads(cli(*given).stdout)["rows"]] == [6]
    assert "takes only a protocol and a forest" in cli(*given, "--set", "delay.high=5").stderr


class Anything(pnforest.Problem):
    operations = ()

    def when_quiet(self, tree, nodes):
        pass


class Polls(pnforest.Actor):
    """Node 0 asks node 1 again and again, until that has heard from node 2."""

    problem = Anything

    def on_wake(self):
        self.has_heard = 2 not in self.neighbours
        if self.name != 1 and 1 in self.neighbours:
            self.send(1, "1")

    def on_message(self, sender, bits):
        self.has_heard |= sender == 2
        if self.name == 0 or (sender == 0 and not self.has_heard):
            self.send(sender, "1")


def test_a_loop_that_must_keep_a_message_waiting_leaves_time_bounded():
    options = {"actor": Polls, "runs": 30, "max_events": 100_000}
    (time,) = pnforest.worst([(0, 1), (1, 2)], maximise="time", **options).rows
    assert time.unbounded is None
    assert time.worst <= 5
    assert pnforest.worst(sizes=2, election="coin", maximise="time", runs=9).rows[0].unbounded


@pytest.mark.parametrize("workload", ["static", "build", "operations", "overlap"])
def test_no_bound_stands_where_there_is_no_maximum(workload):
    found = pnforest.worst(sizes=6, election="coin", workload=workload, bound=999, runs=9, out="o")
    assert (found.ok, found.counterexample) == (False, None)
    assert "no maximum" in found._headline()
    assert Path("o/worst.csv").read_text().split()[-1].endswith("false,true")


def test_it_finds_a_forest_of_lone_nodes_and_a_long_run_of_heads():
    class Lone(pnforest.Actor):
        problem = Anything

        def on_wake(self):
            for _ in range(5):
                if self.neighbours or not self.toss():
                    break
                self.merge([])

    assert pnforest.worst(sizes=8, actor=Lone, maximise="steps").rows[0].worst == 8 * 5
