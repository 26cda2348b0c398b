"""`costs` against a run's totals and its trace's own lines, and other ways to name a source."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pnforest
from tests.builders import ALL_KINDS, ONE, ROOT, any_faults, any_settings, path_edges

CHURN = {"operations": 12, "rate": 0.1, "kinds": ALL_KINDS}
WAYS = ("node", "link", "operation")


def total(rows, column):
    return sum(row[column] for row in rows)


@settings(max_examples=40)
@given(any_settings, any_faults, st.sampled_from(["hd", "saturation"]), st.booleans())
def test_every_column_adds_up_and_a_trace_gives_the_same_rows(
    tmp_path_factory, chosen, faults, actor, has_outages
):
    if actor != "hd":
        chosen = {key: chosen[key] for key in chosen.keys() - {"updates", "election"}}
    churn = CHURN if has_outages else CHURN | {"kinds": ["add", "delete", "reroot", "leave"]}
    scenario = pnforest.Scenario(path_edges(9), churn=churn, actor=actor, **chosen, **faults)
    trace = tmp_path_factory.mktemp("costs") / "run.jsonl"
    result = pnforest.run(scenario, trace=trace, engine="direct")
    nodes, links, operations = rows = [pnforest.costs(scenario, by=by).rows for by in WAYS]
    assert [pnforest.costs(trace, by=by).rows for by in WAYS] == rows
    assert total(operations, "messages") == result.messages.total
    assert {total(each, "bits") for each in rows} == {result.bits.total}
    assert total(nodes, "steps") == total(operations, "steps") == result.steps
    lines = list(pnforest.read_trace(trace))[1:]
    sends = [(line["from"], line["to"]) for line in lines if line["event"] == "send"]
    assert {(row["from"], row["to"]): row["messages"] for row in links} == Counter(sends)
    assert +Counter({row["node"]: row["sent"] for row in nodes}) == Counter(u for u, _ in sends)
    deliveries = Counter(line["to"] for line in lines if line["event"] == "deliver")
    assert +Counter({row["node"]: row["received"] for row in nodes}) == deliveries


def test_overlapping_operations_are_charged_as_the_traces_causes_say(tmp_path):
    pnforest.run("storm", trace=(trace := tmp_path / "run.jsonl"))
    origins = {}
    for line in pnforest.read_trace(trace):
        if line.get("event") == "send":
            cause = line["cause"] or {}
            origins[line["id"]] = (
                origins[cause["message"]] if "message" in cause else cause.get("op")
            )
    rows = pnforest.costs(trace, by="operation").rows
    assert +Counter({row["operation"]: row["messages"] for row in rows}) == Counter(
        origins.values()
    )


def test_with_late_notice_each_operation_alone_is_charged_its_own_phase():
    churn = {"operations": 60, "kinds": ALL_KINDS}
    scenario = pnforest.Scenario(path_edges(9), churn=churn, notice={"kind": "uniform"}, loss=0.2)
    phases = [(p.messages.total, p.bits.total, p.steps) for p in pnforest.run(scenario).phases]
    rows = pnforest.costs(scenario, by="operation").rows
    assert [(row["messages"], row["bits"], row["steps"]) for row in rows] == phases


def test_a_notice_that_is_heard_after_a_later_operation_is_charged_to_its_own():
    ops = [{"delete": (0, 1)}, {"reroot": 3, "after": 1}]
    late = {"kind": "constant", "value": 50}
    rows = pnforest.costs([(0, 1), (2, 3)], ops=ops, delay=ONE, notice=late, by="operation").rows
    assert [(row["what"], row["steps"]) for row in rows[1:]] == [("delete 0 1", 1), ("reroot 3", 0)]


def test_an_operation_alone_takes_as_long_as_its_phase():
    scenario = pnforest.Scenario(path_edges(9), churn={"operations": 30})
    rows = pnforest.costs(scenario, by="operation").rows
    times = [phase.time for phase in pnforest.run(scenario).phases]
    assert [row["time"] for row in rows] == pytest.approx(times)


def test_overlapping_operations_are_each_timed_from_their_own_start():
    """A request goes to the root, and a handover comes back: two delays for each edge."""
    edges = [*path_edges(7), ("a", "b"), ("b", "c")]
    roots = [{"reroot": 0}, {"reroot": "a"}]
    ops = [*roots, {"reroot": 6}, {"reroot": "c", "after": 1}]
    rows = pnforest.costs(edges, ops=ops, delay=ONE, by="operation").rows
    assert [row["time"] for row in rows[-2:]] == [12, 4]


@pytest.mark.parametrize("source", ["bare-link", "run.jsonl"])
def test_a_run_that_does_not_finish_gives_its_rows_so_far(cli, source):
    cli("run", "bare-link", "--trace", "run.jsonl")
    lines = map(json.loads, Path("run.jsonl").read_text().splitlines())
    sends = sum(line.get("event") == "send" for line in lines)
    result = cli("costs", source, "-o", "rows.csv")
    assert (result.exit_code, result.stderr[:11]) == (1, "incomplete:")
    assert result.stdout.startswith("The run did not finish.")
    assert len(Path("rows.csv").read_text().splitlines()) == 4
    printed = json.loads(cli("costs", source, "--json").stdout)
    assert total(printed["rows"], "sent") == sends > 0
    with pytest.raises(pnforest.RunError) as raised:
        pnforest.costs(source)
    assert printed["incomplete"] == str(raised.value)


def test_an_operation_that_never_began_has_no_row(cli):
    result = cli("costs", "storm", "--by", "operation", "--max-events", 5, "--json")
    cli("run", "storm", "--max-events", 5, "--trace", "run.jsonl")
    lines = map(json.loads, Path("run.jsonl").read_text().splitlines())
    begun = sum(line.get("event") == "op" for line in lines)
    assert [row["operation"] for row in json.loads(result.stdout)["rows"]] == [None, *range(begun)]
    assert begun < 30


def test_what_the_death_of_a_process_costs_has_its_own_row():
    trace = ROOT / "tests/tcp/format-2-live.jsonl"
    rows = pnforest.costs(trace, by="operation").rows
    assert (rows[-1]["what"], rows[-1]["messages"] > 0) == ("processes that died", True)
    assert total(rows, "messages") == pnforest.replay(trace).messages.total


def test_the_terminal_shows_the_top_rows_and_a_file_has_all_as_text(cli):
    Path("star.txt").write_text("".join(f"=hub leaf_{n}\n" for n in range(30)))
    lines = cli("costs", "star.txt", "-o", "all.csv").stdout.splitlines()
    assert (lines[3].split()[0], lines[13].strip()) == ("=hub", "(21 more)")
    rows = list(csv.DictReader(Path("all.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["node"]) == (31, "'=hub")
    assert cli("costs", "star.txt", "--by", "link", "-o", "all.tex").exit_code == 0
    assert r"leaf\_7" in Path("all.tex").read_text()
    assert cli("costs", "star.txt", "-o", "all.pdf").exit_code == 2


def test_a_trace_stands_for_its_scenario(cli):
    def result(*arguments):
        return json.loads(cli(*arguments, "--json").stdout)

    recorded = result("run", "storm", "--loss", 0.1, "--actor", "ranked", "--trace", "run.jsonl.gz")
    assert result("run", "run.jsonl.gz") == recorded
    assert "actor" not in result("run", "run.jsonl.gz", "--actor", "hd")
    assert result("explore", "run.jsonl.gz", "--seeds", 1)["steps"]["max"] == recorded["steps"]
    assert (
        result("measure", "run.jsonl.gz", "--seeds", 1)["spread"]["steps"]["max"]
        == recorded["steps"]
    )
    assert "a new run" in cli("costs", "run.jsonl.gz", "--parameter", "pn").stderr
    assert not cli("costs", "run.jsonl.gz").stderr
    assert result("costs", "run.jsonl.gz", "--seed", 9) != result("costs", "run.jsonl.gz")
    assert "is also an input" in cli("run", "run.jsonl.gz", "--trace", "run.jsonl.gz").stderr


@pytest.mark.parametrize("reordered", [sorted, reversed])
def test_a_trace_is_recognised_whatever_the_order_of_its_keys(tmp_path, reordered):
    trace, saved = tmp_path / "run.jsonl", tmp_path / "saved.jsonl"
    recorded = pnforest.run("storm", actor="saturation", trace=trace)
    lines = [dict(reordered(line.items())) for line in pnforest.read_trace(trace)]
    saved.write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    assert pnforest.costs(saved) == pnforest.costs(trace)
    assert pnforest.run(saved) == recorded


def test_read_trace_says_when_a_trace_is_cut_short(tmp_path):
    pnforest.run("join", trace=(trace := tmp_path / "run.jsonl"))
    lines = trace.read_text().splitlines(keepends=True)
    assert list(pnforest.read_trace(trace)) == list(map(json.loads, lines))
    trace.write_text("".join(lines[:-1]))
    with pytest.raises(pnforest.InputError, match="cut short"):
        list(pnforest.read_trace(trace))
