"""A user's `Actor` as an `Algorithm`: each actor sits inside a node that calls its hooks."""

import operator
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from threading import get_ident
from types import SimpleNamespace
from typing import Any

from attrs import evolve

from pnforest.algorithm import plain_data
from pnforest.algorithm.actor import Actor, HDActor, OpaqueHD
from pnforest.algorithm.base import Algorithm, HeldTree, MessageView, NodeView, Toss, codec_for
from pnforest.algorithm.built_in import BuiltIn
from pnforest.algorithm.hidden_state import HiddenState
from pnforest.algorithm.loading import actor_of, fixed_settings
from pnforest.algorithm.user_code import explain_error, own_members
from pnforest.protocol.messages import Bits, Send, Signal, Stimulus
from pnforest.protocol.node import Node
from pnforest.scenario.model import GroundTruth, ResolvedScenario
from pnforest.support import watchdog
from pnforest.support.errors import InputError, LimitError
from pnforest.support.text import short_repr
from pnforest.support.watchdog import Stopped, calls

MOST_BITS = 1_000_000
"""The limit on one message of an actor."""

_SPARE_SENDS, _SENDS_PER_NODE = 100_000, 100
_BITS_KEPT, _BITS_KEPT_PER_EVENT = 2_000_000_000, 1_000
_LARGEST_VALUE = 2**63 - 1
_MOST_NEIGHBOURS_SHOWN = 12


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
        # This is `watchdog.timed`, written out because every event passes here.
        calls[thread := get_ident()] = [self.algorithm.hook_seconds]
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
            if (value := actor.value) is not self.value:
                self.value = _checked_value(value, self.algorithm.has_problem)
        except KeyboardInterrupt:
            raise
        except Stopped as stop:
            self._outbox = []
            raise LimitError(explain_error(type(actor), hook, stop)) from None
        except BaseException as error:
            raise _HookError(hook, self._tosses or ()) from error
        finally:
            calls.pop(thread, None)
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
            shown = short_repr(self.neighbours())
            raise ValueError(f"cannot send to {short_repr(peer)}, as self.neighbours is {shown}")
        algorithm = self.algorithm
        if type(bits) is not str or bits not in algorithm.messages:
            algorithm.read(bits)
        if len(self._outbox) == algorithm.most_sends:
            raise _past_limit(f"one event sent more than {algorithm.most_sends:,} messages")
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


def _checked_value(value: Any, allows_bool: bool) -> int | None:
    """An actor's `value` as a plain int, which NumPy's numbers and an `IntEnum` can give."""
    if value is None:
        return None
    if allows_bool and type(value).__name__ in ("bool", "bool_"):  # The second is NumPy's.
        return int(value)
    if type(value) is bool or not hasattr(type(value), "__index__"):
        found = f"the HD {value}; use self.value_of(hd)" if type(value) is OpaqueHD else None
        found = found or short_repr(value)[:80]
        raise TypeError(f"self.value must be an int or None, but was left as {found}")
    if abs(number := operator.index(value)) > _LARGEST_VALUE:
        raise OverflowError("self.value must fit in 64 bits; keep a larger number in an attribute")
    return int(number)


def _past_limit(cause: str) -> Stopped:
    return Stopped(f"{cause}; if that is meant, raise --max-events")


