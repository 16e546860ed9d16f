"""Frontiers merged up the tree, with priced search where the root is a wide block."""

from collections.abc import Callable

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.arrays import Flat
from selmaint.model.expression import PARALLEL
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.risk import UNDERFLOW, risk_of_loss
from selmaint.solvers.time_sharing import Turns, patience, persist


def has_wide_root(flat: Flat) -> bool:
    return flat.tree.root_kind <= PARALLEL and flat.tree.root_width >= (8 if len(flat.limit) < 2 else 4)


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
    beam = 32
    try:
        knapsack.start()
        while not knapsack.proven and beam < 1 << 28 and not (beam > 2048 and record()):
            knapsack.search(beam)
            beam *= 4
    finally:
        record()
