"""The caller's own graphs in a study: given by name, or made by a function of size and seed."""

import pickle
import zlib
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from attrs import evolve

from pnforest.forest.build import STRICT, Repairs, check_size
from pnforest.forest.graphs import GraphLike, forest_of_names
from pnforest.forest.model import Forest
from pnforest.scenario.spec import ScenarioSpec
from pnforest.study.fingerprint import graph_hashes
from pnforest.support.errors import in_named_file
from pnforest.support.reporting import Warn

GraphFunction: TypeAlias = Callable[[int, int], GraphLike]


class PackedForest(NamedTuple):
    """A forest in a few bytes a node, since a study holds one for every size and seed."""

    nodes: int
    hashes: list[str]
    content: bytes

    def unpacked(self) -> Forest:
        return Forest(*pickle.loads(zlib.decompress(self.content)))


def generated(
    function: GraphFunction, size: int, seed: int, spec: ScenarioSpec, warn: Warn
) -> PackedForest:
    """The forest of `function(size, seed)`.

    The function runs only here, and never on a worker. So the graph that is hashed is the graph
    that is measured, even if the function ignores its seed.
    """
    try:
        graph = function(size, seed)
    except Exception as error:
        error.add_note(f"measure called generator(size, seed) as generator({size}, {seed})")
        raise
    with in_named_file(f"generator({size}, {seed})"):
        forest = forest_of(graph, spec, warn)
    fields = list(forest.names), list(forest.edges), forest.from_digraph
    content = zlib.compress(pickle.dumps(fields), 1)
    return PackedForest(len(forest), graph_hashes(forest), content)


def forest_of(graph: GraphLike, spec: ScenarioSpec, warn: Warn) -> Forest:
    """A graph as a forest, under the scenario's `spanning_tree` and `max_nodes`."""
    spans = spec.read_options.spanning_tree or spec.document.forest.spanning_tree
    forest, _ = forest_of_names(graph, Repairs(True, warn) if spans else STRICT)
    check_size(len(forest), spec.read_options.max_nodes)
    return forest


def with_forest(spec: ScenarioSpec, forest: Forest) -> ScenarioSpec:
    """The scenario with another forest instead of its own."""
    table = {key: x for key, x in spec.data["forest"].items() if key in ("insert", "spanning_tree")}
    return evolve(spec, data={**spec.data, "forest": table}, forest=forest, error_file=None)
