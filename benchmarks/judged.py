"""The protocol and problems of the parts `check` and `worst`."""

from typing import Any

import pnforest


class Largest(pnforest.Problem):
    """Every node of a fixed tree learns its largest name."""

    operations = ()

    def when_quiet(self, tree: Any, nodes: Any) -> None:
        assert {node.value for node in nodes.values()} == {max(tree)}


class Flood(pnforest.Actor):
    """A node that passes on each name that is the largest it has seen."""

    problem = Largest

    def on_wake(self) -> None:
        self.value = -1
        self.on_message(self.name, pnforest.pack(self.name))

    def on_message(self, sender: int, bits: str) -> None:
        (name,) = pnforest.unpack(bits)
        if name > self.value:
            self.value = name
            for peer in self.neighbours:
                if peer != sender:
                    self.send(peer, bits)


class Fathers(pnforest.Problem):
    """The default problem, with an invariant of `hd` that reads every node."""

    def always(self, tree: Any, nodes: Any) -> None:
        for node in nodes.values():
            assert node.father != node.name


class Values(pnforest.Problem):
    """The default problem, with an invariant that reads every node's value."""

    def always(self, tree: Any, nodes: Any) -> None:
        for node in nodes.values():
            assert node.value is None or node.value >= 0


class Heard(pnforest.Problem):
    """The default problem, with an invariant of `saturation` that reads a dict of every node."""

    def always(self, tree: Any, nodes: Any) -> None:
        for node in nodes.values():
            assert len(node.heard) <= len(node.neighbours)
