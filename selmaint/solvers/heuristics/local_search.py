"""Local search for a strong plan: it prunes the exact searches, and is the answer when they cannot finish.

Reliability is linear in each component's, so near a plan the problem is nearly a knapsack. Each
step solves that knapsack over a random few of the components, with noise on the gains.
"""

import math

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats, Ints, ranges
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, spend

from .greedy import offer_quick_plan

FEWEST = 6  # components freed in one step
NOISE, TEMPERATURE = 0.3, 0.02  # at the start of a cycle: on the log of a gain, and on the risk


def linear_loss(gain: Floats, risk: float) -> Floats:
    """Each row's loss if taken alone, in logs, which add exactly over parts in series."""
    scale = math.exp(max(min(risk, 0), -200))
    with np.errstate(divide="ignore"):
        return -np.log1p(np.maximum(gain * scale, -1)) / scale


def knapsack_step(
    flat: Flat,
    use: Floats,
    spare: Floats,
    plan: Ints,
    loss: Floats,
    size: int,
    noise: float,
    random: np.random.Generator,
) -> Ints:
    """The plan with `size` leaves chosen anew, within what they use now and what is `spare`."""
    parts = np.sort(random.permutation(len(plan))[:size])
    rows = ranges(flat.start[parts], flat.start[parts + 1])
    start = np.append(np.searchsorted(rows, flat.start[parts]), len(rows)).astype(np.intc)
    use, room = use[rows], spare + use[plan[parts]].sum(axis=0)
    loss = loss[rows] * np.exp(noise * random.standard_normal(len(rows)))
    knapsack = Knapsack(Options(start, use, loss, room), Clock())
    knapsack.start()
    if not knapsack.proven:
        knapsack.search(16)
    moved = plan.copy()
    if knapsack.value < math.inf:
        moved[parts] = rows[knapsack.picks]
    return moved


def improve(best: Incumbent, clock: Clock) -> Turns[None]:
    """Anneals in cycles, each longer than the last. It never ends by itself, unless the system is down."""
    flat, random = best.flat, np.random.default_rng(0)
    offer_quick_plan(best)
    count, steps = flat.tree.leaves, 30
    while best.risk < math.inf:
        plan, warm = best.plan, steps > 30
        risk, gain, _ = flat.moves.score(plan)
        loss = linear_loss(gain, risk)
        for step in range(steps):
            heat = warm * (1 - step / steps) ** 2
            size = int(FEWEST * max(1, count / FEWEST / 2) ** random.random())
            moved = knapsack_step(
                flat, flat.use, flat.limit - flat.used(plan), plan, loss, size, NOISE * heat + 0.01, random
            )
            work = 5e4 + 40 * size * len(flat.limit) ** 2 + flat.moves.effort / 4
            if not np.array_equal(moved, plan):
                work += flat.moves.effort
                if flat.moves.risk(moved) < risk + TEMPERATURE * heat * 30 / max(count, 30) * random.exponential():
                    plan = moved
                    risk, gain, _ = flat.moves.score(plan)
                    loss = linear_loss(gain, risk)
                    best.offer(plan, risk=risk)
            yield from spend(clock, work)
        steps = min(2 * steps, 12 * count + 100)
