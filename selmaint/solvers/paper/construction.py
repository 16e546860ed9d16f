"""The construction heuristic: section 4.1 and Procedures 1 to 4."""

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.base.structure import depths
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Ints
from selmaint.solvers.heuristics.greedy import reviving_rows
from selmaint.solvers.incumbent import Incumbent


def construction(best: Incumbent, clock: Clock) -> Ints:
    """Procedure 1. Returns its plan with the actions that gain nothing still in it."""
    flat = best.flat
    best.bound_by_ideal()
    plan = flat.idle()
    try:
        _restart(flat, plan, clock)
        while (row := _best_ratio(flat, plan)) >= 0:
            plan[flat.owner[row]] = row
            clock.check(flat.moves.effort)
    finally:
        best.offer(plan)
    return plan


def _restart(flat: Flat, plan: Ints, clock: Clock) -> None:
    """Procedure 2: repair failed parts, those inside the fewest blocks first, until the system runs."""
    repairs, room = reviving_rows(flat, flat.weight), flat.limit.copy()
    failed = np.flatnonzero(repairs != plan)
    for part in failed[np.argsort(depths(flat.tree.kernel)[failed], kind="stable")]:
        if flat.moves.risk(plan) < np.inf:
            return
        if (flat.use[repairs[part]] <= room).all():
            plan[part] = repairs[part]
            room -= flat.use[repairs[part]]
        clock.check(flat.moves.effort)


def _best_ratio(flat: Flat, plan: Ints) -> int:
    """Procedure 3: the row with the most gain for the extra time it takes, or -1.

    Upgrading a repair to a replacement is a move like any other, charged the difference.
    """
    _, gain, fits = flat.moves.score(plan)
    current = plan[flat.owner]
    rows = (fits & (flat.hazard < flat.hazard[current])).nonzero()[0]
    if not len(rows):
        return -1
    extra = np.maximum(flat.weight[rows] - flat.weight[current[rows]], 1e-100)
    return int(rows[(gain[rows] / extra).argmax()])
