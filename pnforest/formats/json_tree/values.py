"""JSON text as Python values, at any depth, with each number left as its text."""

import json
import re
from typing import Any

from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.text import quoted

CHILD_KEYS = ("children", "_children")
"""The keys of a node's children. D3 moves those of a folded node to the second."""

_ENDS = ("parent", "source", "target", "from", "to")
_STRUCTURE = (*CHILD_KEYS, *_ENDS, "id", "nodes", "links", "edges")
_SPACE = re.compile(r"\s*")
_CLOSERS = {"[": "]", "{": "}"}


class Decoder:
    """A JSON parser that keeps a stack of its own past the depth at which `json` gives up."""

    def __init__(self, text: str, options: ReadOptions) -> None:
        self._text = text
        self._options = options
        # int() refuses very long numbers, and float() would make two ids one.
        self._json = json.JSONDecoder(
            object_pairs_hook=self._object, parse_int=str, parse_float=str, parse_constant=str
        )
        self.parent_count = 0
        """How many of the objects have children, be those objects or only names."""
        self.is_directed = False
        """Whether any object says that it is directed, be it a graph, a link or their options."""

    def values(self) -> list[Any]:
        """The value in the text, or those on its lines."""
        values = []
        offset = self._after_space(0)
        try:
            while offset < len(self._text):
                value, offset = self._value(offset)
                values.append(value)
                self._options.check_edge_count(len(values), "lines")
        except json.JSONDecodeError as error:
            cause = error.msg.lower().removesuffix(" at").removesuffix(" starting")
            raise InputError(
                f"the JSON is cut or malformed at character {error.colno}: {cause}",
                line=error.lineno,
            ) from None
        return values

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if "Children" in members:  # As C# and Go write it.
            pairs = [("children" if key == "Children" else key, value) for key, value in pairs]
            members = dict(pairs)
        if len(members) < len(pairs):
            keys = [key for key, _ in pairs]
            if twice := [key for key in _STRUCTURE if keys.count(key) > 1]:
                raise InputError(f"an object has the key {quoted(twice[0])} twice")
        self.parent_count += any(_is_filled(members.get(key)) for key in CHILD_KEYS)
        self.is_directed |= members.get("directed") is True or members.get("type") == "directed"
        return members

    def _value(self, offset: int) -> tuple[Any, int]:
        parent_count = self.parent_count
        try:
            return self._shallow_value(offset)
        except RecursionError:
            self.parent_count = parent_count
            return self._deep_value(offset)

    def _shallow_value(self, offset: int) -> tuple[Any, int]:
        value, end = self._json.raw_decode(self._text, offset)
        return value, self._after_space(end)

    def _deep_value(self, offset: int) -> tuple[Any, int]:
        """A value of any depth, and its end. The json module reads only its strings and numbers."""
        text = self._text
        # Each open list or object: its closing mark, and its items or its keys and values in turn.
        stack: list[tuple[str, list[Any]]] = []
        while True:
            mark = text[offset : offset + 1]
            if stack and stack[-1][0] == "}" and len(stack[-1][1]) % 2 == 0 and mark != '"':
                raise json.JSONDecodeError("expecting a key in double quotes", text, offset)
            if mark in _CLOSERS:
                stack.append((_CLOSERS[mark], []))
                self._options.check_edge_count(len(stack) // 2, "levels of nesting")
                offset = self._after_space(offset + 1)
                if not text.startswith(_CLOSERS[mark], offset):
                    continue
            else:
                value, offset = self._shallow_value(offset)
                stack[-1][1].append(value)
            while True:
                closer, items = stack[-1]
                is_key = closer == "}" and len(items) % 2 == 1
                mark, allowed = text[offset : offset + 1], ":" if is_key else ("," + closer)
                if not mark or mark not in allowed:
                    raise json.JSONDecodeError(f"expecting '{allowed[0]}' delimiter", text, offset)
                offset = self._after_space(offset + 1)
                if mark != closer:
                    break
                stack.pop()
                pairs = zip(items[::2], items[1::2], strict=True)
                value = items if closer == "]" else self._object(list(pairs))
                if not stack:
                    return value, offset
                stack[-1][1].append(value)

    def _after_space(self, offset: int) -> int:
        found = _SPACE.match(self._text, offset)
        return found.end() if found else offset


def has_children(value: dict[str, Any]) -> bool:
    """Whether there are objects under a key for children. Ids there do not count."""
    for key in CHILD_KEYS:
        if _is_filled(children := value.get(key, ())):
            return isinstance(children, dict) or any(isinstance(one, dict) for one in children)
    return False


def _is_filled(value: Any) -> bool:
    return bool(value) and isinstance(value, list | dict)
