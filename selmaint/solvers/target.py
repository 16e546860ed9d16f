"""The least of one resource that reaches a reliability."""

import math
from contextlib import suppress
from copy import copy

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.arrays import Flat
from selmaint.compiler.risk import hazard_of_risk, loss_of_risk
from selmaint.compiler.work import Work
from selmaint.scheduling.arc_flow import Undecided, packing
from selmaint.scheduling.overruns import shortest_break
from selmaint.scheduling.shortest import Shortest

from .exact.frontier_merge import has_wide_root, widen
from .incumbent import Incumbent, Method
from .scheduled import started
from .time_sharing import time_slice

TRIAL_SHARE = 0.2  # of the time left, for one step of the bisection
BOUND_TRIALS = 8
MOST_PRICED = 4  # limits in the knapsack that minimises directly
FRONTIER_WORK, FRONTIER_WORK_PER_OPTION = 1e7, 1e5  # beyond this, the blocks are too large to list their plans


def steps_used(best: Incumbent, column: int) -> float:
    """What the plan takes, required work included. With crews, its time is that of the busiest;
    with a confidence, the break that it needs.
    """
    flat = best.flat
    if flat.work and column == 0 and best.placing:
        if flat.work.confidence:
            return shortest_break(flat.work, flat.jobs(best.plan), best.placing)
        return best.placing.finish
    uses = flat.use[best.plan, column]
    if flat.crews and column == 0 and best.crew is not None:
        return float(np.bincount(best.crew, uses + flat.crews.required).max())
    return float(flat.used(best.plan)[column] + flat.resources[column].committed)


