"""Solves a problem that differs a little from one whose plan is known."""

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Plan, Result
from selmaint.scheduling.pooling import pooled_hours
from selmaint.solvers.auto import auto
from selmaint.solvers.exact.best_first import exhaust
from selmaint.solvers.heuristics.placed_search import swap_jobs
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.methods import MEMORY, cores, new_clock
from selmaint.solvers.time_sharing import time_slice

from .schedules import picks_of, placing_of
from .solve import Progress, solve_by

SWAPS_PER_PART = 2e3  # work, times the parts squared: small problems are proven sooner than searched


def solve_from(plan: Plan, problem: Problem, timeout: float, progress: Progress) -> Result:
    """For a question about a plan whose proof may take long: the answer is no worse than it, if it still fits."""

    def run(best: Incumbent, clock: Clock) -> None:
        flat, changed = best.flat, np.ones(len(resolved(problem).hazards))
        if flat.work:
            changed[picks_of(plan)] = 0
            like = placing_of(plan, flat.work)[1]
            best.offer(flat.least(flat.summed(changed)), like=like._replace(crew=None))
            with time_slice(clock, 0.5):
                exhaust(
                    swap_jobs(best, pooled_hours(flat), clock),
                    best,
                    clock,
                    SWAPS_PER_PART * len(problem.components) ** 2,
                )
        auto(best, clock, cores())

    return solve_by(problem, "auto", run, new_clock(timeout, MEMORY), progress)
