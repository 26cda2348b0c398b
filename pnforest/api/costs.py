"""`costs`: a run's messages, bits and steps by node, by link or by operation."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from pnforest.api.arguments import PathLike, checked_read_options, file_name, user_code
from pnforest.api.listener import progress, warn
from pnforest.api.run import shared_containers_refused
from pnforest.api.sources import Scenario, Source
from pnforest.formats.options import ReadOptions
from pnforest.scenario.choices import CALLERS_KEYS
from pnforest.sim.result import Result
from pnforest.sim.simulate import RunOptions, simulate
from pnforest.support.errors import InputError, RunError, unknown
from pnforest.support.gc_pause import gc_paused
from pnforest.support.records import Record, hidden
from pnforest.support.tables import check_table_file, write_table
from pnforest.traces.costs import COLUMNS, CostCounter
from pnforest.traces.reader import is_trace, open_trace
from pnforest.traces.replay import Replay


@frozen(repr=False)
class Costs(Record):
    """A run's cost, split into rows. Each count adds up to the run's total."""

    by: str
    rows: list[dict[str, Any]]
    _inputs: tuple[Path, ...] = hidden(())
    _is_unchecked: bool = hidden(False)
    _error: RunError | None = hidden()
    """Why the run did not finish. The rows then go up to where it stopped."""

    def save(self, path: PathLike) -> None:
        """Write the rows as a table, to a file whose name ends in .csv or .tex."""
        output = file_name(path, "path")
        check_table_file(output, self._inputs)
        write_table(output, COLUMNS[self.by], [list(row.values()) for row in self.rows])

    def _headline(self) -> str:
        return f"The cost by {self.by}"


def costs(
    source: Source | None = None,
    *,
    by: str = "node",
    check: bool = False,
    max_events: int | None = None,
    **settings: Any,
) -> Costs:
    """The messages, bits and steps of one run, by "node", by "link" or by "operation".

    A trace gives the cost of the run that it records. Any other source is run, with the keywords
    of `Scenario`, and so is a trace's scenario if a keyword changes it.

    >>> [row["sent"] for row in costs([("a", "b"), ("b", "c")], seed=1).rows]
    [1, 1, 1]
    """
    found = costs_so_far(source, by, check, max_events, settings)
    if found._error:
        raise found._error
    return found


def costs_so_far(
    source: Source | None, by: str, check: bool, max_events: int | None, settings: dict[str, Any]
) -> Costs:
    """As `costs`, but a run that begins and does not finish gives its rows too."""
    if not isinstance(by, str) or by not in COLUMNS:
        raise InputError(unknown("choice", by, COLUMNS), key="by")
    counter, defaults = CostCounter(by), ReadOptions()
    given = {
        k: v for k, v in settings.items() if v is not None and v is not getattr(defaults, k, None)
    }
    format = given.get("format")
    from_trace = isinstance(source, str | os.PathLike) and is_trace(Path(source), format)
    with gc_paused():
        if from_trace and given.keys() <= {"actor", *CALLERS_KEYS, "max_nodes", "format"}:
            inputs: tuple[Path, ...] = (file_name(source, "source"),)
            run = partial(_replayed, inputs[0], given, counter)
        else:
            scenario = Scenario(source, max_events=max_events, **settings)
            if from_trace:
                warn("a setting was given, so this is a new run of the trace's scenario")
            options = RunOptions(bool(check), observers=[counter], one_by_one=True)
            run, inputs = partial(_simulated, scenario, options), scenario._spec.inputs
        try:
            result = run()
        except RunError as error:
            if not counter.has_started:
                raise
            return Costs(by, counter.rows(), inputs=inputs, error=error)
        for failure in result.failures:
            warn(f"the run fails an expectation, {failure}")
        return Costs(by, counter.rows(), inputs=inputs, is_unchecked=bool(result.unchecked_phases))


def _simulated(scenario: Scenario, options: RunOptions) -> Result:
    with shared_containers_refused(scenario._resolved), progress("simulating") as report:
        return simulate(scenario._resolved, evolve(options, progress=report))


def _replayed(path: Path, given: dict[str, Any], counter: CostCounter) -> Result:
    max_nodes = checked_read_options({"max_nodes": given.get("max_nodes")}).max_nodes
    code = user_code(given.get("actor"), given.get("problem"), given.get("max_hook_seconds"))
    with open_trace(path, max_nodes, code) as trace, progress("replaying") as report:
        replay = Replay(trace, [counter])
        for number in replay.steps():
            report(number, None)
        return replay.result()
