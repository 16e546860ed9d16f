"""Warns of figures that are valid but absurd, as when a rate is typed as a scale or hours are taken for years."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from selmaint.model.life import Exponential, Weibull
from selmaint.model.problem import Problem, resolved

from .findings import listed
from .tables.money import Money, money_named

MOST_LIVES = 10  # that a wearing part can have survived, or that a mission can last
MOST_OVER = 10  # times the cost of all the work there is, for a budget
SHAPES = 0.2, 25
_CAUSES = {
    "mission": "The mission is more than {most} times the scale or MTBF of {names}, so even a new one would fail. "
    "Is that a failure rate, or in another unit?",
    "age": "The age is more than {most} times the scale of {names}. Are the two in different units?",
    "shape": "The shape of {names} is outside {shapes[0]} to {shapes[1]}. Are the shape and the scale swapped?",
}


def odd_limits(problem: Problem, limits: Mapping[str, Any]) -> Iterator[str]:
    """Of `limits` as they were given, the bare ones that look as if meant in another unit than the table's."""
    for resource, limit in limits.items():
        unit = problem.units.get(resource, "")
        in_thousands = resource == "cost" and (money_named(unit) or Money()).factor > 1
        if (in_thousands or unit in ("minute", "second")) and re.fullmatch(r"[0-9., ]+", str(limit)):
            amounts, limit = (
                resolved(problem).choices.columns.get(resource, (0, np.zeros(1)))[1],
                problem.limits[resource],
            )
            if limit > MOST_OVER * amounts.sum() if in_thousands else 0 < limit < amounts.min():
                yield (
                    f"The limit on {resource} was taken as {limit:g} {unit}{'s' * (not in_thousands)}; "
                    "write it with its unit."
                )


def absurdities(problem: Problem, mission: float | None) -> Iterator[str]:
    found = defaultdict(list)
    for part in problem.components:
        life = part.life
        if type(life) is Weibull:
            scale = life.scale + life.location
            if not SHAPES[0] <= life.shape <= SHAPES[1]:
                found["shape"].append(part.name)
            elif mission and mission > MOST_LIVES * scale:
                found["mission"].append(part.name)
            elif part.age > MOST_LIVES * scale and life.shape > 1:
                found["age"].append(part.name)
        elif type(life) is Exponential and mission and mission > MOST_LIVES * life.mtbf:
            found["mission"].append(part.name)
    for cause, names in found.items():
        yield _CAUSES[cause].format(most=MOST_LIVES, names=listed(names, 5), shapes=SHAPES)
