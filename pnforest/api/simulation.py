"""`Simulation`: a run taken one event at a time."""

from collections.abc import Hashable
from typing import Any

from attrs import frozen

from pnforest.api.arguments import PathLike, file_name
from pnforest.api.listener import warn
from pnforest.api.run import for_caller
from pnforest.api.sources import Scenario, Source
from pnforest.explorer.new_choices import NewChoices
from pnforest.explorer.steering import Steering
from pnforest.scenario.settings import Naming
from pnforest.scenario.structure import structure_operation
from pnforest.sim.events import Choice
from pnforest.sim.result import Result
from pnforest.sim.states import ActorState, NodeState, node_state, present_nodes
from pnforest.support.errors import InputError, RunError
from pnforest.support.records import html_summary
from pnforest.support.text import counted, printable, quoted
from pnforest.traces.wording import Wording
from pnforest.traces.writer import check_trace_output


@frozen(repr=False)
class DescribedChoice:
    """An event that could happen next. It prints as a sentence."""

    kind: str
    """`wake`, `deliver`, `notice` or `op`; with packets, `arrive`, `timeout`, `drop`, `double`."""
    node: Hashable
    """The node at which it happens, as your own object. None for an operation."""
    peer: Hashable
    """The neighbour that it comes from or concerns, if there is one."""
    _sentence: str
    _inner: Choice

    def __str__(self) -> str:
        return self._sentence

    def __repr__(self) -> str:
        return f"<{self._sentence}>"


class Simulation:
    """The real nodes on the simulator's network, with you in place of the clock.

    The arguments are those of `Scenario`. `check=True` checks every node at each quiet moment.

    >>> sim = Simulation([("a", "b")])
    >>> sim.choices()
    [<a wakes>, <b wakes>]
    >>> while choices := sim.choices():
    ...     sim.take(choices[0])
    >>> sim.result().value
    1
    """

    def __init__(
        self, source: Source | None = None, *, check: bool = False, **settings: Any
    ) -> None:
        scenario = Scenario(source, **settings)
        self._labels = dict(scenario._spec.labels)
        self._names = {label: name for name, label in self._labels.items()}
        self._inputs = scenario._spec.inputs
        self._steering = Steering(scenario._resolved, bool(check))
        self._new_choices: NewChoices | None = None

    @property
    def is_quiet(self) -> bool:
        """Whether every node is awake, and nothing is on its way or unacknowledged."""
        return self._steering.network.is_quiet and not self._steering.error

    def choices(self) -> list[DescribedChoice]:
        """All the events that could happen next. For a large forest, use `new_choices`.

        Always taking the first ends the run, with no packet fault.
        """
        return [self._shown(choice, self._sentence(choice)) for choice in self._steering.choices()]

    def new_choices(self) -> list[DescribedChoice]:
        """The choices that have arisen since the last call, and are still possible.

        The first call gives all of `choices()`, and so does the first after an `undo`. A choice
        that you keep can become impossible, as when a message wakes a node before you do. `take`
        then raises InputError and changes nothing. Forget that choice: if it becomes possible
        again, it is given again.

        >>> sim = Simulation(generator="binary", size=100)
        >>> waiting = sim.new_choices()
        >>> while waiting:
        ...     try:
        ...         sim.take(waiting.pop())
        ...     except InputError:
        ...         pass
        ...     waiting += sim.new_choices()
        >>> sim.result().value
        4
        """
        if self._steering.error:
            return []
        self._new_choices = self._new_choices or NewChoices(self._steering.network, self._sentence)
        return [self._shown(*new) for new in self._new_choices.collect().items()]

    def take(self, choice: DescribedChoice, *, coin: int | None = None) -> None:
        """Make one of `choices()` happen. `coin`, 0 or 1, fixes the tosses that it causes.

        Raises RunError if a node goes wrong, as it can on bare links. `undo` then goes back.
        """
        if coin not in (None, 0, 1):
            raise InputError(f"expected 0 or 1, not {quoted(coin)}", key="coin")
        if not isinstance(choice, DescribedChoice):
            raise InputError(f"expected one of choices(), not {quoted(choice)}")
        inner = choice._inner
        if not self._steering.allows(inner) or self._sentence(inner) != str(choice):
            raise InputError(f"this cannot happen now: {choice}")
        self._steering.take(inner, None if coin is None else int(coin))
        if self._new_choices:
            self._new_choices.update(self._steering.network, inner)

    def apply(self, **operation: Any) -> None:
        """Begin an operation now, written as in a scenario: `apply(add=(0, 1))`.

        One that cannot apply raises InputError, and changes nothing. From then on the scenario's
        expectations are dropped, and so, with a warning, are its operations that no longer apply.

        A new node renumbers the others, so the whole run so far is made again. To avoid that
        cost, list every node at the start, in `nodes`.
        """
        if "after" in operation:
            raise InputError("an operation that is applied begins now", key="after")
        naming = Naming(self._labels, self._names)
        table = structure_operation(naming.plain("", operation))
        warnings: list[str] = []
        self._steering.apply(table, warnings.append)
        self._labels |= naming.new_labels
        self._names |= {label: name for name, label in naming.new_labels.items()}
        if self._new_choices:
            self._new_choices.update(self._steering.network, Choice("op"))
        for warning in warnings:  # Last, since the caller may have turned warnings into errors.
            warn(warning)

    def undo(self) -> None:
        """Take back the last `take` or `apply`."""
        self._steering.undo()
        self._new_choices = None

    def states(self) -> list[NodeState | ActorState]:
        """The state of each node now, as `replay(trace, until=n).states` gives them."""
        network = self._steering.network
        return [node_state(network, node) for node in present_nodes(network)]

    def result(self) -> Result:
        """The result so far. Raises RunError on a busy network, whose values may be wrong."""
        if not self.is_quiet:
            raise RunError(
                self._steering.error or "the network is not quiet, so it has no value yet"
            )
        network = self._steering.network
        return for_caller(network.result(), network.scenario, self._labels)

    def save_trace(self, path: PathLike) -> None:
        """Write the run so far as a trace, for `replay` and `view`."""
        output = file_name(path, "path")
        check_trace_output(output, self._inputs)
        self._steering.save_trace(output)

    def __repr__(self) -> str:
        return f"<Simulation: {self._standing()}>"

    def _repr_html_(self) -> str:
        return html_summary(self._standing(), {"choices": self.choices(), "states": self.states()})

    def _standing(self) -> str:
        state = "failed" if self._steering.error else "quiet" if self.is_quiet else "busy"
        return f"{state} after {counted(len(self._steering.moves), 'move')}"

    def _sentence(self, choice: Choice) -> str:
        network = self._steering.network
        return printable(Wording(network.scenario).choice(network, choice))

    def _shown(self, choice: Choice, sentence: str) -> DescribedChoice:
        network = self._steering.network
        involved = {"op": 0, "wake": 1}.get(choice.kind, 2)
        names = [network.scenario.forest.names[n] for n in (choice.node, choice.peer)[:involved]]
        node, peer, *_ = [*(self._labels.get(name, name) for name in names), None, None]
        return DescribedChoice(choice.kind, node, peer, sentence, choice)
