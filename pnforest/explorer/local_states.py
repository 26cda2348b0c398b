"""The explorer's unit of state: one node, with the messages and notices on their way to it.

A network has millions of states, but each node has few. So each *local state* is given a number,
and the real node works out each of its transitions only once.
"""

from collections.abc import Callable, Hashable
from functools import cache
from random import Random
from typing import NamedTuple, TypeAlias

from pnforest.algorithm import algorithm_for
from pnforest.algorithm.base import AnyNode
from pnforest.algorithm.hidden_state import UnrepeatableError
from pnforest.algorithm.judge import Judge
from pnforest.explorer.findings import FREE, MOST_TOSSES, Cost
from pnforest.protocol.messages import Bits, Signal, Stimulus
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.events import Choice
from pnforest.support.errors import LimitError

_Inbound: TypeAlias = tuple[tuple[int, Stimulus], ...]
"""What is on its way from each neighbour, sorted by neighbour, and for each the oldest first.

A link's notices queue with its messages. So a message waits for the opening notice before
it, and a closing notice that is heard early loses the messages that it passes.
"""


class _LocalState(NamedTuple):
    """A node's memory, with all that is on its way to it."""

    name: int
    memory: Hashable
    asleep: bool
    inbound: _Inbound


class Transition(NamedTuple):
    """One way in which a node can go on."""

    choice: Choice
    target: int
    """The number of the local state that it leads to."""
    sends: tuple[tuple[int, Bits], ...] = ()
    """The messages sent, without those on a closed connection."""
    cost: Cost = FREE


class Outlook(NamedTuple):
    """A local state, as `always` needs it."""

    node: AnyNode
    is_asleep: bool
    has_notice: bool


Holding: TypeAlias = tuple[dict[int, int], list[int]]
"""What a right, quiet network holds: the values by node, and the node that speaks for each tree."""

BROKEN = -1
"""The local state of a node that raised an error."""


class _Memo(dict[int, list[Transition]]):
    """A cache that is quicker than `functools.cache`, since each node of each state needs it."""

    def __init__(self, function: Callable[[int], list[Transition]]) -> None:
        self._function = function

    def __missing__(self, number: int) -> list[Transition]:
        self[number] = self._function(number)
        return self[number]


