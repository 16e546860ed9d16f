"""Local searches among the stages' plans that prices leave in doubt, under many limits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.knapsack import Knapsack
from _selmaint.search.penalty_tabu import PenaltyTabu
from selmaint.model.arrays import Floats, Ints, ranges

SWAPS, SWAP_STAGES, SWAP_BEAM = 10, (8, 40), 1000
TABU_PLANS, TENURES = (30, 140), (3, 16)  # no one size suits every problem, so each run draws its own
TABU_RUNS, TABU_STEPS = 12, 5000  # a run is short enough for the caller to hear the engine beside it


@dataclass
class CoreSearch:
    """A choice's loss is at least the `floor`, plus the `reduced` costs of its plans at the `prices`."""

    start: Ints
    use: Floats
    loss: Floats
    limit: Floats
    prices: Floats
    reduced: Floats
    floor: float
    clock: Clock
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def around(self, picks: Ints) -> Iterator[Ints]:
        """One round of both searches, from picks that fit. Each step gives picks that fit."""
        for found in self._tabu(picks):
            yield found
        for _ in range(SWAPS):
            found = min(found, self._swap(found), key=lambda own: self.loss[own].sum())
            yield found

    def _within(self, picks: Ints, stages: np.ndarray, rows: np.ndarray) -> Options:
        """The choice among `rows`, for `stages` alone, within what the other picks leave."""
        own = np.append(np.searchsorted(rows, self.start[stages]), len(rows)).astype(np.intc)
        room = self.limit - self.use[picks].sum(axis=0) + self.use[picks[stages]].sum(axis=0)
        return Options(own, self.use[rows], self.loss[rows], room)

    def _tabu(self, picks: Ints) -> Iterator[Ints]:
        count = min(len(picks) + self.random.integers(*TABU_PLANS), np.count_nonzero(self.reduced < math.inf))
        rows = np.union1d(np.argpartition(self.reduced, count - 1)[:count], picks)
        stage = np.searchsorted(self.start, rows, "right") - 1
        free = np.bincount(stage) > 1
        stages, rows = np.flatnonzero(free), rows[free[stage]]
        tenure, seed = self.random.integers(*TENURES), self.random.integers(2**62)
        options, held = self._within(picks, stages, rows), np.searchsorted(rows, picks[stages]).astype(np.intc)
        search = PenaltyTabu(options, self.prices, held, int(tenure), int(seed), self.clock)
        for _ in range(TABU_RUNS):
            search.run(TABU_STEPS)
            picks = picks.copy()
            picks[stages] = rows[search.picks]
            yield picks

    def _swap(self, picks: Ints) -> Ints:
        """A few stages in doubt are chosen anew, within what the others leave."""
        start, gap, taken = self.start, self.loss[picks].sum() - self.floor, np.zeros(len(self.loss), bool)
        taken[picks] = True
        doubt = np.minimum.reduceat(np.where(taken, math.inf, self.reduced), start[:-1]) - self.reduced[picks]
        doubt = (np.maximum(doubt, 0) + gap / 30) * self.random.exponential(size=len(doubt))
        stages = np.sort(np.argsort(doubt)[: self.random.integers(*SWAP_STAGES)])
        rows = ranges(start[stages], start[stages + 1])
        rows = rows[taken[rows] | (self.reduced[rows] < gap)]
        knapsack = Knapsack(self._within(picks, stages, rows), self.clock)
        knapsack.start()
        if not knapsack.proven:
            knapsack.search(SWAP_BEAM)
        picks = picks.copy()
        if knapsack.value < math.inf:
            picks[stages] = rows[knapsack.picks]
        return picks
