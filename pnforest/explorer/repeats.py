"""Whether the runs of a user's class repeat, found out by repeating some."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import partial
from hashlib import sha256
from io import StringIO
from pathlib import Path

from attrs import evolve

from pnforest.algorithm.hidden_state import UnrepeatableError, hidden_state_refused
from pnforest.explorer.findings import Findings
from pnforest.explorer.seeds import explore_seeds
from pnforest.scenario.model import Faults, ResolvedScenario
from pnforest.sim.network import ProtocolError
from pnforest.sim.simulate import RunOptions, simulate
from pnforest.support.errors import InputError, ProblemError
from pnforest.support.workers import Pool
from pnforest.traces.writer import TraceLines

_MOST_EVENTS = 30_000
_MOST_NODES_CHECKED = 100
_FRESH_PROCESSES = 2
_PLAIN_RUNS = 8

_HERE = "the same run went in two ways, most likely by random numbers, the clock or a cache"
_ELSEWHERE = (
    "the same run went another way in a new process, most likely by the order of a set of "
    "strings, by hash() or id(), or by a module that has changed since it was imported"
)


def refuse_unrepeatable(scenarios: Sequence[ResolvedScenario]) -> None:
    """Raise UnrepeatableError unless each run is the same twice here, and in new processes."""
    scenarios = [each for each in scenarios if each.own_classes]
    digests = []
    for scenario in scenarios:
        digests.append(_digest(scenario))
        if _digest(scenario) != digests[-1]:
            raise UnrepeatableError(scenario.own_names, _HERE)
    for theirs in _digests_elsewhere(scenarios) if scenarios else ():
        for scenario, ours, other in zip(scenarios, digests, theirs, strict=True):
            if ours != other:
                raise UnrepeatableError(scenario.own_names, _ELSEWHERE)


def why_unrepeatable(scenarios: Sequence[ResolvedScenario]) -> str | None:
    """What `refuse_unrepeatable` would say, for a caller that only warns."""
    try:
        refuse_unrepeatable(scenarios)
    except UnrepeatableError as error:
        return str(error)
    return None


def backed_by_runs(scenario: ResolvedScenario, findings: Findings) -> Findings:
    """An exhaustive search's pass, or the failure of a plain run that it has missed.

    The search rebuilds its nodes, and a rebuilt set can come out in another order.
    """
    if findings.failure or findings.out_of_budget or not scenario.actor_class:
        return findings
    plain = evolve(scenario, faults=Faults(scenario.faults.notice))
    failure = explore_seeds(plain, _PLAIN_RUNS).failure
    return evolve(findings, failure=failure, ranges={}) if failure else findings


def _digests_elsewhere(scenarios: Sequence[ResolvedScenario]) -> list[list[bytes]]:
    """The digests from each new process. There are none for a class that cannot be sent."""
    with (
        suppress(InputError),
        Pool(_FRESH_PROCESSES, partial(_digests, scenarios), fresh=True) as pool,
    ):
        return [answer for _, answer in pool.answers(range(_FRESH_PROCESSES)) if answer]
    return []


def _digests(scenarios: Sequence[ResolvedScenario], _: int) -> list[bytes]:
    return list(map(_digest, scenarios))


def _digest(scenario: ResolvedScenario) -> bytes:
    """A hash of a run's trace, or of its beginning if it is long."""
    digest = sha256()
    lines = TraceLines(scenario, lambda line: digest.update(line.encode()))
    options = RunOptions(len(scenario.forest) <= _MOST_NODES_CHECKED, _MOST_EVENTS, [lines])
    with _unseen(), hidden_state_refused(scenario), suppress(ProtocolError, ProblemError):
        simulate(scenario, options)
    return digest.digest()


@contextmanager
def _unseen() -> Iterator[None]:
    """Drop what the block prints, and let it stop at no breakpoint. Nobody asked for these runs."""
    held, sys.stdin, sys.breakpointhook = (sys.stdin, sys.breakpointhook), StringIO(), _go_on
    try:
        with (
            Path(os.devnull).open("w", encoding="utf-8") as sink,
            redirect_stdout(sink),
            redirect_stderr(sink),
        ):
            yield
    finally:
        sys.stdin, sys.breakpointhook = held


def _go_on(*_: object, **__: object) -> None:
    """A `sys.breakpointhook` that does nothing."""
