"""`Problem`: the base class for a question of your own."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, ClassVar

from pnforest.support.user_class import UserClass


class Problem(UserClass):
    """What a protocol must achieve. Subclass it, and state that with `assert` in its two hooks.

    Each hook gets one `tree` of live nodes and open links, as a frozen NetworkX graph of node
    numbers. `nodes` has a view of each woken node of that tree, by number, with its `name`,
    `neighbours`, `value` and attributes. Under the paper's protocol it also has `father`.

    >>> class OneRoot(Problem):
    ...     def when_quiet(self, tree, nodes):
    ...         assert sum(node.father is None for node in nodes.values()) == 1
    >>> import pnforest
    >>> pnforest.run("join", problem=OneRoot, check=True).problem
    'OneRoot'
    """

    __module__ = "pnforest"
    __slots__ = ("__dict__", "_pnforest")
    _pnforest: Callable[[Any, Mapping[int, Any]], None]

    operations: ClassVar[Collection[str] | None] = None
    """The kinds of operation that `check` may use, such as `("add",)`. None is all of them."""

    def when_quiet(self, tree: Any, nodes: Mapping[int, Any]) -> None:
        """Check a tree at a quiet moment. By default, its nodes must give the run's parameter."""
        self._pnforest(tree, nodes)

    def always(self, tree: Any, nodes: Mapping[int, Any]) -> None:
        """Check a tree after each event. By default, anything goes."""


def problem_of(actor: type | None, given: type[Problem] | None = None) -> type[Problem] | None:
    """The problem that was given, or else the actor's own. None stands for the default."""
    kind = given or getattr(actor, "problem", None)
    is_problem = isinstance(kind, type) and issubclass(kind, Problem)
    return kind if is_problem and kind is not Problem else None
