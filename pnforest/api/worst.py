"""`worst`: the forest, order and delays that cost a protocol most."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from math import log
from numbers import Real
from pathlib import Path
from statistics import linear_regression
from typing import Any

from attrs import evolve, frozen

from pnforest.algorithm.hidden_state import UnrepeatableError
from pnforest.api.arguments import READ_OPTION_KEYS, PathLike, file_name, job_count, whole_number
from pnforest.api.explore import Counterexample, saved_counterexample
from pnforest.api.listener import progress, warn
from pnforest.api.sources import Scenario, Source
from pnforest.explorer.repeats import refuse_unrepeatable
from pnforest.explorer.shrink import shrink
from pnforest.explorer.worst.bound import ClaimedBound
from pnforest.explorer.worst.plan import COUNTS, WORKLOADS, Goal
from pnforest.explorer.worst.proof import prove
from pnforest.explorer.worst.search import RUNS_PER_ATTEMPT, ProtocolFailedError, Run, Search
from pnforest.scenario.choices import CALLERS_KEYS
from pnforest.scenario.delays import Uniform
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.settings import KEY_PATHS, key_path
from pnforest.support.errors import InputError, at_key, in_file, unknown
from pnforest.support.records import Record, hidden, optional
from pnforest.support.text import counted, quoted
from pnforest.traces.writer import check_trace_output

MOST_NODES, MOST_OPERATIONS = 10_000, 1_000

_DEFAULT_SIZES = (4, 8, 16)
_DEFAULT_OPERATIONS = {"operations": 1, "overlap": 3}
# Past this size the default budget falls, since each run takes longer.
_NODES_AT_FULL_BUDGET = 40
_LEAST_DEFAULT_RUNS = 100
# A worst run may be far longer than a usual one, and is not endless for that.
_EVENTS, _EVENTS_PER_NODE_AND_CHANGE = 200_000, 250
_KEYS = ("parameter", "seed", "actor", "election", "encoding", "updates", *CALLERS_KEYS)


@frozen(repr=False, kw_only=True)
class WorstRow(Record):
    """The figures for one size."""

    size: int
    worst: float
    """The largest count found. It is only a lower bound on the maximum, unless `proved`."""
    typical: float | None
    """The median of random runs."""
    proved: bool
    trace: str | None
    unbounded: bool | None = optional()
    """True if a loop, such as a tie of coins, can repeat for ever, so that there is no maximum."""

    @property
    def _standing(self) -> str:
        if self.unbounded:
            return "no maximum: a loop can repeat, as a tie of coins does"
        return "the proved maximum" if self.proved else "only the worst found"


@frozen(repr=False, kw_only=True)
class WorstCases(Record):
    """What `worst` found."""

    maximise: str
    workload: str
    ok: bool
    """False if the bound is false, or a run went wrong."""
    rows: list[WorstRow]
    exponent: float | None = optional()
    """With three sizes or more, the slope of log worst against log size."""
    bound: str | None = optional()
    counterexample: Counterexample | None = optional()
    failure: Counterexample | None = optional()
    interrupted: bool | None = optional()
    _interrupt: KeyboardInterrupt | None = hidden()

    def _headline(self) -> str:
        if self.failure:
            return f"The protocol fails: {self.failure.reason}"
        if self.counterexample:
            return f"The bound is refuted: {self.counterexample.reason}."
        if self.bound and not self.ok:
            return f"The bound {self.bound} is false, since there is no maximum."
        if self.bound:
            proof = "" if all(row.proved for row in self.rows) else " That is no proof."
            return f"The bound {self.bound} stands in every run that was tried.{proof}"
        return f"The most {self.maximise} found, for the workload {self.workload}"


def worst(
    source: Source | None = None,
    *,
    sizes: int | Iterable[int] | None = None,
    workload: str = "static",
    operations: int | None = None,
    maximise: str | None = None,
    maximize: str | None = None,
    bound: str | float | None = None,
    runs: int | None = None,
    out: PathLike | None = None,
    trace: PathLike | None = None,
    jobs: int | str | None = 1,
    **settings: Any,
) -> WorstCases:
    """Search for the run that costs a protocol most, at each of `sizes` or on a source's forest.

    The keywords are the options of `pnforest worst`, and the result's attributes are the keys of
    its JSON. A run that passes the bound or goes wrong is saved in `out`, or as `trace`. Ctrl-C
    gives the best so far.

    >>> (row,) = worst(sizes=4, workload="build", updates="early-stop", runs=100).rows
    >>> row.worst, row.proved
    (9, True)
    """
    if maximise and maximize and maximise != maximize:
        raise InputError("give maximise or maximize, not both")
    count = _one_of(maximise or maximize or COUNTS[0], COUNTS, "count", "maximise")
    base, inputs, is_fixed = _base(source, settings)
    node_counts = _sizes(sizes, len(base.forest) if is_fixed else None)
    goal = _goal(base, is_fixed, workload, operations, count, bound, node_counts[-1])
    budgets = {size: _budget(runs, size, workload) for size in node_counts}
    processes = 1 if jobs is None else job_count(jobs)
    folder = None if out is None else file_name(out, "out")
    path = None if trace is None else file_name(trace, "trace")
    if path:
        check_trace_output(path, inputs)
    if folder:
        with in_file(folder):
            folder.mkdir(parents=True, exist_ok=True)

    search, failure, interrupt = _searched(goal, budgets, processes)
    found = passing = None
    if failure:
        found = saved_counterexample(shrink(failure), path or (folder and folder / "failure.jsonl"))
    elif search.counterexample:
        passing = _refutation(
            goal, search.counterexample, path or (folder and folder / "counterexample.jsonl")
        )
    rows = [
        WorstRow(
            size=record.size,
            worst=record.worst.cost,
            typical=record.typical,
            proved=record.is_proved,
            trace=_saved(goal, record.worst, folder and folder / f"worst-{record.size}.jsonl"),
            unbounded=record.is_unbounded or None,
        )
        # A wrong protocol has no costs worth citing.
        for record in (() if failure else search.records)
        if record.worst
    ]
    if folder and rows:
        from pnforest.study.worst_report import write_worst_report

        write_worst_report(folder, count, rows, inputs)
    return WorstCases(
        maximise=count,
        workload=workload,
        ok=not (found or passing or (goal.bound and any(row.unbounded for row in rows))),
        rows=rows,
        exponent=_exponent(rows),
        bound=goal.bound.text if goal.bound else None,
        counterexample=passing,
        failure=found,
        interrupted=bool(interrupt) or None,
        interrupt=interrupt,
    )


def _searched(
    goal: Goal, budgets: Mapping[int, int], jobs: int
) -> tuple[Search, Any, KeyboardInterrupt | None]:
    """The search at its end, with the failure or the interrupt that ended it early."""
    done, total = 0, sum(budgets.values())

    def count_runs(runs: int) -> None:
        nonlocal done
        report(done := min(done + runs, total), total)

    search = Search(goal, goal.base.seed, count_runs)
    try:
        with progress("searching") as report, ExitStack() as stack:
            search.use_processes(jobs, stack)
            for size, runs in budgets.items():
                search.search(size, runs)
                prove(search)
    except ProtocolFailedError as error:
        refuse_unrepeatable([error.failure.scenario] if error.failure.rerun else [])
        return search, error.failure, None
    except KeyboardInterrupt as interrupt:
        if not (search.records and search.records[0].worst):
            raise
        search.finish_early()
        return search, None, interrupt
    return search, None, None


def _one_of(word: Any, choices: Sequence[str], what: str, key: str) -> str:
    if word not in choices:
        raise InputError(unknown(what, word, choices), key=key)
    return str(word)


def _base(
    source: Source | None, settings: Mapping[str, Any]
) -> tuple[ResolvedScenario, tuple[Path, ...], bool]:
    """The protocol and any forest, the files that they came from, and whether there is a forest."""
    others = {key: settings[key] for key in settings if key not in {*_KEYS, *READ_OPTION_KEYS}}
    for key in others:
        if key.partition(".")[0] not in KEY_PATHS:
            raise TypeError(unknown("keyword", key, [*_KEYS, *READ_OPTION_KEYS, *KEY_PATHS]))
        if key_path(key)[0] != "forest" or key_path(key)[-1] == "insert":
            raise InputError("the search takes only a protocol and a forest; leave it out", key=key)
    is_fixed = source is not None or bool(others)
    given = Scenario(source if is_fixed else [], **settings)
    scenario = given._resolved
    if scenario.operations or scenario.has_faults:
        warn("the search takes only the scenario's protocol, and the forest that it ends with")
    own = {
        key: getattr(scenario, key) for key in ("parameter", "seed", "actor_class", *CALLERS_KEYS)
    }
    protocol = evolve(scenario.protocol, links=None, resend_after=None)
    base = ResolvedScenario(scenario.final_forest(), delay=Uniform(0, 1), protocol=protocol, **own)
    return evolve(base, spanning_tree=scenario.spanning_tree), given._spec.inputs, is_fixed


def _sizes(sizes: Any, fixed: int | None) -> list[int]:
    if fixed is not None and sizes is not None:
        raise InputError("the source has its own size; leave out one of the two", key="sizes")
    if fixed == 0:
        raise InputError("the forest has no nodes")
    given = fixed or (_DEFAULT_SIZES if sizes is None else sizes)
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    found = sorted({whole_number(size, "sizes", least=1) for size in listed})
    if not found or found[-1] > MOST_NODES:
        raise InputError(
            f"a search takes from 1 to {MOST_NODES:,} nodes", key=None if fixed else "sizes"
        )
    return found


def _goal(
    base: ResolvedScenario,
    is_fixed: bool,
    workload: str,
    operations: int | None,
    count: str,
    bound: object,
    most_nodes: int,
) -> Goal:
    _one_of(workload, WORKLOADS, "workload", "workload")
    if operations is not None and workload not in _DEFAULT_OPERATIONS:
        raise InputError("this goes with the workload operations or overlap", key="operations")
    edits = _DEFAULT_OPERATIONS.get(workload, 0)
    edits = edits if operations is None else whole_number(operations, "operations", least=1)
    if edits > MOST_OPERATIONS:
        raise InputError(f"the limit is {MOST_OPERATIONS:,}", key="operations")
    changes = most_nodes - 1 if workload == "build" else edits
    with at_key("bound"):
        if not isinstance(bound, str | Real | None):
            raise InputError(f"expected an expression such as 2*n, not {quoted(bound)}")
        claim = None if bound is None else ClaimedBound(str(bound), most_nodes, changes)
    if base.max_events is None:
        usual = _EVENTS_PER_NODE_AND_CHANGE * most_nodes * (1 + edits)
        base = evolve(base, max_events=_EVENTS + usual + (workload == "build") * 4 * most_nodes**2)
    goal = Goal(base, is_fixed, workload, edits, count, claim)
    if (workload == "build" and "add" not in goal.kinds) or (edits and not goal.kinds):
        cause = f"the problem {base.problem_name} allows none of this workload's operations"
        raise InputError(cause, key="workload")
    return goal


def _budget(runs: int | None, size: int, workload: str) -> int:
    if runs is not None:
        return whole_number(runs, "runs", least=1)
    # The runs of this workload are short, and a search of them is the likeliest to get stuck.
    usual = RUNS_PER_ATTEMPT * (2 if workload == "operations" else 1)
    return max(int(usual * min(_NODES_AT_FULL_BUDGET / size, 1)), _LEAST_DEFAULT_RUNS)


def _saved(goal: Goal, run: Run, trace: Path | None) -> str | None:
    """Make a run again with every check, so that no figure is given that it does not bear out."""
    if goal.cost(run.rerun(trace)) != run.cost:
        raise UnrepeatableError(
            goal.base.own_names, "a run had another cost when it was made again"
        )
    return None if trace is None else str(trace)


def _refutation(goal: Goal, run: Run, trace: Path | None) -> Counterexample:
    assert goal.bound
    nodes, operations = len(run.scenario.forest), len(run.scenario.operations)
    reason = (
        f"on {counted(nodes, 'node')} the count of {goal.count} reaches {run.cost:,.12g}, "
        f"where the bound is {run.bound:,.12g}"
    )
    return Counterexample(reason, nodes, operations, _saved(goal, run, trace))


def _exponent(rows: Sequence[WorstRow]) -> float | None:
    points = [(log(row.size), log(row.worst)) for row in rows if row.worst > 0]
    if len(points) < 3 or any(row.unbounded for row in rows):
        return None
    return round(linear_regression(*zip(*points, strict=True)).slope, 3)
