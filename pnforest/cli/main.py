"""The `pnforest` command: its subcommands, and how errors become exit statuses."""

import gc
import os
import signal
import sys
from importlib import import_module
from types import FrameType
from typing import Any

import click

from pnforest.api.listener import Listener, listening
from pnforest.cli.console import Exit, complain, failures_reported, prepare_streams, progress, warn
from pnforest.cli.headings import COMMAND_HEADINGS, format_options, write_sections
from pnforest.support.errors import InputError
from pnforest.support.version import __version__

_COMMANDS = [name for names in COMMAND_HEADINGS.values() for name in names]
# Only these need the garbage collector. The others build one large structure, and then exit.
_MANY_RUNS = frozenset({"explore", "check", "measure", "play", "worst"})


def _command(name: str) -> click.Command:
    command: click.Command = import_module(f"pnforest.cli.{name}").command
    command.format_options = format_options  # type: ignore[method-assign]
    return command


class _Commands(click.Group):
    """The group of subcommands. It imports each on demand, and turns errors into statuses."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _command(cmd_name) if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = {
            heading: [(name, _command(name).get_short_help_str(formatter.width)) for name in names]
            for heading, names in COMMAND_HEADINGS.items()
        }
        write_sections(formatter, sections)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with listening(Listener(warn, progress)), failures_reported(as_json=False):
                return super().invoke(ctx)
        except InputError as error:
            complain(f"error: {error}")
            ctx.exit(Exit.BAD_INPUT)
        except MemoryError:
            complain("error: the input is too large for this machine's memory")
            ctx.exit(Exit.BAD_INPUT)
        except KeyboardInterrupt as interrupt:
            complain(_interruption(interrupt))
            ctx.exit(Exit.INTERRUPTED)


def _interruption(interrupt: KeyboardInterrupt) -> str:
    """What to say of Ctrl-C: where the user's code was, and what has been kept."""
    from traceback import walk_tb

    from pnforest.support.own_modules import innermost_own_place

    frames = list(walk_tb(interrupt.__traceback__))
    place = innermost_own_place(frames)
    return ": ".join(
        [
            f"interrupted at {place}" if place else "interrupted",
            *getattr(interrupt, "__notes__", ()),
        ]
    )


@click.group(
    "pnforest",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="pnforest")
def pnforest() -> None:
    """Process number, pathwidth and search numbers of forests, and a simulator of the
    distributed algorithm of Coudert, Huc and Mazauric that computes them.

    \b
    Example:
      pnforest examples join
      pnforest run join.toml
      pnforest compute tree.graphml
    """


def main() -> None:
    prepare_streams()
    # Figures need no backend, and Matplotlib fails to load if it lacks one that a notebook named.
    os.environ.pop("MPLBACKEND", None)
    _interrupt_when_told_to_stop()
    if _MANY_RUNS.isdisjoint(sys.argv[1:2]):
        gc.disable()
    try:
        pnforest(prog_name="pnforest")
    finally:
        # Python's last collection would scan every node again, just before it exits.
        gc.freeze()


def _interrupt_when_told_to_stop() -> None:
    """Make SIGTERM and SIGHUP close a trace or a study as tidily as Ctrl-C does."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN and hasattr(signal, "pthread_sigmask"):
        # A script's background job ignores Ctrl-C. Blocking it does the same, but lets trio put
        # in the handler that knows when an interruption is safe.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _interrupt)


def _interrupt(number: int, frame: FrameType | None) -> None:
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)
