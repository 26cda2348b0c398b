"""Pickles that carry the user's code, so that another process runs just what this one would."""

import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from enum import EnumType
from functools import _lru_cache_wrapper, cached_property, lru_cache
from io import BytesIO
from threading import Lock
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle

from pnforest.support.errors import InputError
from pnforest.support.own_modules import Program, is_own_module, origin_of

_REGISTERING = Lock()
_FAILURES = (TypeError, ValueError, RecursionError, pickle.PicklingError)


def pickled(value: object) -> bytes:
    """A pickle in which a class from a file is its text, and other code is as it is in memory."""
    with suppress(*_FAILURES), _REGISTERING, ExitStack() as stack:
        return _Pickler(stack).dumps(value)
    try:
        # A module that holds something like a lock can still be imported by its name.
        return _Pickler(None).dumps(value)
    except _FAILURES as error:
        cause = "your code holds an object that cannot be sent to another process"
        raise InputError(f"{cause}: {error}") from None


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Cloudpickle, with the parts of the standard library that it cannot copy."""

    def __init__(self, registered: ExitStack | None) -> None:
        """With `registered`, the user's imported modules are copied too."""
        self._content, self._registered = BytesIO(), registered
        super().__init__(self._content)

    def dumps(self, value: object) -> bytes:
        self.dump(value)
        return self._content.getvalue()

    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, type) and (origin := origin_of(part)):
            return Program.member, origin
        if isinstance(part, ModuleType | type | FunctionType):
            self._copy_module(part.__name__ if isinstance(part, ModuleType) else part.__module__)
        elif isinstance(part, _lru_cache_wrapper) and is_own_module(part.__module__):
            return _cached, (part.__wrapped__, part.cache_parameters())
        elif type(part) is cached_property:
            return cached_property, (part.func,), {"attrname": part.attrname}
        elif type(part) is WeakKeyDictionary:
            return WeakKeyDictionary, (dict(part),)
        reduced = super().reducer_override(part)
        if isinstance(part, EnumType) and reduced is not NotImplemented:
            make, arguments, state, _, _, set_state = reduced
            members: Any = part.__members__.items()
            attributes = {name: vars(member) for name, member in members}
            return make, arguments, (set_state, state, attributes), None, None, _set_enum_state
        return reduced

    def _copy_module(self, name: str) -> None:
        if not (self._registered and is_own_module(name)):
            return
        module = sys.modules.get(name)
        is_source = str(getattr(module, "__file__", "")).endswith(".py")
        if is_source and name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._registered.callback(cloudpickle.unregister_pickle_by_value, module)


def _cached(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


def _set_enum_state(kind: Any, whole_state: Any) -> None:
    """Give an enum's members back what its `__init__` set."""
    set_state, state, attributes = whole_state
    set_state(kind, state)
    for name, held in attributes.items():
        vars(kind[name]).update(held)
