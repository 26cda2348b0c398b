"""What `run` and `replay` print: the answer, then each count beside its bound."""

import sys
from collections.abc import Sequence

from pnforest.cli.bounds import bounds_of
from pnforest.cli.console import (
    Exit,
    complain,
    print_json,
    print_table,
    say,
    say_wrapped,
    shortened,
)
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.result import MessageCounts, PacketCounts, Phase, Result
from pnforest.support.text import counted
from pnforest.traces.summary import run_settings
from pnforest.traces.timing import Schedule

_LONGEST_DESCRIPTION = 40
_MOST_NAMES = 8
_MOST_VALUES = 24


def report_run(
    scenario: ResolvedScenario, result: Result, as_json: bool, schedule: Schedule = "clock"
) -> None:
    """Print the result, and exit 1 if an expectation failed."""
    if as_json:
        print_json(result.to_dict())
    else:
        _print_answer(scenario, result, "live" if result.live else schedule)
        say()
        _print_counts(scenario, result)
        if scenario.operations or len(result.phases) > 1:
            say()
            _print_phases(scenario, result)
    for failure in result.failures:
        complain(f"failed: {failure}")
    if result.failures:
        sys.exit(Exit.CHECK_FAILED)


def _print_answer(scenario: ResolvedScenario, result: Result, schedule: Schedule) -> None:
    trees = result.components
    root = f" Its root is {trees[0].root}." if len(trees) == 1 and not result.actor else ""
    say_wrapped(result._headline() + root)
    if scenario.title:
        say_wrapped(f"Scenario: {scenario.title}")
    if result.crashed:
        names = result.crashed[:_MOST_NAMES] + ["..."] * (len(result.crashed) > _MOST_NAMES)
        say_wrapped(f"Down at the end, and not counted: {', '.join(names)}")
    say_wrapped(f"Settings: {', '.join(run_settings(scenario, schedule))}")
    if result.kills:
        say_wrapped(
            f"A process died {counted(result.kills, 'time')}; the counts include the healing."
        )
    if result._skipped_always:
        say_wrapped("The problem's always was not checked; add --check for that.")
    if result.unchecked_phases:
        true = "" if result.problem else "The final values are true. "
        say_wrapped(f"{true}Earlier phases were not checked; add --check for that.")
    expected = filter(None, (scenario.expect, *(each.expect for each in scenario.operations)))
    if scenario.ignores_expected_values and any(
        e.value is not None or e.root is not None for e in expected
    ):
        say_wrapped("The values and roots that the scenario expects do not apply to this problem.")
    if result._node_values is not None:
        if rows := shortened(list(result._node_values.items()), tuple, _MOST_VALUES):
            say()
            print_table(("node", "value"), rows, "lr")
    elif len(trees) > 1:
        say()
        rows = shortened(trees, lambda tree: (tree.root, tree.size, tree.value), most=8)
        print_table(("tree of" if result.actor else "root", "nodes", "value"), rows, "lrr")


def _print_counts(scenario: ResolvedScenario, result: Result) -> None:
    bounds = None if result.actor else bounds_of(scenario, result)
    largest = ("largest HD, bits", result.bits.max_hd, bounds and bounds.hd_bits)
    rows: list[tuple[object, ...]] = [
        ("messages", result.messages.total, bounds and bounds.messages),
        *((f"  {kind}", *count) for kind, *count in _kinds(result.messages)),
        ("steps", result.steps, bounds and bounds.steps),
        largest if bounds else ("largest message, bits", result.bits.max),
        ("all bits", result.bits.total),
        *_packets(result.packets),
        ("causal depth", result.depth),
        ("time, ms" if result.live else "virtual time", f"{result.time:,.1f}"),
    ]
    cells = [[cell for cell in row if cell is not None] for row in rows]
    print_table(("", "this run", "at most" if bounds else ""), cells, "lrl")
    if bounds:
        say_wrapped(bounds.legend)


def _packets(packets: PacketCounts | None) -> list[tuple[str, int]]:
    if packets is None:
        return []
    parts = {
        "  resent": packets.resent,
        "  acknowledgements": packets.acks,
        "  dropped": packets.dropped,
        "  duplicated": packets.duplicated,
    }
    occurred = [(label, count) for label, count in parts.items() if count]
    return [("packets", packets.total), *occurred, ("bits in packets", packets.bits)]


def _kinds(messages: MessageCounts) -> list[Sequence[object]]:
    """The kinds that occurred, unless there is just one, and the messages that were lost."""
    plural = "s" if messages.kinds is None else ""
    kinds = [(kind + plural, count) for kind, count in messages.by_kind().items() if count]
    lost = [("of which lost", messages.lost)] if messages.lost else []
    return [*shortened(kinds, tuple), *lost] if len(kinds) > 1 or lost else []


def _print_phases(scenario: ResolvedScenario, result: Result) -> None:
    def row(index: int) -> tuple[object, ...]:
        phase = result.phases[index]
        counts = (phase.messages.total, phase.bits.total, phase.steps, phase.depth)
        packets = (phase.packets.total,) if phase.packets else ()
        return (
            index,
            _doings(scenario, index, phase),
            phase.value,
            *counts,
            *packets,
            f"{phase.time:,.1f}",
        )

    value = "value" if scenario.asks_for_parameter else "largest value"
    headings: tuple[str, ...] = ("phase", "what", value, "messages", "bits", "steps", "depth")
    headings += ("packets", "time") if result.packets else ("time",)
    align = "rl".ljust(len(headings), "r")
    print_table(headings, shortened(range(len(result.phases)), row), align)


def _doings(scenario: ResolvedScenario, index: int, phase: Phase) -> str:
    first = ["first computation"] if index == 0 else [] if phase.ops else ["a process died"]
    some = phase.ops[:_LONGEST_DESCRIPTION]
    text = "; ".join(first + [scenario.describe(scenario.operations[op]) for op in some])
    if len(text) > _LONGEST_DESCRIPTION:
        return "; ".join([*first, counted(len(phase.ops), "operation")])
    return text
