"""Plain data, frozen into a hashable value and thawed again, for the explorer's states.

Beyond Python's own containers, an object is plain if it says how to copy it, as it does to `copy`.
"""

from collections.abc import Hashable, Mapping
from enum import Enum
from types import CodeType, FunctionType, NoneType
from typing import Any

from pnforest.algorithm.actor import Actor, OpaqueHD

_ATOMS = frozenset((NoneType, str, bytes, OpaqueHD, object))
_CONTAINERS = frozenset((dict, list, set, tuple, frozenset))
# Python refuses to write a number of thousands of digits.
_LARGE = 1 << 64
_BY_IDENTITY: object = object.__hash__

_functions: dict[tuple[CodeType, int], FunctionType] = {}
"""One function for each code and module, since each use of `lambda` makes a new one."""


class NotPlainError(ValueError):
    """A value that freezing would lose part of."""


def freeze_attributes(attributes: Mapping[str, object]) -> tuple[tuple[str, Hashable], ...]:
    """An object's attributes, sorted by name. Raises NotPlainError with the attribute's name."""
    seen: set[Hashable] = set()
    frozen = []
    for name in sorted(attributes):
        try:
            frozen.append((name, freeze(attributes[name], seen)))
        except (NotPlainError, RecursionError) as error:
            cause = error if isinstance(error, NotPlainError) else "is nested too deeply"
            raise NotPlainError(f"self.{name} {cause}") from None
    return tuple(frozen)


def freeze(value: Any, seen: set[Hashable]) -> Any:
    """A value as an atom, or as its type and contents. `seen` has the mutable parts' ids.

    `seen` also gets `Actor` if the value holds its actor. A dict keeps its order, since a protocol
    can depend on that. The type is kept too, since `True == 1 == 1.0`.
    """
    kind = type(value)
    if kind in _ATOMS or (kind is int and -_LARGE < value < _LARGE):
        return value
    if kind.__hash__ is None or (kind.__hash__ is _BY_IDENTITY and _has_fields(value)):
        if id(value) in seen:
            raise NotPlainError(f"holds a {kind.__name__} that is also held elsewhere; copy it")
        seen.add(id(value))
    if kind is dict:
        return kind, tuple([(freeze(key, seen), freeze(value[key], seen)) for key in value])
    if kind in _CONTAINERS:
        items = [freeze(item, seen) for item in value]
        return kind, tuple(sorted(items, key=repr) if kind in (set, frozenset) else items)
    if kind in (int, float):
        return kind, hex(value) if kind is int else value.hex()  # NaN then equals itself.
    if kind is bool or isinstance(value, Enum | type):
        return None, value, kind
    if isinstance(value, Actor):
        seen.add(Actor)
        return Actor, None
    if kind is FunctionType and not (value.__closure__ or value.__defaults__):
        return None, _functions.setdefault((value.__code__, id(value.__globals__)), value)
    return _frozen_recipe(value, seen)


def _has_fields(value: object) -> bool:
    return not (callable(value) or isinstance(value, Actor))


def _frozen_recipe(value: Any, seen: set[Hashable]) -> Any:
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:
        raise NotPlainError(
            f"holds a {type(value).__name__} that is not plain data; use numbers, strings, HDs, "
            "containers and records of them"
        ) from None
    if isinstance(recipe, str):  # It is a global, known by this name.
        return None, value
    make, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
    # A copy, since a frozen record that is held twice gives the same dict each time.
    state = dict(state) if type(state) is dict else state
    parts = arguments, state, list(items or ()), list(pairs or ())
    seen.add(lambda: parts)  # If the parts were freed, their ids could be used again.
    return object, (make, freeze(parts, seen))


def thaw(frozen: Any, actor: Actor | None = None) -> Any:
    """A new copy of the value that was frozen. `actor` stands for the one that held it."""
    if type(frozen) is not tuple:
        return frozen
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
