"""A proof under a confidence, for a small problem whose jobs follow one another.

Of two jobs with one spread, the shorter is likelier to end by any time. So a plan is no better than a more reliable
one that has no more jobs of at least each length, and the undominated plans can be tried from the best down.
"""

import math

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.compiler.risk import UNDERFLOW, loss_of_risk
from selmaint.compiler.work import Work
from selmaint.scheduling.overruns import clearly_late
from selmaint.scheduling.sums import moments, rough_chance
from selmaint.solvers.incumbent import Incumbent

LISTING_WORK, MOST_KINDS = 5e7, 100  # the second are pairs of a length and a spread


def try_undominated(best: Incumbent, work: Work, pooled: Flat, clock: Clock) -> None:
    """Does nothing with set-ups or prices, or if those plans are too many. `pooled` has the limits on sums."""
    flat = best.flat
    kinds = np.unique(np.column_stack([work.length, work.spread])[work.length > 0], axis=0)
    if flat.setups or flat.money or len(kinds) > MOST_KINDS:
        return
    counts = flat.summed((work.length[:, None] >= kinds[:, 0]) * (work.spread[:, None] == kinds[:, 1]) * 1.0)
    use = np.column_stack([pooled.use, counts - counts[flat.start[flat.owner]]])
    options = Options(flat.start, use, flat.hazard, np.append(pooled.limit, np.full(len(kinds), math.inf)))
    frontiers, clock.allowance = Frontiers(flat.tree.kernel, options, clock), clock.work + LISTING_WORK
    try:
        _, loss, points = frontiers.root()
    except Outgrown:
        return
    finally:
        clock.allowance = math.inf
    better = np.argsort(loss, kind="stable")[: np.count_nonzero(loss < loss_of_risk(best.risk, flat.tree.root_kind))]
    first, rows = frontiers.rows(points[better])
    each = flat.summed(moments(work.length, work.spread).T)
    extra, plan = (each - each[flat.start[flat.owner]])[rows], np.repeat(np.arange(len(better)), np.diff(first))
    sums = np.array([np.bincount(plan, own, len(better)) for own in extra.T]) + each[flat.idle()].sum(axis=0)[:, None]
    for point in better[~clearly_late(work, rough_chance(sums, work.end))].tolist():
        best.misfit = None
        best.offer(frontiers.plan(points[point : point + 1]))
        if best.misfit is None:
            break
        clock.check(1e6)
    best.raise_bound(min(best.risk, UNDERFLOW) if frontiers.underflow else best.risk)
