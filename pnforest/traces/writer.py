"""Writing a trace, as docs/traces.md has it: JSON Lines, streamed as the run goes."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import compress
from json.encoder import encode_basestring_ascii as json_text
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from attrs import asdict, evolve, fields

from pnforest.algorithm import algorithm_for
from pnforest.algorithm.base import tosses_of
from pnforest.protocol.messages import Signal
from pnforest.scenario.choices import BUILT_IN
from pnforest.scenario.delays import Delay
from pnforest.scenario.model import Expectation, Operation, ResolvedScenario
from pnforest.scenario.operations import OPERATIONS
from pnforest.sim.events import NO_SERIAL, Event, Observer, PacketEvent, Reply
from pnforest.sim.result import Phase, Result
from pnforest.support.errors import RunError, in_file
from pnforest.support.output import check_output, open_output
from pnforest.traces.timing import Schedule

if TYPE_CHECKING:
    from pnforest.sim.endpoints import Endpoint, Packet

# The reasons of an incomplete run in which nothing went wrong.
INTERRUPTED = "the run was interrupted"
SAVED_EARLY = "the run was saved before its end"

FORMATS = PLAIN_FORMAT, FAULTS_FORMAT, ACTOR_FORMAT, PROBLEM_FORMAT = 1, 2, 3, 4

_GZIP_LEVEL = 1
_WAKE = Signal.WAKE


class TraceLines(Observer):
    """An observer that writes a trace's lines, from templates since `json.dumps` is slow."""

    def __init__(self, scenario: ResolvedScenario, write: Callable[[str], object]) -> None:
        self._scenario = scenario
        self._names = scenario.forest.names
        read = algorithm_for(scenario).read
        self._kind = cache(lambda bits: json_text(read(bits).kind))
        self._write = write
        self._cause = "null"
        self._notices = 0
        self._events = 0

    def on_operation(self, time: float, index: int) -> None:
        self._cause = f'{{"op":{index}}}'
        self._events += 1
        action = _action(self._scenario.operations[index], self._names)
        self._write(_line({"event": "op", "time": time, "index": index, **action}))

    def on_handled(self, event: Event, sent: Sequence[Event], reply: Reply) -> None:
        time, serial, node, peer, stimulus, _ = event
        when, name = repr(time), json_text(self._names[node])
        if serial != NO_SERIAL:
            self._events += 1
            cause = f'{{"message":{serial}}}'
            self._write(
                f'{{"event":"deliver","time":{when},"id":{serial},'
                f'"from":{json_text(self._names[peer])},"to":{name},"bits":"{stimulus}"}}\n'
            )
        elif stimulus is _WAKE:
            self._events += 1
            cause = "null"
            self._write(f'{{"event":"wake","time":{when},"node":{name}}}\n')
        else:
            cause = self._cause
        if coins := tosses_of(reply):
            self._write(
                _line({"event": "toss", "time": time, "node": self._names[node], "coins": coins})
            )
        for _, serial, receiver, _, bits, _ in sent:
            self._write(
                f'{{"event":"send","time":{when},"id":{serial},'
                f'"from":{name},"to":{json_text(self._names[receiver])},'
                f'"kind":{self._kind(bits)},"bits":"{bits}","cause":{cause}}}\n'
            )

    def on_lost(self, time: float, message: Event) -> None:
        _, serial, receiver, sender, bits, _ = message
        ends = {"from": self._names[sender], "to": self._names[receiver]}
        self._write(_line({"event": "lose", "time": time, "id": serial, **ends, "bits": bits}))

    def on_notice(self, event: Event, connection: int | None) -> None:
        time, _, node, peer, signal, _ = event
        about: dict[str, object] = {"change": "reroot"}
        if connection is not None:
            change = "closed" if signal is Signal.LINK_DELETED else "opened"
            about = {"peer": self._names[peer], "connection": connection, "change": change}
        self._cause = f'{{"notice":{self._notices}}}'
        self._event("notice", time, id=self._notices, node=self._names[node], **about)
        self._notices += 1

    def on_packet(self, time: float, what: PacketEvent, packet: "Packet") -> None:
        if not packet.is_logged(what):
            return
        self._events += what not in ("transmit", "discard")
        end = packet.to
        sender, receiver = json_text(self._names[end.peer]), json_text(self._names[end.node])
        self._write(
            f'{{"event":"{what}","time":{time!r},"packet":{packet.number},"from":{sender},'
            f'"to":{receiver},"kind":"{packet.kind}","bits":"{packet.bits}"}}\n'
        )

    def on_timeout(self, time: float, end: "Endpoint") -> None:
        self._event("timeout", time, node=self._names[end.node], peer=self._names[end.peer])

    def on_process_change(self, time: float, what: str, nodes: Sequence[int]) -> None:
        self._event(what, time, nodes=[self._names[node] for node in nodes])

    def _event(self, kind: str, time: float, **details: object) -> None:
        self._events += 1
        self._write(_line({"event": kind, "time": time, **details}))

    def on_quiet(self, time: float, index: int, phase: Phase) -> None:
        self._write(f'{{"event":"quiet","time":{time!r},"phase":{index},"value":{phase.value}}}\n')

    def on_finish(self, result: Result) -> None:
        self._write(_line({"event": "end", "events": self._events, "result": result.to_dict()}))


