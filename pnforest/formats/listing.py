"""The result of a reader: the nodes and edges that it found in a file."""

from collections import Counter
from collections.abc import Iterable, Sequence

from attrs import frozen


@frozen
class Listing:
    """Nodes and edges by name, not yet known to make a forest."""

    ends: Sequence[str]
    """The two ends of each edge in turn."""
    edge_lines: Sequence[int | None] | None
    nodes: Iterable[str] = ()
    """The nodes that no edge names, and any others."""
    has_free_names: bool = False
    """Whether any word makes a node, so that a misspelling is no error."""
    cycle_advice: str | None = None
    """The advice that ends the refusal of a cycle, if the columns may have been chosen wrongly."""
    is_directed: bool = False
    """Whether the file declares its graph, or any edge, to be directed."""


def distinct_names(labels: list[str]) -> list[str]:
    """A unique name for each label. A missing or repeated one gets its position: `#1`, `ant#7`."""
    uses = Counter(labels)
    names = []
    for position, label in enumerate(labels, 1):
        name = label
        if not label or uses[label] > 1:
            name = f"{label}#{position}"
            while name in uses:
                name += "'"
        names.append(name)
    return names
