"""A user's problem judges any protocol, under every command."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pnforest
from pnforest import InputError, Problem, RunError
from pnforest.actors import problems
from pnforest.actors.problems import Count, Elect, Paint, Size
from pnforest.explorer.exhaustive import explore_exhaustively
from pnforest.viewer.play.session import Session
from tests.algorithm import textbook
from tests.builders import path_edges

pytestmark = pytest.mark.usefixtures("fewer_cases")

COUNT, SIZE = f"{problems.__file__}:Count", f"{problems.__file__}:Size"
ONE_ROOT = f"{textbook.__file__}:OneRoot"
LEVELS = ["static", "operations", "overlap", "crashes"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def problem_file(body):
    Path("task.py").write_text(f"import pnforest\nclass Task(pnforest.Problem):\n {body}\n")
    return "task.py:Task"


@given(st.lists(st.integers()))
def test_packed_numbers_come_back(numbers):
    assert pnforest.unpack(pnforest.pack(*numbers)) == tuple(numbers)
    assert pnforest.pack(*numbers) == "".join(map(pnforest.pack, numbers))


@pytest.mark.parametrize("bits", ["0", "01", "1001", "12", "1 1", None])
def test_other_bits_are_not_unpacked(bits):
    with pytest.raises(ValueError, match=r"cannot unpack|expected a string"):
        pnforest.unpack(bits)


@pytest.mark.parametrize(
    ("actor", "levels"),
    [
        (Count, 4),
        (textbook.Heights, 1),
        (Elect, 1),
        (Paint, 1),
        (textbook.Detects, 1),
        (textbook.Links, 4),
    ],
)
def test_right_solutions_pass(actor, levels):
    found = pnforest.check(actor)
    assert (found.failure, [each.level for each in found.levels]) == (None, LEVELS[:levels])


@pytest.mark.parametrize(
    ("actor", "level", "nodes", "words"),
    [
        (textbook.CountsInFourBits, "static", 17, "in when_quiet: AssertionError: node"),
        (textbook.KeepsWhatItTold, "operations", 2, "node 0 says None, not 2"),
        (textbook.KnowsOneCentreOnly, "static", 2, "AssertionError: assert [name for name, node"),
        (textbook.BothEndsWin, "static", 2, "in always: AssertionError: the nodes [0, 1] all lead"),
        (textbook.PaintsByName, "static", 3, "have one colour"),
        (textbook.DetectsEarly, "static", 3, "it is done while a node sleeps"),
    ],
)
def test_wrong_solutions_fail_with_the_users_assertion_and_a_trace(actor, level, nodes, words):
    found = pnforest.check(actor, trace="t.jsonl")
    assert (found.levels[-1].level, found.failure.nodes) == (level, nodes)
    assert words in found.failure.reason
    assert ".py, line " in found.failure.reason
    with pytest.raises(RunError) as caught:
        pnforest.replay("t.jsonl", actor=actor)
    assert str(caught.value) == found.failure.reason


@pytest.mark.parametrize("actor", ["hd", pytest.param("ranked", marks=pytest.mark.soak)])
def test_an_invariant_can_be_added_to_the_papers_protocol(actor):
    assert pnforest.check(actor, problem=textbook.FathersAreNeighbours).ok
    assert "the root is" in pnforest.check(actor, problem=textbook.RootAtTheCentre).failure.reason


@pytest.mark.parametrize(
    ("operations", "levels"),
    [(("add",), LEVELS[:3]), (("leave", "heal"), ["static", "overlap"]), (["crash"], LEVELS[::3])],
)
def test_check_uses_only_the_operations_that_are_allowed(operations, levels):
    class Fussy(Count):
        def on_link_down(self, peer):
            assert "add" not in operations
            super().on_link_down(peer)

    found = pnforest.check(Fussy, problem=type("Some", (Size,), {"operations": operations}))
    assert (found.ok, [each.level for each in found.levels]) == (True, levels)


def test_always_is_called_after_each_event_only_where_it_is_asked_for():
    options = {"actor": textbook.DetectsEarly, "seed": 1, "delay": {"kind": "uniform", "high": 99}}
    assert "holds at the end" in pnforest.run(path_edges(9), **options)._headline()
    assert not pnforest.explore(path_edges(3), exhaustive=True, **options).ok
    assert not pnforest.explore(path_edges(3), seeds=30, **options).ok
    sim = pnforest.Simulation(path_edges(3), **options)
    sim.take(sim.choices()[0])
    with pytest.raises(RunError, match="while a node sleeps"):
        sim.take(sim.choices()[-1])


@pytest.mark.parametrize("source", ["storm", "root-crash", "roads"])
def test_always_waits_until_the_nodes_know_of_a_change(source):
    for faults in ({}, {"notice": {"kind": "uniform", "high": 30}}, {"loss": 0.2}):
        assert pnforest.run(source, actor=textbook.Links, check=True, **faults).problem


@pytest.mark.parametrize(
    ("actor", "problem"),
    [(COUNT, SIZE), ("hd", ONE_ROOT), ("ranked", ONE_ROOT)],
    ids=["Count", "hd", "ranked"],
)
def test_every_command_takes_a_problem_and_none_speaks_of_the_process_number(cli, actor, problem):
    given = "--actor", actor, "--problem", problem
    commands = [
        *("run roads --trace t.jsonl --view t.html", "replay t.jsonl --steps", "costs t.jsonl"),
        *("view t.jsonl -o u.html", "draw t.jsonl -o t.svg", "export t.jsonl -o t.json"),
        *("explore roads --exhaustive", "explore storm --seeds 4 --jobs 2", "run t.jsonl"),
        *("measure roads --seeds 2 --jobs 2", "live roads --processes 1", "costs roads"),
    ]
    outcomes = [cli(*command.split(), *given) for command in commands]
    assert [each.exit_code for each in outcomes] == [0] * len(commands)
    texts = [each.output for each in outcomes]
    texts += [
        file.read_text("utf-8") for file in (*Path().glob("t.*"), Path("study-roads/report.html"))
    ]
    texts.append(Session(pnforest.Scenario("roads", actor=actor, problem=problem)._resolved).page())
    assert [text for text in texts if "process number" in text.lower()] == []
    assert f"The problem {problem.rpartition(':')[2]} holds" in outcomes[0].stdout


def test_a_result_lists_every_live_tree():
    result = pnforest.run(
        edges=path_edges(2), nodes=[5, 6], ops=[{"crash": 6}], actor=Elect, problem=Anything
    )
    assert result.to_dict()["components"] == [
        {"root": "0", "size": 2, "value": None},
        {"root": "5", "size": 1, "value": None},
    ]


class Anything(Problem):
    def when_quiet(self, tree, nodes):
        pass


def test_a_trace_or_study_opens_only_with_its_own_problem(cli):
    anything = "--problem", f"{__file__}:Anything"
    cli("run", "join", *anything, "--trace", "t.jsonl")
    cli("measure", "join", *anything, "--seeds", 1)
    for command in ("replay t.jsonl", "run t.jsonl", "costs t.jsonl", "measure join --seeds 2"):
        for other in ((), ("--problem", SIZE))[: 1 if command.startswith("run") else 2]:
            outcome = cli(*command.split(), *other)
            assert (outcome.exit_code, "'Anything'; give" in outcome.stderr) == (2, True)
    assert cli("replay", "t.jsonl", *anything).exit_code == 0
    cli("run", "join", "--trace", "t.jsonl")
    assert "leave out --problem" in cli("replay", "t.jsonl", *anything).stderr


def test_a_stored_trace_of_format_4_replays():
    """Never regenerate this file: users hold traces like it."""
    stored = Path(__file__).parents[1] / "traces" / "format-4.jsonl"
    result = pnforest.replay(stored, actor=Count)
    assert (result.problem, result.value, result.messages.total) == ("Size", 6, 14)


def test_an_attribute_named_problem_that_is_no_problem_is_ignored():
    assert pnforest.run("join", actor=type("Old", (pnforest.HDActor,), {"problem": "x"})).value == 1


def test_a_problem_cannot_change_the_nodes_or_the_tree():
    class Meddles(Size):
        def always(self, tree, nodes):
            for name, node in nodes.items():
                node.heard.clear()
                node.value = 0
                assert not tree.nodes[name]
                tree.nodes[name]["seen"] = True

    assert pnforest.run("roads", actor=Count, problem=Meddles, check=True).value == 6


def test_a_failure_says_when_its_check_is_inherited_and_gives_the_nodes_names():
    with pytest.raises(RunError, match=r"process number is 2 \(FathersAreNeighbours inherits this"):
        pnforest.run("roads", actor=Count, problem=textbook.FathersAreNeighbours)
    with pytest.raises(RunError, match=r"node 0 says None, not 2 \(by number, node 'a' is 0\)"):
        pnforest.run("crossing", actor=Elect, problem=Size)


@pytest.mark.parametrize(
    ("body", "error"),
    [
        (
            "def when_quiet(self, t, n): n[99]",
            "could not give a verdict: task.py, line 3, in when_quiet: KeyError",
        ),
        ("def when_quiet(self, t, n): n[0].colour", "node 0 has no attribute 'colour'"),
        ("def when_quiet(self, t, n): return False", "returned False; it must fail by assert"),
        ("def when_quiet(self, t, n): self.seen = 1", "a problem keeps no state"),
        (
            "def when_quiet(self, t, n):\n  while 1: pass",
            "line 4, in when_quiet: the call was still",
        ),
        ("def when_quite(self, t, n): pass", "did you mean 'when_quiet'?"),
        ("def always(self, nodes): pass", "write def always(self, tree, nodes)"),
        ("async def always(self, t, n): pass", "must be a plain function"),
        ("operations = 'add'", "None or a tuple"),
        ("operations = ('ad',)", "did you mean 'add'?"),
        ("operation = ()", "did you mean operations?"),
        ("seen = []\n def always(self, t, n): self.seen.append(1)", "changes Task.seen"),
    ],
)
def test_an_error_in_a_problem_is_not_blamed_on_the_actor(cli, body, error):
    outcome = cli(
        "check", "hd", "--problem", problem_file(body), "--jobs", 1, "--max-hook-seconds", 0.5
    )
    assert (outcome.exit_code, error in outcome.stderr) == (2, True), outcome.output


def test_no_problem_judges_where_python_removes_asserts():
    command = [sys.executable, "-O", "-m", "pnforest", "run", "join", "--problem", SIZE]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ, check=False)
    assert (done.returncode, "without -O" in done.stderr) == (2, True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_actor_and_a_problem_share_the_module_that_both_use(jobs):
    problem_file("def when_quiet(self, t, n): assert n[0].state is State.DONE")
    with Path("task.py").open("a") as file:
        file.write("import enum\nState = enum.Enum('State', 'DONE')\n")
    Path("mine.py").write_text(
        "import pnforest, task\nclass Mine(pnforest.Actor):\n state = task.State.DONE"
    )
    found = pnforest.measure([(0, 1)], actor="mine.py", problem="task.py", seeds=1, jobs=jobs)
    assert found.failed == []


def test_several_files_are_marked_and_no_bad_one_stops_the_rest(cli):
    files = {
        "right.py": "from pnforest.actors.problems import Elect\nclass Mine(Elect): pass",
        "wrong.py": "import pnforest\nclass Mine(pnforest.Actor): is_leader = True",
        "broken.py": "class",
        "hangs.py": "while True: pass",
        "exits.py": "import os\nos._exit(0)",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    options = "--problem", f"{problems.__file__}:Leader", "--max-hook-seconds", 2
    outcome = cli("check", *files, *options, "--json")
    found = json.loads(outcome.stdout)
    assert (outcome.exit_code, found["ok"]) == (1, False)
    assert [(each["actor"], each["ok"], *list(each)[2:]) for each in found["results"]] == [
        ("right.py", True, "levels", "failure"),
        ("wrong.py", False, "levels", "failure"),
        *((name, False, "error") for name in list(files)[2:]),
    ]
    assert Path(found["results"][1]["failure"]["trace"]).exists()
    table = cli("check", "wrong.py", "broken.py", *options).stdout
    assert all(words in table for words in ("all lead", "SyntaxError", "0 of 2 actors passed"))


def test_what_all_the_files_share_is_refused_once():
    with pytest.raises(InputError, match="no such file"):
        pnforest.check(["hd", "ranked"], problem="gone.py")


def test_the_pages_of_an_hd_actor_show_fathers_the_root_and_hds():
    states = {}
    for actor in ("hd", pnforest.HDActor):
        session = Session(pnforest.Scenario(path_edges(4), actor=actor)._resolved)
        for node in range(4):  # An actor that has not woken holds nothing yet.
            session.answer({"do": "take", "choice": ["wake", node, 0, 0]})
        state = session.answer({"do": "run", "moves": 99})
        # The last column is the attributes, which only an actor has.
        rows = [(row[:-1], state["glosses"][row[4]]) for row in state["standings"]["rows"]]
        states[actor] = [rows, *(state[key] for key in ("members", "terms", "keepsHds"))]
        assert '"root"' in json.dumps(state["standings"])
    assert states["hd"] == states[pnforest.HDActor]


class Counts(pnforest.Actor):
    """Its value never changes, so only its attributes tell its states apart."""

    def on_wake(self):
        self.got, self.ask = [], self.count
        for peer in self.neighbours:
            self.send(peer, "1")

    def on_message(self, sender, bits):
        self.got.append(sender)

    def count(self):
        return len(self.got)


@pytest.mark.parametrize(
    "holds",
    [
        lambda nodes: len(nodes) < 3 or nodes[1].got != [2, 0],
        lambda nodes: len(nodes) < 3 or nodes[1].ask() != 1,
        lambda nodes: len(nodes) < 3 or nodes[1].count() != 1,
    ],
)
def test_the_explorer_asks_again_whenever_something_that_always_reads_differs(holds):
    class Late(pnforest.Problem):
        def when_quiet(self, tree, nodes):
            pass

        def always(self, tree, nodes):
            assert holds(nodes)

    scenario = pnforest.Scenario(path_edges(3), actor=Counts, problem=Late)._resolved
    assert explore_exhaustively(scenario).failure


def test_the_explorer_shows_no_view_that_an_earlier_call_has_changed():
    class Meddles(pnforest.Problem):
        def when_quiet(self, tree, nodes):
            pass

        def always(self, tree, nodes):
            for node in nodes.values():
                assert (node.value, -1 in node.got) == (None, False)
                node.got.append(-1) if node.name else setattr(node, "value", 7)

    assert pnforest.explore(path_edges(3), actor=Counts, problem=Meddles, exhaustive=True).ok


def test_a_broken_problem_fails_no_student_and_each_trace_names_its_own(cli):
    Path("task.py").write_text(
        "import pnforest\nclass Task(pnforest.Problem):\n  def when_quiet(self, t, n): nx.center(t)"
    )
    for name in ("ann", "bob"):
        Path(name).mkdir()
        Path(name, "sol.py").write_text(
            "import os, pnforest\nos.chdir(os.path.dirname(__file__))\n"
            "class Mine(pnforest.Actor): pass"
        )
    marked = cli("check", "ann/sol.py", "bob/sol.py", "--problem", "task.py")
    assert (marked.exit_code, marked.stdout.count("ERROR"), "FAILED" in marked.stdout) == (
        2,
        2,
        False,
    )
    assert cli("check", "ann/sol.py", "bob/sol.py").exit_code == 1
    assert sorted(map(str, Path().glob("*.jsonl"))) == [
        f"{n}-sol-failure.jsonl" for n in ("ann", "bob")
    ]
    assert "'ann' is a folder" in cli("check", "ann").stderr
