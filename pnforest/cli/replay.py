"""`pnforest replay`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from pnforest.cli.code_options import code_options
from pnforest.cli.console import (
    complain,
    failures_reported,
    print_json,
    print_table,
    say,
    say_wrapped,
    shortened,
    terminal_width,
)
from pnforest.cli.options import PATH, json_option, max_nodes_option
from pnforest.support.errors import RunError

if TYPE_CHECKING:
    from pnforest.api.replay import Moment
    from pnforest.sim.states import ActorState, NodeState
    from pnforest.viewer.text.narration import Fold

_MOST_STATES = 60
_MOST_NEIGHBOURS = 6


@click.command("replay")
@click.argument("trace", type=PATH)
@click.option("--steps", is_flag=True, help="Narrate each event, with its HDs decoded.")
@click.option(
    "--until",
    type=click.IntRange(min=0),
    metavar="N",
    help="Stop after event N, and show the nodes' states.",
)
@click.option("--node", metavar="V", help="Narrow --steps and --until to one node.")
@code_options
@max_nodes_option
@json_option
def command(
    trace: Path,
    steps: bool,
    until: int | None,
    node: str | None,
    code: dict[str, Any],
    max_nodes: int,
    as_json: bool,
) -> None:
    """Run the nodes again in a trace's order, and check every message.

    \b
    Example:
      pnforest run join.toml --trace join.jsonl
      pnforest replay join.jsonl --steps --until 12 --node c
    """
    from pnforest.api.replay import Moment, replayed
    from pnforest.cli.run_report import report_run

    if node is not None and not steps and until is None:
        raise click.UsageError("--node goes with --steps or --until")
    # Standard output holds nothing but the JSON object, if there is one.
    narrate = steps and (complain if as_json else say)
    fold = _folding_for(sys.stderr if as_json else sys.stdout)
    with failures_reported(as_json):
        try:
            answer, run = replayed(trace, until, node, narrate, max_nodes, code, fold)
        except RunError as error:
            for note in getattr(error, "__notes__", ()):
                (complain if as_json else say_wrapped)(note)
            raise
    if steps and not as_json:
        say()
    if not isinstance(answer, Moment):
        report_run(run.scenario, answer, as_json, run.schedule)
    elif as_json:
        print_json(answer.to_dict())
    else:
        _print_states(answer)


def _folding_for(stream: TextIO) -> "Fold | None":
    """The function that wraps narration for a stream, or None if that has no width."""
    from pnforest.cli.tables import wrapped

    width = terminal_width(stream)
    return None if width is None else lambda line, indent: wrapped(line, width, indent)


def _print_states(moment: "Moment") -> None:
    say_wrapped(f"{moment._headline()}:")
    say()
    rows = shortened(moment.states, _row, _MOST_STATES)
    if any("attributes" in state for state in moment.states):
        print_table(("node", "role", "value", "attributes"), rows, "llrl")
    else:
        headings = ("node", "role", "father", "value", "HD", "children", "waiting on")
        print_table(headings, rows, "lllrlll")


def _row(state: "NodeState | ActorState") -> tuple[object, ...]:
    from pnforest.sim.states import ActorState

    if isinstance(state, ActorState):
        attributes = "; ".join(f"{key} = {text}" for key, text in state.attributes.items())
        return state.node, state.role, "-" if state.value is None else state.value, attributes
    waits = {"silent": state.silent, "pending": state.pending, "queue": state.queue}
    flags = {"asked for the root": state.asked, "stale": state.stale}
    notes = [f"{what} {_some(list(others), ', ')}" for what, others in waits.items() if others]
    notes += [flag for flag, raised in flags.items() if raised]
    children = _some([f"{child}: {hd}" for child, hd in state.children.items()], "; ")
    father = state.father or "-"
    return (state.node, state.role, father, state.value, state.hd, children, "; ".join(notes))


def _some(items: list[str], separator: str) -> str:
    more = len(items) - _MOST_NEIGHBOURS
    return separator.join(items[:_MOST_NEIGHBOURS] + [f"({more:,} more)"] * (more > 0))
