"""Many limits, of which most touch few parts. A limit is left out until a plan breaks it."""

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.solvers.heuristics.greedy import offer_quick_plan
from selmaint.solvers.incumbent import Incumbent, Method

from .priced_core import solve_by_cores
from .stage_program import solve_by_stages

BROAD = 0.25  # a limit that touches this share of the options counts from the start


def add_limits_lazily(best: Incumbent, binding: list[int], few: int, solve: Method, clock: Clock) -> None:
    """Once more than `few` limits count, HiGHS gets its turn."""
    flat = best.flat
    reach = np.count_nonzero(flat.use[:, binding], axis=0)
    broad = [column for column, rows in zip(binding, reach) if rows > BROAD * np.count_nonzero(flat.weight)]
    active, stages_tried = broad, False
    if len(broad) > few and solve_by_cores(best, clock):
        stages_tried = True
    while not best.settled:
        best.misfit = None
        solve_with_limits(best, active, solve, clock)
        if best.settled or best.misfit is None:
            return
        broken = np.flatnonzero(flat.used(best.misfit) > flat.limit).tolist()
        offer_quick_plan(best)
        active = sorted({*active, *broken})
        if len(active) > max(few, len(broad)) and not stages_tried:
            stages_tried = True
            if not solve_by_cores(best, clock):
                solve_by_stages(best, clock)


def solve_with_limits(best: Incumbent, columns: list[int], solve: Method, clock: Clock) -> None:
    relaxed = Incumbent(best.flat.only(columns), best)
    if columns:
        solve(relaxed, clock)
    else:
        relaxed.offer(relaxed.flat.ideal())
        relaxed.bound_by_ideal()
    best.misfit = None if best.flat.fits(relaxed.plan) else relaxed.plan
