"""The public surface, what is loaded when, and the direction of imports."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

import pnforest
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
        *("check", "costs", "read_trace"),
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
        }
        if "experiments" not in file.parts:  # These measure the encodings themselves.
            inside.add("pnforest.protocol.codec")
        assert inside.isdisjoint(imports_of(file)), file


def test_the_bundled_actors_use_the_public_interface_alone():
    files = list((ROOT / "pnforest" / "actors").glob("*.py"))
    assert {name for file in files for name in imports_of(file)} == {"pnforest", "typing"}
    assert not [file for file in files if "._" in file.read_text(encoding="utf-8")]


def test_no_two_classes_share_a_name():
    trees = (ast.parse(f.read_text(encoding="utf-8")) for f in (ROOT / "pnforest").rglob("*.py"))
    names = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert sorted({name for name in names if names.count(name) > 1}) == []
