"""A fair plan in a few passes over the structure: a start for searches, and the answer after an early stop."""

from dataclasses import replace

import numpy as np

from _selmaint.evaluation.minimal_paths import cheapest_path
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats, Ints
from selmaint.scheduling.crew_packing import best_fit
from selmaint.scheduling.pooling import pooled_hours
from selmaint.solvers.incumbent import Incumbent

from .shedding import offer_shed


def offer_quick_plan(best: Incumbent) -> None:
    flat = best.flat
    if flat.work or flat.setups:
        return _offer_from_sums(best)
    rounds = int(np.clip(1e7 / (flat.moves.effort + 3 * flat.use.size), 1, 30))
    plan = best.plan if best.misfit is None else shed(flat, best.misfit)
    # Single moves cannot see that two failed parts in series are worth repairing together.
    mended = np.where(flat.hazard[plan] < np.inf, plan, reviving_rows(flat, flat.weight))
    starts = [mended] if flat.fits(mended) and (mended != plan).any() else []
    if not starts or rounds > 10:
        starts.append(plan if flat.moves.risk(plan) < np.inf else revived(flat))
    for start in starts:
        offer_packed(best, filled(flat, start, rounds))


def _offer_from_sums(best: Incumbent) -> None:
    """Plan as if only sums counted, within ever less of the limits, and drop what does not fit."""
    pooled = pooled_hours(best.flat) if best.flat.work else best.flat
    offer_shed(best, best.plan if best.misfit is None else best.misfit, pooled.weight)
    for share in (0.8, 0.4, 1):
        plain = Incumbent(replace(pooled, setups=None, limit=np.floor(share * pooled.limit)))
        offer_quick_plan(plain)
        offer_shed(best, plain.plan, pooled.weight)
        if best.risk < np.inf:
            return
    best.offer(revived(replace(pooled, setups=None)))


def offer_packed(best: Incumbent, plan: Ints) -> None:
    """Offer a plan that fits the pooled limits; with crews, what they can do of it."""
    best.offer(plan)
    flat, crews = best.flat, best.flat.crews
    if crews and flat.moves.risk(plan) < best.risk:
        lengths = crews.required + flat.use[plan, 0]
        worth = np.minimum(_worth(flat, plan), 1e100)
        vital = worth * np.exp(min(flat.moves.risk(plan), 0)) > 0.999 / (np.maximum(flat.weight[plan], 1e-50))
        order = np.lexsort((-np.where(vital, lengths, worth), ~vital, crews.required == 0))
        crew = best_fit(lengths, order[lengths[order] > 0].tolist(), crews)
        if not crews.required[crew < 0].any():
            best.offer(np.where(crew < 0, flat.idle(), plan), np.maximum(crew, 0))


def reviving_rows(flat: Flat, price: Floats) -> Ints:
    """Each component's cheapest row that has it working, if it has one."""
    return flat.least(np.where(flat.possible & (flat.hazard < np.inf), price, np.inf))


def revived(flat: Flat) -> Ints:
    """The least work that gets the system running; no work if that does not fit."""
    for price in (flat.weight, *(flat.use[:, r] + 1e-6 * flat.weight for r in range(min(len(flat.limit), 4)))):
        rows = reviving_rows(flat, price)
        needed = cheapest_path(flat.tree.kernel, np.where(flat.hazard[rows] < np.inf, price[rows], np.inf))
        if flat.fits(plan := np.where(needed, rows, flat.idle())):
            return plan
    return flat.idle()


def _worth(flat: Flat, plan: Ints) -> Floats:
    """For each component, what its action gains for its weight."""
    return -flat.moves.score(plan)[1][flat.start[:-1]] / np.maximum(flat.weight[plan], 1e-50)


def shed(flat: Flat, plan: Ints) -> Ints:
    """Drop the actions that are worth least, until the plan fits."""
    order = np.argsort(-_worth(flat, plan), kind="stable")
    kept = order[_within(flat.use[plan[order]], flat.limit)]
    lighter = flat.idle()
    lighter[kept] = plan[kept]
    return lighter


def _within(uses: Floats, room: Floats) -> np.ndarray:
    """Which of these uses fit even if all those before them are taken."""
    return ((np.cumsum(uses, axis=0) <= room) | (uses == 0)).all(axis=1)


def filled(flat: Flat, plan: Ints, rounds: int) -> Ints:
    """Take the moves with the best gain for their weight, many at a time."""
    plan = plan.copy()
    for left in range(rounds, 0, -1):
        _, gain, is_open = flat.moves.score(plan)
        extra = np.maximum(flat.weight - flat.weight[plan][flat.owner], 1e-50)
        cost = np.where(is_open & (gain > 0), -gain / extra, 0)
        rows = flat.least(cost)
        rows = rows[cost[rows] < 0]
        if not len(rows):
            break
        rows = rows[np.argsort(cost[rows], kind="stable")]
        rows = rows[
            _within(np.maximum(flat.use[rows] - flat.use[plan[flat.owner[rows]]], 0), flat.limit - flat.used(plan))
        ]
        # Moves in one block make each other worth less, so the rest wait for fresh gains.
        rows = rows[: -(-len(rows) // min(left, 3))]
        plan[flat.owner[rows]] = rows
    return plan
