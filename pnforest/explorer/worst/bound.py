"""A claimed bound: arithmetic that is parsed, and never run as Python."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

from pnforest.scenario.model import GroundTruth, ResolvedScenario
from pnforest.support.errors import InputError, unknown
from pnforest.support.text import quoted

_NAMES = ("n", "D", "degree", "k")
_LONGEST = 200
_FUNCTIONS = {"log2": math.log2, "log3": lambda x: math.log(x, 3), "sqrt": math.sqrt}
_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Pow: math.pow},
    **{ast.Div: operator.truediv, ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod},
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
# log3(243) comes out just below 5, which must not refute a bound of 5.
_DIGITS = 9
_EXAMPLE = "write arithmetic in n, D, degree and k, such as 2*n*log2(n) + D^2"


class ClaimedBound:
    """An expression in `n`, `D`, `degree` and `k`."""

    def __init__(self, text: str, most_nodes: int, most_operations: int) -> None:
        """Raises InputError unless it is arithmetic, and can be worked out for runs this large."""
        self.text = text.strip()
        if len(text) > _LONGEST:
            raise InputError(f"it is past the limit of {_LONGEST} characters")
        try:
            spelt = self.text.translate({ord("^"): "**", ord("−"): "-", ord("#"): "?"})
            self._tree = ast.parse(spelt, mode="eval").body
        except (SyntaxError, ValueError):
            raise InputError(f"{quoted(text)} cannot be read; {_EXAMPLE}") from None
        self._names: set[str] = set()
        self._check(self._tree)
        spans = (1, max(most_nodes // 2, 1), max(most_nodes - 1, 1))
        corners = product((2, most_nodes), spans, spans, (most_operations,))
        if min(self._at(dict(zip(_NAMES, each, strict=True))) for each in corners) == math.inf:
            raise InputError(f"{quoted(text)} has no value, as when it divides by 0")

    def of(self, scenario: ResolvedScenario) -> float:
        """The bound on a scenario's runs. Where it has no value, as log2(0), it claims nothing."""
        values = {"n": len(scenario.forest), "k": len(scenario.operations), "D": 0, "degree": 0}
        truth = GroundTruth(scenario)
        # Only a deletion lowers these two, so it is enough to look before each, and at the end.
        for operation in (*scenario.operations, None) if self._names & {"D", "degree"} else ():
            if operation is None or operation.kind == "delete":
                forest, _ = truth.state()
                values["D"] = max(values["D"], forest.diameter())
                values["degree"] = max([values["degree"], *map(len, forest.neighbours())])
            if operation:
                truth.apply(operation)
        return self._at(values)

    def _at(self, values: Mapping[str, int]) -> float:
        try:
            return round(_value(self._tree, values), _DIGITS)
        except (ValueError, ZeroDivisionError):
            return math.inf
        except OverflowError:
            raise InputError(f"{quoted(self.text)} is too large to work out") from None

    def _check(self, node: ast.expr) -> None:
        match node:
            case ast.Constant(value) if type(value) in (int, float):
                pass
            case ast.Name(name):
                if name not in _NAMES:
                    raise InputError(unknown("name", name, _NAMES))
                self._names.add(name)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                self._check(operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                self._check(left)
                self._check(right)
            case ast.Call(ast.Name(name), [argument], []) if name not in _NAMES:
                if name not in _FUNCTIONS:
                    raise InputError(unknown("function", name, _FUNCTIONS))
                self._check(argument)
            case _:
                raise InputError(f"{quoted(self.text)} is not arithmetic; {_EXAMPLE}")


def _value(node: Any, values: Mapping[str, int]) -> float:
    """An expression's value, in floats so that no power can take long."""
    match node:
        case ast.Name(name):
            value = float(values[name])
        case ast.UnaryOp(sign, operand):
            value = _OPERATORS[type(sign)](_value(operand, values))
        case ast.BinOp(left, sign, right):
            value = _OPERATORS[type(sign)](_value(left, values), _value(right, values))
        case ast.Call(ast.Name(name), [argument]):
            value = _FUNCTIONS[name](_value(argument, values))
        case _:
            value = float(node.value)
    if not math.isfinite(value):
        raise OverflowError
    return value
