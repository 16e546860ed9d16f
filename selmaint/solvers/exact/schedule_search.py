"""Proofs under a schedule: one CP-SAT model where the stages are few, and branching on conflicts anywhere."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Flat
from selmaint.compiler.risk import loss_of_risk
from selmaint.engines.cp_sat import load_engine, new_model, solve_model, weighted_sum
from selmaint.model.arrays import Ints
from selmaint.model.expression import PARALLEL
from selmaint.scheduling.constraints import Schedule, exact_placing
from selmaint.scheduling.overruns import effort_of, fitted
from selmaint.scheduling.placing import Placing
from selmaint.scheduling.shortest import Shortest
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import Turns

from .best_first import best_first
from .frontier_merge import bound_from
from .stage_program import loss_scale
from .stages import stages_of

MOST_PLANS = 20_000  # in the model
RESOLUTION = 1e12  # whole steps in a `loss_scale`; each stage rounds down by less than one
FEW_JOBS = 12  # up to which a conflict is cut down to the jobs that cause it


def solve_whole_model(best: Incumbent, pooled: Flat, clock: Clock, beside: Iterator[None]) -> bool:
    """Returns False if the root is not a series (or parallel) of few small blocks. `pooled` has the limits on sums."""
    flat, work, kind = best.flat, best.flat.work, best.flat.tree.root_kind
    assert work
    if kind > PARALLEL or flat.money or not (stages := stages_of(pooled, clock, by_job=True)):
        return False
    plans, lowest = stages.plans, np.minimum.reduceat(stages.plans.loss, stages.start[:-1])
    if not np.isfinite(lowest).all():
        return False
    extra, size = plans.loss - lowest[plans.group], max(loss_scale(best), 1e-250)
    useful = np.flatnonzero((extra < math.inf) & (extra <= loss_of_risk(best.risk, kind) - lowest.sum() + 1e-9 * size))
    if len(useful) > MOST_PLANS:
        return False
    load_engine(clock, beside)
    model, scale = new_model(), RESOLUTION / size
    picks = {plan: model.new_bool_var("") for plan in useful.tolist()}
    for stage in np.split(useful, np.searchsorted(useful, stages.start[1:-1])):
        model.add_exactly_one(picks[plan] for plan in stage.tolist())
    takers = defaultdict(list)
    for plan, row in zip(plans.plan.tolist(), plans.row.tolist()):
        if plan in picks and row != flat.start[flat.owner[row]]:
            takers[row].append(picks[plan])
    rows = {row: _either(model, literals) for row, literals in takers.items()}
    options, opened = _jobs(model, flat, rows)
    schedule = Schedule(model, work, options, work.span)
    for column, limit in enumerate(pooled.limit.tolist()):
        setups = [(pooled.setups.use[s, column], on) for s, on in opened.items()] if pooled.setups else []
        model.add(weighted_sum([(pooled.use[row, column], on) for row, on in rows.items()] + setups) <= int(limit))
    model.minimize(weighted_sum((min(extra[plan] * scale, 100 * RESOLUTION), on) for plan, on in picks.items()))
    if best.placing and best.risk < math.inf:
        schedule.hint(model, best.placing)
        for row, on in rows.items():
            model.add_hint(on, bool(best.plan[flat.owner[row]] == row))

    def report(values: list[int] | None, bound: float) -> bool:
        if values:
            chosen = np.array([plan for plan, on in picks.items() if values[on.index]], np.intc)
            best.offer(stages.plan(chosen), like=schedule.placing(values))
        if bound > 0:
            best.raise_bound(min(best.risk, bound_from(stages.frontiers, lowest.sum() + bound / scale, kind)))
        return best.settled

    solve_model(model, clock, report, beside)
    return True


def _either(model: Any, literals: list[Any]) -> Any:
    """True if one of these is, of which at most one can be."""
    either = model.new_bool_var("")
    model.add_exactly_one([*literals, ~either])
    return either


def _jobs(model: Any, flat: Flat, rows: dict[int, Any]) -> tuple[dict[int, dict[int, Any]], dict[int, Any]]:
    """(the options of a Schedule, each set-up's literal), given the literals of the rows that are not first ones."""
    work = flat.work
    assert work
    sure, parts = flat.jobs(flat.idle()), len(work.idle)
    options: dict[int, dict[int, Any]] = {slot: {int(sure[slot]): True} for slot in np.flatnonzero(sure >= 0).tolist()}
    takers = defaultdict(list)
    for row, on in rows.items():
        for job in np.ravel(flat.source[row]).tolist():
            takers[job].append(on)
    for job, literals in takers.items():
        part = int(np.searchsorted(work.idle, job, "right")) - 1
        if job >= 0 and job != work.idle[part] and sure[part] < 0:
            options.setdefault(part, {})[job] = _either(model, literals) if literals[1:] else literals[0]
    users, opened = defaultdict[int, list[Any]](list), {}
    for user, setup in zip(work.user.tolist(), work.setup.tolist()):
        users[setup] += options.get(user, {}).values() if sure[parts + setup] < 0 else ()
    for setup, literals in users.items():
        if literals:
            opened[setup] = model.new_bool_var("")
            model.add_max_equality(opened[setup], literals)
            options[parts + setup] = {len(work.length) - len(work.sure) + setup: opened[setup]}
    return options, opened


def branch_on_conflicts(best: Incumbent, pooled: Flat, solve: Method, clock: Clock) -> Turns[None]:
    """More jobs never fit where fewer do not. So if the best plan by sums cannot be placed, one of its jobs must go."""
    flat, seen = best.flat, set[frozenset[int]]()

    def expand(banned: list[int], _: float) -> tuple[float, list[int]]:
        node = best.beside(pooled.without(banned))
        solve(node, clock)
        clock.check(5e5)
        best.offer(node.plan)
        if node.risk >= best.risk:
            return node.bound, []
        if (answer := _placed(flat, node.plan, clock)) is not True:
            best.offer(node.plan, like=answer or None)
            return node.bound, []
        rows = _conflict(flat, node.plan, clock)
        fresh = [row for row in rows if frozenset([*banned, row]) not in seen]
        seen.update(frozenset([*banned, row]) for row in fresh)
        return (node.bound, fresh) if fresh else (math.inf, [])

    return best_first(best, expand, clock)


def _placed(flat: Flat, plan: Ints, clock: Clock) -> Placing | bool:
    """A hint for placing the plan; or else whether it is proven that there is none."""
    work, job = flat.work, flat.jobs(plan)
    assert work
    clock.check(effort_of(work, job))
    if placing := fitted(work, job):
        return placing
    if work.in_sequence or Shortest(work, job, work.span).bound > work.span:
        return True
    clock.check(3e6)
    return exact_placing(work, job, clock)


def _conflict(flat: Flat, plan: Ints, clock: Clock) -> list[int]:
    """Rows of a plan that cannot be placed, which cannot all be taken."""
    plan, idle = plan.copy(), flat.idle()
    acting = np.flatnonzero(plan != idle)
    for leaf in acting if len(acting) <= FEW_JOBS else ():
        row, plan[leaf] = plan[leaf], idle[leaf]
        if _placed(flat, plan, clock) is not True:
            plan[leaf] = row
    return plan[plan != idle].tolist()
