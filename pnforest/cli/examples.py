"""`pnforest examples`."""

import shlex
from pathlib import Path

import click

from pnforest.cli.console import print_json, print_table, say, say_wrapped
from pnforest.cli.options import OUTPUT, json_option


@click.command("examples")
@click.argument("name", required=False)
@click.option(
    "-o", "--output", type=OUTPUT, help="Where to copy it.  [default: NAME.toml or NAME.py]"
)
@json_option
def command(name: str | None, output: Path | None, as_json: bool) -> None:
    """List the bundled scenarios, or copy out a scenario, an actor or some problems.

    \b
    Example:
      pnforest examples
      pnforest examples storm
      pnforest examples saturation
    """
    from pnforest.api.examples import PROBLEMS, bundled_actors, copy_example, examples

    if name is None:
        if output:
            raise click.UsageError("name the example to copy")
        titles = examples()
        if as_json:
            print_json({"examples": [{"name": key, "title": titles[key]} for key in titles]})
        else:
            print_table(("name", "what happens"), titles.items(), "ll")
            say()
            say("Run one with: pnforest run NAME")
            say("Copy one here with: pnforest examples NAME")
            say_wrapped(f"You can also copy these protocols: {', '.join(bundled_actors())}")
            say_wrapped(f"For other problems and their solutions: pnforest examples {PROBLEMS}")
        return
    output = copy_example(name, output)
    if as_json:
        print_json({"file": str(output)})
    elif (stem := name.removesuffix(".py")) in bundled_actors():
        actor = shlex.quote(f"{output}:{stem.capitalize()}")
        say(f"Wrote {output}. Try: pnforest run join --actor {actor}")
    elif stem == PROBLEMS:
        say(f"Wrote {output}. Try: pnforest check {shlex.quote(f'{output}:Count')}")
    else:
        say(f"Wrote {output}. Try: pnforest run {shlex.quote(str(output))}")
