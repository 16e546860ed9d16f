"""A plan as a workbook."""

from selmaint.io.tables.writing import workbook_bytes
from selmaint.io.work_order import work_order_rows
from selmaint.model.result import Plan

from .extras import Extras
from .phrases import facts, verdict


def plan_workbook(plan: Plan, extras: Extras) -> bytes:
    summary = [("Summary", ""), *facts(plan), ("Verdict", verdict(plan))]
    summary += [("Warning", warning) for warning in plan.problem.warnings]
    summary += [("Input", remark) for remark in plan.problem.remarks]
    return workbook_bytes({"Work order": work_order_rows(plan), "Summary": summary})
