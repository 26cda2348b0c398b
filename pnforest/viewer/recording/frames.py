"""What the page plays: a frame for each event that it shows, and what lasts between frames.

Frame 0 is the moment before the first of those events. In a page of a whole run, a frame's index
is its event's number. Links, flights and conditions last from the frame `start` until just before
`end`.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

from attrs import define, evolve, frozen

from pnforest.algorithm.base import NodeView
from pnforest.forest.model import Edge
from pnforest.support.errors import InputError
from pnforest.support.reporting import Progress
from pnforest.support.text import counted
from pnforest.traces.events import RunEvent
from pnforest.traces.tracker import EventTracker
from pnforest.traces.wording import Wording
from pnforest.viewer.marks import MOST_KINDS
from pnforest.viewer.recording.conditions import Conditions
from pnforest.viewer.recording.history import History
from pnforest.viewer.recording.traffic import Traffic
from pnforest.viewer.replayed import ReplayedRun
from pnforest.viewer.selection import MOST_EVENTS, Selection, too_large
from pnforest.viewer.text.captions import failed_checks, failure, outcome, quiet_verdict, why


@frozen
class Frame:
    """The words and counts for one event."""

    event: int
    time: float
    nodes: list[int]
    operation: str | None
    """The words for an operation, a kill or a revival."""
    headline: str
    outcome: str
    counts: list[int]
    """The counts of the whole run so far, whatever part the page shows."""
    last_quiet_value: int | None
    kind: str = ""
    why: str = ""
    verdict: str = ""
    """A sentence that all is quiet or, if `failed`, what went wrong."""
    failed: bool = False
    hds: Sequence[str] = ()
    """The HDs that the event speaks of."""


@define
class Link:
    """An edge of the forest, whether its link is open or not."""

    ends: Edge
    start: int
    end: int | None = None


class Recording:
    """The frames, states and traffic of some nodes, from the network as it is now."""

    def __init__(self, tracker: EventTracker, nodes: list[int], opening: Frame) -> None:
        network = tracker.network
        self._tracker = tracker
        self._shown = set(nodes)
        self._live_links: dict[frozenset[int], Link] = {}
        self.nodes = nodes
        self.frames: list[Frame] = []
        self.links: list[Link] = []
        self.history = History(network, nodes)
        self.conditions = Conditions(network, nodes)
        self.traffic = Traffic(self._shown)
        self.traffic.launch(0, tracker.in_flight())
        self._add_links(network.ground_truth().edges.values())
        self.frames.append(opening)

    def record(self, event: RunEvent) -> None:
        """Add an event that has just happened, if it concerns these nodes."""
        frame, views = len(self.frames), self.history.views
        self.traffic.note(frame, event)
        before = {node: views[node] for node in event.nodes if node in self._shown}
        if event.nodes and not before and not self._rewires_shown(event):
            return
        operation = event.operation
        if operation and operation.kind == "add":
            self._add_links(operation.edges)
        elif operation:
            self._delete_links(operation.edges)
        self.history.note(frame, event)
        self.conditions.note(frame, event)
        self.frames.append(frame_of(event, self._tracker, before, views))

    def _rewires_shown(self, event: RunEvent) -> bool:
        links = event.links() if event.rewired else ()
        return any(not self._shown.isdisjoint(link) for link in links)

    def _add_links(self, edges: Iterable[Edge]) -> None:
        for edge in edges:
            if not self._shown.isdisjoint(edge):
                link = self._live_links[frozenset(edge)] = Link(edge, start=len(self.frames))
                self.links.append(link)

    def _delete_links(self, edges: Iterable[Edge]) -> None:
        for edge in edges:
            if link := self._live_links.pop(frozenset(edge), None):
                link.end = len(self.frames)


def record_run(
    run: ReplayedRun, selection: Selection, progress: Progress | None = None
) -> Recording:
    """A recording of the chosen part. The whole trace is replayed, so that all is checked."""
    nodes = selection.nodes(run.scenario)
    events = run.events(progress)
    for event in events if selection.first_event > 1 else ():
        if event.number + 1 == selection.first_event:
            break
    recording = Recording(run.tracker, nodes, opening_frame(run.tracker, run.length))
    for event in events:
        if selection.last_event is None or event.number <= selection.last_event:
            recording.record(event)
        else:
            recording.traffic.land(len(recording.frames), event)
        if len(recording.frames) - 1 > MOST_EVENTS:
            excess = f"a page shows up to {MOST_EVENTS:,} events, and this run has more"
            raise too_large(excess, selection.first_event, event.number - 1)
    if selection.first_event > max(run.length, 1):
        raise InputError(f"the trace has only {counted(run.length, 'event')}", key="--events")
    return recording


def add_verdicts(recording: Recording, run: ReplayedRun, selection: Selection) -> None:
    """Mark each failure at its event, and end with the run's last event, wherever that happens."""
    frames = recording.frames
    if (selection.last_event or run.length) >= run.length:
        if run.last_event and frames[-1].event < run.length:
            frames.append(frame_of(run.last_event, run.tracker, {}, {}))
        if run.incomplete is not None and (fault := failure(run)):
            frames[-1] = evolve(frames[-1], verdict=fault, failed=True, last_quiet_value=None)
    failures = run.failures_by_event()
    for index, frame in enumerate(frames):
        if frame.event in failures:
            frames[index] = evolve(frame, verdict=failed_checks(failures[frame.event]), failed=True)


def opening_frame(tracker: EventTracker, events: int) -> Frame:
    """Frame 0 of a recording that begins after this many events."""
    if events:
        words = (f"Before event {events + 1:,}.", "")
    else:
        words = ("The start.", "Each node is asleep, and knows only its neighbours.")
    so_far = (_counts(tracker), tracker.last_quiet_value)
    return Frame(events, tracker.network.clock, [], None, *words, *so_far)


def frame_of(
    event: RunEvent,
    tracker: EventTracker,
    before: Mapping[int, NodeView],
    after: Mapping[int, NodeView],
) -> Frame:
    """An event's frame. `before` holds the nodes that it concerns, and `after` all shown."""
    scenario = tracker.network.scenario
    names, wording = scenario.forest.names, Wording(scenario, as_sentences=True)
    roots = [after[node].hd for node in before if after[node].role == "root"]
    return Frame(
        event=event.number,
        time=event.time,
        kind=event.kind,
        nodes=list(before),
        operation=wording.landmark(event),
        headline=wording.event(event),
        outcome=outcome(event, wording, before, after),
        counts=_counts(tracker),
        last_quiet_value=tracker.last_quiet_value,
        why=why(event, names, after),
        verdict=quiet_verdict(event, tracker.network),
        hds=list(dict.fromkeys([*_hds_carried(event, after), *roots])),
    )


def _counts(tracker: EventTracker) -> list[int]:
    """The tracker's counts, with any kinds past `MOST_KINDS` added up."""
    counts = tracker.counts()
    if (excess := len(tracker.kinds) - MOST_KINDS) > 0:
        counts[-excess:] = [sum(counts[-excess:])]
    return counts


def _hds_carried(event: RunEvent, shown: Container[int]) -> Iterator[str]:
    for envelope in (event.delivered, *event.sent):
        is_shown = envelope and (envelope.sender in shown or envelope.receiver in shown)
        if envelope and is_shown and envelope.message.hd:
            yield envelope.message.hd
