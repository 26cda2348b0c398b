"""`--help` has every command and option under a heading. A new one joins these tests by itself."""

import re
from importlib import import_module
from pkgutil import iter_modules

import click
import pytest

import pnforest.cli
from pnforest.cli.headings import COMMAND_HEADINGS, FIRST_HEADINGS, OPTION_HEADINGS

COMMANDS = {
    found.name: module.command
    for found in iter_modules(pnforest.cli.__path__)
    if hasattr(module := import_module(f"pnforest.cli.{found.name}"), "command")
}


def flags_of(name):
    """The long flag of each of a command's options."""
    options = [each for each in COMMANDS[name].params if isinstance(each, click.Option)]
    return [option.opts[-1] for option in options if not option.hidden]


def sections(text):
    """Under each heading, the command or long flag that each row is for."""
    found = re.findall(r"^(\S.*):\n((?:  .*\n)+)", text, re.MULTILINE)
    return {name: re.findall(r"^  (?:-\w, )?(\S+)", rows, re.MULTILINE) for name, rows in found}


def test_every_command_is_under_one_heading_and_the_main_ones_come_first(cli):
    shown = sections(cli("--help").stdout)
    del shown["Options"]
    assert list(shown) == list(COMMAND_HEADINGS)
    listed = [name for names in shown.values() for name in names]
    assert sorted(listed) == sorted(COMMANDS) == sorted(FIRST_HEADINGS)
    assert listed[:3] == ["run", "replay", "measure"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_under_one_heading_and_the_main_job_comes_first(cli, name):
    shown = sections(cli(name, "--help").stdout)
    assert shown.pop("Other options") == ["--help"], "add the option to OPTION_HEADINGS"
    assert sorted(flag for flags in shown.values() for flag in flags) == sorted(flags_of(name))
    assert all(set(flags) <= set(OPTION_HEADINGS[heading]) for heading, flags in shown.items())
    assert tuple(shown)[: len(FIRST_HEADINGS[name])] == FIRST_HEADINGS[name]


def test_the_table_names_each_option_once_and_none_that_is_gone():
    listed = [flag for flags in OPTION_HEADINGS.values() for flag in flags]
    assert sorted(listed) == sorted({flag for name in COMMANDS for flag in flags_of(name)})
