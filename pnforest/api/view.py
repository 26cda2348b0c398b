"""`view` and `export`: a run as a page, and as trace events for Perfetto."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from attrs import frozen

from pnforest.api.arguments import PathLike, file_name, user_code, whole_number
from pnforest.api.listener import progress
from pnforest.forest.build import MAX_NODES
from pnforest.support.errors import InputError
from pnforest.support.output import check_output, whole_file
from pnforest.support.records import Record, hidden
from pnforest.viewer.page import make_page
from pnforest.viewer.replayed import Written
from pnforest.viewer.selection import Selection

_INLINE_HEIGHT = 720


@frozen(repr=False)
class Page(Record):
    """A web page that needs no other file. It shows itself in a notebook."""

    nodes: int
    events: int
    """The events of a run, or the moves of a strategy."""
    incomplete: str | None
    """Why the recorded run did not finish, if it did not."""
    html: str = hidden("")
    _inputs: tuple[Path, ...] = hidden(())

    def save(self, path: PathLike) -> None:
        """Write the page, to open in a browser."""
        output = file_name(path, "path")
        check_page_output(output, self._inputs)
        with whole_file(output) as stream:
            stream.write(self.html.encode())

    def _repr_html_(self) -> str:
        # The sandbox keeps the page's script and style apart from the notebook's.
        return (
            f'<iframe sandbox="allow-scripts" title="pnforest" srcdoc="{escape(self.html)}" '
            f'style="width:100%;height:{_INLINE_HEIGHT}px;border:0"></iframe>'
        )


def check_page_output(output: Path, inputs: Iterable[Path]) -> None:
    check_output(output, "a web page", ("html", "htm"), inputs)


def view(
    trace: PathLike,
    *,
    around: object = None,
    events: tuple[int, int | None] = (1, None),
    max_nodes: int = MAX_NODES,
    actor: type | str | None = None,
    problem: type | str | None = None,
    max_hook_seconds: float | None = None,
) -> Page:
    """The page that plays a trace. It shows itself in a notebook, and has `save(path)`.

    For a large run, `around` keeps the nodes nearest to one, and `events=(first, last)` a range of
    events. Raises what `replay` raises, except that a run that did not finish is shown.
    """
    path, most = file_name(trace, "trace"), whole_number(max_nodes, "max_nodes")
    selection = chosen_selection(around, events)
    code = user_code(actor, problem, max_hook_seconds)
    with progress("replaying") as report:
        html, written = make_page(path, selection, max_nodes=most, progress=report, code=code)
    return Page(written.nodes, written.events, written.incomplete, html=html, inputs=(path,))


def chosen_selection(around: object, events: tuple[int, int | None]) -> Selection:
    if not isinstance(events, tuple | list) or len(events) != 2:
        raise InputError("expected a first and a last event, such as (200, 500)", key="events")
    first = whole_number(events[0], "events", least=1)
    last = None if events[1] is None else whole_number(events[1], "events", least=first)
    return Selection(None if around is None else str(around), first, last)


def export(
    trace: PathLike,
    output: PathLike,
    *,
    max_nodes: int = MAX_NODES,
    actor: type | str | None = None,
    problem: type | str | None = None,
    max_hook_seconds: float | None = None,
) -> Written:
    """Write a trace as Chrome trace events, for Perfetto, and give its `nodes` and `events`."""
    from pnforest.viewer.perfetto import write_trace_events

    source, target = file_name(trace, "trace"), file_name(output, "output")
    most = whole_number(max_nodes, "max_nodes")
    check_output(target, "trace events", ["json"], [source])
    code = user_code(actor, problem, max_hook_seconds)
    with progress("replaying") as report:
        return write_trace_events(source, target, max_nodes=most, progress=report, code=code)
