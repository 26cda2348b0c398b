"""HDs in words: what one says, and why a merge gave it.

The merge decides everything. These sentences only read its draft and its result.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from pnforest.hd.decomposition import HD, Vector, cells_of, describe, pack, value_of, vector_of
from pnforest.hd.merge import unpack_tally
from pnforest.hd.parameters import PARAMETERS
from pnforest.support.text import counted

_CACHE_SIZE = 1 << 12

# The small trees behind each game's initial case.
_SHAPES = {
    ("pn", (1, 1)): "is a star around it",
    ("pn", (1, 2)): "is a star with it as a leaf",
    ("pn", (2, 2)): "holds a path of four nodes",
    ("pw", (2, 2)): "holds an edge",
    ("ns", (2, 2)): "holds an edge",
    ("es", (1, 1)): "is a path that ends here",
    ("es", (1, 2)): "is a path through it",
    ("es", (2, 2)): "has three edges at one node",
}


class Term(NamedTuple):
    """A word of the narration, with its definition in whole sentences."""

    word: str
    definition: str


def terms(key: str) -> list[Term]:
    """The terms that the reasons use, for one parameter."""
    parameter = PARAMETERS[key]
    game = "Agents are placed on nodes to trap a fugitive that hides on the edges."
    if key == "pn":
        game = (
            "Agents are placed on nodes so that every node can be processed. A node can be, once "
            "each of its neighbours is processed or holds an agent."
        )
    return [
        Term(
            "agent",
            f"{game} The {parameter.title} is "
            f"{'one less than ' * bool(parameter.offset)}the fewest agents that suffice.",
        ),
        Term(
            "summary",
            "A node's summary of its subtree is called an HD (hierarchical decomposition). In a "
            "pair such as (2,2), the first number is the agents that the subtree needs. The second "
            "is how many it needs if they must end at its top node.",
        ),
        Term(
            "unstable",
            "A part of a tree is unstable if it has two branches that each need as many agents as "
            'the whole part. A third such branch would take one agent more. In a summary, "cell 2" '
            'is an unstable part that needs 2 agents, and "none" means that no part lies above it.',
        ),
    ]


def agents(count: int) -> str:
    return counted(count, "agent") if count else "no agent"


def hd_gloss(key: str, hd: HD, *, with_value: bool = True) -> str:
    """What each part of an HD stands for. `with_value` adds the value that follows from them."""
    parameter, vector, cells = PARAMETERS[key], vector_of(hd), cells_of(hd)
    if vector is None:
        sentences = ["The top node lies in an unstable part, so there is no pair."]
    else:
        stable = "The part at the top" if cells else "The subtree"
        needs, to_end = vector
        ending = f", {'even' if to_end == needs else f'or {to_end}'} to end at the top node"
        sentences = [f"{stable} needs {agents(needs)}{ending if needs else ''}."]
    sentences += [
        f"Cell {cell} is an unstable part: it needs {agents(cell)}, and so do two of its branches."
        for cell in cells
    ]
    if not with_value:
        return " ".join(sentences)
    whose = "the whole subtree's" if cells else "its"
    value = f"{whose} {parameter.title} is {parameter.value(hd)}"
    if parameter.offset:
        value = f"{value}: one less than the {agents(value_of(hd))} of node search"
    return " ".join([*sentences, f"So {value}."])


@lru_cache(_CACHE_SIZE)
def merge_reason(key: str, tally: int) -> str:
    """Why a node whose children add up to `tally` has the HD that it has."""
    game = PARAMETERS[key].game
    vectors, cells = unpack_tally(tally)
    vector, _ = game.draft(vectors, cells)
    top = max((first for first, _ in vectors), default=-1)
    if vector is not None and top < game.general_from:
        choice = _small_case(key, vector, alone=not vectors, above_cells=bool(cells))
    else:
        choice = _general_case(key, vector, top, vectors[top, top], above_cells=bool(cells))
    draft = pack(vector, [top] if vector is None else [])
    merged = game.merge(tally)
    summary = f"Its summary is {describe(merged)}."
    return " ".join([f"{choice}.", *_minimising(draft, cells, merged), summary])


def _small_case(key: str, vector: Vector, *, alone: bool, above_cells: bool) -> str:
    needs, to_end = vector
    if alone and above_cells:
        return f"Leaving aside the unstable parts, it is alone, which needs {agents(needs)}"
    if alone:
        return f"With no children it is a lone node, which needs {agents(needs)}"
    subject = "Leaving aside the unstable parts, its subtree" if above_cells else "Its subtree"
    ending = f", or {to_end} to end here" if to_end != needs else ""
    return f"{subject} {_SHAPES[key, vector]}, which needs {agents(needs)}{ending}"


def _general_case(
    key: str, vector: Vector | None, top: int, count: int, *, above_cells: bool
) -> str:
    one, many = ("child", "children")
    if PARAMETERS[key].branches_share_centre:
        one, many = ("branch", "branches")
    aside = "Leaving aside the unstable parts, " if above_cells else ""
    number = {1: "just one", 2: "two", 3: "three"}.get(count, f"{count:,}")
    subject = f"{number} {one} needs" if count == 1 else f"{number} {many} need"
    if vector is None:
        effect = "agents must go from one to the other, and cannot end here. This part is unstable"
    elif vector[0] == top:
        effect = "the agents can come up from there and end here"
    else:
        effect = "one more must stand here while the middle one is cleared"
    sentence = f"{aside}{subject} {agents(top)}, so {effect}"
    return sentence[0].upper() + sentence[1:]


def _minimising(draft: HD, cells: Counter[int], merged: HD) -> Iterator[str]:
    """What becomes of the children's cells, which turns the draft into the merged HD."""
    own, vector = value_of(draft), vector_of(merged)
    if vector is not None and vector != vector_of(draft):
        own = vector[0]
        yield (
            f"An unstable part below needs {agents(own - 1)}, and the rest now needs as many. "
            f"That makes three such branches, which need {own}."
        )
    elif any(cell < own for cell in cells):
        yield "Those agents also suffice for the unstable parts that need fewer."
    if any(cell > own for cell in cells_of(merged)):
        yield "The unstable parts that need more are kept."
