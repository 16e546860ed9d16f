"""A plan as a workbook."""

import math
from itertools import pairwise
from typing import Any

from selmaint.io.tables.writing import Filled, workbook_bytes
from selmaint.io.work_order import date_at, titled, work_order_rows
from selmaint.model.result import Plan
from selmaint.planning.rules import loads_of

from .drawing import FILLS, even_ticks, fill_of
from .extras import Extras
from .further import further_tables, give_up_sentence, one_more_of_each
from .gantt import time_axis, timed_jobs
from .phrases import assumption, facts, verdict

MOST_COLUMNS, MOST_BARS = 80, 3000  # of the Gantt chart


def plan_workbook(plan: Plan, extras: Extras) -> bytes:
    summary = [("Summary", ""), *facts(plan), ("Verdict", verdict(plan))]
    summary += [("Warning", warning) for warning in plan.problem.warnings]
    summary += [
        ("Note", text) for text in (assumption(plan), give_up_sentence(plan), *one_more_of_each(plan, extras)) if text
    ]
    summary += [("Input", remark) for remark in plan.problem.remarks]
    sheets: dict[str, Any] = {"Work order": work_order_rows(plan), "Summary": summary}
    if plan.used.get("time") and any(job.start is not None for job in plan.actions[:1]):
        sheets["Gantt"] = _gantt_rows(plan)
    if plan.problem.trades:
        header = ["Trade", titled("time", plan.problem, "From"), "At work", "On hand"]
        sheets["Trades"] = [header, *([trade, *step] for trade, load in loads_of(plan).items() for step in load)]
    return workbook_bytes(sheets | further_tables(plan))


def _gantt_rows(plan: Plan) -> list[list[Any]]:
    """A column for each stretch of time. Under the jobs, the most of each trade that is at work in it."""
    end = time_axis(plan).end / 1.01
    width = even_ticks(0, end, most=MOST_COLUMNS)[1][0]
    edges = [float(f"{column * width:.10g}") for column in range(math.ceil(end / width - 1e-9) + 1)]
    dates = [date_at(edge, plan.problem) for edge in edges[:-1]]
    rows: list[list[Any]] = [
        [titled("time", plan.problem, "Job"), *(f"{d:%d %b %H:%M}" if d else e for d, e in zip(dates, edges))]
    ]
    for job in timed_jobs(plan)[:MOST_BARS]:
        first, last = math.floor((job.start or 0) / width + 1e-9), math.ceil((job.end or 0) / width - 1e-9)
        rows.append(
            [f"{job.name}: {job.action}", *[None] * first, *[Filled(None, fill_of(job.action))] * (last - first)]
        )
    for trade, load in loads_of(plan).items():
        spans = list(zip(load, [step[0] for step in load[1:]] + [math.inf]))
        peaks = (
            max(step[1:] for step, until in spans if step[0] < high and until > low) for low, high in pairwise(edges)
        )
        cells = [Filled(busy, FILLS["failed"]) if busy and busy >= there else busy for busy, there in peaks]
        rows.append([f"{trade}: at work (red: all on hand)", *cells])
    return rows
