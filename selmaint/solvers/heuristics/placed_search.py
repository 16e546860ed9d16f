"""Good plans that can be placed: choose on fewer hours than there are, then swap jobs within the schedule."""

import math
from dataclasses import replace

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Flat
from selmaint.compiler.work import Work
from selmaint.model.arrays import Floats, Ints
from selmaint.scheduling.overruns import effort_of, fitted
from selmaint.scheduling.placing import PASSES, Placing, on_long_chains, place, shaken
from selmaint.solvers.incumbent import Incumbent, Method
from selmaint.solvers.time_sharing import Turns

from .local_search import knapsack_step, linear_loss
from .shedding import offer_shed

ROUGHLY = 3e-3  # the gap at which a solve for a mere candidate stops
CUT, MOST_CUTS = 0.012, 10  # the least share taken off a trade's hours, and how often
FEWEST, MOST = 4, 60  # leaves freed in one step
NOISE, TEMPERATURE = 0.3, 0.3  # on the log of a gain; and on the risk, as a share of one leaf's part in it
SHAKES = 10, 150  # further orders tried for a plan, and for one that would be the best
FULLY_SHAKEN = 200  # leaves, beyond which those are fewer
CYCLE = 400  # steps in the first cycle of annealing


def solved_roughly(flat: Flat, solve: Method, clock: Clock) -> Ints:
    trial = Incumbent(flat)
    trial.tolerance = ROUGHLY
    solve(trial, clock)
    return trial.plan


def tighten(best: Incumbent, pooled: Flat, plan: Ints, solve: Method, clock: Clock, cuts: int = MOST_CUTS) -> None:
    """From a `plan` within the pooled hours: take hours off the trades that hold it up, until a plan can be placed."""
    flat, work = best.flat, best.flat.work
    assert work
    trades = work.needs.shape[1]
    for turn in range(cuts + 1):
        offer_shed(best, plan, pooled.weight)
        job = flat.jobs(plan)
        if best.settled or turn == cuts or flat.moves.risk(plan) >= best.risk:
            return
        job = np.where(on_long_chains(work, job), -1, job).astype(np.intc)
        priority = -work.generator.tails(job)
        if (finish := work.generator.place(job, priority, PASSES, work.span)[0]) <= work.span:
            return
        alone = (work.generator_with(work.counts, work.needs * own) for own in np.eye(trades, dtype=np.intc))
        over = np.array([1 - work.span / max(own.place(job, priority, PASSES, work.span)[0], 1) for own in alone])
        used, limit = pooled.used(plan)[-trades:], pooled.limit.copy()
        if over.max() <= 0:
            over = np.where(used >= 0.95 * (used / np.maximum(limit[-trades:], 1)).max() * limit[-trades:], 1, 0)
            over = over * (1 - work.span / finish)
        limit[-trades:] = np.where(over > 0, np.floor(used * (1 - np.maximum(over / 2, CUT))), limit[-trades:])
        pooled = replace(pooled, limit=limit)
        plan = solved_roughly(pooled, solve, clock)


def swap_jobs(best: Incumbent, pooled: Flat, clock: Clock) -> Turns[None]:
    """Anneals without end, and yields after each step. A step chooses anew for a few leaves, and places the result."""
    flat, work, random = best.flat, best.flat.work, np.random.default_rng(0)
    assert work
    count, steps, trades = flat.tree.leaves, CYCLE, work.needs.shape[1]
    while best.placing and best.risk < math.inf:
        plan, placing, known, job = best.plan, best.placing, best.risk, flat.jobs(best.plan)
        risk, loss, use, used = _around(pooled, plan)
        for step in range(steps):
            if best.risk < known:  # from another approach
                break
            heat = (steps > CYCLE) * (1 - step / steps) ** 2
            size = int(FEWEST * (min(max(count, FEWEST), MOST) / FEWEST) ** random.random())
            room = pooled.limit - used
            room[-trades:] = np.minimum(room[-trades:], _spare(pooled, trades, random))
            moved = knapsack_step(pooled, use, room, plan, loss, size, NOISE * heat + 0.02, random)
            effort = 1e5
            if (moved != plan).any() and pooled.fits(moved):
                after, effort = flat.moves.risk(moved), effort + flat.moves.effort
                scale = abs(risk) if flat.money else 1
                if after < risk + scale * TEMPERATURE * heat / max(count, 10) * random.exponential():
                    jobs = flat.jobs(moved)
                    like = _hint(work, job, jobs, placing, random)
                    if not work.confidence:
                        like, tries = shaken(
                            work,
                            jobs,
                            place(work, jobs, work.span, like),
                            int(SHAKES[after < best.risk] * min(FULLY_SHAKEN / count, 1) ** 2),
                            random,
                        )
                        effort += tries * (work.generator.work + 1e4)
                    found = fitted(work, jobs, like)
                    effort += effort_of(work, jobs)
                    if found:
                        plan, placing, job = moved, found, jobs
                        risk, loss, use, used = _around(pooled, plan)
                        if best.with_downtime(risk, found) < best.risk:
                            best.take(plan, risk, placing=found)
                            known = best.risk
            clock.check(effort)
            yield
        steps = min(2 * steps, 100 * count + CYCLE + 1)


def _spare(pooled: Flat, trades: int, random: np.random.Generator) -> Floats:
    """How many more hours a step may take: mostly less than a job's, since the schedule is already full."""
    usual = np.minimum(pooled.use[:, -trades:], pooled.limit[-trades:]).sum(axis=0)
    usual /= np.maximum(np.count_nonzero(pooled.use[:, -trades:], axis=0), 1)
    return np.floor(usual * random.exponential(size=trades) * random.choice([0, 0.1, 0.4, 1.5]))


def _around(pooled: Flat, plan: Ints) -> tuple[float, Floats, Floats, Floats]:
    """(risk, each row's loss, each row's use with the set-ups that only it would need, the plan's use)."""
    risk, gain, _ = pooled.moves.score(plan)
    use, setups = pooled.use, pooled.setups
    if setups:
        taken = plan[pooled.owner[setups.row]] == setups.row
        users = np.bincount(setups.setup, taken, len(setups.use))[setups.setup]
        own = users == (plan != pooled.start[:-1])[pooled.owner[setups.row]]
        use = use.copy()
        np.add.at(use, setups.row[own], setups.use[setups.setup[own]])
    return risk, linear_loss(gain, risk), use, pooled.used(plan)


def _hint(work: Work, before: Ints, job: Ints, placing: Placing, random: np.random.Generator) -> Placing:
    """Jobs keep their order and crew. A new one goes anywhere before its latest start, and a set-up beside it."""
    new = np.flatnonzero((before < 0) & (job >= 0))
    start = placing.start.copy()
    start[new] = np.where(
        new < len(work.idle), random.random(len(new)) * (work.span - work.generator.tails(job)[new]), 0
    )
    crew = None if placing.crew is None else np.where(before < 0, -1, placing.crew).astype(np.intc)
    return Placing(start, placing.finish, crew)
