"""A meeting's state as pieces of the page. Templates escape all text; drawings are the report's."""

from functools import lru_cache
from typing import Any

import selmaint
from selmaint import Problem, Result, Tradeoff
from selmaint.io.tables.headers import HEADERS, OPT_IN, USUAL
from selmaint.io.work_order import short_unit, work_order_rows
from selmaint.model.component import offers_of
from selmaint.report.charts import tradeoff_chart
from selmaint.report.diagram import Diagram
from selmaint.report.further import further_tables, give_up_sentence
from selmaint.report.gantt import gantt_chart, lanes_of, load_charts
from selmaint.report.page import templates
from selmaint.report.phrases import assumption, percentage, plain, points, usage, verdict, with_unit
from selmaint.report.svg import svg

from .inputs import TRADE, Inputs
from .meeting import State

MOST_PARTS, MOST_JOBS, MOST_LANES, MOST_NAMED = 100, 200, 60, 12
PANELS = ("notice", "summary", "changes", "schedule", "curve", "jobs", "parts", "diagram", "reading", "downloads")
_MEANINGS = {*HEADERS, *USUAL, "quantity", "installed", "failure rate", *(key for key, _ in OPT_IN.values())}
MEANINGS = ["note", *sorted(meaning.replace("_", " ") for meaning in _MEANINGS)]


def view_of(state: State) -> dict[str, Any]:
    plan, inputs = state.plan, state.pending or state.inputs
    values: dict[str, Any] = {"state": state, "plan": plan, "meanings": MEANINGS, "inputs": inputs}
    if plan:
        values |= _plan_values(plan) | _parts(state, plan)
        values["difference"] = state.pinned and difference(state.pinned, plan)
        values["curve_chart"] = state.curve and _curve(state.curve, plan)
        name, answer = state.why or ("", "")
        values |= {"why_name": name, "why": difference(plan, answer) if isinstance(answer, Result) else answer}
    macros: Any = templates().get_template("panels.html").make_module(values)
    return {
        "revision": state.revision,
        "title": state.inputs.title if state.inputs else "",
        "busy": state.busy,
        "stale": state.stale,
        "panels": {name: str(getattr(macros, name)()) for name in PANELS},
        "settings": _settings(inputs, state.reading.problem if state.reading and not _waits(state) else None)
        if inputs
        else [],
    }


def _waits(state: State) -> bool:
    """Whether the fields are for a file that lacks only its mission."""
    return bool(state.pending) and "--mission" in state.error


@lru_cache(maxsize=2)
def _plan_values(plan: Result) -> dict[str, Any]:
    lanes, rows = (
        lanes_of(plan)[:MOST_LANES],
        work_order_rows(plan, MOST_JOBS, notes=False, most_resources=3, brief=True),
    )
    return {
        "after": percentage(plan),
        "before": percentage(selmaint.evaluate(plan.problem)),
        "usage": usage(plan),
        "verdict": verdict(plan),
        "sound": plan.status == "optimal" and plan.reliability > 0 and not plan.problem.warnings,
        "notes": [text for text in (give_up_sentence(plan), assumption(plan) and _EXACT) if text],
        "charts": [svg(gantt_chart(plan, lanes))] if plan.used.get("time") else [],
        "loads": list(map(svg, load_charts(plan))),
        "rows": rows,
        "tables": further_tables(plan),
        "figures": list(map(svg, Diagram(plan).drawings())),
    }


_EXACT = "This plan fills the break and assumes exact durations. Give a spread to see its chance of ending in time."


def _curve(curve: Tradeoff, plan: Result) -> Any:
    return svg(tradeoff_chart(curve, (plan.problem.limits.get("time") or plan.finish or 0, plan)))


