"""`evaluate`: what a given plan is worth, and which rules it breaks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.evaluation.reliability import Evaluator
from selmaint.compiler.leaves import leaf_hazards
from selmaint.compiler.system import system_of
from selmaint.model.checks import ProblemError, label, number, shown, whole
from selmaint.model.component import offer_number
from selmaint.model.problem import Problem, check_problem, is_scheduled, resolved
from selmaint.model.result import SETUP, Evaluation, Job, Plan, plan_of

from .details import detail
from .results import chances
from .rules import completed, violations
from .schedules import Schedule


def evaluate(problem: Problem, plan: Any = ()) -> Evaluation:
    """`plan` is {component: action}, a list of jobs, or a result. Without one: the system as it stands."""
    check_problem(problem)
    choices = resolved(problem).choices
    own, numbers = resolved(problem), {setup.name: number for number, setup in enumerate(problem.setups)}
    rows: dict[int, int] = {}
    schedule: Schedule = {}
    listed: Schedule = {}
    for job in jobs_in(plan):
        name, when = label(job.component, "a job's component"), tuple[Any, ...]()
        index = None if name in numbers else own.number_of(name)
        try:
            if job.start is not None and (
                job.crew is not None if problem.crews else is_scheduled(problem) or own.order
            ):
                when = whole(job.crew, "crew") if problem.crews else None, number(job.start, "start")
                when += (job.end, job.progress) if job.progress in ("done", "started") and job.end is not None else ()
            if index is None:
                listed[numbers[name]] = when
                continue
            if index in rows:
                raise ProblemError("the plan gives it two actions")
            part = problem.components[index]
            rows[index] = int(choices.start[index]) + offer_number(part, label(job.action, "the action"), part.working)
            schedule |= {rows[index]: when} if when else {}
        except ProblemError as error:
            raise ProblemError(f"component {name!r}: {error}") from None
    picks = choices.start[:-1].copy()
    picks[list(rows)] = list(rows.values())
    system = system_of(problem, Clock())
    found = chances(*Evaluator(system.tree.kernel).logs(leaf_hazards(problem, system.hazards, picks)))
    acting, faults, setups = np.array(sorted(rows.values()), np.intc), list[str](), None
    if not own.keys.isdisjoint(("setups", "trades", "after", "underway", "spread", "downtime_cost")):
        schedule, setups, faults = completed(problem, picks, schedule, listed)
    facts = {"problem": problem, "violations": (), "detail": detail if own.keys else None, **found}
    scored = plan_of(Evaluation, acting, schedule, setups, **facts)
    return replace(scored, violations=(*faults, *violations(scored)))


def jobs_in(plan: Any) -> Iterator[Job]:
    """The jobs and set-ups of anything that `evaluate` takes, not yet checked."""
    if isinstance(plan, Mapping):
        plan = [*plan["actions"], *plan.get("setups", ())] if isinstance(plan.get("actions"), list) else plan.items()
    elif isinstance(plan, Plan):
        plan = (*plan.actions, *plan.setups)
    if isinstance(plan, str) or not isinstance(plan, Iterable):
        raise ProblemError(f"a plan is {{component: action}}, not {shown(plan)}; selmaint.load_plan reads a file")
    for place, job in enumerate(plan, 1):
        if isinstance(job, Job):
            yield job
        elif isinstance(job, Mapping):
            when: dict[str, Any] = {key: job.get(key) for key in ("crew", "start", "end", "progress", "remaining")}
            yield Job(job.get("component", job.get("name")), job.get("action", SETUP), **when)
        elif isinstance(job, tuple | list) and len(job) == 2:
            yield Job(job[0], job[1])
        else:
            raise ProblemError(f"job {place} must give a component and an action, not {shown(job)}")
