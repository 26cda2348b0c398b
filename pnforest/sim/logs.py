"""Structured logs of a run. With logs off this module is not even imported."""

import sys
from collections.abc import Sequence

import structlog

from pnforest.algorithm import algorithm_for
from pnforest.algorithm.base import tosses_of
from pnforest.protocol.messages import Signal
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.endpoints import Endpoint, Packet
from pnforest.sim.events import Event, Observer, PacketEvent, Reply
from pnforest.sim.result import Phase, Result


class RunLog(Observer):
    """An observer that logs operations and quiet moments, or with `every_event` all events."""

    def __init__(self, scenario: ResolvedScenario, *, every_event: bool, as_json: bool) -> None:
        self._scenario = scenario
        self._names = scenario.forest.names
        self._read = algorithm_for(scenario).read
        self._every_event = every_event
        renderer = (
            structlog.processors.JSONRenderer()
            if as_json
            # Showing values by their repr keeps users' names from acting on a terminal.
            else structlog.dev.ConsoleRenderer(
                colors=False, repr_native_str=True, sort_keys=False, pad_event_to=10
            )
        )
        # Any argument left out would come from the host program's structlog configuration.
        self._log = structlog.wrap_logger(
            structlog.PrintLogger(sys.stderr),
            [structlog.processors.add_log_level, renderer],
            wrapper_class=structlog.make_filtering_bound_logger(0),
            context_class=dict,
        ).bind()
        self._log.info(
            "start",
            parameter=scenario.parameter,
            nodes=len(scenario.forest),
            operations=len(scenario.operations),
            seed=scenario.seed,
        )

    def on_operation(self, time: float, index: int) -> None:
        action = self._scenario.describe(self._scenario.operations[index])
        self._log.info("operation", time=time, index=index, action=action)

    def on_handled(self, event: Event, sent: Sequence[Event], reply: Reply) -> None:
        if not self._every_event:
            return
        time, _, node, _, stimulus, _ = event
        if stimulus is Signal.WAKE:
            self._log.debug("wake", time=time, node=self._names[node])
        elif not isinstance(stimulus, Signal):
            self._log_message("deliver", time, event)
        if tosses := tosses_of(reply):
            self._log.debug("toss", time=time, node=self._names[node], coins=tosses)
        for message in sent:
            self._log_message("send", time, message)

    def on_lost(self, time: float, message: Event) -> None:
        if self._every_event:
            self._log_message("lose", time, message)

    def on_notice(self, event: Event, connection: int | None) -> None:
        time, _, node, peer, signal, _ = event
        if self._every_event and connection is not None:
            change = "closed" if signal is Signal.LINK_DELETED else "opened"
            ends = {"node": self._names[node], "peer": self._names[peer]}
            self._log.debug("notice", time=time, **ends, connection=connection, change=change)

    def on_packet(self, time: float, what: PacketEvent, packet: Packet) -> None:
        if self._every_event and packet.is_logged(what):
            ends = {"sender": self._names[packet.to.peer], "receiver": self._names[packet.to.node]}
            details = {"packet": packet.number, "kind": packet.kind, "bits": packet.bits}
            self._log.debug(what, time=time, **ends, **details)

    def on_timeout(self, time: float, end: Endpoint) -> None:
        if self._every_event:
            ends = {"node": self._names[end.node], "peer": self._names[end.peer]}
            self._log.debug("timeout", time=time, **ends)

    def on_quiet(self, time: float, index: int, phase: Phase) -> None:
        self._log.info(
            "quiet", time=time, phase=index, value=phase.value, messages=phase.messages.total
        )

    def on_finish(self, result: Result) -> None:
        self._log.info("finish", time=result.time, value=result.value, **result.messages)

    def _log_message(self, what: str, time: float, message: Event) -> None:
        receiver, sender, bits = message.node, message.peer, message.stimulus
        self._log.debug(
            what,
            time=time,
            sender=self._names[sender],
            receiver=self._names[receiver],
            bits=bits,
            meaning=self._read(str(bits)).meaning,
        )
