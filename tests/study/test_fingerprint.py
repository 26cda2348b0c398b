"""A new setting changes a study's fingerprint by itself, and stored fingerprints stay."""

import pytest
from attrs import Factory, evolve, field, fields, frozen, make_class

from pnforest import Scenario
from pnforest.scenario.delays import Constant, Exponential
from pnforest.study.fingerprint import fingerprint

EDGES = [("a", "b"), ("b", "c")]
OPS = [{"delete": ("a", "b"), "after": 2, "expect": {"value": 1}}, {"leave": "c"}]
BASE = Scenario(EDGES, ops=OPS, expect={"value": 0})._resolved


@frozen
class Entry:
    link: tuple[int, int]
    delay: object


def with_new_field(part, default, value):
    """`part`, as a later version with one more field would hold it."""
    later = make_class("Later", {"new": field(default=default)}, (type(part),), frozen=True)
    return later(*(getattr(part, each.name) for each in fields(type(part))), value)


def with_new_setting(where, default, value):
    if where == "scenario":
        return with_new_field(BASE, default, value)
    if where == "operations":
        first, *rest = BASE.operations
        return evolve(BASE, operations=[with_new_field(first, default, value), *rest])
    return evolve(BASE, **{where: with_new_field(getattr(BASE, where), default, value)})


@pytest.mark.parametrize("where", ["scenario", "protocol", "faults", "operations", "expect"])
def test_a_new_field_counts_unless_it_is_at_its_default(where):
    values = [
        *((), "name", 0.5, True, (1.0, 2.0), (2.0, 1.0), frozenset({3, 4}), {"a": 1}),
        *((Entry((0, 1), Constant(2)),), (Entry((0, 1), Exponential(2)),)),
        *(type(name, (), {}) for name in ("Mine", "Yours")),
    ]
    found = [fingerprint(with_new_setting(where, Factory(tuple), value)) for value in values]
    assert found[0] == fingerprint(BASE)
    assert len(set(found)) == len(values)


def test_words_for_people_do_not_count():
    described = evolve(BASE, title="A title", description="Why", spanning_tree=True)
    assert fingerprint(described) == fingerprint(BASE)


@pytest.mark.parametrize(
    ("settings", "stored"),
    [
        ({}, "b09924bd3530800a"),
        ({"ops": OPS, "expect": {"value": 0}}, "09df4676118c5a5f"),
        ({"delay": {"kind": "pareto", "shape": 2}, "seed": 3}, "0d0ea5a8d8b35dcb"),
        ({"loss": 0.1, "duplicate": 1, "reorder": True}, "c2a5a78fd0b4fcc3"),
        ({"links": "resend", "resend_after": 7}, "2449a088d8b30452"),
        ({"notice": {"kind": "constant"}, "ops": [{"crash": "a"}]}, "f44c73ed2bb682cf"),
        ({"ops": [{"add": ("c", "d")}], "updates": "early-stop"}, "86d8d04c8bd427bb"),
    ],
)
def test_stored_fingerprints_stay(settings, stored):
    """Version 0.1.0 gave these. Never regenerate them."""
    assert fingerprint(Scenario(EDGES, **settings)._resolved).startswith(stored)
