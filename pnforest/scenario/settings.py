"""Settings: a scenario's keys without their tables, with values from Python."""

import os
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from attrs import fields_dict

from pnforest.scenario.document import (
    ChurnTable,
    Document,
    ExpectTable,
    ForestTable,
    NetworkTable,
)
from pnforest.scenario.model import ProtocolSettings
from pnforest.scenario.operations import OPERATIONS
from pnforest.support.errors import InputError, unknown
from pnforest.support.text import quoted

# `value` is a key of two tables. Alone, it means that of the later one.
_TABLES: dict[str, Any] = {
    "expect": ExpectTable,
    "churn": ChurnTable,
    "forest": ForestTable,
    "network": NetworkTable,
    "protocol": ProtocolSettings,
}
KEY_PATHS: dict[str, tuple[str, ...]] = {
    **{key: (key,) for key in fields_dict(Document)},
    **{key: (table, key) for table, kind in _TABLES.items() for key in fields_dict(kind)},
}
"""The path of each key in a scenario's tables."""

# How many levels of list lie between a key and the nodes that it names.
_LISTS_TO_NODES = {
    **{kind: 0 for kind, each in OPERATIONS.items() if each.argument == "node"},
    **{kind: 1 for kind, each in OPERATIONS.items() if each.argument in ("edge", "nodes")},
    **{"root": 0, "node": 0, "link": 1, "nodes": 1, "edges": 2},
}
_DEEPEST_VALUE = 8


def key_path(key: str) -> tuple[str, ...]:
    """The path of a key in a scenario, given as `updates`, `protocol.updates` or `delay.mean`."""
    first, *rest = key.split(".")
    if first not in KEY_PATHS:
        raise InputError(unknown("setting", first, KEY_PATHS))
    return (*KEY_PATHS[first], *rest)


def with_value(table: object, path: tuple[str, ...], value: object) -> dict[str, Any]:
    """A copy of nested tables, with one value put in."""
    copy = dict(table) if isinstance(table, dict) else {}
    key, *rest = path
    copy[key] = with_value(copy.get(key), tuple(rest), value) if rest else value
    return copy


def has_value(table: object, path: tuple[str, ...], value: object) -> bool:
    """Whether nested tables have a value at a path. A table there may have further keys."""
    if path:
        return isinstance(table, dict) and has_value(table.get(path[0]), path[1:], value)
    if isinstance(value, dict):
        return all(has_value(table, (key,), inner) for key, inner in value.items())
    return table is value or table == value


class Naming:
    """A converter from a caller's Python values to those of a file, with names for its nodes."""

    def __init__(
        self, labels: Mapping[str, Hashable], names: Mapping[Hashable, str] | None = None
    ) -> None:
        """`labels` has the caller's object for each name. `names` is its inverse, if at hand."""
        self.labels = labels
        self.new_labels: dict[str, Hashable] = {}
        self._names = names
        self._new_names: dict[Hashable, str] = {}

    def plain(self, key: str, value: Any, depth: int = 0) -> Any:
        """The value of a key as a file would hold it. A wrong one is left for validation."""
        if key in _LISTS_TO_NODES:
            return self._nodes(value, _LISTS_TO_NODES[key])
        if hasattr(value, "tolist"):
            value = value.tolist()  # NumPy's numbers, truth values and arrays.
        if isinstance(value, bool) or depth > _DEEPEST_VALUE:
            return value
        if isinstance(value, str | os.PathLike):
            return os.fspath(value)[:]
        if isinstance(value, Real):
            return int(value) if isinstance(value, Integral) else float(value)
        if isinstance(value, Mapping):
            given = (inner for inner in value if value[inner] is not None)
            return {inner: self.plain(inner, value[inner], depth + 1) for inner in given}
        return [self.plain("", item, depth + 1) for item in value] if _is_list(value) else value

    def _nodes(self, value: Any, lists: int) -> Any:
        if lists:
            return [self._nodes(item, lists - 1) for item in value] if _is_list(value) else value
        if self._names is None:
            self._names = {label: name for name, label in self.labels.items()}
        try:
            if value is not None and value not in self._names and value not in self._new_names:
                self._new_names[value] = name = str(value)
                if name not in self.labels:
                    self.new_labels.setdefault(name, value)
        except TypeError:
            return value
        except ValueError:
            raise InputError(f"{quoted(value)} is too long for a node's name") from None
        return self._names.get(value, self._new_names.get(value))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
