"""The rules that a given plan breaks, each in words."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from _selmaint.base.amounts import in_steps
from _selmaint.base.clock import Clock, Stopped
from selmaint.compiler.arrays import Crews
from selmaint.model.arrays import Ints
from selmaint.model.problem import Problem, is_scheduled, resolved
from selmaint.model.result import Evaluation, Job, Plan, needs_of_job
from selmaint.model.shutdown import steps_of
from selmaint.scheduling.arc_flow import packing
from selmaint.scheduling.overruns import fitted
from selmaint.scheduling.shortest import Shortest

from .schedules import Schedule, schedule_of, whole_work

_GRACE = 1 + 1e-12
PLACING_SECONDS = 10  # to find a schedule for a plan that comes without one
MOST_NAMED = 6


def completed(
    problem: Problem, picks: Ints, schedule: Schedule, listed: Schedule
) -> tuple[Schedule, Schedule, list[str]]:
    """(the schedule, that of the set-ups needed, what is wrong). Unless every job has a start, any will do."""
    work = whole_work(problem)
    job = work.jobs(picks)
    needed = np.flatnonzero(job[len(picks) :] >= 0).tolist()
    if not is_scheduled(problem):
        return schedule, {number: listed.get(number, ()) for number in needed}, []
    faults, names = [], [setup.name for setup in problem.setups]
    if len(schedule) == np.count_nonzero(picks != work.idle):
        faults = [f"no job needs the set-up {names[n]}" for n in listed if n not in needed]
        faults += [f"the set-up {names[n]} is needed, and is not in the plan" for n in needed if n not in listed]
        if all(listed.get(number) for number in needed):
            return schedule, {number: listed[number] for number in needed}, faults
    if not (placing := fitted(work, job, shortest=True)):
        search = Shortest(work, job, work.span)
        with suppress(Stopped):
            search.run(Clock(PLACING_SECONDS))
        if (placing := search.placing).finish > work.span:
            how = (
                "its jobs cannot be scheduled" if search.bound > work.span else "no way was found to schedule its jobs"
            )
            faults.append(f"{how} in a break of {problem.limits['time']:.10g}")
    return *schedule_of(problem, work, job, placing), faults


def violations(plan: Evaluation) -> Iterator[str]:
    problem = plan.problem
    for resource, limit in problem.limits.items():
        if resource == "time" and problem.crews:
            yield from _crew_violations((*plan.actions, *plan.setups), problem.crews, limit)
        elif resource == "time" and is_scheduled(problem):
            yield from _late((*plan.actions, *plan.setups), limit)
        elif plan.used[resource] > limit * _GRACE:
            yield f"it uses {resource} {plan.used[resource]:.10g}, and the limit is {limit:.10g}"
    if problem.crews and "time" not in problem.limits:
        yield from _crew_violations((*plan.actions, *plan.setups), problem.crews, math.inf)
    yield from _out_of_order(plan)
    yield from _short_handed(plan) if problem.trades else ()
    if problem.confidence and plan.on_time is not None and plan.on_time < problem.confidence - 1e-3:
        yield (
            f"it ends in time with a chance of {plan.on_time:.1%}, and the confidence is {100 * problem.confidence:g}%"
        )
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
        end = job.end or 0
        if (job.crew or 0) > crews:
            yield f"{job.component} is given to crew {job.crew}, and there are {crews}"
        if start * _GRACE < free and end > start:
            yield f"crew {job.crew} starts on {job.component} at {start:.10g}, before {before} is done at {free:.10g}"
        yield from _late((job,), span)
        busy[job.crew] = max((end, job.component), busy[job.crew])


def _late(jobs: tuple[Job, ...], span: float) -> Iterator[str]:
    for job in jobs:
        if (job.end or 0) > span * _GRACE:
            yield f"work on {job.name} ends at {job.end:.10g}, after the break of {span:.10g}"


def links_of(plan: Plan) -> Iterator[tuple[Job, Job]]:
    """Each job or set-up, with one that waits for it."""
    problem = plan.problem
    if resolved(problem).order:
        names = [job.name for job in (*problem.components, *problem.setups)]  # type: ignore[attr-defined]
        jobs = {job.name: job for job in (*plan.actions, *plan.setups)}
        for slot, before in resolved(problem).order.items():
            if then := jobs.get(names[slot]):
                yield from ((jobs[names[other]], then) for other in dict.fromkeys(before) if names[other] in jobs)


def _out_of_order(plan: Plan) -> Iterator[str]:
    for first, then in links_of(plan):
        if then.start is not None and first.end is not None and then.start * _GRACE < first.end and not then.progress:
            yield f"{then.name} starts at {then.start:.10g}, before {first.name} ends at {first.end:.10g}"


def loads_of(plan: Plan) -> dict[str, list[tuple[float, int, int]]]:
    """For each trade, (moment, how many are at work, how many are on hand) wherever either changes."""
    changes: dict[str, dict[float, int]] = {trade: defaultdict(int) for trade in plan.problem.trades}
    for job in (*plan.actions, *plan.setups):
        for trade, count in needs_of_job(plan.problem, job).items():
            changes[trade][float(f"{job.start or 0:.12g}")] += count
            changes[trade][float(f"{job.end or 0:.12g}")] -= count
    loads: dict[str, list[tuple[float, int, int]]] = {trade: [] for trade in changes}
    for trade, own in changes.items():
        steps, busy, there = dict(steps_of(plan.problem.trades[trade])), 0, 0
        for moment in sorted({0, *own, *steps}):
            busy, there = busy + own[moment], steps.get(moment, there)
            loads[trade].append((moment, busy, there))
    return loads


def _short_handed(plan: Plan) -> Iterator[str]:
    for trade, load in loads_of(plan).items():
        for (moment, busy, there), (_, were, had) in zip(load, [(0, 0, 0), *load]):
            if busy > there and were <= had and moment <= plan.problem.limits.get("time", math.inf):
                running = (
                    job for job in (*plan.actions, *plan.setups) if (job.start or 0) <= moment * _GRACE < (job.end or 0)
                )
                names = [job.name for job in running if needs_of_job(plan.problem, job).get(trade)]
                named = ", ".join(names[:MOST_NAMED]) + " and more" * (len(names) > MOST_NAMED)
                yield f"at {moment:.10g}, {named} need {busy} of the trade {trade}, and there are {there}"
