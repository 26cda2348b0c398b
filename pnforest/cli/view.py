"""`pnforest view`, and what it shares with `pnforest export`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from pnforest.cli.code_options import code_options
from pnforest.cli.console import failures_reported, print_json, say_wrapped, warn
from pnforest.cli.options import OUTPUT, PATH, json_option, max_nodes_option
from pnforest.support.text import counted

output_option = click.option(
    "-o",
    "--output",
    type=OUTPUT,
    required=True,
    help="The file to write.",
)


def _event_range(
    context: click.Context, option: click.Parameter, text: str | None
) -> tuple[int, int | None]:
    if text is None:
        return 1, None
    if match := re.fullmatch(r"([0-9]{0,18})-([0-9]{0,18})", text):
        first, last = int(match[1] or 1), int(match[2]) if match[2] else None
        if first >= 1 and (last is None or last >= first):
            return first, last
    raise click.BadParameter("give a range such as 200-500, 200- or -500; events count from 1")


around_option = click.option(
    "--around", metavar="NODE", help="Show only the 100 nodes of a trace nearest to this one."
)
events_option = click.option(
    "--events", callback=_event_range, metavar="FIRST-LAST", help="Show only these events."
)


@click.command("view")
@click.argument("trace", type=PATH)
@output_option
@around_option
@events_option
@code_options
@max_nodes_option
@json_option
def command(
    trace: Path,
    output: Path,
    around: str | None,
    events: tuple[int, int | None],
    code: dict[str, Any],
    max_nodes: int,
    as_json: bool,
) -> None:
    """Write a page that plays a trace in a browser.

    It works from disk, with no network. A page shows up to 5,000 nodes and 50,000 events.
    For a larger run, choose a part with --around and --events.

    \b
    Example:
      pnforest run join.toml --trace join.jsonl
      pnforest view join.jsonl -o join.html
      pnforest view large.jsonl -o part.html --around 17 --events 2000-9000
    """
    from pnforest.api.view import check_page_output, view

    check_page_output(output, [trace])
    with failures_reported(as_json):
        page = view(trace, around=around, events=events, max_nodes=max_nodes, **code)
    page.save(output)
    report_written(page.to_dict(), output, "Open it in a browser.", as_json)


def report_written(written: Mapping[str, Any], output: Path, advice: str, as_json: bool) -> None:
    if (reason := written["incomplete"]) is not None:
        warn(f"the run did not finish, and is shown up to where it stops: {reason}")
    if as_json:
        print_json({"output": str(output), **written})
    else:
        contents = f"{counted(written['events'], 'event')} at {counted(written['nodes'], 'node')}"
        say_wrapped(f"Wrote {contents} to {output}. {advice}")
