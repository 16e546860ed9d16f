"""What a report says of overruns, trades, output, money and machines, in words, rows and charts."""

from typing import Any

from selmaint.io.findings import listed
from selmaint.io.work_order import titled
from selmaint.model.checks import ProblemError
from selmaint.model.result import Plan, Replan
from selmaint.model.shutdown import steps_of
from selmaint.planning.details import finish_curve

from .charts import reliability_axis
from .drawing import BLUE, FILLS, RED, Area, Axis, Dots, Drawing, Line, even_ticks, percent
from .extras import Extras
from .phrases import chance, plain, points, with_unit

Rows = list[list[Any]]
CONFIDENCES = 0.5, 0.8, 0.9, 0.95, 0.99
MOST_TRADES, MOST_ROWS = 8, 50


def further_tables(plan: Plan) -> dict[str, Rows]:
    """By their titles. The first row of each is its header."""
    tables: dict[str, Rows] = {}
    if costs := plan.costs:
        rows = [["Work", costs.work, 0], ["Downtime", costs.downtime, 0], ["Risk", costs.risk, costs.doing_nothing]]
        rows.append(["Total", costs.total, costs.doing_nothing])
        header = [titled("cost", plan.problem, "Expected cost"), "This plan", "Doing nothing"]
        tables["Money"] = [header, *([name, *map(_money, amounts)] for name, *amounts in rows)]
    if output := plan.output:
        tables["Output"] = [
            ["Demand", "Chance of meeting it"],
            *([plain(d), _six(p)] for d, p in output.levels.items()),
        ]
        limiting = [[name, _six(short)] for name, short in output.limiting.items()]
        tables |= {"What limits the output": [["Stage", "Chance of falling short"], *limiting]} if limiting else {}
    if plan.machines:
        worst = sorted(plan.machines.items(), key=lambda machine: machine[1])[:MOST_ROWS]
        title = "Machine" if len(plan.machines) <= MOST_ROWS else f"The {MOST_ROWS} least reliable machines"
        tables["Machines"] = [[title, "Reliability"], *([name, _six(works)] for name, works in worst)]
    if isinstance(plan, Replan):
        changes: Rows = [["added", job.name, job.action, None, job.start] for job in plan.added]
        changes += [["dropped", job.name, job.action, job.start, None] for job in plan.dropped]
        changes += [["moved", job.name, job.action, was, job.start] for job, was in plan.moved]
        tables["Changes"] = [
            ["Change", "Component", "Action", "Was to start", "Starts"],
            *(changes or [["none", "", "", None, None]]),
        ]
    return tables


def _money(amount: Any) -> float:
    return float(round(amount) if amount > 1000 else f"{amount:.4g}")


def _six(share: float) -> float:
    return float(f"{share:.5g}")


def one_more_of_each(plan: Plan, extras: Extras) -> list[str]:
    """A sentence for each trade."""
    problem, sentences = plan.problem, []
    for trade, counts in list(problem.trades.items())[:MOST_TRADES]:
        more = [(start, count + 1) for start, count in steps_of(counts)]
        if not (other := extras.solved(problem.replace(trades={**problem.trades, trade: more}), plan, share=0.5)):
            continue
        aim, gain = problem.minimize, ""
        if not aim and other.log_reliability > plan.log_reliability * (1 - 1e-9):
            gain = f"reliability {chance(other)}, a gain of {points(plan.unreliability - other.unreliability)} points"
        elif aim and other.bound is not None:
            before, after = ((own.finish or 0) if aim == "time" else own.used[aim] for own in (plan, other))
            saved = with_unit(float(f"{before - after:.4g}"), "cost" if aim == "expected_cost" else aim, problem)
            gain = f"a saving of {saved} in {aim.replace('_', ' ')}" if after < before * (1 - 1e-9) else ""
        proven = other.status == "optimal"
        nothing = "nothing" if proven else "nothing that a short search found"
        sentences.append(f"One more {trade} would buy {'at least ' * (bool(gain) and not proven)}{gain or nothing}.")
    return sentences


def finish_chart(plan: Plan) -> Drawing:
    times, chances = finish_curve(plan)
    shown = (chances > 1e-4) & (chances < 0.9995)
    outline = list(zip(times[shown].tolist(), chances[shown].tolist())) or [
        (plan.finish or 0, 0.0),
        (plan.finish or 0, 1.0),
    ]
    outline = [*outline[:: 1 + len(outline) // 150], outline[-1]]
    limit = plan.problem.limits.get("time")
    low, high = min(outline[0][0], limit or outline[0][0]), 1.005 * max(outline[-1][0], limit or 0) or 1
    across = Axis(low, high, even_ticks(low, high), titled("time", plan.problem, "Time into the break"))
    chart = Drawing(
        "The chance of having finished", 160, across, Axis(0, 1.02, even_ticks(0, 1, percent, 5), "Finished by then")
    )
    chart.marks += [
        Area([(outline[0][0], 0), *outline, (high, 1), (high, 0)], FILLS["replace"]),
        Line(outline, BLUE, 1.5),
    ]
    if limit is not None:
        chart.marks.append(Line([(limit, 0), (limit, 1)], RED, 1, dashed=True))
        chart.legend["end of the break"] = RED
    return chart


def confidence_chart(plan: Plan, extras: Extras) -> Drawing | None:
    """The best plans found for several confidences, and this one."""
    if plan.on_time is None or plan.problem.minimize:
        return None
    found = {}
    for confidence in CONFIDENCES:
        try:
            if other := extras.solved(plan.problem.replace(confidence=confidence), plan, share=0.4):
                found[confidence] = other
        except ProblemError:  # the required work is not that sure to end in time
            break
    if not found:
        return None
    # A plan that meets a higher confidence meets this one too.
    plans = [
        max((own for c, own in found.items() if c >= least), key=lambda own: own.log_reliability) for least in found
    ]
    (up, values), low = reliability_axis([*plans, plan]), min(0.48, plan.on_time - 0.02)
    across = Axis(low, 1, even_ticks(max(low, 0), 1, percent), "Chance of ending in time")
    marks = list(zip(found, values))
    chart = Drawing(
        "Reliability against confidence", 160, across, up, [Line(marks, BLUE, 1.5), Dots(marks)], {"this plan": RED}
    )
    chart.marks.append(Dots([(plan.on_time, values[-1])], 3.2, RED, RED))
    return chart


def give_up_sentence(plan: Plan) -> str:
    if not plan.overrun or not plan.overrun.give_up:
        return ""
    first = [
        f"{job.component} (unless begun by "
        f"{with_unit(job.latest_start, 'time', plan.problem)}; loses {points(job.loss)} points)"
        for job in plan.overrun.give_up[:3]
    ]
    return f"If running late, give up first: {listed(first)}."
