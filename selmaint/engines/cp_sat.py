"""Hands a model to CP-SAT, on a thread, so that timeouts and Ctrl-C still work."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from _selmaint.base.clock import Clock

from .threads import run_beside

_loaded = threading.Event()
PATIENCE = 20.0  # in CP-SAT's counted seconds, where there is no timeout
WORKERS = 8  # its strategies, which take turns on the cores; with fewer it leaves out those that find good schedules


def load_engine(clock: Clock, beside: Iterator[None] | None = None) -> None:
    """Importing takes most of a second, so other work goes on meanwhile, and a timeout still holds."""
    if not _loaded.is_set():
        run_beside(new_model, bool, bool, clock, beside)


def new_model() -> Any:
    from ortools.sat.python import cp_model

    _loaded.set()
    return cp_model.CpModel()


def weighted_sum(terms: Iterable[tuple[float, Any]]) -> Any:
    """Of (whole weight, variable). With Python's own operators, OR-Tools 9.14 can fail on weights of zero."""
    from ortools.sat.python import cp_model

    pairs = list(terms)
    return cp_model.LinearExpr.weighted_sum([variable for _, variable in pairs], [int(weight) for weight, _ in pairs])


def solve_model(
    model: Any,
    clock: Clock,
    report: Callable[[list[int] | None, float], bool],
    beside: Iterator[None] | None = None,
    workers: int = WORKERS,
) -> None:
    """`report(values, bound)` gets the news, and ends the search with True.

    An infinite bound says that nothing fits.
    """
    from ortools.sat.python import cp_model

    solver, lock = cp_model.CpSolver(), threading.Lock()
    found: list[list[int]] = []
    bound = -math.inf

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            with lock:
                found[:] = [list(self.response_proto.solution)]

    def raise_bound(value: float) -> None:
        nonlocal bound
        bound = max(bound, value)

    def run() -> None:
        status = solver.solve(model, Collector())
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.INFEASIBLE):
            raise_bound(math.inf if status == cp_model.INFEASIBLE else solver.best_objective_bound)

    def look() -> bool:
        known = bound  # read first: a bound may rest on a solution, which must not be reported later than it
        with lock:
            values = found.pop() if found else None
        return report(values, known)

    solver.best_bound_callback = raise_bound
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = workers, False
    if clock.deadline == math.inf:
        solver.parameters.max_deterministic_time = PATIENCE
    else:
        solver.parameters.max_time_in_seconds = max(clock.deadline - clock.seconds, 0) + 0.05
    run_beside(run, solver.stop_search, look, clock, beside)
