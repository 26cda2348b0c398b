"""What faults cost: resending lost packets, and healing after a node crashes and restarts."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from random import Random
from typing import get_args

from attrs import evolve

from pnforest.scenario.choices import Updates
from pnforest.scenario.churn import with_churn
from pnforest.scenario.model import Faults, Operation, ProtocolSettings, ResolvedScenario
from pnforest.study.analysis import Analysis, Curve, Plot, ReportTable
from pnforest.study.claims import Limit, exactly, in_every_run
from pnforest.study.grouping import Quantity, averaged, grouped, largest, mean, where
from pnforest.study.model import (
    COMMON_COUNTS,
    COMMON_SETTINGS,
    PACKET_COUNTS,
    TIME,
    Columns,
    Experiment,
    Row,
    Sweep,
)
from pnforest.study.records import Claim
from pnforest.study.rows import counts, packet_counts, simulate_checked
from pnforest.study.trees import distances_from, planned_tree

LOSSES = (0, 0.05, 0.1, 0.2, 0.3, 0.5)
OPERATIONS = 16

_OUTAGES = ("crash", "restart")
_NOUNS = {"packets": "packets", "packet_bits": "bits in packets", TIME: "virtual time"}


def plan(sweep: Sweep) -> Iterator[Row]:
    faults = [*(("loss", loss) for loss in LOSSES), *((outage, 0) for outage in _OUTAGES)]
    for tree in sweep.trees():
        for updates in get_args(Updates):
            for fault, loss in faults:
                yield tree | {"updates": updates, "fault": fault, "loss": loss}


def measure(run: Row) -> Row:
    protocol = ProtocolSettings(updates=run["updates"])
    scenario = ResolvedScenario(planned_tree(run), seed=run["seed"], protocol=protocol)
    if run["fault"] == "loss":
        return _measure_loss(scenario, run["loss"])
    return _measure_healing(scenario, restarts=run["fault"] == "restart")


def _measure_loss(scenario: ResolvedScenario, loss: float) -> Row:
    """The counts of a run with loss. Links resend even at no loss, which shows their price."""
    protocol = evolve(scenario.protocol, links="resend")
    lossy = evolve(scenario, protocol=protocol, faults=Faults(loss=loss))
    result = simulate_checked(with_churn(lossy, OPERATIONS))
    return counts(result) | packet_counts(result) | {"distance": 0}


def _measure_healing(scenario: ResolvedScenario, *, restarts: bool) -> Row:
    rng = Random(f"crash {scenario.seed}")
    root, victim = (rng.randrange(len(scenario.forest)) for _ in range(2))
    operations = [Operation("reroot", (root,)), Operation("crash", (victim,))]
    if restarts:
        operations.append(Operation("restart", (victim,)))
    result = simulate_checked(evolve(scenario, operations=operations))
    healing, distance = result.phases[-1], distances_from(root, scenario.forest)[victim]
    return counts(result, [healing]) | packet_counts(healing) | {"distance": distance}


def analyse(rows: Sequence[Row]) -> Analysis:
    lossy = largest(where(rows, fault="loss"))
    outages = [row for row in rows if row["fault"] in _OUTAGES]
    return Analysis(
        _claims(rows),
        [_table_of_loss(lossy), _table_of_healing(outages)],
        [*_plots_of_loss(lossy), *_plots_of_healing(outages)],
    )


def _climb(row: Row) -> int:
    """The distance to the root from the crashed node's father, which alone has news."""
    return int(max(row["distance"] - 1, 0))


def _claims(rows: Sequence[Row]) -> list[Claim]:
    return [
        in_every_run(
            "no-loss",
            "protocol",
            "With no loss, a message takes two packets: itself and its acknowledgement.",
            where(rows, fault="loss", loss=0),
            exactly("packets", lambda row: 2 * row["messages"]),
        ),
        in_every_run(
            "crash",
            "protocol",
            "With reroot updates, a crash takes 2(d − 1) messages, and that of the root none.",
            where(rows, fault="crash", updates="reroot"),
            exactly("messages", lambda row: 2 * _climb(row)),
        ),
        in_every_run(
            "crash-early-stop",
            "protocol",
            "With early-stop, a crash takes at most d − 1 messages, and that of the root none.",
            where(rows, fault="crash", updates="early-stop"),
            Limit("messages", most=_climb),
        ),
    ]


