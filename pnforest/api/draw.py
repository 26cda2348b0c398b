"""`draw`: a figure of a forest, or of a trace's space-time diagram."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from pnforest.api.arguments import checked_read_options, user_code
from pnforest.api.certify import certified
from pnforest.api.forests import forest_of
from pnforest.api.listener import progress, warn
from pnforest.api.view import chosen_selection
from pnforest.certificates.board import Board
from pnforest.certificates.playback import obstacle
from pnforest.hd.parameters import PARAMETERS
from pnforest.support.errors import InputError, unknown
from pnforest.support.output import refuse_overwriting, whole_file
from pnforest.traces.reader import UserCode, is_trace
from pnforest.viewer.load import load_counters, load_of
from pnforest.viewer.page import viewable_run
from pnforest.viewer.recording.frames import record_run
from pnforest.viewer.selection import WHOLE_RUN, Selection, check_drawable
from pnforest.viewer.text.captions import failure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pnforest.api.sources import Source

_KINDS = ("svg", "pdf", "png")
_AXES = ("time", "event")


class _TraceOptions(NamedTuple):
    """The options that only a trace takes."""

    selection: Selection = WHOLE_RUN
    axis: Any = None
    load: bool = False
    code: UserCode = None


class _Drawing(NamedTuple):
    """A figure, the files that it came from, and what `--json` says of it."""

    figure: "Figure"
    inputs: tuple[Path, ...]
    contents: dict[str, Any]


def draw(
    source: "Source",
    *,
    witness: bool = False,
    parameter: str | None = None,
    around: object = None,
    events: tuple[int, int | None] = (1, None),
    axis: str | None = None,
    load: bool = False,
    actor: type | str | None = None,
    problem: type | str | None = None,
    max_hook_seconds: float | None = None,
    **read_options: Any,
) -> "Figure":
    """A Matplotlib figure of a forest or, if `source` is a trace file, of its space-time diagram.

    For a forest, `witness=True` marks why fewer agents cannot do, and so does naming a
    `parameter`. For a trace, `around` and `events` choose a part as in `view`, and `axis` is
    "time" or "event". With `load=True`, a trace gives its forest, coloured by the messages that
    each node and link handled. The other keywords are those of `read_forest`.

    >>> draw([(0, 1), (0, 2), (0, 3)], parameter="es").get_suptitle()
    'The edge search number is 2'
    """
    code = user_code(actor, problem, max_hook_seconds) or None
    options = _TraceOptions(chosen_selection(around, events), axis, bool(load), code)
    return _drawing(source, witness, parameter, options, read_options).figure


def write_figure(
    source: "Source",
    output: Path,
    *,
    witness: bool,
    parameter: str | None,
    around: object,
    events: tuple[int, int | None],
    axis: str | None,
    load: bool,
    code: UserCode,
    read_options: Mapping[str, Any],
) -> dict[str, Any]:
    """Draw to a file of the kind that its name gives, and say what it holds."""
    kind = output.suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise InputError(f"{output}: end the name of a figure in .svg, .pdf or .png")
    options = _TraceOptions(chosen_selection(around, events), axis, load, code or None)
    drawing = _drawing(source, witness, parameter, options, read_options)
    refuse_overwriting(output, *drawing.inputs)

    from pnforest.viewer.figures.paper import rendered

    content = rendered(drawing.figure, kind, warn)
    with whole_file(output) as stream:
        stream.write(content)
    return drawing.contents


def _drawing(
    source: "Source",
    witness: bool,
    parameter: str | None,
    for_trace: _TraceOptions,
    read_options: Mapping[str, Any],
) -> _Drawing:
    witness = witness or parameter is not None
    if isinstance(source, str | os.PathLike) and _is_trace(
        Path(source), read_options.get("format")
    ):
        options = {key: value for key, value in read_options.items() if key != "format" and value}
        if witness or options.keys() - {"max_nodes"}:
            raise InputError(f"{source} is a trace, which takes none of the options for a forest")
        return _of_trace(Path(source), for_trace, checked_read_options(options).max_nodes)
    if for_trace != _TraceOptions():
        raise InputError(
            "--around, --events, --axis, --load, --problem and --actor are for a trace, "
            "and this is a forest"
        )
    return _of_forest(source, witness, parameter, read_options)


def _is_trace(path: Path, format: str | None) -> bool:
    """Whether a file is a trace, by its name or else by its first line."""
    has_its_name = path.name.lower().removesuffix(".gz").endswith((".jsonl", ".ndjson"))
    return (format is None and has_its_name) or is_trace(path, format)


def _of_forest(
    source: "Source", witness: bool, parameter: str | None, read_options: Mapping[str, Any]
) -> _Drawing:
    found = forest_of(source, read_options)
    check_drawable(len(found.forest))

    from pnforest.viewer.figures.forest import forest_figure

    contents: dict[str, Any] = {"nodes": len(found.forest)}
    if found.spanning_tree:
        contents["spanning_tree"] = True
    if not witness:
        return _Drawing(forest_figure(found.forest), found.inputs, contents)
    proof = certified(found, parameter)
    subject = " of a spanning forest" if found.spanning_tree else ""
    title = f"The {PARAMETERS[proof.parameter].title}{subject} is {proof.value}"
    figure = forest_figure(found.forest, obstacle(Board(found.forest, found.labels), proof), title)
    contents |= {"parameter": proof.parameter, "value": proof.value}
    return _Drawing(figure, found.inputs, contents)


def _of_trace(path: Path, options: _TraceOptions, max_nodes: int) -> _Drawing:
    selection, axis, load, code = options
    if axis not in (None, *_AXES):
        raise InputError(unknown("axis", axis, _AXES))
    if load and (axis or selection != Selection(selection.around)):
        raise InputError(
            "--load draws the forest for the whole run, so leave out --events and --axis"
        )
    costs = load_counters()
    with (
        progress("replaying") as report,
        viewable_run(path, selection, max_nodes, code, costs) as run,
    ):
        nodes = selection.nodes(run.scenario)
        recording = None if load else record_run(run, selection, report)
        events = len(recording.frames) - 1 if recording else sum(1 for _ in run.events(report))
    if fault := failure(run):
        warn(fault)

    from pnforest.viewer.figures.forest import load_figure
    from pnforest.viewer.figures.spacetime import spacetime_figure

    if recording:
        figure = spacetime_figure(run, recording, axis)
    else:
        names = [run.scenario.forest.names[node] for node in nodes]
        figure = load_figure(names, load_of(costs, run.scenario, nodes))
    counts = {"nodes": len(nodes), "events": events}
    return _Drawing(figure, (path,), {**counts, "incomplete": run.incomplete})