class Cheapest:
    """`best` reaches the goal with `amount` steps of the column, and no plan does with fewer than `bound`.

    While the amount is infinite, `best` is the most reliable plan so far.
    """

    def __init__(self, best: Incumbent, column: int, goal: float) -> None:
        self.flat, self.best, self.top, self.column, self.goal = best.flat, best, best, column, goal
        self.amount, self.bound = math.inf, self.flat.resources[column].committed
        self.span = self.flat.crews if column == 0 else None
        if self.span:
            self.bound = max(math.ceil(self.bound / self.span.number), self.span.required.max())
        self.take(best)

    @property
    def proven(self) -> bool:
        return self.bound >= self.amount * (1 - 1e-12)

    def take(self, found: Incumbent) -> None:
        if found.risk > self.goal:
            return
        amount = steps_used(found, self.column)
        if amount < self.amount or (amount == self.amount and found.risk < self.best.risk):
            self.best, self.amount = copy(found), amount  # a copy, since a search may go on with it

    def run(self, method: Method, clock: Clock, priced: bool) -> None:
        """With `priced`, a wide root is solved directly; anything else by bisection on the limit."""
        flat = self.flat
        if flat.work and self.column == 0 and not flat.work.confidence and self._by_placing(flat.work, method, clock):
            return
        plain = not (flat.crews or flat.work or flat.setups)
        if priced and has_wide_root(flat) and plain and len(flat.limit) <= MOST_PRICED:
            try:
                self._by_knapsack(clock)
            except Outgrown:
                self.top.count(0, outgrown=True)
            finally:
                clock.allowance = math.inf
            if self.amount < math.inf:
                return
        try:
            self.top.enough = self.goal
            method(self.top, clock)
        finally:
            self.take(self.top)
        if self.amount == math.inf:
            return
        low = self.bound
        while low < self.amount * (1 - 1e-12):
            middle = (low + self.amount) // 2
            with time_slice(clock, TRIAL_SHARE):
                self._try(middle, method, clock)
            low = middle + 1 if self.amount > middle else low
        high = self.amount
        for _ in range(BOUND_TRIALS):  # where a trial proved nothing, one with less may
            if self.bound < high * (1 - 1e-12):
                middle = (self.bound + high) // 2
                with time_slice(clock, TRIAL_SHARE / 4):
                    self._try(middle, method, clock)
                high = high if self.bound > middle else min(middle, self.amount)
        before = math.inf
        while not self.proven and clock.deadline < math.inf and self.amount < before:
            before = self.amount
            self._try(self.amount - 1, method, clock)
        if self.proven:
            with time_slice(clock, TRIAL_SHARE):
                self._try(self.amount, method, clock, most_reliable=True)

    def _try(self, steps: float, method: Method, clock: Clock, most_reliable: bool = False) -> None:
        flat = self.flat.allowing(self.column, steps)
        trial = started(flat, clock) if flat.work else Incumbent(flat)
        if not trial or (flat.work and not trial.placing):
            self.bound = self.bound if trial else max(self.bound, steps + 1)
            return
        trial.cutoff, trial.enough = self.goal, -math.inf if most_reliable else self.goal
        try:
            with suppress(Undecided):
                if crews := trial.flat.crews:
                    trial.crew = packing(crews.required, crews, clock)
                    if trial.crew is None:
                        trial.risk = trial.bound = math.inf
                        self.bound = max(self.bound, steps + 1)
                        return
                method(trial, clock)
        finally:
            if not trial.flat.crews or trial.crew is not None:
                self.take(trial)
            self.top.count(trial.nodes, trial.peak_nodes, trial.outgrown)
            if trial.risk > self.goal and (trial.bound > self.goal or trial.proven):
                self.bound = max(self.bound, steps + 1)

    def _by_placing(self, work: Work, method: Method, clock: Clock) -> bool:
        """If the jobs that no plan can do without reach the goal, only their schedule is left to shorten."""
        flat, ideal = self.flat, self.flat.ideal()
        risk, gain, _ = flat.moves.score(ideal)
        if not -math.inf < risk <= self.goal:
            return False
        with np.errstate(divide="ignore"):
            hazard = hazard_of_risk(risk) - np.log1p(np.maximum(gain * math.exp(min(risk, 0)), -1))
        enough = np.bincount(flat.owner, hazard <= hazard_of_risk(self.goal) * (1 + 1e-9) + 1e-12)
        plan = np.where(enough == 1, ideal, flat.idle())
        if flat.moves.risk(plan) > self.goal or not flat.fits(plan):
            return False
        search = Shortest(work, flat.jobs(plan))
        try:
            search.run(clock)
        finally:
            self.bound = max(self.bound, min(search.bound, search.placing.finish))
            if search.placing.finish <= work.span:
                found = Incumbent(flat)
                found.take(plan, flat.moves.risk(plan), placing=search.placing)
                self.take(found)
        if self.proven and (plan != ideal).any():
            with time_slice(clock, TRIAL_SHARE):
                self._try(self.amount, method, clock, most_reliable=True)
        return self.amount < math.inf

    def _by_knapsack(self, clock: Clock) -> None:
        """The resource and the loss change places: one is minimised, and the other has a limit."""
        flat: Flat = self.flat
        frontiers = Frontiers(flat.tree.kernel, flat.options, clock)
        clock.allowance = clock.work + FRONTIER_WORK + FRONTIER_WORK_PER_OPTION * len(flat.hazard)
        start, use, loss, points = frontiers.children()
        lowest = np.minimum.reduceat(loss, start[:-1])
        room = loss_of_risk(self.goal, flat.tree.root_kind) - lowest.sum() if lowest.max() < math.inf else -1
        if frontiers.underflow or not 0 <= room < math.inf:
            return
        extra = loss - np.repeat(lowest, np.diff(start))
        kept = np.flatnonzero(extra <= room)
        use, cost, limit = use[kept], use[kept, self.column], flat.limit.copy()
        use[:, self.column], limit[self.column] = extra[kept], room
        knapsack = Knapsack(Options(np.searchsorted(kept, start).astype(np.intc), use, cost, limit), clock, whole=True)

        def record() -> bool:
            committed = flat.resources[self.column].committed
            if knapsack.value + committed < self.amount:
                found = Incumbent(flat)
                found.offer(frontiers.plan(points[kept[knapsack.picks]]))
                self.take(found)
            if math.isfinite(knapsack.bound):
                self.bound = max(self.bound, math.ceil(knapsack.bound * (1 - 1e-13) - 1e-6) + committed)
            return self.amount == math.inf

        widen(knapsack, record, clock)
