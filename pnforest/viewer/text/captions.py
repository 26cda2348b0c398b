"""The captions of a page: what came of an event, why, and how the run ended."""

from collections.abc import Container, Iterator, Mapping, Sequence

from pnforest.algorithm.base import NodeView
from pnforest.hd.parameters import PARAMETERS
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.network import Network
from pnforest.traces.events import PacketCopy, RunEvent
from pnforest.traces.wording import Wording
from pnforest.viewer.replayed import ReplayedRun

_MOST_CONSEQUENCES = 4
_MOST_REASONS = 3

_MEANINGS = {
    "pn": "the fewest agents that can process every node",
    "pw": "how far it is from being a path",
    "ns": "the fewest agents that can trap a fugitive by standing on nodes",
    "es": "the fewest agents that can trap a fugitive by sliding along edges",
    "ms": "the fewest agents that can trap a fugitive by standing or sliding",
}


def purpose(scenario: ResolvedScenario) -> str:
    """A sentence that says what the nodes compute."""
    if not scenario.asks_for_parameter:
        return f"The nodes must solve the problem {scenario.problem_name}."
    title = PARAMETERS[scenario.parameter].title
    return f"The nodes compute the forest's {title}: {_MEANINGS[scenario.parameter]}."


def outcome(
    event: RunEvent, wording: Wording, before: Mapping[int, NodeView], after: Mapping[int, NodeView]
) -> str:
    """What came of an event. `before` holds the nodes that it concerns and the page shows."""
    sentences = [*_effects(event, wording), *_new_states(event, wording, before, after)]
    return _at_most(_MOST_CONSEQUENCES, sentences)


def why(event: RunEvent, names: Sequence[str], shown: Container[int]) -> str:
    """The reasons for an event, at the nodes that the page shows."""
    several = len(event.nodes) > 1
    reasons = [
        f"At node {names[node]}: {text}" if several else text
        for node, text in event.reasons
        if node in shown
    ]
    return _at_most(_MOST_REASONS, reasons)


def quiet_verdict(event: RunEvent, network: Network) -> str:
    """The sentence that gives the value, if the network is quiet after this event."""
    if event.quiet_value is None:
        return ""
    scenario = network.scenario
    if not scenario.asks_for_parameter:
        holds = f", and the problem {scenario.problem_name} holds"
        return f"All is quiet{holds if network.is_judged else ''}."
    if not event.has_value:
        return "All is quiet, and no node has a value."
    claim = f"the {PARAMETERS[scenario.parameter].title} is {event.quiet_value}"
    # Nothing may have checked an actor's value yet.
    return f"All is quiet: {'the nodes say that ' * bool(scenario.actor_name)}{claim}."


def failure(run: ReplayedRun) -> str | None:
    """What went wrong in a run that has been replayed to its end."""
    if run.incomplete is not None:
        return f"This run did not finish, so it has no result: {run.incomplete}."
    return failed_checks(run.failures) if run.failures else None


def failed_checks(failures: Sequence[str]) -> str:
    """The sentences for some expectations that a run did not meet."""
    faults = [f"{fault[0].upper()}{fault[1:]}." for fault in failures]
    return f"This run fails its checks. {_at_most(_MOST_REASONS, faults)}"


def _at_most(most: int, sentences: list[str]) -> str:
    if len(sentences) > most:
        sentences = [*sentences[: most - 1], f"({len(sentences) - most + 1:,} more.)"]
    return " ".join(sentences)


def _effects(event: RunEvent, wording: Wording) -> Iterator[str]:
    """An event's effects, without the packets that only repeat what their messages say."""
    change, operation = event.rewired, event.operation
    if change and operation and operation.kind == "add" and not change.opened:
        yield "It stays closed for now."
    if not (operation and operation.edges):
        yield from wording.rewiring(event)
    told = {envelope.id for envelope in (*event.sent, *event.lost)}
    for effect in event.effects:
        carried = effect[1].envelope if isinstance(effect[1], PacketCopy) else None
        if not (carried and carried.id in told) and (sentence := wording.effect(effect)):
            yield sentence


def _new_states(
    event: RunEvent, wording: Wording, before: Mapping[int, NodeView], after: Mapping[int, NodeView]
) -> Iterator[str]:
    for node, was in before.items():
        now = after[node]
        subject = f"Node {wording.scenario.forest.names[node]}" if len(event.nodes) > 1 else "It"
        if (
            now.role == "root"
            and now.value is not None
            and (was.role, was.value) != (now.role, now.value)
        ):
            yield f"{subject} is the root, with value {now.value}."
        elif now.role == "awake" and now.value != was.value:
            held = "no value" if now.value is None else f"the value {now.value}"
            yield f"{subject} now has {held}."
        elif now.role == "waiting" and event.kind in ("wake", "deliver", "notice"):
            yield "It waits for reports."
