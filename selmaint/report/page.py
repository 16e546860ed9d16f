"""One self-contained HTML page that answers what a planner will be asked."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from selmaint.io.work_order import work_order_rows
from selmaint.model.checks import ProblemError
from selmaint.model.fit import Fit
from selmaint.model.further import EXPECTED_COST
from selmaint.model.problem import Problem, resolved
from selmaint.model.result import Plan, Result
from selmaint.model.units import convert
from selmaint.planning.evaluate import evaluate
from selmaint.planning.explain import explain

from .charts import tradeoff_chart, worth_chart
from .diagram import Diagram
from .extras import Extras
from .fits import fit_rows, parts_rows, probability_plots
from .further import confidence_chart, finish_chart, further_tables, give_up_sentence, one_more_of_each
from .gantt import gantt_chart, lanes_of, load_charts
from .phrases import assumption, counted, percentage, plain, points, sureness, usage, verdict, with_unit
from .svg import svg

LISTED, LANES, MOST_LANES = 10, 45, 270
MOST_PARTS = 2000  # listed on the page of a fit
FIGURE_HEIGHT = 240  # points: small enough that a page break wastes little


def page_bytes(plan: Plan, extras: Extras) -> bytes:
    sure = extras.sensitivity(plan)
    problem, why, diagram, lanes = plan.problem, explain(plan), Diagram(plan), lanes_of(plan)[:MOST_LANES]
    parts = {part.name: part for part in problem.components}
    header, *jobs = work_order_rows(plan, brief=True)
    ours = len(work_order_rows(plan, 0, notes=False, brief=True)[0])
    worth = {"Worth": {name: points(own) for name, own in why.worth.items()}}
    worth |= {"Net worth": {name: plain(round(own, 2)) for name, own in why.net_worth.items()}} if why.net_worth else {}
    worth |= {"Sure": {name: f"{share:.0%}" for name, share in sure.shares.items()}} if sure else {}
    values = {
        "title": Path(resolved(problem).inputs[0]).stem if resolved(problem).inputs else "",
        "problem": problem,
        "mission": with_unit(problem.mission, "age", problem) if problem.mission and "age" in problem.units else "",
        "before": percentage(evaluate(problem)),
        "after": percentage(plan),
        "failed": counted(sum(not part.working for part in problem.components), "failed component"),
        "still_failed": [name for name, part in parts.items() if not part.working and name not in why.worth],
        "usage": usage(plan),
        "verdict": verdict(plan),
        "sound": plan.log_reliability > -math.inf
        and not problem.warnings
        and (plan.status == "optimal" if isinstance(plan, Result) else not getattr(plan, "violations", ())),
        "header": [*header[:ours], *worth, *header[ours:]],
        "jobs": [[*row[:ours], *(_Number(own.get(row[0], "")) for own in worth.values()), *row[ours:]] for row in jobs],
        "count": len(why.worth),
        "schedule": [svg(gantt_chart(plan, lanes[at : at + LANES])) for at in range(0, len(lanes), LANES)]
        if plan.used.get("time") and (problem.crews or len(lanes) > 1)
        else [],
        "loads": list(map(svg, load_charts(plan))),
        "one_more": one_more_of_each(plan, extras),
        "assumption": assumption(plan),
        "tables": further_tables(plan),
        "give_up": give_up_sentence(plan),
        "overruns": [svg(chart) for chart in (finish_chart(plan), confidence_chart(plan, extras)) if chart]
        if plan.overrun and jobs
        else [],
        "diagram": [svg(figure) for figure in diagram.drawings(FIGURE_HEIGHT)],
        "omitted": diagram.layout.omitted,
        "worth": svg(worth_chart(plan, why.worth)) if jobs else "",
        "left_out": [
            [
                job.component,
                job.action,
                ", ".join(_use(*use, problem) for use in job.uses.items()),
                _Number(points(gain)),
            ]
            for job, gain in why.left_out[:LISTED]
        ],
        "risks": [
            [name, _state(parts[name].working, name in why.worth), _Number(points(risk))]
            for name, risk in islice(why.risks.items(), LISTED)
        ],
        "sureness": sureness(sure) if sure else "",
        **_fits(problem.fit),
        "more": list(_what_more_buys(plan, extras)),
    }
    return rendered("page.html", values)


def fit_page_bytes(fit: Fit) -> bytes:
    parts = [[*row[:2], *row[4:6]] for row in parts_rows(fit)[: MOST_PARTS + 1]]
    return rendered("fit.html", {"fit": fit, "parts": parts, **_fits(fit)})


def _fits(fit: Fit | None) -> dict[str, Any]:
    return {"fit_rows": fit_rows(fit), "plots": list(map(svg, probability_plots(fit)))} if fit else {"plots": []}


@cache
def templates() -> Environment:
    """The report's, and those of the meeting's page, which use them."""
    loader = FileSystemLoader([Path(__file__).parent, Path(__file__).parents[1] / "web"])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.tests["numeric"] = lambda cell: isinstance(cell, int | float | _Number)
    environment.filters["cell"] = lambda cell: cell if isinstance(cell, str) else plain(cell).replace(",", "")
    return environment


def rendered(template: str, values: dict[str, Any]) -> bytes:
    return templates().get_template(template).render(values).encode(errors="replace")


class _Number(str):
    """Text that lines up like a number."""


def _use(resource: str, amount: float, problem: Problem) -> str:
    return with_unit(amount, resource, problem) if resource in problem.units else f"{resource} {plain(amount)}"


def _state(working: bool, has_job: bool) -> str:
    return "gets work" if has_job else "no work" if working else "left failed"


def _what_more_buys(plan: Plan, extras: Extras) -> Iterator[dict[str, Any]]:
    """For time and for money: a sentence about a little more, and the curve."""
    problem, limits = plan.problem, dict(plan.problem.limits)
    if problem.minimize not in (None, EXPECTED_COST):
        limits[str(problem.minimize)] = plan.used[str(problem.minimize)]
    if problem.minimize == "time" or (
        problem.minimize and "time" in plan.used and "time" not in limits and resolved(problem).keys
    ):
        limits["time"] = plan.finish or 0
    for resource in ("time", "cost"):
        if resource not in resolved(problem).resources:
            continue
        limit = limits.get(resource, plan.used[resource])
        extra = (
            convert(2, "hour", problem.units.get("time", "hour")) if resource == "time" else float(f"{limit / 5:.2g}")
        )
        base = problem.replace(limits=limits, minimize=None, target=None)
        try:
            count = 21 if problem.crews or resolved(problem).keys else 150
            stop = (
                max(2 * limit, limit + 2 * extra, getattr(plan, "shortest_break", None) or 0)
                if resource in limits
                else None
            )
            if not (curve := extras.curve(base, resource, plan, stop=stop, points=count)):
                continue
            sentence = (
                f"There is no limit on {resource}, so more would buy nothing. The curve shows what a limit would lose."
            )
            if problem.minimize == EXPECTED_COST:
                sentence = f"The most reliable plan for each limit on {resource}, whatever its expected cost."
            elif resource in limits:
                looser = extras.solved(base.replace(limits={**limits, resource: limit + extra}), plan)
                sentence = _gain(plan, looser, with_unit(extra, resource, problem), resource) if looser else ""
        except ProblemError as error:
            yield {"sentence": f"The curve over {resource} could not be traced: {error}.", "figure": ""}
        else:
            if any(result.status != "optimal" for result in curve.results):
                sentence += " Not every point of the curve is proven best."
            yield {"sentence": sentence, "figure": svg(tradeoff_chart(curve, (limit, plan)))}


def _gain(plan: Plan, looser: Result, more: str, resource: str) -> str:
    subject = f"With the break longer by {more}" if resource == "time" else f"With the budget larger by {more}"
    gain, proven = plan.unreliability - looser.unreliability, looser.status == "optimal"
    if looser.log_reliability <= plan.log_reliability * (1 - 1e-9):
        return f"{subject}, no better plan {'exists' if proven else 'was found'}."
    best = "the best plan" if proven else "the best plan found"
    return f"{subject}, {best} reaches {percentage(looser)}: a gain of {points(gain)} points."
