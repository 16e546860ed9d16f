"""The numbers of an Open-PSA model: constants, parameters, arithmetic, and the chance of failing by a time."""

import math
import operator
import re
from collections.abc import Callable
from functools import reduce
from xml.etree.ElementTree import Element

from selmaint.model.checks import ProblemError, number, positive, shown

from .documents import Documents, attribute, content

DEEPEST = 200


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-number(rate, "its rate") * number(time, "its time"))


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    return -math.expm1(-((max(time - shift, 0) / positive(scale, "its scale")) ** positive(shape, "its shape")))


def _glm(at_start: float, rate: float, repair_rate: float, time: float) -> float:
    """A repairable part's chance of being down at that time."""
    settled = _exponential(total := number(rate, "its rate") + number(repair_rate, "its repair rate"), time)
    return number(at_start, "its chance of failing on demand", 0, 1) * (1 - settled) + (
        total and rate / total * settled
    )


def _folded(operation: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *values: reduce(operation, values)


_OPERATIONS: dict[str, Callable[..., float]] = {
    "exponential": _exponential,
    "Weibull": _weibull,
    "GLM": _glm,
    "neg": operator.neg,
    "abs": abs,
    "pi": lambda: math.pi,
    "mean": lambda *values: sum(values) / len(values),
    **{name: getattr(math, name) for name in ("exp", "log10", "sqrt", "pow", "ceil", "floor")},
    "log": lambda value: math.log(value),
    **{name: _folded(getattr(operator, name)) for name in ("add", "sub", "mul")},
    "div": _folded(operator.truediv),
    "min": _folded(min),
    "max": _folded(max),
}


class Expressions:
    """`mission()` gives the mission in hours, and is asked only if an expression needs it."""

    def __init__(self, documents: Documents, mission: Callable[[], float]) -> None:
        self.documents, self.mission = documents, mission
        self.known: dict[str, float] = {}

    def value(self, element: Element | None, scope: str, depth: int = 0) -> float:
        if element is None:
            raise ProblemError("a value is missing")
        if depth > DEEPEST:
            raise ProblemError(f"its parameters are defined by each other, or nested more than {DEEPEST} deep")
        if element.tag in ("float", "int"):
            text = attribute(element, "value")
            if not re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", text):
                raise ProblemError(f"<{element.tag}> must be a number, not {shown(text)}")
            return float(text)
        if element.tag in ("system-mission-time", "mission-time"):
            return self.mission()
        if element.tag == "parameter":
            parameter = self.documents.find(element, scope)
            if parameter.name not in self.known:
                self.known[parameter.name] = self.value(parameter.body, parameter.scope, depth + 1)
            return self.known[parameter.name]
        if element.tag not in _OPERATIONS:
            raise ProblemError(
                f"<{element.tag}> is not supported; use numbers, arithmetic, exponential, Weibull or GLM"
            )
        values = [self.value(argument, scope, depth + 1) for argument in content(element)]
        try:
            return float(_OPERATIONS[element.tag](*values))
        except ProblemError:
            raise
        except (TypeError, ValueError, ArithmeticError):
            raise ProblemError(f"<{element.tag}> cannot be worked out for the arguments {shown(values)}") from None
