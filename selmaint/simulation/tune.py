"""`tune`: how long to run, and how long to stop."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, Literal, NamedTuple

from selmaint.model.arrays import Floats
from selmaint.model.checks import ProblemError, hint, number, positive, shown
from selmaint.model.problem import Problem, resolved
from selmaint.model.result_html import html_table
from selmaint.planning.workers import spread

from .estimates import Estimate, Simulation, half_width, linearised, ratios
from .runs import Chooser
from .simulate import Study, joined

OBJECTIVES = ("availability", "cost_rate")
WIDENINGS, REFINEMENTS, RIVALS = 6, 3, 4
_Key = tuple[float, float | None]


class Setting(NamedTuple):
    """`value` is the objective's. `tied` says that the runs cannot tell this setting from the best."""

    mission: float
    break_length: float | None
    value: Estimate
    tied: bool

    def to_dict(self) -> dict[str, Any]:
        return {"mission": self.mission, "break": self.break_length, **self.value.to_dict(), "tied": self.tied}


@dataclass(frozen=True, repr=False)
class Tuning:
    """`settings` runs from the best to the worst. `confirmation` is the best one again, on fresh random numbers.

    It is `confirmed` if none of the next four clearly beats it there. If `on_edge`, a better one
    may lie beyond those tried.
    """

    objective: str
    settings: tuple[Setting, ...]
    confirmation: Simulation
    confirmed: bool
    on_edge: bool

    @property
    def best(self) -> Setting:
        return self.settings[0]

    def to_dict(self) -> dict[str, Any]:
        return {
            "objective": self.objective,
            "best": self.best.to_dict(),
            "confirmed": self.confirmed,
            "on_edge": self.on_edge,
            "confirmation": self.confirmation.to_dict(),
            "settings": [setting.to_dict() for setting in self.settings],
            "warnings": list(self.confirmation.problem.warnings),
        }

    def __repr__(self) -> str:
        best = self.best
        return f"<Tuning: mission {best.mission:g}, break {best.break_length}, {self.objective} {best.value.mean:.5g}>"

    def _repr_html_(self) -> str:
        rows = [[f"{s.mission:g}", str(s.break_length), f"{s.value.mean:.6g}", "yes" * s.tied] for s in self.settings]
        return html_table("settings, the best first", ["mission", "break", self.objective, "tied with the best"], rows)


