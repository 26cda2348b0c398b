"""`Actor` and `HDActor`: the base classes for a protocol of your own."""

from collections.abc import Iterable
from functools import cache
from typing import Any, ClassVar, Protocol

from pnforest.hd.decomposition import HD, describe
from pnforest.protocol.messages import Report, Send, Signal, Stimulus
from pnforest.support.text import quoted, short_repr
from pnforest.support.user_class import UserClass


class _Node(Protocol):
    """What an actor needs of the node that holds it."""

    name: int
    steps: int
    algorithm: Any

    def neighbours(self) -> tuple[int, ...]: ...
    def send(self, peer: int, bits: str) -> None: ...
    def toss(self) -> int: ...
    def start_inner_node(self) -> None: ...
    def run_inner_node(self, stimulus: Stimulus, peer: int) -> tuple[list[Send], int | None]: ...


class OpaqueHD:
    """An HD as an actor holds it. It prints as `(2,2)`, and equal HDs are the same object."""

    __slots__ = ("_packed",)

    def __init__(self, packed: HD) -> None:
        self._packed = packed

    def __repr__(self) -> str:
        return describe(self._packed)

    def __reduce__(self) -> tuple[object, ...]:
        return _opaque, (self._packed,)


@cache
def _opaque(packed: HD) -> OpaqueHD:
    return OpaqueHD(packed)


def _not_an_hd(value: object) -> TypeError:
    return TypeError(f"expected an HD from self.merge or self.decode, not {short_repr(value)}")


class Actor(UserClass):
    """One node of a protocol of your own. Subclass it, and override the hooks named `on_…`.

    Keep the node's state in attributes, as plain data, and set them up in `on_wake`. Whenever the
    network is quiet, some node of each tree must have a `value`, and every value must be true.
    To solve another problem, name it in the class attribute `problem`.

    >>> class Lonely(Actor):
    ...     def on_wake(self):
    ...         self.value = self.value_of(self.merge([]))
    >>> import pnforest
    >>> pnforest.run(nodes=["a", "b"], actor=Lonely).value
    0
    """

    __module__ = "pnforest"
    __slots__ = ("__dict__", "_pnforest")
    _pnforest: _Node

    value: int | None = None
    """The value that this node claims for its whole tree, or None."""

    def on_wake(self) -> None:
        """Start. This is always the first call, also after a restart."""

    def on_message(self, sender: int, bits: str) -> None:
        """Handle the bits that a neighbour sent."""

    def on_link_up(self, peer: int, first: bool) -> None:
        """Handle a new neighbour. `first` is true at exactly one end of the link."""

    def on_link_down(self, peer: int) -> None:
        """Handle the loss of a neighbour. Messages on their way over that link are lost."""

    def on_reroot(self) -> None:
        """Handle a `reroot` operation at this node."""

    def describe(self, bits: str) -> str:
        """A message in words, from its bits alone. The first word is the message's kind."""
        return "message"

    @property
    def name(self) -> int:
        """This node's number: its position among all the nodes, in the order of their names."""
        return self._pnforest.name

    @property
    def neighbours(self) -> tuple[int, ...]:
        """The numbers of this node's present neighbours, sorted."""
        return self._pnforest.neighbours()

    def send(self, peer: int, bits: str) -> None:
        """Send a string of 0s and 1s to a present neighbour."""
        self._pnforest.send(peer, bits)

    def toss(self) -> int:
        """A coin, 0 or 1. Traces record it, and the explorer tries both sides."""
        return self._pnforest.toss()

    def merge(self, hds: Iterable[OpaqueHD]) -> OpaqueHD:
        """The HD of a node whose children have these HDs. Each call counts as one step."""
        node = self._pnforest
        game, shares, hds = node.algorithm.parameter.game, node.algorithm.shares, list(hds)
        try:
            tally = sum(map(shares.__getitem__, hds))
        except (KeyError, TypeError):
            for hd in hds:
                if type(hd) is not OpaqueHD:
                    raise _not_an_hd(hd) from None
                shares[hd] = game.share(hd._packed)
            tally = sum(map(shares.__getitem__, hds))
        node.steps += 1
        return _opaque(game.merge(tally))

    def value_of(self, hd: OpaqueHD) -> int:
        """The value of a tree that has this HD, for the run's parameter."""
        if type(hd) is not OpaqueHD:
            raise _not_an_hd(hd)
        value: int = self._pnforest.algorithm.value_of(hd._packed)
        return value

    def encode(self, hd: OpaqueHD) -> str:
        """An HD as bits, in the run's encoding.

        An out-of-date HD can be larger than any tree of this size has. Then it may be cut down to
        the largest that fits, so `decode` does not give it back.
        """
        if type(hd) is not OpaqueHD:
            raise _not_an_hd(hd)
        bits: str = self._pnforest.algorithm.codec.report(hd._packed)
        return bits

    def decode(self, bits: str) -> OpaqueHD:
        """The HD that `encode` wrote as these bits. Raises ValueError if there is none."""
        try:
            message = self._pnforest.algorithm.codec.decode(bits)
        except (ValueError, TypeError, AttributeError):
            message = None
        if type(message) is not Report:
            raise ValueError(f"cannot decode {quoted(bits)}: self.encode never gives those bits")
        return _opaque(message.hd)


class HDActor(Actor):
    """The paper's protocol as an `Actor`, to vary. Override hooks or `send`, and call `super()`.

    It follows the scenario's `updates`, `election` and `encoding`, unless a class attribute of
    that name fixes one.

    >>> class Padded(HDActor):
    ...     def send(self, peer, bits):
    ...         super().send(peer, "0" + bits)
    ...     def on_message(self, sender, bits):
    ...         super().on_message(sender, bits[1:])
    ...     def describe(self, bits):
    ...         return super().describe(bits[1:])
    >>> import pnforest
    >>> pnforest.run("join", actor=Padded).value
    1
    """

    __module__ = "pnforest"

    updates: ClassVar[str | None] = None
    election: ClassVar[str | None] = None
    encoding: ClassVar[str | None] = None
    epsilon: ClassVar[bool] = False
    """Whether HDs always end in the bit ε, as they must if the class moves the root by itself."""

    def on_wake(self) -> None:
        self._pnforest.start_inner_node()
        self.__handle(Signal.WAKE, self.name)

    def on_message(self, sender: int, bits: str) -> None:
        self.__handle(bits, sender)

    def on_link_up(self, peer: int, first: bool) -> None:
        self.__handle(Signal.LINK_ADDED_FIRST if first else Signal.LINK_ADDED_SECOND, peer)

    def on_link_down(self, peer: int) -> None:
        self.__handle(Signal.LINK_DELETED, peer)

    def on_reroot(self) -> None:
        self.__handle(Signal.REROOT, self.name)

    def describe(self, bits: str) -> str:
        try:
            return str(self._pnforest.algorithm.inner.read(bits).meaning)
        except ValueError:
            return super().describe(bits)

    def __handle(self, stimulus: Stimulus, peer: int) -> None:
        sends, self.value = self._pnforest.run_inner_node(stimulus, peer)
        for receiver, bits in sends:
            self.send(receiver, bits)
