"""GML: nested lists of keys and values.

NetworkX's reader refuses parallel links unless the file declares them, which the Topology Zoo's
files do not. It also refuses a second graph, and recurses on nested lists.
"""

import re
from collections.abc import Iterator

from attrs import Factory, define

from pnforest.formats.declared import MAX_DEPTH, Declarations
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[^\s\[\]"]+|\S')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_INTEGER = re.compile(r"[+-]?[0-9]{1,18}")
_OVERLONG_REFERENCE = re.compile(r"&#(?:[0-9]{17,}|[xX][0-9a-fA-F]{17,})")
_STRUCTURE = ("graph", "node", "edge")
_NODE_KEYS = ("id", "source", "target")


@define
class _OpenList:
    """A list whose `]` has not come yet, with the id or the ends found in it."""

    key: str
    line: int
    names: dict[str, str] = Factory(dict)


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    declarations = Declarations(options)
    lists: list[_OpenList] = []
    for line, key, value in _entries(text):
        if key == "]":
            if not lists:
                raise InputError("this ']' closes nothing", line=line)
            closed = lists.pop()
            if len(lists) == 1:
                _declare(closed, declarations)
        elif value == "[":
            _check_nesting(key, lists, line)
            if key == "graph" and not lists:
                declarations.begin_graph(line)
            lists.append(_OpenList(key, line))
        elif len(lists) == 2 and lists[1].key in _STRUCTURE and key in _NODE_KEYS:
            if key in lists[1].names:
                raise InputError(f"this {lists[1].key} has a second {key}", line=line)
            lists[1].names[key] = _name(value, line)
        elif key == "directed" and [opened.key for opened in lists] == ["graph"]:
            declarations.is_directed |= value.strip('"').lower() in ("1", "true")
    if lists:
        raise InputError(
            f"the file is cut short: the list {quoted(lists[-1].key)} is not closed",
            line=lists[-1].line,
        )
    return declarations.listing()


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == '"':
            raise InputError("a string is not closed", line=line)
        if token[0] not in "\n#":
            yield line, token
        line += token.count("\n")


def _entries(text: str) -> Iterator[tuple[int, str, str]]:
    """Each line, key and value. A list's value is `[`, and its end is the key `]`."""
    tokens = _tokens(text)
    for line, key in tokens:
        if key == "]":
            yield line, key, ""
            continue
        if not _KEY.fullmatch(key):
            raise InputError(f"expected a GML key, not {quoted(key)}", line=line)
        _, value = next(tokens, (line, "]"))
        if value == "]":
            raise InputError(f"the key {quoted(key)} has no value", line=line)
        yield line, key, value


def _check_nesting(key: str, lists: list[_OpenList], line: int) -> None:
    """Refuse a node or an edge that would be passed over where it stands."""
    if len(lists) == MAX_DEPTH:
        raise InputError(f"lists are nested more than {MAX_DEPTH} deep", line=line)
    if key.lower() not in _STRUCTURE:
        return
    if key not in _STRUCTURE:
        raise InputError(f"{quoted(key)} must be in lower case", line=line)
    parents = [opened.key for opened in lists]
    # Attributes may use these words for their own ends, as in `defaults [ node [ ... ] ]`.
    is_attribute = parents[:1] == ["graph"] and parents[-1] not in _STRUCTURE
    if not is_attribute and parents != ([] if key == "graph" else ["graph"]):
        where = f"inside {quoted(parents[-1])}" if parents else "outside a graph"
        raise InputError(f"{quoted(key)} cannot be {where}", line=line)


def _declare(closed: _OpenList, declarations: Declarations) -> None:
    if closed.key == "node":
        declarations.add_node(closed.names.get("id"), closed.line)
    elif closed.key == "edge":
        declarations.add_edge(closed.names.get("source"), closed.names.get("target"), closed.line)


def _name(value: str, line: int) -> str:
    if value.startswith('"'):
        from html import unescape

        if found := _OVERLONG_REFERENCE.search(value):
            raise InputError(f"{quoted(found[0])} is too long to stand for a character", line=line)
        return unescape(value[1:-1])
    return str(int(value)) if _INTEGER.fullmatch(value) else value
