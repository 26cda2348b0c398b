"""`pnforest costs`."""

from heapq import nlargest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.console import failures_reported, print_json, print_table, say, say_wrapped
from pnforest.cli.options import OUTPUT, forest_options, json_option, max_events_option
from pnforest.cli.run import check_option
from pnforest.cli.scenario_options import scenario_options, source_argument
from pnforest.support.tables import check_table_file, time_text
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.api.costs import Costs

_ROWS_SHOWN = 10
_COUNTS = ("messages", "sent", "received", "bits", "steps")


@click.command("costs")
@source_argument
@click.option(
    "--by",
    type=click.Choice(["node", "link", "operation"]),
    default="node",
    show_default=True,
    help="What each row is for.",
)
@click.option("-o", "--output", type=OUTPUT, help="Write all the rows, as .csv or .tex.")
@scenario_options
@check_option
@max_events_option
@forest_options
@json_option
def command(
    file: str | None,
    by: str,
    output: Path | None,
    overrides: dict[str, Any],
    read_options: dict[str, Any],
    check: bool,
    max_events: int | None,
    as_json: bool,
) -> None:
    """Show where a run's messages, bits and steps go.

    FILE is a trace, or whatever `run` takes. By operation, each message and step is charged to
    the operation that began its chain of causes, and each operation has its time to settle.

    \b
    Example:
      pnforest costs storm --by operation
      pnforest costs run.jsonl --by link -o links.csv
    """
    from pnforest.api.costs import costs_so_far

    if output:
        check_table_file(output)
    with failures_reported(as_json):
        found = costs_so_far(file, by, check, max_events, overrides | read_options)
    if output:
        found.save(output)
    if as_json:
        # The rows are plain already, and may be millions.
        print_json({**found, "incomplete": str(found._error)} if found._error else dict(found))
    else:
        _print_top_rows(found, output)
    if found._error:
        with failures_reported(as_json=False):
            raise found._error


def _print_top_rows(found: "Costs", output: Path | None) -> None:
    from pnforest.traces.costs import COLUMNS

    columns, rows = COLUMNS[found.by], found.rows
    counts = [column for column in columns if column in _COUNTS]
    labels = columns.index(counts[0])

    def messages(row: dict[str, Any]) -> int:
        return int(row["sent"] + row["received"] if found.by == "node" else row["messages"])

    top = nlargest(_ROWS_SHOWN, rows, key=messages)
    cells = [list(map(_cell, row.values())) for row in top]
    if len(rows) > len(top):
        cells.append([f"({len(rows) - len(top):,} more)"])
    cells.append(
        ["total", *[""] * (labels - 1), *(sum(row[key] for row in rows) for key in counts)]
    )
    if found._is_unchecked:
        say_wrapped("The end of the run is right. Its earlier phases were not checked.")
    if found._error:
        say_wrapped("The run did not finish. These rows go up to where it stopped.")
    say_wrapped(f"The cost by {found.by}, with the most messages first:")
    say()
    print_table(columns, cells, "l" * labels + "r" * (len(columns) - labels))
    if output:
        say()
        say_wrapped(f"Wrote {counted(len(rows), 'row')} to {output}.")
    elif len(rows) > len(top):
        say()
        say("For all the rows, add -o FILE.csv or --json.")


def _cell(value: object) -> object:
    return time_text(value) if isinstance(value, float) else "" if value is None else value
