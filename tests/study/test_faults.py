"""The faults experiment, and studies of scenarios that have faults."""

import json
import shutil
from pathlib import Path
from statistics import fmean

import pytest

import pnforest
from pnforest.api.measure import measure as measured
from pnforest.study.experiments import EXPERIMENTS, faults
from pnforest.study.grouping import where
from pnforest.study.plots import draw
from tests.study.helpers import read_csv, rows_of

PACKETS = ("packets", "resent", "acks", "dropped", "duplicated", "packet_bits")
TREE = {"generator": "random", "size": 12}


def rows():
    return rows_of("faults", ("random", "path", "star"), (2, 25), 5)


def verdicts(rows):
    return {claim.key: claim.verdict for claim in EXPERIMENTS["faults"].analyse(rows).claims}


def packets_of(row):
    return tuple(row[column] for column in PACKETS)


def test_every_run_is_right_and_every_claim_holds():
    assert not any(row["error"] for row in rows())
    assert verdicts(rows()) == dict.fromkeys(["no-loss", "crash", "crash-early-stop"], "holds")


@pytest.mark.parametrize(
    ("key", "runs"),
    [
        ("no-loss", {"fault": "loss", "loss": 0}),
        ("crash", {"fault": "crash", "updates": "reroot"}),
        ("crash-early-stop", {"fault": "crash", "updates": "early-stop"}),
    ],
)
def test_one_dear_run_refutes_its_claim_alone(key, runs):
    victim = where(rows(), **runs)[-1]
    doctored = [row | {"messages": 999} if row is victim else row for row in rows()]
    assert [each for each, verdict in verdicts(doctored).items() if verdict != "holds"] == [key]


def test_a_loss_row_is_what_run_gives():
    (row,) = where(rows(), family="random", nodes=25, seed=3, updates="early-stop", loss=0.3)
    settings = {"seed": 3, "updates": "early-stop", "loss": 0.3, "churn": {"operations": 16}}
    run = pnforest.run(generator="random", size=25, **settings)
    assert (*packets_of(row), row["time"]) == (*run.packets.values(), run.time)
    assert row["dropped"] > 0


def test_a_crash_and_a_restart_are_counted_apart():
    """Of two nodes, the one that is left has nobody to tell; a restart joins them again."""
    crashes, restarts = (where(rows(), nodes=2, fault=fault) for fault in ("crash", "restart"))
    assert {(row["messages"], row["value"], row["time"]) for row in crashes} == {(0, 0, 0)}
    assert {(row["messages"], row["value"]) for row in restarts} <= {(1, 1), (2, 1)}
    assert len(crashes) == len(restarts) == 30


def test_the_curve_for_a_lone_message_is_what_one_costs():
    """Each link here carries at most one message each way."""
    pairs = [(2 * pair, 2 * pair + 1) for pair in range(1500)]
    run = pnforest.run(pairs, loss=0.3, engine="direct")
    per_message = run.packets.total / run.messages.total
    assert per_message == pytest.approx(faults.packets_for_one_message(0.3), rel=0.04)


def test_the_plots_show_the_means_of_both_modes():
    plots = {plot.name: plot for plot in EXPERIMENTS["faults"].analyse(rows()).plots}
    for name, column, x, runs in [
        ("loss-packets-path", "packets", 0.5, {"loss": 0.5}),
        ("loss-packet_bits-path", "packet_bits", 0.5, {"loss": 0.5}),
        ("loss-time-path", "time", 0.5, {"loss": 0.5}),
        ("healing-messages-path", "messages", 25, {"fault": "restart"}),
    ]:
        for series, mode in zip(plots[name].series[-2:], ("reroot", "early-stop"), strict=True):
            behind = where(rows(), family="path", nodes=25, updates=mode, **runs)
            assert mode in series.label
            assert dict(series.points)[x].value == fmean(row[column] for row in behind)
    assert b"a lone message" in draw(plots["loss-overhead-star"], ["svg"])["svg"]


