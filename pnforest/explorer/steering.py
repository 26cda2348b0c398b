"""A run steered by hand: choices one at a time, operations that no script lists, and undo."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from pickle import PicklingError
from random import Random
from typing import NamedTuple

from attrs import evolve

from pnforest.algorithm import algorithm_for
from pnforest.algorithm.judge import Judge
from pnforest.explorer.findings import MOST_TOSSES
from pnforest.explorer.snapshots import Snapshot
from pnforest.explorer.stepper import Stepper
from pnforest.scenario.document import OperationTable
from pnforest.scenario.model import Operation, ResolvedScenario
from pnforest.scenario.operations import OUTAGES
from pnforest.scenario.resolve import checked_operation, with_added_nodes
from pnforest.scenario.topology import Topology
from pnforest.sim.events import Choice, Observer
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.network import Network
from pnforest.support.errors import InputError, RunError
from pnforest.support.reporting import Warn
from pnforest.traces.writer import SAVED_EARLY, writing_trace

_FEWEST_MOVES_BETWEEN_SNAPSHOTS = 64
_MOST_PHASES_BETWEEN_SNAPSHOTS = 16


class _Move(NamedTuple):
    """One choice that was taken, with what is needed to take it again or to undo it."""

    choice: Choice
    names: Sequence[str]
    """The names that the choice's numbers stood for, since a new node renumbers later ones."""
    displaced: ResolvedScenario | None = None
    """For undoing `apply`: the previous scenario, without its first `settled` operations."""
    settled: int = 0
    """The number of leading operations that `apply` left unchanged."""


class _Validator:
    """The forest as a steered run's operations have left it, kept to check the next one."""

    def __init__(self, scenario: ResolvedScenario) -> None:
        self.numbers = {name: node for node, name in enumerate(scenario.forest.names)}
        self.topology = Topology(scenario.forest, scenario.added_later)
        self.applied = 0

    def checked(
        self, table: OperationTable, operations: Sequence[Operation], begun: int
    ) -> Operation:
        """The operation of a table, applied after those that have begun. Raises InputError."""
        for operation in operations[self.applied : begun]:
            self.topology.apply(operation)
        self.applied = begun
        operation = checked_operation(table, self.numbers, self.topology, "the operation")
        self.applied += 1
        return operation


