"""Sharper bounds for a wide diagram under one limit, by solving its tails first.

The tables let later choices see which parts have failed, which real plans cannot. From the last level up, a search
finds what can really be had from that level's best slot, for a range of amounts. No slot there can do better, and each
search is pruned by those before it.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.diagrams.cuts import Cuts
from _selmaint.search.diagram_bounds import Bounds
from _selmaint.search.diagram_expansion import Worker
from selmaint.model.arrays import Floats
from selmaint.solvers.time_sharing import Turns, spend

Each = Callable[..., Iterable[Any]]  # like `map`, over the cores

AMOUNTS, TOGETHER = 48, 8  # searched at each level; and at once, each knowing the best of the batch before
MOST_WORK = 3e7  # in one search, which cannot be stopped
PATIENCE = 4  # levels on which hardly a search ends, after which the rest would not either
MEMORY, ROUNDING = 2e7, 1e-9


def refill(bounds: Bounds, level: int, clock: Clock) -> None:
    """A turn may not end in the middle of this, which would leave the table unsound."""
    allowance, clock.allowance = clock.allowance, np.inf
    bounds.refill(level, clock)
    clock.allowance = allowance


def raise_tails(bounds: Bounds, cuts: Cuts, limit: Floats, work: float, each: Each, clock: Clock) -> Turns[float]:
    """Each search gets this much `work`. Returns the work done."""

    def search(level: int, slot: int, best: float, left: float) -> Worker:
        worker = Worker(bounds, limit, MEMORY)
        worker.begin_below(level, slot, left)
        worker.run(min(work, MOST_WORK), best)
        return worker

    stuck, total = 0, 0.0
    for level, slot in reversed(list(enumerate(cuts.best_slots[:-1]))):
        refill(bounds, level, clock)
        if slot < 2 or not level or stuck > PATIENCE:
            continue
        amounts, best, ended = np.unique([*np.rint(np.linspace(*bounds.reach(level), AMOUNTS))[1:], *limit]), 1.0, 0
        for batch in np.array_split(amounts, -(-len(amounts) // TOGETHER)):
            workers = list(each(partial(search, level, slot, best), batch.tolist()))
            for left, worker in zip(batch.tolist(), workers):
                best, ended = min(best, worker.score), ended + (not worker.open_nodes)
                bounds.raise_level(level, left, limit[0], min(best, worker.bound) * (1 - ROUNDING))
            spent = sum(min(work, MOST_WORK) - worker.work + 2e4 for worker in workers)
            total += spent
            yield from spend(clock, spent)
        stuck = stuck + 1 if ended < len(amounts) / 8 else 0
    return total
