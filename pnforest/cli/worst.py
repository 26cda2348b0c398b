"""`pnforest worst`."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.console import Exit, failures_reported, print_json, print_table, say, say_wrapped
from pnforest.cli.explore import replay_command, unused_trace_name
from pnforest.cli.measure import whole_numbers
from pnforest.cli.options import (
    OUTPUT,
    PATH,
    all_cores_option,
    forest_options,
    json_option,
    max_events_option,
)
from pnforest.cli.scenario_options import protocol_options, source_argument
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.api.worst import WorstCases

_COUNTS = click.Choice(["messages", "bits", "steps", "time"])


@click.command("worst")
@source_argument
@click.option(
    "--sizes",
    metavar="N,...",
    callback=whole_numbers,
    help="The numbers of nodes, if there is no FILE.  [default: 4,8,16]",
)
@click.option(
    "--workload",
    type=click.Choice(["static", "build", "operations", "overlap"]),
    default="static",
    help="The first computation, a tree edge by edge, or operations.  [default: static]",
)
@click.option(
    "--operations",
    type=click.IntRange(min=1),
    metavar="K",
    help="How many.  [default: 1, or 3 for overlap]",
)
@click.option(
    "--maximise",
    type=_COUNTS,
    help="The count to make large. --maximize is the same.  [default: messages]",
)
@click.option("--maximize", type=_COUNTS, hidden=True)
@click.option("--bound", metavar="EXPR", help="A claim to attack, in n, D, degree and k.")
@click.option(
    "--runs",
    type=click.IntRange(1, 10**12),
    metavar="N",
    help="The runs for each size.  [default: 4,000, or 8,000 for operations; fewer past 40 nodes]",
)
@click.option("--out", type=PATH, help="A folder for each size's trace, a table and a plot.")
@click.option(
    "--trace",
    type=OUTPUT,
    help="Where to save a counterexample or failure.  [default: in --out, or a new file here]",
)
@all_cores_option
@max_events_option
@protocol_options
@forest_options
@json_option
def command(
    file: str | None,
    overrides: dict[str, Any],
    read_options: dict[str, Any],
    trace: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Search for the run that costs a protocol most.

    The search chooses the forest and the order of its names, unless FILE fixes them. It also
    chooses the operations, each coin, and each delay up to 1. A run that passes --bound, or goes
    wrong, is saved as a trace, with exit status 1. Ctrl-C gives the best so far.

    \b
    Example:
      pnforest worst --workload build --updates early-stop --sizes 10,20,30
      pnforest worst --workload operations --maximise steps --sizes 8 --bound D
      pnforest worst network.graphml --actor mine.py:Mine --maximise time
    """
    from pnforest.api.worst import worst

    trace = trace or (None if options["out"] else unused_trace_name("worst"))
    with failures_reported(as_json):
        found = worst(file, trace=trace, **options, **overrides, **read_options)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_findings(found, options["out"], overrides)
    if found._interrupt:
        raise found._interrupt
    if not found.ok:
        sys.exit(Exit.CHECK_FAILED)


def _print_findings(found: "WorstCases", out: Path | None, given: Mapping[str, Any]) -> None:
    if found.rows:
        so_far = " so far" if found.interrupted else ""
        say_wrapped(f"The most {found.maximise}{so_far}, for the workload {found.workload}:")
        say()
        rows = [(r.size, _figure(r.worst), _figure(r.typical), r._standing) for r in found.rows]
        print_table(("nodes", "worst", "typical", "the worst is"), rows, "rrrl")
        say()
        if not all(row.proved or row.unbounded for row in found.rows):
            say_wrapped("A figure that is not proved is a lower bound: a worse run may exist.")
    if found.exponent is not None:
        say_wrapped(f"Over these sizes, the worst grows as n^{found.exponent:.2f}.")
    if out and found.rows:
        say_wrapped(f"The traces, the table and the plot are in {out}.")
    if found.failure or found.bound:
        say_wrapped(found._headline())
    if run := found.failure or found.counterexample:
        say_wrapped(
            f"That run has {counted(run.nodes, 'node')} and {counted(run.operations, 'operation')}."
        )
        if run.trace:
            say(f"Step through it with: {replay_command(run.trace, given)}")


def _figure(count: float | None) -> object:
    return "-" if count is None else f"{count:,.3f}" if isinstance(count, float) else count
