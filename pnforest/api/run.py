"""`run`: simulating a source."""

import sys
from collections.abc import Hashable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, get_args

from attrs import evolve

from pnforest.api.arguments import PathLike, file_name, whole_number
from pnforest.api.listener import progress, warn
from pnforest.api.sources import Scenario, Source
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.events import Observer
from pnforest.sim.result import Result
from pnforest.sim.simulate import Engine, RunOptions, simulate, simulate_async
from pnforest.support.errors import InputError, unknown
from pnforest.traces.writer import check_trace_output, writing_trace

LOG_FORMATS = ("text", "json")

_RUN_KEYS = ("check", "trace", "verbose", "log_format")


def run(source: Source | None = None, *, engine: Engine = "actors", **keywords: Any) -> Result:
    """Simulate a `Scenario`, a scenario or forest file, a bundled example, or a graph.

    The keywords are those of `Scenario`, and the options of `pnforest run`: `engine`, `check`,
    `trace`, `verbose` and `log_format`. Expectations that were not met are listed
    in the result's `failures`. Raises InputError for bad input, and RunError if the run does not
    finish. It works inside a running asyncio loop; inside trio, await `run_async`.

    >>> run([("a", "b"), ("b", "c"), ("c", "d")], seed=3).value
    2
    >>> run([(0, 1), (1, 2)], ops=[{"reroot": 0}]).components[0].root_node
    0
    """
    if engine not in get_args(Engine):
        raise InputError(unknown("engine", engine, get_args(Engine)))
    if engine == "actors" and _inside_trio():
        raise RuntimeError("inside trio, use `await pnforest.run_async(...)`")
    options = {key: keywords.pop(key) for key in _RUN_KEYS if key in keywords}
    scenario = Scenario(source, **keywords)
    with _prepared(scenario, **options) as prepared:
        result = simulate(scenario._resolved, prepared, engine)
    return for_caller(result, scenario._resolved, scenario._spec.labels)


async def run_async(source: Source | None = None, **keywords: Any) -> Result:
    """As `run`, with the nodes as tasks of the trio run that is under way."""
    if not _inside_trio():
        raise RuntimeError("`run_async` is for trio; in asyncio or Jupyter, call `pnforest.run`")
    from trio import to_thread

    options = {key: keywords.pop(key) for key in _RUN_KEYS if key in keywords}
    # Reading and validating can take seconds, which other tasks should not have to wait.
    load = partial(Scenario, source, **keywords)
    scenario = await to_thread.run_sync(load, abandon_on_cancel=True)
    with _prepared(scenario, **options) as prepared:
        result = await simulate_async(scenario._resolved, prepared)
    return for_caller(result, scenario._resolved, scenario._spec.labels)


def for_caller(
    result: Result, scenario: ResolvedScenario, labels: Mapping[str, Hashable]
) -> Result:
    """Add what the nodes do not know: the caller's objects, and where the forest came from."""
    trees = result.components
    if labels:
        trees = [evolve(tree, root_node=labels.get(tree.root, tree.root)) for tree in trees]
    return evolve(result, components=trees, spanning_tree=scenario.spanning_tree or None)


def warn_if_unrepeatable(scenario: ResolvedScenario, consequence: str) -> None:
    """Warn if a run of the user's code does not repeat."""
    if scenario.own_classes:
        from pnforest.explorer.repeats import why_unrepeatable

        if cause := why_unrepeatable([scenario]):
            warn(f"{consequence}, as {cause}")


def shared_containers_refused(scenario: ResolvedScenario) -> AbstractContextManager[None]:
    """Refuse a class whose nodes write to a container that they all share."""
    if not scenario.own_classes:
        return nullcontext()
    from pnforest.algorithm.hidden_state import class_containers_unchanged

    return class_containers_unchanged(scenario.own_classes)


def _inside_trio() -> bool:
    return "trio" in sys.modules and bool(sys.modules["trio"].lowlevel.in_trio_run())


@contextmanager
def _prepared(
    scenario: Scenario,
    check: bool = False,
    trace: PathLike | None = None,
    verbose: int = 0,
    log_format: str = "text",
) -> Iterator[RunOptions]:
    if log_format not in LOG_FORMATS:
        raise InputError(unknown("log format", log_format, LOG_FORMATS))
    path = file_name(trace, "trace") if trace else None
    if path:
        check_trace_output(path, scenario._spec.inputs)
        warn_if_unrepeatable(scenario._resolved, "the trace will not replay")
    logs: list[Observer] = []
    if verbose:
        from pnforest.sim.logs import RunLog

        every_event = verbose is not True and whole_number(verbose, "verbose") > 1
        logs.append(
            RunLog(scenario._resolved, every_event=every_event, as_json=log_format == "json")
        )
    with (
        shared_containers_refused(scenario._resolved),
        writing_trace(path, scenario._resolved, bool(check)) as recorders,
        # A bar would garble the logs.
        nullcontext() if verbose else progress("simulating") as report,
    ):
        yield RunOptions(bool(check), observers=[*logs, *recorders], progress=report)
