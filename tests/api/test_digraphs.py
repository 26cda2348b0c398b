"""The warning that a digraph's process number is that of its undirected forest."""

import json
import warnings
from pathlib import Path

import networkx as nx
import pytest

import pnforest

NOTICE = "the process number is that of the undirected forest"
WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "net": nx.write_pajek,
    "json": lambda graph, path: Path(path).write_text(
        json.dumps(nx.readwrite.json_graph.adjacency_data(graph))
    ),
}


def path_of(kind):
    return nx.path_graph("abcde", create_using=kind)


def notices(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **keywords)
    return sum(NOTICE in str(warning.message) for warning in caught)


@pytest.fixture
def digraph(cli):
    Path("a.dot").write_text("digraph { a -> b; b -> c; c -> d; d -> e }")
    return "a.dot"


@pytest.mark.parametrize("extension", WRITERS)
@pytest.mark.parametrize(("kind", "count"), [(nx.DiGraph, 1), (nx.Graph, 0)])
def test_only_a_file_that_declares_itself_directed_is_warned_of(cli, extension, kind, count):
    WRITERS[extension](path_of(kind), name := f"a.{extension}")
    result = cli("compute", name, "--json")
    assert (result.exit_code, json.loads(result.stdout)["values"]["pn"]) == (0, 2)
    assert result.stderr.count(NOTICE) == count


@pytest.mark.parametrize("command", ["compute", "run", "costs", "explore --seeds 2"])
def test_a_command_that_gives_the_process_number_warns_once(cli, digraph, command):
    result = cli(*command.split(), digraph)
    assert (result.exit_code, result.stderr.count(NOTICE)) == (0, 1)
    assert NOTICE not in result.stdout


@pytest.mark.parametrize(("parameter", "count"), [("pn", 1), ("pw", 0)])
def test_only_the_process_number_needs_the_warning(cli, digraph, parameter, count):
    chosen = ("--parameter", parameter)
    for command in (
        ("run", digraph, *chosen),
        ("measure", digraph, "--seeds", 2, *chosen),
        ("certify", digraph, *chosen, "-o", "a.json"),
        ("verify", digraph, "a.json"),
    ):
        result = cli(*command)
        assert (result.exit_code, result.stderr.count(NOTICE)) == (0, count)


@pytest.mark.parametrize("function", [pnforest.process_number, pnforest.compute, pnforest.run])
def test_the_library_warns_of_a_networkx_digraph(function, digraph):
    assert notices(function, path_of(nx.DiGraph)) == 1
    assert notices(function, path_of(nx.MultiDiGraph)) == 1
    assert notices(function, pnforest.read_forest(digraph)) == 1
    assert notices(function, path_of(nx.Graph)) == 0


def test_a_study_of_generated_digraphs_warns_once():
    def generator(size, seed):
        return nx.gn_graph(size, seed=seed)

    assert notices(pnforest.measure, generator=generator, size=5, seeds=2) == 1


def test_the_other_parameters_are_silent_in_the_library():
    assert notices(pnforest.pathwidth, path_of(nx.DiGraph)) == 0
    assert notices(pnforest.run, path_of(nx.DiGraph), parameter="pw") == 0
