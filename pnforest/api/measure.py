"""`measure`: an experiment, or a scenario over many seeds and settings."""

import os
import reprlib
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import asdict, frozen

from pnforest.api.arguments import (
    READ_OPTION_KEYS,
    PathLike,
    checked_read_options,
    file_name,
    job_count,
    whole_number,
)
from pnforest.api.listener import progress, warn
from pnforest.api.sources import Source, spec_of
from pnforest.formats.options import ReadOptions
from pnforest.scenario.choices import BUILT_IN, CALLERS_KEYS, OVERRIDES
from pnforest.scenario.examples import example_titles, located
from pnforest.scenario.settings import KEY_PATHS
from pnforest.study.records import Claim, Estimate, Group, Spread
from pnforest.support.errors import InputError, in_file, unknown
from pnforest.support.records import Record, hidden, optional
from pnforest.support.reporting import Warn, ignore_warning
from pnforest.support.text import counted

if TYPE_CHECKING:
    from pnforest.scenario.spec import ScenarioSpec
    from pnforest.study.grid import Grid
    from pnforest.study.model import Executor, Study
    from pnforest.study.runner import Outcome

_FLAGS = {*READ_OPTION_KEYS, *OVERRIDES, *CALLERS_KEYS}
_LONGEST_ARGUMENT = 10_000
_FOREST_KEYS = {"forest", "file", "edges", "nodes", "generator"}


@frozen(repr=False, kw_only=True)
class Measurement(Record):
    """The result of `measure`. Its keys are those of the command's JSON."""

    experiment: str
    out: str | None
    runs: int
    failed: list[dict[str, Any]]
    claims: list[Claim]
    estimates: dict[str, Estimate]
    spread: dict[str, Spread]
    groups: list[Group] | None = optional()
    exponents: list[dict[str, Any]] | None = optional()
    spanning_tree: bool | None = optional()
    rows: list[dict[str, Any]] = hidden()
    """The lines of runs.csv. A run that did not finish has None for its counts."""
    _outcome: "Outcome" = hidden()

    def _headline(self) -> str:
        failed = f", {len(self.failed):,} failed" if self.failed else ""
        return f"{self._outcome.study.title}: {counted(self.runs, 'run')}{failed}"

    def __repr__(self) -> str:
        return f"<Measurement: {self._headline()}>"

    def _repr_html_(self) -> str:
        return self._outcome.summary_html(self._headline())


def measure(
    source: Source | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    sizes: Iterable[int] | None = None,
    family: str | Iterable[str] | None = None,
    out: PathLike | None = None,
    jobs: int | str | None = None,
    cluster: str | None = None,
    **settings: Any,
) -> Measurement:
    """Run a source on many seeds, for each combination of the values in `vary`.

    `source` may also be a folder of forest files, or an experiment such as "static", which takes
    `sizes` and `family`. The keywords are the options of `pnforest measure` and those of
    `Scenario`. The result's attributes are the keys of its JSON, and `rows` has a dict for each
    run. With `out`, the rows, plots and report go to that folder, and a later call makes only the
    runs that it lacks.

    >>> found = measure(generator="path", size=9, seeds=2, vary={"parameter": ["pn", "pw"]})
    >>> [(row["parameter"], row["seed"], row["value"]) for row in found.rows]
    [('pn', 0, 2), ('pn', 1, 2), ('pw', 0, 1), ('pw', 1, 1)]
    """
    listed = _listed(seeds, "seeds")
    study = plan_study(source, listed or None, vary, sizes, family, settings)
    if study.name == "file" and isinstance(seeds, Iterable):
        (count,) = listed
        warn(
            f"seeds=[{count}] asks for {counted(int(count), 'seed')}, as seeds={count} does; "
            f"to run that one seed, write seed={count}, seeds=1"
        )
    # To resume is no cause for a warning.
    return measure_study(study, out, jobs, cluster, on_resuming=ignore_warning)


