"""Reading a trace, one line at a time."""

import gzip
import io
import json
import re
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias, cast, get_args

from attrs import define, evolve

from pnforest.algorithm import loaded_classes
from pnforest.forest.build import MAX_NODES
from pnforest.formats.read import ReadOptions
from pnforest.formats.source import STANDARD_INPUT
from pnforest.scenario.choices import BUILT_IN, BundledActor
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.problem import Problem
from pnforest.scenario.spec import ScenarioSpec
from pnforest.support.errors import InputError, MismatchError, at_key, in_file, unknown
from pnforest.support.output import is_ordinary
from pnforest.support.reporting import ignore_warning
from pnforest.support.text import quoted
from pnforest.traces.timing import Schedule
from pnforest.traces.writer import ACTOR_FORMAT, FAULTS_FORMAT, FORMATS, PROBLEM_FORMAT

UserCode: TypeAlias = Mapping[str, Any] | None
"""The caller's `actor`, `problem` and `max_hook_seconds`, where given."""

CUT_SHORT = "the trace is cut short: it ends here, with no closing line"

# The first and last lines grow with the forest.
_LONGEST_LINE = 64 << 20
_LINE_BYTES_PER_NODE = 256
_START_AS_WRITTEN = re.compile(r'\s*\{\s*"format"\s*:\s*\d+\s*,\s*"check"')
_START_IN_ANY_ORDER = re.compile(
    r'\s*\{\s*"(format|check|scenario|epsilon|actor|problem|schedule|description)"'
)
_START_LENGTH = 100
# The recorded run may have had a raised limit on one event's sends.
_MOST_SENDS = 5_000_000
_JSON_SPACE = " \t\r\n"
# `json.loads` spends a third of its time around this.
_decode = json.JSONDecoder().raw_decode


@define
class Line:
    """One line of a trace."""

    number: int
    text: str
    _record: dict[str, Any] | None = None

    @property
    def record(self) -> dict[str, Any]:
        """The line as JSON, parsed on demand, since most lines are only compared as text."""
        if self._record is None:
            self._record = _parsed(self.text, self.number)
        return self._record


class Trace(NamedTuple):
    """An open trace: what its first line says, and the lines still to be read."""

    scenario: ResolvedScenario
    check: bool
    schedule: Schedule
    lines: Iterator[Line]


@contextmanager
def open_trace(path: Path, max_nodes: int = MAX_NODES, code: UserCode = None) -> Iterator[Trace]:
    """A trace, ready to replay. Input errors raised inside the block name this file.

    A trace of a user's own class needs that class again, in `code`.
    """
    given = loaded_classes(code or {})
    actor = given.pop("actor", None)
    with _header_and_lines(path, max_nodes) as (header, lines):
        spec = evolve(_spec(header, max_nodes), callers={"max_events": _MOST_SENDS, **given})
        scenario = _with_epsilon(header, _with_problem(spec, _with_actor(header, spec, actor)))
        schedule = header.record.get("schedule", "clock")
        if schedule not in get_args(Schedule):
            raise InputError(unknown("schedule", schedule, get_args(Schedule)), line=header.number)
        if schedule == "live" and not scenario.has_faults:
            raise InputError(f"a live run has format {FAULTS_FORMAT}", line=header.number)
        try:
            yield Trace(scenario, header.record.get("check") is True, schedule, lines)
        except MismatchError as error:
            if not scenario.own_classes:
                raise
            hint = "a class replays only if it is unchanged, and keeps all its state in self"
            raise MismatchError(f"{error} ({hint})") from None


def trace_records(path: Path, max_nodes: int) -> Iterator[dict[str, Any]]:
    """A trace's lines as JSON, the first included. They are not checked against the nodes."""
    with _header_and_lines(path, max_nodes) as (last, lines):
        _check_format(last)
        yield last.record
        for last in lines:
            yield last.record
        if last.record.get("event") != "end":
            raise InputError(CUT_SHORT, line=last.number)


def is_trace(path: Path, format: str | None) -> bool:
    """Whether a file is a trace, by the `format` that the user gave, or else by how it begins.

    A pipe counts only by its `format`, since looking would drain it.
    """
    if format is not None:
        return format == "trace"
    with suppress(InputError, OSError, ValueError, EOFError, zlib.error):
        if path != STANDARD_INPUT and is_ordinary(path):
            with _opened(path) as stream:
                start = stream.read(_START_LENGTH)
                if _START_AS_WRITTEN.match(start):
                    return True
                # A tool such as `jq -S` reorders the keys, and then only the whole line can tell.
                if _START_IN_ANY_ORDER.match(start):
                    header = _parsed(start + stream.readline(_LONGEST_LINE), 1)
                    return header.keys() >= {"format", "check", "scenario"}
    return False


def spec_of_trace(path: Path, max_nodes: int, *, needs_actor: bool) -> ScenarioSpec:
    """The scenario in a trace's first line. Without `needs_actor`, the caller will set its own."""
    with _header_and_lines(path, max_nodes) as (header, _):
        spec = evolve(_spec(header, max_nodes), inputs=(path,), error_file=path)
        if not needs_actor:
            return spec
        return spec.with_settings({"actor": _with_actor(header, spec, None).protocol.actor})


@contextmanager
def _header_and_lines(path: Path, max_nodes: int) -> Iterator[tuple[Line, Iterator[Line]]]:
    with in_file(path), _opened(path) as stream:
        lines = _lines(stream, _LONGEST_LINE + _LINE_BYTES_PER_NODE * max_nodes)
        header = next(lines, None)
        if header is None:
            raise InputError("not a trace: the file is empty")
        yield header, lines


