"""State that a user's class can reach outside its nodes. No run may change it.

Nodes could talk through such state, and a run would depend on the runs before it.
"""

import dis
import inspect
import pickle
import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property, lru_cache, partial
from hashlib import sha256
from io import BytesIO
from types import CodeType, FunctionType, MappingProxyType, ModuleType, NoneType
from typing import Any, NamedTuple

from pnforest.algorithm.user_code import is_code_of, own_classes, own_members
from pnforest.scenario.model import ResolvedScenario
from pnforest.support.errors import InputError
from pnforest.support.own_modules import origin_of

CHANGES = "running it changes"

_ATOMS = (NoneType, bool, int, float, str, bytes)
_CONTAINERS = (dict, list, set, deque, bytearray)
_WRAPPED = ("__wrapped__", "__func__", "fget", "fset", "func")

_is_watched = ContextVar("is_watched", default=False)


class UnrepeatableError(InputError):
    """The refusal of code whose runs would not repeat. `cause` says how that showed."""

    def __init__(self, name: str, cause: str = "it reacted in two ways to the same event") -> None:
        super().__init__(
            f"pnforest cannot see all the state of {name}: {cause}. Keep all state in attributes "
            "of self, use self.toss() in place of random numbers, do not read the clock, and "
            "sort a set before its order matters"
        )
        self.args, self.cause = (name, cause), cause


class _Holder(NamedTuple):
    """Something whose contents can be replaced: a container, or the attributes of an object."""

    name_of: Callable[[Any], str]
    read: Callable[[], dict[Any, object]]
    write: Callable[[dict[Any, object]], object]
    before: dict[Any, object]


class HiddenState:
    """All the globals, class attributes and closures that some classes can reach, as they are."""

    def __init__(self, classes: Iterable[type]) -> None:
        self.names: set[str] = set()
        """Each name and string in their code."""
        self.constants: list[tuple[str, object]] = []
        self.functions: list[FunctionType] = []
        self._classes = [base for each in classes for base in own_classes(each)]
        self._holders: list[_Holder] = []
        self._opaque: list[tuple[str, object, bytes]] = []
        self.found: list[tuple[str, object]] = [(each.__name__, each) for each in self._classes]
        """Each thing that they can reach, with a name for it."""
        seen = set()
        for name, value in self.found:
            if type(value) in _ATOMS:
                self.constants.append((name, value))
            elif id(value) not in seen:
                seen.add(id(value))
                self._look_into(name, value)

    def references(self, part: object) -> int:
        """How many attributes, globals and items hold an object."""
        return sum(value is part for _, value in self.found)

    def first_change(self) -> str | None:
        """The name of something that has changed since, if anything has."""
        for name_of, read, _, before in self._holders:
            now = read()
            for key in (*now, *before):
                if now.get(key, now) is not before.get(key, before):
                    return name_of(key)
        return next((name for name, value, then in self._opaque if _as_bytes(value) != then), None)

    def restore(self) -> None:
        """Undo the changes, except those inside a library's object, such as a generator."""
        for _, read, write, before in self._holders:
            now = read()
            if now.keys() != before.keys() or any(now[key] is not before[key] for key in now):
                write(before)

    def _look_into(self, name: str, value: Any) -> None:
        module = value.__name__ if isinstance(value, ModuleType) else type(value).__module__
        if isinstance(value, FunctionType):
            if is_code_of(self._classes, value.__globals__.get("__name__")):
                self._look_into_function(name, value)
        elif isinstance(value, type):
            if is_code_of(self._classes, value.__module__):
                self.found += [(base.__name__, base) for base in value.__bases__]
                self._hold_attributes(value.__name__, value)
            return
        elif is_code_of(self._classes, module):
            self.found.append((name, type(value)))
            self._hold_attributes(name, value)
        elif value is random:
            self.found.append((name, random.random.__self__))  # type: ignore[attr-defined]
        elif not isinstance(value, (ModuleType, tuple, frozenset, MappingProxyType, *_CONTAINERS)):
            self._opaque.append((name, value, _as_bytes(value)))
        if isinstance(value, _CONTAINERS):
            self._hold(lambda _: name, partial(_items, value), partial(_refill, value))
        elif isinstance(value, tuple | frozenset | MappingProxyType):
            self.found += [(name, item) for item in _items(value).values()]
        elif callable(value) or hasattr(type(value), "__get__"):
            wrapped = [key for key in _WRAPPED if inspect.getattr_static(value, key, None)]
            self.found += [(name, getattr(value, key)) for key in wrapped]

    def _look_into_function(self, name: str, function: FunctionType) -> None:
        named, words = _names_in(function.__code__)
        self.names |= words
        self.functions.append(function)
        self.found.append(
            (f"a default of {name}", (function.__defaults__, function.__kwdefaults__))
        )
        self._hold_attributes(name, function)
        space = function.__globals__

        def read() -> dict[str, object]:
            return {key: space[key] for key in named if key in space and not _is_special(key)}

        def write(before: Mapping[str, object]) -> None:
            for key in read().keys() - before.keys():
                del space[key]
            space.update(before)

        self._hold(str, read, write)
        for key, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # The variable has no value yet.
                self._hold(
                    str,
                    partial(lambda key, cell: {key: cell.cell_contents}, key, cell),
                    partial(
                        lambda cell, held: setattr(cell, "cell_contents", *held.values()), cell
                    ),
                )

    def _hold_attributes(self, name: str, owner: object) -> None:
        def write(before: Mapping[str, object]) -> None:
            base: Any = type if isinstance(owner, type) else object
            for key in _attributes(owner).keys() - before.keys():
                base.__delattr__(owner, key)
            for key, value in before.items():
                base.__setattr__(owner, key, value)

        self._hold(f"{name}.{{}}".format, partial(_attributes, owner), write)

    def _hold(
        self, name_of: Callable[[Any], str], read: Callable[[], Any], write: Callable[[Any], object]
    ) -> None:
        self._holders.append(holder := _Holder(name_of, read, write, read()))
        self.found += [(name_of(key), value) for key, value in holder.before.items()]


