"""One self-contained HTML page that answers what a planner will be asked."""

import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from selmaint.io.work_order import work_order_rows
from selmaint.model.checks import ProblemError
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Plan, Result
from selmaint.model.units import convert
from selmaint.planning.evaluate import evaluate
from selmaint.planning.explain import explain
from selmaint.planning.solve import solve
from selmaint.planning.tradeoff import tradeoff

from .charts import crew_chart, lanes_of, tradeoff_chart, worth_chart
from .diagram import Diagram
from .drawing import image_bytes
from .phrases import chance, counted, plain, usage, verdict, with_unit

SECONDS = 4  # for each curve, and for each solve with a looser limit
LISTED, LANES, MOST_LANES = 10, 20, 200
FIGURE_HEIGHT = 240  # points: small enough that a page break wastes little


def page_bytes(plan: Plan) -> bytes:
    problem, why, diagram, lanes = plan.problem, explain(plan), Diagram(plan), lanes_of(plan)[:MOST_LANES]
    parts = {part.name: part for part in problem.components}
    header, *jobs = work_order_rows(plan)
    ours = (5 if problem.crews else 2) + len(plan.used)
    values = {
        "title": Path(resolved(problem).inputs[0]).stem if resolved(problem).inputs else "",
        "problem": problem,
        "mission": with_unit(problem.mission, "age", problem) if problem.mission and "age" in problem.units else "",
        "before": _percent(evaluate(problem)),
        "after": _percent(plan),
        "failed": counted(sum(not part.working for part in problem.components), "failed component"),
        "still_failed": [name for name, part in parts.items() if not part.working and name not in why.worth],
        "usage": usage(plan),
        "verdict": verdict(plan),
        "sound": plan.log_reliability > -math.inf
        and not problem.warnings
        and (plan.status == "optimal" if isinstance(plan, Result) else not getattr(plan, "violations", ())),
        "header": [*header[:ours], "Worth", *header[ours:]],
        "jobs": [[*row[:ours], _Number(_points(why.worth[row[0]])), *row[ours:]] for row in jobs],
        "schedule": [_svg(crew_chart(plan, lanes[at : at + LANES])) for at in range(0, len(lanes), LANES)]
        if plan.used.get("time") and (problem.crews or len(lanes) > 1)
        else [],
        "diagram": [_svg(figure) for figure in diagram.figures(FIGURE_HEIGHT)],
        "omitted": diagram.layout.omitted,
        "worth": _svg(worth_chart(plan)) if jobs else "",
        "left_out": [
            [
                job.component,
                job.action,
                ", ".join(_use(*use, problem) for use in job.uses.items()),
                _Number(_points(gain)),
            ]
            for job, gain in why.left_out[:LISTED]
        ],
        "risks": [
            [name, _state(parts[name].working, name in why.worth), _Number(_points(risk))]
            for name, risk in islice(why.risks.items(), LISTED)
        ],
        "more": list(_what_more_buys(plan)),
    }
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.tests["numeric"] = lambda cell: isinstance(cell, int | float | _Number)
    environment.filters["cell"] = lambda cell: cell if isinstance(cell, str) else plain(cell).replace(",", "")
    return environment.get_template("page.html").render(values).encode(errors="replace")


class _Number(str):
    """Text that lines up like a number."""


def _svg(figure: Figure) -> Markup:
    text = image_bytes(figure, "svg").decode()
    return Markup(text[text.index("<svg") :])


def _percent(plan: Plan) -> str:
    if 0 < plan.unreliability < 1e-6 or -math.inf < plan.log_reliability < -9:
        return chance(plan)
    tail = min(plan.unreliability, plan.reliability) or 1
    return f"{plan.reliability:.{max(1, math.ceil(-math.log10(tail)) - 1) if tail < 1 else 0}%}"


def _points(change: float) -> str:
    return f"{100 * change:.2f}" if abs(change) >= 1e-3 else f"{100 * change:.2g}"


def _use(resource: str, amount: float, problem: Problem) -> str:
    return with_unit(amount, resource, problem) if resource in problem.units else f"{resource} {plain(amount)}"


def _state(working: bool, has_job: bool) -> str:
    return "gets work" if has_job else "no work" if working else "left failed"


def _what_more_buys(plan: Plan) -> Iterator[dict[str, Any]]:
    """For time and for money: a sentence about a little more, and the curve."""
    problem, limits = plan.problem, dict(plan.problem.limits)
    if problem.minimize:
        ends = [(job.start or 0) + job.uses.get("time", 0) for job in plan.actions]
        limits[problem.minimize] = (
            max(ends, default=0) if problem.crews and problem.minimize == "time" else plan.used[problem.minimize]
        )
    for resource in ("time", "cost"):
        if resource not in resolved(problem).resources:
            continue
        limit = limits.get(resource, plan.used[resource])
        extra = (
            convert(2, "hour", problem.units.get("time", "hour")) if resource == "time" else float(f"{limit / 5:.2g}")
        )
        base = problem.replace(limits=limits, minimize=None, target=None)
        try:
            points = 21 if problem.crews else 150
            stop = (
                max(2 * limit, limit + 2 * extra, getattr(plan, "shortest_break", None) or 0)
                if resource in limits
                else None
            )
            curve = tradeoff(base, resource, stop=stop, points=points, timeout=SECONDS)
            sentence = (
                f"There is no limit on {resource}, so more would buy nothing. The curve shows what a limit would lose."
            )
            if resource in limits:
                looser = solve(base.replace(limits={**limits, resource: limit + extra}), timeout=SECONDS)
                sentence = _gain(plan, looser, with_unit(extra, resource, problem), resource)
        except ProblemError as error:
            yield {"sentence": f"The curve over {resource} could not be traced: {error}.", "figure": ""}
        else:
            if any(result.status != "optimal" for result in curve.results):
                sentence += " Not every point of the curve is proven best."
            yield {"sentence": sentence, "figure": _svg(tradeoff_chart(curve, (limit, plan)))}


def _gain(plan: Plan, looser: Result, more: str, resource: str) -> str:
    subject = f"With the break longer by {more}" if resource == "time" else f"With the budget larger by {more}"
    gain, proven = plan.unreliability - looser.unreliability, looser.status == "optimal"
    if looser.log_reliability <= plan.log_reliability * (1 - 1e-9):
        return f"{subject}, no better plan {'exists' if proven else 'was found'}."
    best = "the best plan" if proven else "the best plan found"
    return f"{subject}, {best} reaches {_percent(looser)}: a gain of {_points(gain)} points."
