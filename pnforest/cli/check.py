"""`pnforest check`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.console import Exit, print_json, say, say_wrapped
from pnforest.cli.explore import replay_command, unused_trace_name
from pnforest.cli.options import (
    OUTPUT,
    checked_jobs,
    json_option,
    max_events_option,
    max_hook_seconds_option,
)
from pnforest.cli.scenario_options import parameter_option
from pnforest.scenario.choices import DEFAULT_HOOK_SECONDS
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.api.check import CheckResult


@click.command("check")
@click.argument("actor")
@click.option(
    "--up-to",
    metavar="LEVEL",
    help="Stop after static, operations, overlap or crashes.  [default: crashes]",
)
@parameter_option
@click.option(
    "--jobs",
    callback=checked_jobs,
    metavar="N|auto",
    default="auto",
    help="Use N processes.  [default: auto, one for each core]",
)
@max_events_option
@max_hook_seconds_option
@click.option(
    "--trace",
    type=OUTPUT,
    help="Where to save a failing run.  [default: a new CLASS-failure.jsonl]",
)
@json_option
def command(actor: str, trace: Path | None, as_json: bool, **options: Any) -> None:
    """Test a protocol of your own, with no scenario to write.

    ACTOR is FILE.py:Class, or hd, saturation or ranked. The levels are the first computation,
    operations, overlapping operations, and crashes. Each tries every schedule of small cases, and
    then random runs. The first failure is shrunk and saved as a trace, with exit status 1.

    \b
    Example:
      pnforest examples saturation
      pnforest check saturation.py:Saturation --up-to operations
    """
    from pnforest.algorithm.loading import actor_named
    from pnforest.api.check import check

    loaded = actor_named(actor, options["max_hook_seconds"] or DEFAULT_HOOK_SECONDS)
    trace = trace or unused_trace_name(getattr(loaded, "__name__", actor))
    found = check(loaded, trace=trace, **options)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_levels(found, actor)
    if found.failure:
        sys.exit(Exit.CHECK_FAILED)


def _print_levels(found: "CheckResult", actor: str) -> None:
    from pnforest.explorer.levels import LEVELS

    for level in found.levels:
        lead = f"{level.level:<12}{'ok' if level.ok else 'FAILED':<8}"
        say_wrapped(lead + LEVELS[level.level].title, " " * len(lead))
        if level.ok:
            say_wrapped(" " * len(lead) + level._summary(), " " * len(lead))
    say()
    say_wrapped(found._headline())
    if failure := found.failure:
        nodes, operations = counted(failure.nodes, "node"), counted(failure.operations, "operation")
        settings = "".join(f", with {setting}" for setting in failure._settings)
        say_wrapped(f"The failing run has {nodes} and {operations}{settings}.")
        if failure.trace:
            say(f"Step through it with: {replay_command(failure.trace, actor)}")