@contextmanager
def _opened(path: Path) -> Iterator[IO[str]]:
    if path == STANDARD_INPUT and sys.stdin is None:
        raise InputError("standard input is closed")
    if "\0" in str(path):
        raise InputError("a file name cannot hold a null character")
    with ExitStack() as stack:
        source: Any = (
            sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
        )
        source = io.BufferedReader(source)
        stack.callback(source.detach)
        if source.peek(2).startswith(b"\x1f\x8b"):
            source = stack.enter_context(gzip.GzipFile(fileobj=source))
        try:
            start = source.peek(4)[:4]
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("the gzip data is cut short or damaged") from None
        text = io.TextIOWrapper(source, encoding=json.detect_encoding(start))
        stack.callback(text.detach)
        yield text


def _lines(stream: IO[str], longest: int) -> Iterator[Line]:
    number = 0
    while True:
        number += 1
        try:
            text = stream.readline(longest)
        except EOFError:
            raise InputError("the trace is cut short", line=number) from None
        except (UnicodeError, zlib.error, gzip.BadGzipFile):
            raise InputError("the file is damaged, or not a trace", line=number) from None
        if not text:
            return
        if len(text) == longest:
            limit = f"the limit of {longest:,} characters; raise it with --max-nodes"
            raise InputError(f"the line is past {limit}", line=number)
        if not text.isspace():
            yield Line(number, text)


def _parsed(text: str, number: int) -> dict[str, Any]:
    try:
        record, end = _decode(text := text.lstrip(_JSON_SPACE))
        if text[end:].strip(_JSON_SPACE):
            record = None
    except (ValueError, RecursionError):
        record = None
    if isinstance(record, dict):
        return record
    if text.startswith("{") and not text.endswith("\n"):
        raise InputError("the trace is cut short", line=number)
    what = "not a trace (record one with run --trace)" if number == 1 else "the trace is damaged"
    raise InputError(f"{what}: this line is not a JSON object", line=number)


def _check_format(header: Line) -> None:
    version = header.record.get("format")
    if type(version) is int and version > FORMATS[-1]:
        raise InputError(
            f"the trace has format {quoted(version)[1:-1]}, and this pnforest reads up to "
            f"{FORMATS[-1]}; upgrade it",
            line=header.number,
        )
    if version not in FORMATS or "scenario" not in header.record:
        raise InputError("not a trace: it lacks a format and a scenario", line=header.number)


def _spec(header: Line, max_nodes: int) -> ScenarioSpec:
    _check_format(header)
    data, description = header.record["scenario"], header.record.get("description")
    problem = header.record.get("problem") if header.record["format"] == PROBLEM_FORMAT else None
    if header.record["format"] == PROBLEM_FORMAT and not (isinstance(problem, str) and problem):
        raise InputError("not a trace: its format needs a problem", line=header.number)
    if isinstance(data, dict) and isinstance(description, str):
        data = {**data, "description": description}
    with at_key("scenario"):
        options = ReadOptions(max_nodes=max_nodes)
        spec = ScenarioSpec(data, read_options=options, recorded_problem=problem)
        table = spec.document.forest
        if table.file is not None or table.generator or table.insert or spec.document.churn:
            raise InputError("a trace must spell out its forest and its operations")
        return spec.with_forest_read(Path(), ignore_warning)


def _with_actor(header: Line, spec: ScenarioSpec, given: Any) -> ResolvedScenario:
    """The scenario with its actor. A name in the trace is only compared, and never imported."""
    with at_key("scenario"):
        scenario = spec.scenario
    name = header.record.get("actor") if header.record["format"] >= ACTOR_FORMAT else BUILT_IN
    if not isinstance(name, str) or scenario.actor_name:
        raise InputError("not a trace: its format does not fit its actor", line=header.number)
    given_name = getattr(given, "__name__", given)
    if given is None and name not in get_args(BundledActor):
        flag = f"--actor FILE.py:{quoted(name)[1:-1]}"
        if spec.recorded_problem and not scenario.problem:
            flag += (
                f", and --problem FILE.py:{quoted(spec.recorded_problem)[1:-1]} unless it has it"
            )
        raise InputError(f"this run used the actor {quoted(name)}; give its class, with {flag}")
    if given is not None and given_name != name:
        raise InputError(f"this run used the actor {quoted(name)}, not {quoted(given_name)}")
    if isinstance(given, type):
        return evolve(scenario, actor_class=given)
    return evolve(scenario, protocol=evolve(scenario.protocol, actor=cast(BundledActor, name)))


def _with_problem(spec: ScenarioSpec, scenario: ResolvedScenario) -> ResolvedScenario:
    """The scenario with the problem that judged the recorded run, and with no other."""
    recorded, given = spec.recorded_problem, scenario.problem_name
    if given and not (recorded or scenario.problem):
        return evolve(scenario, problem=Problem)  # The actor may have gained a problem since.
    if recorded and given != recorded:
        raise problem_needed(recorded)
    if given and not recorded:
        raise InputError(f"this run was not judged by {quoted(given)}; leave out --problem")
    return scenario


def problem_needed(name: str) -> InputError:
    """The error for a trace that is opened without its problem."""
    flag = f"--problem FILE.py:{quoted(name)[1:-1]}"
    return InputError(f"this run was judged by the problem {quoted(name)}; give it, with {flag}")


def _with_epsilon(header: Line, scenario: ResolvedScenario) -> ResolvedScenario:
    """The scenario as open-ended, if only that explains the header's `epsilon`."""
    version, epsilon = header.record["format"], header.record.get("epsilon")
    if epsilon is True and not (scenario.has_faults and scenario.sends_epsilon):
        scenario = evolve(scenario, open_ended=True)
    if version < ACTOR_FORMAT and scenario.has_faults != (version == FAULTS_FORMAT):
        raise InputError(
            f"not a trace: format {version} does not fit its scenario", line=header.number
        )
    return scenario