class LocalStates:
    """The numbered local states of one algorithm, and the transitions between them."""

    def __init__(self, scenario: ResolvedScenario) -> None:
        self.algorithm = algorithm_for(scenario, self._toss)
        self.judge = Judge(self.algorithm, scenario, fixed_nodes=True)
        self.has_always = scenario.has_always
        self.judged: dict[Hashable, Holding | None] = {}
        """The quiet networks that have been judged. Those that were wrong have None."""
        self.always_held: set[Hashable] = set()
        """The trees, each with the looks of its nodes, in which `always` has held."""
        self.skipped_tosses = False
        """Whether some event tossed more coins than the search follows both ways."""
        self._actor = scenario.actor_class and scenario.actor_class.__name__
        self._local_states: list[_LocalState] = []
        self._numbers: dict[_LocalState, int] = {}
        self._packet_faults = scenario.packet_faults
        self._fixed_coins: tuple[int, ...] = ()
        self._coins: list[int] = []
        self.transitions: Callable[[int], list[Transition]] = _Memo(self._transitions).__getitem__
        self.packet_faults: Callable[[int], list[Transition]] = cache(self._packet_fault_moves)
        self.with_inbound: Callable[[int, int, Stimulus], int] = cache(self._with_inbound)
        self.noticed: Callable[[int, int], list[Transition]] = cache(self._noticed)
        self.rerooted: Callable[[int], list[Transition]] = cache(self._rerooted)
        self.outlook: Callable[[int], Outlook] = cache(self._outlook)
        self.look = cache(self._look)
        self._looks: dict[Hashable, int] = {}
        self.blank: Callable[[int, bool], int] = cache(self._blank)

    def first(self, node: AnyNode, *, asleep: bool) -> int:
        """The local state of a new node."""
        return self._number(_LocalState(node.name, self.algorithm.freeze(node), asleep, ()))

    def node(self, number: int) -> AnyNode:
        """A real node in a local state."""
        return self.algorithm.thaw(self._local_states[number].memory)

    def silent_wake(self, number: int) -> int | None:
        """The local state after a wake that commutes with all else, if this node's does."""
        wake, *others = self.transitions(number)
        if self.has_always or others or wake.target == BROKEN or wake.cost != FREE:
            return None
        before, after = self._local_states[number], self._local_states[wake.target]
        commutes = self.algorithm.always_wakes_first or before.memory == after.memory
        return wake.target if commutes else None

    def forget_looks(self) -> None:
        """Start afresh, since `always` has read an attribute that the looks left out."""
        self.look.cache_clear()
        self.always_held.clear()

    def _outlook(self, number: int) -> Outlook:
        _, _, asleep, inbound = self._local_states[number]
        has_notice = any(isinstance(stimulus, Signal) for _, stimulus in inbound)
        return Outlook(self.node(number), asleep, has_notice)

    def _look(self, number: int) -> int:
        """A number that local states share if they agree in all that `always` has ever read."""
        node, *flags = self.outlook(number)
        key = self.algorithm.visible(node, self.judge.views.keys_read), *flags
        return self._looks.setdefault(key, len(self._looks))

    def _blank(self, name: int, asleep: bool) -> int:
        """The local state of a node that is down, or that is new and asleep."""
        return self.first(self.algorithm.node(name), asleep=asleep)

    def _transitions(self, number: int) -> list[Transition]:
        """The transitions for a wake, and for the oldest message and next notice of each link."""
        local = self._local_states[number]
        transitions = []
        if local.asleep:
            transitions += self._react(local, Choice("wake", local.name), Signal.WAKE)
        for peer, (first, messages) in self._channels(local).items():
            if messages:
                transitions += self._deliveries(local, first, Choice("deliver", local.name, peer))
            if any(other == peer for other, _ in local.inbound[first + messages :]):
                transitions += self.noticed(number, peer)
        return transitions

    def _packet_fault_moves(self, number: int) -> list[Transition]:
        """The packet faults of bare links."""
        local = self._local_states[number]
        inbound, packet_faults = local.inbound, []
        for peer, (first, messages) in self._channels(local).items():
            changed = {
                "loss": (Choice("drop", local.name, peer), inbound[:first] + inbound[first + 1 :]),
                "duplicate": (
                    Choice("double", local.name, peer),
                    inbound[: first + 1] + inbound[first:],
                ),
            }
            for fault, (choice, rest) in changed.items():
                if messages and fault in self._packet_faults:
                    packet_faults.append(
                        Transition(choice, self._number(local._replace(inbound=rest)))
                    )
            for position in range(1, messages if "reorder" in self._packet_faults else 0):
                if inbound[first + position] != inbound[first + position - 1]:
                    choice = Choice("deliver", local.name, peer, position)
                    packet_faults += self._deliveries(local, first + position, choice)
        return packet_faults

    def _channels(self, local: _LocalState) -> dict[int, tuple[int, int]]:
        """For each neighbour, where its queue starts, and how many messages precede any notice."""
        channels: dict[int, tuple[int, int]] = {}
        for index, (peer, stimulus) in enumerate(local.inbound):
            first, messages = channels.setdefault(peer, (index, 0))
            if isinstance(stimulus, str) and index == first + messages:
                channels[peer] = first, messages + 1
        return channels

    def _deliveries(self, local: _LocalState, index: int, choice: Choice) -> list[Transition]:
        bits = local.inbound[index][1]
        before = local._replace(inbound=local.inbound[:index] + local.inbound[index + 1 :])
        return self._react(before, choice, bits)

    def _noticed(self, number: int, peer: int) -> list[Transition]:
        local = self._local_states[number]
        first, messages = self._channels(local)[peer]
        _, signal = local.inbound[first + messages]
        rest = local.inbound[:first] + local.inbound[first + messages + 1 :]
        return self._react(local._replace(inbound=rest), Choice("notice", local.name, peer), signal)

    def _rerooted(self, number: int) -> list[Transition]:
        local = self._local_states[number]
        return self._react(local, Choice("reroot", local.name, local.name), Signal.REROOT)

    def _with_inbound(self, number: int, peer: int, stimulus: Stimulus) -> int:
        local = self._local_states[number]
        inbound = sorted((*local.inbound, (peer, stimulus)), key=lambda item: item[0])
        return self._number(local._replace(inbound=tuple(inbound)))

    def _react(self, local: _LocalState, choice: Choice, stimulus: Stimulus) -> list[Transition]:
        """A node's transitions for one stimulus: one for each way in which its coins can fall."""
        transitions, beginnings = [], [choice]
        for fixed in beginnings:
            transition = self._transition(local, fixed, stimulus)
            # State outside the node would make every state that is merged with this one unsound.
            if self._actor and transition != self._transition(local, fixed, stimulus):
                raise UnrepeatableError(self._actor)
            transitions.append(transition)
            coins = transition.choice.coins
            for count in range(len(fixed.coins), min(len(coins), MOST_TOSSES)):
                beginnings.append(choice._replace(coins=(*coins[:count], 1)))
        return transitions

    def _transition(self, local: _LocalState, choice: Choice, stimulus: Stimulus) -> Transition:
        node = self.algorithm.thaw(local.memory)
        self._fixed_coins, self._coins = choice.coins, []
        try:
            sends = node.handle(stimulus, choice.peer)
        except LimitError:
            raise
        except Exception:
            # Running the schedule on a real network reports the error.
            return Transition(choice._replace(coins=tuple(self._coins)), BROKEN)
        closed = {peer for peer, item in local.inbound if item is Signal.LINK_DELETED}
        return Transition(
            choice._replace(coins=tuple(self._coins)),
            self._number(local._replace(memory=self.algorithm.freeze(node), asleep=False)),
            tuple(send for send in sends if send[0] not in closed),
            Cost(len(sends), node.steps, sum(len(bits) for _, bits in sends)),
        )

    def _toss(self, node: int) -> int:
        """A fixed coin, or else 0. Past the limit it is random, so that a loop of tosses ends."""
        count = len(self._coins)
        coin = self._fixed_coins[count] if count < len(self._fixed_coins) else 0
        if count >= MOST_TOSSES:
            self.skipped_tosses = True
            coin = Random(f"coin {node} {self._fixed_coins} {count}").getrandbits(1)
        self._coins.append(coin)
        return coin

    def _number(self, local: _LocalState) -> int:
        if local not in self._numbers:
            self._numbers[local] = len(self._local_states)
            self._local_states.append(local)
        return self._numbers[local]
