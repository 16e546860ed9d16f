"""Tabu search: section 4.3."""

import numpy as np

from _selmaint.watch import Watch
from selmaint.model.life import Floats

from ..incumbent import Incumbent
from .construction import construction


def tabu(best: Incumbent, watch: Watch, iterations: int = 1000, tenure: int = 7) -> None:
    """A move adds, removes or swaps one action, and bars the actions it touched for `tenure` iterations."""
    flat = best.flat
    plan = construction(best, watch)
    moves, owner, idle = flat.moves, flat.owner, flat.idle()
    free_from = np.zeros(len(owner), int)
    # The paper's coding puts every repair before every replacement, and of equal moves the first is taken.
    coding = np.argsort(np.isin(np.arange(len(owner)), flat.start[1:] - 1), kind="stable")
    for iteration in range(iterations):
        watch.check(moves.effort)
        _, gain, fits = moves.score(plan)
        gain[~fits] = -np.inf
        row = _best_move(gain, coding)
        if not fits[row]:
            return
        neighbour = plan.copy()
        neighbour[owner[row]] = row
        # Aspiration: a move that beats the best plan so far is taken even if it is barred.
        if moves.risk(neighbour) < best.risk - 1e-13:
            best.offer(neighbour)
        else:
            gain[np.maximum(free_from, free_from[plan][owner]) > iteration] = -np.inf
            row = _best_move(gain, coding)
            if gain[row] == -np.inf:
                continue
        part = owner[row]
        free_from[plan[part]] = free_from[row] = min(iteration + 1 + tenure, iterations)
        free_from[idle[part]] = 0
        plan[part] = row


def _best_move(gain: Floats, coding: np.ndarray) -> int:
    """Gains are compared to seven digits, so that rounding does not choose between identical parts."""
    return int(coding[(gain.take(coding).view(np.int64) & (-1 << 29)).view(float).argmax()])