def _parts(state: State, plan: Result) -> dict[str, Any]:
    """Those that match the search. The decisions are the newest, even while the plan is not."""
    jobs, search = {job.component: job.action for job in plan.actions}, state.search.casefold()
    problem = state.reading.problem if state.reading else plan.problem
    parts = [p for p in problem.components if search in " ".join([p.name, *map(str, p.notes.values())]).casefold()]
    rows = [
        {
            "part": part,
            "about": next((str(note) for note in part.notes.values()), ""),
            "job": jobs.get(part.name),
            "actions": [offer.action for offer in offers_of(part, part.working)[1:]],
        }
        for part in parts[:MOST_PARTS]
    ]
    return {"listed": rows, "unlisted": len(parts) - len(rows)}


def difference(before: Result, after: Result) -> dict[str, Any]:
    old, new = ({f"{job.action} {job.component}": None for job in plan.actions} for plan in (before, after))
    gain, problem = before.unreliability - after.unreliability, after.problem
    effects = [f"reliability {percentage(before)} → {percentage(after)} ({'+' * (gain > 0)}{points(gain)} points)"]
    for resource in ("time", "cost"):
        if change := float(f"{after.used.get(resource, 0) - before.used.get(resource, 0):.10g}"):
            amount = with_unit(abs(change), resource, problem)
            effects.append(f"{amount} {'more' if change > 0 else 'less'} {'work' if resource == 'time' else 'cost'}")
    return {
        "added": _some([job for job in new if job not in old]),
        "dropped": _some([job for job in old if job not in new]),
        "effects": effects,
        "proven": after.status == "optimal",
    }


def _some(jobs: list[str]) -> list[str]:
    return jobs[:MOST_NAMED] + [f"and {len(jobs) - MOST_NAMED:,} more"] * (len(jobs) > MOST_NAMED)


def _settings(inputs: Inputs, problem: Problem | None) -> list[dict[str, Any]]:
    """For each field: its key, label, text, and the slider's range."""
    if not problem:
        return [
            _field(key, key.capitalize(), None, 100) | {"text": inputs.settings.get(key, "")}
            for key in ("mission", "break")
        ]
    units = {key: f" ({unit if key == 'cost' else short_unit(unit)})" for key, unit in problem.units.items()}
    uses = [offer.uses for part in problem.components for offer in offers_of(part, part.working)[-1:]]
    whole = {resource: sum(own.get(resource, 0) for own in uses) for resource in ("time", "cost")}
    fields = [_field("mission", "Mission" + units.get("age", ""), problem.mission, 3 * (problem.mission or 0))] * bool(
        problem.mission
    )
    for key, resource in (("break", "time"), ("budget", "cost")):
        if whole[resource] or resource in problem.limits:
            limit = problem.limits.get(resource)
            most = whole[resource] if limit is None else 2.5 * limit or whole[resource]
            fields.append(_field(key, key.capitalize() + units.get(resource, ""), limit, most))
    for trade, count in problem.trades.items():
        steps = count if isinstance(count, tuple) else ()
        field = _field(
            TRADE + trade, trade[:1].upper() + trade[1:], None if steps else count, 6 if steps else 2 * count + 2, 1
        )
        fields.append(field | {"text": ",".join(f"{n}@{at:g}" for at, n in steps) or field["text"]})
    if whole["time"]:
        fields += [] if problem.trades else [_field("crews", "Crews", problem.crews, 2 * (problem.crews or 4), 1)]
        for key, label, least, most in (
            ("spread", "Spread of durations (%)", 0, 100),
            ("confidence", "Confidence (%)", 50, 99),
        ):
            share = getattr(problem, key)
            fields.append(_field(key, label, None if share is None else 100 * share, most, least))
    return fields


def _field(key: str, label: str, value: float | None, most: float, least: float = 0) -> dict[str, Any]:
    most = float(f"{most or 1:.2g}")
    step = 1 if least or most in range(20, 300) else float(f"1e{int(f'{most / 20:e}'.partition('e')[2])}")
    text = "" if value is None else plain(float(f"{value:.12g}")).replace(",", "")
    return {
        "key": key,
        "label": label,
        "text": text,
        "least": least or (step if key == "mission" else 0),
        "most": most,
        "step": step,
    }
