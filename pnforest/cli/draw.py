"""`pnforest draw`."""

from pathlib import Path
from typing import Any

import click

from pnforest.cli.code_options import code_options
from pnforest.cli.console import failures_reported, print_json, say_wrapped
from pnforest.cli.options import SOURCE, forest_options, json_option
from pnforest.cli.scenario_options import parameter_option
from pnforest.cli.view import around_option, events_option, output_option
from pnforest.support.text import counted


@click.command("draw")
@click.argument("file", type=SOURCE)
@output_option
@click.option("--witness", is_flag=True, help="Mark why fewer agents cannot do.")
@parameter_option
@around_option
@events_option
@click.option(
    "--axis",
    type=click.Choice(["time", "event"]),
    help="What runs across a trace's diagram.  [default: time, unless it crowds the events]",
)
@click.option("--load", is_flag=True, help="Draw a trace's forest, coloured by its messages.")
@code_options
@forest_options
@json_option
def command(file: str, output: Path, as_json: bool, **options: Any) -> None:
    """Draw a forest, or a trace's space-time diagram, for a paper.

    FILE is a forest file, a scenario for the forest that it ends with, or a trace. OUT ends in
    .svg, .pdf or .png. --parameter chooses the witness, and so implies --witness. A trace on
    standard input needs --format trace.

    \b
    Example:
      pnforest draw tree.graphml --witness -o tree.pdf
      pnforest run join --trace join.jsonl
      pnforest draw join.jsonl -o join.svg
      pnforest draw join.jsonl --load -o load.svg
    """
    from pnforest.api.draw import write_figure

    with failures_reported(as_json):
        contents = write_figure(file, output, **options)
    if as_json:
        print_json({"output": str(output), **contents})
        return
    drawn = counted(contents["nodes"], "node")
    if "events" in contents:
        drawn = f"{counted(contents['events'], 'event')} at {drawn}"
    say_wrapped(f"Drew {drawn} in {output}.")
