"""The paper's protocol as an `Algorithm`. Its nodes are those of `protocol/node.py`."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any

from attrs import fields

from pnforest.algorithm.base import (
    Algorithm,
    AnyNode,
    HeldTree,
    MessageView,
    NodeView,
    Toss,
    codec_for,
)
from pnforest.algorithm.invariants import broken_invariant
from pnforest.algorithm.recheck import invariants_still_hold
from pnforest.forest.model import Forest
from pnforest.hd.decomposition import HD, describe
from pnforest.protocol.messages import KINDS, Bits, Coin, Handover, Report, Send, Stimulus
from pnforest.protocol.node import Node, Rules
from pnforest.scenario.model import GroundTruth, ResolvedScenario
from pnforest.support.errors import RunError

# Every other field of the node is state, including any that is added to it later.
_STATE = [field.name for field in fields(Node) if field.name not in ("rules", "steps")]
_UNORDERED = ("children",)
_COLLECTIONS = ("children", "silent", "pending", "queue")


class _Items(tuple[tuple[int, object], ...]):
    """A frozen dict."""


class BuiltIn(Algorithm):
    """The algorithm of Coudert, Huc and Mazauric, with a scenario's protocol settings."""

    kinds = KINDS
    is_proved = keeps_hds = True
    invariants_still_hold = staticmethod(invariants_still_hold)

    def __init__(self, scenario: ResolvedScenario, toss: Toss) -> None:
        super().__init__(scenario)
        protocol = scenario.protocol
        self.rules = Rules(
            self.parameter.game,
            codec_for(scenario, protocol.encoding, epsilon=scenario.sends_epsilon),
            early_stop=protocol.updates == "early-stop",
            toss=toss if protocol.election == "coin" else None,
        )
        self._links_are_bare = scenario.link_mode == "bare"
        self._messages: dict[Bits, MessageView] = {}
        self._hds: dict[str, HD] = {}

    def shared(self) -> list[object]:
        return [self, self.rules]

    def node(self, name: int, neighbours: Iterable[int] = ()) -> Node:
        return Node(name, self.rules, dict.fromkeys(neighbours))

    def first_nodes(self, forest: Forest) -> list[AnyNode]:
        # Without a list of neighbours for each node, this takes less time and memory.
        nodes: list[Any] = [Node(name, self.rules, {}) for name in range(len(forest))]
        for u, v in forest.edges:
            nodes[u].silent[v] = nodes[v].silent[u] = None
        return nodes

    def read(self, bits: Bits) -> MessageView:
        if bits not in self._messages:
            match message := self.rules.codec.decode(bits):
                case Report(hd) | Handover(hd):
                    view = MessageView(message.kind, self._written(hd), self._written(hd))
                case Coin(side):
                    view = MessageView(message.kind, str(side))
                case _:
                    view = MessageView(message.kind)
            self._messages[bits] = view
        return self._messages[bits]

    def value(self, node: Node) -> int | None:
        if node.father is not None or node.hd is None:
            return None
        return self.parameter.value(node.hd)

    def attribute(self, node: Node, key: str, view: object) -> object:
        return {"father": node.father}[key]

    def visible(self, node: Node, keys: Collection[str]) -> Hashable:
        return node.name, self.value(node), "father" in keys and (node.father,)

    def broken_invariant(
        self, nodes: Sequence[Node], forest: Forest, absent: Collection[int]
    ) -> str | None:
        return broken_invariant(nodes, forest, absent, self.rules.game)

    def trees(
        self, nodes: Sequence[Node], holders: Collection[int], truth: Callable[[], GroundTruth]
    ) -> list[HeldTree]:
        # Going through the nodes in order is several times quicker than walking the tree.
        if len(holders) == 1 and 1 + sum([len(node.children) for node in nodes]) == len(nodes):
            return [HeldTree(0, len(nodes), *holders)]
        return sorted(_tree_below(root, nodes) for root in holders)

    def freeze(self, node: Node) -> Hashable:
        def frozen(key: str) -> object:
            value = getattr(node, key)
            if isinstance(value, dict):
                return _Items(sorted(value.items()) if key in _UNORDERED else value.items())
            return value

        return tuple(map(frozen, _STATE))

    def thaw(self, memory: Any) -> Node:
        items = zip(_STATE, memory, strict=True)
        state = {key: dict(value) if isinstance(value, _Items) else value for key, value in items}
        return Node(rules=self.rules, **state)  # type: ignore[arg-type]

    def view(self, node: Node) -> NodeView:
        if node.father is None:
            role = "waiting" if node.silent else "root"
        else:
            role = "child" if node.rival is None else "electing"
        hd = self.rules.game.merge(node.tally)
        value = self.parameter.value(hd)
        return NodeView(role, node.father, self._written(hd), value, node.asked, node.stale)

    def holdings(self, node: Node, peer: int | None = None) -> dict[tuple[str, int], str]:
        found = {}
        for collection in _COLLECTIONS:
            held = getattr(node, collection)
            for member in held if peer is None else held.keys() & {peer}:
                entry = held[member]
                found[collection, member] = "" if entry is None else self._written(entry)
        return found

    def fields(self, bits: Bits) -> list[tuple[str, Bits, str]]:
        return self.rules.codec.glossed_fields(bits)

    # The modules of sentences load only when a run is explained.

    def gloss(self, hd: str) -> str:
        from pnforest.algorithm.hd_text import hd_gloss

        return hd_gloss(self.parameter.key, self._hds[hd], with_value=self.asks_for_parameter)

    def checkpoint(self, node: Node) -> object:
        return node.father, node.offer_open, node.rival is not None, node.coin, node.steps

    def reasons(
        self, node: Node, before: Any, stimulus: Stimulus, peer: int, sends: Sequence[Send]
    ) -> list[str]:
        from pnforest.algorithm.reasons import Before, message_reasons, step_reasons

        was, decode = Before(*before or ()), self.rules.codec.decode
        sent = [decode(bits) for _, bits in sends]
        reasons: list[str] = []
        if isinstance(stimulus, str):
            from_father, sender = peer == was.father, self.names[peer]
            reasons += message_reasons(
                node, was, decode(stimulus), sent, sender, from_father, self._links_are_bare
            )
        return [*reasons, *step_reasons(node, was, sent, self.parameter.key)]

    def _written(self, hd: HD) -> str:
        self._hds[text := describe(hd)] = hd
        return text


def _tree_below(root: int, nodes: Sequence[Node]) -> HeldTree:
    members = [root]
    for member in members:
        members += nodes[member].children
        if len(members) > len(nodes):
            raise RunError("the nodes' children run in a circle; --check finds where")
    return HeldTree(min(members), len(members), root)
