"""`explore`: checking a source under many schedules, or under all of them."""

import os
import time
from collections.abc import Hashable, Iterable, Mapping
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

from attrs import asdict, frozen

from pnforest.algorithm.hidden_state import UnrepeatableError
from pnforest.api.arguments import PathLike, file_name, job_count, whole_number
from pnforest.api.listener import progress, warn
from pnforest.api.run import warn_if_unrepeatable
from pnforest.api.sources import Scenario, Source
from pnforest.explorer.exhaustive import explore_exhaustively
from pnforest.explorer.findings import MOST_TOSSES, Cost, Failure, Findings
from pnforest.explorer.repeats import backed_by_runs, refuse_unrepeatable
from pnforest.explorer.seeds import explore_seeds
from pnforest.explorer.shrink import shrink
from pnforest.scenario.choices import CHOICES
from pnforest.scenario.model import ProtocolSettings
from pnforest.support.errors import InputError
from pnforest.support.records import Record, hidden, optional
from pnforest.support.text import counted
from pnforest.traces.writer import check_trace_output

DEFAULT_SEEDS = 100

_STATES_TRIED_FIRST = 1_000


@frozen(repr=False)
class Range(Record):
    """The least and the most of a count over the schedules. None is unknown, or unbounded."""

    min: int | None
    max: int | None


@frozen(repr=False)
class Counterexample(Record):
    """A run that goes wrong."""

    reason: str
    nodes: int
    operations: int
    """With `nodes`, what is left after shrinking."""
    trace: str | None
    _settings: list[str] = hidden(())
    """The protocol's settings that are not at their defaults, as in `election coin`."""


@frozen(repr=False, kw_only=True)
class Exploration(Record):
    """What `explore` found."""

    ok: bool | None
    """None if the budget ran out first."""
    complete: bool
    states: int | None = optional()
    seeds: int | None = optional()
    roots: list[str]
    messages: Range
    steps: Range
    bits: Range
    failure: Counterexample | None
    faults: int | None = optional()
    """On bare links, the most packet faults that a schedule had."""
    links_taken_as_reliable: bool | None = optional()
    tosses: int | None = optional()
    """If an event tossed more coins than this, only this many were tried both ways."""
    spanning_tree: bool | None = optional()
    root_nodes: list[Hashable] = hidden()
    """The `roots` as the caller's own objects."""

    @property
    def _checked(self) -> str:
        if self.states is None:
            return counted(self.seeds or 0, "seed")
        return counted(self.states, "state")

    def _headline(self) -> str:
        if self.failure:
            return f"failed: {self.failure.reason}"
        if not self.ok:
            return f"incomplete: the budget ran out after {self._checked}, with no failure so far"
        if self.complete:
            which = (
                "" if self.faults is None else f" with up to {counted(self.faults, 'packet fault')}"
            )
            how = ", taking the resending links as reliable" if self.links_taken_as_reliable else ""
            how += f", trying only {self.tosses} coins of an event both ways" * bool(self.tosses)
            return f"ok: every schedule{which} passes ({self._checked}){how}"
        return f"ok: {self._checked}, all pass"


