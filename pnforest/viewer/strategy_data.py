"""A certificate as the JSON that the strategy page's script reads (`assets/strategy.js`).

Frame 0 is the moment before the first move, and frame n the one after move n.
"""

from collections.abc import Sequence
from typing import Any

from pnforest.certificates.board import Board
from pnforest.certificates.model import Certificate
from pnforest.certificates.playback import Obstacle, Turn, obstacle, turns
from pnforest.certificates.rules import RULES
from pnforest.certificates.strategy import bags_of
from pnforest.support.text import counted
from pnforest.viewer.html import table
from pnforest.viewer.layout.forest import lay_out_forest
from pnforest.viewer.names import names_data, whole_names
from pnforest.viewer.text.strategy import (
    GAMES,
    effect_sentence,
    lower_bound,
    move_sentence,
    verdict,
)


def strategy_data(board: Board, certificate: Certificate, subject: str) -> dict[str, Any]:
    forest, rules = board.forest, RULES[certificate.parameter]
    names, played = whole_names(forest.names), list(turns(board, certificate))
    finished = {node: at for at, turn in enumerate(played, 1) for node in turn.finished}
    cleared = {frozenset(edge): at for at, turn in enumerate(played, 1) for edge in turn.cleared}
    most = max((len(turn.agents) for turn in played), default=0)
    bags = bags_of(certificate.strategy) if certificate.parameter == "pw" else []
    return {
        "title": f"The {rules.title} of {subject} is {certificate.value}",
        "description": GAMES[certificate.parameter],
        "settings": [counted(len(forest), "node"), counted(len(played), "move")],
        "notices": [],
        **names_data(forest.names),
        "points": lay_out_forest(forest).points,
        "mostAgents": most,
        "nodeGoal": "processed" if "process" in rules.verbs else "visited",
        "finishedAt": [finished.get(node) for node in range(len(forest))],
        "links": table(
            "u v clearedAt", ((u, v, cleared.get(frozenset((u, v)))) for u, v in forest.edges)
        ),
        "bags": [list(map(board.node, bag)) for bag in bags],
        "frames": _frames(played, names, has_bags=bool(bags)),
        "verdict": verdict(certificate, most),
        "witness": _witness(certificate, obstacle(board, certificate), names),
    }


def _frames(played: Sequence[Turn], names: Sequence[str], *, has_bags: bool) -> dict[str, object]:
    rows: list[Sequence[object]] = [(0, [], [], None, "The start.", "No agent is on the forest.")]
    bag, last_verb = -1, "remove"
    for number, turn in enumerate(played, start=1):
        # A bag is current from when its agents start to come until they have left.
        bag += (last_verb, turn.verb) == ("remove", "place")
        last_verb = turn.verb
        words = (move_sentence(turn, names), effect_sentence(turn, names))
        rows.append((number, turn.nodes, turn.agents, bag if has_bags else None, *words))
    return table("event nodes agents bag headline outcome", rows)


def _witness(
    certificate: Certificate, found: Obstacle | None, names: Sequence[str]
) -> dict[str, object]:
    reason = lower_bound(certificate, found, names)
    if found is None:
        return {"reason": reason, "agents": 0, "nodes": [], "edges": [], "branches": []}
    return {
        "reason": reason,
        "agents": found.agents,
        "nodes": found.nodes,
        "edges": found.edges,
        "branches": [_witness(certificate, branch, names) for branch in found.branches],
    }
