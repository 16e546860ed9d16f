"""The least expected cost.

Prices on parts and on independent blocks add up like a resource. Over stages in series, a breakdown's expected price
is concave in their total hazard, so within an interval its chord is a lower bound that adds up too. An interval is
cut at the plan that is best under its chord; if that plan lies outside it, nothing inside is better.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.compiler.money import Money
from selmaint.compiler.risk import hazard_of_risk, reliability_of, risk_of_hazard
from selmaint.model.arrays import Floats, Ints
from selmaint.model.expression import PARALLEL, SERIES
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import Turns, time_slice

from .best_first import best_first, exhaust
from .priced_stages import PricedStages
from .stages import Stages, stages_of
from .staircase import search_amounts

WHOLE_FRONTIER_WORK = 2e8
SPENDING_STEPS = 2.0**44  # so fine that rounding to them hides nothing
TRIAL_SHARE = 0.05  # of the time left
Interval = tuple[float, float]


def solve_stages_by_cost(best: Incumbent, money: Money, clock: Clock) -> None:
    """Exact in series. Under any other root the breakdown's price and the target are left out, which gives a bound."""
    if stages := stages_of(best.flat, clock):
        with suppress(Outgrown):
            exhaust(best_first(best, _Chords(best, money, stages, clock).expand, clock), best, clock)


def _outside(flat: Flat, money: Money) -> float:
    """The least that is paid beside the tree: for parts that play no role in it, and blocks that are no gates of it."""
    cheapest = np.minimum.reduceat(money.row, flat.start[:-1])[flat.tree.parents()[: flat.tree.leaves] < 0]
    return float(money.fixed + cheapest.sum() + money.losses.expected(flat.hazard[flat.ideal()], first=1))


class _Chords:
    def __init__(self, best: Incumbent, money: Money, stages: Stages, clock: Clock) -> None:
        flat, losses = best.flat, money.losses
        self.best, self.money, self.stages, self.hazard = best, money, stages, stages.plans.loss
        self.series = flat.tree.root_kind == SERIES
        self.breakdown = losses.breakdown + losses.prices[-1]
        self.fixed = _outside(flat, money)
        self.goal = hazard_of_risk(money.goal) if self.series else math.inf
        self.missed = (self.hazard > self.goal) if self.goal < math.inf else np.zeros(len(self.hazard), bool)
        finite = np.where(self.hazard < math.inf, self.hazard, 0)
        self.least = float(np.minimum.reduceat(self.hazard, stages.start[:-1]).sum())
        self.most = min(float(np.maximum.reduceat(finite, stages.start[:-1]).sum()), self.goal)
        self.priced = PricedStages(flat, stages, clock, (finite, self.goal) if self.goal < math.inf else None)

    def expand(self, path: list[Interval], _: float) -> tuple[float, list[Interval]]:
        flat = self.best.flat
        if not self.series or not self.breakdown:
            least = self.breakdown * reliability_of(-flat.reliability.risk(flat.ideal()))
            return self._bound(least, 0)[0], []
        if not path:
            running = [(self.least, self.most)] * (self.least <= self.most)
            return -math.inf, running + [(math.inf, math.inf)] * (self.goal == math.inf)
        low, high = path[-1]
        if low == math.inf:
            return self._bound(self.breakdown, 0)[0], []
        slope = self.breakdown * math.exp(-low) * (-math.expm1(low - high) / (high - low) if high > low else 1)
        bound, cut = self._bound(-self.breakdown * math.expm1(-low) - slope * low, max(slope, 1e-300), (low, high))
        return bound, [(low, cut), (cut, high)] if low < cut < high else []

    def _bound(self, level: float, slope: float, within: Interval = (0, 0)) -> tuple[float, float]:
        """(the least cost if a breakdown costs `level` plus `slope` times the hazard, that plan's hazard)."""
        best, stages, bound, hazard = self.best, self.stages, -math.inf, math.nan
        loss = np.where(self.missed, math.inf, stages.money + slope * self.hazard if slope else stages.money)

        def record(picks: Ints | None, least: float) -> bool:
            nonlocal bound, hazard
            cost = float(self.fixed + level + least)
            bound, error = risk_of_hazard(cost), 0.0
            if picks is not None:
                best.offer(stages.plan(picks))
                hazard = float(self.hazard[picks].sum())
                if within[0] < hazard < within[1]:
                    error = -self.breakdown * math.expm1(-hazard) - level - slope * hazard
            # While the chord errs by more than the search could still gain, cutting the interval gains more.
            open_gap = hazard_of_risk(best.risk) - cost
            return best.settled or open_gap <= best.tolerance / 2 * cost or error > open_gap / 2

        self.priced.minimise(loss, self.money.setup, record)
        return bound, hazard


