"""Crews that cannot split a job. Pooling their hours gives a bound, and often the answer."""

import math
from contextlib import suppress
from functools import reduce
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Crews
from selmaint.model.arrays import Floats, Ints
from selmaint.scheduling.arc_flow import FEW_JOBS, SOME_JOBS, Undecided, packing
from selmaint.scheduling.bin_completion import TooManySteps
from selmaint.solvers.heuristics.crew_swaps import swap_between_crews
from selmaint.solvers.heuristics.greedy import offer_packed, offer_quick_plan
from selmaint.solvers.heuristics.local_search import linear_loss
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import Turns, time_slice

from .best_first import best_first, exhaust
from .stage_program import choose, solve_by_stages
from .stages import Plans

FIRST_SWAPS = 3e5  # work for each leaf, before HiGHS starts
COARSE_BREAK = 60  # steps, up to which HiGHS's program is small and its proof quick
FIRST_BRANCHING = 2e8  # work before HiGHS starts on a finer break; with few jobs, that mostly gives the proof
FEW_CUTS, CUT_TOLERANCE = 3, 1e-4  # the first counts the limits too
Cut = tuple[Floats, float]  # a use for each row, and its limit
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
    leaves, swaps = best.flat.tree.leaves, swap_between_crews(best, crews, clock)
    if leaves > FEW_JOBS:
        exhaust(swaps, best, clock, FIRST_SWAPS * min(leaves, 300))
        _bound_by_cuts(best, crews, pooled, relax, clock)
        jobs = np.count_nonzero(crews.required + best.flat.use[pooled.plan, 0])
        if jobs <= SOME_JOBS and crews.span > COARSE_BREAK:
            with time_slice(clock, STEP_SHARE / 2), suppress(TooManySteps):
                exhaust(_branch(best, crews, pooled, relax, clock, patient=False), best, clock, FIRST_BRANCHING)
        if not best.settled and not solve_by_stages(best, clock, swaps):
            with time_slice(clock, STEP_SHARE):
                _linearise(best, pooled.plan, clock, swaps)
    exhaust(_branch(best, crews, pooled, relax, clock, patient=True), best, clock)


def _bound_by_cuts(best: Incumbent, crews: Crews, node: Incumbent, relax: Method, clock: Clock) -> None:
    """Long jobs leave room that nothing fills. A cut or two says so, and the plans then come near to packing."""
    lengths = best.flat.use[:, 0]
    with time_slice(clock, STEP_SHARE / 4):
        while not best.settled and len(node.flat.limit) < FEW_CUTS:
            if not (cuts := _cut(lengths, crews.required + lengths[node.plan], crews)):
                return
            node = Incumbent(node.flat.with_column(*cuts[0]), best)
            node.tolerance = CUT_TOLERANCE
            relax(node, clock)
            offer_packed(best, node.plan)


def _linearise(best: Incumbent, plan: Ints, clock: Clock, beside: Turns[None]) -> None:
    """Good plans for any structure: HiGHS packs the jobs at what they are worth near a known plan."""
    flat, rows = best.flat, np.arange(len(best.flat.hazard), dtype=np.intc)
    for caution in (0.2, 0.4, 0.2, 0.1, 0.6, 0.3):
        risk, gain, _ = flat.moves.score(plan)
        if risk == math.inf or best.settled:
            return
        loss = linear_loss(gain, risk)
        # Gains do not add up, so a change must pay more than it seems to cost.
        loss = np.where(flat.possible, loss * np.where(loss > 0, 1 + caution, 1 - caution), np.inf)
        choose(best, Plans(flat.owner, loss, rows, rows), 1, clock, beside=beside)
        plan = best.plan


def _branch(
    best: Incumbent, crews: Crews, pooled: Incumbent, relax: Method, clock: Clock, patient: bool
) -> Turns[None]:
    """Best first over pooled problems, each with further limits that rule out a plan that cannot be packed."""
    lengths = best.flat.use[:, 0]

    def expand(cuts: list[Cut], bound: float) -> tuple[float, list[Cut]]:
        node = pooled
        if cuts or not pooled.proven:
            node = best.beside(reduce(lambda flat, cut: flat.with_column(*cut), cuts, pooled.flat))
            node.bound = bound
            relax(node, clock)
        best.count(0, outgrown=node.outgrown or best.nodes * lengths.nbytes > clock.memory)
        offer_packed(best, node.plan)
        if node.risk >= best.risk or best.nodes * lengths.nbytes > clock.memory:
            return node.bound, []
        jobs = crews.required + lengths[node.plan]
        with suppress(Undecided):
            further = _cut(lengths, jobs, crews)
            if not further and (crew := packing(jobs, crews, clock, patient)) is not None:
                best.offer(node.plan, crew)
            else:
                further = further or _split(lengths, jobs, crews, clock, patient)
                return node.bound if further else math.inf, further
        return node.bound, []

    return best_first(best, expand, clock)


def _cut(lengths: Floats, jobs: Floats, crews: Crews) -> list[Cut]:
    """A limit that every schedule keeps and these jobs break, if one is found.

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
            found = [(size(lengths), room * crews.number - size(crews.required).sum())]
    return found


def _split(lengths: Floats, jobs: Floats, crews: Crews, clock: Clock, patient: bool) -> list[Cut]:
    """Any schedule has fewer jobs of at least some length than a set of jobs that cannot be packed."""
    jobs = np.sort(jobs[jobs > 0])
    for job in range(len(jobs)):
        length, jobs[job] = jobs[job], 0
        if packing(jobs, crews, clock, patient) is not None:
            jobs[job] = length
            if len(jobs) > FEW_JOBS:
                break
    children = []
    for length in np.unique(jobs[jobs > 0]):
        most = np.count_nonzero(jobs >= length) - np.count_nonzero(crews.required >= length)
        counted = (lengths >= length).astype(float)
        if most > 0:
            children.append((counted, float(most) - 1))
    return children
