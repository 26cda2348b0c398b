"""Finding the choices that a move has made possible, without listing all the others."""

from collections.abc import Callable, Sequence

from pnforest.sim.events import Choice, Event, Observer, Reply
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.network import Network
from pnforest.sim.wiring import Change


class NewChoices(Observer):
    """An observer that collects new choices, by looking again at each link that a move touches.

    A choice also counts as new if what `describe` says of it changes, as it does when another
    message comes to the front of its link.
    """

    def __init__(self, network: Network, describe: Callable[[Choice], str]) -> None:
        self._describe = describe
        self._network: Network | None = None
        self._known: dict[tuple[int, int], dict[Choice, str]] = {}
        """The possible choices with their descriptions, by `Choice.pair`."""
        self._new: dict[Choice, str] = {}
        self._touched: dict[tuple[int, int], None] = {}
        self.update(network, Choice("op"))

    def __reduce__(self) -> tuple[type[Observer], tuple[()]]:
        """A snapshot of the network gets an idle observer in place of this one."""
        return Observer, ()

    def collect(self) -> dict[Choice, str]:
        """The choices that have arisen since the last call and are still possible, described."""
        new, self._new = self._new, {}
        return new

    def update(self, network: Network, move: Choice) -> None:
        """Look at what a move has changed. If the move is possible once more, it is new again."""
        if network is not self._network:
            self._network, network.observers = network, [self]
            self._touched = dict.fromkeys([*(c.pair for c in network.choices()), *self._known])
        self._touch(*move.pair)
        self._touch(*Choice("op").pair)
        touched, self._touched = self._touched, {}
        for pair in touched:
            before = self._known.pop(pair, {})
            now = {choice: self._describe(choice) for choice in network.choices_at(*pair)}
            for choice in before.keys() - now.keys():
                self._new.pop(choice, None)
            for choice, description in now.items():
                if choice == move or before.get(choice) != description:
                    self._new[choice] = description
            if now:
                self._known[pair] = now

    def _touch(self, u: int, v: int) -> None:
        self._touched[u, v] = self._touched[v, u] = None

    def on_handled(self, event: Event, sent: Sequence[Event], reply: Reply) -> None:
        node, peer = event.node, event.peer
        for other in (node, peer, *(message.node for message in sent)):
            self._touch(node, other)

    def on_rewire(self, change: Change) -> None:
        assert isinstance(self._network, FaultyNetwork)
        for link in (*change.closed, *change.opened):
            self._touch(*link)
        for node in (*change.died, *change.born):
            for other in (node, *self._network.peers(node)):
                self._touch(node, other)
