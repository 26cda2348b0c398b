"""The public surface, what is loaded when, and the direction of imports."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import pnforest
from pnforest.algorithm.adapter import ActorNode
from pnforest.protocol.node import Node
from pnforest.viewer.play.session import Session
from tests.builders import ROOT, SCENARIOS

LOWEST_FIRST = [
    *("support", "forest", "formats", "hd", "certificates", "protocol", "scenario"),
    *("algorithm", "sim", "traces", "tcp", "explorer", "viewer", "study", "api", "cli"),
]
HEAVY = {"networkx", "matplotlib", "numpy", "scipy", "distributed", "structlog"}


def imports_of(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_public_names_are_these():
    assert set(pnforest.__all__) == {
        *("process_number", "pathwidth", "node_search_number"),
        *("edge_search_number", "mixed_search_number", "DynamicForest"),
        *("certificate", "verify_certificate", "vertex_ordering", "path_decomposition", "write_td"),
        *("Scenario", "run", "run_async", "Result", "replay", "explore", "view", "export"),
        *("live", "play", "Simulation", "measure", "draw", "view_strategy"),
        *("compute", "read_forest", "examples", "Actor", "HDActor"),
        *("check", "costs", "read_trace", "Problem", "pack", "unpack", "worst"),
        *("InputError", "CycleError", "CertificateError", "RunError", "MismatchError"),
    }
    assert all(getattr(pnforest, name).__doc__ for name in pnforest.__all__)


def test_every_module_is_in_a_room_of_the_layout():
    listed = {path.name for path in (ROOT / "pnforest").iterdir()} - {"__pycache__"}
    assert listed == {*LOWEST_FIRST, "actors", "__init__.py", "__main__.py", "py.typed"}


@pytest.mark.parametrize("layer", LOWEST_FIRST)
def test_imports_go_down_never_up(layer):
    above = tuple(f"pnforest.{name}" for name in LOWEST_FIRST[LOWEST_FIRST.index(layer) + 1 :])
    files = list((ROOT / "pnforest" / layer).rglob("*.py"))
    assert files
    assert [
        (f.name, m) for f in files for m in imports_of(f) if m.startswith(above) or m == "pnforest"
    ] == []


def test_the_modules_around_the_node_import_in_no_circle():
    files = (ROOT / "pnforest/algorithm").glob("*.py")
    needs = {f"pnforest.algorithm.{file.stem}": set(imports_of(file)) for file in files}
    assert set(TopologicalSorter(needs).static_order()) >= set(needs)


def test_the_protocol_has_no_clock_chance_io_or_forest():
    used = {name for file in (ROOT / "pnforest/protocol").glob("*.py") for name in imports_of(file)}
    outside = {name for name in used if not name.startswith(("pnforest.protocol", "pnforest.hd"))}
    assert outside <= {
        "abc",
        "attrs",
        "collections",
        "collections.abc",
        "enum",
        "functools",
        "typing",
    }
    assert "pnforest.hd.central" not in used


@pytest.mark.parametrize(
    ("statement", "also_unwanted"),
    [
        ("from pnforest import *; pathwidth([(1, 2)])", {"trio", "click", "rich"}),
        ("command(['--help'])", {"trio", "rich", "cattrs"}),
        (f"command(['run', {str(SCENARIOS / 'join.toml')!r}])", set()),
    ],
)
def test_heavy_libraries_load_only_when_needed(statement, also_unwanted):
    program = (
        "import sys\n"
        "def command(arguments):\n"
        "    from pnforest.cli.main import pnforest\n"
        "    pnforest(arguments, standalone_mode=False)\n"
        f"{statement}\n"
        "print('loaded:', *sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert set(printed.split("loaded:")[1].split()) & (HEAVY | also_unwanted) == set()


DRIVERS = ["sim", "traces", "tcp", "explorer", "viewer", "study", "api", "cli"]
# Drivers use the others too, but for their own classes and for `NodeView`.
FIELDS_OF_A_NODE_ALONE = {"rules", "tally", "offer_open", "rival", "last_sent"}


@pytest.mark.parametrize("layer", DRIVERS)
def test_drivers_reach_nodes_and_messages_only_through_the_algorithm(layer):
    allowed = {"Bits", "KINDS", "Send", "Signal", "Stimulus"}
    for file in (ROOT / "pnforest" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module == "pnforest.protocol.messages":
                assert {alias.name for alias in node.names} <= allowed, file
            if isinstance(node, ast.Attribute):
                assert node.attr not in FIELDS_OF_A_NODE_ALONE, file
        inside = {
            "pnforest.protocol.node",
            "pnforest.algorithm.built_in",
            "pnforest.algorithm.adapter",
            "pnforest.algorithm.invariants",
            "pnforest.algorithm.recheck",
        }
        if "experiments" not in file.parts:  # These measure the encodings themselves.
            inside.add("pnforest.protocol.codec")
        assert inside.isdisjoint(imports_of(file)), file


@pytest.fixture
def fields_read_outside(monkeypatch):
    """The file and field of each look into a node from outside the seam."""
    found = set()

    def spy(node, field):
        file = Path(sys._getframe(1).f_code.co_filename)
        is_driver = any(file.is_relative_to(ROOT / "pnforest" / layer) for layer in DRIVERS)
        if is_driver and field not in ("name", "steps", "handle") and field[:2] != "__":
            found.add((file.name, field))
        return object.__getattribute__(node, field)

    for kind in (Node, ActorNode):
        monkeypatch.setattr(kind, "__getattribute__", spy, raising=False)
    return found


@pytest.mark.parametrize("actor", ["hd", "ranked"])
def test_no_driver_reads_a_nodes_fields(fields_read_outside, tmp_path, actor):
    trace = tmp_path / "run.jsonl"
    for faults in ({}, {"links": "bare"}, {"loss": 0.2}):
        pnforest.run("root-crash" if faults else "roads", actor=actor, trace=trace, **faults)
        pnforest.replay(trace, until=9, steps=len)
        pnforest.view(trace)
        pnforest.costs(trace)
    pnforest.explore("crossing", actor=actor, exhaustive=True)
    pnforest.measure("join", actor=actor, seeds=1)
    pnforest.live("crossing", actor=actor, processes=1)
    Session(pnforest.Scenario("join", actor=actor)._resolved).answer({"do": "run", "moves": 99})
    assert fields_read_outside == set()


def test_a_planted_read_of_a_nodes_field_is_seen(fields_read_outside, monkeypatch):
    file = ROOT / "pnforest/sim/counters.py"
    honest = "node = self._nodes[name]\n"
    planted = file.read_text("utf-8").replace(honest, f"{honest}            node.father\n")
    exec(compile(planted, file, "exec"), module := {"__name__": "pnforest.sim.counters"})
    monkeypatch.setattr("pnforest.sim.network.Counters", module["Counters"])
    pnforest.run("join")
    assert fields_read_outside == {("counters.py", "father")}


def test_the_bundled_actors_use_the_public_interface_alone():
    files = list((ROOT / "pnforest" / "actors").glob("*.py"))
    assert {name for file in files for name in imports_of(file)} == {"pnforest", "typing"}
    assert not [file for file in files if "._" in file.read_text(encoding="utf-8")]


def test_no_two_classes_share_a_name():
    trees = (ast.parse(f.read_text(encoding="utf-8")) for f in (ROOT / "pnforest").rglob("*.py"))
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert sorted({name for name in names if names.count(name) > 1}) == []
