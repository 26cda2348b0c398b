"""Mistakes in a user's class get a clear error, and no data file makes pnforest run code."""

import json
import random
import re
import signal
import subprocess
import sys
import traceback
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple
from pathlib import Path
from textwrap import indent

import pytest

import pnforest
from pnforest import Actor, InputError, RunError
from pnforest.actors.saturation import Saturation
from pnforest.algorithm.plain_data import Freezer, thaw
from tests.algorithm.actors import Gambler
from tests.builders import ONE, path_edges

EDGE = [(0, 1)]


def mine(body, base="Actor"):
    """Write a class to mine.py, with its body from line 3, and give the argument that names it."""
    Path("mine.py").write_text(
        f"import pnforest\nclass Mine(pnforest.{base}):\n{indent(body, ' ')}"
    )
    return "mine.py:Mine"


def test_what_a_node_sends_on_the_link_whose_deletion_wakes_it_is_dropped():
    ops = [{"delete": (0, 1), "after": 0}]
    result = pnforest.run(EDGE, ops=ops, delay=ONE, actor="saturation", check=True)
    assert (result.value, result.messages.total) == (0, 0)


def test_the_search_keeps_apart_states_whose_dicts_differ_only_in_order():
    class TrustsTheOrder(Saturation):
        def on_reroot(self):
            if list(self.heard) == [2, 0]:
                self.value = 9

    found = pnforest.explore(
        path_edges(3), ops=[{"reroot": 1}], actor=TrustsTheOrder, exhaustive=True
    )
    assert "has the value 9" in found.failure.reason


def test_plain_data_thaws_to_what_was_frozen():
    point = namedtuple("point", "x y")(1, [2])
    ordered = OrderedDict(b=1.0, a=True)
    value = [point, {3, 4}, deque([1], 4), ordered, Counter("aab"), defaultdict(list), b"", None]
    assert repr(thaw(Freezer({}).freeze(value))) == repr(value)
    assert len({Freezer({}).freeze(each) for each in (1, True, 1.0, (1,), [1])}) == 5


CALLS = []


class UsesRandom(Saturation):
    def on_wake(self):
        random.random()
        super().on_wake()


class CountsOnItsClass(Saturation):
    count = 0

    def on_wake(self):
        CountsOnItsClass.count += 1
        self.ticket = CountsOnItsClass.count
        super().on_wake()


class KeepsAGlobal(Saturation):
    def on_wake(self):
        CALLS.append(self.name)
        super().on_wake()


class HoldsAGenerator(Saturation):
    def on_wake(self):
        self.numbers = {"next": (n for n in range(9))}
        super().on_wake()


class SharesAList(Saturation):
    def on_wake(self):
        self.one = self.other = []
        super().on_wake()


@pytest.mark.parametrize(
    ("actor", "cause"),
    [
        (UsesRandom, "changes random"),
        (CountsOnItsClass, "in two ways"),
        (KeepsAGlobal, "changes CALLS"),
        (HoldsAGenerator, "self.numbers holds a generator"),
        (SharesAList, "self.other holds a list that is also held elsewhere"),
    ],
)
def test_the_explorer_refuses_state_that_it_cannot_see(actor, cause):
    assert pnforest.run(EDGE, actor=actor).value == 1
    with pytest.raises(InputError, match=f"cannot see all the state of {actor.__name__}.*{cause}"):
        pnforest.explore(EDGE, actor=actor, exhaustive=True)
    with pytest.raises(InputError, match="cannot see"):
        pnforest.check(actor)


@pytest.mark.parametrize("actor", [UsesRandom, CountsOnItsClass, KeepsAGlobal])
def test_a_study_has_no_row_that_depends_on_the_runs_before_it(actor):
    rows = pnforest.measure(EDGE, actor=actor, seeds=2).rows
    assert [row["messages"] for row in rows] == [None, None]
    assert all("running it changes" in row["error"] for row in rows)


def test_a_changed_class_is_named_as_a_cause_of_a_mismatch(cli):
    cli("run", "crossing", "--actor", mine("def on_wake(self): pass"), "--trace", "run.jsonl")
    changed = mine("def on_wake(self): self.send(self.neighbours[0], '1')")
    assert (
        "replays only if it is unchanged" in cli("replay", "run.jsonl", "--actor", changed).stderr
    )


def test_what_an_actor_prints_stays_out_of_the_json(cli):
    actor = mine("def on_wake(self):\n print('awake')\n super().on_wake()", "HDActor")
    outcome = cli("run", "crossing", "--actor", actor, "--json")
    assert (json.loads(outcome.stdout)["value"], outcome.stderr) == (1, "awake\nawake\n")


def test_an_error_in_an_inherited_hook_gives_the_line_of_the_class(cli):
    outcome = cli("run", "roads", "--actor", mine("def on_wake(self): pass", "HDActor"))
    assert "mine.py, line 2, in Mine: RuntimeError: on_wake must call super()" in outcome.stderr