class Steering:
    """A stepper that can also begin new operations, and undo moves.

    An undo restores the last snapshot, and makes the later moves again. `watch` adds an observer to
    each new network, which an undo takes back with the rest. An actor is checked at every quiet
    moment, since any may be the last. If its runs do not repeat, each move gets a snapshot.
    """

    def __init__(
        self,
        scenario: ResolvedScenario,
        check: bool,
        watch: Callable[[Network], Observer] | None = None,
        *,
        repeats: bool = True,
    ) -> None:
        self._repeats = repeats
        self.moves: list[_Move] = []
        self._check = check or Judge(algorithm_for(scenario), scenario).needs_checking
        self._watch = watch
        self._validator: _Validator | None = None
        self._edited: ResolvedScenario | None = None
        """The last scenario that `apply` made. Its list of operations may be changed in place."""
        self._edited_operations: list[Operation] = []
        self.error: str | None = None
        """Why the last move failed, if it did."""
        self._start(scenario.for_choosing())

    @property
    def network(self) -> Network:
        return self._stepper.network

    def refuse_if_failed(self) -> None:
        """Raise InputError if the last move failed."""
        if self.error:
            raise InputError("the run has failed; undo its last move first")

    def choices(self) -> list[Choice]:
        return [] if self.error else list(self.network.choices())

    def allows(self, choice: Choice) -> bool:
        """Whether a choice is one of `choices()`, found without listing them."""
        return not self.error and choice in self.network.choices_at(*choice.pair)

    def take(self, choice: Choice, coin: int | None = None) -> None:
        """Make a choice happen. A node that goes wrong raises RunError; then only `undo` works."""
        scenario = self.network.scenario
        needs_coin = (
            scenario.protocol.election == "coin" and not self.network.algorithm.records_tosses
        )
        if coin is None and needs_coin:
            coin = Random(f"coin {scenario.seed} {len(self.moves)}").getrandbits(1)
        # Later coins are left to chance, so that a loop of tosses ends.
        coins = () if coin is None else (coin,) * MOST_TOSSES
        self._make(_Move(choice._replace(coins=coins), scenario.forest.names))

    def apply(self, table: OperationTable, warn: Warn) -> None:
        """Begin an operation now, and drop those of the scenario that it makes impossible."""
        self.refuse_if_failed()
        network = self.network
        before, begun = network.scenario, network.operations_begun
        validator = self._validator = self._validator or _Validator(before)
        scenario = before
        if any(name not in validator.numbers for name in table.added_names):
            scenario = with_added_nodes(before, table.added_names)
            validator = _Validator(scenario)
        table = evolve(table, after=None if network.is_quiet else 0.0)
        operation = validator.checked(table, scenario.operations, begun)
        self._validator = validator

        # Every expectation that is still to be checked was written for another run.
        is_edited = scenario is self._edited
        unchecked = () if is_edited or not network.counters.is_open else network.counters.operations
        settled = next((index for index in unchecked if before.operations[index].expect), begun)
        under_way = [evolve(each, expect=None) for each in scenario.operations[settled:begun]]
        scripted = [evolve(each, expect=None) for each in scenario.operations[begun:]]
        outcomes = validator.topology.rehearse(scripted)
        dropped = [each for each, outcome in zip(scripted, outcomes, strict=True) if not outcome]
        rest = [*under_way, operation, *filter(None, outcomes)]

        displaced = evolve(before, operations=before.operations[settled:])
        is_first_outage = operation.kind in OUTAGES and not isinstance(network, FaultyNetwork)
        if is_edited and not (dropped or is_first_outage):
            self._edited_operations[settled:] = rest  # A copy at each call would be quadratic.
        else:
            operations = [*scenario.operations[:settled], *rest]
            edited = evolve(scenario, operations=operations, expect=None)
            self._adopt(edited, before)
            self._edited, self._edited_operations = edited, operations
        self._make(_Move(Choice("op"), scenario.forest.names, displaced, settled))
        for description in map(scenario.describe, dropped):
            warn(f"the scenario's operation {description} can no longer apply, and is left out")

    def undo(self) -> None:
        """Take back the last `take` or `apply`."""
        if not self.moves:
            raise InputError("there is nothing to undo")
        network, (choice, _, displaced, settled) = self.network, self.moves.pop()
        if choice.kind == "op":
            self._validator = None
        scenario = network.scenario
        if displaced:
            begun = scenario.operations[:settled]
            new = _renumbering(scenario.forest.names, displaced.forest.names)
            kept = [operation.renumbered(new) for operation in begun] if new else begun
            scenario = evolve(displaced, operations=[*kept, *displaced.operations])
        if _agreed(scenario) != _agreed(network.scenario):
            self._start(scenario)
            return
        while self._snapshots[-1][0] > len(self.moves):
            self._snapshots.pop()
        made, snapshot = self._snapshots[-1]
        self._stepper.network = snapshot.restore(scenario)
        self.error = None
        for move in self.moves[made:]:
            self._stepper.take(_choice_in(scenario, move))

    def save_trace(self, path: Path) -> None:
        """Write the run so far. One that is not over is marked incomplete, and still replays."""
        scenario = self.network.scenario
        with suppress(RunError), writing_trace(path, scenario, self._check, "chosen") as observers:
            network = self._rerun(scenario, observers).network
            if not network.is_quiet or network.operations_begun < len(scenario.operations):
                raise RunError(SAVED_EARLY)
            network.finish()

    def _make(self, move: _Move) -> None:
        self.moves.append(move)
        try:
            self._stepper.take(move.choice)
        except RunError as error:
            self.error = str(error)
            raise RunError(self.error) from error.__cause__
        if self._is_snapshot_due():
            # If an actor's state cannot be pickled, an undo makes more moves again.
            with suppress(PicklingError, TypeError):
                self._snapshots.append((len(self.moves), Snapshot(self.network)))

    def _is_snapshot_due(self) -> bool:
        """Whether making the moves again would cost more than a snapshot, about a move a node."""
        if not self._repeats:
            return True
        made, last = self._snapshots[-1]
        # With a watcher, each move that an undo makes again costs several times as much.
        worth = len(self.network.nodes) // (4 if self._watch else 1)
        worth += len(self.network.counters.operations) // 4
        if len(self.moves) - made >= max(_FEWEST_MOVES_BETWEEN_SNAPSHOTS, worth):
            return True
        phases = len(self.network.counters.phases) - last.phase_count
        return self._check and phases >= _MOST_PHASES_BETWEEN_SNAPSHOTS

    def _adopt(self, scenario: ResolvedScenario, before: ResolvedScenario) -> None:
        """Go on under a changed scenario, on a new network if the old one no longer fits it."""
        if _agreed(scenario) == _agreed(before):
            self.network.scenario = scenario
            return
        try:
            self._start(scenario)
        except (RunError, LookupError):
            self._validator = None
            self._start(before)
            raise InputError(
                "with one more node the messages so far would have been others; "
                "list this operation in the scenario instead"
            ) from None

    def _start(self, scenario: ResolvedScenario) -> None:
        """Make the moves so far on a new network."""
        self._stepper = Stepper(scenario, self._check)
        if self._watch:
            self._watch(self.network)
        self._snapshots = [(0, Snapshot(self.network))]
        self.error = None
        moves, self.moves = self.moves, []
        try:
            for move in moves:
                self._make(_Move(_choice_in(scenario, move), scenario.forest.names))
        finally:
            self.moves = moves

    def _rerun(self, scenario: ResolvedScenario, observers: Sequence[Observer]) -> Stepper:
        stepper = Stepper(scenario, self._check, observers)
        for move in self.moves:
            stepper.take(_choice_in(scenario, move))
        return stepper


def _agreed(scenario: ResolvedScenario) -> tuple[int, bool, bool]:
    """The facts that the nodes and network are built on. If they change, the run is made again."""
    return len(scenario.forest), scenario.sends_epsilon, scenario.has_faults


def _choice_in(scenario: ResolvedScenario, move: _Move) -> Choice:
    """A move's choice, with its nodes numbered as they are in a scenario."""
    if len(move.names) == len(scenario.forest) or move.choice.kind == "op":
        return move.choice
    number = scenario.forest.names.index
    node, peer = (number(move.names[old]) for old in (move.choice.node, move.choice.peer))
    return move.choice._replace(node=node, peer=peer)


def _renumbering(old: Sequence[str], new: Sequence[str]) -> Mapping[int, int]:
    """The new number of each node, or nothing if no number changes."""
    if len(old) == len(new):
        return {}
    numbers = {name: node for node, name in enumerate(new)}
    return {node: numbers[name] for node, name in enumerate(old) if name in numbers}
