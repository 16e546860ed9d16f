"""Choosing and placing together: under trades, order among crews, a confidence, or a price on downtime."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Flat
from selmaint.compiler.money import Money
from selmaint.compiler.risk import hazard_of_risk
from selmaint.compiler.work import Work
from selmaint.scheduling.overruns import fitted
from selmaint.scheduling.pooling import pooled_hours
from selmaint.scheduling.shortest import Shortest

from .exact.best_first import exhaust
from .exact.length_counts import try_undominated
from .exact.schedule_search import branch_on_conflicts, solve_whole_model
from .exact.staircase import search_amounts
from .exact.variance_bound import bound_by_variance
from .heuristics.greedy import offer_quick_plan
from .heuristics.placed_search import ROUGHLY, solved_roughly, swap_jobs, tighten
from .heuristics.shedding import offer_shed
from .incumbent import Incumbent, Method
from .time_sharing import time_slice

BOUND_SHARE, TIGHTEN_SHARE, TRIAL_SHARE = 0.25, 0.4, 0.15  # of the time left
SMALL, MEDIUM = 30, 150  # leaves: up to which branching on conflicts may end, and CP-SAT may help
FIRST_SWAPS = 2e6  # work for each leaf, before an engine starts
LAST_SWAPS = 5e9  # work, where there is no timeout to use up
# Under a confidence all work is counted, so that the plan is the same on any machine that has the time.
STEADY_SWAPS, STEADY_BRANCHING = (1.5e8, 2e7), 1e8  # for one crew, and for each further one or each trade
BISECTIONS, MOST_PADDING = 8, 4  # the second in standard deviations of each job


def started(flat: Flat, clock: Clock) -> Incumbent | None:
    """The required work alone, placed. None if that cannot be, and without a `placing` if no way was found."""
    best, work = Incumbent(flat), flat.work
    assert work
    job = flat.jobs(best.plan)
    placing = fitted(work, job, shortest=True)
    if not placing and not work.in_sequence:
        search = Shortest(work, job, 0 if work.confidence else work.span)
        search.run(clock)
        placing = fitted(work, job, search.placing)
        if not placing and search.bound <= work.span:
            return best
    if placing:
        best.take(best.plan, best.risk, placing=placing)
    return best if placing else None


def solve_scheduled(best: Incumbent, work: Work, solve: Method, clock: Clock) -> None:
    """`solve` takes problems that have no schedule."""
    if best.flat.money and best.flat.money.downtime:
        return _with_downtime(best, work, best.flat.money, solve, clock)
    pooled, leaves = pooled_hours(best.flat), best.flat.tree.leaves
    relaxed = Incumbent(pooled, best)
    if work.in_sequence and not work.confidence:
        solve(relaxed, clock)
        return
    relaxed.tolerance = ROUGHLY / 3 if leaves > SMALL else relaxed.tolerance
    with time_slice(clock, BOUND_SHARE):
        solve(relaxed, clock)
    if not best.settled and not relaxed.proven and relaxed.risk >= best.risk:
        relaxed.tolerance = best.tolerance
        with time_slice(clock, BOUND_SHARE):
            solve(relaxed, clock)
    if best.settled:
        return
    if relaxed.risk == math.inf:
        offer_quick_plan(relaxed)
    if work.confidence:
        return _with_confidence(best, work, relaxed, solve, clock)
    with time_slice(clock, TIGHTEN_SHARE):
        tighten(best, pooled, relaxed.plan, solve, clock)
    if best.risk == math.inf:
        offer_quick_plan(best)
    swaps = swap_jobs(best, pooled, clock)
    if leaves <= MEDIUM:
        exhaust(swaps, best, clock, FIRST_SWAPS * leaves)
        if not best.settled and not solve_whole_model(best, pooled, clock, swaps):
            with time_slice(clock, 1 if leaves <= SMALL else BOUND_SHARE):
                exhaust(branch_on_conflicts(best, pooled, solve, clock), best, clock, _last(clock))
    if not best.settled:
        exhaust(swap_jobs(best, pooled, clock), best, clock, _last(clock))


def _last(clock: Clock) -> float:
    return LAST_SWAPS if clock.deadline == math.inf else math.inf


def _with_confidence(best: Incumbent, work: Work, relaxed: Incumbent, solve: Method, clock: Clock) -> None:
    """Jobs are padded by how much they vary, so steady ones are preferred; the padding is set by bisection."""
    pooled = relaxed.flat
    offer_shed(best, relaxed.plan, pooled.weight)
    if work.independent:
        pooled = _pad_sums(best, work, relaxed, solve, clock)
    else:
        _pad_jobs(best, work, solve, clock)
    if best.risk == math.inf:
        offer_quick_plan(best)
    if work.in_sequence and best.flat.tree.leaves <= 2 * SMALL and not best.settled:
        try_undominated(best, work, relaxed.flat, clock)
    teams = work.crews if work.independent else 20 * work.needs.shape[1]
    effort = min(STEADY_SWAPS[0] + STEADY_SWAPS[1] * 2 * (teams - 1), 1e9) * min(best.flat.tree.leaves / SMALL, 1) ** 2
    exhaust(swap_jobs(best, pooled, clock), best, clock, effort)
    if work.in_sequence and best.flat.tree.leaves > SMALL:
        exhaust(bound_by_variance(best, work, solve, clock), best, clock, STEADY_BRANCHING)
    elif best.flat.tree.leaves <= SMALL:
        exhaust(branch_on_conflicts(best, relaxed.flat, solve, clock), best, clock, STEADY_BRANCHING)


def _pad_sums(best: Incumbent, work: Work, relaxed: Incumbent, solve: Method, clock: Clock) -> Flat:
    """A crew needs its mean plus some deviations. Near a plan, that is a fixed price on each job's variance."""
    flat, variance = best.flat, (work.length * work.spread) ** 2
    job = flat.jobs(relaxed.plan)
    deviations = max(NormalDist().inv_cdf(min((work.confidence or 0) ** (1 / work.crews), 1 - 1e-15)), 0)
    price = deviations / 2 / math.sqrt(variance[job[job >= 0]].sum() / work.crews + 1e-9)
    fine = max(1, 128 // max(np.median(work.length[work.length > 0]), 1)) if work.length.any() else 1
    for weight in (0, 2 * price, 1.2 * price):
        length = np.rint((work.length + weight * variance) * fine)
        padded = pooled_hours(flat, length)
        padded = padded.without(np.flatnonzero(~relaxed.flat.possible))
        low, high = padded.used(best.plan)[-1] * 0.98, min(padded.used(relaxed.plan)[-1], padded.limit[-1])
        for _ in range(BISECTIONS):
            if high - low < 1:
                break
            middle = math.ceil((low + high) / 2)
            trial = Incumbent(replace(padded, limit=np.append(padded.limit[:-1], middle)))
            trial.tolerance = ROUGHLY / 30
            with time_slice(clock, TRIAL_SHARE):
                solve(trial, clock)
            best.misfit = None
            best.offer(trial.plan)
            low, high = (middle, high) if best.misfit is None else (low, middle - 1)
    return padded


def _pad_jobs(best: Incumbent, work: Work, solve: Method, clock: Clock) -> None:
    low, high = 0.0, float(MOST_PADDING)
    for _ in range(BISECTIONS - 1):
        middle = (3 * low + high) / 4 if high == MOST_PADDING else (low + high) / 2
        fine = 16 if work.span < 1e9 else 1  # finer steps, so that short jobs can be padded a little
        length = np.rint(work.length * (1 + middle * work.spread) * fine)
        padded = replace(
            work, length=length, times=work.times * fine, span=math.floor(work.end * fine), confidence=None
        )
        trial = Incumbent(replace(best.flat, work=padded))
        trial.placing, best.misfit = fitted(padded, trial.flat.jobs(trial.plan)), None
        if trial.placing:
            pooled = pooled_hours(trial.flat)
            with time_slice(clock, TRIAL_SHARE):
                tighten(trial, pooled, solved_roughly(pooled, solve, clock), solve, clock, cuts=2)
            best.offer(trial.plan, like=trial.placing)
        low, high = (low, middle) if best.misfit is None else (middle, high)


def _with_downtime(best: Incumbent, work: Work, money: Money, solve: Method, clock: Clock) -> None:
    """Searches the length of the stop."""
    flat, count = best.flat, len(work.length) - len(work.sure)
    free = replace(flat, money=money._replace(downtime=0))
    # No stop is shorter than any trade's hours over its count, which makes downtime a price on jobs.
    for needs, most in zip(work.needs.T, work.counts.max(axis=0)):
        price = money.downtime * work.length * needs / max(most, 1)
        paid = flat.setups.paid if flat.setups else np.zeros(0, bool)
        row, fixed = money.row + flat.summed(price[:count]), money.fixed + price[count:][paid].sum()
        prices = money._replace(row=row, setup=money.setup + price[count:] * ~paid, fixed=fixed, downtime=0)
        relaxed = Incumbent(pooled_hours(replace(flat, money=prices)), best)
        with time_slice(clock, TRIAL_SHARE):
            solve(relaxed, clock)
        offer_shed(best, relaxed.plan, relaxed.flat.weight)

    def within(span: float) -> tuple[float, float]:
        return _within(best, replace(free, work=replace(work, span=span)), solve, clock)

    longest = min(work.span, hazard_of_risk(best.risk) // money.downtime) if best.risk < math.inf else work.span
    exhaust(search_amounts(best, money.downtime, longest, within, clock), best, clock, 4 * _last(clock))


def _within(best: Incumbent, flat: Flat, solve: Method, clock: Clock) -> tuple[float, float]:
    assert flat.work
    trial: Incumbent | None = Incumbent(flat)
    with time_slice(clock, TRIAL_SHARE / 2):
        if (trial := started(flat, clock)) and trial.placing:
            try:
                solve_scheduled(trial, flat.work, solve, clock)
            finally:
                best.offer(trial.plan, like=trial.placing)
    if not trial:
        return math.inf, flat.work.span
    return hazard_of_risk(trial.bound), trial.placing.finish if trial.placing else flat.work.span
