"""`replay`: running a trace again."""

import sys
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from attrs import frozen

from pnforest.api.arguments import PathLike, file_name, user_code, whole_number
from pnforest.api.listener import progress
from pnforest.api.run import for_caller
from pnforest.forest.build import MAX_NODES
from pnforest.sim.result import Result
from pnforest.sim.states import ActorState, NodeState, node_state, present_nodes
from pnforest.support.errors import InputError, RunError
from pnforest.support.gc_pause import gc_paused
from pnforest.support.records import Record, hidden
from pnforest.support.text import counted, quoted
from pnforest.traces.reader import UserCode, open_trace, trace_records
from pnforest.traces.replay import Replay
from pnforest.traces.writer import INTERRUPTED, SAVED_EARLY
from pnforest.viewer.text.narration import Fold, narrated


@frozen(repr=False)
class Moment(Record):
    """The nodes, just after an event."""

    event: int
    time: float
    states: list[NodeState | ActorState]
    in_flight: int = hidden(0)

    def _headline(self) -> str:
        messages = counted(self.in_flight, "message")
        return f"After event {self.event:,}, at time {self.time:.2f}, with {messages} in flight"


def replay(
    trace: PathLike,
    *,
    until: int | None = None,
    node: object = None,
    steps: Callable[[str], object] | bool = False,
    max_nodes: int = MAX_NODES,
    actor: type | str | None = None,
    problem: type | str | None = None,
    max_hook_seconds: float | None = None,
) -> Result | Moment:
    """Run the nodes again in a trace's order, check every line, and give the run's `Result`.

    With `until`, stop after that event and give the `event`, its `time` and the nodes' `states`.
    `steps=True` prints each event as sentences; a function in its place is given the lines. `node`
    narrows both to one node. A trace of your own class needs it again, as `actor` or `problem`.

    Raises MismatchError if the nodes do not do what the trace says,
    RunError if the recorded run did not finish, and InputError for a damaged trace.
    """
    return replayed(
        trace, until, node, steps, max_nodes, user_code(actor, problem, max_hook_seconds)
    )[0]


def replayed(
    trace: PathLike,
    until: int | None,
    node: object,
    steps: Callable[[str], object] | bool,
    max_nodes: int,
    code: UserCode,
    fold: Fold | None = None,
) -> tuple[Result | Moment, Replay]:
    """What `replay` gives, with the replay itself, whose scenario and schedule a report needs."""
    limit = None if until is None else min(whole_number(until, "until"), sys.maxsize)
    path, most = file_name(trace, "trace"), whole_number(max_nodes, "max_nodes")
    with gc_paused(), open_trace(path, most, code) as opened:
        run = Replay(opened)
        focus = None if node is None else run.numbers.get(str(node))
        if node is not None and focus is None:
            raise InputError(f"there is no node {quoted(node)}", key="--node")
        events = islice(run.steps(), limit)
        try:
            if steps:
                for line in narrated(run, events, focus, fold):
                    (steps if callable(steps) else print)(line)
            else:
                with progress("replaying") as report:
                    for number in events:
                        report(number, None)
            if run.events == limit:
                return _moment(run, focus), run
            result = run.result()
        except RunError as error:
            if str(error) in (INTERRUPTED, SAVED_EARLY):
                error.add_note(_where_it_stops(run))
            raise
        if limit is not None:
            raise InputError(f"the trace has only {counted(run.events, 'event')}", key="--until")
        return for_caller(result, run.scenario, {}), run


def _where_it_stops(run: Replay) -> str:
    """The sentences that say how far an unfinished run got."""
    network = run.network
    in_flight = sum(1 for _ in network.messages())
    to_come = len(run.scenario.operations) - network.operations_begun
    return (
        f"The replay matches the trace up to where it stops, after {counted(run.events, 'event')}. "
        f"The network is {'quiet' if network.is_quiet else 'not quiet'} there, with "
        f"{counted(in_flight, 'message')} in flight, {counted(len(network.asleep), 'node')} asleep "
        f"and {counted(to_come, 'operation')} to come. `--until {run.events}` shows the nodes."
    )


def _moment(run: Replay, focus: int | None) -> Moment:
    network = run.network
    states = [node_state(network, n) for n in present_nodes(network) if focus in (None, n)]
    in_flight = sum(1 for _ in network.messages())
    return Moment(run.events, network.clock, states, in_flight=in_flight)


def read_trace(trace: PathLike, *, max_nodes: int = MAX_NODES) -> Iterator[dict[str, Any]]:
    """A trace's lines as dicts, one at a time, from the first to the closing one.

    It runs no node, so it needs no actor and checks no message. A damaged line raises InputError.
    """
    return trace_records(file_name(trace, "trace"), whole_number(max_nodes, "max_nodes"))
