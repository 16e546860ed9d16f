"""Curves and studies as rows, the first of which is the header."""

from typing import Any

from selmaint.io.work_order import titled
from selmaint.model.result import Tradeoff
from selmaint.simulation.tune import Tuning

LONGEST_CELL = 32_000  # characters; a spreadsheet takes little more


def tradeoff_rows(curve: Tradeoff) -> list[list[Any]]:
    """A plan too long for one cell goes on in the next."""
    rows: list[list[Any]] = [
        [titled(curve.over, curve.results[0].problem), "Reliability", "Unreliability", "Status", "Plan"]
    ]
    for amount, result in zip(curve.amounts, curve.results):
        plan = "; ".join(f"{job.action} {job.component}" for job in result.actions)
        cells = [plan[at : at + LONGEST_CELL] for at in range(0, len(plan) + 1, LONGEST_CELL)]
        rows.append([amount, result.reliability, result.unreliability, result.status, *cells])
    return rows


def tuning_rows(tuning: Tuning) -> list[list[Any]]:
    problem = tuning.confirmation.problem
    header = [f"Mission ({problem.units['age']}s)", titled("time", problem, "Break"), objective_title(tuning)]
    return [[*header, "Low", "High", "Tied with the best"]] + [
        [setting.mission, setting.break_length, *setting.value, "yes" if setting.tied else "no"]
        for setting in tuning.settings
    ]


def objective_title(tuning: Tuning) -> str:
    return (
        "Availability" if tuning.objective == "availability" else f"Cost per {tuning.confirmation.problem.units['age']}"
    )