def solve_whole_frontier(best: Incumbent, money: Money, clock: Clock) -> None:
    """Any tree whose plans, compared by their uses, money and reliability, are few enough to list."""
    flat, losses = best.flat, money.losses
    wide = flat.with_column(np.zeros(len(flat.hazard)), 0).with_column(money.row, math.inf)
    frontiers = Frontiers(flat.tree.kernel, wide.options, clock, prices=np.append(losses.prices[:-1], 0))
    clock.allowance = clock.work + WHOLE_FRONTIER_WORK
    try:
        use, loss, points = frontiers.root()
    except Outgrown:
        return
    finally:
        clock.allowance = math.inf
    fails = np.exp(loss) if flat.tree.root_kind == PARALLEL else -np.expm1(-loss)
    cost = _outside(flat, money) + use[:, -1] + (losses.breakdown + losses.prices[-1]) * fails
    cost[fails > reliability_of(-money.goal) * (1 + 1e-12)] = math.inf
    for point in np.argsort(cost, kind="stable")[:8].tolist():
        best.offer(frontiers.plan(points[point : point + 1]))
    best.raise_bound(min(best.risk, risk_of_hazard(cost.min())))


def search_spending(best: Incumbent, money: Money, solve: Method, clock: Clock) -> Turns[None]:
    """For any structure: the most reliable plan for each sum. Priced blocks count as if they were at their best."""
    flat, losses, ideal = best.flat, money.losses, best.flat.ideal()
    extra = money.row - money.row[flat.start[flat.owner]]
    breakdown = losses.breakdown + losses.prices[-1]
    sure = money.fixed + np.minimum.reduceat(money.row, flat.start[:-1]).sum() + losses.expected(flat.hazard[ideal])
    sure -= breakdown * reliability_of(-flat.reliability.risk(ideal))
    step = max(np.maximum(extra, 0).sum(), 1e-100) / SPENDING_STEPS
    spent, plain = np.floor(np.maximum(extra, 0) / step), replace(flat, money=None)

    def within(amount: float) -> tuple[float, float]:
        trial = Incumbent(plain.with_column(spent, amount))
        trial.cutoff = money.goal
        with time_slice(clock, TRIAL_SHARE):
            solve(trial, clock)
        best.offer(trial.plan)
        clock.check(1e6)
        cost = sure + breakdown * reliability_of(-trial.bound) if trial.bound <= money.goal else math.inf
        return cost, spent[trial.plan].sum()

    return search_amounts(best, step, SPENDING_STEPS, within, clock)


def branch_on_parts(best: Incumbent, money: Money, clock: Clock) -> Turns[None]:
    """For any prices at all. Parts not yet decided are taken to be as cheap, and as reliable, as they can be."""
    flat = best.flat
    cheapest: Floats = np.minimum.reduceat(np.where(flat.possible, money.row, np.inf), flat.start[:-1])
    dearest = np.maximum.reduceat(np.where(flat.possible, money.row, 0), flat.start[:-1])
    order = np.argsort(cheapest - dearest, kind="stable")
    order, ideal = order[np.diff(flat.start)[order] > 1], flat.ideal()

    def expand(rows: list[int], _: float) -> tuple[float, list[int]]:
        decided, plan, hopeful = order[: len(rows)], flat.idle(), ideal.copy()
        plan[decided] = hopeful[decided] = rows
        clock.check(2 * flat.moves.effort)
        if not flat.fits(plan) or flat.reliability.risk(hopeful) > money.goal:
            return math.inf, []
        best.offer(plan)
        cost = money.fixed + cheapest.sum() + (money.row[plan] - cheapest)[decided].sum()
        bound = risk_of_hazard(cost + money.losses.expected(flat.hazard[hopeful]))
        if len(rows) == len(order):
            return bound, []
        return bound, list(range(flat.start[order[len(rows)]], flat.start[order[len(rows)] + 1]))

    return best_first(best, expand, clock)
