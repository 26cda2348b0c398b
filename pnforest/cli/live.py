"""`pnforest live`."""

from pathlib import Path
from typing import Any

import click

from pnforest.cli.console import failures_reported
from pnforest.cli.options import forest_options, json_option, max_events_option
from pnforest.cli.run import trace_for, trace_option, view_option
from pnforest.cli.scenario_options import scenario_options, source_argument


@click.command("live")
@source_argument
@click.option(
    "--processes",
    type=click.IntRange(min=1),
    default=4,
    metavar="N",
    help="Share the nodes among this many.  [default: 4]",
)
@click.option(
    "--time-unit",
    type=click.FloatRange(min=0),
    default=1,
    metavar="MILLISECONDS",
    help="How long one unit of delay really takes. With 0 nothing sleeps.  [default: 1]",
)
@scenario_options
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Fail if a busy network is silent this long.  [default: 30, plus ten long delays]",
)
@max_events_option
@trace_option
@view_option
@forest_options
@json_option
def command(
    file: str | None,
    overrides: dict[str, Any],
    read_options: dict[str, Any],
    trace: Path | None,
    view: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Run the nodes in real processes, over TCP.

    FILE is as for run. Kill one of the processes, and the forest heals. Every event and the final
    states are checked.

    \b
    Example:
      pnforest live join --processes 2
      pnforest live storm --time-unit 100 --view storm.html
    """
    from attrs import evolve

    from pnforest.api.live import live
    from pnforest.api.sources import Scenario
    from pnforest.cli.live_board import board
    from pnforest.cli.run_report import report_run

    scenario = Scenario(file, **overrides, **read_options)
    with trace_for(scenario, trace, view) as path:
        with failures_reported(as_json), board(len(scenario._resolved.operations)) as show:
            result = live(scenario, trace=path, watch=show, **options)
        report_run(evolve(scenario._resolved, open_ended=True), result, as_json)
