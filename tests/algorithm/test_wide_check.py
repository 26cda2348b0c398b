"""The random cases of `check` reach far enough to catch what no small or usual run shows."""

import pytest

import pnforest
from pnforest.actors.saturation import Saturation
from pnforest.explorer import levels, random_cases
from pnforest.explorer.random_cases import random_case
from pnforest.hd.central import forest_value
from pnforest.hd.parameters import PARAMETERS


@pytest.fixture
def no_small_cases(monkeypatch):
    static = levels.LEVELS["static"]
    monkeypatch.setitem(levels.LEVELS, "static", static._replace(sizes={1: 0}))


@pytest.fixture
def no_shrinking(monkeypatch):
    monkeypatch.setattr("pnforest.explorer.shrink._SECONDS", 0)


def test_the_cases_reach_each_limit_that_the_docs_state():
    base = pnforest.Scenario([], actor=pnforest.HDActor)._resolved
    every = levels.LEVELS.values()
    cases = [random_case(each, base, seed) for each in every for seed in range(each.random_cases)]
    forests = [case.forest for case in cases]
    assert (
        max(len(peers) for f in forests for peers in f.neighbours()) >= random_cases.MOST_BRANCHES
    )
    assert max(forest.diameter() for forest in forests) >= random_cases.LONGEST_PATH
    assert max(max(edge) for forest in forests for edge in forest.edges) >= 2**12
    static = forests[: levels.LEVELS["static"].random_cases]
    assert {forest_value(each, PARAMETERS["pn"]) for each in static} >= {*range(1, 9)}
    assert len({case.protocol for case in cases}) == 2 * 4 * 2


class EightBranches(Saturation):
    def merge(self, hds):
        return super().merge(list(hds)[:8])


class NamesInAByte(Saturation):
    def send(self, peer, bits):
        super().send(peer, f"{self.name % 256:08b}{bits}")

    def on_message(self, sender, bits):
        super().on_message(int(bits[:8], 2), bits[8:])

    def describe(self, bits):
        return "side"


class ValueInTwoBits(Saturation):
    def value_of(self, hd):
        value = super().value_of(hd)
        return value and 1 + (value - 1) % 4


class GivesUpAfter200Hops(Saturation):
    hops = 0

    def send(self, peer, bits):
        if self.hops < 200:
            super().send(peer, f"{self.hops + 1:08b}{bits}")

    def on_message(self, sender, bits):
        self.hops = max(self.hops, int(bits[:8], 2))
        super().on_message(sender, bits[8:])

    def describe(self, bits):
        return "side"


@pytest.mark.usefixtures("no_small_cases", "no_shrinking")
@pytest.mark.parametrize(
    "actor", [EightBranches, NamesInAByte, ValueInTwoBits, GivesUpAfter200Hops]
)
def test_a_protocol_that_is_wrong_only_far_out_fails(actor):
    assert "invariant broken" in pnforest.check(actor, up_to="static").failure.reason


class TossesOnce(pnforest.HDActor):
    has_tossed = False

    def send(self, peer, bits):
        is_coin = self.describe(bits).startswith("coin")
        if not (is_coin and self.has_tossed):
            super().send(peer, bits)
        self.has_tossed |= is_coin


@pytest.mark.usefixtures("no_small_cases")
def test_a_failure_under_another_setting_is_shrunk_and_names_only_that_setting(cli):
    outcome = cli("check", f"{__file__}:TossesOnce", "--jobs", 1)
    assert "has 2 nodes and 0 operations, with election coin." in outcome.stdout


class AlwaysPathwidth(Saturation):
    def value_of(self, hd):
        return min(super().value_of(hd), 1) if len(self.neighbours) < 2 else super().value_of(hd)


@pytest.mark.usefixtures("fewer_cases")
def test_check_takes_a_parameter(cli):
    outcome = cli("check", f"{__file__}:AlwaysPathwidth", "--parameter", "node search", "--jobs", 1)
    assert "its tree's node search number is 2" in outcome.stdout
