"""Checks on the keywords that are no part of a scenario."""

import os
import sys
from collections.abc import Mapping
from math import inf
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

from attrs import fields_dict

from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError, unknown
from pnforest.support.text import quoted

PathLike: TypeAlias = str | os.PathLike[str]

READ_OPTION_KEYS = tuple(fields_dict(ReadOptions))


def whole_number(value: Any, key: str, least: int = 0) -> int:
    """A keyword as a whole number. A float such as 1e6 will do, and infinity is no limit."""
    if isinstance(value, float) and (value.is_integer() or value == inf):
        value = int(min(value, sys.maxsize))
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"expected a whole number from {least} up, not {quoted(value)}", key=key)
    return int(value)


def checked_limits(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords that are not None, with `max_events` and `max_hook_seconds` checked."""
    given = {key: value for key, value in keywords.items() if value is not None}
    if "max_events" in given:
        given["max_events"] = whole_number(given["max_events"], "max_events")
    seconds: Any = given.get("max_hook_seconds", 1)
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not seconds > 0:  # type: ignore[operator]
        cause = f"expected a number of seconds above 0, not {quoted(seconds)}"
        raise InputError(cause, key="max_hook_seconds")
    return given


def user_code(actor: object, problem: object, max_hook_seconds: object) -> dict[str, Any]:
    """What the caller gave to open a trace with, as `open_trace` takes it."""
    return checked_limits(
        {"actor": actor, "problem": problem, "max_hook_seconds": max_hook_seconds}
    )


def job_count(jobs: Any) -> int:
    """The number of processes for `jobs`. "auto" is one for each core that this process may use."""
    if isinstance(jobs, str) and jobs == "auto":
        has_affinity = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return whole_number(jobs, "jobs", least=1)


def file_name(value: Any, key: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"expected the name of a file, not {quoted(value)}", key=key)
    return Path(value)


def checked_read_options(keywords: Mapping[str, Any]) -> ReadOptions:
    """The keywords as `ReadOptions`. None leaves a choice to the reader."""
    given = {key: value for key, value in keywords.items() if value is not None}
    for key, value in given.items():
        if key not in READ_OPTION_KEYS:
            raise TypeError(unknown("keyword", key, READ_OPTION_KEYS))
        if key == "max_nodes":
            given[key] = whole_number(value, key)
        elif key in ("header", "spanning_tree"):
            if not isinstance(value, bool):
                raise InputError(f"expected true or false, not {quoted(value)}", key=key)
        elif not isinstance(value, str):
            raise InputError(f"expected text, not {quoted(value)}", key=key)
    return ReadOptions(**given)
