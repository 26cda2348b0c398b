"""Three problems, each with a protocol that solves it. Try `pnforest check problems.py:Count`."""

from typing import Any

import pnforest


class Size(pnforest.Problem):
    """Every node learns how many nodes its tree has, however the forest changes."""

    def when_quiet(self, tree: Any, nodes: Any) -> None:
        for name, node in nodes.items():
            assert node.value == len(tree), f"node {name} says {node.value}, not {len(tree)}"


class Count(pnforest.Actor):
    """A node that tells each neighbour how many nodes lie on its own side of their link."""

    problem = Size

    def on_wake(self) -> None:
        self.heard: dict[int, int] = {}
        self.told: dict[int, int] = {}
        self.update()

    def on_message(self, sender: int, bits: str) -> None:
        (self.heard[sender],) = pnforest.unpack(bits)
        self.update()

    def on_link_up(self, peer: int, first: bool) -> None:
        self.update()

    def on_link_down(self, peer: int) -> None:
        self.heard.pop(peer, None)
        self.told.pop(peer, None)
        self.update()

    def update(self) -> None:
        size = 1 + sum(self.heard.values())
        silent = [peer for peer in self.neighbours if peer not in self.heard]
        if len(silent) <= 1:
            for peer in silent or self.neighbours:
                side = size - self.heard.get(peer, 0)
                if self.told.get(peer) != side:
                    self.told[peer] = side
                    self.send(peer, pnforest.pack(side))
        self.value = None if silent else size


class Leader(pnforest.Problem):
    """Each tree of a fixed forest elects one leader, and never has two."""

    operations = ()

    def when_quiet(self, tree: Any, nodes: Any) -> None:
        assert any(node.is_leader for node in nodes.values()), "there is no leader"

    def always(self, tree: Any, nodes: Any) -> None:
        leaders = [name for name, node in nodes.items() if node.is_leader]
        assert len(leaders) <= 1, f"the nodes {leaders} all lead"


class Elect(pnforest.Actor):
    """A node that votes for its last silent neighbour. Where two votes cross, the larger wins."""

    problem = Leader

    def on_wake(self) -> None:
        self.silent = set(self.neighbours)
        self.vote: int | None = None
        self.update()

    def on_message(self, sender: int, bits: str) -> None:
        self.silent.remove(sender)
        self.update()

    def update(self) -> None:
        if len(self.silent) == 1:
            (self.vote,) = self.silent
            self.send(self.vote, "1")
        self.is_leader = not self.silent and (self.vote is None or self.vote < self.name)


class Colouring(pnforest.Problem):
    """The nodes of a fixed forest take the values 0 and 1, and no two neighbours take the same."""

    operations = ()

    def when_quiet(self, tree: Any, nodes: Any) -> None:
        for name, node in nodes.items():
            assert node.value in (0, 1), f"node {name} has the colour {node.value}"
        for u, v in tree.edges:
            assert nodes[u].value != nodes[v].value, f"the nodes {u} and {v} have one colour"


class Paint(Elect):
    """A node that takes the colour 0 if it is elected, and else the opposite of its vote's."""

    problem = Colouring  # type: ignore[assignment]

    def on_message(self, sender: int, bits: str) -> None:
        if bits == "1":
            super().on_message(sender, bits)
        else:
            self.paint(1 - int(bits[1]), sender)

    def update(self) -> None:
        super().update()
        if self.is_leader:
            self.paint(0, self.name)

    def paint(self, colour: int, sender: int) -> None:
        self.value = colour
        for peer in self.neighbours:
            if peer != sender:
                self.send(peer, f"0{colour}")
