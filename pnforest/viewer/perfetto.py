"""A trace in Chrome's Trace Event Format, for Perfetto and Chrome's DevTools.

Events take no virtual time and can tie, but slices on a track must not overlap, and a flow must
not run backwards. So a slice is put off by a few microseconds where either rule needs it.

DevTools binds each end of a flow to the slice with the same thread, `ts` and `cat`, and pairs the
ends by `cat` too, so all slices share one category. Perfetto binds an end to the slice that is
open when it reads that end, so a flow is written after both of its slices.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from attrs import Factory, define

from pnforest.forest.build import MAX_NODES
from pnforest.support.output import refuse_overwriting, whole_file
from pnforest.support.reporting import Progress
from pnforest.traces.events import Envelope, PacketCopy, RunEvent
from pnforest.traces.reader import UserCode, open_trace
from pnforest.traces.wording import Wording
from pnforest.viewer.replayed import ReplayedRun, Written

_Record: TypeAlias = dict[str, Any]

# The format counts microseconds.
_UNIT_OF_TIME = 1_000
_LONGEST_SLICE = 500
_SHORTEST_SLICE = 2
# Perfetto holds nanoseconds in 64 bits.
_LATEST_TIME = 1e12

_CATEGORY = "event"
_PROCESS = 1
# A thread with its process's number would be shown as the main thread.
_FIRST_THREAD = _PROCESS + 1
# A message's flow has the message's id, and those of packets come after.
_FIRST_PACKET_FLOW = 10**12


def write_trace_events(
    trace: Path,
    output: Path,
    *,
    max_nodes: int = MAX_NODES,
    progress: Progress | None = None,
    code: UserCode = None,
) -> Written:
    """Write a trace as trace events, and give how much was written.

    Raises InputError for a damaged trace and MismatchError for a false one, writing nothing.
    """
    refuse_overwriting(output, trace)
    encode = json.JSONEncoder(separators=(",", ":")).encode
    with open_trace(trace, max_nodes, code) as opened, whole_file(output) as stream:
        run = ReplayedRun(opened, trace)
        opening = '{"displayTimeUnit":"ms","traceEvents":[\n'
        for record in _records(run, progress):
            stream.write(f"{opening}{encode(record)}".encode())
            opening = ",\n"
        stream.write(b"\n]}\n")
    return Written(len(run.scenario.forest), run.length, run.incomplete)


def _records(run: ReplayedRun, progress: Progress | None) -> Iterator[_Record]:
    title = run.scenario.title or "pnforest"
    yield {"ph": "M", "pid": _PROCESS, "name": "process_name", "args": {"name": title}}
    for node, name in enumerate(run.scenario.forest.names):
        yield _on_track(node, ph="M", name="thread_name", args={"name": name})
        yield _on_track(node, ph="M", name="thread_sort_index", args={"sort_index": node})
    tracks = _Tracks(run)
    for event in run.events(progress):
        yield from tracks.add(event)
    yield from tracks.finish(failed=run.incomplete is not None)
    if run.incomplete is not None:
        yield _mark(f"incomplete: {run.incomplete}", tracks.latest)


def _on_track(node: int, **fields: object) -> _Record:
    return {"pid": _PROCESS, "tid": _FIRST_THREAD + node, **fields}


def _mark(name: str, timestamp: int) -> _Record:
    return {"ph": "i", "s": "p", "pid": _PROCESS, "cat": "run", "name": name, "ts": timestamp}


@define
class _Slice:
    """An event on one node's track."""

    node: int
    start: int
    name: str
    details: _Record
    flows: "list[_Flow]" = Factory(list)
    is_written: bool = False

    def write(self, length: int) -> Iterator[_Record]:
        """The slice's record, and then those of each flow that was waiting for it alone."""
        self.is_written = True
        fields = {"cat": _CATEGORY, "name": self.name, "args": self.details}
        yield _on_track(self.node, ph="X", ts=self.start, dur=length, **fields)
        for flow in self.flows:
            if flow.source.is_written and flow.target.is_written:
                yield from flow.write()
        self.flows.clear()