@contextmanager
def hidden_state_refused(scenario: ResolvedScenario) -> Iterator[None]:
    """Refuse a class that changes a global or a class attribute in the block, and undo that.

    Inside another such block it does nothing, so that many short runs can share one look.
    """
    if _is_watched.get() or not scenario.own_classes:
        yield
        return
    state, token, causes = HiddenState(scenario.own_classes), _is_watched.set(True), []
    try:
        yield
    except UnrepeatableError as error:
        causes.append(error.cause)
    finally:
        _is_watched.reset(token)
        if changed := state.first_change():
            state.restore()
    if causes := causes + ([f"{CHANGES} {changed}"] if changed else []):
        raise UnrepeatableError(scenario.own_names, ", and ".join(causes))


@contextmanager
def class_containers_unchanged(classes: Iterable[Any]) -> Iterator[None]:
    """Refuse a class if the block changes a container among its attributes.

    This is all that a single run refuses, since people count and log through globals.
    """
    held = [
        (kind, name, member, _as_bytes(member))
        for kind in classes
        for name, member in own_members(kind).items()
        if isinstance(member, _CONTAINERS) and not _is_special(name)
    ]
    try:
        yield
    finally:
        for kind, name, member, before in held:
            if _as_bytes(member) != before:
                cause = f"all the nodes would share the {type(member).__name__} {name}"
                raise InputError(
                    f"{cause}; set self.{name} in on_wake",
                    key=kind.__defined_at__,
                )


def code_digest(kind: type, *, even_without_text: bool) -> str | None:
    """A hash of a class's text, and of the constants that it reads, which a file may have given.

    A class that was handed over in Python has no text. Its bytecode is weaker evidence.
    """
    state = HiddenState([kind])
    if origin := origin_of(kind):
        code: object = origin[1], [text.source for text in origin[0].texts.values()]
    elif even_without_text:
        code = sorted(_as_bytes(_bytecode(each.__code__)) for each in state.functions)
    else:
        return None
    return sha256(_as_bytes([code, sorted(map(_as_bytes, state.constants))])).hexdigest()


def _bytecode(part: object) -> object:
    if isinstance(part, CodeType):
        return part.co_code, part.co_names, part.co_varnames, list(map(_bytecode, part.co_consts))
    return sorted(map(repr, part)) if isinstance(part, frozenset) else part


def _is_special(name: str) -> bool:
    """Whether a name is one of those under which Python and `enum` keep their own records."""
    return name[:1] == "_" == name[-1:] and len(name) > 2


def _attributes(owner: object) -> dict[str, object]:
    kind = type(owner)
    found = dict(getattr(owner, "__dict__", {}))
    if not isinstance(owner, type | FunctionType | ModuleType):
        slots = (key for key, _ in inspect.getmembers(kind, inspect.ismemberdescriptor))
        found |= {key: getattr(owner, key) for key in slots if hasattr(owner, key)}
    return {
        key: value
        for key, value in found.items()
        if (isinstance(value, FunctionType) or not _is_special(key))
        and not isinstance(getattr(kind, key, None), cached_property)
    }


def _items(container: Any) -> dict[Any, object]:
    if isinstance(container, Mapping):
        return dict(container)
    if isinstance(container, set | frozenset):
        return {item: item for item in container}
    return dict(enumerate(container))


def _refill(container: Any, items: dict[Any, object]) -> None:
    container.clear()
    if isinstance(container, dict | set):
        container.update(items)
    else:
        container.extend(items.values())


@lru_cache(1 << 10)
def _names_in(code: CodeType) -> tuple[list[str], set[str]]:
    """The globals that a function's code names, and all of its names and strings."""
    named = [step.argval for step in dis.get_instructions(code) if step.opname.endswith("_GLOBAL")]
    words = {each for each in (*code.co_names, *code.co_consts) if isinstance(each, str)}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            more, others = _names_in(inner)
            named, words = named + more, words | others
    return named, words


class _DataPickler(pickle.Pickler):
    """A pickler that leaves out functions and classes, whose modules it would have to import."""

    def persistent_id(self, value: object) -> str | None:
        return "code" if isinstance(value, type | FunctionType) else None


def _as_bytes(value: object) -> bytes:
    """A value's data. What cannot be pickled, such as a file or a cache, counts as having none."""
    pickler = _DataPickler(content := BytesIO(), protocol=5)
    pickler.fast = True  # With no memo, equal data gives equal bytes.
    try:
        pickler.dump(value)
    except Exception:
        return b""
    return content.getvalue()