def tune(
    problem: Problem,
    objective: Literal["availability", "cost_rate"] = "availability",
    *,
    missions: Iterable[float] | None = None,
    breaks: Iterable[float] | None = None,
    cycles: int = 100,
    runs: int = 50,
    seed: int = 0,
    policy: Chooser = "auto",
    breakdown_cost: float = 0,
    downtime_cost: float = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Tuning:
    """Try each of `missions` with each of `breaks`. One that is not given is searched from the problem's own.

    Every setting runs as long as `cycles` of the problem's missions, on the same random numbers.
    """
    study = Study(problem, cycles, runs, seed, policy, breakdown_cost, downtime_cost)
    if objective not in OBJECTIVES:
        raise ProblemError(
            f"the objective is 'availability' or 'cost_rate', not {shown(objective)}{hint(objective, OBJECTIVES)}"
        )
    if objective == "cost_rate" and "cost" not in resolved(problem).resources and not any(study.prices):
        raise ProblemError("nothing has a cost: give the actions costs, or give a cost for breakdowns or downtime")
    if study.runs < 2:
        raise ProblemError("tuning needs at least 2 runs, to tell a difference from chance")
    stop = problem.limits.get("time")
    along = _Axis(missions, problem.mission, "missions", positive, most=study.horizon / 4)
    across = _Axis(breaks, stop, "breaks", number)
    rounds = _Rounds(study, objective, max(along.values), partial(spread, executor=executor, workers=workers), progress)
    found: dict[_Key, _Trial] = {}
    while keys := [(m, b) for m in along.values for b in across.values or [stop] if (m, b) not in found]:
        found |= rounds.run(keys, range(study.runs))
        order = sorted(found, key=lambda key: (found[key].loss.mean(), key[1] or 0, -key[0]))
        along.grow(order[0][0])
        across.grow(order[0][1])
    best = order[0]
    fresh = rounds.run(order[: 1 + RIVALS], range(study.runs, 2 * study.runs), last=True)
    settings = [
        Setting(*key, getattr(found[key].simulation, objective), not found[best].beats(found[key])) for key in order
    ]
    confirmed = not any(trial.beats(fresh[best]) for trial in fresh.values())
    return Tuning(
        objective, tuple(settings), fresh[best].simulation, confirmed, along.ends_at(best[0]) or across.ends_at(best[1])
    )


class _Axis:
    """Given values, or else doublings of `own` that widen towards the best and then close in on it."""

    def __init__(
        self, given: Any, own: float | None, what: str, check: Callable[[Any, str], float], most: float = math.inf
    ) -> None:
        self.widenings, self.refinements, self.most = WIDENINGS, REFINEMENTS, most
        if given is None:
            self.values = (
                [own * 2**power for power in range(-2, 3) if power <= 0 or own * 2**power <= most] if own else []
            )
            return
        listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if not listed:
            raise ProblemError(f"{what} must list the lengths to try, not {shown(given)}")
        self.values, self.widenings, self.refinements = (
            sorted({check(value, f"each of {what}") for value in listed}),
            0,
            0,
        )

    def ends_at(self, value: float | None) -> bool:
        return len(self.values) > 1 and value != 0 and value in (self.values[0], self.values[-1])

    def grow(self, best: float | None) -> None:
        if not best:
            return
        further = best / 2 if best == self.values[0] else 2 * best
        if self.ends_at(best) and self.widenings and further <= self.most:
            self.widenings -= 1
            self.values = sorted([*self.values, further])
        elif self.refinements:
            self.refinements -= 1
            at = self.values.index(best)
            middles = {
                float(f"{math.sqrt(best * near):.2g}") for near in self.values[max(at - 1, 0) : at + 2] if near != best
            }
            self.values = sorted({*self.values, *middles})


class _Trial(NamedTuple):
    simulation: Simulation
    loss: Floats  # of each run; less is better

    def beats(self, other: "_Trial") -> bool:
        """Run by run, since both had the same luck."""
        lead = other.loss - self.loss
        return bool(lead.mean() > half_width(lead) + 1e-13 * abs(self.loss.mean()))


class _Rounds:
    def __init__(
        self,
        study: Study,
        objective: str,
        longest: float,
        spread: Callable[..., list[Any]],
        progress: Callable[[float], object] | None,
    ) -> None:
        self.study, self.objective, self.spread, self.progress = study, objective, spread, progress
        self.system, self.done = study.system(2 * study.horizon + longest), 0.0

    def run(self, keys: list[_Key], runs: range, last: bool = False) -> dict[_Key, _Trial]:
        study, problem = self.study, self.study.problem
        settings = [
            problem.replace(
                mission=mission, limits=problem.limits if stop is None else {**problem.limits, "time": stop}
            )
            for mission, stop in keys
        ]
        cycles = [max(1, round(study.horizon / mission)) for mission, _ in keys]
        tasks = [self.system.tasks(setting, count, runs, study.seed) for setting, count in zip(settings, cycles)]
        # How many rounds there will be is not known, so each takes a share of what is left.
        before, share, progress = self.done, (1 - self.done) * (1 if last else 0.4), self.progress
        report = (lambda done: progress(before + share * done)) if progress else None
        answers = iter(self.spread([task for group in tasks for task in group], progress=report))
        self.done += share
        trials = {}
        for key, setting, count, group in zip(keys, settings, cycles, tasks):
            counts = joined(list(islice(answers, len(group))))
            values = linearised(*ratios(counts.totals, problem.units, study.prices)[self.objective])
            trials[key] = _Trial(
                study.summary(setting, count, counts), values if self.objective == "cost_rate" else -values
            )
        return trials
