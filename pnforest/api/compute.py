"""`compute`: all five values of any source."""

from typing import TYPE_CHECKING, Any

from attrs import frozen

from pnforest.api.forests import forest_of
from pnforest.api.listener import warn
from pnforest.hd.central import all_values
from pnforest.support.gc_pause import gc_paused
from pnforest.support.records import Record, optional

if TYPE_CHECKING:
    from pnforest.api.sources import Source


@frozen(repr=False)
class Values(Record):
    """The five values of a forest and of each of its trees."""

    nodes: int
    edges: int
    values: dict[str, int]  # type: ignore[assignment]
    """The forest's values, by parameter: `pn`, `pw`, `ns`, `es` and `ms`."""
    components: list[dict[str, Any]]
    """Each tree's first `node`, its `size` and its `values`."""
    spanning_tree: bool | None = optional()


def compute(source: "Source", **read_options: Any) -> Values:
    """All five values of a forest and of each of its trees, as `pnforest compute` gives them.

    The keywords are those of `read_forest`.

    >>> compute([(1, 2), (2, 3), (3, 4)]).values
    {'pn': 2, 'pw': 1, 'ns': 2, 'es': 1, 'ms': 1}
    """
    with gc_paused():
        found = forest_of(source, read_options)
        found.forest.warn_if_directed("pn", warn)
        answer = all_values(found.forest)
        trees = [{"node": t.node, "size": t.size, "values": t.values} for t in answer.components]
    spanning = found.spanning_tree or None
    return Values(answer.nodes, answer.edges, answer.values, trees, spanning_tree=spanning)
