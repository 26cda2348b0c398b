"""A user's `Actor` as an `Algorithm`: each actor sits inside a node that calls its hooks."""

import reprlib
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from types import SimpleNamespace
from typing import Any

from attrs import evolve

from pnforest.algorithm import plain_data
from pnforest.algorithm.actor import Actor, HDActor, OpaqueHD
from pnforest.algorithm.base import Algorithm, HeldTree, MessageView, NodeView, Toss, codec_for
from pnforest.algorithm.built_in import BuiltIn
from pnforest.algorithm.loading import actor_of, fixed_settings
from pnforest.algorithm.user_code import definition, explain_error
from pnforest.protocol.messages import Bits, Send, Signal, Stimulus
from pnforest.protocol.node import Node
from pnforest.scenario.model import GroundTruth, ResolvedScenario
from pnforest.support.errors import InputError

MOST_BITS = 1_000_000
"""The limit on one message of an actor."""

_MOST_NEIGHBOURS_SHOWN = 12

_short = reprlib.Repr()
_short.maxdict = _short.maxlist = _short.maxtuple = _short.maxset = _short.maxdeque = 12
_short.maxlevel, _short.maxstring, _short.maxother = 3, 80, 160


class _Tossed(list[Send]):
    """A reply for which coins were tossed."""

    tosses: list[int]


class ActorNode:
    """A node that turns each stimulus into calls of an actor's hooks."""

    def __init__(self, algorithm: "ActorAlgorithm", name: int, peers: Iterable[int]) -> None:
        self.algorithm = algorithm
        self.name = name
        self.peers = set(peers)
        self.steps = 0
        self.value: int | None = None
        self.is_awake = False
        self.inner: Node | None = None
        """The built-in node that an `HDActor` wraps."""
        self.actor = algorithm.blank_actor(self)
        self._sorted: tuple[int, ...] | None = None
        self._outbox: list[Send] = []
        self._tosses: list[int] | None = None

    def handle(self, stimulus: Stimulus, peer: int) -> list[Send]:
        actor, hook = self.actor, "on_wake"
        self._outbox, self._tosses = [], None
        try:
            if not self.is_awake:
                self.is_awake = True
                actor.on_wake()
                if stimulus is Signal.LINK_DELETED:
                    # The link was gone before the node woke, so nothing went over it.
                    self._outbox = [send for send in self._outbox if send[0] != peer]
            if isinstance(stimulus, str):
                hook = "on_message"
                actor.on_message(peer, stimulus)
            elif stimulus is not Signal.WAKE:
                hook, arguments = self._hook_for(stimulus, peer)
                getattr(actor, hook)(*arguments)
            self.value = value = actor.value
            if value is not None and type(value) is not int:
                raise _not_a_value(value)
        except (Exception, SystemExit) as error:
            raise _HookError(hook, self._tosses or ()) from error
        if self._tosses is None:
            return self._outbox
        reply = _Tossed(self._outbox)
        reply.tosses = self._tosses
        return reply

    def _hook_for(self, signal: Signal, peer: int) -> tuple[str, tuple[object, ...]]:
        """The hook for a signal, with its arguments. This updates the neighbours."""
        if signal is Signal.REROOT:
            return "on_reroot", ()
        self._sorted = None
        if signal is Signal.LINK_DELETED:
            self.peers.remove(peer)
            return "on_link_down", (peer,)
        self.peers.add(peer)
        return "on_link_up", (peer, signal is Signal.LINK_ADDED_FIRST)

    # What the actor calls

    def neighbours(self) -> tuple[int, ...]:
        if self._sorted is None:
            self._sorted = tuple(sorted(self.peers))
        return self._sorted

    def send(self, peer: int, bits: Bits) -> None:
        if type(peer) is not int or peer not in self.peers:
            shown = _short.repr(self.neighbours())
            raise ValueError(f"cannot send to {_short.repr(peer)}, as self.neighbours is {shown}")
        if type(bits) is not str or bits not in self.algorithm.messages:
            self.algorithm.read(bits)
        self._outbox.append((peer, bits))

    def toss(self) -> int:
        coin = self.algorithm.toss(self.name)
        self._tosses = self._tosses or []
        self._tosses.append(coin)
        return coin

    def start_inner_node(self) -> None:
        self.inner = self.algorithm.inner.node(self.name, self.neighbours())

    def run_inner_node(self, stimulus: Stimulus, peer: int) -> tuple[list[Send], int | None]:
        """What the built-in node sends for a stimulus, and then its value."""
        inner, algorithm = self.inner, self.algorithm
        if inner is None:
            raise RuntimeError("on_wake must call super().on_wake() first")
        if isinstance(stimulus, Signal) and stimulus is not Signal.WAKE and not algorithm.epsilon:
            raise RuntimeError("to move the root with no operation, give the class epsilon = True")
        algorithm.reacting = self
        sends = inner.handle(stimulus, peer)
        self.steps, inner.steps = self.steps + inner.steps, 0
        return sends, algorithm.inner.value(inner)


class _HookError(Exception):
    """An error in an actor's hook, which is its `__cause__`."""

    def __init__(self, hook: str, tosses: Sequence[int]) -> None:
        super().__init__(hook, tosses)
        self.hook, self.tosses = hook, tosses


