"""Checking a quiet network against what its scenario expects."""

from collections.abc import Collection, Iterator

from pnforest.scenario.model import Expectation, ResolvedScenario
from pnforest.support.text import quoted

_ROOTS_SHOWN = 5


def unmet(
    expect: Expectation | None,
    scenario: ResolvedScenario,
    *,
    value: int,
    roots: Collection[int],
    messages: int,
) -> Iterator[str]:
    """A sentence for each way in which a quiet network differs from an expectation."""
    if expect is None:
        return
    names = scenario.forest.names
    if scenario.ignores_expected_values:
        expect = Expectation(max_messages=expect.max_messages)
    if expect.value not in (None, value):
        yield f"expected value {expect.value}, but it is {value}"
    if expect.root is not None and expect.root not in roots:
        shown = ", ".join(quoted(names[root]) for root in sorted(roots)[:_ROOTS_SHOWN])
        more = ", ..." if len(roots) > _ROOTS_SHOWN else ""
        are = "root is" if len(roots) == 1 else "roots are"
        yield f"expected root {quoted(names[expect.root])}, but the {are} {shown}{more}"
    if expect.max_messages is not None and messages > expect.max_messages:
        yield f"expected at most {expect.max_messages:,} messages, but {messages:,} were sent"
