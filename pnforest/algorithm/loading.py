"""From what a caller gives as `actor` to a class, with the common slips in one refused.

Only a caller's own argument comes here. A file can name a bundled actor, and nothing else.
"""

import inspect
import os
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from traceback import walk_tb
from typing import Any, get_args

from pnforest.algorithm.actor import Actor, HDActor
from pnforest.algorithm.hidden_state import HiddenState
from pnforest.algorithm.user_code import error_text, location, own_members
from pnforest.formats.source import decoded_text
from pnforest.scenario.choices import CHOICES, DEFAULT_HOOK_SECONDS, BundledActor
from pnforest.scenario.model import ResolvedScenario
from pnforest.support.errors import InputError, in_file, unknown
from pnforest.support.own_modules import Program, innermost_own_place
from pnforest.support.reporting import ignore_warning
from pnforest.support.text import quoted

BUNDLED: tuple[str, ...] = get_args(BundledActor)

_HOOKS = [name for name in vars(Actor) if name.startswith("on_")]
_PROTOCOL_KEYS = ("election", "encoding", "updates")
_RESERVED = ("__init__", "__new__", "__slots__", "name", "neighbours")
_NOT_PLAIN = inspect.iscoroutinefunction, inspect.isgeneratorfunction, inspect.isasyncgenfunction


def actor_named(given: object, hook_seconds: float = DEFAULT_HOOK_SECONDS) -> type[Actor] | str:
    """A bundled actor's name as it is, or else the checked class: itself, or `FILE.py:Class`."""
    if isinstance(given, os.PathLike):
        given = os.fspath(given)
    if isinstance(given, str) and given in BUNDLED:
        return given
    if isinstance(given, str):
        given = _loaded(given, hook_seconds)
    if not (isinstance(given, type) and issubclass(given, Actor)):
        what = "the class itself, not one of its objects" if isinstance(given, Actor) else None
        shown = quoted(getattr(given, "__name__", given))
        what = what or f"a subclass of pnforest.Actor or a bundled name, not {shown}"
        raise InputError(f"expected {what}", key="actor")
    for member, slip in _slips(given):
        raise InputError(slip, key=location(member) or given.__defined_at__)
    return given


def actor_of(scenario: ResolvedScenario) -> type[Actor]:
    """The class that a scenario's nodes run. It must not be the built-in protocol."""
    if scenario.actor_class:
        return scenario.actor_class
    name = scenario.protocol.actor
    bundled: type[Actor] = getattr(import_module(f"pnforest.actors.{name}"), name.capitalize())
    return bundled


def fixed_settings(actor: type[Actor]) -> dict[str, Any]:
    """The protocol settings that a subclass of `HDActor` fixes by class attributes."""
    keys = _PROTOCOL_KEYS if issubclass(actor, HDActor) else ()
    return {key: getattr(actor, key) for key in keys if getattr(actor, key) is not None}


def followed_settings(scenario: ResolvedScenario) -> dict[str, str]:
    """The protocol settings that a scenario's actor follows."""
    actor = actor_of(scenario)
    keys = _PROTOCOL_KEYS if issubclass(actor, HDActor) else ("encoding",)
    return {key: getattr(scenario.protocol, key) for key in keys} | fixed_settings(actor)


def open_settings(scenario: ResolvedScenario) -> list[str]:
    """The settings of the paper's protocol that a scenario can choose for its nodes."""
    actor = actor_of(scenario) if scenario.actor_name else HDActor
    keys = _PROTOCOL_KEYS if issubclass(actor, HDActor) else ()
    return [key for key in keys if key not in fixed_settings(actor)]


def refuse_ignored(actor: type[Actor], name: str, given: Mapping[str, object]) -> None:
    """Refuse protocol settings that were asked for, but that an actor would not follow."""
    fixed = fixed_settings(actor)
    for key, value in given.items():
        if fixed.get(key, value) != value:
            raise InputError(f"the actor {name} always uses {fixed[key]}", key=key)
        if key in ("updates", "election") and not issubclass(actor, HDActor):
            raise InputError(f"the actor {name} has no such setting; leave it out", key=key)


