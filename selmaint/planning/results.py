"""Turns an incumbent into a Result."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Ints
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Result, Stop, plan_of
from selmaint.scheduling.crew_packing import quick_packing
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.risk import gap_between, reliability_of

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


def stop_reason(best: Incumbent, clock: Clock) -> Stop | None:
    if clock.cancelled:
        return "interrupt"
    return "timeout" if clock.seconds >= clock.deadline else "memory" if best.outgrown else None


def result_of(problem: Problem, best: Incumbent, method: str, clock: Clock, trim: bool = True, **facts: Any) -> Result:
    """`facts` are fields of the Result that replace what the incumbent says."""
    flat = best.flat
    plan = trimmed(flat, best.plan) if trim else best.plan
    rows = flat.source.take(plan)
    acting = rows != resolved(problem).choices.start[:-1]
    found = chances(*flat.moves.logs(plan))
    proven = best.proven
    known: dict[str, Any] = {
        "status": "optimal" if proven else "feasible",
        "bound": max(found["reliability"], 0 if proven else reliability_of(best.bound)),
        "gap": 0.0 if proven else gap_between(best.risk, best.bound),
        "stopped": None if proven else stop_reason(best, clock),
        "nodes": best.nodes,
        "peak_nodes": best.peak_nodes,
    }
    schedule = _schedule(best, plan, acting) if flat.crews else {}
    known |= {"problem": problem, "method": method, "seconds": clock.seconds}
    return plan_of(Result, rows.compress(acting), schedule, **found, **known | facts)


def _schedule(best: Incumbent, plan: Ints, acting: np.ndarray) -> dict[int, tuple[int, float]]:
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
    schedule = {}
    for row, its_crew, length in zip(flat.source[plan[order]].tolist(), crew[order].tolist(), lengths[order].tolist()):
        start = float(f"{busy[its_crew] / flat.resources[0].steps:.15g}")
        schedule[row] = numbers.setdefault(its_crew, len(numbers) + 1), start
        busy[its_crew] += length
    return schedule
