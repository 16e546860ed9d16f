"""Turns an incumbent into a Result."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Flat
from selmaint.compiler.risk import gap_between, hazard_of_risk, reliability_of
from selmaint.compiler.work import Work
from selmaint.model.arrays import Ints
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Result, Stop, plan_of
from selmaint.scheduling.crew_packing import quick_packing
from selmaint.scheduling.overruns import passes
from selmaint.scheduling.placing import Placing, crews_for, in_turn, place
from selmaint.solvers.incumbent import Incumbent

from .details import detail
from .explain import drop_losses
from .schedules import Schedule, schedule_of, whole_work

# The relative loss of reliability that all the actions dropped from a plan may add up to.
NEGLIGIBLE = 2e-11


def chances(works: float, fails: float) -> dict[str, Any]:
    """From their logs."""
    return {
        "reliability": math.exp(min(works, 0)),
        "unreliability": math.exp(min(fails, 0)),
        "log_reliability": works + 0.0,
    }


def trimmed(flat: Flat, plan: Ints) -> Ints:
    """The plan without the actions that gain nothing."""
    if flat.moves.least_worth(plan) > NEGLIGIBLE:
        return plan
    idle = flat.start[:-1]
    risk, gain, _ = flat.moves.score(plan)
    if risk == math.inf:
        return flat.idle()
    active = plan != idle
    worth = -gain[idle] if risk > -math.inf else np.zeros(len(plan))
    groups = [(active & (worth <= NEGLIGIBLE / max(int(active.sum()), 1))).nonzero()[0]]
    # Each of two perfect parts in parallel is needless, but not both: so a group that matters is halved.
    for _ in range(int(20 + 5e7 / flat.moves.effort)):
        if not groups or not len(group := groups.pop()):
            break
        lighter = plan.copy()
        lighter[group] = idle[group]
        if flat.moves.risk(lighter) <= risk + 2 * NEGLIGIBLE:
            plan = lighter
        elif len(group) > 1:
            groups += np.array_split(group[np.argsort(flat.weight[plan[group]], kind="stable")], 2)
    return plan


def stop_reason(best: Incumbent, clock: Clock, method: str) -> Stop | None:
    if clock.cancelled:
        return "interrupt"
    if clock.seconds >= clock.deadline:
        return "timeout"
    return "memory" if best.outgrown else "stalled" if method == "auto" else None


def result_of(problem: Problem, best: Incumbent, method: str, clock: Clock, trim: bool = True, **facts: Any) -> Result:
    """`facts` are fields of the Result that replace what the incumbent says."""
    flat = best.flat
    plan = trimmed(flat, best.plan) if trim else best.plan
    rows = flat.picks(plan)
    acting = rows != resolved(problem).choices.start[:-1]
    found = chances(*flat.moves.logs(plan))
    proven = best.proven
    known: dict[str, Any] = {
        "status": "optimal" if proven else "feasible",
        "bound": max(found["reliability"], 0 if proven else reliability_of(best.bound)),
        "gap": 0.0 if proven else gap_between(best.risk, best.bound),
        "stopped": None if proven else stop_reason(best, clock, method),
        "nodes": best.nodes,
        "peak_nodes": best.peak_nodes,
    }
    schedule, setups = _schedule(best, plan, acting) if flat.crews else {}, None
    if resolved(problem).keys:
        known["detail"] = detail
    if flat.work or (resolved(problem).order and not flat.crews):
        schedule, setups = _placed(problem, best, rows)
    if flat.money:
        known["bound"] = hazard_of_risk(min(best.risk, math.inf if proven else best.bound))
    known |= {"problem": problem, "method": method, "seconds": clock.seconds}
    return plan_of(Result, rows.compress(acting), schedule, setups, **found, **known | facts)


def _placed(problem: Problem, best: Incumbent, picks: Ints) -> tuple[Schedule, Schedule]:
    work = best.flat.work or whole_work(problem)
    job, placing = work.jobs(picks), best.placing
    if placing is None:
        placing = place(work, job, 0)
    elif not work.confidence and not resolved(problem).underway:
        placing = place(work, job, 0, placing)
    elif work.confidence and not resolved(problem).underway:
        placing = _by_worth(problem, work, picks, placing)
    return schedule_of(problem, work, job, placing)


def _by_worth(problem: Problem, work: Work, picks: Ints, placing: Placing) -> Placing:
    """What the system needs to restart comes first, and last what is best given up, as far as the confidence allows."""
    job, (loss, vital) = work.jobs(picks), drop_losses(problem, picks)
    lengths, rank = work.lengths(job), np.ones(len(job))
    rank[len(picks) :][work.closing] = 2
    rank[: len(picks)] = np.where(
        vital | [bool(p.require) for p in problem.components], -np.inf, -loss / np.maximum(lengths[: len(picks)], 1)
    )
    rank = work.urgency(job, np.nan_to_num(rank))
    if work.independent and not len(work.before):
        return in_turn(lengths, crews_for(work, job, placing), rank)
    if work.in_sequence:
        finish, start = work.generator.place(job, rank, 0, 0)
        return Placing(start, finish)
    early = np.where(rank < -1e300, placing.start / 4, placing.start)
    finish, start = work.generator.place(job, early, 0, 0)
    return Placing(start, finish) if finish <= work.span and passes(work, job, Placing(start, finish)) else placing


def _schedule(best: Incumbent, plan: Ints, acting: np.ndarray) -> Schedule:
    """Each job's crew and start. A crew takes its longest job first."""
    flat, crews = best.flat, best.flat.crews
    assert crews and best.crew is not None
    lengths, crew = crews.required + flat.use[plan, 0], best.crew
    fairer = quick_packing(lengths, crews)
    if fairer is not None and np.bincount(fairer, lengths).max() <= np.bincount(crew, lengths).max():
        crew = fairer
    order = np.argsort(-lengths, kind="stable")
    order = order[acting[order]]
    numbers: dict[int, int] = {}
    busy: dict[int, float] = defaultdict(float)
    schedule: Schedule = {}
    for row, its_crew, length in zip(flat.source[plan[order]].tolist(), crew[order].tolist(), lengths[order].tolist()):
        start = float(f"{busy[its_crew] / flat.resources[0].steps:.15g}")
        schedule[row] = numbers.setdefault(its_crew, len(numbers) + 1), start
        busy[its_crew] += length
    return schedule
