"""A recording as the JSON that the page's script reads (`assets/run.js`).

Nodes are numbered afresh: first those that the page shows, then any others that they mention.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from pnforest.algorithm import algorithm_for
from pnforest.algorithm.base import Algorithm
from pnforest.algorithm.hd_text import terms
from pnforest.hd.parameters import PARAMETERS
from pnforest.protocol.messages import Bits
from pnforest.scenario.examples import example_titles
from pnforest.scenario.model import ResolvedScenario
from pnforest.support.text import counted
from pnforest.traces.events import Envelope, PacketCopy
from pnforest.traces.summary import run_settings
from pnforest.traces.timing import Schedule
from pnforest.traces.tracker import EventTracker
from pnforest.viewer.html import table
from pnforest.viewer.layout.recording import lay_out_recording, suitable_axis
from pnforest.viewer.load import Load
from pnforest.viewer.marks import marks_of, shown_kind
from pnforest.viewer.names import names_data
from pnforest.viewer.recording.frames import Recording
from pnforest.viewer.recording.traffic import Flight
from pnforest.viewer.replayed import ReplayedRun
from pnforest.viewer.selection import WHOLE_RUN, Selection
from pnforest.viewer.text.captions import failure, purpose

_JOURNEY = "sender receiver start startEvent startTime end endEvent endTime fate"


class _Numbering(dict[int, int]):
    """The page's number for each node. A node gets the next one when it is first mentioned."""

    def __missing__(self, node: int) -> int:
        return self.setdefault(node, len(self))


def page_data(
    run: ReplayedRun, selection: Selection, recording: Recording, load: Load
) -> dict[str, Any]:
    """All the data of a trace's page."""
    layout = lay_out_recording(recording)
    return {
        **heading_data(run.scenario, run.schedule),
        "notices": _notices(run, selection, recording),
        "hasClock": run.schedule in ("clock", "live"),
        "eventCount": run.length,
        "points": layout.points,
        "rows": layout.rows,
        "nodeLoads": load.nodes,
        "linkLoads": table("u v load", ((*link, count) for link, count in load.links.items())),
        "axis": suitable_axis(run, recording),
        **recording_data(recording, run.tracker),
    }


def heading_data(scenario: ResolvedScenario, schedule: Schedule) -> dict[str, Any]:
    """The data for the heading and the terms of a run's page."""
    parameter = PARAMETERS[scenario.parameter].title
    # A bundled scenario's description tells what the built-in protocol does.
    is_other = scenario.actor_name or not scenario.asks_for_parameter
    is_misleading = is_other and scenario.title in example_titles().values()
    title, keeps_hds = f"The {parameter} of a forest", algorithm_for(scenario).keeps_hds
    if not scenario.asks_for_parameter:
        title, parameter = f"The problem {scenario.problem_name}", "largest value"
    return {
        "title": scenario.title or title,
        "description": "" if is_misleading else scenario.description,
        "parameter": parameter,
        "settings": [counted(len(scenario.forest), "node"), *run_settings(scenario, schedule)],
        "purpose": purpose(scenario),
        "terms": terms(scenario.parameter) if keeps_hds and scenario.asks_for_parameter else [],
        "keepsHds": keeps_hds,
        "actor": scenario.actor_name,
    }


def recording_data(recording: Recording, tracker: EventTracker) -> dict[str, Any]:
    """The data for the frames, the traffic and the nodes' states."""
    scenario, algorithm = tracker.network.scenario, tracker.network.algorithm
    number = _Numbering((node, index) for index, node in enumerate(recording.nodes))
    envelopes = [
        flight.envelope
        for flight in (*recording.traffic.messages.values(), *recording.traffic.drawn())
    ]
    all_bits = sorted({envelope.bits for envelope in envelopes if envelope})
    hds = recording.history.hds() | {hd for bits in all_bits if (hd := algorithm.read(bits).hd)}
    marks = marks_of(tracker.kinds)
    count_names = tracker.count_names
    tables = {
        **_timeline(recording, number),
        **_traffic(recording, number),
        **_states(recording, number),
    }
    return {
        **names_data([scenario.forest.names[node] for node in number]),
        "glosses": {hd: algorithm.gloss(hd) for hd in sorted(hds)},
        "countNames": [*count_names[: len(count_names) - len(tracker.kinds)], *marks],
        "kinds": table("name mark", marks.items()),
        "meanings": {bits: _meaning(algorithm, bits, marks) for bits in all_bits},
        **tables,
    }


