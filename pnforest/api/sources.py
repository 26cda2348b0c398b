"""Sources: a file, a bundled example's name, a graph or a `Scenario`, each with settings."""

import os
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, TypeAlias

from attrs import evolve

from pnforest.algorithm import configured
from pnforest.api.arguments import (
    READ_OPTION_KEYS,
    PathLike,
    checked_limits,
    checked_read_options,
    file_name,
)
from pnforest.api.listener import warn
from pnforest.forest.build import STRICT, Repairs, check_size
from pnforest.forest.graphs import GraphLike, forest_of_names
from pnforest.formats.options import ReadOptions
from pnforest.scenario.choices import CALLERS_KEYS
from pnforest.scenario.examples import located
from pnforest.scenario.problem import problem_of
from pnforest.scenario.settings import KEY_PATHS, key_path
from pnforest.scenario.spec import (
    ScenarioSpec,
    check_unused_file_options,
    forest_keys,
    load_spec,
    replaces_forest,
)
from pnforest.scenario.toml_text import toml_bytes
from pnforest.support.errors import InputError, in_file, unknown
from pnforest.support.gc_pause import gc_paused
from pnforest.support.output import check_output, whole_file
from pnforest.support.records import html_summary
from pnforest.support.text import counted
from pnforest.traces.reader import is_trace, problem_needed, spec_of_trace


class Scenario:
    """A forest, its settings and what happens to it, checked as a scenario file is.

    `source` is a scenario, forest or trace file, a bundled example's name, a NetworkX graph, an
    iterable of edges, or another Scenario. Each keyword is a key of a scenario file without its
    table, and takes the place of the source's own. Nodes are given as your own objects.
    `problem` gives a `Problem`, and `max_events` and `max_hook_seconds` set the limits of its runs.

    >>> Scenario([(0, 1), (1, 2)], parameter="pw", ops=[{"delete": (0, 1)}])
    <Scenario: 3 nodes, 2 edges, 1 operation>
    >>> Scenario(generator="ternary", size=40, churn={"operations": 5})
    <Scenario: 40 nodes, 39 edges, 5 operations>
    """

    def __init__(self, source: "Source | None" = None, **settings: Any) -> None:
        self._spec = spec_of(source, settings)
        self._resolved = self._spec.scenario
        forest, parameter = self._spec.forest, self._resolved.parameter
        # A command wraps its Scenario in another, and should not warn twice.
        inner = source._spec if isinstance(source, Scenario) else None
        has_warned = inner and inner.forest is forest and inner.scenario.parameter == parameter
        if forest and not has_warned:
            forest.warn_if_directed(parameter, warn)

    def to_dict(self) -> dict[str, Any]:
        """The tables of its file. A forest that came from another file is spelt out."""
        return deepcopy(self._spec.standalone())

    def save(self, path: PathLike) -> None:
        """Write a scenario file that needs no other. `pnforest run` gives the same result on it."""
        output = file_name(path, "path")
        check_output(output, "a scenario", ["toml"])
        if output.suffix.lower() != ".toml":
            raise InputError(f"{output}: a scenario is known by its name; end it in .toml")
        with whole_file(output) as stream:
            stream.write(toml_bytes(self._spec.standalone()))
        given = {"actor": self._resolved.actor_class, "problem": self._resolved.problem}
        if flags := [f"--{key} FILE.py:{kind.__name__}" for key, kind in given.items() if kind]:
            warn(f"a file cannot name a class, so run {output} with {' '.join(flags)}")

    def __repr__(self) -> str:
        return f"<Scenario: {self._sizes()}>"

    def _repr_html_(self) -> str:
        tables = {key: value for key, value in self._spec.data.items() if value}
        return html_summary(f"A scenario of {self._sizes()}", tables)

    def _sizes(self) -> str:
        forest, operations = self._resolved.forest, self._resolved.operations
        sizes = {"node": len(forest), "edge": len(forest.edges), "operation": len(operations)}
        return ", ".join(counted(size, noun) for noun, size in sizes.items())


Source: TypeAlias = PathLike | GraphLike | Scenario


def spec_of(source: Source | None, keywords: Mapping[str, Any]) -> ScenarioSpec:
    """A source with the keywords of `Scenario` applied. None leaves a setting as it is."""
    for key in keywords:
        if key.split(".")[0] not in (*KEY_PATHS, *READ_OPTION_KEYS) and key not in CALLERS_KEYS:
            raise TypeError(unknown("keyword", key, [*KEY_PATHS, *CALLERS_KEYS, "max_nodes"]))
    settings = checked_limits(keywords)
    is_file = isinstance(source, str | os.PathLike)
    read_option_keys = READ_OPTION_KEYS if is_file else ("max_nodes",)
    given = {key: settings.pop(key) for key in read_option_keys if key in settings}
    read_options = checked_read_options(given)
    if isinstance(source, str | os.PathLike):
        keys = {key: value for key, value in settings.items() if key not in CALLERS_KEYS}
        spec = _loaded(located(source), read_options, keys)
    elif isinstance(source, Scenario):
        spec = source._spec
        if given:
            check_size(len(source._resolved.forest), read_options.max_nodes)
            spec = evolve(
                spec, read_options=evolve(spec.read_options, max_nodes=read_options.max_nodes)
            )
    elif source is None:
        spec = ScenarioSpec(read_options=read_options)
    else:
        # Parallel edges are no news in a graph, but edges that are dropped are.
        repairs = Repairs(True, warn) if settings.get("spanning_tree") is True else STRICT
        with gc_paused():
            forest, labels = forest_of_names(source, repairs)
        check_size(len(forest), read_options.max_nodes)
        spec = ScenarioSpec(forest=forest, read_options=read_options, labels=labels)
    spec = configured(spec, settings, warn)
    if spec.recorded_problem and not (spec.callers.get("problem") or problem_of(spec.actor_class)):
        with in_file(spec.inputs[0]):
            raise problem_needed(spec.recorded_problem)
    return spec


def _loaded(path: Path, read_options: ReadOptions, settings: Mapping[str, Any]) -> ScenarioSpec:
    """The scenario of a file. A trace stands for the scenario that it records."""
    is_replaced = replaces_forest(forest_keys(settings))
    if is_trace(path, read_options.format):
        has_actor = any(key_path(key) == KEY_PATHS["actor"] for key in settings)
        spec = spec_of_trace(path, read_options.max_nodes, needs_actor=not has_actor)
        read_options = evolve(read_options, format=None)
        if not is_replaced:
            check_unused_file_options(read_options, warn)
        return evolve(spec, read_options=read_options)
    return load_spec(path, read_options, warn, with_forest=not is_replaced)
