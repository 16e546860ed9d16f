"""The further solves that a report rests on. They share one allowance of time, and stop when asked to."""

import math
import time
from collections.abc import Callable
from typing import Any

from selmaint.model.checks import number
from selmaint.model.problem import Problem
from selmaint.model.result import Plan, Result, Sensitivity, Tradeoff
from selmaint.planning.nearby import solve_from
from selmaint.planning.sensitivity import DRAWS, sensitivity
from selmaint.planning.tradeoff import tradeoff

# A report is read at once, so each question gets about this long, or this share of the plan's own solve if more.
USUAL_SECONDS, SHARE_OF_SOLVE = 0.3, 0.1
DRAW_SECONDS = 5
LEAST_SECONDS = 0.02  # with less, a solve says nothing


class Extras:
    """Each answer is None once the time is up, or `stopped()` is true."""

    def __init__(
        self, timeout: float | None = None, stopped: Callable[[], bool] = bool, draws: int = DRAWS, seed: int = 0
    ) -> None:
        self.end = time.monotonic() + (math.inf if timeout in (None, math.inf) else number(timeout, "timeout"))
        self.stopped, self.draws, self.seed = stopped, draws, seed
        self.answers: dict[Any, Any] = {}

    def _seconds(self, wanted: float) -> float:
        left = 0 if self.stopped() else min(wanted, (self.end - time.monotonic()) / 2)
        return left if left >= LEAST_SECONDS else 0

    def _seconds_beside(self, plan: Plan) -> float:
        return self._seconds(max(USUAL_SECONDS, SHARE_OF_SOLVE * getattr(plan, "seconds", 0)))

    def _progress(self, *_: float) -> bool:
        return self.stopped()

    def sensitivity(self, plan: Plan) -> Sensitivity | None:
        if "sensitivity" not in self.answers and self.draws and plan.problem.fit and plan.problem.fit.types:
            seconds = self._seconds(DRAW_SECONDS if self.draws == DRAWS else math.inf)
            self.answers["sensitivity"] = (
                sensitivity(plan, draws=self.draws, seed=self.seed, timeout=seconds, progress=self._progress)
                if seconds
                else None
            )
        return self.answers.get("sensitivity")

    def solved(self, problem: Problem, beside: Plan, share: float = 1) -> Result | None:
        seconds = share * self._seconds_beside(beside)
        return solve_from(beside, problem, seconds, self._progress) if seconds else None

    def curve(self, problem: Problem, over: str, beside: Plan, **extent: Any) -> Tradeoff | None:
        seconds = self._seconds_beside(beside)
        return tradeoff(problem, over, timeout=seconds, progress=self._progress, **extent) if seconds else None