class ActorAlgorithm(Algorithm):
    """The protocol of an `Actor` subclass. All that it promises is true values."""

    records_tosses = always_wakes_first = True

    def __init__(self, scenario: ResolvedScenario, toss: Toss) -> None:
        super().__init__(scenario)
        self._class = actor_of(scenario)
        self.keeps_hds = issubclass(self._class, HDActor)
        self.has_problem = scenario.problem_class is not None
        self.toss = toss
        self.hook_seconds = scenario.max_hook_seconds
        events = scenario.max_events or 0
        self.most_sends = max(_SPARE_SENDS + _SENDS_PER_NODE * len(self.names), events)
        self._most_bits_kept, self._bits_kept = max(_BITS_KEPT, _BITS_KEPT_PER_EVENT * events), 0
        watchdog.start()
        self.messages: dict[Bits, MessageView] = {}
        """Every message that has been checked and described."""
        self.value_of = cache(self.parameter.value)
        self.shares: dict[object, int] = {}
        """What each HD that an actor has merged adds to a tally."""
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

    @cached_property
    def _outsiders(self) -> dict[int, plain_data.Outsider]:
        return plain_data.outsiders_among(HiddenState([self._class]).found)

    def shared(self) -> list[object]:
        return [self, *self.inner.shared(), *(each.value for each in self._outsiders.values())]

    @cached_property
    def _members(self) -> dict[str, Any]:
        return own_members(self._class)

    def _toss_for_inner_node(self, name: int) -> int:
        assert self.reacting
        return self.reacting.toss()

    def blank_actor(self, node: Any) -> Actor:
        actor = object.__new__(self._class)
        object.__setattr__(actor, "_pnforest", node)
        return actor

    def node(self, name: int, neighbours: Iterable[int] = ()) -> ActorNode:
        return ActorNode(self, name, neighbours)

    def read(self, bits: Any) -> MessageView:
        if type(bits) is not str or not bits or bits.strip("01"):
            remedy = "; use self.encode(hd)" if type(bits) is OpaqueHD else ""
            raise ValueError(f"a message is a string of 0s and 1s, not {short_repr(bits)}{remedy}")
        if len(bits) > MOST_BITS:
            raise ValueError(f"a message of {len(bits):,} bits is past the limit of {MOST_BITS:,}")
        if bits not in self.messages:
            self._bits_kept += len(bits)
            if self._bits_kept > self._most_bits_kept:
                raise _past_limit(f"the different messages hold over {self._most_bits_kept:,} bits")
            # An actor with no state and no node, since only the bits may decide.
            reader = self.blank_actor(SimpleNamespace(algorithm=self, steps=0))
            try:
                with watchdog.timed(self.hook_seconds):
                    words = reader.describe(bits)
                if not isinstance(words, str) or not words.strip():
                    raise TypeError(f"it returned {short_repr(words)}")
                kind, *content = words.split()
            except (KeyboardInterrupt, Stopped):
                raise
            except BaseException as error:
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

    def attribute(self, node: ActorNode, key: str, view: object) -> object:
        if key in (held := node.actor.__dict__):
            return held[key]
        if key not in self._members and node.inner:
            return self.inner.attribute(node.inner, key, view)
        member = self._members[key]
        # A method or a property is bound to the view, and so it too sees only copies.
        return member.__get__(view, self._class) if hasattr(member, "__get__") else member

    def visible(self, node: ActorNode, keys: Collection[str]) -> Hashable:
        read = {key: held for key, held in vars(node.actor).items() if key in keys}
        attributes = (freezer := plain_data.Freezer(self._outsiders)).attributes(read)
        if freezer.met_actor:  # One of them leads back to the actor, as a bound method does.
            return self.freeze(node)
        inner = node.inner and self.inner.visible(node.inner, keys)
        return node.name, self.value(node), attributes, inner

    def trees(
        self, nodes: Sequence[ActorNode], holders: Collection[int], truth: Callable[[], GroundTruth]
    ) -> list[HeldTree]:
        forest, down = truth().state()
        tops = forest.rooting.root_of_each()
        speakers = {tops[node]: node for node in sorted(holders, reverse=True)}
        return [
            HeldTree(tree.first, tree.size, speakers.get(tree.root, tree.first))
            for tree in forest.trees()
            if tree.root in speakers or (self.has_problem and tree.root not in down)
        ]

    def freeze(self, node: ActorNode) -> Hashable:
        try:
            attributes = plain_data.Freezer(self._outsiders).attributes(vars(node.actor))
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
        vars(node.actor).update(
            (key, plain_data.thaw(frozen, node.actor)) for key, frozen in attributes
        )
        return node

    def fingerprint(self, node: ActorNode) -> str:
        with suppress(InputError):
            return re.sub(" at 0x[0-9a-fA-F]+", "", super().fingerprint(node))
        return repr(node.value)  # Only the explorer needs state to be plain data.

    def view(self, node: ActorNode) -> NodeView:
        peers = node.neighbours()
        shown = [self._number_and_name(peer) for peer in peers[:_MOST_NEIGHBOURS_SHOWN]]
        with watchdog.timed(self.hook_seconds):
            held = {
                key: short_repr(part) for key, part in vars(node.actor).items() if key != "value"
            }
        attributes = {
            "name": self._number_and_name(node.name),
            "neighbours": ", ".join(shown + ["..."] * (len(peers) > len(shown))) or "none",
            **held,
        }
        view = self.inner.view(node.inner) if node.inner else NodeView("awake")
        if node.value is not None or view.role == "root" or not self.asks_for_parameter:
            view = view._replace(value=node.value)
        return view._replace(attributes=tuple(attributes.items()))

    def holdings(self, node: ActorNode, peer: int | None = None) -> dict[tuple[str, int], str]:
        return self.inner.holdings(node.inner, peer) if node.inner else {}

    def gloss(self, hd: str) -> str:
        return self.inner.gloss(hd)

    def _number_and_name(self, node: int) -> str:
        """`2 (c)`. An actor's attributes hold numbers, while all else shows names."""
        return str(node) if self.names[node] == str(node) else f"{node} ({self.names[node]})"


class _DescribeError(ValueError):
    """An error in an actor's `describe`, already put into words."""
