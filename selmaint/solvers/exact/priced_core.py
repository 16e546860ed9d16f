"""Stages under many limits. At good prices few plans are in doubt, so we branch among those, and so does HiGHS."""

import math
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from _selmaint.base.clock import Clock, Outgrown, Stopped
from _selmaint.base.options import Options
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.risk import TOLERANCE, loss_of_risk
from selmaint.engines.highs import Program
from selmaint.model.arrays import Floats, Ints
from selmaint.model.expression import PARALLEL
from selmaint.solvers.heuristics.core_search import CoreSearch
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, time_slice

from .core_branching import TURN, CoreBranching
from .frontier_merge import bound_from
from .stage_program import loss_scale
from .stages import Stages, stages_of

MOST_LIMITS = 40  # with more, finding prices is itself slow
FIRST_CORE, GROWTH, CORE_SHARE = 40, 2.5, 0.25  # plans in doubt; and the share of the time left for a core
FIRST_BEAMS = 64, 512
WIDEST = 5e7  # the beam times the plans
MOST_BRANCHED = 3000  # plans in doubt; with more, a proof is unlikely and the first node is slow
HEAD_START = 1e9  # the most work that branching gets before HiGHS starts, which does better on like stages


def solve_by_cores(best: Incumbent, clock: Clock) -> bool:
    """Returns False if the structure is not a series (or parallel) of blocks small enough for this."""
    flat = best.flat
    if flat.tree.root_kind > PARALLEL or flat.tree.root_width < 2 or len(flat.limit) > MOST_LIMITS:
        return False
    if not (stages := stages_of(flat, clock)):
        return False
    _Cores(best, stages, clock).run()
    return True


