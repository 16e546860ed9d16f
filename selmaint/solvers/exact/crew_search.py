"""Crews that cannot split a job. Pooling their hours gives a bound, and often the answer."""

import heapq
import itertools
import math
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Crews, Flat
from selmaint.model.arrays import Floats, Ints
from selmaint.scheduling.arc_flow import FEW_JOBS, Undecided, packing
from selmaint.solvers.heuristics.greedy import offer_packed, offer_quick_plan
from selmaint.solvers.heuristics.local_search import linear_loss
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import time_slice

from .stage_program import choose, solve_by_stages
from .stages import Plans

STEP_SHARE = 0.5  # of the time left, for a step that may not end


def solve_with_crews(best: Incumbent, crews: Crews, relax: Method, clock: Clock) -> None:
    pooled = Incumbent(best.flat.only(list(range(len(best.flat.limit)))), best)
    with time_slice(clock, STEP_SHARE):
        relax(pooled, clock)
    if best.settled:
        return
    offer_packed(best, pooled.plan)
    if best.risk == math.inf:
        offer_quick_plan(best)
    if best.flat.tree.leaves > FEW_JOBS and not solve_by_stages(best, clock):
        with time_slice(clock, STEP_SHARE):
            _linearise(best, pooled.plan, clock)
    if not best.settled:
        _branch(best, crews, pooled, relax, clock)


def _linearise(best: Incumbent, plan: Ints, clock: Clock) -> None:
    """Good plans for any structure: HiGHS packs the jobs at what they are worth near a known plan."""
    flat, rows = best.flat, np.arange(len(best.flat.hazard), dtype=np.intc)
    for caution in (0.2, 0.4, 0.2, 0.1, 0.6, 0.3):
        risk, gain, _ = flat.moves.score(plan)
        if risk == math.inf or best.settled:
            return
        loss = linear_loss(gain, risk)
        # Gains do not add up, so a change must pay more than it seems to cost.
        loss = np.where(flat.possible, loss * np.where(loss > 0, 1 + caution, 1 - caution), np.inf)
        choose(best, Plans(flat.owner, loss, rows, rows), 1, clock)
        plan = best.plan


def _branch(best: Incumbent, crews: Crews, pooled: Incumbent, relax: Method, clock: Clock) -> None:
    """Best first over pooled problems, each with further limits that rule out a plan that cannot be packed."""
    tickets = itertools.count()
    heap = [(pooled.bound, next(tickets), pooled.flat)]
    unsettled, lengths = math.inf, best.flat.use[:, 0]
    while heap and not best.settled:
        bound, _, flat = heapq.heappop(heap)
        node = pooled
        if flat is not pooled.flat or not pooled.proven:
            node = Incumbent(flat)
            node.bound, node.cutoff = bound, best.risk
            relax(node, clock)
        best.count(1, len(heap), node.outgrown)
        offer_packed(best, node.plan)
        try:
            if node.risk < best.risk:
                jobs = crews.required + lengths[node.plan]
                children = _cut(flat, lengths, jobs, crews)
                if not children and (crew := packing(jobs, crews, clock)) is not None:
                    best.offer(node.plan, crew)
                else:
                    for child in children or _split(flat, lengths, jobs, crews, clock):
                        heapq.heappush(heap, (node.bound, next(tickets), child))
        except Undecided:
            unsettled = min(unsettled, node.bound)
        if node.risk >= best.risk:
            unsettled = min(unsettled, node.bound)
        best.raise_bound(min(best.risk, unsettled, heap[0][0] if heap else math.inf))
        if (len(heap) + 1) * flat.use.nbytes > clock.memory:
            return best.count(0, outgrown=True)


def _cut(flat: Flat, lengths: Floats, jobs: Floats, crews: Crews) -> list[Flat]:
    """The problem with a limit that every schedule keeps and these jobs break, if one is found.

    Each gives a job a size such that one crew's jobs cannot exceed `room` (Fekete and Schepers, 2001).
    """
    span, worst, found = crews.span, 1.0, []
    rules: list[tuple[Any, float]] = [
        (lambda t, k=k: np.maximum(np.ceil(t * (k + 1) / span) - 1, 0), k) for k in range(1, 9)
    ]
    for short in np.unique(span + 1 - jobs[2 * jobs > span + 1])[:40]:
        rules.append((lambda t, s=short: np.where(t > span - s, span, np.where(t < s, 0, t)), span))
    for size, room in rules if span < 1e12 else ():
        if (load := size(jobs).sum() / (room * crews.number)) > worst:
            worst = load
            found = [flat.with_column(size(lengths), room * crews.number - size(crews.required).sum())]
    return found


def _split(flat: Flat, lengths: Floats, jobs: Floats, crews: Crews, clock: Clock) -> list[Flat]:
    """Any schedule has fewer jobs of at least some length than a set of jobs that cannot be packed."""
    jobs = np.sort(jobs[jobs > 0])
    for job in range(len(jobs)):
        length, jobs[job] = jobs[job], 0
        if packing(jobs, crews, clock) is not None:
            jobs[job] = length
            if len(jobs) > FEW_JOBS:
                break
    children = []
    for length in np.unique(jobs[jobs > 0]):
        most = np.count_nonzero(jobs >= length) - np.count_nonzero(crews.required >= length)
        counted = (lengths >= length).astype(float)
        if most > 0:
            children.append(flat.with_column(counted, int(most) - 1))
    return children
