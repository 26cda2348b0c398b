"""From what a caller gives as `actor` or `problem` to a class, with the common slips refused.

Only a caller's own argument comes here. A file can name a bundled actor, and nothing else.
"""

import inspect
import os
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias, get_args

from pnforest.algorithm.actor import Actor, HDActor
from pnforest.algorithm.hidden_state import HiddenState
from pnforest.algorithm.user_code import error_text, location, own_members, refuse_without_asserts
from pnforest.formats.source import decoded_text
from pnforest.scenario.choices import CHOICES, DEFAULT_HOOK_SECONDS, BundledActor
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.operations import OPERATIONS
from pnforest.scenario.problem import Problem, problem_of
from pnforest.support.errors import InputError, in_file, unknown
from pnforest.support.own_modules import Program, innermost_own_place, modules_of
from pnforest.support.reporting import ignore_warning
from pnforest.support.text import quoted
from pnforest.support.watchdog import frames_of

BUNDLED: tuple[str, ...] = get_args(BundledActor)

_ACTOR_HOOKS = [name for name in vars(Actor) if name.startswith("on_")]
_PROBLEM_HOOKS = ["when_quiet", "always"]
_PROTOCOL_KEYS = ("election", "encoding", "updates")
_STATE = ("__init__", "__new__", "__slots__")
_NOT_PLAIN = inspect.iscoroutinefunction, inspect.isgeneratorfunction, inspect.isasyncgenfunction

_Slips: TypeAlias = Iterator[tuple[object, str]]
"""Each mistake that shows in a class before it runs, with the member at fault."""


def actor_named(
    given: object, hook_seconds: float = DEFAULT_HOOK_SECONDS, problem: object = None
) -> type[Actor] | str:
    """A bundled actor's name as it is, or else the checked class: itself, or `FILE.py:Class`."""
    if isinstance(given, str) and given in BUNDLED:
        return given
    actor: type[Actor] = _class_named(given, Actor, hook_seconds, problem)
    _refuse(actor, _actor_slips(actor))
    if not problem and (own := problem_of(actor)):
        problem_named(own)
    return actor


def problem_named(
    given: object, hook_seconds: float = DEFAULT_HOOK_SECONDS, actor: object = None
) -> type[Problem]:
    """The checked class of a problem: itself, or `FILE.py:Class`."""
    problem: type[Problem] = _class_named(given, Problem, hook_seconds, actor)
    _refuse(problem, _problem_slips(problem))
    if problem is not Problem:
        refuse_without_asserts(problem)
    return problem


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


def _class_named(given: object, base: type, hook_seconds: float, beside: object) -> Any:
    if isinstance(given, str | os.PathLike):
        given = _loaded(os.fspath(given), base, hook_seconds, beside)
    if isinstance(given, type) and issubclass(given, base):
        return given
    what = f"a subclass of pnforest.{base.__name__}{' or a bundled name' if base is Actor else ''}"
    what += f", not {quoted(getattr(given, '__name__', given))}"
    what = "the class itself, not one of its objects" if isinstance(given, base) else what
    raise InputError(f"expected {what}", key=base.__name__.lower())


def _loaded(text: str, base: type, hook_seconds: float, beside: object) -> object:
    """The class that `FILE.py:Class` names. The class may be left out if the file has just one."""
    file, colon, name = text.rpartition(":")
    if not (colon and name.isidentifier()):
        file, name = text, ""
    if not file.lower().endswith(".py"):
        cause = (
            unknown("actor", text, BUNDLED) if base is Actor else f"no problem is {quoted(text)}"
        )
        if os.path.isdir(text):  # noqa: PTH112 (it does not raise for a name that is too long)
            cause = f"{quoted(text)} is a folder, so name the files in it"
        raise InputError(f"{cause} (a class of your own is FILE.py:Class)")
    with in_file(file):
        program = _executed(file, hook_seconds, beside)
        members = vars(program.module)
        found = [
            key
            for key, each in members.items()
            if isinstance(each, type) and issubclass(each, base) and each.__module__ != "pnforest"
        ]
        # A class that the file only imports is most likely a base.
        found = [key for key in found if members[key].__module__ == members["__name__"]] or found
        if name in members or (not name and len(found) == 1):
            return program.member(name or found[0])
        if not found:
            raise InputError(f"the file defines no subclass of pnforest.{base.__name__}")
        ask = f"name one of its classes, as in {file}:{found[0]}"
        raise InputError(unknown("class", name, found) if name else ask)


