"""The baseline of section 5.2: evaluate every plan that fits."""

import math

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.search.enumeration import Enumeration
from selmaint.compiler.arrays import Flat
from selmaint.model.checks import ProblemError
from selmaint.solvers.incumbent import Incumbent

MOST_WORK = 1e11  # a minute or two
_CELLS = 512


def enumeration(best: Incumbent, clock: Clock) -> None:
    flat = best.flat
    most = MOST_WORK / flat.moves.effort
    if clock.deadline == math.inf and _too_many(flat, most):
        raise ProblemError(
            f"enumeration would evaluate more than {most:.0e} plans. Use the method auto, or give a timeout"
        )
    best.bound_by_ideal()
    search = Enumeration(flat.tree.kernel, flat.options, clock)
    try:
        search.run()
    finally:
        best.offer(search.plan)
        best.count(search.nodes)
    best.raise_bound(best.risk)


def _too_many(flat: Flat, most: float) -> bool:
    """Counts the plans whose shares of the limits add up to no more than the limits do."""
    cells = np.where(flat.possible, flat.weight * _CELLS / max(len(flat.limit), 1), _CELLS + 1).astype(int)
    plans = np.zeros(_CELLS + 1)
    plans[0] = 1
    for first, end in zip(flat.start[:-1], flat.start[1:]):
        if end - first > 1:
            plans = np.convolve(plans, np.bincount(cells[first:end]))[: _CELLS + 1]
            if plans.sum() > most:
                return True
    return False
