"""Frontiers merged up the tree, with priced search where the root is a wide block."""

from collections.abc import Callable

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.arrays import Flat
from selmaint.compiler.risk import UNDERFLOW, risk_of_loss
from selmaint.model.expression import PARALLEL
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, patience, persist

WIDE = 8, 4  # children from which prices beat merges: under one limit, and under several
FIRST_BEAM, WIDEST_BEAM = 32, 1 << 28
SLOW_BEAM = 2048  # from here on a search takes long enough for its progress to be recorded


def has_wide_root(flat: Flat) -> bool:
    return flat.tree.root_kind <= PARALLEL and flat.tree.root_width >= WIDE[len(flat.limit) > 1]


def bound_from(frontiers: Frontiers, loss: float, kind: int) -> float:
    risk = risk_of_loss(loss, kind)
    return min(risk, UNDERFLOW) if frontiers.underflow else risk


def merge(best: Incumbent, frontiers: Frontiers, clock: Clock) -> Turns[None]:
    flat, kind = best.flat, best.flat.tree.root_kind
    if not has_wide_root(flat):
        plan, least = yield from persist(clock, frontiers.best)
        best.offer(plan)
        best.raise_bound(bound_from(frontiers, least, kind))
        return
    start, use, loss, points = yield from persist(clock, frontiers.children)
    knapsack = Knapsack(Options(start, use, loss, flat.limit), clock)

    def record() -> bool:
        if risk_of_loss(knapsack.value, kind) < best.risk:
            best.offer(frontiers.plan(points.take(knapsack.picks)))
        best.raise_bound(bound_from(frontiers, knapsack.bound, kind))
        return best.settled

    widen(knapsack, record, clock)


def widen(knapsack: Knapsack, record: Callable[[], bool], clock: Clock) -> None:
    """Search with ever wider beams, until one drops nothing or `record` has seen enough."""
    clock.allowance = clock.work + patience(clock)
    beam = FIRST_BEAM
    try:
        knapsack.start()
        while not knapsack.proven and beam < WIDEST_BEAM and not (beam > SLOW_BEAM and record()):
            knapsack.search(beam)
            beam *= 4
    finally:
        record()
