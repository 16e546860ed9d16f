"""`simulate`: break, mission, break, mission, from the problem's state."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor

import numpy as np

from selmaint.model.checks import Frozen, ProblemError, number, whole
from selmaint.model.problem import Problem, check_problem
from selmaint.model.units import HOURS
from selmaint.planning.workers import spread

from .estimates import Prices, Simulation, estimate, ratios
from .runs import Chooser, Counts, System


def simulate(
    problem: Problem,
    *,
    cycles: int = 100,
    runs: int = 100,
    seed: int = 0,
    policy: Chooser = "auto",
    breakdown_cost: float = 0,
    downtime_cost: float = 0,
    timeout: float | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Simulation:
    """Each of `runs` histories has `cycles` of a break and then a mission.

    `policy` picks each break's plan: a method of `solve`, the rule "failures" or "oldest", or a function
    from the Problem as it then stands to a plan. `downtime_cost` is for each hour not running, breaks included.
    Both prices are the problem's by default. After `timeout` seconds, the runs that have ended are all there are.
    """
    study = Study(problem, cycles, runs, seed, policy, breakdown_cost, downtime_cost)
    system = study.system(study.horizon)
    system.deadline = math.inf if timeout in (None, math.inf) else time.time() + number(timeout, "timeout")
    tasks = system.tasks(problem, study.cycles, range(study.runs), study.seed)
    counts = joined(spread(tasks, executor, workers, progress))
    if not len(counts.totals):
        raise ProblemError(
            f"no run of {study.cycles:,} cycles ended within {timeout:g} s; give fewer cycles, or longer"
        )
    study.runs = min(study.runs, len(counts.totals))
    return study.summary(problem, study.cycles, counts)


def joined(parts: Sequence[Counts]) -> Counts:
    return Counts(np.concatenate([part.totals for part in parts]), np.sum([part.culprits for part in parts], axis=0))


class Study:
    """The checked settings that `simulate` and `tune` share."""

    def __init__(
        self, problem: Problem, cycles: int, runs: int, seed: int, policy: Chooser, breakdown: float, downtime: float
    ) -> None:
        check_problem(problem)
        if "age" not in problem.units or "time" not in problem.units:
            raise ProblemError(
                "a simulation adds missions to breaks, so it needs their units: give --age-unit and --time-unit, "
                'or in the problem "units": {"age": "day", "time": "hour"}'
            )
        if problem.units["age"] not in HOURS:
            raise ProblemError(f"a simulation needs ages in a unit of time, and these are in {problem.units['age']}s")
        if problem.mission is None:
            raise ProblemError("a simulation needs the length of the mission that the stated reliabilities are for")
        self.problem, self.policy = problem, policy
        self.cycles, self.runs = whole(cycles, "cycles", 1, 1e12), whole(runs, "runs", 1, 1e7)
        self.seed = whole(seed, "seed", 0, 2**64 - 1)
        self.prices = Prices(
            number(breakdown, "breakdown_cost") or problem.breakdown_cost,
            number(downtime, "downtime_cost") or problem.downtime_cost / HOURS[problem.units["time"]],
        )
        self.horizon = self.cycles * problem.mission

    def system(self, horizon: float) -> System:
        return System(self.problem, self.policy, horizon)

    def summary(self, setting: Problem, cycles: int, counts: Counts) -> Simulation:
        measures = {
            key: estimate(key, *pair) for key, pair in ratios(counts.totals, setting.units, self.prices).items()
        }
        shares = counts.culprits / (cycles * self.runs)
        worst = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        culprits = Frozen({setting.components[index].name: float(shares[index]) for index in worst})
        policy = self.policy if isinstance(self.policy, str) else getattr(self.policy, "__name__", "function")
        return Simulation(setting, policy, cycles, self.runs, self.seed, culprits=culprits, **measures)
