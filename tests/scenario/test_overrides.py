"""Settings that replace a scenario's forest, and options for a file that is not there."""

import json
import warnings
from pathlib import Path

import pytest

import pnforest
from pnforest import InputError, Scenario

FORESTS = {
    "edges": 'edges = [["a", "b"]]',
    "file": 'file = "table.csv"\ncolumns = "1,2"\nheader = true',
    "generator": 'generator = "star"\nsize = 6',
    "smallest": 'generator = "smallest"\nvalue = 2',
}


@pytest.fixture(autouse=True)
def _files(cli):
    Path("sub").mkdir()
    Path("sub/table.csv").write_text("from,to,z\na,b,p\nb,c,q\n")
    Path("other.txt").write_text("from to\nu v\nv w\n")
    for name, forest in FORESTS.items():
        Path(f"sub/{name}.toml").write_text(f"seed = 3\n[forest]\n{forest}\n")


def forest_of(scenario):
    forest = scenario._resolved.forest
    return "".join(forest.names), [forest.names[u] + forest.names[v] for u, v in forest.edges]


@pytest.mark.parametrize("was", FORESTS)
@pytest.mark.parametrize(
    ("settings", "forest"),
    [
        ({"file": "other.txt"}, ("uvw", ["uv", "vw"])),
        ({"file": Path("sub/table.csv"), "columns": "to,z"}, ("bcpq", ["bp", "cq"])),
        ({"edges": [(1, 2)]}, ("12", ["12"])),
        ({"edges": [(1, 2)], "nodes": [3]}, ("123", ["12"])),
        ({"generator": "path", "size": 3}, ("012", ["01", "12"])),
    ],
    ids=str,
)
def test_any_forest_takes_the_place_of_any_other(was, settings, forest):
    file = f"sub/{was}.toml"
    pnforest.run(file, trace="t.jsonl")
    for source in (file, Scenario(file), "t.jsonl"):
        scenario = Scenario(source, **settings)
        assert (forest_of(scenario), scenario._resolved.seed) == (forest, 3)
        scenario.save("saved.toml")
        assert forest_of(Scenario("saved.toml")) == forest


@pytest.mark.parametrize("wrap", [str, Scenario])
def test_one_key_changes_the_forest_that_is_there(wrap):
    assert forest_of(Scenario(wrap("sub/file.toml"), columns="from,z")) == ("abpq", ["ap", "bq"])
    assert forest_of(Scenario(wrap("sub/edges.toml"), nodes=["y"])) == ("aby", ["ab"])
    assert forest_of(Scenario(wrap("sub/generator.toml"), size=2)) == ("01", ["01"])
    assert len(forest_of(Scenario(wrap("sub/generator.toml"), generator="path"))[0]) == 6


def test_new_edges_keep_the_nodes_that_a_scenario_lists_beside_them():
    Path("s.toml").write_text('[forest]\nedges = [["a", "b"]]\nnodes = ["z"]')
    for source in ("s.toml", Scenario("s.toml")):
        assert forest_of(Scenario(source, edges=[(1, 2)])) == ("12z", ["12"])


def test_a_file_that_is_replaced_need_not_exist():
    Path("sub/table.csv").unlink()
    assert pnforest.run("sub/file.toml", file="other.txt").nodes == 3


def test_new_edges_bring_the_callers_own_nodes_and_drop_the_old_ones():
    old = Scenario([(1, 2)])
    assert pnforest.run(old, edges=[((0, 0), (0, 1))]).components[0].root_node == (0, 1)
    assert pnforest.run(old, edges=[("1", "2")]).components[0].root_node == "2"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"file": "other.txt", "generator": "path"}, "give exactly one of"),
        ({"file": "missing.txt"}, "missing.txt"),
        ({"edges": [(1, 2), (2, 3), (3, 1)]}, "cycle"),
        ({"size": 4}, "goes only with generator"),
    ],
)
def test_a_forest_that_cannot_be_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Scenario("sub/edges.toml", **settings)


