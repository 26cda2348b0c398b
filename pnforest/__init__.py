"""Process number, pathwidth and search numbers of forests, and a simulator that computes them.

The names in `__all__` are the public interface. Every module and subpackage is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from pnforest.support.version import __version__ as __version__

__all__ = [
    "Actor",
    "CertificateError",
    "CycleError",
    "DynamicForest",
    "HDActor",
    "InputError",
    "MismatchError",
    "Problem",
    "Result",
    "RunError",
    "Scenario",
    "Simulation",
    "certificate",
    "check",
    "compute",
    "costs",
    "draw",
    "edge_search_number",
    "examples",
    "explore",
    "export",
    "live",
    "measure",
    "mixed_search_number",
    "node_search_number",
    "pack",
    "path_decomposition",
    "pathwidth",
    "play",
    "process_number",
    "read_forest",
    "read_trace",
    "replay",
    "run",
    "run_async",
    "unpack",
    "verify_certificate",
    "vertex_ordering",
    "view",
    "view_strategy",
    "worst",
    "write_td",
]

# Each name loads on first use, so that a command pays only for what it needs.
_HOMES = {
    "algorithm.actor": ("Actor", "HDActor"),
    "algorithm.packing": ("pack", "unpack"),
    "api.examples": ("examples",),
    "api.certify": ("certificate", "path_decomposition", "vertex_ordering", "write_td"),
    "api.check": ("check",),
    "api.costs": ("costs",),
    "api.compute": ("compute",),
    "api.draw": ("draw",),
    "api.explore": ("explore",),
    "api.forests": ("read_forest",),
    "api.live": ("live",),
    "api.measure": ("measure",),
    "api.play": ("play",),
    "api.replay": ("read_trace", "replay"),
    "api.run": ("run", "run_async"),
    "api.simulation": ("Simulation",),
    "api.sources": ("Scenario",),
    "api.strategies": ("view_strategy",),
    "api.values": (
        "edge_search_number",
        "mixed_search_number",
        "node_search_number",
        "pathwidth",
        "process_number",
    ),
    "api.verify": ("verify_certificate",),
    "api.view": ("export", "view"),
    "api.worst": ("worst",),
    "certificates.model": ("CertificateError",),
    "hd.dynamic": ("DynamicForest",),
    "scenario.problem": ("Problem",),
    "sim.result": ("Result",),
    "support.errors": ("CycleError", "InputError", "MismatchError", "RunError"),
}

if _TYPE_CHECKING:
    from pnforest.algorithm.actor import Actor, HDActor
    from pnforest.algorithm.packing import pack, unpack
    from pnforest.api.certify import certificate, path_decomposition, vertex_ordering, write_td
    from pnforest.api.check import check
    from pnforest.api.compute import compute
    from pnforest.api.costs import costs
    from pnforest.api.draw import draw
    from pnforest.api.examples import examples
    from pnforest.api.explore import explore
    from pnforest.api.forests import read_forest
    from pnforest.api.live import live
    from pnforest.api.measure import measure
    from pnforest.api.play import play
    from pnforest.api.replay import read_trace, replay
    from pnforest.api.run import run, run_async
    from pnforest.api.simulation import Simulation
    from pnforest.api.sources import Scenario
    from pnforest.api.strategies import view_strategy
    from pnforest.api.values import (
        edge_search_number,
        mixed_search_number,
        node_search_number,
        pathwidth,
        process_number,
    )
    from pnforest.api.verify import verify_certificate
    from pnforest.api.view import export, view
    from pnforest.api.worst import worst
    from pnforest.certificates.model import CertificateError
    from pnforest.hd.dynamic import DynamicForest
    from pnforest.scenario.problem import Problem
    from pnforest.sim.result import Result
    from pnforest.support.errors import CycleError, InputError, MismatchError, RunError
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(f"pnforest.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'pnforest' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
