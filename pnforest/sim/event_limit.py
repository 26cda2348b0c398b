"""The limits on a run's events and messages, which stop one that would never end."""

from math import inf

from pnforest.scenario.model import Operation, ResolvedScenario
from pnforest.sim.network import Network, StillBusyError

_SPARE_EVENTS = 1_000
_EVENTS_PER_NODE_AND_CHANGE = 16
_MOST_NODES_FLOODED = 100
_CHANGES_SAVED_UP = 4


def default_event_limit(scenario: ResolvedScenario) -> int:
    """The default limit. A correct run takes at most a few events for each node and change."""
    changes = sum(map(_changes, scenario.operations))
    return _SPARE_EVENTS + _events_per_change(scenario) * (1 + changes)


def _changes(operation: Operation) -> int:
    return max(1, len(operation.left_behind))


def _events_per_change(scenario: ResolvedScenario) -> int:
    """The events allowed for one change. An actor may also flood a small forest with messages."""
    nodes = len(scenario.forest)
    flooding = 2 * nodes * min(nodes, _MOST_NODES_FLOODED) if scenario.actor_name else 0
    return _EVENTS_PER_NODE_AND_CHANGE * nodes + flooding


class EventLimit:
    """The number of events that a run may still handle, and of messages that it may still send.

    Each change allows more messages, but few of those can be saved up for later. So endless
    messages end soon, however many operations the scenario has.
    """

    def __init__(self, network: Network, max_events: int | None) -> None:
        scenario = network.scenario
        max_events = scenario.max_events if max_events is None else max_events
        self.is_default = max_events is None
        self.left = default_event_limit(scenario) if max_events is None else max_events
        self._total = self.left
        self._network = network
        self._per_change = _events_per_change(scenario)
        self._usual_savings = max(
            _SPARE_EVENTS + _CHANGES_SAVED_UP * self._per_change, max_events or 0
        )
        self._most_saved = self._usual_savings
        self._last_message = inf if network.algorithm.is_proved else self._usual_savings

    def allow_for_operation(self) -> None:
        """Allow for the messages of the next operation."""
        network = self._network
        if self._last_message < inf:
            if not network.counters.is_open:
                self._most_saved = self._usual_savings
            self._allow_messages(_changes(network.scenario.operations[network.operations_begun]))

    def allow_for_notice(self) -> None:
        """Raise the default limit for one notice, since the links that an outage changes vary."""
        if self.is_default:
            self._total += self._per_change // 2
            self.left += self._per_change // 2
        if self._last_message < inf:
            self._allow_messages(0.5)

    def _allow_messages(self, changes: float) -> None:
        # Changes that come all at once are paid for afterwards, so each may save a little.
        self._most_saved += int(_EVENTS_PER_NODE_AND_CHANGE * len(self._network.nodes) * changes)
        self._last_message = min(
            self._last_message + self._per_change * changes,
            self._network.messages_sent + self._most_saved,
        )

    def count(self, events: int = 1) -> None:
        """Use up some events, and end the run if that passes a limit."""
        self.left -= events
        if self.left < 0 or self._network.messages_sent > self._last_message:
            limit = f"{self._total:,} events" if self.left < 0 else "one phase's messages"
            raise self._network.failure(
                f"the network was still busy at the limit of {limit} (--max-events)", StillBusyError
            )
