"""JSON: nodes beside links, nested children, or records. Objects may wrap any of them."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from pnforest.formats.json_tree.node_link import is_node_link, name_of, read_node_link
from pnforest.formats.json_tree.records import read_records
from pnforest.formats.json_tree.values import CHILD_KEYS, Decoder, has_children
from pnforest.formats.lines import is_count
from pnforest.formats.listing import Listing, distinct_names
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError, at_key
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

_DEEPEST_WRAPPER = 3
_LAYOUTS = "'nodes' beside 'edges' or 'links', nested 'children', or a list of records or pairs"
_OUR_OWN = {
    ("strategy", "witness"): "a certificate; `pnforest verify` takes one after its forest's file",
    ("pnforest", "study"): "a study's manifest; `pnforest measure --out` takes its folder",
    ("format", "scenario"): "a trace; `pnforest replay` takes one",
    ("nodes", "components"): "a result; it lists no edges",
}


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    decoder = Decoder(text, options)
    values = decoder.values()
    _refuse_our_own(values[0])
    document = values[0] if len(values) == 1 else values
    found = _search(document, _is_graph) or _search(document, _is_records)
    if not found:
        raise InputError(f"this JSON holds no forest; expected {_LAYOUTS}")
    if len(found) > 1:
        paths = " and ".join(map(quoted, list(found)[:2]))
        raise InputError(f"this JSON may hold a forest at both {paths}; keep one")
    [(path, value)] = found.items()
    with at_key(path):
        if is_node_link(value):
            listing = read_node_link(value, options)
        elif _is_graph(value):
            listing = _read_nested(value, decoder.parent_count, options)
        else:
            listing = read_records(value, options, warn)
    if not _is_graph(value):
        _refuse_lost_nodes(document, listing)
    return evolve(listing, is_directed=decoder.is_directed)


def _refuse_our_own(value: Any) -> None:
    for keys, kind in _OUR_OWN.items():
        if isinstance(value, dict) and value.keys() >= set(keys) and not _is_graph(value):
            raise InputError(f"this is not a forest but {kind}")


def _is_graph(value: Any) -> bool:
    if is_node_link(value):
        return True
    if isinstance(value, list):
        return any(isinstance(item, dict) and has_children(item) for item in value)
    # NetworkX writes a tree of one node with an empty list of children.
    return isinstance(value, dict) and (has_children(value) or value.get("children") == [])


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) in ({dict}, {list})


def _search(document: Any, is_wanted: Callable[[Any], bool]) -> dict[str, Any]:
    """The outermost values that are wanted, by their paths of keys."""
    level = {"": document}
    for _ in range(_DEEPEST_WRAPPER + 1):
        if found := {path: value for path, value in level.items() if is_wanted(value)}:
            return found
        level = {
            f"{path}.{key}".removeprefix("."): inner
            for path, value in level.items()
            if isinstance(value, dict)
            for key, inner in value.items()
        }
    return {}


def _read_nested(top: Any, parent_count: int, options: ReadOptions) -> Listing:
    labels: list[str] = []
    ends: list[int] = []
    waiting = [(root, -1) for root in reversed(top if isinstance(top, list) else [top])]
    while waiting:
        value, parent = waiting.pop()
        node = len(labels)
        options.check_node_count(node + 1)
        if parent >= 0:
            ends += parent, node
        if not isinstance(value, dict):
            raise InputError(f"node {node + 1} is not an object, as nested children must be")
        labels.append(_label(value))
        if has_children(value):
            parent_count -= 1
            _check_children(value, node)
        for key in CHILD_KEYS:
            if not isinstance(children := value.get(key) or [], list):
                raise InputError(f"the {quoted(key)} of node {node + 1} are not a list")
            waiting += ((child, node) for child in reversed(children))
    if parent_count:
        raise InputError("some objects with 'children' are not themselves among a node's children")
    if isinstance(top, list) and len(top) > 1:
        below = {labels[node] for node in ends[1::2]} - {""}
        if 2 * sum(_label(root) in below for root in top) >= len(top):
            raise InputError("the list names again the nodes that are among its 'children'")
    names = distinct_names(labels)
    return Listing([names[node] for node in ends], None, names)


def _check_children(value: dict[str, Any], node: int) -> None:
    # ELK's children are the nodes of a graph, and hang from nothing.
    if isinstance(value.get("edges"), list) and value["edges"]:
        raise InputError(f"node {node + 1} has both 'children' and 'edges'; keep one")
    shown, folded = (value.get(key) for key in CHILD_KEYS)
    if isinstance(shown, list) and isinstance(folded, list):
        names = [{_label(one) for one in kin if isinstance(one, dict)} for kin in (shown, folded)]
        if names[0] & names[1]:
            raise InputError(f"node {node + 1} has a child in both 'children' and '_children'")


def _label(value: dict[str, Any]) -> str:
    for key in ("id", "name", "Id", "Name"):
        if name := name_of(value.get(key)):
            return name
    return ""


def _refuse_lost_nodes(document: Any, listing: Listing) -> None:
    """Refuse records of edges beside a count or list of more nodes than the edges name."""
    for path, holder in _search(document, lambda v: isinstance(v, dict) and "nodes" in v).items():
        count, named = _size(holder["nodes"]), len({*listing.ends, *listing.nodes})
        if count > named:
            cause = f"there are {count:,} 'nodes', but the edges name {named:,}"
            raise InputError(f"{cause}; list the nodes beside 'edges' or 'links'", key=path or None)


def _size(nodes: Any) -> int:
    if isinstance(nodes, list | dict):
        return len(nodes)
    return int(nodes) if isinstance(nodes, str) and is_count(nodes) else 0
