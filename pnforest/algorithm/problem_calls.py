"""Calls of the hooks of a user's problem, and their failures in words."""

import linecache
import re
from collections.abc import Mapping
from threading import get_ident
from typing import Any

from pnforest.algorithm.base import Algorithm
from pnforest.algorithm.true_values import wrong_value
from pnforest.algorithm.user_code import explain_error, own_frames, refuse_without_asserts
from pnforest.algorithm.views import LiveTree, ReadOnlyNode
from pnforest.forest.model import Forest
from pnforest.scenario.problem import Problem
from pnforest.support import watchdog
from pnforest.support.errors import ProblemError
from pnforest.support.text import printable, quoted, short_repr

_MOST_NUMBERS_NAMED = 6


class ProblemCalls:
    """A user's problem, as the judge asks it about the nodes of one run."""

    def __init__(self, kind: type[Problem], algorithm: Algorithm, hook_seconds: float) -> None:
        refuse_without_asserts(kind)
        watchdog.start()
        self._kind, self._algorithm, self._hook_seconds = kind, algorithm, hook_seconds
        self._problem = object.__new__(kind)
        object.__setattr__(self._problem, "_pnforest", self._check_parameter)
        self.inherited = f"{kind.__name__} inherits this check from Problem.when_quiet"

    def failure(self, hook: str, tree: LiveTree, views: Mapping[int, ReadOnlyNode]) -> str | None:
        """The assertion that fails in a hook, if one does. Raises ProblemError for other errors."""
        problem = self._problem
        if not views:
            return None
        graph = tree.graph()
        # This is `watchdog.timed`, written out because every event may pass here.
        watchdog.calls[thread := get_ident()] = [self._hook_seconds]
        try:
            if (answer := getattr(problem, hook)(graph, views)) is not None:
                raise TypeError(f"{hook} returned {short_repr(answer)}; it must fail by assert")
            if problem.__dict__:
                raise TypeError(f"it set self.{min(vars(problem))}, but a problem keeps no state")
        except AssertionError as error:
            return self._explained(hook, error, tree)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            where = explain_error(self._kind, hook, error)
            lead = f"the problem {self._kind.__name__} could not give a verdict"
            raise ProblemError(f"{lead}: {where}") from error
        finally:
            watchdog.calls.pop(thread, None)
            problem.__dict__.clear()
        return None

    def _explained(self, hook: str, error: AssertionError, tree: LiveTree) -> str:
        frames = own_frames(self._kind, error)
        text = explain_error(self._kind, hook, error)
        if frames and not error.args:
            frame, line = frames[-1]
            source = printable(linecache.getline(frame.f_code.co_filename, line).strip())
            return f"{text}: {source}".removesuffix(": ")
        message = text.partition("AssertionError: ")[2]
        return text if self.inherited in text else text + self._legend(message, tree)

    def _legend(self, message: str, tree: LiveTree) -> str:
        """The names of the nodes that a message may mean, since it gives only their numbers."""
        names = self._algorithm.names
        numbers = dict.fromkeys(map(int, re.findall(r"\b[0-9]{1,9}\b", message)))
        meant = [n for n in numbers if n in tree.neighbours and names[n] != str(n)]
        pairs = [f"{quoted(names[n])} is {n}" for n in meant[:_MOST_NUMBERS_NAMED]]
        return f" (by number, node {', '.join(pairs)})" if pairs else ""

    def _check_parameter(self, tree: Any, nodes: Mapping[int, Any]) -> None:
        """The default of `when_quiet`."""
        position = {node: index for index, node in enumerate(tree)}
        names = [self._algorithm.names[node] for node in position]
        forest = Forest(names, [(position[u], position[v]) for u, v in tree.edges])
        values = {position[node]: nodes[node].value if node in nodes else None for node in tree}
        if wrong := wrong_value(values, forest, self._algorithm.parameter):
            raise AssertionError(f"{wrong} ({self.inherited})")
