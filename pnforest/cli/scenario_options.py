"""The options that override a scenario's settings."""

from collections.abc import Callable
from functools import wraps
from typing import Any, get_args

import click

from pnforest.api.arguments import READ_OPTION_KEYS
from pnforest.cli.code_options import actor_option, max_hook_seconds_option, problem_option
from pnforest.cli.options import SOURCE, gathered
from pnforest.hd.parameters import PARAMETERS
from pnforest.scenario.choices import CHOICES, OVERRIDES, Links
from pnforest.support.errors import InputError, at_key
from pnforest.support.text import quoted

_HELP = {
    "election": "How two crossing reports are settled.",
    "encoding": "How an HD is written as bits.",
    "updates": "How a change spreads.",
}

parameter_option = click.option(
    "--parameter",
    metavar=f"[{'|'.join(PARAMETERS)}]",
    help="Which number, by key or by name, such as pathwidth.  [default: the scenario's, or pn]",
)

source_argument = click.argument("file", type=SOURCE, required=False)

_PROTOCOL_KEYS = (*CHOICES, "seed", "actor", "problem", "max_hook_seconds")
_PROTOCOL_OPTIONS = (
    parameter_option,
    problem_option,
    *(click.option(f"--{key}", type=click.Choice(CHOICES[key]), help=_HELP[key]) for key in _HELP),
    actor_option,
    max_hook_seconds_option,
    click.option("--seed", type=int, metavar="N", help="Seeds everything that is random."),
)

_protocol_flags = gathered("overrides", _PROTOCOL_KEYS, *_PROTOCOL_OPTIONS)
_flags = gathered(
    "overrides",
    (*OVERRIDES, "problem", "max_hook_seconds"),
    *_PROTOCOL_OPTIONS,
    click.option("--loss", type=float, metavar="P", help="The chance that a packet is dropped."),
    click.option("--duplicate", type=float, metavar="P", help="The chance that it arrives twice."),
    click.option("--reorder/--no-reorder", default=None, help="Whether packets may overtake."),
    click.option(
        "--links", type=click.Choice(get_args(Links)), help="Resend packets, or have no defence."
    ),
)


def scenario_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags and `--set`, and pass them on as `overrides`. Put it above `forest_options`."""
    return _flags(_with_set(command, needs_forest=True))


def protocol_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """`scenario_options` for a command that chooses the delays, and can choose the forest."""
    return _protocol_flags(_with_set(command, needs_forest=False))


def _with_set(command: Callable[..., Any], *, needs_forest: bool) -> Callable[..., Any]:
    @wraps(command)
    def with_settings(overrides: dict[str, Any], settings: tuple[str, ...], **given: Any) -> Any:
        if needs_forest and "file" in given and given["file"] is None and not settings:
            raise click.UsageError("Missing argument 'FILE'.")
        for key, value in map(_setting, settings):
            if key in overrides:
                raise InputError(f"{quoted(key)} is given twice", key="--set")
            (given if key in READ_OPTION_KEYS else overrides)[key] = value
        return command(overrides=overrides, **given)

    set_option = click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Override any key of the scenario, such as size=100 or delay.high=50.",
    )
    return set_option(with_settings)


def _setting(text: str) -> tuple[str, object]:
    """The key and value of `KEY=VALUE`, with the key in its shortest form."""
    from pnforest.scenario.settings import KEY_PATHS, key_path
    from pnforest.study.value_lists import parse_values

    key, (value, *more) = parse_values(text, "--set")
    if more:
        value = text.partition("=")[2].strip()  # A comma is part of the value, as in columns=a,b.
    with at_key("--set"):
        path = key_path(key)
    return path[-1] if KEY_PATHS.get(path[-1]) == path else key, value
