"""Ordinary Python works in an actor. What cannot be trusted is refused, warned of or stopped."""

import importlib
import json
import sys
from pathlib import Path

import networkx as nx
import pytest

import pnforest
from pnforest import InputError, RunError
from pnforest.viewer.play.session import Session

EDGE = [(0, 1)]
PADDED = """
import abc, collections, dataclasses, enum, functools, pathlib, time, typing
from pnforest.actors.saturation import Saturation

class Padded(Saturation):
    def send(self, peer, bits):
        super().send(peer, "0" * self.padding() + "1" + bits)

    def on_message(self, sender, bits):
        super().on_message(sender, bits[bits.index("1") + 1 :])

    def describe(self, bits):
        return "side"

{top}
class Mine(Padded{bases}):
    {member}
    def padding(self):
        {body}
"""


def padded(body, top="", bases="", member="", file="mine.py"):
    """Write an actor that puts `body`'s number of zeros before each message."""
    Path(file).write_text(PADDED.format(top=top, bases=bases, member=member, body=body))
    return f"{file}:Mine"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


ORDINARY = {
    "flags": ("self.f = F.A | F.B; return self.f.value", "F = enum.Flag('F', 'A B')"),
    "rich enum": (
        "self.e = E.A; return self.e.size",
        "class E(enum.Enum):\n A = 1, 2\n def __init__(self, _, size): self.size = size",
    ),
    "abstract": ("return 1", "", ", abc.ABC"),
    "generic": ("return 1", "T = typing.TypeVar('T')", ", typing.Generic[T]"),
    "cache": ("return f(self.name)", "@functools.cache\ndef f(n): return n % 3"),
    "dispatch": ("return f(self.name)", "@functools.singledispatch\ndef f(n): return n % 3"),
    "cached property": ("return self.p", "", "", "p = functools.cached_property(lambda s: 2)"),
    "record": (
        "self.r = R(frozenset('ab')); return len(self.r.s)",
        "@dataclasses.dataclass(frozen=True, slots=True)\nclass R:\n s: frozenset",
    ),
    "table": ("return self.TABLE[self.name % 2]", "", "", "TABLE = {0: 1, 1: 2}"),
    "nan": ("self.x = float('nan'); return 1",),
    "huge": ("self.x = 10**5000; return 1",),
    "default dict": ("self.d = collections.defaultdict(lambda: 1); return self.d[3]",),
}


@pytest.mark.repeats_elsewhere
def test_ordinary_python_is_explored_and_gives_the_same_rows_in_any_process():
    files = [padded(*each, file=f"a{number}.py") for number, each in enumerate(ORDINARY.values())]
    alone, shared = (pnforest.measure(EDGE, vary={"actor": files}, seeds=1, jobs=n) for n in (1, 2))
    assert (alone.failed, alone.rows) == ([], shared.rows)


@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_python_can_be_explored_and_shown(kind):
    actor = padded(*ORDINARY[kind])
    assert pnforest.explore(EDGE, actor=actor, exhaustive=True, most="run.jsonl").ok
    assert pnforest.view("run.jsonl", actor=actor).incomplete is None


UNREPEATABLE = {
    "numpy": ("return int(numpy.random.randint(999))", "import numpy"),
    "clock": ("return time.time_ns() // 1000 % 999",),
    "strings": ("return int(next(iter({str(n) for n in range(999)})))",),
}


@pytest.mark.usefixtures("fewer_cases")
@pytest.mark.parametrize("kind", UNREPEATABLE)
@pytest.mark.repeats_elsewhere
def test_runs_that_do_not_repeat_get_no_verdict(cli, kind):
    actor = padded(*UNREPEATABLE[kind])
    for command in (
        ["check", actor, "--jobs", 1],
        ["explore", "crossing", "--exhaustive", "--actor", actor],
    ):
        outcome = cli(*command)
        assert (outcome.exit_code, "cannot see all the state of Mine" in outcome.stderr) == (
            2,
            True,
        )


@pytest.mark.repeats_elsewhere
def test_other_commands_go_on_with_a_warning(cli):
    actor = "--actor", padded(*UNREPEATABLE["clock"])
    for command in (
        "measure --seeds 1",
        "measure --seeds 2",
        "explore --seeds 1",
        "run --trace t.jsonl",
    ):
        outcome = cli(*command.split(), "crossing", *actor)
        assert (outcome.exit_code, "warning: " in outcome.stderr, "clock" in outcome.stderr) == (
            0,
            True,
            True,
        )
    assert "These runs do not repeat" in Path("study-crossing/report.html").read_text("utf-8")


