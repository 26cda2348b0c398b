"""`pnforest explore`."""

import os
import shlex
import sys
from collections.abc import Container, Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.code_options import code_flags
from pnforest.cli.console import Exit, complain, failures_reported, print_json, say, say_wrapped
from pnforest.cli.options import OUTPUT, forest_options, jobs_option, json_option, max_events_option
from pnforest.cli.scenario_options import scenario_options, source_argument
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.api.explore import Counterexample, Exploration
    from pnforest.scenario.model import ResolvedScenario

_ROOTS_SHOWN = 20
_LONGEST_STEM = 50
_UNBOUNDED = "any number, as a tie can repeat"


@click.command("explore")
@source_argument
@click.option(
    "--seeds",
    type=click.IntRange(1, 10**12),
    metavar="N",
    help="Check N random schedules.  [default: 100]",
)
@jobs_option
@click.option("--exhaustive", is_flag=True, help="Check every schedule.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="The budget of --exhaustive.  [default: what fits in about 3 GiB]",
)
@click.option(
    "--faults",
    type=click.IntRange(min=0),
    metavar="K",
    help="With --exhaustive and bare links, the most packet faults in a run.  [default: 1]",
)
@click.option("--max-seconds", type=float, metavar="S", help="Give up after this long.")
@max_events_option
@click.option(
    "--trace", type=OUTPUT, help="Where to save a failing run.  [default: a new NAME-failure.jsonl]"
)
@click.option("--fewest", type=OUTPUT, help="Save the run with the fewest messages as a trace.")
@click.option("--most", type=OUTPUT, help="Save the run with the most messages as a trace.")
@scenario_options
@forest_options
@json_option
def command(
    file: str | None,
    trace: Path | None,
    overrides: dict[str, Any],
    read_options: dict[str, Any],
    as_json: bool,
    **options: Any,
) -> None:
    """Check a scenario under many schedules, or under all of them.

    It checks the protocol's invariants and the scenario's expectations. A failure is shrunk and
    saved as a trace, with exit status 1. Running out of budget is exit status 3.

    \b
    Example:
      pnforest explore storm --seeds 1000 --jobs 4
      pnforest explore rival-roots --exhaustive
    """
    from pnforest.api.explore import explore
    from pnforest.api.sources import Scenario

    scenario = Scenario(file, **overrides, **read_options)
    stem = "forest" if file in (None, "-") else Path(str(file)).stem
    with failures_reported(as_json):
        found = explore(scenario, trace=trace or unused_trace_name(stem), **options)
    _report(scenario._resolved, found, overrides, as_json)


def unused_trace_name(stem: str, taken: Container[Path] = ()) -> Path:
    """`STEM-failure.jsonl`, with a number in it if that file exists or is `taken`."""
    stem = stem[:_LONGEST_STEM]
    names = (Path(f"{stem}-failure{f'-{n}' if n > 1 else ''}.jsonl") for n in count(1))
    return next(name for name in names if not os.path.lexists(name) and name not in taken)


def replay_command(trace: str, given: Mapping[str, Any]) -> str:
    """The command that narrates a trace. `given` has the options that made it."""
    return shlex.join(["pnforest", "replay", trace, *code_flags(given), "--steps"])


def _report(
    scenario: "ResolvedScenario", found: "Exploration", given: Mapping[str, Any], as_json: bool
) -> None:
    if as_json:
        print_json(found.to_dict())
    elif found.ok is not None:
        say_wrapped(found._headline())
        if found.failure:
            _print_failure(scenario, found.failure, found._checked, given)
        else:
            _print_range(found)
    if found.failure:
        sys.exit(Exit.CHECK_FAILED)
    if found.ok is None:
        budgets = "--max-seconds" if found.states is None else "--max-states or --max-seconds"
        (complain if as_json else say_wrapped)(f"{found._headline()}; raise {budgets}")
        sys.exit(Exit.OUT_OF_BUDGET)


def _print_failure(
    original: "ResolvedScenario", failure: "Counterexample", checked: str, given: Mapping[str, Any]
) -> None:
    say(f"Found after {checked}.")
    before = (len(original.forest), len(original.operations))
    if (failure.nodes, failure.operations) != before:
        say_wrapped(
            f"Shrunk from {counted(before[0], 'node')} and {counted(before[1], 'operation')} "
            f"to {failure.nodes:,} and {failure.operations:,}."
        )
    if failure.trace:
        say(f"Step through it with: {replay_command(failure.trace, given)}")


def _print_range(found: "Exploration") -> None:
    roots = found.roots
    more = f" and {len(roots) - _ROOTS_SHOWN:,} more" if len(roots) > _ROOTS_SHOWN else ""
    say_wrapped(f"final roots: {', '.join(roots[:_ROOTS_SHOWN]) or 'none'}{more}")
    for key in ("messages", "steps", "bits"):
        least, most = found[key].values()
        say_wrapped(f"{key}: from {least:,} to {_UNBOUNDED if most is None else f'{most:,}'}")