def _not_a_value(value: object) -> TypeError:
    found = f"the HD {value}; use self.value_of(hd)" if type(value) is OpaqueHD else repr(value)
    return TypeError(f"self.value must be an int or None, but was left as {found[:80]}")


class ActorAlgorithm(Algorithm):
    """The protocol of an `Actor` subclass. All that it promises is true values."""

    records_tosses = always_wakes_first = True

    def __init__(self, scenario: ResolvedScenario, toss: Toss) -> None:
        super().__init__(scenario)
        self._class = actor_of(scenario)
        self.toss = toss
        self.messages: dict[Bits, MessageView] = {}
        """Every message that has been checked and described."""
        self.value_of = cache(self.parameter.value)
        protocol = evolve(scenario.protocol, **fixed_settings(self._class))
        self.codec = codec_for(scenario, protocol.encoding, epsilon=False)
        self.epsilon = scenario.sends_epsilon or (
            issubclass(self._class, HDActor) and self._class.epsilon
        )
        self.reacting: ActorNode | None = None
        """The node whose inner node is running, and so must record its coins."""
        self.inner = BuiltIn(
            evolve(scenario, protocol=protocol, open_ended=self.epsilon), self._toss_for_inner_node
        )
        self.shared += self.inner.shared

    def _toss_for_inner_node(self, name: int) -> int:
        assert self.reacting
        return self.reacting.toss()

    def blank_actor(self, node: Any) -> Actor:
        actor = object.__new__(self._class)
        actor._pnforest = node
        return actor

    def node(self, name: int, neighbours: Iterable[int] = ()) -> ActorNode:
        return ActorNode(self, name, neighbours)

    def read(self, bits: Any) -> MessageView:
        if type(bits) is not str or not bits or bits.strip("01"):
            remedy = "; use self.encode(hd)" if type(bits) is OpaqueHD else ""
            raise ValueError(f"a message is a string of 0s and 1s, not {_short.repr(bits)}{remedy}")
        if len(bits) > MOST_BITS:
            raise ValueError(f"a message of {len(bits):,} bits is past the limit of {MOST_BITS:,}")
        if bits not in self.messages:
            # An actor with no state and no node, since only the bits may decide.
            reader = self.blank_actor(SimpleNamespace(algorithm=self, steps=0))
            try:
                if not isinstance(words := reader.describe(bits), str) or not words.strip():
                    raise TypeError(f"it returned {_short.repr(words)}")
                kind, *content = words.split()
            except Exception as error:
                remedy = "describe must give some words, and may use only the bits"
                where = explain_error(self._class, "describe", error)
                raise _DescribeError(f"{where} ({remedy})") from None
            self.messages[bits] = MessageView(kind, " ".join(content))
        return self.messages[bits]

    def explain_error(self, error: Exception) -> str:
        cause = error.__cause__
        if not isinstance(error, _HookError) or cause is None:
            return repr(error)
        if isinstance(cause, _DescribeError):
            return str(cause)
        return explain_error(self._class, error.hook, cause)

    def value(self, node: ActorNode) -> int | None:
        return node.value

    def trees(
        self, nodes: Sequence[ActorNode], holders: Collection[int], truth: Callable[[], GroundTruth]
    ) -> list[HeldTree]:
        forest, _ = truth().state()
        tops = forest.rooting.root_of_each()
        speakers = {tops[node]: node for node in sorted(holders, reverse=True)}
        trees = (tree for tree in forest.trees() if tree.root in speakers)
        return [HeldTree(tree.first, tree.size, speakers[tree.root]) for tree in trees]

    def freeze(self, node: ActorNode) -> Hashable:
        try:
            attributes = plain_data.freeze_attributes(vars(node.actor))
        except plain_data.NotPlainError as error:
            raise InputError(
                f"the explorer cannot see all the state of {self._class.__name__}: {error}"
            ) from None
        inner = node.inner and self.inner.freeze(node.inner)
        return node.name, node.neighbours(), node.is_awake, node.value, inner, attributes

    def thaw(self, memory: Any) -> ActorNode:
        name, peers, is_awake, value, inner, attributes = memory
        node = ActorNode(self, name, peers)
        node.is_awake, node.value, node.inner = is_awake, value, inner and self.inner.thaw(inner)
        vars(node.actor).update((key, plain_data.thaw(frozen)) for key, frozen in attributes)
        return node

    def fingerprint(self, node: ActorNode) -> str:
        with suppress(InputError):
            return super().fingerprint(node)
        return repr(node.value)  # Only the explorer needs state to be plain data.

    def hidden_state(self) -> Mapping[str, str]:
        return definition(self._class)

    def view(self, node: ActorNode) -> NodeView:
        peers = node.neighbours()
        shown = [self._number_and_name(peer) for peer in peers[:_MOST_NEIGHBOURS_SHOWN]]
        attributes = {
            "name": self._number_and_name(node.name),
            "neighbours": ", ".join(shown + ["..."] * (len(peers) > len(shown))) or "none",
            **{key: _short.repr(held) for key, held in vars(node.actor).items() if key != "value"},
        }
        return NodeView("awake", value=node.value, attributes=tuple(attributes.items()))

    def _number_and_name(self, node: int) -> str:
        """`2 (c)`. An actor's attributes hold numbers, while all else shows names."""
        return str(node) if self.names[node] == str(node) else f"{node} ({self.names[node]})"


class _DescribeError(ValueError):
    """An error in an actor's `describe`, already put into words."""
