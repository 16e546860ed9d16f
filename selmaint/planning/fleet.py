"""`solve_fleet`: many problems side by side."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial

from selmaint.model.problem import Problem
from selmaint.model.result import Result

from .solve import solve
from .workers import Pulse, spread


def solve_fleet(
    problems: Iterable[Problem],
    method: str = "auto",
    timeout: float | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> list[Result | Exception]:
    """Each problem's result, or the exception it raised. `timeout` is for each; `progress` gets the share done."""
    tasks = [partial(_solve_one, problem, method, timeout) for problem in problems]
    return spread(tasks, executor, workers, progress, keep_errors=True)


def _solve_one(problem: Problem, method: str, timeout: float | None, pulse: Pulse) -> Result:
    return solve(problem, method, timeout, threads=1, progress=lambda *_: pulse(0))