def plan_study(
    source: Source | None,
    seeds: object,
    vary: Mapping[str, Iterable[Any]] | None,
    sizes: object,
    family: object,
    settings: Mapping[str, Any],
) -> "Study":
    """Validate the arguments and build the `Study`. The output folder is checked later."""
    # These load NumPy and SciPy.
    from pnforest.study.experiments import EXPERIMENTS
    from pnforest.study.forest_folder import forest_files
    from pnforest.study.grid import Grid
    from pnforest.study.planning import experiment_study, sweep_of
    from pnforest.study.scenario_study import DEFAULT_SEEDS, scenario_study

    settings = {key: value for key, value in settings.items() if value is not None}
    seed_counts = [whole_number(each, "seeds", least=1) for each in _listed(seeds, "seeds")]
    node_counts = [whole_number(each, "sizes", least=1) for each in _listed(sizes, "sizes")]
    families = [str(each) for each in _listed(family, "family")]
    if isinstance(source, str) and (experiment := EXPERIMENTS.get(source)):
        max_nodes = _experiments_limit(vary, settings)
        sweep = sweep_of(experiment, families, node_counts, seed_counts, max_nodes)
        return experiment_study(experiment, sweep)
    if isinstance(source, str):
        _refuse_misspelt(source, EXPERIMENTS)
    if families or node_counts or len(seed_counts) > 1:
        raise InputError(
            "a file has its own forest: it takes no --family or --sizes, and one --seeds, "
            "which is a count that starts from --seed; "
            "for a generated forest, use --vary generator=A,B or --vary size=A,B"
        )
    (count,) = seed_counts or [DEFAULT_SEEDS]
    generator = settings["generator"] if callable(settings.get("generator")) else None
    if folder := _folder_of(source):
        vary = _with_files(forest_files(folder, "format" in settings, warn), vary, settings)
    stand_in = {"generator": "path"} if generator else {}
    spec = _base_spec(None if folder else source, vary, settings | stand_in)
    others = (*READ_OPTION_KEYS, *CALLERS_KEYS)
    fixed = {key: value for key, value in settings.items() if key not in others}
    grid = Grid(spec, {} if vary is None else vary, fixed, folder)
    named = folder.resolve() if folder else spec.inputs[0] if spec.inputs else Path("scenario")
    name = "generator(size, seed)" if generator else named.name
    warnings: list[str] = []
    command = _command(source, count, grid, settings)
    study = scenario_study(name, grid, count, command, generator, warnings.append)
    for warning in dict.fromkeys(warnings):
        warn(warning)
    return study


def _folder_of(source: Source | None) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    path = located(source)
    with in_file(path):
        return path if path.is_dir() else None


def _with_files(files: list[str], vary: Any, settings: Mapping[str, Any]) -> Any:
    """`vary`, with a folder's files as its first key."""
    if not isinstance(vary, Mapping | None):
        return vary  # The grid refuses it.
    if given := {str(key).removeprefix("forest.") for key in (*(vary or ()), *settings)} & {
        "size",
        *_FOREST_KEYS,
    }:
        raise InputError(f"the folder and {min(given)} both give the forest")
    return {"file": files, **(vary or {})}


def _base_spec(source: Source | None, vary: object, settings: Mapping[str, Any]) -> "ScenarioSpec":
    """The scenario that `vary` changes. It needs no forest of its own if `vary` gives one."""
    from pnforest.study.grid import protocol_settings

    items = vary.items() if isinstance(vary, Mapping) else ()
    varied = {str(key).removeprefix("forest."): values for key, values in items}
    if source is None and varied.keys() & _FOREST_KEYS and _FOREST_KEYS.isdisjoint(settings):
        source = []
    elif isinstance(files := varied.get("file"), list | tuple) and files:
        # The options for reading a file are meant for these, and not for the source's own forest.
        settings = {"file": files[0], **settings}
    if "actor" in protocol_settings(varied):
        # Without an actor, a trace would ask for the class that it was recorded with.
        settings = {"actor": BUILT_IN, **settings}
    # `spec_of` would resolve the scenario to check these, before `vary` has completed it.
    later = {key: value for key, value in protocol_settings(settings).items() if key != "actor"}
    first = {key: x for key, x in settings.items() if key.removeprefix("protocol.") not in later}
    return spec_of(source, first).with_settings(later, warn)


