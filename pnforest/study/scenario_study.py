"""The study of a user's own scenario: many seeds, for each of its settings."""

import json
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from pnforest.algorithm.hidden_state import CHANGES, code_digest, hidden_state_refused
from pnforest.explorer.repeats import why_unrepeatable
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.spec import ScenarioSpec
from pnforest.sim.simulate import simulate
from pnforest.study.experiments import spread
from pnforest.study.experiments.comparison import FOREST_KEYS, Comparison, listed
from pnforest.study.fingerprint import fingerprint, graph_hashes
from pnforest.study.graphs import GraphFunction, PackedForest, generated, with_forest
from pnforest.study.grid import Grid, naming_setting
from pnforest.study.model import (
    COMMON_COUNTS,
    COMMON_SETTINGS,
    ERROR,
    PACKET_COUNTS,
    Cell,
    Columns,
    Job,
    Row,
    Study,
)
from pnforest.study.planning import check_seed_count
from pnforest.study.rows import counts, packet_counts
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import counted

DEFAULT_SEEDS = 20

# Another value of one of these can bring packets, and a study keeps its columns as it is extended.
_PACKET_KEYS = {"loss", "duplicate", "reorder", "network", "protocol"}
_METHOD = "Each row counts one run of this scenario, the same as pnforest run gives with that seed."
_UNCHECKED = "An actor's final values are checked in each run, but its earlier phases are not."
_PROBLEM = (
    "The problem {} judged the end of each run, but not its earlier phases or events. "
    "A run's value is the largest that a node holds."
)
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
            spec = with_forest(spec, made[size, first_seed].unpacked()).with_settings({}, warn)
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
    columns = _counts_for(scenarios, varied)
    actors = sorted({each.actor_class.__name__ for each in scenarios if each.actor_class})
    problems = sorted(filter(None, {each.problem_name for each in scenarios}))
    is_unchecked = any(each.actor_name and each.operations for each in scenarios)
    scenario = fingerprints if varied else fingerprints[""]
    classes = dict.fromkeys(kind for each in scenarios for kind in each.own_classes)
    unrepeatable = _why_unrepeatable(scenarios)
    if unrepeatable and CHANGES not in unrepeatable:  # Each row fails for that, and says so.
        warn(f"another study would get other rows, as {unrepeatable}")
    code = {
        kind.__name__: code_digest(kind, even_without_text=bool(unrepeatable)) for kind in classes
    }
    made_of: dict[str, object] = {"vary": varied, "scenario": scenario, "graphs": graphs}
    made_of |= {"actors": actors, "problems": problems, "code": code}
    caveats = [_UNCHECKED] if is_unchecked else []
    if problems:
        caveats = [_PROBLEM.format(listed(problems))]
    caveats += [f"These runs do not repeat: {unrepeatable}."] if unrepeatable else []
    return Study(
        name="file",
        title=scenarios[0].title or _title(name, grid, list(specs.values()), bool(generator)),
        method=_METHOD + (_COMPARISON if varied else ""),
        caveat=" ".join(caveats),
        repeats=not unrepeatable,
        command=command,
        identity={"experiment": "file", "file": name, "seeds": [seeds]}
        | {key: part for key, part in made_of.items() if part},
        columns=Columns((*COMMON_SETTINGS, *varied), columns),
        plan=plan,
        job=partial(_job, specs, forests, tuple(varied), columns),
        analyse=Comparison.of(varied, columns, plan).analyse
        if varied
        else partial(spread.analyse, columns),
        varied=varied,
        spanning_tree=scenarios[0].spanning_tree,
    )


def _why_unrepeatable(scenarios: Sequence[ResolvedScenario]) -> str | None:
    """The verdict of repeating each class's first and last setting."""
    first = {each.own_names: index for index, each in reversed(list(enumerate(scenarios)))}
    last = {each.own_names: index for index, each in enumerate(scenarios)}
    return why_unrepeatable([scenarios[i] for i in sorted({*first.values(), *last.values()})])


def _title(name: str, grid: Grid, specs: Sequence[ScenarioSpec], has_function: bool) -> str:
    """What was measured, as in `Costs on dumbbell forests, by size and actor`."""
    varied, spec = grid.cells, specs[0]
    keys = [key for key in varied if key not in FOREST_KEYS]
    generators = list(dict.fromkeys(each.document.forest.generator or "" for each in specs))
    if forests := [len(varied[key]) for key in varied if key in FOREST_KEYS]:
        subject = counted(forests[0], "forest") + (f" in {name}" if grid.folder else "")
    elif has_function or all(generators):
        subject = f"{'generated' if has_function else listed(generators)} forests"
        sizes = {each.document.forest.size for each in specs}
        subject += f" of size {size:,}" if len(sizes) == 1 and (size := sizes.pop()) else ""
        keys = [key for key in keys if key != "generator"]
    else:
        subject = (
            name if spec.inputs else f"a forest of {counted(len(spec.scenario.forest), 'node')}"
        )
    return f"Costs on {subject}" + (f", by {listed(keys)}" if keys else "")


def _counts_for(
    scenarios: Collection[ResolvedScenario], varied: Collection[str]
) -> tuple[str, ...]:
    may_have_packets = any(key.rpartition(".")[2] in _PACKET_KEYS for key in varied)
    if may_have_packets or any(scenario.link_mode for scenario in scenarios):
        return (*COMMON_COUNTS, *PACKET_COUNTS)
    return COMMON_COUNTS


def _job(
    specs: Mapping[tuple[Cell, ...], ScenarioSpec],
    forests: Mapping[tuple[Cell, ...], PackedForest],
    varied: Sequence[str],
    columns: Sequence[str],
    run: Row,
) -> Job:
    cells, seed = tuple(run[key] for key in varied), run["seed"]
    return partial(_measure, specs[cells], forests.get((*cells, seed)), seed, columns)


def _measure(
    spec: ScenarioSpec, forest: PackedForest | None, seed: int, columns: Sequence[str]
) -> Row:
    if forest:
        spec = with_forest(spec, forest.unpacked())
    # State that outlives a run would make a row depend on the runs before it.
    with hidden_state_refused(scenario := spec.reseeded(seed)):
        result = simulate(scenario)
    found = counts(result) | packet_counts(result)
    return {column: found[column] for column in (*columns, ERROR)}
