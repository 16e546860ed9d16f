"""Numbers and verdicts in words, the same on the terminal, the page and the work order."""

import math

from selmaint.io.findings import listed
from selmaint.model.problem import Problem
from selmaint.model.result import Evaluation, Plan, Result, Sensitivity, rows_of
from selmaint.planning.evaluate import evaluate

SURE = 0.9
_STOPS = {
    "timeout": "The timeout was reached",
    "interrupt": "The search was interrupted",
    "memory": "The memory limit was reached",
}


def plain(amount: float | None) -> str:
    return (
        ""
        if amount is None
        else f"{amount:,.10g}"
        if amount == round(amount, 4)
        else f"{amount:,.{5 + max(int(math.log10(abs(amount))), 0)}g}"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def with_unit(amount: float, dimension: str, problem: Problem) -> str:
    """`dimension` is "age", or a resource."""
    unit = problem.units.get(dimension, "")
    if not unit:
        return plain(amount)
    if dimension != "cost":
        return f"{plain(amount)} {unit}{'s' * (amount != 1)}"
    return f"{unit}{plain(amount)}" if len(unit) == 1 else f"{plain(amount)} {unit}"


def chance(plan: Plan) -> str:
    """A reliability, readable at either end."""
    if 0 < plan.unreliability < 1e-4:
        return f"1 - {plan.unreliability:.3g}"
    if -math.inf < plan.log_reliability < -20:
        power, rest = divmod(plan.log_reliability / math.log(10), 1)
        return f"{10**rest:.3g}e{power:.0f}"
    return f"{plan.reliability:.6g}"


def usage(plan: Plan) -> list[tuple[str, str]]:
    """(resource, how much of it the plan takes)"""
    problem, lines = plan.problem, []
    for resource in sorted(plan.used, key=lambda name: (name != "time", name != "cost")):
        used, limit = plan.used[resource], problem.limits.get(resource)
        text = with_unit(used, resource, problem)
        if resource == "time" and problem.crews:
            ends = [job.start + job.uses.get("time", 0) for job in plan.actions if job.start is not None]
            text = f"{text} of work for {counted(problem.crews, 'crew')}"
            text += f", done after {with_unit(max(ends), 'time', problem)}" if ends else ""
            text += "" if limit is None else f"; the break is {with_unit(limit, 'time', problem)}"
        elif limit is not None:
            text = f"{plain(used)} of {with_unit(limit, resource, problem)}"
        if used or limit is not None:
            lines.append((resource[:1].upper() + resource[1:].replace("_", " "), text))
    return lines


def facts(plan: Plan) -> list[tuple[str, str]]:
    problem = plan.problem
    lines = [("Mission", with_unit(problem.mission, "age", problem))] if problem.mission else []
    if len(rows_of(plan)) or isinstance(plan, Result):
        lines += [("Reliability before", chance(evaluate(problem))), ("Reliability after", chance(plan)), *usage(plan)]
    else:
        lines += [("Reliability", chance(plan)), ("Unreliability", f"{plan.unreliability:.10g}")]
    return lines


def verdict(plan: Plan) -> str:
    """What is proven about a plan, or which rules it breaks; and whether that rests on guesses."""
    text, count = _finding(plan), len(plan.problem.warnings)
    if not count:
        return text
    guesses = "a guess" if count == 1 else f"{count} guesses"
    subject = "The proof" if text.startswith("Proven best") else "This"
    text = text.replace("Proven best:", "Proven best for the input as it was read:")
    return f"{text} {subject} rests on {guesses}: see the warning{'s' * (count > 1)}."


def _finding(plan: Plan) -> str:
    problem = plan.problem
    if isinstance(plan, Evaluation):
        if plan.violations:
            return f"This plan breaks the rules: {'; '.join(plan.violations)}."
        return (
            "This plan is within the limits."
            if len(rows_of(plan))
            else "This is the system as it stands, with no work done."
        )
    assert isinstance(plan, Result)
    stop = f"{_STOPS[plan.stopped]} after {plan.seconds:.1f} s. " if plan.stopped else ""
    target = f"the target {problem.target or 0:.10g}"
    if plan.status == "infeasible":
        searched = not plan.stopped and plan.method not in ("construction", "tabu")
        best = "The most that can be reached" if searched else "The best found"
        return f"Within the limits, {target} is out of reach. {best} is {chance(plan)}, with the jobs shown."
    if plan.status == "unknown":
        return f"{stop}No plan was found that reaches {target}, and none is ruled out. The best found is shown."
    if problem.minimize:
        aim = f"no plan reaches {target} with less {problem.minimize}"
        if plan.status == "optimal":
            return f"Proven best: {aim}."
        least = with_unit(plan.bound or 0, problem.minimize, problem)
        return f"{stop}Not proven best: {aim} than {least} (gap {plan.gap:.2%})."
    if plan.status != "optimal":
        return f"{stop}Not proven best: no plan has a reliability above {plan.bound:.8g} (gap {plan.gap:.2%})."
    if plan.log_reliability > -math.inf:
        return "Proven best: no plan within the limits is more reliable."
    if plan.shortest_break is not None:
        needed = with_unit(plan.shortest_break, "time", problem)
        return f"No plan in this break gets the system running. The shortest break that would is {needed}."
    return "No plan within the limits gets the system running" + (
        ", however long the break." if "time" in problem.limits and not plan.stopped else "."
    )


def sureness(sure: Sensitivity) -> str:
    doubtful = sorted((share, name) for name, share in sure.shares.items() if share < SURE)
    named = listed([f"{name} ({share:.0%})" for share, name in doubtful])
    return (
        f"The lives are fitted. Over {counted(sure.draws, 'draw')} of them, this plan's reliability lies from "
        f"{sure.low:.3g} "
        f"to {sure.high:.3g} (95%), and it loses {100 * sure.regret:.2g} points on average against each "
        "draw's own best. "
        + (
            f"Jobs chosen in under {SURE:.0%} of the draws: {named}."
            if doubtful
            else f"Every job is chosen in at least {SURE:.0%} of the draws."
        )
    )