@pytest.mark.repeats_elsewhere
def test_play_warns_of_an_actor_that_uses_random_and_can_still_undo():
    actor = padded("return random.randrange(999)", "import random")
    session = Session(pnforest.Scenario("join", actor=actor)._resolved)
    before = session.answer({"do": "run", "moves": 9})
    assert "will not replay" in before["notices"][0]
    session.answer({"do": "run", "moves": 1})
    assert session.answer({"do": "undo"}) == before


def test_an_exhaustive_pass_is_backed_by_plain_runs():
    class Pops(pnforest.HDActor):
        def on_wake(self):
            self.spare = {8}
            self.spare.add(0)  # It comes second here, but first in a set that is rebuilt.
            super().on_wake()

        def on_message(self, sender, bits):
            super().on_message(sender, bits)
            if next(iter(self.spare)):
                self.value = 9

    assert "has the value 9" in pnforest.explore(EDGE, actor=Pops, exhaustive=True).failure.reason


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "def f(wide=0, narrow=0): return wide\ndef g(): return f(wide=5)",
            ("(wide=5", "(narrow=5"),
        ),
        ("def f(a, b): return a\ndef g(): return f(1, 2)", ("(a, b)", "(b, a)")),
        ("def g(*, size=1): return size", ("=1", "=2")),
        ("def g(): return int(pathlib.Path('size').read_text())", ("", "")),
        (
            "def d(f): return functools.wraps(f)(lambda: f() + 1)\n@d\ndef g(): return 1",
            ("f() + 1", "f() + 2"),
        ),
    ],
)
def test_a_study_refuses_any_edit_that_changes_a_row(before, after, monkeypatch):
    monkeypatch.setattr("pnforest.study.runner._write_report", lambda *_: None)
    Path("size").write_text("1")
    for seeds, comment in enumerate(("", "# A comment.\n"), start=1):
        pnforest.measure(EDGE, actor=padded("return g()", comment + before), seeds=seeds, out="s")
    Path("size").write_text("2")
    edited = comment + before.replace(*after)
    with pytest.raises(InputError, match="a different study"):
        pnforest.measure(EDGE, actor=padded("return g()", edited), seeds=3, out="s")


@pytest.mark.repeats_elsewhere
def test_the_class_in_memory_runs_in_every_process_though_its_file_has_changed(monkeypatch):
    padded("return size()", "def size(): return 1", file="imported.py")
    monkeypatch.syspath_prepend(Path.cwd())
    actor = importlib.import_module("imported").Mine
    try:
        padded("return size()", "def size(): return 22", file="imported.py")
        alone, shared = (pnforest.measure(EDGE, actor=actor, seeds=2, jobs=n).rows for n in (1, 2))
    finally:
        del sys.modules["imported"]
    assert alone == shared


LINE = PADDED.splitlines().index("        {body}") + 1


@pytest.mark.parametrize(
    "command",
    [
        "run join",
        "costs join",
        "explore join",
        "measure join --jobs 2",
        "live crossing",
        "worst --sizes 3",
    ],
)
def test_a_hook_that_never_returns_ends_the_command_with_its_line(cli, command):
    outcome = cli(
        *command.split(), "--actor", padded("while True: pass"), "--max-hook-seconds", 0.3
    )
    assert outcome.exit_code == 1
    assert f"mine.py, line {LINE}, in padding: the call was still running" in outcome.output


@pytest.mark.parametrize("body", ["time.sleep(99)", "return 10**10**10"])
def test_a_hook_that_waits_or_computes_in_c_is_stopped_too(body):
    with pytest.raises(RunError, match="raise --max-hook-seconds"):
        pnforest.run(EDGE, actor=padded(body), max_hook_seconds=0.3)


def test_an_import_that_never_ends_is_stopped(cli):
    outcome = cli("check", padded("pass", "while True: pass"), "--max-hook-seconds", 0.3)
    assert (outcome.exit_code, "mine.py, line 15: the call was still" in outcome.stderr) == (
        2,
        True,
    )


def test_a_person_at_a_breakpoint_is_not_timed_out():
    top = (
        "import io, pdb\nclass Slow(io.StringIO):\n def readline(self): time.sleep(0.9); return 'c'"
    )
    actor = padded(
        "pdb.Pdb(stdin=Slow(), stdout=Slow(), nosigint=True).set_trace()\n        return 1", top
    )
    assert pnforest.run(EDGE, actor=actor, max_hook_seconds=0.3).value == 1


