"""What a simulation reports: means with their 95% intervals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from _selmaint.simulation.event_loop import Total
from selmaint.model.arrays import Floats
from selmaint.model.problem import Problem
from selmaint.model.result_html import html_table
from selmaint.model.units import convert

MEASURES = ("mission_success", "availability", "breakdowns_per_mission", "cost_rate")


class Estimate(NamedTuple):
    """A mean and its 95% interval, whose ends are NaN when one mission is all there is."""

    mean: float
    low: float
    high: float

    def to_dict(self) -> dict[str, float | None]:
        return {key: value if math.isfinite(value) else None for key, value in self._asdict().items()}


@dataclass(frozen=True, repr=False)
class Simulation:
    """`cost_rate` is per unit of age on the calendar. `culprits` has the breakdowns a mission that each part causes."""

    problem: Problem
    policy: str
    cycles: int
    runs: int
    seed: int
    mission_success: Estimate
    availability: Estimate
    breakdowns_per_mission: Estimate
    cost_rate: Estimate
    culprits: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        setting = {"mission": self.problem.mission, "break": self.problem.limits.get("time")}
        study = {key: getattr(self, key) for key in ("policy", "cycles", "runs", "seed")}
        measures = {key: getattr(self, key).to_dict() for key in MEASURES}
        return {
            **measures,
            "culprits": dict(self.culprits),
            **setting,
            **study,
            "units": dict(self.problem.units),
            "warnings": list(self.problem.warnings),
        }

    def __repr__(self) -> str:
        return f"<Simulation: {', '.join(f'{key} {getattr(self, key).mean:.5g}' for key in MEASURES)}>"

    def _repr_html_(self) -> str:
        rows = [[key.replace("_", " "), *(f"{value:.5g}" for value in getattr(self, key))] for key in MEASURES]
        return html_table(
            f"{self.runs} runs of {self.cycles} cycles, policy {self.policy}", ["", *Estimate._fields], rows
        )


class Prices(NamedTuple):
    breakdown: float
    downtime: float  # for each hour


def ratios(totals: Floats, units: Mapping[str, str], prices: Prices) -> dict[str, tuple[Floats, Floats]]:
    """Each measure's numerator and denominator, in each independent sample."""
    column = {total: totals[:, total] for total in Total if total != Total.TOTALS}
    down = column[Total.LOST] + (column[Total.BREAK] + column[Total.REPAIR]) * convert(1, units["time"], units["age"])
    calendar = column[Total.UP] + down
    cost = column[Total.COST] + prices.breakdown * column[Total.BREAKDOWNS]
    return {
        "mission_success": (column[Total.SUCCESSES], column[Total.MISSIONS]),
        "availability": (column[Total.UP], calendar),
        "breakdowns_per_mission": (column[Total.BREAKDOWNS], column[Total.MISSIONS]),
        "cost_rate": (cost + prices.downtime * convert(1, units["age"], "hour") * down, calendar),
    }


def linearised(top: Floats, bottom: Floats) -> Floats:
    """Values whose mean is the ratio of the totals, and whose spread is its error (the delta method)."""
    ratio = top.sum() / bottom.sum()
    return ratio + (top - ratio * bottom) / bottom.mean()


def half_width(values: Floats) -> float:
    from scipy.special import stdtrit

    count = len(values)
    return float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / math.sqrt(count)) if count > 1 else math.nan


def estimate(measure: str, top: Floats, bottom: Floats) -> Estimate:
    mean, half = float(top.sum() / bottom.sum()), half_width(linearised(top, bottom))
    if math.isnan(half):
        return Estimate(mean, half, half)
    # What was never seen may still happen: at 95%, up to three times in that many missions.
    if (measure == "mission_success" and mean in (0, 1)) or (measure == "breakdowns_per_mission" and mean == 0):
        half = 3 / float(bottom.sum())
    most = 1.0 if measure in ("mission_success", "availability") else math.inf
    return Estimate(mean, max(mean - half, 0.0), min(mean + half, most))