def _executed(file: str, hook_seconds: float, beside: object) -> Program:
    content = Path(file).read_bytes()
    # Python cannot compile UTF-16, which PowerShell writes. Its bytes include zeros.
    source = decoded_text(content, ignore_warning) if b"\0" in content else content
    program = Program(file, source, hook_seconds, modules_of(beside))
    try:
        program.run()
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        frames = frames_of(error)
        lines = [line for frame, line in frames if frame.f_code.co_filename == file]
        if isinstance(error, SyntaxError) and not lines:
            raise InputError(f"{type(error).__name__}: {error.msg}", line=error.lineno) from None
        place = innermost_own_place(frames)
        inside = f"{place}: " if place and not place.startswith(file) else ""
        raise InputError(inside + error_text(error), line=lines[-1] if lines else None) from None
    return program


def _refuse(kind: Any, slips: _Slips) -> None:
    for member, slip in slips:
        raise InputError(slip, key=location(member) or kind.__defined_at__)


def _actor_slips(actor: type[Actor]) -> _Slips:
    if actor.__name__ in BUNDLED:
        yield None, "that is a bundled actor's name, which traces could confuse; rename the class"
    for name in own_members(actor).keys() & {"name", "neighbours"}:
        yield getattr(actor, name), f"an actor cannot define {name}; choose another name"
    yield from _state_slips(actor, "an actor", "set the node's state up in on_wake")
    yield from _hook_slips(actor, Actor, _ACTOR_HOOKS, "describe")
    for key, value in fixed_settings(actor).items():
        if value not in CHOICES[key]:
            yield None, unknown(key, value, CHOICES[key])


def _problem_slips(problem: type[Problem]) -> _Slips:
    yield from _state_slips(problem, "a problem", "it keeps no state, so use class attributes")
    yield from _hook_slips(problem, Problem, _PROBLEM_HOOKS)
    for name in get_close_matches("operations", own_members(problem), cutoff=0.85):
        if name != "operations" and not callable(getattr(problem, name)):
            yield None, f"nothing would read {name}; did you mean operations?"
    kinds = () if problem.operations is None else problem.operations
    if isinstance(kinds, str) or not isinstance(kinds, Collection):
        yield None, f'operations must be None or a tuple such as ("add",), not {quoted(kinds)}'
    for kind in kinds:
        if kind not in list(OPERATIONS):
            yield None, unknown("operation", kind, OPERATIONS)


def _state_slips(kind: type, noun: str, remedy: str) -> _Slips:
    for name, member in own_members(kind).items():
        # A mixin's empty `__slots__` is harmless, and so is what `typing.Protocol` adds.
        if name in _STATE and member != () and getattr(member, "__module__", "") != "typing":
            yield member, f"{noun} cannot define {name}; {remedy}"


def _hook_slips(kind: type, base: type, hooks: list[str], *other_methods: str) -> _Slips:
    for name, member in own_members(kind).items():
        if name in (*hooks, *other_methods):
            yield from ((member, slip) for slip in _signature_slips(kind, base, name))
        elif callable(member) and _is_misspelt_hook(name, kind, hooks):
            yield member, f"nothing would call {name}: {unknown('hook', name, hooks)}"
    for name in sorted(getattr(kind, "__abstractmethods__", ())):
        yield None, f"{kind.__name__} does not define its abstract method {name}"


def _signature_slips(kind: type, base: type, name: str) -> Iterator[str]:
    hook, arguments = getattr(kind, name), inspect.signature(getattr(base, name)).parameters
    if any(test(inspect.unwrap(hook)) for test in _NOT_PLAIN):
        yield f"{name} must be a plain function, with no async or yield"
    is_static = isinstance(inspect.getattr_static(kind, name), staticmethod | classmethod)
    try:
        # A decorator may supply some of the arguments.
        inspect.signature(hook, follow_wrapped=False).bind(*list(arguments)[is_static:])
    except TypeError:
        yield f"write def {name}({', '.join(arguments)})"
    except ValueError:
        pass  # It is compiled, as a function under `functools.cache` is.


def _is_misspelt_hook(name: str, kind: type, hooks: list[str]) -> bool:
    """Whether a method looks like a hook, and no code of its class refers to it."""
    prefix = hooks[0].partition("_")[0] + "_"
    if not (name.startswith(prefix) or get_close_matches(name.lower(), hooks, cutoff=0.8)):
        return False
    state, member = HiddenState([kind]), getattr(kind, name)
    return state.names.isdisjoint((name, prefix)) and state.references(member) < 2
