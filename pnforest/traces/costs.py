"""Where a run's cost goes: its messages, bits and steps by node, by link and by operation."""

from array import array
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any

from pnforest.protocol.messages import Signal
from pnforest.sim.events import NO_SERIAL, Event, Observer, Reply
from pnforest.sim.network import Network
from pnforest.sim.wiring import Change

COLUMNS = {
    "node": ("node", "sent", "received", "bits", "steps"),
    "link": ("from", "to", "messages", "bits"),
    "operation": ("operation", "what", "messages", "bits", "steps", "time"),
}
"""The keys of a row, for each way to split the cost."""

# A cause is an operation's index, or one of these. As indexes, they reach the end of a list.
_FIRST_COMPUTATION, _PROCESS_DEATH = -1, -2


class CostCounter(Observer):
    """An observer that charges each message and step. The nodes must react one by one.

    An event's *cause* is the operation at the start of its chain. A delivery has the cause of the
    event that sent the message. A notice, or a new node's wake, has the operation that gave it.
    """

    def __init__(self, by: str) -> None:
        self._by = by
        self.has_started = False

    def on_start(self, network: Network) -> None:
        self._scenario, self._nodes, self.has_started = network.scenario, network.nodes, True
        self._sent, self._received, self._bits, self._steps = (
            [0] * len(network.nodes) for _ in range(4)
        )
        self._by_link: dict[int, list[int]] = {}
        """By sender × nodes + receiver, which sorts more quickly than a pair."""
        self._by_cause = [[0, 0, 0] for _ in range(len(network.scenario.operations) + 2)]
        self._starts: list[float] = []
        """When each operation began. A run that stopped early may not have begun them all."""
        self._ends = [0.0] * len(self._by_cause)
        """The time of each cause's last event."""
        self._cause = _FIRST_COMPUTATION
        self._has_deaths = False
        self._message_causes = array("i")
        self._birth_causes: dict[int, int] = {}
        self._notice_causes: defaultdict[int, defaultdict[int, deque[int]]] = defaultdict(
            lambda: defaultdict(deque)
        )
        """For each node and peer, the causes of the notices to come. A reroot is from itself."""

    def on_operation(self, time: float, index: int) -> None:
        self._cause, operation = index, self._scenario.operations[index]
        self._starts.append(time)
        self._ends[index] = time
        if operation.kind == "reroot":
            self._notice_causes[operation.nodes[0]][operation.nodes[0]].append(index)

    def on_process_change(self, time: float, what: str, nodes: Sequence[int]) -> None:
        self._cause, self._has_deaths = _PROCESS_DEATH, True

    def on_rewire(self, change: Change) -> None:
        for node in change.born:
            self._notice_causes.pop(node, None)  # It never hears those from before its crash.
            self._birth_causes[node] = self._cause
        for u, v in (*change.closed, *change.opened):
            self._notice_causes[u][v].append(self._cause)
            self._notice_causes[v][u].append(self._cause)

    def on_notice(self, event: Event, connection: int | None) -> None:
        _, _, node, peer, _, _ = event
        self._cause = self._notice_causes[node][peer].popleft()

    def on_handled(self, event: Event, sent: Sequence[Event], reply: Reply) -> None:
        time, serial, node, _, stimulus, _ = event
        if serial != NO_SERIAL:
            cause = self._message_causes[serial]
            self._received[node] += 1
        elif stimulus is Signal.WAKE:
            cause = self._birth_causes.get(node, _FIRST_COMPUTATION)
        else:
            cause = self._cause
        self._ends[cause] = time
        charged, steps = self._by_cause[cause], self._nodes[node].steps
        charged[2] += steps - self._steps[node]
        self._steps[node] = steps
        for _, _, receiver, _, bits, _ in sent:
            size = len(str(bits))
            self._message_causes.append(cause)
            self._sent[node] += 1
            self._bits[node] += size
            if self._by == "link":
                charged = self._by_link.setdefault(node * len(self._nodes) + receiver, [0, 0])
            charged[0] += 1
            charged[1] += size

    def rows(self) -> list[dict[str, Any]]:
        """The costs so far, with the keys that `COLUMNS` gives."""
        scenario, names = self._scenario, self._scenario.forest.names
        by = self._by
        cells: list[Sequence[object]]
        if by == "node":
            cells = list(
                zip(names, self._sent, self._received, self._bits, self._steps, strict=True)
            )
        elif by == "link":
            links, size = self._by_link, len(names)
            cells = [(names[key // size], names[key % size], *links[key]) for key in sorted(links)]
        else:
            charged, ends, first = self._by_cause, self._ends, _FIRST_COMPUTATION
            cells = [(None, "first computation", *charged[first], float(ends[first]))]
            for index, start in enumerate(self._starts):
                what = scenario.describe(scenario.operations[index])
                cells.append((index, what, *charged[index], float(ends[index] - start)))
            if self._has_deaths:  # They have no one start, and so no time.
                cells.append((None, "processes that died", *charged[_PROCESS_DEATH], None))
        return [dict(zip(COLUMNS[by], row, strict=False)) for row in cells]
