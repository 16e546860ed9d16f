"""A plan's overrun, costs, output and machines, worked out when they are first asked for."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.leaves import leaf_hazards
from selmaint.compiler.money import Losses, part_prices
from selmaint.compiler.system import system_of
from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import Frozen
from selmaint.model.details import Costs, GiveUp, Overrun
from selmaint.model.problem import Problem, is_priced, resolved
from selmaint.model.result import Plan, sums_of
from selmaint.scheduling.overruns import chance_by

from .explain import drop_losses
from .output import output_of
from .schedules import picks_of, placing_of, whole_work

MARKS = 2000  # times at which the chance of having finished is worked out


def detail(plan: Plan, name: str) -> Any:
    """Pickles name this function, so it may not move."""
    keys = resolved(plan.problem).keys
    if name == "overrun":
        return _overrun(plan) if "spread" in keys else None
    if name == "costs":
        return _costs(plan) if is_priced(plan.problem) else None
    if name == "output":
        return output_of(plan.problem, picks_of(plan)) if "demand" in keys else None
    return _machines(plan) if "failure_costs" in keys else Frozen()


def finish_curve(plan: Plan) -> tuple[Floats, Floats]:
    """(times, the chance of having finished by each). The end of the break is one of them."""
    work = whole_work(plan.problem)
    job, placing = placing_of(plan, work)
    deviations = work.lengths(job) * work.spread[job]
    reach = max(4 * math.sqrt((deviations**2).sum() / max(work.crews, 1)), 8 * deviations.max()) + 1e-9
    ends = np.linspace(max(placing.finish - reach, 0), placing.finish + reach, MARKS)
    ends = np.union1d(ends, [placing.finish, *[work.end] * (work.end < math.inf)])
    return work.now + ends / work.steps, np.maximum.accumulate(chance_by(work, job, placing, ends))


def _overrun(plan: Plan) -> Overrun:
    times, chances = finish_curve(plan)
    limit = plan.problem.limits.get("time")
    median, ninety = (float(f"{time:.4g}") for time in times[np.searchsorted(chances[:-1], [0.5, 0.9])])
    if limit is None:
        return Overrun(None, median, ninety, ())
    return Overrun(float(chances[np.abs(times - limit).argmin()]), median, ninety, _give_up(plan, limit))


def _give_up(plan: Plan, limit: float) -> tuple[GiveUp, ...]:
    """The latest start leaves time for the job and those that wait for it, with the confidence or else nine in ten."""
    problem = plan.problem
    work, picks = whole_work(problem), picks_of(plan)
    job, (loss, vital) = work.jobs(picks), drop_losses(problem, picks)
    lengths, sigma = work.lengths(job), np.sqrt(np.log1p(work.spread[job] ** 2))
    slow = lengths * np.exp(sigma * (NormalDist().inv_cdf(problem.confidence or 0.9) - sigma / 2))
    latest = limit - (work.generator.tails(job) - lengths + slow) / work.steps
    parts = np.flatnonzero((lengths[: len(picks)] > 0) & ~vital)[::-1].tolist()
    parts = sorted((p for p in parts if not problem.components[p].require), key=lambda p: loss[p] / lengths[p])
    return tuple(GiveUp(problem.components[p].name, float(f"{max(latest[p], 0):.3g}"), float(loss[p])) for p in parts)


def _risk(problem: Problem, picks: Ints) -> float:
    system = system_of(problem, Clock(), priced=True)
    parts = part_prices(problem) @ -np.expm1(-resolved(problem).hazards[picks])
    return float(parts + Losses(problem, system, Clock()).expected(leaf_hazards(problem, system.hazards, picks)))


def _costs(plan: Plan) -> Costs:
    problem = plan.problem
    finish = plan.finish
    if finish is None:
        work = whole_work(problem)
        finish = placing_of(plan, work)[1].finish / work.steps
    parts = sums_of(plan).get("cost", 0), problem.downtime_cost * finish, _risk(problem, picks_of(plan))
    return Costs(*parts, math.fsum(parts), _risk(problem, resolved(problem).choices.start[:-1]))


def _machines(plan: Plan) -> Frozen:
    system = system_of(plan.problem, Clock(), priced=True)
    hazards = leaf_hazards(plan.problem, system.hazards, picks_of(plan))
    fails, nodes = Losses(plan.problem, system, Clock()).blocks_failing(hazards), resolved(plan.problem).graph.nodes
    names = (name for name in plan.problem.failure_costs if name in plan.problem.blocks)
    return Frozen({name: 1 - fails[name] if name in fails else math.exp(-hazards[nodes[name]]) for name in names})