def _loaded(text: str, hook_seconds: float) -> object:
    """The class that `FILE.py:Class` names. The class may be left out if the file has just one."""
    file, colon, name = text.rpartition(":")
    if not (colon and name.isidentifier()):
        file, name = text, ""
    if not file.lower().endswith(".py"):
        raise InputError(
            f"{unknown('actor', text, BUNDLED)} (a class of your own is FILE.py:Class)"
        )
    with in_file(file):
        program = _executed(file, hook_seconds)
        members = vars(program.module)
        actors = [
            key
            for key, each in members.items()
            if isinstance(each, type) and issubclass(each, Actor) and each not in (Actor, HDActor)
        ]
        # A class that the file only imports is most likely a base.
        defined = [key for key in actors if members[key].__module__ == program.module.__name__]
        actors = defined or actors
        if name in members or (not name and len(actors) == 1):
            return program.member(name or actors[0])
        if not actors:
            raise InputError("the file defines no subclass of pnforest.Actor")
        ask = f"name one of its classes, as in {file}:{actors[0]}"
        raise InputError(unknown("class", name, actors) if name else ask)


def _executed(file: str, hook_seconds: float) -> Program:
    content = Path(file).read_bytes()
    # Python cannot compile UTF-16, which PowerShell writes. Its bytes include zeros.
    source = decoded_text(content, ignore_warning) if b"\0" in content else content
    program = Program(file, source, hook_seconds)
    try:
        program.run()
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        frames = list(walk_tb(error.__traceback__))
        lines = [line for frame, line in frames if frame.f_code.co_filename == file]
        if isinstance(error, SyntaxError) and not lines:
            raise InputError(f"{type(error).__name__}: {error.msg}", line=error.lineno) from None
        place = innermost_own_place(frames)
        inside = f"{place}: " if place and not place.startswith(file) else ""
        raise InputError(inside + error_text(error), line=lines[-1] if lines else None) from None
    return program


def _slips(actor: type[Actor]) -> Iterator[tuple[object, str]]:
    """Each mistake that shows in a class before it runs, with the member at fault."""
    if actor.__name__ in BUNDLED:
        yield None, "that is a bundled actor's name, which traces could confuse; rename the class"
    for name, member in own_members(actor).items():
        # A mixin's empty `__slots__` is harmless, and so is what `typing.Protocol` adds.
        if name in _RESERVED and member != () and getattr(member, "__module__", "") != "typing":
            remedy = "set the node's state up in on_wake" if "__" in name else "choose another name"
            yield member, f"an actor cannot define {name}; {remedy}"
        elif name in (*_HOOKS, "describe"):
            yield from ((member, slip) for slip in _hook_slips(actor, name))
        elif callable(member) and _is_misspelt_hook(name, actor):
            yield member, f"nothing would call {name}: {unknown('hook', name, _HOOKS)}"
    for name in sorted(getattr(actor, "__abstractmethods__", ())):
        yield None, f"{actor.__name__} does not define its abstract method {name}"
    for key, value in fixed_settings(actor).items():
        if value not in CHOICES[key]:
            yield None, unknown(key, value, CHOICES[key])


def _hook_slips(actor: type[Actor], name: str) -> Iterator[str]:
    hook, arguments = getattr(actor, name), inspect.signature(getattr(Actor, name)).parameters
    if any(test(inspect.unwrap(hook)) for test in _NOT_PLAIN):
        yield f"{name} must be a plain function, with no async or yield"
    is_static = isinstance(inspect.getattr_static(actor, name), staticmethod | classmethod)
    try:
        # A decorator may supply some of the arguments.
        inspect.signature(hook, follow_wrapped=False).bind(*list(arguments)[is_static:])
    except TypeError:
        yield f"write def {name}({', '.join(arguments)})"
    except ValueError:
        pass  # It is compiled, as a function under `functools.cache` is.


def _is_misspelt_hook(name: str, actor: type[Actor]) -> bool:
    """Whether a method looks like a hook, and no code of its class refers to it."""
    if not (name.startswith("on_") or get_close_matches(name.lower(), _HOOKS, cutoff=0.8)):
        return False
    state, member = HiddenState([actor]), getattr(actor, name)
    return state.names.isdisjoint((name, "on_")) and state.references(member) < 2
