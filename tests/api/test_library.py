import asyncio
import doctest
import json
import pickle
import signal
import sys
from importlib import import_module

import networkx as nx
import pytest

import pnforest
from tests.builders import SCENARIOS, path_edges

FUNCTIONS = [
    pnforest.process_number,
    pnforest.pathwidth,
    pnforest.node_search_number,
    pnforest.edge_search_number,
    pnforest.mixed_search_number,
]


@pytest.mark.parametrize(
    ("graph", "values"),
    [
        ([], [0, 0, 0, 0, 0]),
        (nx.empty_graph(3), [0, 0, 1, 0, 1]),
        (nx.balanced_tree(3, 4), [4, 4, 5, 5, 5]),
        (nx.path_graph(50_000), [2, 1, 2, 1, 1]),
        (nx.MultiDiGraph([(0, 1), (1, 0), (0, 1), (2, 1), (3, 1)]), [1, 1, 2, 2, 2]),
        ([(1, "1"), ("1", (1,)), ((1,), frozenset())], [2, 1, 2, 1, 1]),
        (nx.path_graph(4).edges(data=True), [2, 1, 2, 1, 1]),
        (nx.path_graph(3).edges, [1, 1, 2, 1, 1]),
    ],
)
@pytest.mark.filterwarnings("ignore:the graph is directed")
def test_the_five_values(graph, values):
    assert [function(graph) for function in FUNCTIONS] == values


def test_edges_may_come_from_a_generator():
    assert pnforest.process_number((node, node + 1) for node in range(3)) == 2


def test_a_cycle_is_a_value_error_that_names_the_callers_nodes():
    with pytest.raises(ValueError, match="cycle '2' - '1' - '0' - '2'") as refusal:
        pnforest.pathwidth([(0, 1), (1, 2), (2, 0)])
    copy = pickle.loads(pickle.dumps(refusal.value))
    assert (type(copy), copy.cycle, str(copy)) == (
        pnforest.CycleError,
        [2, 1, 0],
        str(refusal.value),
    )


@pytest.mark.parametrize(
    "graph", ["tree.txt", 7, ["ab", "bc"], [(1, 2, "x")], [(1,)], [([], 1)], {(0, 1): [(1, 1)]}]
)
def test_what_is_not_a_graph_is_refused(graph):
    with pytest.raises(pnforest.InputError, match="expected"):
        pnforest.pathwidth(graph)


def test_run_gives_the_commands_json(cli):
    result = pnforest.run(str(SCENARIOS / "join.toml"), seed=3)
    printed = json.loads(cli("run", SCENARIOS / "join.toml", "--seed", 3, "--json").stdout)
    assert result.to_dict() == printed
    assert result.messages.total == result["messages"]["total"] == printed["messages"]["total"]


def test_run_takes_a_graph_and_checks_its_settings():
    assert pnforest.run(nx.balanced_tree(3, 3), parameter="pw", check=True).value == 3
    with pytest.raises(pnforest.InputError, match="did you mean 'coin'"):
        pnforest.run(path_edges(3), election="coins")
    with pytest.raises(TypeError, match="sead"):
        pnforest.run(path_edges(3), sead=1)
    with pytest.raises(pnforest.InputError, match="distinct names"):
        pnforest.run([(1, "1")])


def test_run_passes_notices_on_as_warnings(tmp_path):
    (tmp_path / "twice.txt").write_text("1 2\n2 1\n")
    with pytest.warns(UserWarning, match="parallel links count once"):
        assert pnforest.run(tmp_path / "twice.txt").edges == 1


def test_run_works_inside_asyncio():
    async def notebook_cell():
        if sys.platform != "win32":
            asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, print)
        result = pnforest.run(SCENARIOS / "first.toml")
        await asyncio.sleep(0)
        return result.value

    assert asyncio.run(notebook_cell()) == 3


@pytest.mark.parametrize("module", pnforest._HOMES)
def test_docstring_examples_hold(module):
    assert doctest.testmod(import_module(f"pnforest.{module}")).failed == 0


def test_run_async_outside_trio_points_to_run():
    with pytest.raises(RuntimeError, match="is for trio"):
        asyncio.run(pnforest.run_async(path_edges(3)))


def test_a_result_can_be_read_as_a_dict():
    result = pnforest.run(path_edges(4))
    assert "value" in result
    assert dict(result.bits) == result.to_dict()["bits"]


def test_a_dynamic_forest_can_be_sent_to_another_process():
    copy = pickle.loads(pickle.dumps(pnforest.DynamicForest(path_edges(3))))
    copy.add_edge(2, 3)
    assert copy.value() == 2


def test_a_certificate_with_tuples_for_nodes_survives_json():
    grid = nx.grid_2d_graph(1, 5)
    assert (
        pnforest.verify_certificate(grid, json.loads(json.dumps(pnforest.certificate(grid)))) == 2
    )
