"""Set-ups that several jobs share, and that are paid once."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Floats, Ints
from selmaint.model.expression import PARALLEL
from selmaint.solvers.heuristics.greedy import offer_quick_plan
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import time_slice

from .best_first import best_first, exhaust
from .frontier_merge import bound_from
from .priced_stages import PricedStages
from .stage_program import choose, loss_scale
from .stages import stages_of

FREE, PAID, BANNED = 0, 1, 2
NODE_SHARE = 0.3  # of the time left
NODE_TOLERANCE = 1e-3  # for a solve that only looks for a good plan


def solve_stages_with_setups(best: Incumbent, clock: Clock) -> None:
    """Does nothing unless the root is a series (or parallel) of small blocks."""
    flat, kind = best.flat, best.flat.tree.root_kind
    if kind > PARALLEL or not (stages := stages_of(flat, clock)):
        return

    def record(picks: Ints | None, bound: float) -> bool:
        if picks is not None:
            best.offer(stages.plan(picks))
        best.raise_bound(min(best.risk, bound_from(stages.frontiers, bound, kind)))
        return best.settled

    with suppress(Outgrown):
        PricedStages(flat, stages, clock).minimise(stages.plans.loss, None, record)
    if not best.settled:
        best.bound_by_ideal()
        offer_quick_plan(best)
        choose(best, stages.plans, loss_scale(best), clock, stages.frontiers)


def branch_on_setups(best: Incumbent, solve: Method, clock: Clock) -> None:
    """For any structure. Until it is decided, each user of a set-up pays its share, which is never too much."""
    flat, setups = best.flat, best.flat.setups
    assert setups
    users = np.unique(np.column_stack([setups.setup, flat.owner[setups.row]]), axis=0)[:, 0]
    share = 1 / np.maximum(np.bincount(users, minlength=len(setups.use)), 1)
    size = (setups.use / np.maximum(flat.limit, 1)).sum(axis=1)
    size += flat.money.setup / (flat.money.setup.max() or 1) if flat.money else 0

    def solved(state: np.ndarray, tolerance: float = 0) -> Incumbent | None:
        if not (relaxed := _decided(flat, state, share)):
            return None
        node = best.beside(relaxed) if state.any() else Incumbent(relaxed, best)
        node.tolerance = max(node.tolerance, tolerance)
        with time_slice(clock, NODE_SHARE):
            solve(node, clock)
        best.offer(node.plan)
        return node

    def expand(path: list[tuple[int, int]], _: float) -> tuple[float, list[tuple[int, int]]]:
        state = np.zeros(len(share), int)
        for setup, decision in path:
            state[setup] = decision
        if not (node := solved(state)):
            return np.inf, []
        opened = flat.opened(node.plan)
        unpaid = opened & (state == FREE)
        if node.bound >= best.risk or not unpaid.any():
            return node.bound, []
        paying = np.bincount(setups.setup, node.plan[flat.owner[setups.row]] == setups.row, len(share)) * share
        if len(path) % 4 == 0 and len(share) > 4:
            for least in (0.5, 0):
                solved(np.where((state == PAID) | (paying > least), PAID, BANNED), NODE_TOLERANCE)
        setup = int(np.where(unpaid, size * (1.01 - paying) * paying, -1).argmax())
        return node.bound, [(setup, PAID), (setup, BANNED)]

    offer_quick_plan(best)
    exhaust(best_first(best, expand, clock), best, clock)


def _decided(flat: Flat, state: np.ndarray, share: Floats) -> Flat | None:
    """The problem without set-ups; None if those that are paid do not fit."""
    setups, money, paid = flat.setups, flat.money, state == PAID
    assert setups
    limit, use, part = flat.limit - setups.use[paid].sum(axis=0), flat.use.copy(), share * (state == FREE)
    if (limit < 0).any():
        return None
    np.add.at(use, setups.row, np.floor(setups.use * part[:, None])[setups.setup])
    if money:
        row = money.row + np.bincount(setups.row, (money.setup * part)[setups.setup], len(use))
        money = money._replace(row=row, fixed=money.fixed + money.setup[paid].sum())
    return replace(flat, use=use, limit=limit, setups=None, money=money).without(
        setups.row[state[setups.setup] == BANNED]
    )
