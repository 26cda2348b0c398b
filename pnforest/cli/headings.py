"""The headings of `--help`: which commands and options go under each, and in what order."""

import click

_WIDEST_TERM = 30  # As in click, which puts a wider term on a line of its own.

COMMAND_HEADINGS = {
    "Main commands": ("run", "replay", "measure"),
    "Get a forest's numbers": ("compute", "certify", "verify"),
    "Test a protocol": ("check", "explore", "worst"),
    "Look into a run": ("view", "costs", "draw", "export"),
    "Try it out": ("examples", "play", "live"),
}
"""Each is the `command` of the module of that name, imported only when it is needed."""

OPTION_HEADINGS = {
    "What to compute": ("--parameter", "--problem"),
    "What to look for": ("--maximise", "--bound"),
    "Scenario": ("--seed", "--set"),
    "Protocol": ("--actor", "--election", "--encoding", "--updates"),
    "Packet faults": ("--loss", "--duplicate", "--reorder", "--links"),
    "Which runs": (
        "--sizes",
        "--seeds",
        "--family",
        "--vary",
        "--exhaustive",
        "--faults",
        "--up-to",
        "--workload",
        "--operations",
        "--runs",
    ),
    "How to run": ("--engine", "--check", "--processes", "--time-unit", "--jobs", "--cluster"),
    "Browser": ("--port", "--no-open"),
    "What to show": (
        *("--by", "--steps", "--until", "--node", "--witness"),
        *("--around", "--events", "--axis", "--load"),
    ),
    "Output": (
        *("--output", "--out", "--trace", "--view", "--fewest", "--most"),
        *("--json", "--verbose", "--log-format"),
    ),
    "Limits": ("--max-events", "--max-hook-seconds", "--max-states", "--max-seconds", "--timeout"),
    "Reading files": (
        *("--format", "--header", "--columns", "--separator", "--sheet"),
        *("--spanning-tree", "--max-nodes"),
    ),
}
"""An option that is not here goes last, under "Other options", as `--help` itself does."""

FIRST_HEADINGS = {
    "run": ("What to compute", "Scenario", "Output"),
    "replay": ("What to show",),
    "measure": ("Which runs", "Output", "How to run"),
    "compute": ("Output",),
    "certify": ("What to compute", "Output"),
    "verify": ("Output",),
    "check": ("What to compute", "Which runs"),
    "explore": ("Which runs", "Limits", "Output", "How to run"),
    "worst": ("What to look for", "Which runs", "Output"),
    "view": ("Output", "What to show"),
    "costs": ("What to show", "Output"),
    "draw": ("Output", "What to show"),
    "export": ("Output",),
    "examples": ("Output",),
    "play": ("Browser",),
    "live": ("How to run", "Output"),
}
"""For each command, the headings of its main job. The rest follow in the order above."""


def format_options(ctx: click.Context, formatter: click.HelpFormatter) -> None:
    """Write a command's options under their headings, in place of click's single list."""
    first = FIRST_HEADINGS.get(ctx.command.name or "", ())
    sections: dict[str, list[tuple[str, str]]] = {name: [] for name in (*first, *OPTION_HEADINGS)}
    for option in ctx.command.get_params(ctx):
        if isinstance(option, click.Option) and (row := option.get_help_record(ctx)):
            found = (name for name, flags in OPTION_HEADINGS.items() if {*flags} & {*option.opts})
            sections.setdefault(next(found, "Other options"), []).append(row)
    write_sections(formatter, sections)


def write_sections(
    formatter: click.HelpFormatter, sections: dict[str, list[tuple[str, str]]]
) -> None:
    """Write each heading that has rows. All the rows share one pair of columns."""
    width = min(max(len(term) for rows in sections.values() for term, _ in rows), _WIDEST_TERM)
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl([(term.ljust(width), text) for term, text in rows])
