"""The undominated plans of each of the root's children, where more than their sums tells plans apart."""

import math
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats, Ints, ranges

MOST_PLANS = 200_000
LISTING_WORK, LISTING_WORK_PER_OPTION = 3e7, 2e4  # beyond this, the stages are too large to list their plans


class Plans(NamedTuple):
    """Plan p is open to `group[p]` and has `loss[p]`. It takes `row[i]` wherever `plan[i]` is p."""

    group: Ints
    loss: Floats
    plan: Ints
    row: Ints


class Stages(NamedTuple):
    """Stage g has the plans `start[g]` to `start[g + 1]`. `money` includes the prices of its blocks' failures."""

    start: Ints
    plans: Plans
    use: Floats
    money: Floats
    frontiers: Frontiers
    points: Ints

    def plan(self, picks: Ints) -> Ints:
        return self.frontiers.plan(self.points[picks])


def stages_of(flat: Flat, clock: Clock, by_job: bool = False) -> Stages | None:
    """None if there are too many. With `by_job`, only some of a plan's own jobs can take its place."""
    allowance = clock.allowance
    clock.allowance = clock.work + LISTING_WORK + LISTING_WORK_PER_OPTION * len(flat.hazard)
    try:
        prices = flat.money.losses.prices if flat.money else None
        frontiers = Frontiers(flat.tree.kernel, _compared(flat, clock, by_job), clock, prices=prices)
        start, local, loss, points = frontiers.children()
    except Outgrown:
        return None
    finally:
        clock.allowance = allowance
    if len(loss) > MOST_PLANS + 10 * len(flat.hazard):
        return None
    first, rows = frontiers.rows(points)
    plans = Plans(_numbered(start), loss, _numbered(first), rows)
    use = np.zeros((len(loss), len(flat.limit)))
    for column in range(len(flat.limit)):
        use[:, column] = np.bincount(plans.plan, flat.use[rows, column], len(loss))
    return Stages(start, plans, use, local[:, -1] * bool(flat.money), frontiers, points)


def setups_needed(flat: Flat, plans: Plans) -> tuple[Ints, Ints]:
    """(plans, set-ups), in pairs, in the order of the plans."""
    assert flat.setups
    low, high = (np.searchsorted(flat.setups.row, plans.row, side) for side in ("left", "right"))
    width = len(flat.setups.use)
    pairs = np.unique(np.repeat(plans.plan.astype(np.int64), high - low) * width + flat.setups.setup[ranges(low, high)])
    return (pairs // width).astype(np.intc), (pairs % width).astype(np.intc)


def _numbered(start: Ints) -> Ints:
    return np.repeat(np.arange(len(start) - 1, dtype=np.intc), np.diff(start))


def _rank_in_stage(stage: Ints, value: np.ndarray) -> np.ndarray:
    """Each value's rank among the distinct values of its stage."""
    values, number = np.unique(value, return_inverse=True)
    pairs, place = np.unique(stage.astype(np.int64) * len(values) + number, return_inverse=True)
    stages = pairs // max(len(values), 1)
    return (np.arange(len(pairs)) - np.searchsorted(stages, stages))[place]


def _compared(flat: Flat, clock: Clock, by_job: bool) -> Options:
    """Options with columns that mean something else in each stage, and serve only to compare its plans.

    A stage gets a column for each resource it uses, and one for each set-up. With crews, it also counts its jobs of
    at least each length, since fewer hours are no better if they come in longer pieces. Money comes last.
    """
    stage = flat.tree.stages()[flat.owner]
    rows, columns = (flat.use * flat.possible[:, None]).nonzero()
    local = _rank_in_stage(stage[rows], columns)
    marked = marks = rows[:0]
    if by_job:
        marked = marks = np.setdiff1d(np.flatnonzero(flat.possible), flat.start)
    elif flat.setups:
        marked, marks = flat.setups.row, flat.setups.setup
    elif flat.crews:
        marked = rows[columns == 0]
        marks = flat.use[marked, 0]
    rank = _rank_in_stage(stage[marked], marks)
    width, ranks = local.max(initial=0) + 1, rank.max(initial=-1) + 1
    if 8 * len(stage) * (width + ranks) > clock.memory:
        raise Outgrown
    use = np.zeros((len(stage), width + ranks + bool(flat.money)))
    use[rows, local] = flat.use[rows, columns]
    use[marked, width + rank] = 1
    if flat.crews:
        use[marked, width:] = np.arange(ranks) <= rank[:, None]
    if flat.money:
        use[:, -1] = flat.money.row
    limit = np.full(use.shape[1], math.inf)
    limit[:width] = 0
    np.maximum.at(limit, local, flat.limit[columns])
    return Options(flat.start, use, np.where(flat.possible, flat.hazard, np.nan), limit)
