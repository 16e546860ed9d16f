"""One branch and bound over a diagram's cuts: its tables, its workers, and their rounds.

The search is cut into a fixed number of workers that exchange news only between rounds of counted
work. So it runs the same way, and finds the same plan, on any number of threads.
"""

import math
from functools import partial

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.diagrams.cuts import Cuts
from _selmaint.search.diagram_bounds import Bounds
from _selmaint.search.diagram_expansion import Worker
from selmaint.compiler.risk import reliability_of
from selmaint.model.arrays import Floats
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, persist, spend

from .diagram_tails import Each

WORKERS = 4
FIRST_ROUND, ROUND = 3e5, 4e6  # work between exchanges of news: short at first, as most searches are
FIRST_TABLES, FINEST_TABLES = 1e5, 1e9  # work to fill the tables of bounds


def _blends(limit: Floats) -> list[Floats]:
    """All resources together; then each one alone, and each one weighted most."""
    width = len(limit)
    if width == 1:
        return [np.ones(1)]
    even = 4096 / np.maximum(limit, 1)
    alone = list(np.eye(width)[:4])
    return [even, *(even * (1 + 2 * axis) for axis in alone), *alone]


class Search:
    """Scores are the chance of failing, or with `survival` minus the chance of surviving."""

    def __init__(self, best: Incumbent, cuts: Cuts, survival: bool, cap: float, clock: Clock) -> None:
        self.best, self.cuts, self.survival, self.cap, self.clock = best, cuts, survival, cap, clock
        self.workers: list[Worker] = []
        self.work = self.table_work = 0.0
        self.floor = -math.inf
        self.aim = math.inf  # plans that score this or more are not looked for

    def score(self) -> float:
        return -reliability_of(self.best.risk) if self.survival else reliability_of(-self.best.risk)

    def is_open(self) -> bool:
        return any(worker.open_nodes for worker in self.workers)

    def publish_bound(self) -> None:
        score = max(self.floor, min(self.score(), self.aim, *(worker.bound for worker in self.workers)))
        chance = abs(score)
        odds = math.inf if chance >= 1 else math.log(chance) - math.log1p(-chance) if chance else -math.inf
        risk = self.best.risk if score >= self.score() else -odds if self.survival else odds
        self.best.raise_bound(min(risk, self.cap))

    def _tables(self, effort: float) -> Bounds:
        limit, bounds = self.best.flat.limit, Bounds(self.cuts)
        blends = _blends(limit)
        for weight in blends:
            self.floor = max(
                self.floor, bounds.tabulate(weight, limit, self.survival, effort / len(blends), self.clock)
            )
        return bounds

    def sharpen(self, effort: float) -> Turns[None]:
        """Finer tables are built only once the search has cost as much as they will."""
        bounds = yield from persist(self.clock, partial(self._tables, effort))
        self.bounds = bounds
        if not self.workers:
            self.begin()
        for worker in self.workers:
            worker.sharpen(bounds)
        self.table_work = effort
        self.publish_bound()

    def begin(self) -> None:
        self.count()
        memory = 0.15 * self.clock.memory / WORKERS
        self.workers = [Worker(self.bounds, self.best.flat.limit, memory) for _ in range(WORKERS)]
        self.workers[0].begin(self.floor)

    def count(self) -> None:
        self.best.count(sum(worker.nodes for worker in self.workers), sum(worker.peak_nodes for worker in self.workers))

    def round(self, each: Each) -> Turns[None]:
        if self.work > 4 * self.table_work and self.table_work < FINEST_TABLES:
            yield from self.sharpen_if_room(16 * self.table_work)
        if self.work > ROUND:
            self._share()
        busy = [worker for worker in self.workers if worker.open_nodes]
        work, score = min(self.work + FIRST_ROUND, ROUND), min(self.score(), self.aim)
        list((each if len(busy) > 1 else map)(lambda worker: worker.run(work, score), busy))
        self.work += work * len(busy)
        yield from spend(self.clock, work * len(busy))

    def sharpen_if_room(self, effort: float) -> Turns[None]:
        try:
            yield from self.sharpen(effort)
        except Outgrown:
            self.table_work = math.inf

    def _share(self) -> None:
        for worker in self.workers:
            if not worker.open_nodes:
                max(self.workers, key=lambda other: other.open_nodes).share(worker, 256)
