"""`evaluate`: what a given plan is worth, and which rules it breaks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from _selmaint.base.amounts import in_steps
from _selmaint.base.clock import Clock
from _selmaint.evaluation.reliability import Evaluator
from selmaint.compiler.arrays import Crews
from selmaint.compiler.modules import tree_of
from selmaint.model.checks import ProblemError, label, number, shown, whole
from selmaint.model.component import offer_number
from selmaint.model.problem import Problem, check_problem, resolved
from selmaint.model.result import Evaluation, Job, Plan, plan_of
from selmaint.scheduling.arc_flow import packing

from .results import chances

_GRACE = 1 + 1e-12


def evaluate(problem: Problem, plan: Any = ()) -> Evaluation:
    """`plan` is {component: action}, a list of jobs, or a result. Without one: the system as it stands."""
    check_problem(problem)
    choices = resolved(problem).choices
    rows: dict[int, int] = {}
    schedule = {}
    for name, action, crew, start in _jobs(plan):
        index = resolved(problem).number_of(label(name, "a job's component"))
        part = problem.components[index]
        try:
            if index in rows:
                raise ProblemError("the plan gives it two actions")
            rows[index] = int(choices.start[index]) + offer_number(part, label(action, "the action"), part.working)
            if problem.crews and crew is not None and start is not None:
                schedule[rows[index]] = whole(crew, "crew"), number(start, "start")
        except ProblemError as error:
            raise ProblemError(f"component {name!r}: {error}") from None
    picks = choices.start[:-1].copy()
    picks[list(rows)] = list(rows.values())
    found = chances(*Evaluator(tree_of(resolved(problem).graph, Clock()).kernel).logs(resolved(problem).hazards[picks]))
    acting = np.array(sorted(rows.values()), np.intc)
    scored = plan_of(Evaluation, acting, schedule, problem=problem, violations=(), **found)
    return replace(scored, violations=tuple(_violations(scored)))


def _jobs(plan: Any) -> Iterator[tuple[Any, Any, Any, Any]]:
    if isinstance(plan, Mapping):
        plan = plan["actions"] if isinstance(plan.get("actions"), list) else plan.items()
    elif isinstance(plan, Plan):
        plan = plan.actions
    if isinstance(plan, str) or not isinstance(plan, Iterable):
        raise ProblemError(f"a plan is {{component: action}}, not {shown(plan)}; selmaint.load_plan reads a file")
    for place, job in enumerate(plan, 1):
        if isinstance(job, Job):
            yield job.component, job.action, job.crew, job.start
        elif isinstance(job, Mapping):
            yield job.get("component"), job.get("action"), job.get("crew"), job.get("start")
        elif isinstance(job, tuple | list) and len(job) == 2:
            yield job[0], job[1], None, None
        else:
            raise ProblemError(f"job {place} must give a component and an action, not {shown(job)}")


def _violations(plan: Evaluation) -> Iterator[str]:
    problem = plan.problem
    for resource, limit in problem.limits.items():
        if resource == "time" and problem.crews:
            yield from _crew_violations(plan.actions, problem.crews, limit)
        elif plan.used[resource] > limit * _GRACE:
            yield f"it uses {resource} {plan.used[resource]:.10g}, and the limit is {limit:.10g}"
    done = {job.component: job.action for job in plan.actions}
    for index in resolved(problem).choices.owner[resolved(problem).choices.decided].tolist():
        part = problem.components[index]
        if done.get(part.name) != part.require:
            yield f"{part.require} {part.name} is required" if part.require else f"work on {part.name} is forbidden"
    if problem.target is not None and plan.reliability * _GRACE < problem.target:
        yield f"it does not reach the target {problem.target:.10g}"


def _crew_violations(jobs: tuple[Job, ...], crews: int, span: float) -> Iterator[str]:
    """A full schedule is checked as it is. Otherwise any way to share the jobs will do."""
    if any(job.crew is None for job in jobs):
        _, lengths, most = in_steps(np.array([job.uses.get("time", 0) for job in jobs], float), span)
        if packing(lengths, Crews(crews, most, np.zeros(len(jobs))), Clock()) is None:
            yield f"its jobs cannot be shared among {crews} crews in a break of {span:.10g}"
        return
    busy: dict[int | None, tuple[float, str]] = defaultdict(lambda: (-math.inf, ""))
    for job in sorted(jobs, key=lambda job: (job.start, job.uses.get("time", 0))):
        start, (free, before) = job.start or 0, busy[job.crew]
        end = start + job.uses.get("time", 0)
        if (job.crew or 0) > crews:
            yield f"{job.component} is given to crew {job.crew}, and there are {crews}"
        if start * _GRACE < free:
            yield f"crew {job.crew} starts on {job.component} at {start:.10g}, before {before} is done at {free:.10g}"
        if end > span * _GRACE:
            yield f"work on {job.component} ends at {end:.10g}, after the break of {span:.10g}"
        busy[job.crew] = max((end, job.component), busy[job.crew])
