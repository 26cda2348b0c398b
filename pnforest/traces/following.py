"""From a trace's line to a choice of a network: one follower for each format."""

from collections import deque

from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.endpoints import Endpoint, Packet, SchedulerHooks
from pnforest.sim.events import Choice
from pnforest.sim.faulty_network import FaultyNetwork
from pnforest.sim.perfect_network import PerfectNetwork
from pnforest.traces.cursor import Cursor
from pnforest.traces.reader import Line
from pnforest.traces.timing import Timing


class ImpossibleError(Exception):
    """The network holds no such event just now."""


class PerfectFollower:
    """The follower of a trace on a perfect network."""

    EVENTS = ("wake", "deliver")

    def __init__(self, network: PerfectNetwork, cursor: Cursor, timing: Timing) -> None:
        self._network = network
        self._cursor = cursor
        self._timing = timing
        self._delay_between = network.scenario.delay_between

    def follow(self, line: Line, kind: str, time: float) -> Choice:
        network, node_at = self._network, self._cursor.node
        if kind == "wake":
            node = peer = node_at(line, "node")
            if node not in network.asleep:
                raise ImpossibleError
            choice, start = Choice("wake", node), 0.0
        else:
            peer, node = node_at(line, "from"), node_at(line, "to")
            if not (waiting := network.in_flight.get((peer, node))):
                raise ImpossibleError
            # With no delays drawn, a message holds the time at which it was sent.
            choice, start = Choice("deliver", node, peer), waiting[0].time
        self._timing.delay(line.number, self._delay_between(peer, node), start, time)
        return choice


class StartTimes(SchedulerHooks):
    """The time at which each wait began, so that its length can be checked."""

    def __init__(self) -> None:
        self.births: dict[int, float] = {}
        self.notices: dict[Endpoint, deque[float]] = {}
        self.timers: dict[Endpoint, float] = {}

    def wake(self, node: int, now: float) -> None:
        self.births[node] = now

    def notice(self, end: Endpoint, now: float) -> None:
        self.notices.setdefault(end, deque()).append(now)

    def timer(self, end: Endpoint, wait: float, now: float) -> None:
        self.timers[end] = now + wait


class FaultyFollower:
    """The follower of a trace with faults. It accepts any order that connections allow."""

    EVENTS = ("wake", "deliver", "notice", "arrive", "drop", "double", "timeout")

    def __init__(
        self, network: FaultyNetwork, cursor: Cursor, timing: Timing, start_times: StartTimes
    ) -> None:
        self._network = network
        self._scenario: ResolvedScenario = network.scenario
        self._cursor = cursor
        self._timing = timing
        self._start_times = start_times

    def follow(self, line: Line, kind: str, time: float) -> Choice:
        network = self._network
        choice = self._choice(line, kind)
        if network.immediate:
            if choice != network.immediate[0] or time != network.clock:
                raise ImpossibleError
        elif kind == "wake":
            self._check_wake(line, choice.node, time)
        elif kind == "notice":
            self._check_notice(line, choice, time)
        elif kind == "timeout":
            end = self._open_end(choice)
            if not network.transport.timer(end):
                raise ImpossibleError
            self._timing.timer(line.number, self._start_times.timers[end], time)
        else:
            packet = self._checked_packet(line, choice, time)
            if position := packet.to.position_of(packet):
                return choice._replace(position=position)
        return choice

    def _choice(self, line: Line, kind: str) -> Choice:
        node_at = self._cursor.node
        if kind == "wake":
            return Choice("wake", node_at(line, "node"))
        if kind == "notice" and line.record.get("change") == "reroot":
            return Choice("reroot", node_at(line, "node"))
        keys = ("node", "peer") if kind in ("notice", "timeout") else ("to", "from")
        return Choice(kind, *(node_at(line, key) for key in keys))  # type: ignore[arg-type]

    def _check_wake(self, line: Line, node: int, time: float) -> None:
        if node not in self._network.asleep:
            raise ImpossibleError
        birth = self._start_times.births.pop(node, 0.0)
        self._timing.delay(line.number, self._scenario.delay, birth, time)

    def _check_notice(self, line: Line, choice: Choice, time: float) -> None:
        if not self._network.can_hear(choice):
            raise ImpossibleError
        end = self._network.end(choice.node, choice.peer)
        if choice.kind == "notice" and end and (lateness := self._scenario.faults.notice):
            self._timing.delay(
                line.number, lateness, self._start_times.notices[end].popleft(), time
            )

    def _checked_packet(self, line: Line, choice: Choice, time: float) -> Packet:
        end, faults = self._open_end(choice), self._scenario.faults
        number = line.record.get("id" if choice.kind == "deliver" else "packet")
        packet = end.wire.get(number) if isinstance(number, int) else None
        no_such_arrival = "deliver" if end.resender else "arrive"
        if not packet or choice.kind == no_such_arrival:
            raise ImpossibleError
        if not self._network.transport.allows(choice.kind, packet):
            raise ImpossibleError
        held = bool(faults.notice or faults.duplicate)
        delay = self._scenario.delay_between(end.node, end.peer)
        self._timing.delay(line.number, delay, packet.sent, time, held)
        return packet

    def _open_end(self, choice: Choice) -> Endpoint:
        end = self._network.end(choice.node, choice.peer)
        if end is None or end.opening:
            raise ImpossibleError
        return end
