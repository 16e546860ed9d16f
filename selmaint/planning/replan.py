"""`replan`: during the break, keep what is done or started and plan the rest."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock, Stopped
from selmaint.compiler.work import Work
from selmaint.model.checks import ProblemError, label, number, shown
from selmaint.model.pickles import arguments_of
from selmaint.model.problem import Problem, check_problem, resolved
from selmaint.model.result import Job, Replan, Result, recast, row_of
from selmaint.model.shutdown import Underway
from selmaint.scheduling.overruns import passes
from selmaint.scheduling.placing import Placing, crews_for
from selmaint.solvers.auto import auto
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.methods import MEMORY, cores, new_clock
from selmaint.solvers.time_sharing import time_slice

from .evaluate import jobs_in
from .solve import solve_by

FIRST_SHARE = 0.8  # of the time, for the best plan; the rest is for one as good that changes less
NUDGE = 1e-6  # on the hazard of a choice that is a change: enough to break a tie, and too little for more
AS_GOOD = 1e-9


def replan(
    problem: Problem,
    plan: Any,
    now: float,
    timeout: float | None = None,
    *,
    memory: float = MEMORY,
    progress: Callable[[float, float, float], object] | None = None,
) -> Replan:
    """The best plan from `now` on. Of equally good plans, it takes the one nearest to `plan`.

    `problem` is as it stood before the break, with whatever damage has been found since. `plan` is anything
    that `evaluate` takes; a job whose `progress` is "done" or "started" is kept.
    """
    check_problem(problem)
    now, old = number(now, "now"), dict[int, Job]()
    slots = resolved(problem).index | {s.name: len(problem.components) + n for n, s in enumerate(problem.setups)}
    for job in jobs_in(plan):
        name = label(job.name, "a job's component")
        if old.setdefault(slots[name] if name in slots else resolved(problem).number_of(name), job) is not job:
            raise ProblemError(f"the plan has {name!r} twice")
    if "time" not in resolved(problem).resources:
        raise ProblemError("no job takes any time, so there is nothing to plan again")
    if now > problem.limits.get("time", math.inf):
        raise ProblemError(f"now is {now:g}, after the break of {problem.limits['time']:g}; give a longer break")
    there = _underway(problem, old, now)
    result = solve_by(there, "auto", _LeastChange(there, old, now), new_clock(timeout, memory), progress)
    return _with_changes(result, list(old.values()), now)


def _underway(problem: Problem, old: dict[int, Job], now: float) -> Problem:
    parts, own, warnings = list(problem.components), resolved(problem), list(problem.warnings)
    jobs, when = {}, {}
    for slot, job in old.items():
        if not job.progress:
            continue
        if job.progress not in ("done", "started"):
            raise ProblemError(f"{job.name!r}: progress must be 'done' or 'started', not {shown(job.progress)}")
        if slot < len(parts):
            row = row_of(problem, job.name, job.action)
            parts[slot] = replace(parts[slot], require=job.action, forbid=False)
            length = own.choices.offers[row].uses.get("time", 0)
        else:
            row, length = len(own.hazards) + slot - len(parts), problem.setups[slot - len(parts)].uses.get("time", 0)
        start = min(number(now if job.start is None else job.start, f"the start of {job.name!r}"), now)
        end = start + length if job.end is None or job.start != start else number(job.end, f"the end of {job.name!r}")
        if job.progress == "done":
            start, end = min(start, max(now - length, 0)) if job.start is None else start, min(end, now)
        elif job.remaining is not None:
            end = now + number(job.remaining, f"the time remaining for {job.name!r}")
        elif (end := max(end, start + length)) < now:
            warnings.append(f"{job.name} is started and overdue; it was taken to end now. Give the time Remaining.")
            end = now
        if end > problem.limits.get("time", math.inf):
            raise ProblemError(f"{job.name!r} is started and ends at {end:g}, after the break; give a longer break")
        jobs[slot], when[slot] = (row, max(end - now, 0), job.crew), (job.crew, start, end, job.progress)
    # What had to come before work that has begun can no longer be added.
    for slot in list(jobs):
        for other in own.order.get(slot, ()):
            if other not in jobs and other < len(parts) and not parts[other].require:
                parts[other] = replace(parts[other], forbid=True)
            elif (
                other not in jobs
                and other >= len(parts)
                and slot < len(parts)
                and problem.setups[other - len(parts)].name in parts[slot].setups
            ):
                jobs[other], when[other] = (len(own.hazards) + other - len(parts), 0, None), (None, 0, 0, "done")
    setups = frozenset(problem.setups[slot - len(parts)].name for slot in jobs if slot >= len(parts))
    there = problem.replace(components=parts, warnings=tuple(warnings))
    resolved(there).underway = Underway(now, setups, jobs, when)
    return there.replace()


class _LeastChange:
    """A method: the best plan; then one as good with more of the old jobs; then with their old starts."""

    def __init__(self, problem: Problem, old: dict[int, Job], now: float) -> None:
        choices = resolved(problem).choices
        self.old, self.now, self.changed = old, now, np.ones(len(choices.offers))
        kept = choices.start[:-1].copy()
        for slot, job in old.items():
            with suppress(ProblemError):  # its part may have been found failed, and no longer offer that
                if slot < len(kept):
                    kept[slot] = row_of(problem, job.name, job.action)
        self.changed[kept] = 0

    def __call__(self, best: Incumbent, clock: Clock) -> None:
        flat, work = best.flat, best.flat.work
        assert work
        changed, (like, crew) = flat.summed(self.changed), self._old_placing(work)
        best.offer(flat.least(changed), like=like)
        try:
            with time_slice(clock, FIRST_SHARE):
                auto(best, clock, cores())
            nudged = replace(flat, hazard=flat.hazard * (1 + NUDGE * changed))
            if flat.money:
                nudged = replace(
                    flat, money=flat.money._replace(row=flat.money.row + NUDGE / 100 * changed * best.risk)
                )
            if best.proven and best.risk < math.inf and changed[best.plan].any():
                other = Incumbent(nudged)
                other.take(best.plan, nudged.moves.risk(best.plan), placing=best.placing)
                with suppress(Stopped):
                    auto(other, clock, cores())
                risk = flat.moves.risk(other.plan)
                if best.with_downtime(risk, other.placing) <= best.risk + AS_GOOD * max(1, abs(best.risk)):
                    best.take(other.plan, risk, placing=other.placing)
        finally:
            self._keep_starts(best, work, like, crew)

    def _old_placing(self, work: Work) -> tuple[Placing, dict[int, int]]:
        start = np.zeros(len(work.ranked))
        for slot, job in self.old.items():
            start[slot] = 0 if job.progress else round(max((job.start or 0) - self.now, 0) * work.steps, 6)
        return Placing(start, 0), {slot: job.crew - 1 for slot, job in self.old.items() if job.crew}

    def _keep_starts(self, best: Incumbent, work: Work, old: Placing, crew: dict[int, int]) -> None:
        assert best.placing
        job, placing = best.flat.jobs(best.plan), best.placing
        known = np.isin(np.arange(len(job)), list(self.old))
        # A stop that is to be short may not grow for this.
        end = placing.finish if best.enough > -math.inf or (best.flat.money and best.flat.money.downtime) else work.span
        tries = (np.where(known, old.start, work.span), np.where(known, old.start, placing.start), placing.start)
        for priority, release in [
            (own, release) for release in (old.start, np.minimum(old.start, placing.start)) for own in tries
        ]:
            finish, start = work.generator.place(job, priority, 0, 0, release)
            if finish <= end and (not work.confidence or passes(work, job, Placing(start, finish))):
                placing = Placing(start, finish)
                break
        best.placing = placing._replace(crew=crews_for(work, job, placing, crew)) if work.crews else placing


def _with_changes(result: Result, old: list[Job], now: float) -> Replan:
    before, after = ({(job.name, job.action): job for job in jobs} for jobs in (old, (*result.actions, *result.setups)))
    moved = [
        (job, was)
        for key, job in after.items()
        if key in before and not job.progress and (was := before[key].start) is not None
        if abs((job.start or 0) - was) > 1e-9 * (1 + was) or job.crew != before[key].crew
    ]
    added = tuple(job for key, job in after.items() if key not in before and not job.progress)
    dropped = tuple(job for key, job in before.items() if key not in after)
    return recast(result, Replan, **arguments_of(result), now=now, added=added, dropped=dropped, moved=tuple(moved))
