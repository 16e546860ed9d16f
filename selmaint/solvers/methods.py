"""The methods by name, and the settings of one solve."""

import math
import os
from collections.abc import Callable
from functools import cache, partial

from _selmaint.base.clock import Clock, Stopped
from selmaint.compiler.modules import tree_of
from selmaint.compiler.tree import Tree
from selmaint.model.checks import ProblemError, hint, number, positive, shown, whole
from selmaint.model.problem import Problem
from selmaint.solvers.exact.crew_search import solve_with_crews
from selmaint.solvers.exact.lazy_limits import solve_within_limits
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.paper.branch_and_bound import branch_and_bound
from selmaint.solvers.paper.construction import construction
from selmaint.solvers.paper.enumeration import enumeration
from selmaint.solvers.paper.tabu import tabu

Method = Callable[[Incumbent, Clock], object]

MEMORY = 2000  # megabytes


@cache
def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def auto(best: Incumbent, clock: Clock, threads: int = 1) -> None:
    if best.flat.crews:
        solve_with_crews(best, best.flat.crews, clock, threads)
    else:
        solve_within_limits(best, clock, threads)


METHODS: dict[str, Callable[..., object]] = {
    "auto": auto,
    "construction": construction,
    "tabu": tabu,
    "dfbb": partial(branch_and_bound, best_first=False),
    "bfbb": partial(branch_and_bound, best_first=True),
    "enumeration": enumeration,
}


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, not {shown(problem)}; selmaint.load reads one from a file or a table")


def method_for(
    problem: Problem, name: str, threads: int | None = None, iterations: int | None = None, tenure: int | None = None
) -> Method:
    check_problem(problem)
    if not isinstance(name, str) or name not in METHODS:
        raise ProblemError(f"unknown method {shown(name)}{hint(name, METHODS) or '; use ' + ', '.join(METHODS)}")
    if name != "auto" and (problem.crews or 1) > 1:
        raise ProblemError(f"the method {name} does not schedule crews; use the method auto")
    threads = cores() if threads is None else whole(threads, "threads")
    if name == "auto" and iterations is None and tenure is None:
        return partial(auto, threads=threads)
    given = {"iterations": iterations, "tenure": tenure}
    settings = {key: whole(value, key, 0, 1e15) for key, value in given.items() if value is not None}
    if settings and name != "tabu":
        raise ProblemError(f"{' and '.join(settings)} can be set only for the method tabu")
    return partial(METHODS[name], **settings)


def new_clock(timeout: float | None, memory: float) -> Clock:
    deadline = math.inf if timeout is None or timeout == math.inf else number(timeout, "timeout")
    return Clock(deadline, 1e6 * positive(memory, "memory"))


def prepared(problem: Problem, clock: Clock) -> Tree:
    """The problem's tree. Without it no plan can be scored, so it gets a moment beyond a short timeout."""
    deadline = clock.deadline
    clock.deadline = deadline + 0.15
    try:
        return tree_of(problem._graph, clock)
    except Stopped:
        if clock.cancelled:
            raise KeyboardInterrupt from None
        raise ProblemError(
            f"the timeout of {deadline:g} s passed while the structure was being compiled, before any plan "
            "could be scored; give a longer one"
        ) from None
    finally:
        clock.deadline = deadline
