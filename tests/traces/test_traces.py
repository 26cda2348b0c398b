import gzip
import json
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import given, settings

import pnforest
from pnforest.sim.simulate import RunOptions, simulate
from pnforest.traces.reader import open_trace
from pnforest.traces.replay import Replay
from pnforest.traces.writer import writing_trace
from tests.builders import ROOT, SCENARIOS, any_settings, scenario_of

STORED = ROOT / "tests" / "traces" / "format-1.jsonl"


@pytest.fixture
def lines():
    return STORED.read_text().splitlines(keepends=True)


@pytest.fixture
def replay(cli):
    def replay_lines(lines, *options):
        Path("edited.jsonl").write_text("".join(lines))
        return cli("replay", "edited.jsonl", *options)

    return replay_lines


def edited(lines, index, /, **changes):
    line = json.dumps(json.loads(lines[index]) | changes) + "\n"
    return [*lines[:index], line, *lines[index + 1 :]]


def first(lines, event):
    return next(i for i, line in enumerate(lines) if json.loads(line).get("event") == event)


def test_a_stored_trace_of_format_1_replays_whole(cli, lines):
    records = [json.loads(line) for line in lines]
    kinds = {record.get("kind", record.get("event")) for record in records[1:]}
    assert kinds == {
        *("wake", "op", "deliver", "lose", "quiet", "end"),
        *("report", "handover", "request", "coin"),
    }
    outcome = cli("replay", STORED, "--json")
    assert outcome.exit_code == 0
    assert json.loads(outcome.stdout) == records[-1]["result"]


@pytest.mark.parametrize("name", sorted(path.name for path in SCENARIOS.glob("*.toml")))
def test_replay_prints_what_the_run_printed(cli, name):
    for options in ([], ["--json"]):
        run = cli("run", SCENARIOS / name, "--check", "--trace", "run.jsonl.gz", *options)
        if name == "bare-link.toml":
            assert (run.exit_code, "1 packet was dropped" in run.stderr) == (1, True)
        else:
            assert (run.exit_code, run.stderr) == (0, "")
        assert cli("replay", "run.jsonl.gz", *options).output == run.output


@settings(max_examples=60)
@given(chosen=any_settings)
def test_any_run_replays_without_a_random_generator(chosen, tmp_path_factory):
    path = tmp_path_factory.mktemp("traces") / "run.jsonl"
    scenario = scenario_of(
        [('q"uote\\', "naïve\n"), (1, "01")],
        [{"add": [1, "late"], "after": 2, "expect": {"value": 9, "root": "late"}}],
        churn={"operations": 15, "rate": 0.4, "kinds": ["add", "delete", "reroot", "leave"]},
        **chosen,
    )
    with writing_trace(path, scenario, check=False) as observers:
        result = simulate(scenario, RunOptions(observers=observers))
    with pytest.MonkeyPatch.context() as patch, open_trace(path) as trace:
        patch.setattr(random.Random, "__init__", None)
        assert trace.scenario == scenario
        assert Replay(trace).result() == result


def test_causes_give_the_causal_depth(lines):
    depths = {}
    for record in map(json.loads, lines):
        if record.get("event") == "send":
            depths[record["id"]] = 1 + depths.get((record["cause"] or {}).get("message"), 0)
    assert max(depths.values()) == json.loads(lines[-1])["result"]["depth"]


def test_a_changed_message_is_named_with_its_line_and_node(replay, lines):
    index = first(lines, "send")
    record = json.loads(lines[index])
    outcome = replay(edited(lines, index, bits="10010"))
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert outcome.stderr == (
        f"mismatch: line {index + 1}: "
        f"recorded: node '{record['from']}' sends '10010' (report (2,2)) to '{record['to']}'; "
        f"actual: node '{record['from']}' sends '01000' (report (0,0)) to '{record['to']}'\n"
    )


def test_a_changed_result_is_named(replay, lines):
    result = json.loads(lines[-1])["result"] | {"steps": 999}
    outcome = replay(edited(lines, len(lines) - 1, result=result))
    assert outcome.exit_code == 1
    assert "recorded result.steps '999'" in outcome.stderr


def test_no_line_can_be_dropped_or_doubled(replay, lines):
    for index in range(len(lines)):
        assert replay(lines[:index] + lines[index + 1 :]).exit_code in (1, 2), index
        assert replay(lines[: index + 1] + lines[index:]).exit_code in (1, 2), index


def test_no_field_can_be_spoilt(replay, lines):
    for event in ("wake", "op", "send", "deliver", "lose", "quiet", "end"):
        index = first(lines, event)
        for key in json.loads(lines[index]):
            for junk in ("?", -1, [[]], float("nan"), 10**400):
                assert replay(edited(lines, index, **{key: junk})).exit_code in (1, 2), (event, key)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda lines: [], "the file is empty"),
        (lambda lines: lines[:9], "line 9: the trace is cut short"),
        (lambda lines: [*lines[:9], lines[9][:20]], "line 10: the trace is cut short"),
        (lambda lines: [*lines[:4], "oops\n", *lines[4:]], "line 5: the trace is damaged"),
        (lambda lines: edited(lines, 0, format=5), "has format 5"),
        (lambda lines: edited(lines, 0, format=2), "format 2 does not fit its scenario"),
        (lambda lines: lines[1:], "line 1: not a trace"),
        (lambda lines: ["a b\n"], "line 1: not a trace"),
        (lambda lines: ["[" * 100_000], "line 1: not a trace"),
        (lambda lines: edited(lines, 0, scenario={"forest": {"file": "x"}}), "must spell out"),
    ],
)
def test_a_damaged_trace_is_bad_input(replay, lines, spoil, message):
    outcome = replay(spoil(lines))
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr
    assert "edited.jsonl" in outcome.stderr


