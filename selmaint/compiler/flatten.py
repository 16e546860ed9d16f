"""Turns a Problem into arrays. Nothing after this sees the problem itself."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from _selmaint.base.amounts import in_steps
from _selmaint.base.clock import Clock, Stopped
from selmaint.model.arrays import Ints, ranges
from selmaint.model.checks import ProblemError
from selmaint.model.further import EXPECTED_COST
from selmaint.model.problem import Problem, is_scheduled, resolved

from .arrays import Crews, Flat, Resource, Setups
from .hidden_blocks import GRACE
from .leaves import leaves_of
from .money import Losses, Money, job_costs, part_prices
from .risk import risk_to_reach
from .system import System, system_of
from .work import amounts_of, sure_setups, users_of, work_of

_UNUSED = np.zeros(0, np.intp), np.zeros(0)
FURTHER_KEYS = {"setups", "trades", "confidence", "standby", "underway", EXPECTED_COST}
LEAST_MEMORY = 1e8  # bytes that the options may always take


def prepared(problem: Problem, clock: Clock) -> System:
    deadline = clock.deadline
    clock.deadline, compiled = deadline + GRACE, resolved(problem).graph.compiled
    if compiled.pop("hurried", False):  # good enough to score plans, but a search deserves the whole compilation
        compiled.clear()
    try:
        known, system = len(compiled), system_of(problem, clock, priced=problem.minimize == EXPECTED_COST)
        if len(compiled) > known and clock.seconds > deadline:
            compiled["hurried"] = True
        return system
    except Stopped:
        if clock.cancelled:
            raise KeyboardInterrupt from None
        raise ProblemError(
            f"the timeout of {deadline:g} s passed while the structure was being compiled, before any plan "
            "could be scored; give a longer one"
        ) from None
    finally:
        clock.deadline = deadline


def flatten(problem: Problem, clock: Clock, limits: Mapping[str, float] | None = None) -> Flat:
    """Under the problem's limits, or these. What is minimised gets a column even if it has no limit."""
    system = prepared(problem, clock)
    tree, choices = system.tree, resolved(problem).choices
    if limits is None:
        counted = problem.minimize not in (None, EXPECTED_COST)
        limits = {str(problem.minimize): math.inf, **problem.limits} if counted else problem.limits
    names = sorted(limits, key=lambda name: name != "time")
    count, decided = len(choices.offers), choices.decided
    if 8 * count * len(names) > max(clock.memory, LEAST_MEMORY):
        raise ProblemError(f"{count:,} options under {len(names):,} limits need more than the memory limit")
    keys = resolved(problem).keys
    if keys and (tree.levels or keys & FURTHER_KEYS or (problem.crews and "after" in keys)):
        return _flatten_further(problem, system, limits, clock)
    use, limit, resources = np.zeros((count, len(names))), np.empty(len(names)), []
    for column, name in enumerate(names):
        rows, amounts = choices.columns.get(name, _UNUSED)
        steps, whole, limit[column] = in_steps(amounts, limits[name])
        use[:, column][rows] = whole
        resources.append(Resource(name, steps))
    hazard, source = resolved(problem).hazards, np.arange(count, dtype=np.intc)
    start, owner, crews = choices.start, choices.owner, None
    if problem.crews:
        crews = Crews(problem.crews, limit[0], np.zeros(tree.leaves))
        crews.required[owner[decided]] = use[decided, 0]
    if len(decided):
        committed = use[decided].sum(axis=0)
        for column, name in enumerate(names):
            room = limit[column] * (crews.number if crews and column == 0 else 1)
            if committed[column] > room or use[decided, column].max() > limit[column]:
                raise requirement_error(problem, name)
        resources = [resource._replace(committed=steps) for resource, steps in zip(resources, committed)]
        limit -= committed
        use[decided] = 0
        source = np.union1d(source[~np.isin(owner, owner[decided])], decided).astype(np.intc)
        owner, hazard, use = owner[source], hazard[source], use[source]
        start = np.searchsorted(owner, np.arange(tree.leaves + 1)).astype(np.intc)
    flat = Flat(tree, start, owner, source, hazard, use, limit, tuple(resources), crews)
    return flat.allowing(0, crews.span) if crews else flat


