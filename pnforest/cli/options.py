"""Options that several commands share."""

from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, TypeAlias

import click

from pnforest.api.arguments import READ_OPTION_KEYS
from pnforest.cli.console import reserve_stdout
from pnforest.forest.build import MAX_NODES
from pnforest.formats.catalogue import FORMAT_NAMES

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

_MOST_JOBS = 1024

# The readers check a path, since their errors read the same from the library.
PATH = click.Path(path_type=Path, readable=False)
# As typed, since `./storm` is a file where `storm` may be an example.
SOURCE = click.Path(readable=False)


class _OutputFile(click.Path):
    """The type of an option that names a file to write. It refuses `-`."""

    def __init__(self) -> None:
        super().__init__(path_type=Path, readable=False)
        self.name = "out"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value) == "-":
            self.fail("name a file; standard output is for the result", param, ctx)
        return super().convert(value, param, ctx)


def _reserve_stdout_for_json(context: click.Context, _: click.Parameter, as_json: bool) -> bool:
    if as_json:
        reserve_stdout(context)
    return as_json


OUTPUT = _OutputFile()

json_option = click.option(
    "--json",
    "as_json",
    is_flag=True,
    callback=_reserve_stdout_for_json,
    help="Print one JSON object.",
)
max_events_option = click.option(
    "--max-events",
    type=click.IntRange(min=0),
    metavar="N",
    help="Fail a run after this many events.  [default: far more than a correct run takes]",
)
max_nodes_option = click.option(
    "--max-nodes",
    type=click.IntRange(min=0),
    default=MAX_NODES,
    metavar="N",
    help=f"Refuse a larger forest.  [default: {MAX_NODES:,}]",
)


def _jobs(context: click.Context, option: click.Parameter, text: str | None) -> int | str | None:
    if text in (None, "auto"):
        return text
    return click.IntRange(1, _MOST_JOBS)(text, option, context)


jobs_option = click.option(
    "--jobs", callback=_jobs, metavar="N|auto", help="Use N processes, or one for each core."
)


all_cores_option = click.option(
    "--jobs",
    callback=_jobs,
    default="auto",
    metavar="N|auto",
    help="Use N processes.  [default: auto, one for each core]",
)


def gathered(argument: str, keys: Iterable[str], *options: Decorator) -> Decorator:
    """Add options, and pass on those that were given as one dict of the library's keywords."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def with_keywords(**arguments: Any) -> Any:
            given = {key: value for key in keys if (value := arguments.pop(key)) is not None}
            return command(**{argument: given}, **arguments)

        for option in reversed(options):
            option(with_keywords)
        return with_keywords

    return decorate


forest_options = gathered(
    "read_options",
    READ_OPTION_KEYS,
    click.option(
        "--format",
        metavar="NAME",
        help=f"The file's format, where its name and content mislead: {', '.join(FORMAT_NAMES)}.",
    ),
    click.option(
        "--header/--no-header", default=None, help="Whether a table's first row is a header."
    ),
    click.option(
        "--columns", metavar="A,B", help="A table's two columns of nodes, by heading or number."
    ),
    click.option(
        "--separator", metavar="CHAR", help="What parts a table's cells: a character, tab or space."
    ),
    click.option("--sheet", metavar="NAME", help="The sheet to read from a workbook."),
    click.option(
        "--spanning-tree", is_flag=True, help="Take a spanning forest of a graph with cycles."
    ),
    max_nodes_option,
)