def check_trace_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a name for a trace that would overwrite an input, or that names another format."""
    check_output(path, "a trace", ("jsonl", "ndjson", "json", "gz"), inputs)


@contextmanager
def writing_trace(
    path: Path | None, scenario: ResolvedScenario, check: bool, schedule: Schedule = "clock"
) -> Iterator[list[Observer]]:
    """The observers that write a trace, if one is wanted. A run that fails is marked incomplete."""
    if path is None:
        yield []
        return
    with _opened(path) as stream:
        stream.writelines(_header(scenario, check, schedule))
        try:
            yield [TraceLines(scenario, stream.write)]
        except BaseException as error:
            reason = str(error) if isinstance(error, RunError) else INTERRUPTED
            stream.write(_line({"event": "end", "incomplete": reason}))
            raise


class _Blamed(io.RawIOBase):
    """A file whose errors name it. Other errors of a run must not be blamed on its trace."""

    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self._path, self._file = path, file

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        with in_file(self._path):
            return self._file.write(content)

    def close(self) -> None:
        super().close()
        with in_file(self._path):
            self._file.close()


@contextmanager
def _opened(path: Path) -> Iterator[IO[str]]:
    with ExitStack() as stack:
        with in_file(path):
            binary: Any = stack.enter_context(_Blamed(path, open_output(path)))
        if path.suffix.lower() == ".gz":
            import gzip

            # With no name and no date inside, equal runs give equal bytes.
            binary = stack.enter_context(gzip.GzipFile("", "wb", _GZIP_LEVEL, binary, mtime=0))
        yield stack.enter_context(io.TextIOWrapper(binary, encoding="ascii", newline="\n"))


_compact = json.JSONEncoder(separators=(",", ":")).encode


def _line(record: object) -> str:
    return _compact(record) + "\n"


def _header(scenario: ResolvedScenario, check: bool, schedule: Schedule) -> Iterator[str]:
    """The scenario as its file could have spelt it out, in pieces so that none is large."""
    names = scenario.forest.names
    settings = {
        "title": scenario.title,
        "parameter": scenario.parameter,
        "seed": scenario.seed,
        "network": _network(scenario),
        "protocol": _protocol(scenario),
        **_expect(scenario.expect, names),
    }
    opening: dict[str, object] = {"format": PLAIN_FORMAT, "check": check}
    if scenario.has_faults:
        opening |= {"format": FAULTS_FORMAT, "epsilon": scenario.sends_epsilon}
    if scenario.actor_name:
        opening |= {"format": ACTOR_FORMAT, "actor": scenario.actor_name}
    if problem := scenario.problem_name:
        actor = scenario.actor_name or BUILT_IN
        opening |= {"format": PROBLEM_FORMAT, "actor": actor, "problem": problem}
    if schedule != "clock":
        opening["schedule"] = schedule
    if scenario.description:
        # Beside the scenario, where the first release's reader passes over it.
        opening["description"] = scenario.description
    yield f'{_compact(opening)[:-1]},"scenario":{_compact(settings)[:-1]}'
    yield ',"forest":{"nodes":['
    yield from _with_commas(
        json_text(name) for node, name in enumerate(names) if node not in scenario.added_later
    )
    yield '],"edges":['
    yield from _with_commas(
        f"[{json_text(names[u])},{json_text(names[v])}]" for u, v in scenario.forest.edges
    )
    yield '],"spanning_tree":true' if scenario.spanning_tree else "]"
    yield '},"ops":['
    yield from _with_commas(_compact(_table(operation, names)) for operation in scenario.operations)
    yield "]}}\n"


def _network(scenario: ResolvedScenario) -> dict[str, object]:
    table = {"delay": _written(scenario.delay), **_changed_fields(scenario.faults)}
    if scenario.link_delays:
        # Churn and shrinking can leave entries for links that this run never has.
        entries = compress(scenario.link_delays, scenario.possible_link_delays())
        table["link_delays"] = list(map(_changed_fields, entries))
    return table


def _protocol(scenario: ResolvedScenario) -> dict[str, object]:
    protocol = evolve(scenario.protocol, actor=BUILT_IN)  # The actor has a key of its own.
    if scenario.link_mode is None:
        protocol = evolve(protocol, resend_after=None)
    always = {key: getattr(protocol, key) for key in ("election", "encoding", "updates")}
    return always | _changed_fields(protocol)


def _changed_fields(table: Any) -> dict[str, object]:
    """The settings of an attrs class that are not at their defaults, so that none is forgotten."""
    values = ((each, getattr(table, each.name)) for each in fields(type(table)))
    return {each.name: _written(value) for each, value in values if value != each.default}


def _written(setting: object) -> object:
    return {"kind": setting.kind, **asdict(setting)} if isinstance(setting, Delay) else setting


def _with_commas(items: Iterable[str]) -> Iterator[str]:
    for position, item in enumerate(items):
        yield f",{item}" if position else item


def _action(operation: Operation, names: Sequence[str]) -> dict[str, object]:
    ends = [names[node] for node in operation.nodes]
    argument = OPERATIONS[operation.kind].argument
    return {operation.kind: ends[0] if argument == "node" else ends or True}


def _table(operation: Operation, names: Sequence[str]) -> dict[str, object]:
    after = {} if operation.after is None else {"after": operation.after}
    return {**_action(operation, names), **after, **_expect(operation.expect, names)}


def _expect(expect: Expectation | None, names: Sequence[str]) -> dict[str, object]:
    if expect is None:
        return {}
    table = asdict(expect) | {"root": None if expect.root is None else names[expect.root]}
    return {"expect": {key: value for key, value in table.items() if value is not None}}
