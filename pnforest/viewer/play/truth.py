"""What each true tree should say, beside what its nodes say now."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from pnforest.algorithm.true_values import true_values
from pnforest.sim.network import Network
from pnforest.viewer.html import table

_MOST_VALUES = 3


def truth_data(network: Network, has_failed: bool) -> dict[str, Any]:
    """The data for the panel of the truth. Only the parameter has a true value to show."""
    scenario, algorithm = network.scenario, network.algorithm
    forest, down = network.ground_truth().state()
    true = true_values(forest, algorithm.parameter) if scenario.asks_for_parameter else {}
    claims: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for node, top in enumerate(forest.rooting.root_of_each()):
        if node not in down and (value := algorithm.value(network.nodes[node])) is not None:
            claims[top][node] = value
    holds, rows = network.is_quiet and not has_failed, []
    for tree in forest.trees():
        if tree.root not in down:
            held = claims[tree.root]
            # A proved algorithm has one root, and so one claim.
            is_alone = len(held) == 1 or not algorithm.is_proved
            agrees = is_alone and {*held.values()} == {true[tree.root]} if true else holds
            answer = _in_words(held, forest.names) or ("no value" if network.is_quiet else "")
            rows.append((tree.first, tree.size, true.get(tree.root, "any"), answer, agrees))
    if scenario.asks_for_parameter:
        truth = f"true {algorithm.parameter.title}", str(max((row[2] for row in rows), default=0))
    else:
        verdict = "fails" if has_failed else "holds" if holds else "?"
        truth = f"problem {scenario.problem_name}", verdict
    return {"truth": truth, "trees": table("first size value answer agrees", rows)}


def _in_words(claims: Mapping[int, int], names: Sequence[str]) -> str:
    """Some nodes' values: `2, at node a; 1, at 5 nodes`."""
    holders: defaultdict[int, list[int]] = defaultdict(list)
    for node, value in claims.items():
        holders[value].append(node)
    phrases = [
        f"{value}, at " + (f"{len(nodes):,} nodes" if nodes[1:] else f"node {names[nodes[0]]}")
        for value, nodes in sorted(holders.items(), reverse=True)
    ]
    return "; ".join(phrases[:_MOST_VALUES] + ["…"] * (len(phrases) > _MOST_VALUES))