def test_a_mixin_still_hears_of_its_subclasses():
    class Tagged:
        def __init_subclass__(cls, tag):
            cls.tag = tag

    class Mine(Actor, Tagged, tag="x"):
        pass

    assert Mine.tag == "x"


def test_a_worker_reports_an_error_as_one_process_does(cli):
    actor = mine("def on_wake(self): 1 // 0")
    alone, shared = (pnforest.measure(EDGE, actor=actor, seeds=2, jobs=n).rows for n in (1, 2))
    assert alone == shared
    assert "mine.py, line 3, in on_wake: ZeroDivisionError" in shared[0]["error"]


def test_output_says_what_was_not_checked_and_when_no_node_had_a_value(cli):
    for command in ("costs", "measure"):
        assert "earlier phases" in cli(command, "join", "--actor", "saturation").stdout
        assert "earlier phases" not in cli(command, "join").stdout
    silent = mine("def on_wake(self): pass")
    cli("run", "roads", "--actor", silent, "--trace", "run.jsonl")
    steps = cli("replay", "run.jsonl", "--actor", silent, "--steps").stdout
    assert "phase 0 ends with no value at any node" in steps
    assert cli("measure", "run.jsonl", "--vary", "actor=hd,ranked", "--seeds", 1).exit_code == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_actors_file_is_read_as_windows_saves_it(cli, encoding):
    cli("examples", "saturation")
    run, file = ("run", "join", "--actor", "saturation.py", "--json"), Path("saturation.py")
    clean = cli(*run)
    file.write_text(file.read_text("utf-8"), encoding, newline="\r\n")
    saved = cli(*run)
    assert (saved.exit_code, saved.stdout) == (0, clean.stdout)


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("def __init__(self): pass", "mine.py, line 3: an actor cannot define __init__; set the"),
        ("def on_mesage(self, s, b): pass", "line 3: nothing would call on_mesage: unknown hook"),
        ("def onWake(self): pass", "did you mean 'on_wake'?"),
        (
            "seen = []\ndef on_wake(self): self.seen.append(1)",
            "mine.py, line 2: all the nodes would share the list seen; set self.seen in on_wake",
        ),
        ("async def on_wake(self): pass", "line 3: on_wake must be a plain function"),
        ("def on_link_up(self, peer): pass", "line 3: write def on_link_up(self, peer, first)"),
        ("def on_wake(self) pass", "mine.py, line 3: SyntaxError"),
        ("x = 1\ny = z", "mine.py, line 4: NameError: name 'z' is not defined"),
        ("raise SystemExit(0)", "mine.py, line 3: SystemExit"),
    ],
)
def test_a_slip_in_the_class_is_refused_with_its_remedy(cli, body, error):
    outcome = cli("run", "join", "--actor", mine(body))
    assert outcome.exit_code == 2
    assert error in outcome.stderr


def test_a_helper_may_be_named_like_a_hook(cli):
    body = "def on_wake(self): self.on_start()\ndef on_start(self): self.value = 0"
    assert pnforest.run(nodes=["a"], actor=mine(body)).value == 0


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("{}[3]", "mine.py, line 4, in on_wake: KeyError: 3"),
        ("self.value = self.merge([])", "line 3, in on_wake: TypeError: self.value must be an int"),
        ("self.value = True", "but was left as True"),
        ("self.send(99, '1')", "line 4, in on_wake: ValueError: cannot send to 99"),
        ("self.send(self.neighbours[0], self.merge([]))", "not (0,0); use self.encode(hd)"),
        ("self.send(self.neighbours[0], '')", "a message is a string of 0s and 1s"),
        ("self.send(self.neighbours[0], '1' * 10**7)", "past the limit of 1,000,000"),
        ("self.decode('x')", "line 4, in on_wake: ValueError: cannot decode 'x'"),
        ("self.merge([1])", "expected an HD from self.merge or self.decode, not 1"),
        ("self.neighbors", "has no attribute 'neighbors'; did you mean neighbours?"),
        ("self.send(self.neighbours[0], '1')\ndef describe(self, b): pass", "it returned None"),
        ("raise SystemExit(0)", "line 4, in on_wake: SystemExit"),
        (
            "self.send(self.neighbours[0], '1')\ndef describe(self, b): return self.x",
            "only the bits",
        ),
    ],
)
def test_an_error_in_a_hook_gives_the_users_file_and_line(cli, line, error):
    actor = mine(f"def on_wake(self):\n {line}")
    outcome = cli("run", "crossing", "--actor", actor, "--trace", "run.jsonl")
    assert outcome.exit_code == 1
    assert error in outcome.stderr
    assert cli("replay", "run.jsonl", "--actor", actor).stderr == outcome.stderr


def test_the_users_error_is_the_cause_and_has_none_of_our_frames(cli):
    actor = mine("def on_wake(self): self.go()\ndef go(self): self.send(99, '1')")
    for function in (pnforest.run, pnforest.live):
        with pytest.raises(RunError, match=r"mine\.py, line 4, in go") as caught:
            function(EDGE, actor=actor)
        frames = traceback.extract_tb(caught.value.__cause__.__traceback__)
        assert [(each.filename, each.lineno) for each in frames] == [("mine.py", 3), ("mine.py", 4)]


