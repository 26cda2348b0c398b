"""`pnforest check`."""

import re
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pnforest.cli.code_options import max_hook_seconds_option, problem_option
from pnforest.cli.console import Exit, print_json, print_table, say, say_wrapped
from pnforest.cli.explore import replay_command, unused_trace_name
from pnforest.cli.options import OUTPUT, all_cores_option, json_option, max_events_option
from pnforest.cli.scenario_options import parameter_option
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.api.check import CheckResult, Marks


@click.command("check")
@click.argument("actors", metavar="ACTOR...", nargs=-1, required=True)
@click.option(
    "--up-to",
    metavar="LEVEL",
    help="Stop after static, operations, overlap or crashes.  [default: crashes]",
)
@parameter_option
@problem_option
@all_cores_option
@max_events_option
@max_hook_seconds_option
@click.option(
    "--trace",
    type=OUTPUT,
    help="Where to save a failing run.  [default: a new CLASS-failure.jsonl]",
)
@json_option
def command(
    actors: tuple[str, ...],
    up_to: str | None,
    jobs: int | str,
    trace: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Test a protocol of your own, with no scenario to write.

    ACTOR is FILE.py:Class, or hd, saturation or ranked. The levels are the first computation,
    operations, overlapping operations, and crashes. Each tries every schedule of small cases, and
    then random runs. The first failure is shrunk and saved as a trace, with exit status 1.

    Several actors are marked in one table. Their files run with no sandbox.

    \b
    Example:
      pnforest examples saturation
      pnforest check saturation.py:Saturation --up-to operations
      pnforest check homework/*.py --problem course.py:Size
    """
    from pnforest.algorithm import loaded_classes
    from pnforest.api.arguments import checked_limits
    from pnforest.api.check import check, marked

    found: CheckResult | Marks
    if len(actors) == 1:
        loaded = loaded_classes(checked_limits({"actor": actors[0], **settings}))
        trace = trace or unused_trace_name(getattr(loaded["actor"], "__name__", actors[0]))
        found = check(up_to=up_to, jobs=jobs, trace=trace, **loaded)
        show = partial(_print_levels, found, {"actor": actors[0], **settings})
    elif trace:
        raise click.UsageError("--trace names one file, so give it with one actor")
    else:
        traces: list[Path] = []
        for actor in actors:
            traces.append(unused_trace_name(_trace_stem(actor, actors), traces))
        found = marked(actors, traces, up_to, jobs, settings)
        show = partial(_print_marks, found, settings)
    if as_json:
        print_json(found.to_dict())
    else:
        show()
    marks = getattr(found, "results", ())
    if marks and all(getattr(mark, "_blames_problem", False) for mark in marks):
        sys.exit(Exit.BAD_INPUT)
    if not found.ok:
        sys.exit(Exit.CHECK_FAILED)


def _trace_stem(actor: str, actors: Sequence[str]) -> str:
    """`alice-Count` for `homework/alice.py:Count`. A name that others share gets its folder's."""
    path = Path(actor)
    is_shared = sum(Path(each).name == path.name for each in actors) > 1
    name = f"{path.parent.name} {path.name}" if is_shared else path.name
    return re.sub(r"\W+", "-", name.replace(".py", "")).strip("-") or "actor"


def _print_marks(found: "Marks", settings: Mapping[str, Any]) -> None:
    rows = []
    for mark in found.results:
        passed = [level.level for level in mark.levels or () if level.ok]
        why = mark.error or "-"
        if mark.failure and mark.levels:
            why = f"{mark.levels[-1].level}: {mark.failure.reason}"
        verdict = ("ok" if mark.ok else "FAILED", ["nothing", *passed][-1])
        rows.append((mark.actor, *(("ERROR", "-") if mark.error else verdict), why))
    print_table(("actor", "verdict", "passes up to", "why it stops"), rows, "llll")
    say()
    say_wrapped(found._headline())
    saved = [(m.failure.trace, m.actor) for m in found.results if m.failure and m.failure.trace]
    if saved:
        say("Step through the failures with:")
    for trace, actor in saved:
        say(f"  {replay_command(trace, {'actor': actor, **settings})}")


def _print_levels(found: "CheckResult", given: Mapping[str, Any]) -> None:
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
            say(f"Step through it with: {replay_command(failure.trace, given)}")
