"""A node's state in plain terms, for people and for JSON."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import frozen

from pnforest.algorithm.base import NodeView
from pnforest.sim.network import Network
from pnforest.support.records import Record, optional


@frozen(repr=False)
class NodeState(Record):
    """A node of the built-in protocol, with its neighbours by name."""

    node: str
    role: str
    """`crashed`, `asleep`, `waiting` for reports, `electing`, `root` or `child`."""
    father: str | None
    hd: str
    """The merge of its children's HDs, even if the node has not yet had to compute it."""
    value: int
    children: dict[str, str]
    silent: Sequence[str]
    pending: Sequence[str]
    queue: Sequence[str]
    asked: bool
    stale: bool


@frozen(repr=False)
class ActorState(Record):
    """A node that runs an actor."""

    node: str
    role: str
    """`crashed`, `asleep` or `awake`."""
    value: int | None
    attributes: dict[str, str]
    """Its attributes as text. They hold nodes by number, so `name` and `neighbours` give both."""
    father: str | None = optional()
    hd: str | None = optional()
    """With `father`, the state of an `HDActor`'s inner node."""


def view_of(network: Network, number: int) -> NodeView:
    """The algorithm's view of a node, with the role that only the network knows."""
    view = network.algorithm.view(network.nodes[number])
    if network.is_down(number):
        return view._replace(role="crashed")
    return view._replace(role="asleep") if number in network.asleep else view


def node_state(network: Network, number: int) -> NodeState | ActorState:
    """A node's whole state, as the library and the JSON give it."""
    names, view = network.scenario.forest.names, view_of(network, number)
    if network.scenario.actor_name:
        role = view.role if view.role in ("crashed", "asleep") else "awake"
        value = network.algorithm.value(network.nodes[number])
        father = None if view.father is None else names[view.father]
        attributes = dict(view.attributes)
        return ActorState(names[number], role, value, attributes, father=father, hd=view.hd or None)
    held: defaultdict[str, dict[int, str]] = defaultdict(dict)
    for (collection, member), entry in network.algorithm.holdings(network.nodes[number]).items():
        held[collection][member] = entry
    return NodeState(
        node=names[number],
        role=view.role,
        father=None if view.father is None else names[view.father],
        hd=view.hd,
        value=view.value or 0,
        children={names[child]: hd for child, hd in sorted(held["children"].items())},
        silent=[names[other] for other in sorted(held["silent"])],
        pending=[names[other] for other in held["pending"]],
        queue=[names[other] for other in held["queue"]],
        asked=view.asked,
        stale=view.stale,
    )


def present_nodes(network: Network) -> list[int]:
    """All the nodes but those that a later addition brings."""
    absent = network.ground_truth().absent
    return [node for node in range(len(network.nodes)) if node not in absent]