def _flatten_further(problem: Problem, system: System, limits: Mapping[str, float], clock: Clock) -> Flat:
    own = resolved(problem)
    choices, count, scheduled = own.choices, len(own.hazards), is_scheduled(problem)
    work = work_of(problem, limits.get("time", math.inf)) if scheduled or problem.confidence else None
    names = sorted({*limits, "time"} if work else limits, key=lambda name: (name != "time", name))
    user, setup = users_of(problem)
    paid, acting = sure_setups(problem), np.arange(count) != choices.start[choices.owner]
    paid[setup[np.isin(user, choices.owner[choices.decided[acting[choices.decided]]])]] = True
    sure: np.ndarray = np.append(choices.decided, count + np.flatnonzero(paid))
    use, limit, resources = np.zeros((count + len(paid), len(names))), np.zeros(len(names)), []
    for column, name in enumerate(names):
        if work and name == "time":
            resources.append(Resource(name, work.steps))
            continue
        steps, use[:, column], most = in_steps(amounts_of(problem, name), limits[name])
        resources.append(Resource(name, steps, use[sure, column].sum()))
        limit[column] = most - resources[-1].committed
        if limit[column] < 0:
            raise requirement_error(problem, name)
    use[sure] = 0
    allowed = ~np.isin(choices.owner, choices.owner[choices.decided])
    allowed[choices.decided] = True
    priced = problem.minimize == EXPECTED_COST
    if leaves := leaves_of(problem, system.hazards):
        rows = leaves.useful(allowed, priced & (part_prices(problem) > 0))
        source, owner, hazard = leaves.taken[rows], leaves.owner[rows], leaves.hazard[rows]
    else:
        source, owner, hazard = np.flatnonzero(allowed).astype(np.intc), choices.owner[allowed], own.hazards[allowed]
    start = np.searchsorted(owner, np.arange(system.tree.leaves + 1)).astype(np.intc)
    flat = Flat(system.tree, start, owner, source, hazard, np.zeros((len(owner), 0)), np.zeros(0), (), work=work)
    further: dict[str, Any] = {"use": flat.summed(use[:count]), "limit": limit, "resources": tuple(resources)}
    if len(paid):
        unpaid = ~paid[setup]
        pairs = _rows_needing(source, np.where(acting, choices.owner, -1), user[unpaid], setup[unpaid])
        further["setups"] = Setups(use[count:], *pairs, paid)
    if priced:
        costs, goal = job_costs(problem, not scheduled), risk_to_reach(problem.target or 0)
        fixed, losses = costs[count:][paid].sum(), Losses(problem, system, clock)
        downtime = problem.downtime_cost / work.steps if work and scheduled else 0
        fixed += problem.downtime_cost * work.now if work else 0
        further["money"] = Money(flat.summed(costs[:count]), costs[count:] * ~paid, fixed, losses, goal, downtime)
    return replace(flat, **further)


def _rows_needing(source: Ints, worked_on: np.ndarray, user: Ints, setup: Ints) -> tuple[Ints, Ints]:
    """(rows, set-ups), in pairs. `worked_on` is each choice's component, or -1 if it is no job."""
    parts = np.append(worked_on, -1)[source.reshape(len(source), -1)]
    rows, parts = parts.ravel().argsort(kind="stable") // parts.shape[1], np.sort(parts.ravel())
    low, high = np.searchsorted(parts, user), np.searchsorted(parts, user, "right")
    width = setup.max(initial=0) + 1
    pairs = np.unique(rows[ranges(low, high)] * width + np.repeat(setup, high - low))
    return (pairs // width).astype(np.intc), (pairs % width).astype(np.intc)


def requirement_error(problem: Problem, resource: str) -> ProblemError:
    choices = resolved(problem).choices
    jobs = [
        (
            choices.offers[row].uses[resource],
            f"{choices.offers[row].action} {problem.components[choices.owner[row]].name}",
        )
        for row in choices.decided.tolist()
        if choices.offers[row].uses.get(resource)
    ]
    required = {name for part in problem.components if part.require for name in part.setups}
    jobs += [(s.uses[resource], s.name) for s in problem.setups if s.name in required and s.uses.get(resource)]
    listed = ", ".join(f"{job} ({amount:g})" for amount, job in sorted(jobs, reverse=True)[:12])
    room = f"the limit is {problem.limits.get(resource, math.inf):g}"
    if problem.crews and resource == "time":
        room += f" for each of {problem.crews} crews, who cannot split a job"
    if problem.trades and resource == "time":
        room += ", within the trades on hand and in the order given"
    more = f" and {len(jobs) - 12} more" if len(jobs) > 12 else ""
    total = sum(amount for amount, _ in jobs)
    return ProblemError(f"the required actions do not fit: {listed}{more} need {resource} {total:g}, and {room}")
