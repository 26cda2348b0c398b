"""Every schedule of a scenario. The search is breadth first, so a failing schedule is short."""

import time
from array import array
from functools import partial
from itertools import pairwise
from math import inf

from attrs import evolve

from pnforest.algorithm.hidden_state import hidden_state_refused
from pnforest.explorer.findings import Failure, Findings, Rerun
from pnforest.explorer.graph import Route, StateGraph, path_to
from pnforest.explorer.local_states import LocalStates
from pnforest.explorer.state_space import StateSpace
from pnforest.explorer.stepper import run_schedule
from pnforest.scenario.model import Faults, ResolvedScenario
from pnforest.sim.events import Choice
from pnforest.support.gc_pause import gc_paused
from pnforest.support.reporting import Progress

_DEFAULT_MEMORY = 3 << 30
_BYTES_PER_STATE = 300
_BYTES_PER_NODE = 8


def default_state_budget(scenario: ResolvedScenario) -> int:
    """The number of states that fit in the default memory."""
    return _DEFAULT_MEMORY // (_BYTES_PER_STATE + _BYTES_PER_NODE * len(scenario.forest))


def explore_exhaustively(
    scenario: ResolvedScenario,
    max_states: int | None = None,
    max_seconds: float = inf,
    progress: Progress | None = None,
    local_states: LocalStates | None = None,
    faults: int = 0,
    count: str | None = "messages",
) -> Findings:
    """Check every schedule, until one fails or the budget runs out.

    Scenarios of one size, parameter and protocol, all with operations, can share `local_states`.
    `faults` is how many packet faults a run on bare links may have. Resending links are taken to
    be reliable. With a `count`, the findings have the runs with the least and the most of it.
    """
    if scenario.link_mode == "resend":
        reliable = evolve(scenario.protocol, links=None)
        scenario = evolve(scenario, protocol=reliable, faults=Faults(scenario.faults.notice))
    scenario = scenario.for_choosing()
    deadline = time.monotonic() + max_seconds
    with gc_paused(), hidden_state_refused(scenario):
        space = StateSpace(scenario, local_states or LocalStates(scenario), faults)
        search = _Search(scenario, space, max_states or default_state_budget(scenario))
        # The list grows as it is walked.
        for index, _ in enumerate(search.states):
            if time.monotonic() > deadline:
                return search.out_of_budget()
            if progress:
                progress(len(search.states), None)
            if ending := search.expand(index):
                return ending
        return search.conclude(count)


class _Search:
    """A breadth-first search in progress."""

    def __init__(self, scenario: ResolvedScenario, space: StateSpace, max_states: int) -> None:
        self._scenario = scenario
        self._max_states = max_states
        self._space = space
        self.states = [self._space.start]
        self._indexes = {self._space.start: 0}
        self._came_from = array("I", [0])
        self._graph = StateGraph()
        self._roots: set[int] = set()

    def expand(self, index: int) -> Findings | None:
        """Check a state and add its moves. Return findings only if the search must stop."""
        state, graph = self.states[index], self._graph
        if self._space.local_states.has_always and self._space.breaks_always(state):
            return self._failed(self._choices_to(index), protocol_broke=True)
        if self._space.is_quiet(state):
            verdict = self._space.check(state)
            if verdict.protocol_broke or verdict.expectation_failed:
                return self._failed(self._choices_to(index), verdict.protocol_broke)
            if verdict.final_roots is not None:
                self._roots.update(verdict.final_roots)
                graph.finals.append(index)
        for choice, successor, cost in self._space.moves(state):
            if successor is None:
                return self._failed([*self._choices_to(index), choice], protocol_broke=True)
            target = self._indexes.get(successor)
            if target is None:
                if len(self.states) == self._max_states:
                    return self.out_of_budget()
                target = self._indexes[successor] = len(self.states)
                self.states.append(successor)
                self._came_from.append(index)
            graph.targets.append(target)
            graph.costs.append(cost)
        graph.starts.append(len(graph.targets))
        return None

    def conclude(self, count: str | None) -> Findings:
        """The findings of a whole search. Without a cycle, every schedule ends."""
        order = self._graph.topological_order()
        if order is None and (livelock := self._graph.first_livelock()) is not None:
            return self._failed(self._choices_round_a_cycle(livelock), True, endless=True)
        skipped_tosses = self._space.local_states.skipped_tosses
        if count is None:
            return Findings(len(self.states), self._roots, skipped_tosses=skipped_tosses)
        extremes = self._graph.extremes(order)
        cheapest, costliest = extremes[count]
        return Findings(
            len(self.states),
            self._roots,
            {
                key: (low[-1][1], high[-1][1] if high else None)
                for key, (low, high) in extremes.items()
            },
            skipped_tosses=skipped_tosses,
            with_fewest=self._rerun_along(cheapest, count),
            with_most=None if costliest is None else self._rerun_along(costliest, count),
            has_fair_cycle=None if order else partial(self._graph.has_fair_cycle, self._events),
        )

    def _events(self, index: int) -> list[Choice]:
        return [choice._replace(coins=()) for choice, _, _ in self._space.moves(self.states[index])]

    def _rerun_along(self, route: Route, count: str) -> Rerun:
        choices = [
            self._choice_between(source, target, count, after - before)
            for (source, before), (target, after) in pairwise(route)
        ]
        return partial(run_schedule, self._scenario, self._space.opening + choices)

    def out_of_budget(self) -> Findings:
        return Findings(len(self.states), self._roots, out_of_budget=True)

    def _failed(
        self, choices: list[Choice], protocol_broke: bool, endless: bool = False
    ) -> Findings:
        rerun = partial(
            run_schedule, self._scenario, self._space.opening + choices, endless=endless
        )
        failure = Failure(self._scenario, protocol_broke, rerun)
        return Findings(len(self.states), self._roots, failure=failure)

    def _choices_to(self, index: int) -> list[Choice]:
        return self._choices_along(path_to(index, self._came_from))

    def _choices_round_a_cycle(self, livelock: int) -> list[Choice]:
        path = [livelock]
        while path[-1] not in path[:-1]:
            path.append(self._graph.successors(path[-1])[0])
        return self._choices_to(livelock) + self._choices_along(path)

    def _choices_along(self, path: list[int]) -> list[Choice]:
        return [self._choice_between(source, target) for source, target in pairwise(path)]

    def _choice_between(self, source: int, target: int, count: str = "", amount: int = 0) -> Choice:
        return next(
            choice
            for choice, successor, cost in self._space.moves(self.states[source])
            if successor == self.states[target] and (not count or getattr(cost, count) == amount)
        )
