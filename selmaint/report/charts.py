"""The worth of the jobs, and the trade-off curve."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice

from selmaint.io.work_order import titled
from selmaint.model.result import Plan, Tradeoff

from .drawing import (
    BLUE,
    RED,
    Axis,
    Box,
    Dots,
    Drawing,
    Line,
    Text,
    even_ticks,
    fill_of,
    log_ticks,
    percent,
    shortened,
    steps,
)

MOST_BARS, MOST_DOTS = 15, 60
NINES = 1e-3  # below this unreliability, a curve shows that in place of the reliability


def worth_chart(plan: Plan, worth: Mapping[str, float]) -> Drawing:
    points = {name: 100 * value for name, value in islice(worth.items(), MOST_BARS)}
    actions = {job.component: job.action for job in plan.actions}
    low, high, rows = min([0, *points.values()]), 1.15 * max([0, *points.values()]) or 1, max(len(points), 1)
    title = "Reliability lost if this job alone is dropped (percentage points)"
    labels = [(row, shortened(f"{name} {actions[name]}")) for row, name in enumerate(points)]
    drawing = Drawing(
        title, 42 + 15 * rows, Axis(low, high, even_ticks(low, high), title), Axis(rows - 0.4, -0.6, labels, grid=False)
    )
    for row, (name, value) in enumerate(points.items()):
        drawing.marks.append(Box(min(value, 0), row - 0.4, abs(value), 0.8, fill_of(actions[name])))
        drawing.marks.append(Text(max(value, 0) + 0.008 * (high - low), row, f"{value:.3g}", 7.5, anchor="start"))
    return drawing


def reliability_axis(plans: Sequence[Plan]) -> tuple[Axis, list[float]]:
    """(the axis, each plan's place on it). A system that is all but sure to work shows its unreliability, in logs."""
    if 0 < min(plan.unreliability for plan in plans) < NINES:
        values = [math.log10(plan.unreliability) for plan in plans]
        low, high = min(values) - 0.3, max(values) + 0.3
        return Axis(low, high, log_ticks(low, high), "Chance of failing"), values
    values = [plan.reliability for plan in plans]
    margin = 0.06 * max(max(values) - min(values), 1e-3 * max(values)) or 0.05
    low, high = min(values) - margin, max(values) + margin
    return Axis(low, high, even_ticks(max(low, 0), min(high, 1), percent, 6), "Reliability"), values


def tradeoff_chart(curve: Tradeoff, chosen: tuple[float, Plan] | None = None) -> Drawing:
    """`chosen` is a limit and its plan, to mark. A point that is not proven is hollow."""
    up, values = reliability_axis([*curve.results, *(chosen[1:] if chosen else ())])
    start, end = (
        min(curve.amounts[0], chosen[0] if chosen else math.inf),
        1.02 * max(curve.amounts[-1], chosen[0] if chosen else 0) or 1,
    )
    title = shortened(
        titled(curve.over, curve.results[0].problem, "Length of the break" if curve.over == "time" else None), 80
    )
    drawing = Drawing(f"{up.title} against {title}", 180, Axis(start, end, even_ticks(start, end), title), up)
    drawing.marks.append(Line(steps(curve.amounts, values, end), BLUE, 1.5))
    for proven in (True, False) if len(values) <= MOST_DOTS else ():
        points = [(x, y) for x, y, r in zip(curve.amounts, values, curve.results) if (r.status == "optimal") == proven]
        drawing.marks.append(Dots(points, fill=BLUE if proven else "white"))
    if chosen:
        drawing.marks.append(Dots([(chosen[0], values[-1])], 3.2, RED, RED))
        drawing.legend["this plan"] = RED
    return drawing
