"""The seam around the node: what the nodes of a run execute, behind one interface.

`base` has the interface, `Algorithm`. `built_in` implements it for the paper's protocol, and
`adapter` for a user's `Actor`. No package above this one reads a node's fields or decodes bits.
"""

from collections.abc import Mapping
from typing import Any

from attrs import evolve

from pnforest.algorithm.base import Algorithm, Toss, no_toss
from pnforest.algorithm.built_in import BuiltIn
from pnforest.scenario.choices import CALLERS_KEYS, DEFAULT_HOOK_SECONDS
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.settings import key_path
from pnforest.scenario.spec import ScenarioSpec
from pnforest.support.reporting import Warn


def algorithm_for(scenario: ResolvedScenario, toss: Toss = no_toss) -> Algorithm:
    """The algorithm of one run. A caller that only reads messages needs no `toss`."""
    if scenario.actor_name is None:
        return BuiltIn(scenario, toss)
    from pnforest.algorithm.adapter import ActorAlgorithm

    return ActorAlgorithm(scenario, toss)


def loaded_classes(given: Mapping[str, Any]) -> dict[str, Any]:
    """A caller's keywords, with each class among them loaded and checked."""
    loaded, seconds = dict(given), given.get("max_hook_seconds", DEFAULT_HOOK_SECONDS)
    if given.keys() & {"actor", "problem"}:
        from pnforest.algorithm.loading import actor_named, problem_named

        if "problem" in given:
            loaded["problem"] = problem_named(given["problem"], seconds, given.get("actor"))
        if "actor" in given:
            loaded["actor"] = actor_named(given["actor"], seconds, loaded.get("problem"))
    return loaded


def configured(spec: ScenarioSpec, settings: Mapping[str, Any], warn: Warn) -> ScenarioSpec:
    """A spec with a caller's own settings, in which a class may be given as `FILE.py:Class`.

    This can run the caller's file, so never give it settings that were read from a data file.
    """
    settings, protocol, actor = dict(settings), {}, {}
    callers = {key: settings.pop(key) for key in CALLERS_KEYS if key in settings}
    for key, value in settings.items():
        table, *rest = key_path(key)
        if table == "protocol" and value is not None and rest == ["actor"]:
            actor, actor_key = {"actor": value}, key
        elif table == "protocol" and value is not None and len(rest) == 1:
            protocol[rest[0]] = value
    if callers or actor:
        callers = loaded_classes({**spec.callers, **callers, **actor})
        if actor:
            settings[actor_key] = callers.pop("actor")
        spec = evolve(spec, callers=callers)
    spec = spec.with_settings(settings, warn)
    if protocol and (name := spec.scenario.actor_name):
        from pnforest.algorithm.loading import actor_of, refuse_ignored

        refuse_ignored(actor_of(spec.scenario), name, protocol)
    return spec