def explore(
    source: Source | None = None,
    *,
    seeds: int | None = None,
    exhaustive: bool = False,
    jobs: int | str | None = 1,
    max_states: int | None = None,
    max_seconds: float | None = None,
    faults: int | None = None,
    trace: PathLike | None = None,
    fewest: PathLike | None = None,
    most: PathLike | None = None,
    **settings: Any,
) -> Exploration:
    """Check the invariants and the expectations under `seeds` random schedules, or under all.

    The keywords are the options of `pnforest explore` and those of `Scenario`, and the result's
    attributes are the keys of its JSON. A failure is shrunk, and saved if `trace` names a file.
    `fewest` and `most` name files for the runs with the fewest and the most messages.

    >>> explore([(0, 1), (1, 2)], ops=[{"reroot": 0, "after": 1}], exhaustive=True).ok
    True
    """
    if exhaustive and seeds is not None:
        raise InputError("give --seeds or --exhaustive, not both")
    if max_states is not None and not exhaustive:
        raise InputError("--max-states goes with --exhaustive")
    seconds = inf if max_seconds is None else max_seconds
    if not (isinstance(seconds, Real) and seconds >= 0):
        raise InputError("--max-seconds must be 0 or more")
    count = DEFAULT_SEEDS if seeds is None else whole_number(seeds, "seeds", least=1)
    budget = None if max_states is None else whole_number(max_states, "max_states", least=1)
    jobs = 1 if jobs is None else job_count(jobs)
    checked = Scenario(source, **settings)
    scenario, spec = checked._resolved, checked._spec
    most_faults = _fault_budget(faults, exhaustive, scenario.link_mode)
    files = _output_files({"trace": trace, "fewest": fewest, "most": most}, spec.inputs)

    if scenario.link_mode == "bare" and not (exhaustive or scenario.faults.of_packets):
        warn("no packet meets with a fault here; set loss, duplicate or reorder, or --exhaustive")

    deadline = time.monotonic() + seconds
    with progress("states" if exhaustive else "seeds") as report:
        if exhaustive:
            if scenario.own_classes:
                # A short search names hidden state best, and a long one may not be worth making.
                explore_exhaustively(scenario, _STATES_TRIED_FIRST, faults=most_faults)
                refuse_unrepeatable([scenario])
            findings = explore_exhaustively(scenario, budget, seconds, report, faults=most_faults)
            findings = backed_by_runs(scenario, findings)
        else:
            findings = explore_seeds(scenario, count, jobs, seconds, report)
    if not exhaustive:
        warn_if_unrepeatable(scenario, "another search could end otherwise")
    states = findings.checked if exhaustive else None
    failure = findings.failure and shrink(findings.failure, states or 0, deadline, most_faults)
    if failure is None:
        _save_extremes(findings, files)
    roots = [scenario.forest.names[root] for root in sorted(findings.roots)]
    return Exploration(
        ok=None if findings.out_of_budget else failure is None,
        complete=bool(exhaustive) and failure is None and not findings.out_of_budget,
        states=states,
        seeds=None if exhaustive else findings.checked,
        roots=roots,
        **{count: Range(*findings.ranges.get(count, (None, None))) for count in Cost._fields},
        tosses=MOST_TOSSES if findings.skipped_tosses else None,
        failure=failure and saved_counterexample(failure, files.get("trace")),
        faults=most_faults if exhaustive and scenario.link_mode == "bare" else None,
        links_taken_as_reliable=(exhaustive and scenario.link_mode == "resend") or None,
        spanning_tree=scenario.spanning_tree or None,
        root_nodes=[spec.labels.get(root, root) for root in roots],
    )


def _fault_budget(faults: int | None, exhaustive: bool, links: str | None) -> int:
    if faults is None:
        return int(links == "bare")
    if not exhaustive or links != "bare":
        raise InputError("--faults goes with --exhaustive and bare links (--links bare)")
    return whole_number(faults, "faults")


def _output_files(given: Mapping[str, PathLike | None], inputs: Iterable[Path]) -> dict[str, Path]:
    files = {key: file_name(name, key) for key, name in given.items() if name is not None}
    for file in files.values():
        check_trace_output(file, inputs)
    if len(set(map(os.path.realpath, files.values()))) < len(files):
        raise InputError("--trace, --fewest and --most need different files")
    return files


def _save_extremes(findings: Findings, files: Mapping[str, Path]) -> None:
    for key, rerun in (("fewest", findings.with_fewest), ("most", findings.with_most)):
        if key in files and rerun:
            rerun(files[key])
        elif key in files:
            why = "the search stopped early" if findings.out_of_budget else "a tie can repeat"
            warn(f"{files[key]} was not written: no run has the {key} messages, as {why}")


def saved_counterexample(failure: Failure, trace: Path | None) -> Counterexample:
    """Run a failure again, to learn its reason and to write its trace."""
    trace = trace if failure.rerun else None
    try:
        reason = failure.reproduce(trace)
    except UnrepeatableError:
        raise
    except InputError as error:
        # The failure matters more than the file.
        warn(f"the failing run could not be saved: {error}")
        reason, trace = failure.reproduce(), None
    sizes = len(failure.scenario.forest), len(failure.scenario.operations)
    chosen, usual = asdict(failure.scenario.protocol), asdict(ProtocolSettings())
    settings = [f"{key} {x}" for key, x in chosen.items() if key in CHOICES and x != usual[key]]
    return Counterexample(reason, *sizes, None if trace is None else str(trace), settings=settings)
