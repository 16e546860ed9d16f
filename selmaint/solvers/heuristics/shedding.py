"""Makes a plan fit, whatever the rules are, by dropping the jobs that are worth least."""

import math

import numpy as np

from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats, Ints
from selmaint.scheduling.placing import on_long_chains
from selmaint.solvers.incumbent import Incumbent

CHAIN_ROUNDS = 12
MOST_TRIALS = 8  # of a bisection


def offer_shed(best: Incumbent, plan: Ints, weight: Floats) -> None:
    """`weight` is what each row takes of the limits."""
    flat, idle = best.flat, best.flat.idle()
    if (risk := flat.moves.risk(plan)) >= best.risk:
        return
    lost = -flat.moves.score(plan)[1][idle]
    vital = lost * (1 if flat.money else math.exp(min(risk, 0))) > 0.999
    worth = np.where(vital, math.inf, lost / np.maximum(weight[plan], 1e-50))
    plan = _without_long_chains(flat, plan, worth)
    order = np.argsort(worth, kind="stable")
    order = order[(plan != idle)[order]]
    low, high, count = -1, len(order), 0  # numbers dropped: too few, enough, and the next to try
    for _ in range(MOST_TRIALS + 2 * (len(order) < 300)):
        lighter = plan.copy()
        lighter[order[:count]] = idle[order[:count]]
        best.misfit = None
        best.offer(lighter)
        low, high = (low, count) if best.misfit is None else (count, high)
        if high - low <= 1:
            return
        count = min((low + high) // 2, 4 * count + 1 + len(order) // 50)


def _without_long_chains(flat: Flat, plan: Ints, worth: Floats) -> Ints:
    plan, idle = plan.copy(), flat.idle()
    for _ in range(CHAIN_ROUNDS if flat.work and len(flat.work.before) else 0):
        assert flat.work
        job = flat.jobs(plan)
        late = np.zeros(len(flat.work.length) + 1, bool)
        late[job[on_long_chains(flat.work, job) & (job >= 0)]] = True
        leaves = np.flatnonzero(late[flat.source[plan]].reshape(len(plan), -1).any(axis=1) & (plan != idle))
        if not len(leaves):
            break
        cheap = leaves[np.argsort(worth[leaves], kind="stable")][: 1 + len(leaves) // 5]
        plan[cheap] = idle[cheap]
    return plan
