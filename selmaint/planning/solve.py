"""`solve`: from a Problem to a Result."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock, Stopped
from _selmaint.evaluation.minimal_paths import cheapest_path
from selmaint.compiler.arrays import Flat
from selmaint.compiler.flatten import flatten, requirement_error
from selmaint.compiler.risk import PERFECT, hazard_of_risk, reliability_of, risk_to_reach
from selmaint.model.checks import ProblemError
from selmaint.model.further import EXPECTED_COST
from selmaint.model.problem import Problem, check_problem, resolved
from selmaint.model.result import Result
from selmaint.scheduling.arc_flow import Undecided, packing
from selmaint.solvers.auto import auto
from selmaint.solvers.heuristics.greedy import offer_quick_plan, reviving_rows
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.methods import MEMORY, PAPER_METHODS, check_keys, method_for, new_clock
from selmaint.solvers.scheduled import started
from selmaint.solvers.target import Cheapest

from .evaluate import evaluate
from .results import result_of, stop_reason

ANY_RELIABILITY, RESTART_SECONDS = 1e-250, 5
Progress = Callable[[float, float, float], object]


def solve(
    problem: Problem,
    method: str = "auto",
    timeout: float | None = None,
    *,
    memory: float = MEMORY,
    threads: int | None = None,
    iterations: int | None = None,
    tenure: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """The best plan; after `timeout` seconds or at `memory` megabytes, the best so far with a true bound.

    `iterations` and `tenure` belong to the method `tabu`. A long solve calls `progress(seconds, best,
    bound)` many times a second, with reliabilities or under `minimize` amounts; True from it stops the solve.
    """
    check_problem(problem)
    run = method_for(method, problem.crews, threads, iterations, tenure)
    check_keys(method, resolved(problem).keys)
    return solve_by(problem, method, run, new_clock(timeout, memory), progress)


def solve_by(problem: Problem, method: str, run: Method, clock: Clock, progress: Progress | None) -> Result:
    _report_to(progress, clock, lambda: (math.nan, math.nan))
    try:
        flat = flatten(problem, clock)
        best = first_incumbent(problem, flat, clock)
        if flat.money:
            return _least_cost(problem, best, run, clock, progress)
        if problem.minimize:
            return _reach_target(problem, best, method, run, clock, progress)
        _report_to(progress, clock, lambda: (reliability_of(best.risk), reliability_of(best.bound)))
        run_to_the_end(run, best, clock)
        if problem.confidence and best.risk == math.inf:
            return result_of(problem, best, method, clock, **_restart(problem, clock))
        down = best.bound == math.inf and "time" in problem.limits
        return result_of(problem, best, method, clock, shortest_break=_shortest_break(problem, clock) if down else None)
    finally:
        clock.poll = None


def _report_to(progress: Progress | None, clock: Clock, state: Callable[[], tuple[float, float]]) -> None:
    if progress:
        clock.poll = lambda: progress(clock.seconds, *state()) is True


def first_incumbent(problem: Problem, flat: Flat, clock: Clock) -> Incumbent:
    """Nothing but the required work."""
    if flat.work:
        return _required_work(problem, flat, clock)
    best = Incumbent(flat)
    if flat.crews:
        try:
            best.crew = packing(flat.crews.required, flat.crews, clock)
        except (Stopped, Undecided):
            raise ProblemError("no way was found in time to share the required actions among the crews") from None
        if best.crew is None:
            raise requirement_error(problem, "time")
    return best


def _required_work(problem: Problem, flat: Flat, clock: Clock) -> Incumbent:
    best: Incumbent | None = Incumbent(flat)
    with suppress(Stopped):
        best = started(flat, clock)
    if best and best.placing:
        return best
    if problem.confidence:
        loose = problem.replace(confidence=None)
        required = result_of(loose, first_incumbent(loose, flatten(loose, clock), clock), "auto", clock, trim=False)
        raise ProblemError(
            f"the required actions alone end in time with a chance of {required.on_time or 0:.1%}, and the confidence "
            f"is {100 * problem.confidence:g}%"
        )
    if best:
        raise ProblemError("no way was found in time to schedule the required actions within the break")
    raise requirement_error(problem, "time")


def _least_cost(problem: Problem, best: Incumbent, run: Method, clock: Clock, progress: Progress | None) -> Result:
    _report_to(progress, clock, lambda: (hazard_of_risk(best.risk), hazard_of_risk(best.bound)))
    assert best.flat.money
    goal, reliable = best.flat.money.goal, first_incumbent(problem, replace(best.flat, money=None), clock)
    if best.risk == math.inf:  # first any plan that reaches the target
        reliable.enough = goal
        run_to_the_end(run, reliable, clock)
        if reliable.risk > goal:
            status = "infeasible" if reliable.bound > goal or reliable.proven else "unknown"
            return result_of(problem, reliable, "auto", clock, status=status, bound=None, gap=None)
        best.offer(reliable.plan, like=reliable.placing)
    run_to_the_end(run, best, clock)
    result = result_of(problem, best, "auto", clock)
    cost = result.used[EXPECTED_COST]
    return replace(result, bound=cost if best.proven else min(result.bound or 0, cost))


def _restart(problem: Problem, clock: Clock) -> dict[str, Any]:
    """Why nothing gets the system running under a confidence: the break is too short, or only too tight."""
    others = {name: limit for name, limit in problem.limits.items() if name != "time"}
    least = problem.replace(confidence=None, limits=others, minimize="time", target=ANY_RELIABILITY)
    found = solve(least, timeout=min(max(clock.deadline - clock.seconds, 0), RESTART_SECONDS))
    if found.log_reliability == -math.inf or found.finish is None:
        return {}
    if found.finish > problem.limits.get("time", math.inf):
        return {"shortest_break": found.finish}
    return {"restart_on_time": evaluate(problem, found).on_time}


def run_to_the_end(run: Method, best: Incumbent, clock: Clock) -> None:
    try:
        run(best, clock)
    except Stopped:
        salvage(best, getattr(run, "func", run) not in PAPER_METHODS)


def salvage(best: Incumbent, improve: bool) -> None:
    """After a stop: at least a plain bound, and a system that runs."""
    if best.bound == -math.inf:
        best.bound_by_ideal()
    if not best.proven and (improve or best.risk == math.inf):
        offer_quick_plan(best)


def _reach_target(
    problem: Problem, top: Incumbent, method: str, run: Method, clock: Clock, progress: Progress | None
) -> Result:
    assert problem.minimize and problem.target is not None
    column = top.flat.column(problem.minimize)
    in_units = partial(top.flat.in_units, column)
    search = Cheapest(top, column, risk_to_reach(problem.target))
    _report_to(progress, clock, lambda: (in_units(search.amount), in_units(search.bound)))
    try:
        search.run(run, clock, priced=method == "auto")
    except Stopped:
        if search.amount == math.inf:
            salvage(top, method == "auto")
            search.take(top)
    facts: dict[str, Any] = {"nodes": top.nodes, "peak_nodes": top.peak_nodes}
    if search.amount == math.inf:
        status = "infeasible" if top.bound > search.goal or top.proven else "unknown"
        bound = None if status == "infeasible" else in_units(search.bound)
        return result_of(problem, top, method, clock, status=status, bound=bound, gap=None)
    facts |= {"status": "optimal", "bound": float(f"{in_units(search.amount):.15g}"), "gap": 0.0, "stopped": None}
    if not search.proven:
        facts |= {"status": "feasible", "bound": in_units(search.bound), "stopped": stop_reason(top, clock, method)}
        facts["gap"] = 1 - in_units(search.bound) / in_units(search.amount)
    return result_of(problem, search.best, method, clock, **facts)


def _shortest_break(problem: Problem, clock: Clock) -> float | None:
    """The shortest break in which the system can be got running, within the other limits."""
    others = {name: limit for name, limit in problem.limits.items() if name != "time"}
    flat = flatten(problem, clock, {**others, "time": math.inf})
    flat = replace(flat, hazard=np.where(flat.hazard < np.inf, 0, np.inf))
    time = flat.resources[0]
    if not (others or flat.crews or flat.work or flat.setups):
        rows = reviving_rows(flat, flat.use[:, 0])
        price = np.where(flat.hazard[rows] == 0, flat.use[rows, 0], np.inf)
        needed = cheapest_path(flat.tree.kernel, price)
        return float(f"{(price[needed].sum() + time.committed) / time.steps:.15g}") if needed.any() else None
    with suppress(Stopped):
        search = Cheapest(first_incumbent(problem, flat, clock), 0, PERFECT)
        search.run(auto, clock, priced=False)
        if search.amount < math.inf:
            return float(f"{flat.in_units(0, search.amount):.15g}")
    return None
