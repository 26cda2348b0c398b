"""The bundled scenarios and actors."""

from pathlib import Path
from typing import get_args

from pnforest.scenario.choices import BUILT_IN, BundledActor
from pnforest.scenario.examples import example_file, example_titles
from pnforest.support.errors import InputError, in_file
from pnforest.support.output import check_output, is_ordinary, whole_file

PROBLEMS = "problems"
"""The name of the file of problems and their solutions."""

_ACTORS = Path(__file__).parents[1] / "actors"


def examples() -> dict[str, str]:
    """The title of each bundled scenario, by its name. A name is a source, as in `run("join")`."""
    return example_titles()


def bundled_actors() -> list[str]:
    """The names of the actors that can be copied out."""
    return [name for name in get_args(BundledActor) if name != BUILT_IN]


def copy_example(name: str, output: Path | None) -> Path:
    """Copy a scenario or an actor, and give the new file. It overwrites no different file."""
    actor = _ACTORS / f"{name.removesuffix('.py')}.py"
    is_actor = actor.stem in (*bundled_actors(), PROBLEMS) and actor.parent == _ACTORS
    source = actor if is_actor else example_file(name)
    output = output or Path(source.name)
    with in_file(output):
        if output.is_dir():
            output /= source.name
        if is_ordinary(output) and output.exists() and output.read_bytes() != source.read_bytes():
            raise InputError("the file already exists; choose another with -o")
    check_output(output, "an actor" if is_actor else "a scenario", [source.suffix[1:]])
    with whole_file(output) as stream:
        stream.write(source.read_bytes())
    return output
