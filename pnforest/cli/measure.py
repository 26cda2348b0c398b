"""`pnforest measure`."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.console import (
    Exit,
    complain,
    failures_reported,
    print_json,
    print_table,
    say,
    say_wrapped,
)
from pnforest.cli.options import PATH, forest_options, jobs_option, json_option, max_events_option
from pnforest.cli.scenario_options import scenario_options
from pnforest.support.errors import InputError
from pnforest.support.text import counted, quoted

if TYPE_CHECKING:
    from pnforest.study.runner import Outcome

_FAILURES_SHOWN = 10


def whole_numbers(
    ctx: click.Context, option: click.Parameter, text: str | None
) -> list[int] | None:
    if text is None:
        return None
    words = [word.strip() for word in text.split(",")]
    for word in words:
        # A leading zero is most likely the tail of a thousands separator: 1,000.
        if not re.fullmatch(r"[1-9][0-9]{0,17}", word):
            raise InputError(
                f"{quoted(word)} is not a whole number above 0; write them as in 100,1000",
                key=option.opts[0],
            )
    return [int(word) for word in words]


def _values(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    from pnforest.study.value_lists import parse_values

    vary = {}
    for key, values in map(parse_values, texts):
        if key in vary:
            raise InputError(f"{quoted(key)} is given twice; list its values as A,B", key="--vary")
        vary[key] = values
    return vary


@click.command("measure")
@click.argument("experiment", required=False)
@click.option(
    "--sizes", metavar="N,...", callback=whole_numbers, help="The trees' numbers of nodes."
)
@click.option(
    "--seeds",
    metavar="N[,...]",
    callback=whole_numbers,
    help="How many seeds, or how many at each size.",
)
@click.option(
    "--family",
    "families",
    metavar="NAME,...",
    multiple=True,
    help="random, path, star, caterpillar, binary, ternary, dumbbell or tight.",
)
@click.option(
    "--vary",
    metavar="KEY=A,B,...",
    multiple=True,
    callback=_values,
    help="Compare these values of a scenario's setting. Repeat it for a grid.",
)
@click.option("--out", type=PATH, help="The study's folder.  [default: study-EXPERIMENT]")
@jobs_option
@click.option("--cluster", metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
@max_events_option
@scenario_options
@forest_options
@json_option
def command(
    experiment: str | None,
    sizes: list[int] | None,
    seeds: list[int] | None,
    families: tuple[str, ...],
    vary: dict[str, Any],
    out: Path | None,
    jobs: int | str | None,
    cluster: str | None,
    max_events: int | None,
    overrides: dict[str, Any],
    read_options: dict[str, Any],
    as_json: bool,
) -> None:
    """Measure costs over many runs, against the paper's bounds.

    It writes runs.csv, report.html and the plots to a folder. The same command resumes a study
    that was interrupted, and one that asks for more extends it.

    \b
    EXPERIMENT is one of these, each with its own default sizes, seeds and families:
      static       the first computation's messages, steps, depth and message size
      operations   change of root, addition and deletion, alone and overlapping
      incremental  IncHD's best, worst and average case
      worst-case   IncHD against its adversaries
      encodings    the total bits of each encoding
      elections    where the root lands, and what the election costs
      faults       packets, bits and time under loss, and healing after a crash

    Give a scenario, forest, trace or bundled example instead, for the spread of its counts over
    seeds, or with --vary a comparison of its settings. Leave it out if --set or --vary gives the
    forest. A folder stands for the forest files in it, whose counts are plotted against their
    sizes.

    \b
    Example:
      pnforest measure static --sizes 100,1000 --seeds 20 --out study
      pnforest measure join --seeds 200 --jobs 4
      pnforest measure storm --vary updates=reroot,early-stop
      pnforest measure storm --vary actor=hd,saturation --vary size=30,100,300
      pnforest measure trees/ --seeds 5
      pnforest measure --vary file=a.nwk,b.dot
    """
    from pnforest.api.measure import measure_study, plan_study

    if experiment is None and not (overrides or vary):
        raise click.UsageError("Missing argument 'EXPERIMENT'.")
    names = [name.strip() for listed in families for name in listed.split(",")]
    settings = {**overrides, **read_options, "max_events": max_events}
    named = Path(experiment or "scenario")
    out = out or Path(f"study-{(named.resolve() if named.name in ('', '..') else named).stem}")
    with failures_reported(as_json):
        study = plan_study(experiment, seeds, vary, sizes, names or None, settings)
        found = measure_study(study, out, jobs, cluster, on_resuming=complain)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_summary(found._outcome, out)
    _report_failures(found._outcome)


def _print_summary(outcome: "Outcome", out: Path) -> None:
    from pnforest.study.page import footnote_text

    study, analysis = outcome.study, outcome.analysis
    say_wrapped(f"{study.title}: {counted(len(study.plan), 'run')}")
    if unfinished := len(outcome.rows) - len(outcome.counted):
        verb = "is" if unfinished == 1 else "are"
        say_wrapped(f"{counted(unfinished, 'run')} did not finish, and {verb} in no figure here.")
    for conclusion in analysis.conclusions:
        say()
        say_wrapped(conclusion)
    for table in analysis.tables[: analysis.main_tables]:
        has_intervals = any("[" in str(cell) for row in table.rows for cell in row[table.labels :])
        say()
        say_wrapped(table.title + " (brackets are 95% confidence intervals)" * has_intervals)
        print_table(
            table.headings, table.rows, ("l" * table.labels).ljust(len(table.headings), "r")
        )
    say()
    for claim in analysis.claims:
        lead = f"{claim.verdict:<11}{claim.basis:<11}"
        indent = " " * len(lead)
        say_wrapped(lead + claim.statement, indent)
        say_wrapped(indent + claim.evidence, indent)
    for claim in analysis.footnotes:
        say_wrapped(footnote_text(claim), "  ")
    if analysis.claims:
        say()
    if study.caveat:
        say_wrapped(study.caveat)
    say_wrapped(f"The report is {out / 'report.html'}, and the rows are in runs.csv beside it.")


def _report_failures(outcome: "Outcome") -> None:
    for row in outcome.failed[:_FAILURES_SHOWN]:
        complain(f"failed: {outcome.study.failure(row)}")
    if (more := len(outcome.failed) - _FAILURES_SHOWN) > 0:
        complain(f"failed: {counted(more, 'more run')}, listed in runs.csv and the report")
    if outcome.failed:
        sys.exit(Exit.CHECK_FAILED)
