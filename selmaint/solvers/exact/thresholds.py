"""Deep trees under several limits, or one very fine limit.

The resources are blended into one coarse one, rounding down. That relaxation bounds the optimum,
and tells what each block must reach for the system to reach a threshold just short of the bound.
Exact frontiers keep only those points. The threshold is eased until a plan appears.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.risk import loss_of_risk
from selmaint.model.arrays import Floats
from selmaint.model.expression import PARALLEL
from selmaint.solvers.heuristics.greedy import offer_quick_plan
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, persist

from .frontier_merge import bound_from

MOST_CELLS = 100_000
SPLIT_FROM = 1e5  # pairs in a merge, from which a second thread repays its start
# The optimum lies above the bound by a small part of one component's share of the loss, and a pass
# costs steeply more for each step beyond it. So the margin starts low and grows gently.
FIRST_MARGIN, EASING = 0.05, 1.6


class Blend(NamedTuple):
    frontiers: Frontiers
    use: Floats
    limit: float
    loss: float
    load: Floats  # the share of each limit that the relaxation's best plan takes


def _relax(best: Incumbent, mix: Floats, cells: float, clock: Clock, hopeful: bool = False) -> Blend:
    flat = best.flat
    weight = mix * cells / np.maximum(flat.limit, 1)
    use, limit = np.floor((flat.use * weight).sum(axis=1)), math.floor((flat.limit * weight).sum() + 1e-6)
    options = Options(flat.start, use[:, None], np.where(flat.possible, flat.hazard, np.nan), np.array([limit], float))
    frontiers = Frontiers(flat.tree.kernel, options, clock, hopeful=hopeful)
    _, loss, points = frontiers.root(best_only=True)
    best.raise_bound(bound_from(frontiers, loss[-1], flat.tree.root_kind))
    plan = frontiers.plan(points[-1:])
    best.offer(plan)
    return Blend(frontiers, use, limit, loss[-1], flat.used(plan) / np.maximum(flat.limit, 1))


def _best_mix(best: Incumbent, cells: float, clock: Clock) -> Turns[tuple[Floats, float]]:
    """Weigh a resource more while the relaxation overdraws it, in steps that halve when they turn round.

    Returns the weights that gave the tightest bound, and its loss.
    """
    width = len(best.flat.limit)
    mix = chosen = np.full(width, 1 / width)
    step, direction, tightest = np.full(width, 0.4), np.zeros(width), -math.inf
    for _ in range(3 * width + 1 if width > 1 else 0):
        blend = yield from persist(clock, partial(_relax, best, mix, cells, clock))
        if blend.loss > tightest:
            chosen, tightest = mix, blend.loss
        if best.settled or blend.load.max() <= 1:
            break
        turn = np.sign(blend.load - (blend.load * mix).sum())
        step, direction = step * np.where(turn * direction < 0, 0.5, np.where(step < 0.4, 0.7, 1.2)), turn
        mix = mix * np.exp(step * turn)
        mix /= mix.sum()
    return chosen, tightest


def _pass(best: Incumbent, blend: Blend, threshold: float, clock: Clock, threads: int) -> None:
    """Find the optimum if its loss is within the threshold, and otherwise prove that it is not."""
    flat = best.flat
    most = np.maximum.reduceat(blend.use, flat.start[:-1])
    block_limits = blend.frontiers.thresholds_for(most, threshold + 1e-10 * abs(threshold), SPLIT_FROM, threads)
    options = flat.with_column(blend.use, blend.limit).options
    frontiers = Frontiers(flat.tree.kernel, options, clock, block_limits)
    _, loss, points = frontiers.root(best_only=True)
    if len(loss):
        best.offer(frontiers.plan(points[-1:]))
        threshold = min(threshold, loss[-1])
    best.raise_bound(min(bound_from(source, threshold, flat.tree.root_kind) for source in (frontiers, blend.frontiers)))


def thresholds(best: Incumbent, clock: Clock, threads: int = 1) -> Turns[None]:
    flat, kind = best.flat, best.flat.tree.root_kind
    # Each job loses half a cell to rounding, and passes bear less of that the larger the system.
    cells = min(flat.tree.leaves * max(20, flat.tree.leaves / 25) + 200, MOST_CELLS)
    coarse = min(cells / 4, 5000)
    mix, coarse_loss = yield from _best_mix(best, coarse, clock)
    if is_large := flat.tree.leaves > 150:  # each step may take long, so mend the relaxations' plans on the way
        offer_quick_plan(best)
    blend = yield from persist(clock, partial(_relax, best, mix, cells, clock))
    if is_large:
        offer_quick_plan(best)
    margin = FIRST_MARGIN / flat.tree.leaves * (min(-blend.loss, 1) if kind == PARALLEL else blend.loss)
    if math.isfinite(coarse_loss):  # what finer cells gained tells how much rounding still hides
        margin = max(margin, 0.5 * (blend.loss - coarse_loss) / (cells / coarse - 1))
    threshold = -math.inf
    while kind <= PARALLEL and not best.settled and threshold < (known := loss_of_risk(best.risk, kind)):
        threshold = min(blend.loss + margin, known) if 0 < margin < 1e3 * (1 + abs(blend.loss)) else known
        yield from persist(clock, partial(_pass, best, blend, threshold, clock, threads))
        margin *= EASING


def hopeful_bound(best: Incumbent, clock: Clock) -> Turns[None]:
    """A bound for when the frontier of some vote or diagram is out of reach."""
    width = len(best.flat.limit)
    cells = min(30 * best.flat.tree.leaves + 200, 30_000)
    yield from persist(clock, partial(_relax, best, np.full(width, 1 / width), cells, clock, hopeful=True))
