"""Certificates for any source, in the caller's own node labels."""

from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from attrs import evolve

from pnforest.api.arguments import PathLike, file_name
from pnforest.api.forests import SourceForest, forest_of
from pnforest.api.listener import warn
from pnforest.certificates.build import certify
from pnforest.certificates.document import to_document
from pnforest.certificates.json_text import format_certificate
from pnforest.certificates.model import Certificate
from pnforest.certificates.pace import format_td, has_td_suffix
from pnforest.certificates.strategy import bags_of, placement_order
from pnforest.hd.parameters import parameter_named
from pnforest.support.errors import InputError
from pnforest.support.gc_pause import gc_paused
from pnforest.support.output import check_output, whole_file

if TYPE_CHECKING:
    from pnforest.api.sources import Source

_SPANNING_COMMENT = "c spanning_tree: this is for a spanning forest, not for the whole graph\n"


def certificate(
    graph: "Source", parameter: str | None = None, **read_options: Any
) -> dict[str, Any]:
    """A forest's value with its proof: an optimal strategy, and a witness that none is better.

    `graph` is a NetworkX graph, an iterable of edges, or whatever else `read_forest` takes, with
    its keywords. `parameter` is "pn" (unless a scenario has another), "pw", "ns", "es" or "ms".
    The result is what `pnforest certify` writes as JSON, but with the graph's own node labels. Its
    keys are "format", "parameter", "value", "witness", "strategy" and, for "pw", "ordering". A
    cycle or an unknown parameter raises a `ValueError`.

    >>> certificate([(0, 1), (0, 2)])["strategy"]
    [['place', 0], ['process', 1], ['process', 2], ['remove', 0]]
    """
    with gc_paused():
        return to_document(certified(forest_of(graph, read_options), parameter))


def vertex_ordering(graph: "Source", **read_options: Any) -> list[Hashable]:
    """A forest's nodes, in an order whose vertex separation is the pathwidth.

    It reads from left to right: wherever the list is cut, at most pathwidth nodes before the cut
    have a neighbour after it. Reverse it for a definition that counts the nodes after the cut.

    >>> vertex_ordering([("a", "b"), ("a", "c")])
    ['a', 'b', 'c']
    """
    with gc_paused():
        return placement_order(certified(forest_of(graph, read_options), "pw").strategy)


def path_decomposition(graph: "Source", **read_options: Any) -> list[list[Hashable]]:
    """The bags of an optimal path decomposition of a forest, in order, each a list of nodes.

    The largest bag holds pathwidth + 1 nodes. The empty forest has no bags.

    >>> path_decomposition([("a", "b"), ("a", "c")])
    [['a', 'b'], ['a', 'c']]
    """
    with gc_paused():
        return bags_of(certified(forest_of(graph, read_options), "pw").strategy)


def write_td(graph: "Source", path: PathLike, **read_options: Any) -> None:
    """Write an optimal path decomposition of a forest to `path`, in PACE's `.td` format.

    Nodes labelled 1 to n keep their numbers. Any others are numbered in the graph's order, and
    comment lines such as `c vertex 1 is "a"` give the numbering. The file is written whole or not
    at all; one that cannot be written raises a `ValueError` with the cause.
    """
    with gc_paused():
        found, output = forest_of(graph, read_options), file_name(path, "path")
        check_output(output, "a path decomposition", ["td"], found.inputs)
        _write_td(found, certified(found, "pw"), output)


class Certification(NamedTuple):
    """What `pnforest certify` made."""

    certificate: Certificate
    counts: dict[str, int]
    """The number of its `moves` or, for a .td file, of its `bags`."""
    printed: bytes | None
    """The file's content, if the output is `-`."""
    steps: Iterable[str]
    """The strategy in sentences, if they were asked for."""


def certify_to_files(
    source: "Source",
    parameter: str | None,
    *,
    output: Path | None,
    page: Path | None,
    steps: bool,
    read_options: Mapping[str, Any],
) -> Certification:
    """Prove a value, and write the certificate to `output` and its strategy's page to `page`.

    An `output` that ends in .td gets a path decomposition. Both names are checked before any work.
    """
    found = forest_of(source, read_options)
    key = parameter_named(found.parameter if parameter is None else parameter).key
    if page or steps:
        from pnforest.api import strategies
    if page:
        strategies.check_strategy_page(found, page, output)
    if output:
        check_output(output, "a certificate", ("json", "td"), found.inputs)
    is_td = output is not None and has_td_suffix(output)
    if is_td and key != "pw":
        raise InputError(
            f"a .td file holds a path decomposition, which is for pw and not {key}; "
            "add --parameter pw or choose another output file"
        )
    proof = certified(found, key)
    counts, printed = {"moves": len(proof.strategy)}, None
    if str(output) == "-":
        printed = format_certificate(proof).encode()
    elif output and is_td:
        counts = {"bags": _write_td(found, proof, output)}
    elif output:
        with whole_file(output) as stream:
            stream.write(format_certificate(proof).encode())
    if page:
        strategies.strategy_page(found, proof).save(page)
    sentences = strategies.strategy_steps(found, proof) if steps else ()
    return Certification(proof, counts, printed, sentences)


def certified(found: SourceForest, parameter: str | None) -> Certificate:
    """The forest's certificate. The default parameter is a scenario's own, or else `pn`."""
    proof = certify(found.forest, found.labels, found.parameter if parameter is None else parameter)
    found.forest.warn_if_directed(proof.parameter, warn)
    return evolve(proof, spanning_tree=found.spanning_tree)


def _write_td(found: SourceForest, proof: Certificate, output: Path) -> int:
    """Write the path decomposition of a `pw` certificate, and return its number of bags."""
    bags = bags_of(proof.strategy)
    text = (_SPANNING_COMMENT if found.spanning_tree else "") + format_td(found.labels, bags)
    with whole_file(output) as stream:
        stream.write(text.encode())
    return len(bags)
