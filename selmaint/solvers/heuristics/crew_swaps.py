"""Local search with crews: a few crews get their work chosen anew, as a knapsack with a limit for each."""

import math

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.arrays import Crews, Flat
from selmaint.model.arrays import Floats, Ints, ranges
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns

from .local_search import linear_loss

MOST_CREWS, MOST_IDLE, BEAM = 3, 14, 48  # in one step; the second are components that have no job yet
NOISE, TEMPERATURE = 0.15, 0.15  # on the log of a gain; and on the risk, as a share of one leaf's part in it
CYCLE = 150  # steps in the first cycle of annealing


def swap_between_crews(best: Incumbent, crews: Crews, clock: Clock) -> Turns[None]:
    """Anneals without end, and yields after each step."""
    flat, random, steps = best.flat, np.random.default_rng(0), CYCLE
    while best.crew is not None and best.risk < math.inf:
        plan, crew, known = best.plan, best.crew, best.risk
        risk, gain, _ = flat.moves.score(plan)
        for step in range(steps):
            if best.risk < known:  # from another approach
                break
            heat = (steps > CYCLE) * (1 - step / steps) ** 2
            loss = linear_loss(gain, risk) * np.exp((NOISE * heat + 0.003) * random.standard_normal(len(gain)))
            moved, others = _step(flat, crews, plan, crew, loss, random)
            if flat.moves.risk(moved) <= risk + TEMPERATURE * heat / flat.tree.leaves * random.exponential():
                plan, crew = moved, others
                risk, gain, _ = flat.moves.score(plan)
                best.offer(plan, crew, risk)
                known = best.risk
            clock.check(3e5 + 3 * flat.moves.effort)
            yield
        steps = min(2 * steps, 20 * flat.tree.leaves + CYCLE + 1)


def _step(
    flat: Flat, crews: Crews, plan: Ints, crew: Ints, loss: Floats, random: np.random.Generator
) -> tuple[Ints, Ints]:
    number = min(crews.number, flat.tree.leaves)
    chosen = random.permutation(number)[: random.integers(1, MOST_CREWS + 1)]
    lengths = flat.use[plan, 0]
    # Idle components come in by what they would gain for their time.
    promise = np.minimum.reduceat(np.where(flat.possible, loss / np.maximum(flat.weight, 1e-50), 0), flat.start[:-1])
    promise = np.where(lengths > 0, 0, promise * random.exponential(size=len(plan)))
    idle = np.argsort(promise, kind="stable")[: min(MOST_IDLE, np.count_nonzero(promise < 0))]
    parts = np.union1d(idle, np.flatnonzero(np.isin(crew, chosen) & (lengths > 0))[: 10 * MOST_IDLE])
    if not len(parts):
        return plan, crew
    rows = np.repeat(ranges(flat.start[parts], flat.start[parts + 1]), len(chosen))
    column = np.arange(len(rows)) % len(chosen)
    kept = (column == 0) | (flat.use[rows, 0] > 0)
    rows, column = rows[kept], column[kept]
    use = np.column_stack([np.eye(len(chosen))[column] * flat.use[rows, :1], flat.use[rows, 1:]])
    fixed = crews.required + lengths
    fixed[parts] -= lengths[parts]
    room = crews.span - np.bincount(crew, fixed, number)[chosen]
    spare = (flat.limit - flat.used(plan) + flat.use[plan[parts]].sum(axis=0))[1:]
    start = np.append(np.searchsorted(rows, flat.start[parts]), len(rows)).astype(np.intc)
    knapsack = Knapsack(Options(start, use, loss[rows], np.append(room, spare)), Clock())
    knapsack.start()
    if not knapsack.proven:
        knapsack.search(BEAM)
    plan, crew = plan.copy(), crew.copy()
    if knapsack.value < math.inf:
        plan[parts] = rows[knapsack.picks]
        crew[parts] = np.where(crews.required[parts] > 0, crew[parts], chosen[column[knapsack.picks]])
    return plan, crew
