"""Life laws as the event loop takes them: Weibull parameters, or a table of the cumulative hazard."""

import math
from typing import NamedTuple

import numpy as np

from selmaint.model.arrays import Floats, Ints
from selmaint.model.component import own_hazard
from selmaint.model.life import Exponential, Foreign, Life, Weibull, cumulative_hazard
from selmaint.model.problem import Problem


class Laws(NamedTuple):
    weibull: Floats
    span: Ints
    ages: Floats
    cumulative: Floats
    first_mode: Ints  # of each part, among the lives, which are the parts' own and then their modes'
    age: Floats


def laws_of(problem: Problem, horizon: float) -> Laws:
    """Good for `horizon` beyond the oldest part's age. A stated reliability becomes a constant rate of failure."""
    assert problem.mission
    parts = problem.components
    modes = [(part.age if mode.age is None else mode.age, mode.life) for part in parts for mode in part.modes]
    age = np.array([part.age for part in parts] + [age for age, _ in modes], float)
    weibull, span, oldest = np.ones((len(age), 3)), np.zeros((len(age), 2), np.intc), age.max() + horizon
    spans: dict[object, tuple[int, int]] = {}
    tables, filled = [np.zeros((2, 0))], 0
    for index, life in enumerate([part.life for part in parts] + [life for _, life in modes]):
        if life is None:
            weibull[index] = 1, problem.mission / hazard if (hazard := own_hazard(parts[index])) > 0 else math.inf, 0
        elif isinstance(life, Weibull):
            weibull[index] = life.shape, life.scale, life.location
        elif isinstance(life, Exponential):
            weibull[index] = 1, life.mtbf, 0
        else:
            key = id(life.model) if isinstance(life, Foreign) else life
            if key not in spans:
                tables.append(_table(life, oldest))
                spans[key] = filled, tables[-1].shape[1]
                filled += tables[-1].shape[1]
            span[index] = spans[key]
    ages, cumulative = np.concatenate(tables, axis=1)
    return Laws(
        weibull, span, ages, cumulative, np.cumsum([len(parts), *(len(p.modes) for p in parts)], dtype=np.intc), age
    )


def _table(life: Life, oldest: float) -> Floats:
    """Intervals are halved until a straight line gives the hazard across each to about three parts in 10,000."""

    def cumulative(ages: Floats) -> Floats:
        values = cumulative_hazard(life, ages)
        # Past the longest life that the law allows, failure is all but instant.
        return np.where(values < 1e12, values, 1e12 * (1 + ages / oldest))

    ages = np.append(0, np.geomspace(1e-12 * oldest, 1.01 * oldest, 200))
    values = cumulative(ages)
    for _ in range(16):
        middles = (ages[:-1] + ages[1:]) / 2
        found = cumulative(middles)
        bent = np.flatnonzero(np.abs(found - (values[:-1] + values[1:]) / 2) > 3e-4 * np.diff(values) + 1e-11)
        if not len(bent) or len(ages) > 100_000:
            break
        ages, values = np.insert(ages, bent + 1, middles[bent]), np.insert(values, bent + 1, found[bent])
    return np.array([ages, np.maximum.accumulate(values)])
