"""Between a placing, in slots and steps, and a plan's schedule, in names and the user's time."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from selmaint.compiler.work import Work, work_of
from selmaint.model.arrays import Ints
from selmaint.model.problem import Problem, is_scheduled, resolved
from selmaint.model.result import Plan, rows_of
from selmaint.scheduling.placing import Placing, crews_for, place

Schedule = dict[int, tuple[Any, ...]]


def picks_of(plan: Plan) -> Ints:
    """Each component's choice."""
    choices = resolved(plan.problem).choices
    picks = choices.start[:-1].copy()
    picks[choices.owner[rows_of(plan)]] = rows_of(plan)
    return picks


def whole_work(problem: Problem) -> Work:
    """In which even a job that is longer than the break has its true length."""
    work = work_of(problem, math.inf)
    end = max(problem.limits.get("time", math.inf) - work.now, 0) * work.steps
    return replace(work, end=end, span=min(work.span, end * (1 + 1e-12)))


def schedule_of(problem: Problem, work: Work, job: Ints, placing: Placing) -> tuple[Schedule, Schedule]:
    """(by choice, by set-up), as `plan_of` takes them."""
    slots, parts, underway = np.flatnonzero(job >= 0), len(work.idle), resolved(problem).underway
    crew = (crews_for(work, job, placing)[slots] + 1).tolist() if problem.crews else [None] * len(slots)
    starts = (float(f"{start:.15g}") for start in (work.now + placing.start[slots] / work.steps).tolist())
    entries: Schedule = dict(zip(slots.tolist(), zip(crew, starts))) | dict(underway.when if underway else {})
    return (
        {int(job[slot]): when for slot, when in entries.items() if slot < parts},
        {slot - parts: when for slot, when in entries.items() if slot >= parts},
    )


def placing_of(plan: Plan, work: Work) -> tuple[Ints, Placing]:
    """(each slot's job, the plan's own placing), or a quick one if the plan gives none."""
    problem, job = plan.problem, work.jobs(picks_of(plan))
    if not is_scheduled(problem) or plan.finish is None:
        return job, place(work, job, 0)
    numbers = {setup.name: len(work.idle) + number for number, setup in enumerate(problem.setups)}
    start, crew = np.zeros(len(job)), np.zeros(len(job), np.intc)
    for own in (*plan.actions, *plan.setups):
        slot = numbers[own.name] if own.name in numbers else resolved(problem).index[own.name]
        start[slot], crew[slot] = round(max((own.start or 0) - work.now, 0) * work.steps, 6), (own.crew or 1) - 1
    return job, Placing(start, (plan.finish - work.now) * work.steps, crew)
