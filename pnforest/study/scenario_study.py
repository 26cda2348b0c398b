"""The study of a user's own scenario: many seeds, for each of its settings."""

import json
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from pnforest.algorithm.hidden_state import hidden_state_refused
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.spec import ScenarioSpec
from pnforest.sim.simulate import simulate
from pnforest.study.experiments import spread
from pnforest.study.experiments.comparison import Comparison
from pnforest.study.fingerprint import fingerprint, graph_hashes
from pnforest.study.graphs import GraphFunction, PackedForest, generated, with_forest
from pnforest.study.grid import Grid, naming_setting
from pnforest.study.model import (
    COMMON_COUNTS,
    COMMON_SETTINGS,
    ERROR,
    PACKET_COUNTS,
    TIME,
    Cell,
    Columns,
    Job,
    Row,
    Study,
)
from pnforest.study.planning import check_seed_count
from pnforest.study.rows import counts, fault_counts
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn

DEFAULT_SEEDS = 20

# Another value of one of these can bring packets, and a study keeps its columns as it is extended.
_PACKET_KEYS = {"loss", "duplicate", "reorder", "network", "protocol"}
_METHOD = "Each row counts one run of this scenario, the same as pnforest run gives with that seed."
_UNCHECKED = "An actor's final values are checked in each run, but its earlier phases are not."
_COMPARISON = " Every setting runs on the same seeds, so a change is taken seed by seed."


def scenario_study(
    name: str, grid: Grid, seeds: int, command: str, generator: GraphFunction | None, warn: Warn
) -> Study:
    """The study of a grid's scenarios. Each is checked here, before any run.

    With `generator`, each run's forest is `generator(size, seed)`.
    """
    check_seed_count(seeds * len(grid))
    varied, plan = grid.cells, []
    specs: dict[tuple[Cell, ...], ScenarioSpec] = {}
    made: dict[tuple[int, int], PackedForest] = {}
    forests: dict[tuple[Cell, ...], PackedForest] = {}
    fingerprints, graphs = {}, {}
    for setting, spec in grid.specs(warn):
        cells, first_seed = tuple(setting.values()), spec.document.seed
        # By seed, how many more nodes its graph has than the first seed's.
        extra_nodes = dict.fromkeys(range(first_seed, first_seed + seeds), 0)
        # This key does not depend on the order in which the keys were typed.
        key = json.dumps(setting, sort_keys=True) if varied else ""
        if generator:
            if (size := spec.document.forest.size) is None:
                raise InputError("give a size, or vary it", key="generator")
            for seed in extra_nodes:
                if (size, seed) not in made:
                    made[size, seed] = generated(generator, size, seed, spec, warn)
                forests[*cells, seed] = forest = made[size, seed]
                graphs[f"size {size}, seed {seed}"] = forest.hashes
                extra_nodes[seed] = forest.nodes - made[size, first_seed].nodes
            spec = with_forest(spec, made[size, first_seed].unpacked())
        elif spec.forest is not None:
            graphs[key] = graph_hashes(spec.forest)
        with naming_setting(setting):
            specs[cells], fingerprints[key] = spec, fingerprint(spec.scenario)
            grid.check_actor(setting, spec.scenario, warn)
        if spec.forest:
            spec.forest.warn_if_directed(spec.scenario.parameter, warn)
        plan += [
            {"family": name, "nodes": len(spec.scenario.forest) + more, "seed": seed} | setting
            for seed, more in extra_nodes.items()
        ]
    scenarios = [spec.scenario for spec in specs.values()]
    counted = _counts_for(scenarios, varied)
    has_file = any(path.name == name for spec in specs.values() for path in spec.inputs)
    actors = sorted({each.actor_class.__name__ for each in scenarios if each.actor_class})
    is_unchecked = any(each.actor_name and each.operations for each in scenarios)
    scenario = fingerprints if varied else fingerprints[""]
    made_of = {"vary": varied, "scenario": scenario, "graphs": graphs, "actors": actors}
    return Study(
        name="file",
        title=scenarios[0].title or (name if has_file else "Your scenario"),
        method=_METHOD + (_COMPARISON if varied else ""),
        caveat=_UNCHECKED if is_unchecked else "",
        command=command,
        identity={"experiment": "file", "file": name, "seeds": [seeds]}
        | {key: part for key, part in made_of.items() if part},
        columns=Columns((*COMMON_SETTINGS, *varied), counted),
        plan=plan,
        job=partial(_job, specs, forests, tuple(varied), counted),
        analyse=Comparison(varied, counted).analyse if varied else partial(spread.analyse, counted),
        varied=varied,
        spanning_tree=scenarios[0].spanning_tree,
    )


def _counts_for(
    scenarios: Collection[ResolvedScenario], varied: Collection[str]
) -> tuple[str, ...]:
    may_have_packets = any(key.rpartition(".")[2] in _PACKET_KEYS for key in varied)
    if may_have_packets or any(scenario.link_mode for scenario in scenarios):
        return (*COMMON_COUNTS, TIME, *PACKET_COUNTS)
    if varied or any(scenario.has_faults for scenario in scenarios):
        return (*COMMON_COUNTS, TIME)
    return COMMON_COUNTS


def _job(
    specs: Mapping[tuple[Cell, ...], ScenarioSpec],
    forests: Mapping[tuple[Cell, ...], PackedForest],
    varied: Sequence[str],
    counted: Sequence[str],
    run: Row,
) -> Job:
    cells, seed = tuple(run[key] for key in varied), run["seed"]
    return partial(_measure, specs[cells], forests.get((*cells, seed)), seed, counted)


def _measure(
    spec: ScenarioSpec, forest: PackedForest | None, seed: int, counted: Sequence[str]
) -> Row:
    if forest:
        spec = with_forest(spec, forest.unpacked())
    # State that outlives a run would make a row depend on the runs before it.
    with hidden_state_refused(scenario := spec.reseeded(seed)):
        result = simulate(scenario)
    found = counts(result) | fault_counts(result)
    return {column: found[column] for column in (*counted, ERROR)}