@pytest.mark.parametrize("kept", [5, 300, -4])
def test_cut_gzip_data_is_bad_input(cli, kept):
    Path("cut.gz").write_bytes(gzip.compress(STORED.read_bytes())[:kept])
    outcome = cli("replay", "cut.gz")
    assert (outcome.exit_code, "cut short" in outcome.stderr) == (2, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_trace_saved_again_on_windows_reads_the_same(cli, encoding):
    saved = (STORED.read_text() + "\n").replace("\n", "\r\n").encode(encoding)
    assert cli("replay", "-", stdin=saved).output == cli("replay", STORED).output


def test_a_failed_run_replays_up_to_its_failure(cli):
    run = cli("run", SCENARIOS / "join.toml", "--max-events", 9, "--trace", "run.jsonl")
    again = cli("replay", "run.jsonl", "--steps")
    assert (run.exit_code, again.exit_code, run.stdout) == (1, 1, "")
    assert again.stderr == run.stderr
    assert again.stderr.startswith("incomplete: the network was still busy")
    assert again.stdout.count(" t=") == 9
    assert cli("replay", "run.jsonl", "--until", 9).exit_code == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("engine", "stop"), [("actors", "SIGINT"), ("direct", "SIGTERM")])
def test_an_interrupted_run_leaves_a_trace_that_says_so(cli, engine, stop):
    Path("long.toml").write_text('forest = {generator="dumbbell", size=3000, insert="alternating"}')
    trace = Path("run.jsonl")
    with subprocess.Popen(
        [
            sys.executable,
            "-m",
            "pnforest",
            "run",
            "long.toml",
            "--engine",
            engine,
            "--trace",
            trace,
        ],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and (not trace.exists() or trace.stat().st_size < 400_000):
            time.sleep(0.01)
        process.send_signal(getattr(signal, stop))
        assert (process.communicate()[1], process.returncode) == (b"interrupted\n", 130)
    outcome = cli("replay", trace)
    assert (outcome.exit_code, outcome.stderr) == (1, "incomplete: the run was interrupted\n")


@pytest.fixture
def crossing(cli):
    cli("run", SCENARIOS / "crossing.toml", "--election", "id", "--trace", "run.jsonl")
    return lambda *options: cli("replay", "run.jsonl", *options)


def test_steps_narrate_one_nodes_events_with_hds_decoded(crossing):
    printed = crossing("--steps", "--node", "a").stdout
    without_notes = re.sub(r" +note: .*\n( {23}.*\n)*", "", printed)
    assert [line.strip() for line in without_notes.split("\n")[:10]] == [
        "1  t=1.00      a wakes",
        "why: With no children it is a lone node, which needs no",
        "agent. Its summary is (0,0).",
        "a sends report (0,0) [010] to b",
        "4  t=2.00      a receives report (0,0) [010] from b",
        "why: Its report crossed with that of node b, so they hold",
        "an election. Its name is the smaller, so it loses, and",
        "stays a child.",
        "quiet: phase 0 ends with value 1",
        "",
    ]


def test_until_shows_the_states_at_that_event(crossing):
    def roles(*options):
        states = json.loads(crossing("--json", *options).stdout)["states"]
        return [(state["node"], state["role"], state["children"]) for state in states]

    assert roles("--until", 0) == [("a", "asleep", {}), ("b", "asleep", {})]
    assert roles("--until", 3, "--steps") == [("a", "child", {}), ("b", "root", {"a": "(0,0)"})]
    assert roles("--until", 1, "--node", "b") == [("b", "asleep", {})]
    assert "with 2 messages in flight" in crossing("--until", 2).stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--until", 5], "only 4 events"),
        (["--steps", "--node", "z"], "no node 'z'"),
        (["--node", "a"], "--node goes with"),
    ],
)
def test_options_that_cannot_apply_are_refused(crossing, options, message):
    outcome = crossing(*options)
    assert (outcome.exit_code, message in outcome.stderr) == (2, True)


def test_replay_accepts_another_releases_wording_and_its_fewer_counts(tmp_path):
    trace = tmp_path / "run.jsonl"
    result = pnforest.run("join", expect={"value": 9}, trace=trace)
    *lines, end = map(json.loads, trace.read_text().splitlines())

    def replayed(**changes):
        closing = end | {"result": {k: v for k, v in (end["result"] | changes).items() if v}}
        trace.write_text("".join(f"{json.dumps(line)}\n" for line in (*lines, closing)))
        return pnforest.replay(trace)

    assert replayed(failures=["in other words"], depth=None) == result
    for changes in ({"failures": ["one", "two"]}, {"depth": 99}, {"surplus": 1}):
        with pytest.raises(pnforest.MismatchError):
            replayed(**changes)


def test_an_os_error_of_the_run_is_not_blamed_on_the_trace(tmp_path):
    def fail(status):
        raise OSError("not the trace's fault")

    with pytest.raises(OSError, match="not the trace's fault"):
        pnforest.live("crossing", processes=1, trace=tmp_path / "run.jsonl", watch=fail)


def test_a_line_that_is_too_long_is_refused_with_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("pnforest.traces.reader._LONGEST_LINE", 100)
    pnforest.run("join", trace=tmp_path / "run.jsonl")
    with pytest.raises(pnforest.InputError, match=r"line 1: .* limit of 356 characters"):
        pnforest.replay(tmp_path / "run.jsonl", max_nodes=1)
