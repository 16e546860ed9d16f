"""Hands a mixed-integer program to HiGHS, on a thread, so that timeouts and Ctrl-C still work."""

import math
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.model.arrays import Floats

from .threads import run_beside

MOST_PRESOLVED = 20_000  # variables; beyond this, two steps that cannot be stopped take seconds and gain little


class Program:
    """Whole variables from 0 up, rows with bounds, and a cost to minimise."""

    def __init__(self) -> None:
        self.cost, self.most, self.low, self.high = np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0)
        self.entries: list[Any] = []
        self.start: Floats | None = None  # a known solution

    def variables(self, cost: Floats, most: Any) -> np.ndarray:
        self.cost, self.most = np.append(self.cost, cost), np.append(self.most, np.broadcast_to(most, len(cost)))
        return np.arange(len(self.cost) - len(cost), len(self.cost))

    def rows(self, count: int, low: Any = -math.inf, high: Any = math.inf) -> np.ndarray:
        self.low = np.append(self.low, np.broadcast_to(low, count))
        self.high = np.append(self.high, np.broadcast_to(high, count))
        return np.arange(len(self.low) - count, len(self.low))

    def put(self, rows: Any, variables: Any, values: Any) -> None:
        self.entries.append([array.ravel() for array in np.broadcast_arrays(rows, variables, values)])

    def solve(
        self,
        clock: Clock,
        report: Callable[[Floats | None, float], bool | None],
        gap: float = 0,
        beside: Iterator[None] | None = None,
    ) -> None:
        """`report(solution, bound)` gets the news, and ends the search with True.

        An infinite bound says that nothing fits.
        """
        import highspy

        highs = self._loaded(highspy, gap)
        solutions: list[Floats] = []
        bound, stop = -math.inf, threading.Event()

        def look(event: Any) -> None:
            nonlocal bound
            bound = event.data_out.mip_dual_bound
            if stop.is_set():
                event.interrupt()

        highs.cbMipInterrupt.subscribe(look)
        highs.cbMipImprovingSolution.subscribe(lambda event: solutions.append(np.rint(event.data_out.mip_solution)))
        highs.setOptionValue("time_limit", max(clock.deadline - clock.seconds, 0) + 0.1)

        def run() -> None:
            nonlocal bound
            highs.run()
            if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                solutions.append(np.rint(highs.getSolution().col_value))
                bound = highs.getInfo().mip_dual_bound
            elif status == highspy.HighsModelStatus.kInfeasible:
                bound = math.inf

        def tell() -> bool:
            known, count = bound, len(solutions)
            latest = solutions[count - 1] if count else None
            del solutions[:count]
            return bool(report(latest, known))

        run_beside(run, stop.set, tell, clock, beside)

    def _loaded(self, highspy: Any, gap: float) -> Any:
        rows, variables, values = (np.concatenate(part) for part in zip(*self.entries))
        places, entry = np.unique(variables.astype(np.int64) * len(self.low) + rows, return_inverse=True)
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self.cost), len(self.low)
        model.col_cost_, model.col_lower_, model.col_upper_ = self.cost, np.zeros(len(self.cost)), self.most
        model.row_lower_, model.row_upper_ = self.low, self.high
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(self.cost)
        model.a_matrix_.start_ = np.searchsorted(places // len(self.low), np.arange(len(self.cost) + 1))
        model.a_matrix_.index_, model.a_matrix_.value_ = places % len(self.low), np.bincount(entry, values)
        highs = highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": float(gap), "mip_abs_gap": 0.0}.items():
            highs.setOptionValue(option, value)
        if len(self.cost) > MOST_PRESOLVED:
            highs.setOptionValue("presolve", "off")
            highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        highs.passModel(model)
        if self.start is not None:
            highs.setSolution(len(self.start), np.arange(len(self.start), dtype=np.intc), self.start)
        return highs
