"""Numbers and verdicts in words, the same on the terminal, the page and the work order."""

import math

from selmaint.io.findings import listed
from selmaint.io.work_order import date_at
from selmaint.model.further import EXPECTED_COST
from selmaint.model.problem import Problem, is_scheduled
from selmaint.model.result import Evaluation, Plan, Result, Sensitivity, rows_of
from selmaint.planning.evaluate import evaluate

SURE = 0.9
FULL = 0.9  # the share of the break from which a plan fills it
_STOPS = {
    "timeout": "The timeout was reached",
    "interrupt": "The search was interrupted",
    "memory": "The memory limit was reached",
    "stalled": "The search had nothing more to try",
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
    return _chance(plan.log_reliability, plan.unreliability, 6)


def _chance(log: float, complement: float, digits: int) -> str:
    if 0 < complement < 1e-4:
        return f"1 - {complement:.3g}"
    if -math.inf < log < -20:
        power, rest = divmod(log / math.log(10), 1)
        return f"{10**rest:.3g}e{power:.0f}"
    return f"{math.exp(min(log, 0)):.{digits}g}"


def points(change: float) -> str:
    return f"{100 * change:.2f}" if abs(change) >= 1e-3 else f"{100 * change:.2g}"


def percentage(plan: Plan) -> str:
    if 0 < plan.unreliability < 1e-6 or -math.inf < plan.log_reliability < -9:
        return chance(plan)
    tail = min(plan.unreliability, plan.reliability) or 1
    return f"{plan.reliability:.{max(1, math.ceil(-math.log10(tail)) - 1) if tail < 1 else 0}%}"


def usage(plan: Plan) -> list[tuple[str, str]]:
    """(resource, how much of it the plan takes)"""
    problem, lines = plan.problem, []
    for resource in sorted(plan.used, key=lambda name: (name != "time", name != "cost")):
        used, limit = plan.used[resource], problem.limits.get(resource)
        text = (
            with_unit(round(used, 2), "cost", problem)
            if resource == EXPECTED_COST
            else with_unit(used, resource, problem)
        )
        if resource == "time" and is_scheduled(problem):
            text += " of work" + (f" for {counted(problem.crews, 'crew')}" if problem.crews else "")
            text += f", done after {with_unit(plan.finish, 'time', problem)}" if plan.finish else ""
            text += "" if limit is None else f"; the break is {with_unit(limit, 'time', problem)}"
        elif limit is not None:
            text = f"{plain(used)} of {with_unit(limit, resource, problem)}"
        if used or limit is not None:
            lines.append((resource[:1].upper() + resource[1:].replace("_", " "), text))
    if problem.start and plan.finish is not None:
        lines.append(("Ends", f"{date_at(plan.finish, problem):%a %d %b %Y %H:%M}"))
    if (late := plan.overrun) and plan.used.get("time"):
        lines += [("Ends in time", f"{late.on_time:.1%} of the time")] if late.on_time is not None else []
        half, most = (with_unit(time, "time", problem) for time in (late.median, late.ninety))
        lines.append(("Likely finish", f"by {half} half the time, and by {most} nine times in ten"))
    if plan.output:
        lines.append(("Demand served", f"{plan.output.served:.2%}, on average"))
    return lines


def assumption(plan: Plan) -> str:
    """For a plan that leaves no room for overruns, and has not been asked about them."""
    limit = plan.problem.limits.get("time")
    if plan.overrun or not limit or (plan.finish or 0) < FULL * limit:
        return ""
    return "This plan fills the break and assumes exact durations; --spread 30% gives its chance of ending in time."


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
        aim, unit = f"no plan reaches {target} with less {problem.minimize}", problem.minimize
        if problem.minimize == EXPECTED_COST:
            aim, unit = f"no plan {f'that reaches {target} ' * bool(problem.target)}has a lower expected cost", "cost"
        if plan.status == "optimal":
            return f"Proven best: {aim}."
        least = with_unit(plan.bound or 0, unit, problem)
        return f"{stop}Not proven best: {aim} than {least} (gap {plan.gap:.2%})."
    if plan.restart_on_time is not None:
        return (
            f"No plan {'gets' if plan.status == 'optimal' else 'was found that gets'} the system running with a "
            f"confidence of {100 * (problem.confidence or 0):g}%. The least work that would ends in time with a chance "
            f"of {plan.restart_on_time:.1%}."
        )
    if plan.status != "optimal":
        return f"{stop}Not proven best: {_ceiling(plan)}."
    if plan.log_reliability > -math.inf:
        return "Proven best: no plan within the limits is more reliable."
    if plan.shortest_break is not None:
        needed = with_unit(plan.shortest_break, "time", problem)
        return f"No plan in this break gets the system running. The shortest break that would is {needed}."
    return "No plan within the limits gets the system running" + (
        ", however long the break." if "time" in problem.limits and not plan.stopped else "."
    )


def _ceiling(plan: Result) -> str:
    gap, bound = plan.gap or 0, plan.bound or 0
    if plan.log_reliability == -math.inf:
        return "no plan was found that gets the system running, and none is ruled out"
    if gap >= 1:
        return "nothing is known yet of how much better a plan could be"
    log = math.log(bound) if 1e-300 < bound < 0.999 else plan.log_reliability * (1 - gap)
    size = f"{gap:.2%}" if 1e-4 < gap < 0.9999 else "under 0.01%" if gap < 0.5 else "over 99.99%"
    return f"no plan has a reliability above {_chance(log, -math.expm1(log), 8)} (gap {size})"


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
