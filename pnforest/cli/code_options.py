"""The options that name a user's classes, and limit their calls."""

from collections.abc import Mapping
from typing import Any, get_args

import click

from pnforest.cli.options import gathered
from pnforest.scenario.choices import DEFAULT_HOOK_SECONDS, BundledActor

actor_option = click.option(
    "--actor",
    metavar="NAME|FILE.py:Class",
    help="The protocol that the nodes run: hd (the paper's), saturation, ranked, or your own.",
)
problem_option = click.option(
    "--problem",
    metavar="FILE.py:Class",
    help="The problem that judges the nodes.  [default: the actor's own, or else the parameter]",
)
max_hook_seconds_option = click.option(
    "--max-hook-seconds",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help=f"Stop a call of your code that takes longer.  [default: {DEFAULT_HOOK_SECONDS:g}]",
)
code_options = gathered(
    "code",
    ("actor", "problem", "max_hook_seconds"),
    actor_option,
    problem_option,
    max_hook_seconds_option,
)
"""The options that give a trace the user's classes."""


def code_flags(given: Mapping[str, Any]) -> list[str]:
    """The flags with which a later command can open this one's trace."""
    own = (
        key for key in ("actor", "problem") if given.get(key) not in (None, *get_args(BundledActor))
    )
    return [word for key in own for word in (f"--{key}", given[key])]
