"""JSON: nodes beside links, nested children, or records. Objects may wrap any of them."""

import re
from collections.abc import Callable
from typing import Any

from attrs import evolve

from pnforest.formats.json_tree.node_link import flattened, is_node_link, name_of, read_node_link
from pnforest.formats.json_tree.values import CHILD_KEYS, Decoder, has_children
from pnforest.formats.listing import Listing, distinct_names
from pnforest.formats.options import ReadOptions
from pnforest.formats.table.choice import choose
from pnforest.formats.table.edges import list_edges
from pnforest.formats.table.model import Table
from pnforest.support.errors import InputError, at_key
from pnforest.support.reporting import Notify
from pnforest.support.text import quoted

_DEEPEST_WRAPPER = 3
_MOST_KEYS = 200
_LAYOUTS = "'nodes' beside 'edges' or 'links', nested 'children', or a list of records or pairs"
_OUR_OWN = {
    ("strategy", "witness"): "a certificate; `pnforest verify` takes one after its forest's file",
    ("pnforest", "study"): "a study's manifest; `pnforest measure --out` takes its folder",
    ("format", "scenario"): "a trace; `pnforest replay` takes one",
    ("nodes", "components"): "a result; it lists no edges",
}


def read(text: str, options: ReadOptions, notify: Notify) -> Listing:
    decoder = Decoder(text, options)
    values = decoder.values()
    _refuse_our_own(values[0])
    document = values[0] if len(values) == 1 else values
    found = _search(document, _is_graph) or _search(document, _is_records)
    if not found:
        raise InputError(f"this JSON holds no forest; expected {_LAYOUTS}")
    if len(found) > 1:
        places = " and ".join(map(quoted, list(found)[:2]))
        raise InputError(f"this JSON may hold a forest at both {places}; keep one")
    [(place, value)] = found.items()
    with at_key(place):
        if is_node_link(value):
            return read_node_link(value, options)
        if _is_graph(value):
            return _read_nested(value, decoder.parent_count, options)
        return _read_records(value, options, notify)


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
    below = {labels[node] for node in ends[1::2]} - {""}
    roots = set(range(len(labels))).difference(ends[1::2])
    if len(roots) > 1 and 2 * sum(labels[root] in below for root in roots) >= len(roots):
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
    return name_of(value.get("id")) or name_of(value.get("name"))


def _read_records(records: list[Any], options: ReadOptions, notify: Notify) -> Listing:
    """Records are the rows of a table, and their keys its header. Lists are rows under none."""
    options.check_edge_count(len(records), "records")
    header: list[str] = []
    if isinstance(records[0], dict):
        records = list(map(flattened, records))
        header = list(dict.fromkeys(key for record in records for key in record))
        if len(header) > _MOST_KEYS:
            raise InputError(f"the records have more than {_MOST_KEYS} different keys")
        records = [[record.get(key) for key in header] for record in records]
    rows = [[_cell(value) for value in record] or [""] for record in records]
    table = Table("\n", ",", rows, range(1, len(rows) + 1), header=header)
    # The table's lines stand for records.
    try:
        case = choose(table, options.asked_columns, is_ordered=not header)
        listing = list_edges(case, lambda text: notify(re.sub("^line", "record", text)))
    except InputError as error:
        place = "" if error._line is None else f"record {error._line}: "
        raise InputError(place + error._cause) from None
    return evolve(listing, edge_lines=None)


def _cell(value: Any) -> str:
    """A list of one id is that id. Any other list or object is data, which is no node."""
    if isinstance(value, list) and len(value) < 2:
        value = value[0] if value else None
    if isinstance(value, dict):
        value = value.get("id", value)
    return "{}" if isinstance(value, list | dict) else name_of(value)