def test_endless_sends_stop_and_max_events_raises_that_limit():
    class Bursts(pnforest.Actor):
        def on_wake(self):
            self.value = 1
            for _ in range(101_000 * self.name):
                self.send(0, "1")

    with pytest.raises(RunError, match=r"test_trust\.py, line \d+, in on_wake: one event sent"):
        pnforest.run(EDGE, actor=Bursts)
    assert (
        pnforest.run(EDGE, actor=Bursts, max_events=2e5, engine="direct").messages.total == 101_000
    )


def test_endless_messages_do_not_use_the_limit_of_a_whole_long_run():
    handled = []

    class Echoes(pnforest.Actor):
        def on_link_up(self, peer, first):
            self.send(peer, "1")

        def on_message(self, sender, bits):
            handled.append(1)
            self.send(sender, bits)

    with pytest.raises(RunError, match="one phase's messages"):
        pnforest.run(generator="random", size=30, churn={"operations": 300}, actor=Echoes)
    assert len(handled) < 20_000


@pytest.mark.parametrize(
    ("body", "top", "error"),
    [
        ("self.value = 10**5000; raise ValueError(10**5000)", "", "ValueError: (its message"),
        ("raise Bad", "class Bad(Exception):\n def __str__(self): 1 / 0", "Bad: (its message"),
        ("raise BaseException('no')", "", "BaseException: no"),
        ("raise GeneratorExit", "", "GeneratorExit"),
    ],
)
def test_no_slip_gives_a_traceback(cli, body, top, error):
    outcome = cli("run", "crossing", "--actor", padded(body, top), "--json")
    assert error in json.loads(outcome.stdout)["incomplete"]


@pytest.mark.parametrize("value", [10**5000, float("inf"), [1]], ids=["huge", "inf", "list"])
def test_a_value_that_is_no_count_fails_the_run_in_play(value):
    class Odd(pnforest.Actor):
        def on_wake(self):
            self.value = value

    state = Session(pnforest.Scenario(EDGE, actor=Odd)._resolved).answer({"do": "run", "moves": 1})
    assert (state["failed"], "self.value must" in json.dumps(state)) == (True, True)


class State:
    """It is compared by identity."""


IDLE = State()


class Idles(pnforest.HDActor):
    def on_wake(self):
        self.states, self.order = [IDLE], ()
        super().on_wake()

    def on_message(self, sender, bits):
        self.order += (sender,)
        super().on_message(sender, bits)
        if self.states[0] is not IDLE:
            raise ValueError("it holds a copy")


class SlipsWhenIdle(Idles):
    def on_message(self, sender, bits):
        super().on_message(sender, bits)
        if self.order == (3, 1, 4, 2):
            self.value = 9


class AllIdle(pnforest.Problem):
    def always(self, tree, nodes):
        assert all(node.states == [IDLE] for node in nodes.values())


def test_a_global_object_keeps_its_identity_in_the_explorer_in_views_and_after_undo():
    star = [(0, leaf) for leaf in range(1, 5)]
    assert pnforest.explore(star, actor=Idles, problem=AllIdle, exhaustive=True).ok
    found = pnforest.explore(star, actor=SlipsWhenIdle, exhaustive=True)
    assert "has the value 9" in found.failure.reason
    sim = pnforest.Simulation(star, actor=Idles)
    while sim.choices():
        sim.take(sim.choices()[0])
        sim.undo()
        sim.take(sim.choices()[0])
    assert sim.result().value == 1


def test_a_librarys_object_is_refused_as_a_whole():
    class Maps(pnforest.HDActor):
        def on_wake(self):
            self.map = nx.path_graph(2)
            super().on_wake()

    with pytest.raises(InputError, match=r"self\.map holds a Graph that is not plain data"):
        pnforest.explore(EDGE, actor=Maps, exhaustive=True)


def test_a_file_that_fails_only_in_a_worker_gives_no_traceback(cli):
    Path("once.py").write_text(
        "import os, pnforest\nos.mkdir('x')\nclass A(pnforest.HDActor): pass"
    )
    outcome = cli("explore", "join", "--actor", "once.py", "--seeds", 40, "--jobs", 2)
    assert outcome.exit_code == 2
    assert "once.py failed when a worker ran it again: FileExistsError" in outcome.stderr
