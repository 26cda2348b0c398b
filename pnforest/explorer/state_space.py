"""The states of a whole network, the moves between them, and the checks on a quiet one."""

from collections.abc import Iterator
from functools import cache
from itertools import compress, count
from operator import add
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from pnforest.algorithm.base import AnyNode
from pnforest.explorer.findings import FREE, Cost
from pnforest.explorer.local_states import BROKEN, Holding, LocalStates, Transition
from pnforest.protocol.messages import Signal
from pnforest.scenario.model import Expectation, ResolvedScenario
from pnforest.sim.events import Choice
from pnforest.sim.expectations import unmet
from pnforest.sim.wiring import Change, Wiring

if TYPE_CHECKING:
    from pnforest.algorithm.views import LiveTree

State: TypeAlias = tuple[int, ...]
"""The number of each node's local state, and then that of the scenario's progress."""

Move: TypeAlias = tuple[Choice, State | None, Cost]
"""A choice, the state that it leads to or None if a node fails, and its cost."""


class _Progress(NamedTuple):
    """How far the scenario has come. It remembers only what an expectation will ask about."""

    begun: int = 0
    unchecked: tuple[int, ...] = ()
    messages: int = 0
    phase_messages: int = 0
    packet_faults: int = 0


class Verdict(NamedTuple):
    """What the checks say of a quiet state."""

    protocol_broke: bool
    expectation_failed: bool = False
    final_roots: list[int] | None = None
    """None while operations remain."""


def _count_cap(*expectations: Expectation | None) -> int:
    """The cap on message counts in a state, which lets states merge: the largest limit plus 1."""
    limits = [e.max_messages for e in expectations if e and e.max_messages is not None]
    return max(limits, default=-1) + 1


def _with_notices(change: Change) -> tuple[Change, list[tuple[int, int, Signal]]]:
    """Add each notice's node, peer and signal, in the order in which the network gives them."""
    closing = Signal.LINK_DELETED
    notices = [(a, b, closing) for u, v in change.closed for a, b in ((u, v), (v, u))]
    for u, v in change.opened:
        notices += [(u, v, Signal.LINK_ADDED_FIRST), (v, u, Signal.LINK_ADDED_SECOND)]
    return change, [notice for notice in notices if notice[0] not in change.died]


@cache
def _total(one: Cost, other: Cost) -> Cost:
    return Cost(*map(add, one, other))


@cache
def _beginning(coins: tuple[int, ...]) -> Choice:
    return Choice("op", coins=coins)


