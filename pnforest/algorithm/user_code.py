"""A user's class, and its errors in words that give the file and line."""

import inspect
import sys
from collections.abc import Collection
from difflib import get_close_matches
from types import FrameType, FunctionType, TracebackType
from typing import Any

from pnforest.algorithm.actor import Actor
from pnforest.support.errors import ProblemError
from pnforest.support.own_modules import is_own_module, place_of
from pnforest.support.text import printable
from pnforest.support.watchdog import Stopped, frames_of

_LONGEST_ERROR = 300


def own_classes(kind: type) -> list[type]:
    """A class and its bases, without pnforest's own and those of the standard library."""
    theirs = {"pnforest", *sys.stdlib_module_names}
    return [each for each in kind.__mro__ if each.__module__ not in theirs]


def own_members(kind: type) -> dict[str, Any]:
    """The methods and attributes that the user's classes define, by name."""
    return {key: value for each in own_classes(kind)[::-1] for key, value in vars(each).items()}


def is_code_of(classes: Collection[type], module: object) -> bool:
    """Whether a module, given by name, is one of the user's or defines one of these classes."""
    return is_own_module(module) or any(each.__module__ == module for each in classes)


def refuse_without_asserts(problem: type) -> None:
    """Refuse to judge by a problem whose every `assert` Python may have removed."""
    if sys.flags.optimize:
        cause = f"the problem {problem.__name__} would pass anything, as Python removes assert here"
        raise ProblemError(f"{cause}; run it without -O and PYTHONOPTIMIZE")


def location(function: Any) -> str | None:
    """`mine.py, line 12`, where a function is defined."""
    function = inspect.unwrap(function)
    if not isinstance(function, FunctionType):
        return None
    return place_of(function.__code__, function.__globals__, function.__code__.co_firstlineno)


def explain_error(kind: Any, hook: str, error: BaseException) -> str:
    """`mine.py, line 12, in update: KeyError: 3`. The error keeps only the user's own frames."""
    frames = own_frames(kind, error)
    error.__traceback__ = None
    for frame, line in reversed(frames):
        error.__traceback__ = TracebackType(error.__traceback__, frame, frame.f_lasti, line)
    if frames:
        frame, line = frames[-1]
        where = f"{place_of(frame.f_code, frame.f_globals, line)}, in {frame.f_code.co_name}"
    elif defined_at := location(own_members(kind).get(hook)):
        where = f"{defined_at}, in {hook}"
    else:
        where = f"{kind.__defined_at__}, in {kind.__name__}"
    return f"{where}: {error_text(error)}"


def own_frames(kind: type, error: BaseException) -> list[tuple[FrameType, int]]:
    """The frames of the user's code that an error passed through, each with its line."""
    classes = own_classes(kind)
    return [
        (frame, line or frame.f_code.co_firstlineno)
        for frame, line in frames_of(error)
        if is_code_of(classes, frame.f_globals.get("__name__"))
    ]


def error_text(error: BaseException) -> str:
    """`KeyError: 3`, short and safe enough for one line."""
    try:
        message = str(error)
    except Exception:
        message = "(its message cannot be shown)"
    kind = "" if isinstance(error, Stopped) else f"{type(error).__name__}: "
    text = f"{kind}{message}".removesuffix(": ")[:_LONGEST_ERROR]
    if isinstance(error, AttributeError) and error.name and isinstance(error.obj, Actor):
        others = set(dir(error.obj)) - {error.name}
        if near := get_close_matches(error.name, others, n=1, cutoff=0.8):
            text += f"; did you mean {near[0]}?"
    return printable(text)