def measure_study(
    study: "Study",
    out: PathLike | None,
    jobs: int | str | None,
    cluster: str | None,
    on_resuming: Warn,
) -> Measurement:
    """Make a planned study's runs. `on_resuming` is told how many the folder holds already."""
    from pnforest.study.runner import on_this_machine, run_study

    if jobs is not None and cluster is not None:
        raise InputError("give --jobs or --cluster, not both")
    processes = 1 if jobs is None else job_count(jobs)
    folder = None if out is None else file_name(out, "out")
    with ExitStack() as stack:
        executor: Executor = partial(on_this_machine, processes)
        if cluster is not None:
            from pnforest.study.cluster import dask_cluster

            executor = stack.enter_context(dask_cluster(cluster, warn))
        report = stack.enter_context(progress("measuring"))
        return _measurement(run_study(study, folder, executor, report, warn, on_resuming))


def _listed(given: object, key: str) -> list[Any]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    if values := list(given):
        return values
    raise InputError("the list is empty", key=key)


def _experiments_limit(vary: object, settings: Mapping[str, Any]) -> int:
    """An experiment's `max_nodes`. Other settings are refused, since it chooses its own."""
    keys = {key.split(".")[0] for key in settings.keys() - READ_OPTION_KEYS}
    if vary or not keys.isdisjoint((*KEY_PATHS, *CALLERS_KEYS)):
        raise InputError(
            "an experiment chooses its own settings; to change or --vary them, measure a scenario"
        )
    read_options = checked_read_options(settings)
    if read_options != ReadOptions(max_nodes=read_options.max_nodes):
        raise InputError("the options for reading a file do not go with an experiment")
    return read_options.max_nodes


def _refuse_misspelt(word: str, experiments: Iterable[str]) -> None:
    try:
        located(word)
    except InputError:
        names = [*experiments, *example_titles()]
        raise InputError(unknown("experiment, example or file", word, names)) from None


def _command(source: Source | None, seeds: int, grid: "Grid", settings: Mapping[str, Any]) -> str:
    """The command that makes the study again, or the Python call if no command can."""
    from pnforest.study.value_lists import values_text

    path = Path(source).name if isinstance(source, str | os.PathLike) else None
    path = f"{grid.folder.resolve().name}/" if grid.folder else path
    varied = {key: cells for key, cells in grid.cells.items() if key != "file" or not grid.folder}
    if (path or source is None) and not grid.has_python_values:
        with suppress(InputError):  # A value that only Python can spell.
            words = [*filter(None, [path]), "--seeds", str(seeds), *_flags(settings)]
            for key, cells in varied.items():
                words += ["--vary", values_text(key, cells)]
            if max(map(len, words)) <= _LONGEST_ARGUMENT:
                return shlex.join(["pnforest", "measure", *words])
    keywords = {"seeds": seeds, **({"vary": varied} if varied else {}), **settings}
    arguments = [] if source is None else [repr(path) if path else "source"]
    arguments += [f"{key}={_argument_text(value)}" for key, value in keywords.items()]
    return f"pnforest.measure({', '.join(arguments)})"


def _argument_text(value: object) -> str:
    return getattr(value, "__name__", "function") if callable(value) else reprlib.repr(value)


def _flags(settings: Mapping[str, Any]) -> Iterator[str]:
    from pnforest.study.grid import cell_of
    from pnforest.study.value_lists import values_text

    defaults = asdict(ReadOptions())
    for key, value in settings.items():
        flag, cell = key.replace("_", "-"), cell_of(value)
        if key in defaults and value == defaults[key]:
            continue
        if key not in _FLAGS:
            yield from ("--set", values_text(key, [cell]))
        elif isinstance(cell, bool):
            yield f"--{flag}" if cell else f"--no-{flag}"
        else:
            yield from (f"--{flag}", str(cell))


def _measurement(outcome: "Outcome") -> Measurement:
    from pnforest.study.experiments.comparison import Comparison
    from pnforest.study.model import ERROR

    study, analysis = outcome.study, outcome.analysis
    comparison = Comparison.of(study.varied, study.columns.counts, study.plan)
    shown = (*study.columns.settings, ERROR)
    return Measurement(
        experiment=study.name,
        out=None if outcome.out is None else str(outcome.out),
        runs=len(study.plan),
        failed=[{column: row[column] for column in shown} for row in outcome.failed],
        claims=analysis.json_claims(),
        estimates=dict(analysis.estimates),
        spread=dict(analysis.spread),
        groups=comparison.groups(outcome.counted) if study.varied else None,
        exponents=comparison.exponents(outcome.counted),
        spanning_tree=study.spanning_tree or None,
        rows=[{column: row.get(column) for column in study.columns.names} for row in outcome.rows],
        outcome=outcome,
    )