def _by_family_and_mode(rows: Sequence[Row]) -> Iterator[tuple[str, str, list[Row]]]:
    for family, of_family in grouped(rows, "family").items():
        for updates, runs in grouped(of_family, "updates").items():
            yield family, updates, runs


def _mean_text(rows: Sequence[Row], column: str, decimals: int) -> str:
    return mean(rows, itemgetter(column)).text(decimals) if rows else ""


def _table_of_loss(rows: Sequence[Row]) -> ReportTable:
    return ReportTable(
        "Means by the chance of loss, at the largest size",
        ("family", "updates", "loss", "nodes", *_NOUNS.values()),
        [
            (
                *(family, updates, str(loss), runs[0]["nodes"]),
                *(_mean_text(runs, column, 0) for column in _NOUNS),
            )
            for family, updates, group in _by_family_and_mode(rows)
            for loss, runs in grouped(group, "loss").items()
        ],
        labels=3,
    )


def _table_of_healing(rows: Sequence[Row]) -> ReportTable:
    return ReportTable(
        "Mean messages to heal",
        ("family", "updates", "nodes", *(f"after a {outage}" for outage in _OUTAGES)),
        [
            (
                *(family, updates, nodes),
                *(_mean_text(where(runs, fault=outage), "messages", 1) for outage in _OUTAGES),
            )
            for family, updates, group in _by_family_and_mode(rows)
            for nodes, runs in grouped(group, "nodes").items()
        ],
        labels=2,
    )


def packets_for_one_message(loss: float) -> float:
    """The mean packets for one message. A try needs both a packet and its answer to arrive."""
    tries = 1 / (1 - loss) ** 2
    return tries + tries * (1 - loss)


def _plots_of_loss(rows: Sequence[Row]) -> Iterator[Plot]:
    lone = Curve("a lone message: (2 − p)/(1 − p)²", packets_for_one_message)
    for family, of_family in grouped(rows, "family").items():
        modes = grouped(of_family, "updates").items()
        for name, noun in (_NOUNS | {"overhead": "packets per message"}).items():
            quantity: Quantity = itemgetter(name) if name in _NOUNS else _per_message
            yield Plot(
                f"loss-{name}-{family}",
                f"Mean {noun} for the first computation and {OPERATIONS} operations, on {family} "
                f"trees of {of_family[0]['nodes']:,} nodes.",
                "chance of loss, p",
                noun,
                [averaged(updates, runs, quantity, against="loss") for updates, runs in modes],
                [] if name in _NOUNS else [lone],
                log="",
            )


def _per_message(row: Row) -> float:
    return float(row["packets"] / row["messages"])


def _plots_of_healing(rows: Sequence[Row]) -> Iterator[Plot]:
    for family, of_family in grouped(rows, "family").items():
        for column, noun in (("messages", "messages"), (TIME, _NOUNS[TIME])):
            yield Plot(
                f"healing-{column}-{family}",
                f"Mean {noun} until {family} trees are quiet again, after a random node crashes "
                "and after it restarts.",
                "nodes, n",
                noun,
                [
                    averaged(f"{outage}, {updates}", runs, itemgetter(column))
                    for outage, of_outage in grouped(of_family, "fault").items()
                    for updates, runs in grouped(of_outage, "updates").items()
                ],
            )


EXPERIMENT = Experiment(
    name="faults",
    title="Lost packets, crashes and restarts",
    method=f"A loss run counts the first computation and then {OPERATIONS} random operations, each "
    "on a quiet network, over resending links that drop each packet with the chance p. A crash run "
    "moves the root to a random node, crashes a random node at distance d from it, and counts what "
    "follows. A restart run goes on to restart that node, and counts that alone. In those two no "
    "packet is lost, and the neighbours hear at once.",
    columns=Columns(
        (*COMMON_SETTINGS, "updates", "fault", "loss"),
        (*COMMON_COUNTS, *PACKET_COUNTS, "distance"),
    ),
    families=("random",),
    sizes=(10, 30, 100, 300),
    seeds=20,
    plan=plan,
    measure=measure,
    analyse=analyse,
)
