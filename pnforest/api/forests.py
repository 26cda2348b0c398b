"""Reading the forest of any source.

Only a scenario imports the merge, so that `verify` can check a forest file without it.
"""

import os
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import evolve

from pnforest.api.arguments import checked_read_options
from pnforest.api.listener import warn
from pnforest.forest.build import check_size
from pnforest.forest.graphs import labelled_forest
from pnforest.forest.model import Forest
from pnforest.formats import read
from pnforest.scenario.examples import is_scenario_file, located
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.api.sources import Source


class SourceForest(NamedTuple):
    """The forest of a source, with what the source says about it."""

    forest: Forest
    labels: Sequence[Hashable]
    """For each node, the caller's own object, or else its name."""
    spanning_tree: bool = False
    inputs: tuple[Path, ...] = ()
    parameter: str = "pn"
    """The parameter that a scenario names, or else the default."""


def forest_of(source: "Source", keywords: Mapping[str, Any]) -> SourceForest:
    """The forest of a source, or the one that a scenario ends with. Keywords are read options."""
    read_options = checked_read_options(keywords)
    if isinstance(source, str | os.PathLike) and not is_scenario_file(path := located(source)):
        forest = read.read_forest(path, read_options, warn)
        return SourceForest(forest, forest.names, read_options.spanning_tree, (path,))

    from pnforest.api.sources import Scenario, spec_of

    if not isinstance(source, str | os.PathLike | Scenario) and keywords.keys() <= {"max_nodes"}:
        forest, labels = labelled_forest(source)
        if keywords:
            check_size(len(forest), read_options.max_nodes)
        return SourceForest(forest, labels)
    spec = spec_of(source, keywords)
    scenario = spec.scenario
    forest = scenario.final_forest()
    if spec.forest and spec.forest.from_digraph:
        forest = evolve(forest, from_digraph=True)
    down = len(scenario.forest) - len(forest)
    net_additions = sum(
        len(op.edges) * (1 if op.kind == "add" else -1) for op in scenario.operations
    )
    closed = len(scenario.forest.edges) + net_additions - len(forest.edges)
    if down or closed:
        warn(
            f"the scenario ends with {counted(down, 'node')} down and "
            f"{counted(closed, 'link')} closed, which are left out"
        )
    labels = [spec.labels.get(name, name) for name in forest.names]
    return SourceForest(forest, labels, scenario.spanning_tree, spec.inputs, scenario.parameter)


def read_forest(source: "Source", **read_options: Any) -> Any:
    """The forest of a file, a bundled example or a `Scenario`, as a NetworkX graph.

    A file's nodes are strings. The keywords are the options of `pnforest compute`: `format`,
    `header`, `columns`, `separator`, `sheet`, `spanning_tree` and `max_nodes`.

    >>> read_forest("crossing").edges
    EdgeView([('a', 'b')])
    """
    import networkx as nx

    found = forest_of(source, read_options)
    notes = {"spanning_tree": found.spanning_tree, "from_digraph": found.forest.from_digraph}
    graph = nx.Graph(**{key: True for key in notes if notes[key]})
    graph.add_nodes_from(found.labels)
    graph.add_edges_from((found.labels[u], found.labels[v]) for u, v in found.forest.edges)
    return graph
