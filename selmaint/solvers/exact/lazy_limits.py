"""Many limits, of which most touch few parts. A limit is left out until a plan breaks it."""

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.solvers.auto import portfolio
from selmaint.solvers.exact.stage_program import solve_by_stages
from selmaint.solvers.heuristics.greedy import offer_quick_plan
from selmaint.solvers.incumbent import Incumbent

FEW = 3


def solve_within_limits(best: Incumbent, clock: Clock, threads: int) -> None:
    """Any problem without crews."""
    flat = best.flat
    if len(flat.limit) == 1 or (flat.limit.size and len(flat.hazard) < 40):
        return portfolio(best, clock, threads)
    binding = flat.binding()
    if len(binding) == len(flat.limit) <= FEW and binding:
        return portfolio(best, clock, threads)
    if len(binding) <= FEW:
        return _solve_with(best, binding, clock, threads)
    reach = np.count_nonzero(flat.use[:, binding], axis=0)
    broad = [column for column, rows in zip(binding, reach) if 4 * rows > np.count_nonzero(flat.weight)]
    active, stages_tried = broad, False
    while not best.settled:
        best.misfit = None
        _solve_with(best, active, clock, threads)
        if best.settled or best.misfit is None:
            return
        broken = np.flatnonzero(flat.used(best.misfit) > flat.limit).tolist()
        offer_quick_plan(best)
        active = sorted({*active, *broken})
        if len(active) > max(FEW, len(broad)) and not stages_tried:
            stages_tried = True
            solve_by_stages(best, clock)


def _solve_with(best: Incumbent, columns: list[int], clock: Clock, threads: int) -> None:
    relaxed = Incumbent(best.flat.only(columns), best)
    if columns:
        portfolio(relaxed, clock, threads)
    else:
        relaxed.offer(relaxed.flat.ideal())
        relaxed.bound_by_ideal()
    best.misfit = None if best.flat.fits(relaxed.plan) else relaxed.plan
