"""Plain data, frozen into a hashable value and thawed again, for the explorer's states.

Beyond Python's own containers, an object is plain if it says how to copy it, as it does to `copy`.
"""

from collections.abc import Hashable, Iterable, Mapping
from enum import Enum
from types import CodeType, FunctionType, NoneType
from typing import Any

from pnforest.algorithm.actor import Actor, OpaqueHD
from pnforest.support.own_modules import is_own_module

_ATOMS = frozenset((NoneType, str, bytes, OpaqueHD, object))
_CONTAINERS = frozenset((dict, list, set, tuple, frozenset))
# Python refuses to write a number of thousands of digits.
_LARGE = 1 << 64
_BY_IDENTITY: object = object.__hash__

_functions: dict[tuple[CodeType, int], FunctionType] = {}
"""One function for each code and module, since each use of `lambda` makes a new one."""


class NotPlainError(ValueError):
    """A value that freezing would lose part of."""


class Outsider:
    """An object from outside the nodes, such as a global. It is held by reference, and not copied.

    No run may change it, and a node may well compare it by identity, as in `self.state is IDLE`.
    """

    def __init__(self, name: str, value: object) -> None:
        self.name, self.value = name, value

    def __repr__(self) -> str:
        return self.name


class Freezer:
    """The freezing of one node. `outsiders` are listed by the ids of their values."""

    def __init__(self, outsiders: Mapping[int, Outsider]) -> None:
        self.met_actor = False
        self._outsiders = outsiders
        # The parts are kept beside their ids, which could otherwise be used again.
        self._mutable_parts: dict[int, object] = {}

    def attributes(self, attributes: Mapping[str, object]) -> tuple[tuple[str, Hashable], ...]:
        """Some attributes, sorted by name. Raises NotPlainError with the attribute's name."""
        frozen = []
        for name in sorted(attributes):
            try:
                frozen.append((name, self.freeze(attributes[name])))
            except (NotPlainError, RecursionError) as error:
                cause = error if isinstance(error, NotPlainError) else "is nested too deeply"
                raise NotPlainError(f"self.{name} {cause}") from None
        return tuple(frozen)

    def freeze(self, value: Any) -> Any:
        """A value as an atom, or as its type and contents.

        A dict keeps its order, since a protocol can depend on that. The type is kept too, since
        `True == 1 == 1.0`.
        """
        kind, freeze = type(value), self.freeze
        if kind in _ATOMS or (kind is int and -_LARGE < value < _LARGE):
            return value
        if id(value) in self._outsiders:
            return self._outsiders[id(value)]
        if kind.__hash__ is None or (kind.__hash__ is _BY_IDENTITY and _has_fields(value)):
            if id(value) in self._mutable_parts:
                raise NotPlainError(f"holds a {kind.__name__} that is also held elsewhere; copy it")
            self._mutable_parts[id(value)] = value
        if kind is dict:
            return kind, tuple([(freeze(key), freeze(value[key])) for key in value])
        if kind in _CONTAINERS:
            items = list(map(freeze, value))
            return kind, tuple(sorted(items, key=repr) if kind in (set, frozenset) else items)
        if kind in (int, float):
            return kind, hex(value) if kind is int else value.hex()  # NaN then equals itself.
        if kind is bool or isinstance(value, Enum | type):
            return None, value, kind
        if isinstance(value, Actor):
            self.met_actor = True
            return Actor, None
        if kind is FunctionType and not (value.__closure__ or value.__defaults__):
            return None, _functions.setdefault((value.__code__, id(value.__globals__)), value)
        return self._recipe(value)

    def _recipe(self, value: Any) -> Any:
        not_plain = NotPlainError(
            f"holds a {type(value).__name__} that is not plain data; use numbers, strings, HDs, "
            "containers and records of them"
        )
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:
            raise not_plain from None
        if isinstance(recipe, str):  # It is a global, known by this name.
            return None, value
        make, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        # A copy, since a frozen record that is held twice gives the same dict each time.
        state = dict(state) if type(state) is dict else state
        parts = arguments, state, list(items or ()), list(pairs or ())
        try:
            return object, (make, self.freeze(parts))
        except NotPlainError:
            # The user cannot mend the inside of a library's object, such as a graph.
            if is_own_module(type(value).__module__) or items or pairs:
                raise
            raise not_plain from None


def outsiders_among(found: Iterable[tuple[str, object]]) -> dict[int, Outsider]:
    """Those of some named objects that freezing would copy, apart from Python's containers."""
    return {
        id(value): Outsider(name, value)
        for name, value in found
        if type(value) not in _ATOMS | _CONTAINERS | {bool, int, float}
        and not isinstance(value, Enum | type | FunctionType)
    }


def _has_fields(value: object) -> bool:
    return not (callable(value) or isinstance(value, Actor))


def thaw(frozen: Any, actor: Actor | None = None) -> Any:
    """A new copy of the value that was frozen. `actor` stands for the one that held it."""
    if type(frozen) is not tuple:
        return frozen.value if type(frozen) is Outsider else frozen
    kind, contents = frozen[:2]
    if kind is dict:
        return {thaw(key, actor): thaw(value, actor) for key, value in contents}
    if kind in _CONTAINERS:
        return kind([thaw(item, actor) for item in contents])
    if kind in (int, float):
        return int(contents, 16) if kind is int else float.fromhex(contents)
    if kind is None or kind is Actor:
        return contents if kind is None else actor
    return _rebuilt(contents[0], *thaw(contents[1], actor))


def _rebuilt(make: Any, arguments: Any, state: Any, items: Any, pairs: Any) -> Any:
    """An object from its recipe, as `pickle` makes one."""
    value = make(*arguments)
    if state is not None and hasattr(value, "__setstate__"):
        value.__setstate__(state)
    else:
        for fields in state if isinstance(state, tuple) else [state]:
            for key, field in (fields or {}).items():
                object.__setattr__(value, key, field)
    for item in items:
        value.append(item)
    for key, item in pairs:
        value[key] = item
    return value
