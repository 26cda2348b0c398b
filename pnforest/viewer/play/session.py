"""A steered run, which does what its page asks and answers with all that the page shows."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any
from zlib import crc32

from attrs import evolve

from pnforest.algorithm.actor import Actor
from pnforest.algorithm.loading import actor_of
from pnforest.algorithm.user_code import error_text
from pnforest.explorer.repeats import why_unrepeatable
from pnforest.explorer.steering import Steering
from pnforest.scenario.churn import with_churn
from pnforest.scenario.document import OperationTable
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.operations import OPERATIONS
from pnforest.scenario.structure import structure_operation
from pnforest.sim.events import Choice
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.support.errors import InputError, ProblemError, RunError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted
from pnforest.traces.wording import Wording
from pnforest.viewer.html import assemble, table
from pnforest.viewer.layout.crossings import TimedEdge
from pnforest.viewer.layout.forest import Layout, lay_out
from pnforest.viewer.page_data import heading_data, recording_data
from pnforest.viewer.play.choosing import by_chance, for_packet, why_not
from pnforest.viewer.play.recent import RecentMoves
from pnforest.viewer.play.truth import truth_data
from pnforest.viewer.selection import check_drawable

_MOST_MOVES_AT_ONCE = 100
_OPERATIONS_TRIED = 24


class MalformedError(Exception):
    """A request that the page would never make."""


class Session:
    """A steered run, with the layout of its page."""

    def __init__(self, scenario: ResolvedScenario) -> None:
        check_drawable(len(scenario.forest))
        # Open-ended from the start, or a first crash or cut would make the whole run again.
        scenario = evolve(scenario, open_ended=True)
        cause = _why_unrepeatable(scenario)
        self.warnings = [f"a download of this run will not replay, as {cause}"] if cause else []
        self.steering = Steering(scenario, check=False, watch=RecentMoves, repeats=not cause)
        self._layout = self._laid_out()
        self._shown: dict[str, Any] = {}
        """The last state that could be put into JSON."""

    @property
    def _network(self) -> FaultyNetwork:
        network = self.steering.network
        assert isinstance(network, FaultyNetwork)
        return network

    def page(self) -> str:
        """The page as HTML, in the run's present state."""
        return assemble("play", self._shown or self._state())

    def trace(self) -> bytes:
        """The run so far, as the bytes of a trace file."""
        with TemporaryDirectory() as folder:
            self.steering.save_trace(path := Path(folder, "run.jsonl"))
            return path.read_bytes()

    def answer(self, request: object) -> dict[str, Any]:
        """Carry out a request, and give the new state.

        An action that is impossible or raises an error changes nothing, and `refusal` says why.
        """
        warnings: list[str] = []
        made, shown = len(self.steering.moves), self._shown or self._state()
        try:
            with suppress(RunError):  # The state tells of it.
                self._act(request, shown["digest"], warnings)
            self._shown = self._state()
        except MalformedError:
            raise
        except ProblemError as error:
            return self._refused(f"That move was taken back, as {error}.", made, shown)
        except InputError as error:
            return self._refused(f"Not possible: {error}.", made, shown)
        except BaseException as error:  # An actor can raise anything, even SystemExit.
            return self._refused(f"That could not be done: {error_text(error)}", made, shown)
        if len(warnings) > 1:
            warnings = [f"{warnings[0]}, with {len(warnings) - 1:,} more"]
        return self._shown | {"remark": "".join(f"Note: {warning}." for warning in warnings)}

    def _refused(self, refusal: str, made: int, shown: dict[str, Any]) -> dict[str, Any]:
        """The answer to a failed request, after going back to the first `made` moves."""
        self._shown = shown
        with suppress(BaseException):  # The page then keeps the state that it had.
            while len(self.steering.moves) > made:
                self.steering.undo()
            self._shown = self._state()
        return self._shown | {"refusal": refusal}

    def _act(self, request: object, digest: int, warnings: list[str]) -> None:
        match request:
            case {"seen": seen} if seen != digest:
                raise InputError("the run had moved on, perhaps in another tab; here it is now")
            case {"do": "take", "choice": [str(), int(), int(), int()] as fields}:
                self._take(Choice(*fields))
            case {"do": "deliver" | "drop" | "double" as fate, "packet": int(number)}:
                self._take(for_packet(self._network, fate, number))
            case {"do": "apply", "operation": dict(operation)} if len(operation) == 1:
                self._apply(structure_operation(operation), warnings.append)
            case {"do": "run" | "settle" as how, "moves": int(moves)} if moves > 0:
                self._run(min(moves, _MOST_MOVES_AT_ONCE), operations=how == "run")
            case {"do": "undo"}:
                self.steering.undo()
            case {"do": "tidy"}:
                self._layout = self._laid_out()
            case _:
                raise MalformedError

    def _take(self, choice: Choice) -> None:
        if choice.kind == "wake" and not 0 <= choice.node < len(self._network.nodes):
            raise MalformedError
        self.steering.refuse_if_failed()
        if choice not in self.steering.choices():
            raise InputError(why_not(self._network, choice))
        self.steering.take(choice)

    def _apply(self, operation: OperationTable, warn: Warn) -> None:
        # A new node would change what all the nodes agreed on, and so the run from its start.
        for name in operation.added_names:
            if name not in self._network.scenario.forest.names:
                raise InputError(f"there is no node {quoted(name)}")
        self.steering.apply(operation, warn)

    def _run(self, moves: int, *, operations: bool) -> None:
        steering = self.steering
        steering.refuse_if_failed()
        for made in range(moves):
            rng = Random(f"play {self._network.scenario.seed} {len(steering.moves)}")
            choice = by_chance(self._network, steering.choices(), rng, operations=operations)
            if choice is None and not made:
                raise InputError("all is quiet, and nothing is left to happen by itself")
            if choice is None:
                return
            steering.take(choice)

    def _laid_out(self) -> Layout:
        """A layout for the edges that there are now, and those that the scenario will add."""
        network = self._network
        to_come = network.scenario.operations[network.operations_begun :]
        spans = [TimedEdge(u, v, 0, 2) for u, v in network.ground_truth().edges.values()]
        spans += [TimedEdge(*op.edges[0], 1, 2) for op in to_come if op.kind == "add"]
        return lay_out(len(network.nodes), spans)

    def _state(self) -> dict[str, Any]:
        """All that the page shows. A request names the state that it was made in by `digest`."""
        network, error = self._network, self.steering.error
        (recent,) = network.observers
        assert isinstance(recent, RecentMoves)
        scenario, recording = network.scenario, recent.recording()
        if error:
            verdict = f"The run has failed, so it has no result: {error}. Undo to go on."
            recording.frames[-1] = evolve(
                recording.frames[-1], verdict=verdict, failed=True, last_quiet_value=None
            )
        choices = [(*c[:4], Wording(scenario).choice(network, c)) for c in self.steering.choices()]
        upcoming = scenario.operations[network.operations_begun : network.operations_begun + 1]
        state = {
            **heading_data(scenario, "chosen"),
            **recording_data(recording, recent),
            "failed": bool(error),
            "notices": [f"Warning: {warning}." for warning in self.warnings],
            "points": self._layout.points,
            "rows": self._layout.rows,
            "axis": "event",
            "possible": list(_what_may_occur(scenario)),
            "isQuiet": network.is_quiet,
            "isParted": bool(network.ground_truth().sides),
            "choices": table("kind node peer position sentence", choices),
            **truth_data(network, bool(error)),
            "nextOperation": scenario.describe(upcoming[0]) if upcoming else None,
            "refusal": "",
            "remark": "",
        }
        return state | {"digest": crc32(json.dumps(state, allow_nan=False).encode())}


def _why_unrepeatable(scenario: ResolvedScenario) -> str | None:
    """The verdict of repeating the scenario, with operations such as a player might add."""
    if not scenario.own_classes:
        return None
    with suppress(InputError):
        scenario = with_churn(scenario, _OPERATIONS_TRIED, kinds=tuple(OPERATIONS))
    with suppress(
        InputError, RunError
    ):  # The page tells of such an error when the player meets it.
        return why_unrepeatable([scenario])
    return None


def _what_may_occur(scenario: ResolvedScenario) -> Iterator[str]:
    """The counts and actions that the page must allow for before they occur."""
    if not scenario.actor_name or actor_of(scenario).on_reroot is not Actor.on_reroot:
        yield "reroot"
    if not scenario.actor_name:
        yield from ("report", "request", "handover")
        yield from ["coin"] * (scenario.protocol.election == "coin")
    if scenario.link_mode == "resend":
        yield from ("acks", "timer", "resent")
    counts = {"loss": "dropped", "duplicate": "duplicated"}
    yield from (counts[fault] for fault in scenario.packet_faults if fault in counts)
