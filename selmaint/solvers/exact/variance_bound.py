"""A bound under a confidence, where jobs follow one another.

By the Berry-Esseen theorem, a sum of many jobs is near enough to normal that a plan must leave some deviations of the
break unused. How many depends on its variance, so the search branches on intervals of that.
"""

import math
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.work import Work
from selmaint.scheduling.sums import absolute_third
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import Turns

from .best_first import best_first

BERRY_ESSEEN = 0.56  # Shevtsova (2010), for unlike terms
NARROWEST = 1.04  # ratio of an interval's ends
VARIANCE_STEPS = 1e6
TOLERANCE = 2e-4
Interval = tuple[float, float]


def bound_by_variance(best: Incumbent, work: Work, solve: Method, clock: Clock) -> Turns[None]:
    variance, third = (work.length * work.spread) ** 2, absolute_third(work.length, work.spread)
    job, order = best.flat.jobs(best.plan), np.argsort(-third / np.maximum(variance, 1e-300), kind="stable")
    usual = float(variance[job[job >= 0]].sum())
    variances, thirds = np.cumsum(variance[order]), np.cumsum(third[order])

    def expand(path: list[Interval], _: float) -> tuple[float, list[Interval]]:
        if not path:
            return -math.inf, list(pairwise([0, usual / 4, usual, 2 * usual, math.inf])) if usual else []
        (low, high), spare = path[-1], 0.0
        # The third moment is greatest if the most uneven jobs make up the variance, and grows more slowly than that.
        error = BERRY_ESSEEN * np.interp(low, [0, *variances], [0, *thirds]) / low**1.5 if low else 1
        if (chance := (work.confidence or 0) - error) > 0.5:
            spare = NormalDist().inv_cdf(chance) * math.sqrt(low)
        amounts = np.column_stack([work.length, np.floor(np.minimum(variance / high, 2) * VARIANCE_STEPS)])
        limits = np.array([min(math.floor(work.end - spare), work.span), VARIANCE_STEPS])
        node = best.beside(best.flat.pooled(amounts, limits))
        node.tolerance = TOLERANCE
        solve(node, clock)
        middle = math.sqrt(low * high) if low and high < math.inf else 0
        return node.bound, [(low, middle), (middle, high)] if middle and high > NARROWEST * low else []

    return best_first(best, expand, clock)
