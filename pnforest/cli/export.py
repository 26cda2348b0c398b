"""`pnforest export`."""

from pathlib import Path
from typing import Any

import click

from pnforest.cli.code_options import code_options
from pnforest.cli.console import failures_reported
from pnforest.cli.options import PATH, json_option, max_nodes_option
from pnforest.cli.view import output_option, report_written


@click.command("export")
@click.argument("trace", type=PATH)
@output_option
@code_options
@max_nodes_option
@json_option
def command(trace: Path, output: Path, code: dict[str, Any], max_nodes: int, as_json: bool) -> None:
    """Write a trace as Chrome trace events, for Perfetto or DevTools.

    Each node is a track, each event a slice, and each delivered message a flow. One unit of
    virtual time is shown as a millisecond.

    \b
    Example:
      pnforest run join.toml --trace join.jsonl
      pnforest export join.jsonl -o join.json
    """
    from attrs import asdict

    from pnforest.api.view import export

    with failures_reported(as_json):
        written = export(trace, output, max_nodes=max_nodes, **code)
    report_written(asdict(written), output, "Open it at https://ui.perfetto.dev.", as_json)
