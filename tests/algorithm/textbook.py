"""Textbook problems, with right solutions and plausibly wrong ones."""

import networkx as nx

import pnforest
from pnforest.actors.problems import Count, Elect, Paint


class CountsInFourBits(Count):
    def send(self, peer, bits):
        super().send(peer, pnforest.pack(pnforest.unpack(bits)[0] % 16))


class KeepsWhatItTold(Count):
    def on_link_down(self, peer):
        self.heard.pop(peer, None)
        self.update()


class Centre(pnforest.Problem):
    operations = ()

    def when_quiet(self, tree, nodes):
        assert [name for name, node in nodes.items() if node.value] == sorted(nx.center(tree))


class Heights(pnforest.Actor):
    problem = Centre
    slack = 1

    def on_wake(self):
        self.heard, self.told = {}, set()
        self.update()

    def on_message(self, sender, bits):
        (self.heard[sender],) = pnforest.unpack(bits)
        self.update()

    def update(self):
        silent = [peer for peer in self.neighbours if peer not in self.heard]
        for peer in {*(silent or self.neighbours)} - self.told if len(silent) <= 1 else ():
            self.told.add(peer)
            others = [height for other, height in self.heard.items() if other != peer]
            self.send(peer, pnforest.pack(1 + max(others, default=0)))
        *_, second, first = sorted([0, 0, *self.heard.values()])
        self.value = not silent and first - second <= self.slack


class KnowsOneCentreOnly(Heights):
    slack = 0


class BothEndsWin(Elect):
    def update(self):
        super().update()
        self.is_leader = not self.silent


class PaintsByName(Paint):
    def paint(self, colour, sender):
        super().paint(self.name % 2, sender)


class Termination(pnforest.Problem):
    """No node says that the tree is done before every node has woken."""

    operations = ()

    def when_quiet(self, tree, nodes):
        assert any(node.is_done for node in nodes.values())

    def always(self, tree, nodes):
        if any(node.is_done for node in nodes.values()):
            assert len(nodes) == len(tree), "it is done while a node sleeps"


class Detects(Elect):
    problem = Termination

    @property
    def is_done(self):
        return not self.silent


class DetectsEarly(Elect):
    problem = Termination

    @property
    def is_done(self):
        return len(self.silent) <= 1 < len(self.neighbours) or not self.silent


class KnowsItsLinks(pnforest.Problem):
    def when_quiet(self, tree, nodes):
        pass

    def always(self, tree, nodes):
        for name, node in nodes.items():
            assert node.links == set(tree[name])


class Links(pnforest.Actor):
    problem = KnowsItsLinks

    def on_wake(self):
        self.links = set(self.neighbours)

    def on_link_up(self, peer, first):
        self.links.add(peer)

    def on_link_down(self, peer):
        self.links.remove(peer)


class RootAtTheCentre(pnforest.Problem):
    def when_quiet(self, tree, nodes):
        super().when_quiet(tree, nodes)
        (root,) = (name for name, node in nodes.items() if node.father is None)
        assert root in nx.center(tree), f"the root is {root}"


class FathersAreNeighbours(pnforest.Problem):
    def always(self, tree, nodes):
        assert all(node.father in (None, *node.neighbours) for node in nodes.values())


class OneRoot(pnforest.Problem):
    def when_quiet(self, tree, nodes):
        assert sum(node.father is None for node in nodes.values()) == 1


class Largest(pnforest.Problem):
    operations = ()

    def when_quiet(self, tree, nodes):
        assert {node.value for node in nodes.values()} == {max(tree)}


class Floods(pnforest.Actor):
    problem = Largest

    def on_wake(self):
        self.spread(self.name, self.name)

    def on_message(self, sender, bits):
        if (name := pnforest.unpack(bits)[0]) > self.value:
            self.spread(name, sender)

    def spread(self, name, sender):
        self.value = name
        for peer in self.neighbours:
            if peer != sender:
                self.send(peer, pnforest.pack(name))
