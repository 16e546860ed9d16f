"""`sensitivity`: which jobs are sure, given that the lives were fitted to a finite history."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from selmaint.fitting.weibull import redrawn
from selmaint.model.checks import Frozen, ProblemError, number, shown, whole
from selmaint.model.life import Weibull
from selmaint.model.result import Plan, Sensitivity

from .evaluate import evaluate
from .solve import solve

DRAWS = 200
FEWEST_DRAWS = 10  # that a timeout is shared among, so that one hard solve does not take it all


def sensitivity(
    plan: Plan,
    *,
    draws: int = DRAWS,
    seed: int = 0,
    timeout: float | None = None,
    progress: Callable[[float], object] | None = None,
) -> Sensitivity:
    """Draw the fitted lives again and solve again. Parts of a type share a draw.

    A timeout gives fewer draws, as does True from `progress`, which gets the share done.
    """
    if not isinstance(plan, Plan):
        raise ProblemError(f"sensitivity takes a plan, not {shown(plan)}")
    problem, draws = plan.problem, whole(draws, "draws", 1, 1e6)
    if not problem.fit or not problem.fit.types:
        raise ProblemError(
            "no life in this problem was fitted, so there is nothing to draw again; load it with a history"
        )
    seconds = math.inf if timeout in (None, math.inf) else number(timeout, "timeout")
    end, random = time.monotonic() + seconds, np.random.default_rng(whole(seed, "seed", 0))
    drawn = {k.life: redrawn(k.spans, k.shape or 1, k.stated_shape, draws, random) for k in problem.fit.types}
    jobs = {job.component: job.action for job in plan.actions}
    own, lost, kept = list[float](), list[float](), Counter[str]()
    while len(own) < draws and (
        not own or (time.monotonic() < end and not (progress and progress(len(own) / draws) is True))
    ):
        lives = {
            life: Weibull(shape=shapes[len(own)], scale=scales[len(own)]) for life, (shapes, scales) in drawn.items()
        }
        other = problem.replace(
            components=[
                replace(p, life=lives[p.life]) if type(p.life) is Weibull and p.life in lives else p
                for p in problem.components
            ]
        )
        best = solve(other, timeout=max(min(seconds / FEWEST_DRAWS, end - time.monotonic()), 0))
        own.append(evaluate(other, plan).reliability)
        lost.append(best.reliability - own[-1] if problem.minimize else max(best.reliability - own[-1], 0))
        kept.update(job.component for job in best.actions if jobs.get(job.component) == job.action)
    low, high = np.quantile(own, [0.025, 0.975]).tolist()
    shares = Frozen({name: kept[name] / len(own) for name in jobs})
    return Sensitivity(draws=len(own), low=low, high=high, regret=float(np.mean(lost)), shares=shares)
