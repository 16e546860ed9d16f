"""Plain models for the further families: a binary for each plan of each stage, each set-up, and each job and crew.

They are selmaint's own models with all its prices, cores, hints and searches taken away.
"""

import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any
from unittest.mock import patch

import numpy as np

from _selmaint.base.clock import Clock, Stopped
from selmaint import Problem, Result
from selmaint.compiler.flatten import flatten
from selmaint.engines.cp_sat import new_model, solve_model
from selmaint.engines.highs import Program
from selmaint.planning.results import result_of
from selmaint.planning.solve import first_incumbent
from selmaint.scheduling.pooling import pooled_hours
from selmaint.solvers.exact.expected_cost import solve_stages_by_cost
from selmaint.solvers.exact.priced_stages import PricedStages
from selmaint.solvers.exact.schedule_search import solve_whole_model
from selmaint.solvers.exact.stage_program import solve_by_stages


def _by_cp_sat(program: Program, clock: Clock, report: Callable[..., Any], *_: Any) -> None:
    """In place of `Program.solve`."""
    model, scale = new_model(), 1e4
    variables = [model.new_int_var(0, int(most), "") for most in program.most]
    sums: list[Any] = [0] * len(program.low)
    for row, variable, value in zip(*(np.concatenate(part).tolist() for part in zip(*program.entries))):
        sums[row] += round(value) * variables[variable]
    for total, low, high in zip(sums, np.maximum(program.low, -1e15), np.minimum(program.high, 1e15)):
        model.add_linear_constraint(total, int(low), int(high))
    model.minimize(sum(int(min(cost, 1e7) * scale) * own for cost, own in zip(program.cost, variables)))
    solve_model(model, clock, lambda values, bound: report(values and np.array(values, float), bound / scale))


def _by_highs(stages: PricedStages, loss: np.ndarray, _: Any, record: Callable[..., bool]) -> None:
    """In place of `PricedStages.minimise`: one program for each slope of a breakdown's price."""
    program, found = Program(), list[Any]()
    picks = program.variables(np.where(loss < math.inf, loss, 0), loss < math.inf)
    program.put(np.repeat(program.rows(len(stages.start) - 1, 1, 1), np.diff(stages.start)), picks, 1)
    program.put(program.rows(len(stages.limit), high=stages.limit), picks[:, None], stages.use)
    program.solve(stages.clock, lambda solution, bound: found.append((solution, bound)))
    solution = next((own for own, _ in reversed(found) if own is not None), None)
    record(None if solution is None else np.flatnonzero(solution).astype(np.intc), found[-1][1])


def solve_plainly(problem: Problem, engine: str, timeout: float) -> Result | None:
    """With "HiGHS" or "CP-SAT". None where that has no plain model. Listing the stages' plans counts."""
    clock = Clock(timeout, 4e9)
    best = first_incumbent(problem, flatten(problem, clock), clock)
    flat = best.flat
    if flat.tree.levels or (flat.work and engine == "HiGHS") or (flat.money and engine != "HiGHS"):
        return None
    best.bound_by_ideal()
    with ExitStack() as stack, suppress(Stopped):
        stack.enter_context(patch("selmaint.scheduling.arc_flow.ARCS_PER_COUNT", 0))
        stack.enter_context(patch("selmaint.solvers.exact.schedule_search.MOST_PLANS", math.inf))
        stack.enter_context(patch.object(PricedStages, "minimise", _by_highs))
        if engine == "CP-SAT":
            stack.enter_context(patch.object(Program, "solve", _by_cp_sat))
        if flat.work:
            solve_whole_model(best, pooled_hours(flat), clock, iter(()))
        elif flat.money:
            solve_stages_by_cost(best, flat.money, clock)
        else:
            solve_by_stages(best, clock)
    return result_of(problem, best, "auto", clock)
