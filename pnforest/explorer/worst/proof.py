"""The true maximum of a small size, from every forest, naming, order and schedule."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations, product
from math import inf

from pnforest.explorer.exhaustive import explore_exhaustively
from pnforest.explorer.findings import Findings
from pnforest.explorer.levels import namings
from pnforest.explorer.local_states import LocalStates
from pnforest.explorer.worst.plan import Goal, Plan
from pnforest.explorer.worst.search import ProtocolFailedError, Run, Search
from pnforest.scenario.model import ResolvedScenario
from pnforest.support.errors import InputError

MOST_NODES = 4

_STATES = 400_000


def prove(search: Search) -> None:
    """Try to settle the last record: find its true maximum, or that it has none."""
    goal, record = search.goal, search.records[-1]
    if goal.workload not in ("static", "build"):
        return
    # The explorer has no clock. But where messages have no bound, time has none.
    count = "messages" if goal.count == "time" else goal.count
    is_whole = record.size <= MOST_NODES
    if not is_whole and goal.is_fixed and (goal.base.actor_class or not goal.base.forest.edges):
        return
    # A larger forest can hold a tree of two nodes, so a tie there is a tie in it.
    cases = _cases(goal, record.size) if is_whole else _cases(goal.with_free_forest(), 2)
    runs = []
    with suppress(InputError):  # The explorer needs plain data, and the search does not.
        for case, found in _searched(cases, count):
            if found.out_of_budget:
                return
            if (most := found.ranges[count][1]) is None:
                record.is_unbounded = True
                return
            is_whole &= not found.skipped_tosses
            assert found.with_most
            runs.append(
                Run(case, most, goal.bound.of(case) if goal.bound else inf, found.with_most)
            )
        if count == goal.count and record.size <= MOST_NODES:
            for run in runs:
                search.offer(run)
            assert record.worst
            record.is_proved = is_whole and record.worst.cost == max(run.cost for run in runs)


def _searched(
    cases: Iterator[ResolvedScenario], count: str
) -> Iterator[tuple[ResolvedScenario, Findings]]:
    shared, states_left = None, _STATES
    for case in cases:
        shared = shared or LocalStates(case)
        found = explore_exhaustively(case, max(states_left, 1), local_states=shared, count=count)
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
