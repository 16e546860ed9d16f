"""Tabu search: section 4.3."""

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.solvers.incumbent import Incumbent

from .construction import construction


def tabu(best: Incumbent, clock: Clock, iterations: int = 1000, tenure: int = 7) -> None:
    """A move adds, removes or swaps one action, and bars the actions it touched for `tenure` iterations."""
    flat = best.flat
    plan = construction(best, clock)
    moves, effort, owner, idle = flat.reliability, flat.moves.effort, flat.owner.tolist(), flat.idle().tolist()
    free_from = np.zeros(len(owner), int)
    for iteration in range(iterations):
        clock.check(effort)
        row, risk, allowed_row = moves.best(plan, free_from > iteration)
        if row < 0:
            return
        # Aspiration: a move that beats the best plan so far is taken even if it is barred.
        aspires = risk < best.risk - 1e-12
        if not aspires and (row := allowed_row) < 0:
            continue
        part = owner[row]
        free_from[plan[part]] = free_from[row] = min(iteration + 1 + tenure, iterations)
        free_from[idle[part]] = 0
        plan[part] = row
        if aspires:
            best.offer(plan)