class StateSpace:
    """The transition system of one scenario."""

    def __init__(
        self, scenario: ResolvedScenario, local_states: LocalStates, most_faults: int = 0
    ) -> None:
        """`most_faults` is how many packet faults a run may have."""
        self._most_faults = most_faults
        wiring = Wiring(scenario)
        self._changes = [_with_notices(wiring.apply(op)) for op in scenario.operations]
        self._scenario = scenario
        self.local_states = local_states
        self._truth_after = cache(scenario.ground_truth)
        self._forest_after = cache(scenario.state_after)
        self._trees_after = cache(self._trees)
        self._progresses: list[_Progress] = []
        self._progress_number = cache(self._new_progress)
        self._after_sending = cache(self._counted)
        self._after_beginning = cache(self._begun)
        self._total_cap = _count_cap(scenario.expect)
        self._phase_cap = _count_cap(*(operation.expect for operation in scenario.operations))
        self.opening: list[Choice] = []
        """Wakes that change nothing. They commute with all else, so they are taken first."""
        first_states = map(self._first_state, local_states.algorithm.first_nodes(scenario.forest))
        self.start: State = (*first_states, self._progress_number(_Progress()))

    def _first_state(self, node: AnyNode) -> int:
        asleep = node.name not in self._scenario.added_later
        first = self.local_states.first(node, asleep=asleep)
        if not asleep or (awake := self.local_states.silent_wake(first)) is None:
            return first
        self.opening.append(self.local_states.transitions(first)[0].choice)
        return awake

    def is_quiet(self, state: State) -> bool:
        return not any(map(self.local_states.transitions, state[:-1]))

    def moves(self, state: State) -> Iterator[Move]:
        quiet, transitions = True, list(map(self.local_states.transitions, state[:-1]))
        for node in compress(count(), transitions):
            for transition in transitions[node]:
                quiet = False
                after = list(state)
                alive = self._apply(after, node, transition)
                yield transition.choice, tuple(after) if alive else None, transition.cost
        progress, operations = self._progresses[state[-1]], self._scenario.operations
        if progress.packet_faults < self._most_faults:
            yield from self._packet_fault_moves(state, progress)
        if progress.begun < len(operations) and (
            quiet or operations[progress.begun].after is not None
        ):
            yield from self._begin_operation(list(state), progress, quiet)

    def _packet_fault_moves(self, state: State, progress: _Progress) -> Iterator[Move]:
        used = self._progress_number(progress._replace(packet_faults=progress.packet_faults + 1))
        for node, packet_faults in enumerate(map(self.local_states.packet_faults, state[:-1])):
            for fault in packet_faults:
                after = [*state[:-1], used]
                alive = self._apply(after, node, fault)
                yield fault.choice, tuple(after) if alive else None, fault.cost

    def _apply(self, state: list[int], node: int, transition: Transition) -> bool:
        _, state[node], sends, cost = transition
        for receiver, bits in sends:
            state[receiver] = self.local_states.with_inbound(state[receiver], node, bits)
        if (self._total_cap or self._phase_cap) and cost.messages:
            state[-1] = self._after_sending(state[-1], cost.messages)
        return state[node] != BROKEN

    def _begin_operation(
        self, state: list[int], progress: _Progress, quiet: bool
    ) -> Iterator[Move]:
        operation = self._scenario.operations[progress.begun]
        state[-1] = self._after_beginning(state[-1], quiet)
        local_states, (change, notices) = self.local_states, self._changes[progress.begun]
        for node in (*change.died, *change.born):
            state[node] = local_states.blank(node, node in change.born)
        for node, peer, signal in notices:
            state[node] = local_states.with_inbound(state[node], peer, signal)
        at_once = [] if self._scenario.faults.notice else [notice[:2] for notice in notices]
        if operation.kind == "reroot":
            at_once = [(operation.nodes[0], operation.nodes[0])]
        # Each outcome so far is a state, the coins tossed and the cost. Only coins make several.
        outcomes: list[tuple[list[int], tuple[int, ...], Cost]] = [(state, (), FREE)]
        for node, peer in at_once:
            earlier, outcomes = outcomes, []
            for before, coins, cost in earlier:
                for transition in self._at_once(before[node], node, peer):
                    after, total = list(before), _total(cost, transition.cost)
                    if not self._apply(after, node, transition):
                        yield _beginning(coins + transition.choice.coins), None, total
                        return
                    outcomes.append((after, coins + transition.choice.coins, total))
        for after, coins, cost in outcomes:
            yield _beginning(coins), tuple(after), cost

    def _begun(self, number: int, quiet: bool) -> int:
        progress = self._progresses[number]
        if quiet:
            progress = progress._replace(unchecked=(), phase_messages=0)
        if self._scenario.operations[progress.begun].expect:
            progress = progress._replace(unchecked=(*progress.unchecked, progress.begun))
        return self._progress_number(progress._replace(begun=progress.begun + 1))

    def _at_once(self, local: int, node: int, peer: int) -> list[Transition]:
        if node == peer:
            return self.local_states.rerooted(local)
        return self.local_states.noticed(local, peer)

    def _counted(self, number: int, sent: int) -> int:
        progress = self._progresses[number]
        return self._progress_number(
            progress._replace(
                messages=min(progress.messages + sent, self._total_cap),
                phase_messages=min(progress.phase_messages + sent, self._phase_cap),
            )
        )

    def _new_progress(self, progress: _Progress) -> int:
        self._progresses.append(progress)
        return len(self._progresses) - 1

    def _trees(self, begun: int) -> list["LiveTree"]:
        trees = self.local_states.judge.trees(*self._forest_after(begun))
        return list(dict.fromkeys(trees.values()))

    def breaks_always(self, state: State) -> bool:
        """Whether the problem's `always` fails in a state."""
        local_states, judge = self.local_states, self.local_states.judge
        keys_read = judge.views.keys_read
        looks = list(map(local_states.look, state[:-1]))
        for tree in self._trees_after(self._progresses[state[-1]].begun):
            key = tree.edges, *map(looks.__getitem__, tree.members)
            if key not in local_states.always_held:
                nodes, *flags = zip(*map(local_states.outlook, state[:-1]), strict=True)
                asleep, unaware = ({*compress(count(), each)} for each in flags)
                known = len(keys_read)
                if judge.always(nodes, [tree], asleep, unaware):
                    return True
                if len(keys_read) > known:
                    local_states.forget_looks()
                    return self.breaks_always(state)
                local_states.always_held.add(key)
        return False

    def check(self, quiet_state: State) -> Verdict:
        """Check the invariants, and the expectations that are due."""
        scenario, progress = self._scenario, self._progresses[quiet_state[-1]]
        forest, absent = self._forest_after(progress.begun)
        # Many cases of one size come to the same quiet network.
        key = quiet_state[:-1], tuple(forest.edges), absent
        if key not in (judged := self.local_states.judged):
            judged[key] = self._judged(quiet_state, progress.begun)
        if (holding := judged[key]) is None:
            return Verdict(protocol_broke=True)
        roots, speakers = holding
        value = max(roots.values(), default=0)
        due = [
            (scenario.operations[op].expect, progress.phase_messages) for op in progress.unchecked
        ]
        if is_final := progress.begun == len(scenario.operations):
            due.append((scenario.expect, progress.messages))
        failed = any(
            any(unmet(expect, scenario, value=value, roots=roots, messages=messages))
            for expect, messages in due
        )
        return Verdict(False, failed, speakers if is_final else None)

    def _judged(self, quiet_state: State, begun: int) -> Holding | None:
        nodes = list(map(self.local_states.node, quiet_state[:-1]))
        algorithm = self.local_states.algorithm
        if self.local_states.judge.when_quiet(nodes, *self._forest_after(begun)):
            return None
        values = {n.name: value for n in nodes if (value := algorithm.value(n)) is not None}
        trees = algorithm.trees(nodes, values, lambda: self._truth_after(begun))
        return values, [tree.root for tree in trees]