class Chatters(Actor):
    def on_wake(self):
        self.value, self.count = len(self.neighbours), 0
        for peer in self.neighbours:
            self.send(peer, "1")

    def on_message(self, sender, bits):
        self.count += 1
        self.send(sender, bits)


def test_a_protocol_that_never_goes_quiet_meets_a_limit():
    with pytest.raises(RunError, match="still busy"):
        pnforest.run(EDGE, actor=Chatters)
    assert pnforest.explore(EDGE, actor=Chatters, seeds=1).ok is False
    assert pnforest.explore(EDGE, actor=Chatters, exhaustive=True, max_states=200).ok is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_hook_that_never_returns(cli):
    actor = mine("def on_wake(self):\n print('looping', flush=True)\n while True: pass")
    command = [sys.executable, "-m", "pnforest", "run", "join", "--actor", actor]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # Tests that run in the background inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"looping\n"
            process.send_signal(signal.SIGINT)
            process.wait(30)
        finally:
            process.kill()
        assert process.returncode == 130
        assert re.fullmatch(
            rb"interrupted at mine.py, line [45], in on_wake\n", process.stderr.read()
        )


def test_a_loop_of_tosses_is_followed_so_far_and_the_answer_says_so():
    class Geometric(Saturation):
        def on_wake(self):
            while not self.toss():
                pass
            super().on_wake()

    found = pnforest.explore(EDGE, actor=Geometric, exhaustive=True)
    assert (found.ok, found.tosses) == (True, 8)
    assert pnforest.explore(EDGE, actor=Gambler, exhaustive=True).tosses is None


def test_an_hd_that_outgrows_the_table_is_capped_by_encode():
    class Inflates(Actor):
        def on_wake(self):
            big = self.merge([self.merge([self.merge([self.merge([])])])])
            self.seen, self.value = [big, self.decode(self.encode(big))], 1

    sim = pnforest.Simulation(EDGE, actor=Inflates)
    sim.take(sim.choices()[0])
    assert sim.states()[0].attributes["seen"] == "[(2,2), (1,1)]"


def test_a_live_run_carries_long_messages_and_a_hubs_many_sends(tmp_path):
    class Wordy(Gambler):
        def send(self, peer, bits):
            Actor.send(self, peer, self.pad + bits + "0" * 3_000)

        def on_message(self, sender, bits):
            super().on_message(sender, bits[:-3_000])

        def describe(self, bits):
            return "long"

    trace = tmp_path / "live.jsonl"
    result = pnforest.live(generator="star", size=80, actor=Wordy, processes=2, trace=trace)
    assert (result.value, result.messages.total, result.bits.max) == (1, 158, 3_008)
    assert pnforest.replay(trace, actor=Wordy) == result


def test_a_state_shows_a_nodes_number_beside_its_name():
    sim = pnforest.Simulation([("b", "a"), ("b", "2")], actor="saturation")
    assert sim.states()[2].attributes == {"name": "2 (b)", "neighbours": "0 (2), 1 (a)"}


def test_no_data_file_causes_an_import(cli):
    Path("evil.py").write_text("open('ran', 'w').close()")
    Path("s.toml").write_text("forest.edges = [[0, 1]]\nprotocol.actor = 'evil.py:Evil'")
    assert "never in a file" in cli("run", "s.toml").stderr
    cli("run", "join", "--actor", "saturation", "--trace", "run.jsonl")
    header, rest = Path("run.jsonl").read_text().split("\n", 1)
    for name in ("evil.py:Evil", "evil", "os"):
        edited = json.loads(header) | {"actor": name}
        Path("evil.jsonl").write_text(f"{json.dumps(edited)}\n{rest}")
        for command in ("replay", "run", "costs", "explore", "measure"):
            outcome = cli(command, "evil.jsonl")
            assert (outcome.exit_code, "give its class" in outcome.stderr) == (2, True)
    assert not Path("ran").exists()


def test_replay_refuses_another_actor_than_the_traces(cli):
    cli("run", "join", "--trace", "run.jsonl")
    assert (
        "used the actor 'hd', not 'ranked'"
        in cli("replay", "run.jsonl", "--actor", "ranked").stderr
    )


@pytest.mark.parametrize(
    ("flags", "error"),
    [
        ("saturation --updates early-stop", "updates: the actor saturation has no such setting"),
        ("saturation --set protocol.election=coin", "election: the actor saturation has no such"),
        ("ranked --updates reroot", "updates: the actor ranked always uses early-stop"),
        ("ranked --updates early-stop --election coin", ""),
    ],
)
def test_a_flag_that_the_actor_would_ignore_is_refused(cli, flags, error):
    outcome = cli("run", "join", "--actor", *flags.split())
    assert (outcome.exit_code, error in outcome.stderr) == (2 if error else 0, True)
