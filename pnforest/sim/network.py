"""The nodes and their links: what an event does, whoever chose that it comes next.

A scheduler picks events by virtual time, replay by the record, and a person by hand. Each takes an
event off the network, has its node react, and commits the reply. All three are called *drivers*.
`Network` is what the perfect network and the faulty one share: the nodes, the counts, and the
checks at a quiet moment.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NoReturn

from attrs import evolve

from pnforest.algorithm import algorithm_for
from pnforest.algorithm.base import AnyNode
from pnforest.algorithm.judge import Judge
from pnforest.scenario.model import Expectation, GroundTruth, Operation, ResolvedScenario
from pnforest.sim.counters import Counters
from pnforest.sim.events import NO_NODE, Choice, Event, Observer, Reply, react
from pnforest.sim.expectations import unmet
from pnforest.sim.result import Result
from pnforest.support.errors import RunError

if TYPE_CHECKING:
    from pnforest.algorithm.views import LiveTree


class ProtocolError(RunError):
    """The error of a run in which a node raised an exception, or broke an invariant."""


class StillBusyError(ProtocolError):
    """The error of a run that reached its limit of events."""


class Network(ABC):
    """The nodes of one run, their counts, and what is on its way between them."""

    def __init__(
        self,
        scenario: ResolvedScenario,
        toss: Callable[[int], int],
        truth: GroundTruth | None,
        observers: Sequence[Observer],
        checks_events: bool,
    ) -> None:
        """Build the first nodes. With a `truth`, every quiet moment is checked against it.

        With `checks_events`, so is every event, if the problem has `always`.
        """
        self.scenario = scenario
        self.algorithm = algorithm_for(scenario, toss)
        self.judge = Judge(self.algorithm, scenario)
        self.checks_always = checks_events and scenario.has_always
        self._trees: dict[int, LiveTree] | None = None
        """The tree of each live node, until the forest next changes."""
        self.nodes = self.algorithm.first_nodes(scenario.forest)
        self.counters = Counters(self.nodes, self.algorithm, scenario)
        self.asleep = set(range(len(self.nodes))) - scenario.added_later
        self.immediate: deque[Choice] = deque()
        """Events with no delay. A driver must empty this queue before it chooses anything else."""
        self.clock = 0.0
        self.messages_sent = 0
        self.operations_begun = 0
        self.observers = list(observers)
        self._truth = truth
        self._failures: list[str] = []
        for observer in observers:
            observer.on_start(self)

    @property
    @abstractmethod
    def is_quiet(self) -> bool:
        """Whether the network is quiescent: all nodes are awake, and nothing is on its way."""

    @abstractmethod
    def messages(self) -> Iterator[Event]:
        """The messages in flight: sent, and neither delivered nor lost."""

    @abstractmethod
    def commit(self, event: Event, reply: Reply) -> list[Event]:
        """Count a node's reply to an event. Put its messages on their links, and return them."""

    @abstractmethod
    def begin_operation(self, time: float) -> Iterator[list[Event]]:
        """Begin the next operation, and yield its events. Commit each list before the next."""

    @abstractmethod
    def choices(self) -> Iterator[Choice]:
        """The choices that are possible now. Always taking the first brings the run to its end."""

    def choices_at(self, node: int, peer: int) -> list[Choice]:
        """The possible choices with this `Choice.pair`. `immediate` must be empty."""
        if node == NO_NODE:
            return list(self._next_operation())
        if node == peer:
            return [Choice("wake", node)] if node in self.asleep else []
        return self._choices_on_link(node, peer) if node < len(self.nodes) else []

    @abstractmethod
    def _choices_on_link(self, node: int, peer: int) -> list[Choice]:
        """The choices at one end of a link."""

    def step(
        self, choice: Choice, time: float, react: Callable[[AnyNode, Event], Reply] = react
    ) -> None:
        """Carry out a choice, have the nodes react to its events, and commit their replies.

        A driver that follows a record gives its own `react`, to compare the nodes with it.
        """
        for event in self.perform(choice, time):
            self.commit(event, react(self.nodes[event.node], event))

    @abstractmethod
    def perform(self, choice: Choice, time: float) -> Iterable[Event]:
        """Carry out a choice, and give its events. Commit each before asking for the next."""

    @abstractmethod
    def ground_truth(self) -> GroundTruth:
        """The true forest as it is now, which no node can see."""

    def is_down(self, node: int) -> bool:
        """Whether a node has crashed, or its process has died."""
        return False

    def failure(self, reason: str, kind: type[ProtocolError] = ProtocolError) -> ProtocolError:
        """The error with which to end this run."""
        return kind(reason)

    def _node_failed(self, what: str, error: Exception) -> NoReturn:
        """End the run for an error that a node raised. An actor's own error is the cause."""
        reason = f"{what}: {self.algorithm.explain_error(error)}"
        raise self.failure(reason) from error.__cause__ or error

    def _next_operation(self) -> Iterator[Choice]:
        operations = self.scenario.operations[self.operations_begun : self.operations_begun + 1]
        if operations and (operations[0].after is not None or self.is_quiet):
            yield Choice("op")

    def _open_operation(self, time: float) -> Operation:
        index = self.operations_begun
        self.operations_begun += 1
        self._open_phase_if_closed(time)
        self.counters.operations.append(index)
        for observer in self.observers:
            observer.on_operation(time, index)
        return self.scenario.operations[index]

    def _open_phase_if_closed(self, time: float) -> None:
        self.clock = time
        if not self.counters.is_open:
            self.counters.open_phase(time)

    def _lose(self, message: Event) -> None:
        self.counters.lost += 1
        for observer in self.observers:
            observer.on_lost(self.clock, message)

    @abstractmethod
    def end_phase(self) -> None:
        """Mark a quiet moment, and check what is due then."""

    @property
    def is_judged(self) -> bool:
        """Whether this phase's end is checked: on request, or as the last of an unproved run."""
        is_last = self.operations_begun == len(self.scenario.operations)
        return bool(self._truth or (is_last and self.judge.needs_checking))

    def check_invariants(self, phase: int) -> None:
        """Compare the nodes with the truth, if that is due."""
        if not self.is_judged:
            return
        if violation := self.judge.when_quiet(self.nodes, *self.ground_truth().state()):
            raise self.failure(f"invariant broken at the end of phase {phase}: {violation}")

    def _check_always(self, touched: Iterable[int], unaware: Collection[int] = ()) -> None:
        """Check the trees of the nodes that have just reacted. No other tree has changed."""
        self._trees = self._trees or self.judge.trees(*self.ground_truth().state())
        trees = dict.fromkeys(self._trees[node] for node in touched)
        if violation := self.judge.always(self.nodes, trees, self.asleep, unaware):
            raise self.failure(f"invariant broken at time {self.clock:g}: {violation}")

    def _close_phase(self) -> None:
        self.asleep.clear()  # An emptied set or dict stays slow to walk until it is cleared.
        phase = self.counters.close_phase(self.clock)
        for observer in self.observers:
            observer.on_quiet(self.clock, len(self.counters.phases) - 1, phase)
        for number in phase.ops:
            operation = self.scenario.operations[number]
            if operation.expect:
                when = f"operation {number} ({self.scenario.describe(operation)})"
                self._failures += self._unmet(when, operation.expect, phase.messages.total)

    def result(self) -> Result:
        """The result of the run so far. The network must be quiet."""
        failures = list(self._failures)
        if self.operations_begun == len(self.scenario.operations):
            failures += self._unmet("at the end", self.scenario.expect, self.messages_sent)
        trees = self.algorithm.trees(self.nodes, self.counters.root_values, self.ground_truth)
        is_unchecked = self.judge.needs_checking and not self._truth
        scenario, node_values = self.scenario, None
        if not scenario.asks_for_parameter:
            held = self.counters.root_values
            node_values = {scenario.forest.names[node]: held[node] for node in sorted(held)}
        return evolve(
            self.counters.result(trees, self.clock),
            failures=failures,
            actor=scenario.actor_name,
            problem=scenario.problem_name,
            node_values=node_values,
            skipped_always=scenario.has_always and not self.checks_always,
            unchecked_phases=(len(self.counters.phases) - 1 or None) if is_unchecked else None,
        )

    def finish(self) -> Result:
        """End the run, after its last phase."""
        result = self.result()
        for observer in self.observers:
            observer.on_finish(result)
        return result

    def _unmet(self, when: str, expect: Expectation | None, messages: int) -> list[str]:
        differences = unmet(
            expect,
            self.scenario,
            value=self.counters.phases[-1].value,
            roots=self.counters.root_values,
            messages=messages,
        )
        return [f"{when}: {difference}" for difference in differences]
