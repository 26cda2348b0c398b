"""The one place that says whether the nodes are right."""

from collections.abc import Collection, Container, Iterable, Sequence

from pnforest.algorithm.base import Algorithm, AnyNode
from pnforest.algorithm.true_values import wrong_value
from pnforest.algorithm.views import LiveTree, Views, live_trees
from pnforest.forest.model import Forest
from pnforest.scenario.model import ResolvedScenario


class Judge:
    """The checks on the nodes of one run: the algorithm's own invariants, and the problem.

    `fixed_nodes` promises that a node which has been shown to `always` never changes.
    """

    def __init__(
        self, algorithm: Algorithm, scenario: ResolvedScenario, *, fixed_nodes: bool = False
    ) -> None:
        self._algorithm = algorithm
        self._problem = None
        if kind := scenario.problem_class:
            from pnforest.algorithm.problem_calls import ProblemCalls

            self._problem = ProblemCalls(kind, algorithm, scenario.max_hook_seconds)
        self.needs_checking = bool(kind) or not algorithm.is_proved
        """Whether a result can be trusted only once it has been checked."""
        self.views = Views(algorithm, of_fixed_nodes=fixed_nodes)
        """The views that `always` is shown."""

    def when_quiet(
        self, nodes: Sequence[AnyNode], forest: Forest, absent: Collection[int]
    ) -> str | None:
        """The first thing that is wrong with a quiet network, given the true forest."""
        algorithm, problem = self._algorithm, self._problem
        if algorithm.is_proved and (broken := algorithm.broken_invariant(nodes, forest, absent)):
            return broken
        if problem and not algorithm.asks_for_parameter:
            trees = dict.fromkeys(self.trees(forest, absent).values())
            views = Views(algorithm)
            failures = (problem.failure("when_quiet", t, views.of(t, nodes)) for t in trees)
            return next(filter(None, failures), None)
        if algorithm.is_proved:
            return None
        values = {node.name: algorithm.value(node) for node in nodes if node.name not in absent}
        wrong = wrong_value(values, forest, algorithm.parameter)
        return f"{wrong} ({problem.inherited})" if wrong and problem else wrong

    def always(
        self,
        nodes: Sequence[AnyNode],
        trees: Iterable[LiveTree],
        asleep: Container[int],
        unaware: Collection[int],
    ) -> str | None:
        """The first of these trees' failures of the problem's `always`.

        A tree is passed over while it has an `unaware` node, which has a notice still to hear.
        """
        assert self._problem
        for tree in trees:
            if unaware and not tree.neighbours.keys().isdisjoint(unaware):
                continue
            if failure := self._problem.failure("always", tree, self.views.of(tree, nodes, asleep)):
                return failure
        return None

    @staticmethod
    def trees(forest: Forest, absent: Collection[int]) -> dict[int, LiveTree]:
        """The tree of each live node, as a problem is shown it."""
        return live_trees(forest, absent)
