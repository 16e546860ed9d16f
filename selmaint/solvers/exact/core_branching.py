"""Branch and bound among the stages' plans that prices leave in doubt. Its nodes cost far less than those of HiGHS."""

import math

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.search.simplex_branching import SimplexBranching
from selmaint.model.arrays import Floats, Ints

from .stages import Stages

TURN = 5e6  # work: short enough for the caller to keep the clock and hear the others


class CoreBranching:
    """The `fixed` plans are taken, and each other stage takes one of the `free`. Gains under `margin` do not count."""

    def __init__(self, stages: Stages, limit: Floats, fixed: Ints, free: Ints, margin: float, memory: float) -> None:
        start = np.flatnonzero(np.diff(stages.plans.group[free], prepend=-1, append=-1)).astype(np.intc)
        loss, room = stages.plans.loss[free], limit - stages.use[fixed].sum(axis=0)
        self.fixed, self.free, self.offset = fixed, free, stages.plans.loss[fixed].sum() + margin
        above_all = np.maximum.reduceat(np.abs(loss), start[:-1]).sum() + 1
        # A clock of its own, since a search that is stopped within a node cannot go on.
        options, clock = Options(start, stages.use[free], loss, room), Clock(math.inf, memory)
        self.search, self.outgrown = SimplexBranching(options, above_all, margin, clock), False

    @property
    def going(self) -> bool:
        return not (self.search.done or self.outgrown)

    def take_turn(self, to_beat: float) -> Ints | None:
        """The best choice that it has found, if any."""
        search = self.search
        search.cutoff = min(search.cutoff, to_beat - self.offset)
        try:
            search.run(TURN)
        except Outgrown:
            self.outgrown = True
        return np.sort(np.append(self.fixed, self.free[search.picks])) if search.found else None
