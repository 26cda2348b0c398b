"""The page that plays a trace."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from pnforest.forest.build import MAX_NODES
from pnforest.sim.events import Observer
from pnforest.support.reporting import Progress
from pnforest.traces.reader import UserCode, open_trace
from pnforest.viewer.html import assemble
from pnforest.viewer.load import load_counters, load_of
from pnforest.viewer.recording.frames import add_verdicts, record_run
from pnforest.viewer.replayed import ReplayedRun, Written
from pnforest.viewer.selection import MOST_NODES, WHOLE_RUN, Selection, too_large


def check_viewable(node_count: int) -> None:
    """Raise InputError if a page cannot show this many nodes."""
    if node_count > MOST_NODES:
        raise too_large(f"a page shows up to {MOST_NODES:,} nodes, and this run has {node_count:,}")


def make_page(
    trace: Path,
    selection: Selection = WHOLE_RUN,
    *,
    max_nodes: int = MAX_NODES,
    progress: Progress | None = None,
    code: UserCode = None,
) -> tuple[str, Written]:
    """A trace's page as HTML, and how much of the run is in it."""
    costs = load_counters()
    with viewable_run(trace, selection, max_nodes, code, costs) as run:
        recording = record_run(run, selection, progress)
    add_verdicts(recording, run, selection)
    # The layout needs SciPy, which is slow to import and no use to `check_viewable`.
    from pnforest.viewer.page_data import page_data

    data = page_data(run, selection, recording, load_of(costs, run.scenario, recording.nodes))
    written = Written(len(recording.nodes), len(recording.frames) - 1, run.incomplete)
    return assemble("run", data), written


@contextmanager
def viewable_run(
    trace: Path, selection: Selection, max_nodes: int, code: UserCode, observers: Sequence[Observer]
) -> Iterator[ReplayedRun]:
    """A trace's run, ready to replay. Raises InputError if it is damaged or has too many nodes."""
    with open_trace(trace, max_nodes, code) as opened:
        if selection.around is None:
            check_viewable(len(opened.scenario.forest))
        yield ReplayedRun(opened, trace, observers)
