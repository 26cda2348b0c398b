"""A hash of all that decides a scenario's rows, so that a study never resumes with another's."""

import hashlib
import json
from collections.abc import Mapping, Sequence, Set
from typing import Any

from attrs import NOTHING, Factory, fields, has

from pnforest.forest.model import Forest
from pnforest.scenario.choices import CALLERS_KEYS
from pnforest.scenario.delays import Delay
from pnforest.scenario.model import ResolvedScenario

# Stored studies hold hashes of these fields in a fixed layout. Never add to this set: any other
# field is hashed by name, where it is not at its default.
_IN_FIXED_LAYOUT = {
    *("forest", "parameter", "seed", "delay", "protocol", "faults", "operations", "added_later"),
    *("expect", "expect.value", "expect.root", "expect.max_messages"),
    *("protocol.election", "protocol.encoding", "protocol.updates", "protocol.links"),
    *("protocol.resend_after", "faults.notice", "faults.loss", "faults.duplicate"),
    *("faults.reorder", "op.kind", "op.nodes", "op.after", "op.expect"),
}
# These change no run, or follow from the fields above.
_LEFT_OUT = {"title", "description", "spanning_tree", "op.left_behind", *CALLERS_KEYS}


def fingerprint(scenario: ResolvedScenario) -> str:
    """The SHA-256 of a scenario's description. Studies store it, so it must never change."""
    expectations = [scenario.expect, *(operation.expect for operation in scenario.operations)]
    protocol, faults = scenario.protocol, scenario.faults
    description: list[object] = [
        list(scenario.forest.names),
        list(scenario.forest.edges),
        sorted(scenario.added_later),
        [scenario.parameter, scenario.seed, protocol.election, protocol.encoding, protocol.updates],
        _described(scenario.delay),
        [[each.kind, each.nodes, each.after] for each in scenario.operations],
        [each and [each.value, each.root, each.max_messages] for each in expectations],
    ]
    if faults.notice or faults.of_packets or protocol.links or protocol.resend_after:
        description += [
            _described(faults.notice),
            _described([faults.loss, faults.duplicate, faults.reorder]),
            _described([scenario.link_mode, protocol.resend_after]),
        ]
    parts: list[tuple[str, Any]] = [("", scenario), ("protocol.", protocol), ("faults.", faults)]
    parts += [("op.", each) for each in scenario.operations]
    parts += [("expect.", each) for each in expectations]
    if any(others := [part and _other_fields(prefix, part) for prefix, part in parts]):
        description.append({number: each for number, each in enumerate(others) if each})
    return _digest(description)


def graph_hashes(forest: Forest) -> list[str]:
    """Two hashes of a forest: the first ignores the order of its edges, the second does not."""
    in_any_order = sorted(map(sorted, forest.edges))
    return [_digest([list(forest.names), each])[:16] for each in (in_any_order, list(forest.edges))]


def _digest(description: object) -> str:
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()


def _other_fields(prefix: str, part: Any) -> dict[str, object]:
    """The fields that the fixed layout lacks, and that are not at their defaults."""
    found = {}
    for field in fields(type(part)):
        if (name := prefix + field.name) in _IN_FIXED_LAYOUT or name in _LEFT_OUT:
            continue
        default, value = field.default, getattr(part, field.name)
        if isinstance(default, Factory):  # type: ignore[arg-type]
            default = NOTHING if default.takes_self else default.factory()
        if value != default:
            found[name] = _described(value)
    return found


def _described(value: Any) -> object:
    """A setting as JSON. Equal numbers look alike, and a class is known by its name."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, int | float):
        return float(value) if abs(value) < 2**53 else value
    if isinstance(value, type):
        return value.__name__
    if has(type(value)):
        inner = {each.name: _described(getattr(value, each.name)) for each in fields(type(value))}
        return [value.kind, inner] if isinstance(value, Delay) else inner
    if isinstance(value, Set | Mapping):
        items = value.items() if isinstance(value, Mapping) else value
        return sorted(map(_described, items), key=json.dumps)
    if isinstance(value, Sequence):
        return list(map(_described, value))
    raise TypeError(f"a study cannot take the fingerprint of a {type(value).__name__}")