def test_loss_can_be_varied_from_none():
    none, *lossy = measured(seeds=1, vary={"loss": [0, 0.1, 0.3]}, **TREE).rows
    for row in lossy:
        assert packets_of(row) == tuple(pnforest.run(loss=row["loss"], **TREE).packets.values())
    assert packets_of(none) == (none["messages"], 0, 0, 0, 0, none["bits"])


def test_a_study_without_loss_extends_to_one_with_it(measure):
    measure("join", "--vary", "loss=0", "--seeds", 2)
    result = measure("join", "--vary", "loss=0,0.1,0.3", "--seeds", 2)
    assert (result.exit_code, "2 of 6 runs are already in" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("settings", "own_counts"),
    [
        ({}, ("time",)),
        ({"ops": [{"crash": 1}]}, ("time",)),
        ({"duplicate": 0.2}, ("time", *PACKETS)),
        ({"links": "resend"}, ("time", *PACKETS)),
    ],
)
def test_a_scenario_has_the_columns_that_it_needs(settings, own_counts):
    found = measured(seeds=2, **TREE, **settings)
    assert tuple(found.rows[0])[8:-1] == tuple(found.spread)[5:] == own_counts


def test_every_setting_of_a_fault_tells_one_study_from_another(measure):
    changes = [
        "",
        "[network]\nloss = 0.1",
        "[network]\nloss = 0.2",
        "[network]\nduplicate = 0.1",
        "[network]\nreorder = true",
        '[network]\nnotice = { kind = "constant" }',
        '[network]\nnotice = { kind = "constant", value = 2 }',
        '[protocol]\nlinks = "resend"',
        '[protocol]\nlinks = "bare"',
        '[protocol]\nlinks = "resend"\nresend_after = 5',
        "[[ops]]\ncrash = 1",
        "[[ops]]\npartition = [1]",
    ]

    def fingerprint(change, out):
        Path("s.toml").write_text(f"[forest]\nedges = [[1, 2]]\n{change}")
        measure("s.toml", "--seeds", 1, "--out", out)
        return json.loads(Path(out, "study.json").read_text())["study"]["scenario"]

    found = [fingerprint(change, str(number)) for number, change in enumerate(changes)]
    assert len(set(found)) == len(changes)
    assert fingerprint("[network]\nloss = 0\nreorder = false", "unset") == found[0]


def test_a_run_that_bare_links_broke_gives_no_value(measure):
    Path("bare.toml").write_text(
        '[forest]\ngenerator = "path"\nsize = 6\n[protocol]\nlinks = "bare"'
    )
    arguments = ("bare.toml", "--vary", "loss=0,0.1,0.99", "--seeds", 12)
    result = measure(*arguments)
    stored = read_csv(Path("study-bare/runs.csv"))
    broken = [row for row in stored if row["error"]]
    assert result.exit_code == 1
    assert f"{len(broken)} runs did not finish, and are in no figure" in result.stdout
    assert all("dropped" in row["error"] and not row["value"] + row["packets"] for row in broken)
    assert {row["value"] for row in stored if not row["error"]} == {"2"}
    whole, some, none = json.loads(measure(*arguments, "--json").stdout)["groups"]
    assert whole["runs"] == 12 > some["runs"] == 24 - len(broken) > 0
    assert (none["runs"], none["estimates"], none["spread"], none["differences"]) == (0, {}, {}, {})


@pytest.mark.parametrize(
    ("name", "arguments"), [("faults", ["faults", "--sizes", 6]), ("lossy", ["lossy.toml"])]
)
def test_a_stored_study_of_faults_opens(measure, tmp_path, name, arguments):
    """Never regenerate these folders: users hold studies like them."""
    shutil.copytree(Path(__file__).parent / "format-2", tmp_path, dirs_exist_ok=True)
    stored = read_csv(tmp_path / name / "runs.csv")
    result = measure(*arguments, "--seeds", 1, "--out", name)
    assert f"{len(stored)} of {len(stored)} runs are already in" in result.stderr
    assert read_csv(tmp_path / name / "runs.csv") == stored