class _Cores:
    """A plan's loss is at least the `floor`, plus the `reduced` costs of its stages' plans."""

    def __init__(self, best: Incumbent, stages: Stages, clock: Clock) -> None:
        self.best, self.stages, self.clock, self.loss = best, stages, clock, stages.plans.loss
        self.limit, self.group, self.kind = best.flat.limit, stages.plans.group, best.flat.tree.root_kind
        self.picks: Ints | None = None
        self.value = math.inf
        self.news: list[tuple[Ints, float]] = []
        self.branching: CoreBranching | None = None

    def _offer(self, picks: Ints) -> None:
        if (value := self.loss[picks].sum()) < self.value and (self.stages.use[picks].sum(axis=0) <= self.limit).all():
            self.picks, self.value = picks.copy(), value
            self.best.offer(self.stages.plan(picks))

    def _bound(self, loss: float) -> None:
        self.best.raise_bound(min(self.best.risk, bound_from(self.stages.frontiers, loss, self.kind)))

    def run(self) -> None:
        best, stages, clock = self.best, self.stages, self.clock
        knapsack = Knapsack(Options(stages.start, stages.use, self.loss, self.limit), clock)
        knapsack.start()
        for beam in FIRST_BEAMS:
            if not knapsack.proven and beam * len(self.loss) < 3e6:
                knapsack.search(beam)
        if knapsack.value < math.inf:
            self._offer(knapsack.picks)
        self._bound(knapsack.value if knapsack.proven else knapsack.bound)
        if best.settled or knapsack.proven:
            return
        priced = self.loss + stages.use @ knapsack.prices
        lowest = np.minimum.reduceat(priced, stages.start[:-1])
        self.floor, self.reduced = lowest.sum() - knapsack.prices @ self.limit, priced - lowest[self.group]
        ranked = np.sort(self.reduced[self.reduced < math.inf])[len(lowest) :]
        local = CoreSearch(
            stages.start, stages.use, self.loss, self.limit, knapsack.prices, self.reduced, self.floor, clock
        )
        ended = threading.Event()
        with ThreadPoolExecutor(1) as pool:
            try:
                widening = pool.submit(self._widen, Clock(memory=clock.memory / 2, poll=ended.is_set))
                until = clock.work + HEAD_START
                while clock.work < until and self._branch() and not widening.done():
                    clock.check(TURN)
                    self._take_news()
                self._grow(ranked, self._beside(widening, local))
            finally:
                ended.set()
                self._take_news()

    def _to_beat(self) -> float:
        return min(loss_of_risk(self.best.risk, self.kind), self.value)

    def _reach(self) -> float:
        """No better choice has a plan with a greater reduced cost."""
        return (self._to_beat() - self.floor) * (1 + 1e-9) + 1e-12 * abs(self.floor)

    def _core(self, reach: float) -> tuple[Ints, Ints]:
        """The plans with a reduced cost within `reach`, and the best so far: those alone in a stage, and the rest."""
        inside = (self.reduced <= reach) & (self.reduced < math.inf)
        inside[[] if self.picks is None else self.picks] = True
        plans = np.flatnonzero(inside).astype(np.intc)
        alone = np.bincount(self.group[plans])[self.group[plans]] == 1
        return plans[alone], plans[~alone]

    def _branch(self) -> bool:
        """Take a turn at branching, if the plans in doubt are few enough. Returns whether it did."""
        if not self.branching:
            fixed, free = self._core(self._reach())
            if not 0 < len(free) <= MOST_BRANCHED:
                return False
            margin = TOLERANCE / 5 * loss_scale(self.best)
            self.branching = CoreBranching(self.stages, self.limit, fixed, free, margin, self.clock.memory / 4)
        if self.best.settled or not self.branching.going:
            return False
        if (picks := self.branching.take_turn(self._to_beat())) is not None:
            self._offer(picks)
        if self.branching.search.done:
            self._bound(self._to_beat())
        return True

    def _widen(self, clock: Clock) -> None:
        """On the other core: the priced search itself, which is strong where the plans are few."""
        knapsack = Knapsack(Options(self.stages.start, self.stages.use, self.loss, self.limit), clock)
        with suppress(Stopped, Outgrown):
            knapsack.start()
            beam = 8 * FIRST_BEAMS[-1]
            while not knapsack.proven and beam * len(self.loss) < WIDEST:
                knapsack.search(beam)
                self.news.append((knapsack.picks.copy(), knapsack.value if knapsack.proven else knapsack.bound))
                beam *= 8

    def _take_news(self) -> None:
        while self.news:
            picks, bound = self.news.pop(0)
            self._offer(picks)
            self._bound(bound)

    def _beside(self, widening: Future[None], local: CoreSearch) -> Turns[None]:
        """Once the priced search has left the other core, the local searches and the branching share it evenly."""
        while True:
            self._take_news()
            before = self.clock.seconds
            if self.picks is not None and widening.done():
                with suppress(Stopped):  # the wait for HiGHS sees that too
                    for picks in local.around(self.picks):
                        self._offer(picks)
                        yield
            else:
                time.sleep(0.01)
            yield
            until = 2 * self.clock.seconds - before
            while widening.done() and self.clock.seconds < until and self._branch():
                yield

    def _grow(self, ranked: Floats, beside: Turns[None]) -> None:
        best, clock, size = self.best, self.clock, FIRST_CORE + len(self.limit)
        while not best.settled:
            if size * GROWTH >= np.searchsorted(ranked, reach := self._reach()):
                return self._solve(reach, beside)
            with time_slice(clock, CORE_SHARE):
                self._solve(ranked[size], beside)
            size = int(size * GROWTH)

    def _solve(self, reach: float, beside: Turns[None]) -> None:
        fixed, free = self._core(reach)
        if not len(free):
            self._offer(fixed)
            return self._bound(min(self.value, self.floor + reach))
        stages, place = np.unique(self.group[free], return_inverse=True)
        least = np.minimum.reduceat(self.loss[free], np.searchsorted(place, np.arange(len(stages))))
        base, scale = self.loss[fixed].sum() + least.sum(), 1e5 / max(loss_scale(self.best), 1e-250)
        program, units = Program(), np.minimum(1, 1e6 / np.maximum(self.limit, 1))
        picks = program.variables(np.minimum((self.loss[free] - least[place]) * scale, 1e12), 1)
        program.put(program.rows(len(stages), 1, 1)[place], picks, 1)
        limits = program.rows(len(self.limit), high=(self.limit - self.stages.use[fixed].sum(axis=0)) * units)
        entries, columns = self.stages.use[free].nonzero()
        program.put(limits[columns], picks[entries], self.stages.use[free[entries], columns] * units[columns])
        program.start = None if self.picks is None else np.isin(free, self.picks).astype(float)

        def report(solution: Floats | None, bound: float) -> bool:
            if solution is not None:
                self._offer(np.sort(np.append(fixed, free[solution > 0])))
            self._bound(min(base + bound / scale, self.floor + reach))
            return self.best.settled

        program.solve(self.clock, report, beside=beside)
