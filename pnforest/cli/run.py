"""`pnforest run`."""

import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.code_options import code_flags
from pnforest.cli.console import complain, failures_reported, say
from pnforest.cli.options import OUTPUT, forest_options, json_option, max_events_option
from pnforest.cli.scenario_options import scenario_options, source_argument
from pnforest.support.errors import InputError
from pnforest.support.output import is_ordinary

if TYPE_CHECKING:
    from pnforest.api.sources import Scenario

check_option = click.option(
    "--check", is_flag=True, help="Check every quiet moment, and a problem's always."
)
trace_option = click.option(
    "--trace", type=OUTPUT, help="Record the run here, gzipped if it ends in .gz."
)
view_option = click.option(
    "--view", type=OUTPUT, help="Write a page that plays the run in a browser."
)


@contextmanager
def trace_for(scenario: "Scenario", trace: Path | None, page: Path | None) -> Iterator[Path | None]:
    """The file for the run's trace. Any `page` is made from it, even if the run fails."""
    if page is None:
        yield trace
        return
    from tempfile import TemporaryDirectory

    from pnforest.api.view import check_page_output, view
    from pnforest.viewer.page import check_viewable

    check_page_output(page, scenario._spec.inputs)
    check_viewable(len(scenario._resolved.forest))
    if trace and os.path.realpath(trace) == os.path.realpath(page):
        raise InputError("--trace and --view need different files")
    if trace and not is_ordinary(trace):
        raise InputError(f"{trace}: --view reads the trace back, so it must be an ordinary file")
    with TemporaryDirectory() as folder:
        trace = trace or Path(folder, "trace.jsonl")
        failure = None
        try:
            yield trace
        except SystemExit as error:
            failure = error
        spec = scenario._spec
        with failures_reported(as_json=False):
            view(
                trace,
                actor=spec.actor_class,
                problem=spec.callers.get("problem"),
                max_hook_seconds=spec.max_hook_seconds,
            ).save(page)
    complain(f"Wrote {page}. Open it in a browser.")
    if failure:
        raise failure


@click.command("run")
@source_argument
@scenario_options
@click.option(
    "--engine",
    type=click.Choice(["actors", "direct"]),
    default="actors",
    show_default=True,
    help="A trio task for each node, or a plain loop. The output is the same.",
)
@check_option
@max_events_option
@trace_option
@view_option
@forest_options
@json_option
@click.option("-v", "--verbose", count=True, help="Log operations; with -vv, every message.")
@click.option(
    "--log-format",
    type=click.Choice(["text", "json"]),
    default="text",
    help="How -v writes its lines.",
)
def command(
    file: str | None,
    overrides: dict[str, Any],
    read_options: dict[str, Any],
    trace: Path | None,
    view: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Simulate the algorithm on a scenario or a forest.

    FILE is a scenario (.toml), a bundled example's name, a forest file, - for a forest on
    standard input, or a trace for its scenario. With --set it may be left out.

    \b
    Example:
      pnforest run join --seed 3 --trace join.jsonl --view join.html
      pnforest run network.graphml --parameter pw --json
      pnforest run --set generator=path --set size=9 --actor saturation
    """
    from pnforest.api.run import run
    from pnforest.api.sources import Scenario
    from pnforest.cli.run_report import report_run

    scenario = Scenario(file, **overrides, **read_options)
    with trace_for(scenario, trace, view) as path:
        with failures_reported(as_json):
            result = run(scenario, trace=path, **options)
        report_run(scenario._resolved, result, as_json)
    if sys.stdout.isatty() and not (as_json or trace or view) and file != "-":
        _suggest(file, overrides)


def _suggest(file: str | None, given: dict[str, Any]) -> None:
    """Tell a person at a terminal what to try next, in commands that work as they are printed."""
    program = shlex.join(_program())
    again = f"{program} {shlex.join(sys.argv[1:])}"
    trace = "rerun.jsonl" if file and Path(file).name == "run.jsonl" else "run.jsonl"
    flags = shlex.join(["--steps", *code_flags(given)])
    say()
    say(f"Watch it:           {again} --view run.html")
    say(f"Step through it:    {again} --trace {trace}")
    say(f"                    {program} replay {trace} {flags}")
    say(f"See other examples: {program} examples")


def _program() -> list[str]:
    """The words that start this program. Under `make run`, it is not on the PATH."""
    started, on_path = Path(sys.argv[0]), shutil.which("pnforest")
    if started.name == "__main__.py":
        return [sys.executable, "-m", "pnforest"]
    is_on_path = on_path and Path(on_path).resolve().parent == started.resolve().parent
    return ["pnforest" if is_on_path else sys.argv[0]]