@define
class _Flow:
    """An arrow from the slice that sent something to the slice that received it."""

    id: int
    name: str
    source: _Slice
    target: _Slice

    def write(self) -> Iterator[_Record]:
        fields = {"cat": _CATEGORY, "name": self.name, "id": self.id}
        yield _on_track(self.source.node, ph="s", ts=self.source.start, **fields)
        yield _on_track(self.target.node, ph="f", bp="e", ts=self.target.start, **fields)


def _flow_id(item: Envelope | PacketCopy) -> int:
    return item.id if isinstance(item, Envelope) else _FIRST_PACKET_FLOW + item.id


def _arrival(event: RunEvent) -> Envelope | PacketCopy | None:
    """What flows into an event: a message the first time that it is delivered, or else a packet."""
    if event.kind == "arrive" or event.is_repeat:
        return event.copy
    return event.delivered


class _Tracks:
    """Turns events into slices and flows. Call `add` for every event, and then `finish`."""

    def __init__(self, run: ReplayedRun) -> None:
        self._wording = Wording(run.scenario)
        self._names = run.scenario.forest.names
        self._departures: dict[int, _Slice] = {}
        self._last_slices: dict[int, _Slice] = {}
        """A node's slice is held back until its next one shows how long it may be."""
        self._quiet: list[_Record] = []
        """Held back until the run goes on or ends well, since it may have failed right there."""
        self.latest = 0

    def add(self, event: RunEvent) -> Iterator[_Record]:
        start = self._earliest_start(event)
        self.latest = max(self.latest, start)
        name, details = self._describe(event)
        yield from self._quiet
        self._quiet = []
        if not event.nodes:
            yield _mark(name, self.latest)
        for node in event.nodes:
            if previous := self._last_slices.get(node):
                yield from previous.write(min(_LONGEST_SLICE, start - previous.start))
            self._last_slices[node] = _Slice(node, start, name, details)
        for item in event.departures():
            source = self._last_slices[item.sender]
            if event.kind == "double" and event.copy:
                source = self._departures[_flow_id(event.copy)]
            self._departures[_flow_id(item)] = source
        if arrival := _arrival(event):
            ends = self._departures[_flow_id(arrival)], self._last_slices[arrival.receiver]
            kind = arrival.message.kind if isinstance(arrival, Envelope) else arrival.kind
            for end in ends:
                if not end.is_written:
                    end.flows.append(_Flow(_flow_id(arrival), kind, *ends))
        for item, _ in event.endings():
            del self._departures[_flow_id(item)]
        if event.quiet_value is not None:
            self._quiet = [_mark(f"quiet: value {event.quiet_value}", self.latest)]

    def finish(self, *, failed: bool) -> Iterator[_Record]:
        yield from () if failed else self._quiet
        for last in self._last_slices.values():
            yield from last.write(_LONGEST_SLICE)

    def _earliest_start(self, event: RunEvent) -> int:
        before = [self._last_slices[node] for node in event.nodes if node in self._last_slices]
        if arrival := _arrival(event):
            before.append(self._departures[_flow_id(arrival)])
        on_time = round(min(event.time, _LATEST_TIME) * _UNIT_OF_TIME)
        return max([on_time, *(earlier.start + _SHORTEST_SLICE for earlier in before)])

    def _describe(self, event: RunEvent) -> tuple[str, _Record]:
        details: _Record = {"event": event.number, "time": event.time}
        kind, names = event.kind, self._names
        details["kind"] = "operation" if event.operation else kind
        if event.lost:
            details["lost"] = len(event.lost)
        if envelope := event.delivered:
            details["kind"] = envelope.message.kind
            details |= {"from": names[envelope.sender], "bits": envelope.bits}
        elif copy := event.copy:
            details |= {"from": names[copy.sender], "to": names[copy.receiver]}
            details |= {"packet": copy.packet, "bits": copy.bits}
        elif event.peer is not None:
            details["peer"] = names[event.peer]
        return self._wording.landmark(event) or self._wording.event(event), details