@pytest.mark.parametrize(
    "source", [["sub/edges.toml"], ["sub/generator.toml"], ["sub/file.toml", "--set=edges=[[1,2]]"]]
)
def test_an_option_for_a_file_is_never_silently_ignored(cli, source):
    warned = cli("run", *source, "--columns=1,2", "--seed=1", "--json")
    assert (
        warned.stderr.count("names no forest file, so its own forest is read without --columns")
        == 1
    )
    assert json.loads(warned.stdout) == json.loads(cli("run", *source, "--seed=1", "--json").stdout)
    refused = cli("run", *source, "--sheet=First")
    assert (refused.exit_code, "--sheet cannot apply" in refused.stderr) == (2, True)


def test_an_option_for_a_file_applies_to_one_that_a_setting_names(cli):
    outcome = cli("run", "sub/edges.toml", "--set=file=sub/table.csv", "--columns=to,z", "--json")
    assert (outcome.stderr, json.loads(outcome.stdout)["nodes"]) == ("", 4)


@pytest.mark.parametrize("digits", [80, 5000])
def test_the_refusal_of_a_large_seed_gives_the_limit(cli, digits):
    Path("s.toml").write_text(f"seed = {'9' * digits}\n[forest]\nnodes = [1]\n")
    assert "the limit is 2^256" in cli("run", "s.toml").stderr
    assert "seed: the number is too large; the limit is 2^256" in (
        cli("run", "first", "--seed", 2**256 + 1).stderr
    )
    with pytest.raises(InputError, match=r"seed: .* the limit is 2\^256"):
        Scenario("first", seed=10**digits)
    assert pnforest.run("first", seed=-(2**256)).value == 3


def test_read_options_apply_to_the_varied_files():
    Path("longer.csv").write_text("from,to,z\na,b,p\nb,c,q\nc,d,r\n")
    vary = {"file": ["sub/table.csv", "longer.csv"]}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = pnforest.measure("sub/edges.toml", vary=vary, columns="to,z", seeds=1)
    assert [row["nodes"] for row in found.rows] == [4, 6]


@pytest.mark.parametrize("command", ["run", "explore", "costs", "measure"])
@pytest.mark.parametrize("table", ["3", '{generator="star",size=9}', '{generator="path",size=5}'])
def test_a_forest_that_another_setting_would_undo_is_refused(cli, command, table):
    settings = [f"--set=forest={table}", "--set=generator=path", "--set=size=9"]
    for order in (settings, settings[::-1]):
        refused = cli(command, *order)
        assert refused.exit_code == 2
        assert "the settings 'forest' and '" in refused.stderr


def test_one_key_of_the_forest_under_two_names_is_refused():
    with pytest.raises(InputError, match=r"'size' and 'forest\.size' conflict"):
        Scenario(generator="path", size=3, **{"forest.size": 4})


@pytest.mark.parametrize(
    ("lost", "winner"),
    [
        ("churn=3", "operations=2"),
        ('protocol={updates="reroot"}', "updates=early-stop"),
        ('delay={kind="uniform",high=20}', "delay.high=500"),
        ("delay={high=500}", "delay.kind=uniform"),
        ("delay.high=20", "network.delay.high=500"),
    ],
)
def test_any_other_setting_that_is_undone_gets_a_warning(cli, lost, winner):
    both = cli("run", "join", "--set", lost, "--set", winner, "--json")
    first, second = (repr(each.partition("=")[0]) for each in (lost, winner))
    assert f"the settings {first} and {second} conflict, and {second} wins" in both.stderr
    assert both.stdout == cli("run", "join", "--set", winner, "--json").stdout != ""


@pytest.mark.parametrize("table", [{}, {"generator": "path"}, {"generator": "path", "size": 3}])
def test_a_table_and_keys_that_agree_with_it_are_taken_together(table):
    assert forest_of(Scenario(forest=table, generator="path", size=3)) == ("012", ["01", "12"])