def _notices(run: ReplayedRun, selection: Selection, recording: Recording) -> list[str]:
    notices = [fault] if (fault := failure(run)) else []
    if (first := min(run.failures_by_event(), default=run.length)) < run.length:
        notices[0] += f" The first failure is at event {first:,}."
    if selection != WHOLE_RUN:
        last = min(selection.last_event or run.length, run.length)
        shown = f"events {selection.first_event:,} to {last:,} of {run.length:,}"
        if selection.around is not None:
            shown += f", at the {counted(len(recording.nodes), 'node')} around {selection.around}"
        scope = "The counts and the answer are those of all nodes, from the start of the run."
        notices.append(f"This page shows {shown}. {scope}")
    return notices


def _meaning(algorithm: Algorithm, bits: Bits, marks: dict[str, int]) -> dict[str, object]:
    kind, content, _ = algorithm.read(bits)
    mark = marks[shown_kind(kind, marks)]
    return {"kind": kind, "content": content, "mark": mark, "fields": algorithm.fields(bits)}


def _timeline(recording: Recording, number: _Numbering) -> dict[str, object]:
    frames = []
    for frame in recording.frames:
        nodes = [number[node] for node in frame.nodes]
        words = (frame.operation, frame.headline, frame.outcome, frame.why, frame.verdict)
        so_far = (frame.failed, frame.counts, frame.last_quiet_value)
        frames.append((frame.event, frame.time, frame.kind, nodes, frame.hds, *words, *so_far))
    links = [
        (*(number[node] for node in link.ends), link.start, link.end) for link in recording.links
    ]
    conditions = [
        (span.kind, number[span.node], number[span.peer], span.start, span.end)
        for span in recording.conditions.spans
    ]
    return {
        "frames": table(
            "event time kind nodes hds operation headline outcome why verdict failed counts value",
            frames,
        ),
        "links": table("u v start end", links),
        "conditions": table("kind node peer start end", conditions),
    }


def _traffic(recording: Recording, number: _Numbering) -> dict[str, object]:
    def rows(flights: Iterable[Flight]) -> Iterator[tuple[object, ...]]:
        for flight in sorted(flights, key=lambda flight: flight.item.id):
            item = flight.item
            departure = (flight.start, item.event, item.time)
            arrival = (flight.end, flight.end_event, flight.end_time, flight.fate)
            ends = (number[item.sender], number[item.receiver])
            yield (item.id, *_contents(item), *ends, *departure, *arrival)

    packet_columns = f"id bits carries packet role number isCopy header {_JOURNEY}"
    return {
        "messages": table(f"id bits cause {_JOURNEY}", rows(recording.traffic.messages.values())),
        "packets": table(packet_columns, rows(recording.traffic.packets.values())),
    }


def _contents(item: Envelope | PacketCopy) -> tuple[object, ...]:
    if isinstance(item, Envelope):
        return item.bits, item.cause
    bits, carries = (item.envelope.bits, item.envelope.id) if item.envelope else ("", None)
    header = item.bits.removesuffix(bits)
    return bits, carries, item.packet, item.kind, item.number, item.is_copy, header


def _states(recording: Recording, number: _Numbering) -> dict[str, object]:
    views = []
    for change in recording.history.view_changes:
        now = change.view
        father = None if now.father is None else number[now.father]
        state = (now.role, father, now.hd, now.value, now.asked, now.stale, now.attributes)
        views.append((change.frame, number[change.node], *state))
    members = [
        (change.frame, number[change.node], change.collection, number[change.member], change.entry)
        for change in recording.history.member_changes
    ]
    return {
        "standings": table("frame node role father hd value asked stale attributes", views),
        "members": table("frame node collection member entry", members),
    }
