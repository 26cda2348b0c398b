"""The true maximum of a small size, from every forest, naming, order and schedule."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product
from math import inf

from attrs import evolve

from pnforest.explorer.exhaustive import explore_exhaustively
from pnforest.explorer.findings import Findings
from pnforest.explorer.levels import namings
from pnforest.explorer.local_states import LocalStates
from pnforest.explorer.worst.plan import Goal, Plan
from pnforest.explorer.worst.search import ProtocolFailedError, Run, Search
from pnforest.scenario.model import ResolvedScenario
from pnforest.support.errors import InputError

MOST_NODES = 4

_STATES, _STATES_PER_CASE = 400_000, 20_000


def prove(search: Search) -> None:
    """Try to settle the last record: find its true maximum, or that it has none."""
    goal, record = search.goal, search.records[-1]
    is_small = record.size <= MOST_NODES and not goal.operations
    # A larger forest can hold a smaller one, so a loop there is a loop in it.
    if any(each.is_unbounded for each in search.records):
        record.is_unbounded = True
        return
    # The explorer has no clock, so of time it can tell only whether there is a bound.
    count = "messages" if goal.count == "time" else goal.count
    cases, runs, is_whole = _cases(goal, record.size) if is_small else _pairs(goal), [], is_small
    with suppress(InputError):  # The explorer needs plain data, and the search does not.
        for case, found in _searched(cases if record.size > 1 or is_small else iter(()), count):
            if found.out_of_budget:
                return
            if goal.count == "time":
                record.is_unbounded = bool(found.has_fair_cycle and found.has_fair_cycle())
            elif (most := found.ranges[count][1]) is None:
                record.is_unbounded = True
            else:
                assert found.with_most
                bound = goal.bound.of(case) if goal.bound else inf
                runs.append(Run(case, most, bound, found.with_most))
                is_whole &= not found.skipped_tosses
            if record.is_unbounded:
                return
        if runs and is_small:
            for run in runs:
                search.offer(run)
            assert record.worst
            record.is_proved = is_whole and record.worst.cost == max(run.cost for run in runs)


def _pairs(goal: Goal) -> Iterator[ResolvedScenario]:
    """The runs on two nodes that the goal's own runs can hold."""
    edges = len(goal.base.forest.edges)
    if goal.is_fixed:
        # Only the bundled protocols are known to end every computation as two nodes do.
        can_join = goal.operations > 1 or edges < len(goal.base.forest) - 1
        if goal.base.actor_class or not (can_join if goal.operations else edges):
            return
    if not goal.operations or "add" in goal.kinds:
        workload = "build" if goal.operations else goal.workload
        yield from _cases(evolve(goal, is_fixed=False, workload=workload, operations=0), 2)


def _searched(
    cases: Iterator[ResolvedScenario], count: str
) -> Iterator[tuple[ResolvedScenario, Findings]]:
    shared, states_left = None, _STATES
    for case in cases:
        shared = shared or LocalStates(case)
        budget = max(min(states_left, _STATES_PER_CASE), 1)
        found = explore_exhaustively(case, budget, local_states=shared, count=count)
        if found.failure:
            raise ProtocolFailedError(found.failure)
        states_left -= found.checked
        yield case, found


def _cases(goal: Goal, size: int) -> Iterator[ResolvedScenario]:
    """Every forest that the goal allows and, to build it, every order and naming of ends."""
    forests = [list(goal.base.forest.edges)] if goal.is_fixed else namings(size)
    for edges in forests:
        orders = [tuple(edges)]
        if goal.workload == "build" and (goal.is_fixed or len(edges) == size - 1):
            turned = product(*((edge, edge[::-1]) for edge in edges))
            orders = [order for each in turned for order in permutations(each)]
        elif goal.workload == "build":
            continue
        for order in orders:
            yield goal.scenario(Plan(range(size), order, (), (1.0, 1.0), {}, frozenset()))
