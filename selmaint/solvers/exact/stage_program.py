"""For crews and for many small limits: one plan for each of the root's children, chosen by HiGHS."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.engines.highs import Program
from selmaint.model.arrays import Floats, Ints
from selmaint.model.expression import PARALLEL
from selmaint.scheduling.arc_flow import Shifts
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.risk import loss_of_risk

from .frontier_merge import bound_from

MOST_PLANS = 200_000
LISTING_WORK, LISTING_WORK_PER_OPTION = 3e7, 2e4  # beyond this, the stages are too large to list their plans


class Plans(NamedTuple):
    """Plan p is open to `group[p]` and has `loss[p]`. It takes `row[i]` wherever `plan[i]` is p."""

    group: Ints
    loss: Floats
    plan: Ints
    row: Ints


def solve_by_stages(best: Incumbent, clock: Clock) -> bool:
    """Returns False if the structure is not a series (or parallel) of blocks small enough for this."""
    flat, kind = best.flat, best.flat.tree.root_kind
    if kind > PARALLEL or flat.tree.root_width < 2:
        return False
    clock.allowance = clock.work + LISTING_WORK + LISTING_WORK_PER_OPTION * len(flat.hazard)
    try:
        frontiers = Frontiers(flat.tree.kernel, _by_stage(flat, clock).options, clock)
        start, _, loss, points = frontiers.children()
    except Outgrown:
        return False
    finally:
        clock.allowance = math.inf
    if len(loss) > MOST_PLANS + 10 * len(flat.hazard):
        return False
    first, rows = frontiers.rows(points)
    plans = Plans(_numbered(start), loss, _numbered(first), rows)
    size = abs(loss_of_risk(min(best.risk, max(best.bound, -600)), kind))
    choose(best, plans, min(size, 1) if kind == PARALLEL else size, clock, frontiers)
    return True


def _numbered(start: Ints) -> Ints:
    return np.repeat(np.arange(len(start) - 1, dtype=np.intc), np.diff(start))


def _rank_in_stage(stage: Ints, value: np.ndarray) -> np.ndarray:
    """Each value's rank among the distinct values of its stage."""
    pairs, place = np.unique(np.column_stack([stage, value]), axis=0, return_inverse=True)
    return (np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0]))[place.ravel()]


def _by_stage(flat: Flat, clock: Clock) -> Flat:
    """The problem with columns that mean something else in each stage, and serve only to compare its plans.

    A stage gets a column for each resource it uses. With crews, it also counts its jobs of at least
    each length, since fewer hours are no better if they come in longer pieces.
    """
    stage = flat.tree.stages()[flat.owner]
    rows, columns = (flat.use * flat.possible[:, None]).nonzero()
    local = _rank_in_stage(stage[rows], columns)
    jobs = rows[columns == 0] if flat.crews else rows[:0]
    rank = _rank_in_stage(stage[jobs], flat.use[jobs, 0])
    width, ranks = local.max(initial=0) + 1, rank.max(initial=-1) + 1
    if 8 * len(stage) * (width + ranks) > clock.memory:
        raise Outgrown
    use = np.zeros((len(stage), width + ranks))
    use[rows, local] = flat.use[rows, columns]
    use[jobs, width:] = np.arange(ranks) <= rank[:, None]
    limit = np.full(width + ranks, math.inf)
    limit[:width] = 0
    np.maximum.at(limit, local, flat.limit[columns])
    return replace(flat, use=use, limit=limit, hazard=np.where(flat.possible, flat.hazard, np.nan))


def choose(best: Incumbent, plans: Plans, size: float, clock: Clock, exact: Frontiers | None = None) -> None:
    """Take one plan of each group. `size` is the scale of loss that tolerances must be small against.

    With `exact`, the frontiers that the losses came from, HiGHS's bound is a bound on the problem.
    """
    flat, crews, program = best.flat, best.flat.crews, Program()
    lowest = np.full(plans.group[-1] + 1, math.inf)
    np.minimum.at(lowest, plans.group, plans.loss)
    if lowest.max() == math.inf:
        return
    extra, scale = plans.loss - lowest[plans.group], 1e5 / max(size, 1e-250)
    # Costs are capped to keep the program well scaled; that can only lower its bound.
    known = loss_of_risk(best.risk, flat.tree.root_kind) - lowest.sum() if exact else math.inf
    picks = program.variables(np.minimum(extra * scale, 1e12), (extra < math.inf) & (extra <= known + 1e-6 * size))
    program.put(program.rows(len(lowest), 1, 1)[plans.group], picks, 1)
    entries, columns = flat.use[plans.row].nonzero()
    units = np.minimum(1, 1e6 / np.maximum(flat.limit, 1))
    limits = program.rows(len(flat.limit), high=flat.limit * units)
    program.put(limits[columns], picks[plans.plan[entries]], flat.use[plans.row[entries], columns] * units[columns])
    if crews:
        jobs = np.where(flat.possible[plans.row], flat.use[plans.row, 0], 0)
        lengths = np.setdiff1d(np.append(jobs, crews.required), [0])
        needed = np.bincount(np.searchsorted(lengths, crews.required[crews.required > 0]), minlength=len(lengths))
        shifts = Shifts(program, lengths, needed, crews, flat.tree.leaves)
        program.put(shifts.demand[np.searchsorted(lengths, jobs[jobs > 0])], picks[plans.plan[jobs > 0]], -1)

    def report(solution: Floats | None, bound: float) -> None:
        if solution is not None:
            plan, rows = flat.idle(), plans.row[solution[picks][plans.plan] > 0]
            plan[flat.owner[rows]] = rows
            best.offer(plan, shifts.assign(solution, crews.required + flat.use[plan, 0], crews) if crews else None)
        if exact:
            best.raise_bound(min(best.risk, bound_from(exact, lowest.sum() + bound / scale, flat.tree.root_kind)))

    program.solve(clock, report, 0 if exact else 0.02)
