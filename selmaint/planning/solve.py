"""`solve`: from a Problem to a Result."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock, Stopped
from _selmaint.evaluation.minimal_paths import cheapest_path
from selmaint.compiler.arrays import Flat
from selmaint.compiler.flatten import flatten, requirement_error
from selmaint.model.checks import ProblemError
from selmaint.model.problem import Problem, check_problem
from selmaint.model.result import Result
from selmaint.scheduling.arc_flow import Undecided, packing
from selmaint.solvers.auto import auto
from selmaint.solvers.heuristics.greedy import offer_quick_plan, reviving_rows
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.methods import MEMORY, method_for, new_clock
from selmaint.solvers.risk import PERFECT, reliability_of
from selmaint.solvers.target import Cheapest, risk_to_reach

from .results import result_of, stop_reason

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
    clock = new_clock(timeout, memory)
    _report_to(progress, clock, lambda: (math.nan, math.nan))
    try:
        flat = flatten(problem, clock)
        best = first_incumbent(problem, flat, clock)
        if problem.minimize:
            return _reach_target(problem, best, method, run, clock, progress)
        _report_to(progress, clock, lambda: (reliability_of(best.risk), reliability_of(best.bound)))
        run_to_the_end(run, best, clock)
        down = best.bound == math.inf and "time" in problem.limits
        return result_of(problem, best, method, clock, shortest_break=_shortest_break(problem, clock) if down else None)
    finally:
        clock.poll = None


def _report_to(progress: Progress | None, clock: Clock, state: Callable[[], tuple[float, float]]) -> None:
    if progress:
        clock.poll = lambda: progress(clock.seconds, *state()) is True


def first_incumbent(problem: Problem, flat: Flat, clock: Clock) -> Incumbent:
    """Nothing but the required work."""
    best = Incumbent(flat)
    if flat.crews:
        try:
            best.crew = packing(flat.crews.required, flat.crews, clock)
        except (Stopped, Undecided):
            raise ProblemError("no way was found in time to share the required actions among the crews") from None
        if best.crew is None:
            raise requirement_error(problem, "time")
    return best


def run_to_the_end(run: Method, best: Incumbent, clock: Clock) -> None:
    try:
        run(best, clock)
    except Stopped:
        salvage(best, getattr(run, "func", run) is auto)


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
    steps = top.flat.resources[column].steps
    search = Cheapest(top, column, risk_to_reach(problem.target))
    _report_to(progress, clock, lambda: (search.amount / steps, search.bound / steps))
    try:
        search.run(run, clock, priced=method == "auto")
    except Stopped:
        if search.amount == math.inf:
            salvage(top, method == "auto")
            search.take(top)
    facts: dict[str, Any] = {"nodes": top.nodes, "peak_nodes": top.peak_nodes}
    if search.amount == math.inf:
        status = "infeasible" if top.bound > search.goal or top.proven else "unknown"
        bound = None if status == "infeasible" else float(search.bound / steps)
        return result_of(problem, top, method, clock, status=status, bound=bound, gap=None)
    facts |= {"status": "optimal", "bound": float(f"{search.amount / steps:.15g}"), "gap": 0.0, "stopped": None}
    if not search.proven:
        facts |= {"status": "feasible", "bound": float(search.bound / steps), "stopped": stop_reason(top, clock)}
        facts["gap"] = float(1 - search.bound / search.amount)
    return result_of(problem, search.best, method, clock, **facts)


def _shortest_break(problem: Problem, clock: Clock) -> float | None:
    """The shortest break in which the system can be got running, within the other limits."""
    others = {name: limit for name, limit in problem.limits.items() if name != "time"}
    flat = flatten(problem, clock, {**others, "time": math.inf})
    flat = replace(flat, hazard=np.where(flat.hazard < np.inf, 0, np.inf))
    time = flat.resources[0]
    if not others and not flat.crews:
        rows = reviving_rows(flat, flat.use[:, 0])
        price = np.where(flat.hazard[rows] == 0, flat.use[rows, 0], np.inf)
        needed = cheapest_path(flat.tree.kernel, price)
        return float(f"{(price[needed].sum() + time.committed) / time.steps:.15g}") if needed.any() else None
    with suppress(Stopped):
        search = Cheapest(first_incumbent(problem, flat, clock), 0, PERFECT)
        search.run(auto, clock, priced=False)
        if search.amount < math.inf:
            return float(f"{search.amount / time.steps:.15g}")
    return None
