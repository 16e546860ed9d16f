"""Turns a Problem into arrays. Nothing after this sees the problem itself."""

import math
from collections.abc import Mapping

import numpy as np

from _selmaint.base.amounts import in_steps
from _selmaint.base.clock import Clock, Stopped
from selmaint.model.checks import ProblemError
from selmaint.model.problem import Problem, resolved

from .arrays import Crews, Flat, Resource
from .modules import tree_of
from .tree import Tree

_UNUSED = np.zeros(0, np.intp), np.zeros(0)
GRACE = 0.15  # seconds beyond a short timeout, since no plan can be scored without the tree
LEAST_MEMORY = 1e8  # bytes that the options may always take


def prepared(problem: Problem, clock: Clock) -> Tree:
    """The problem's tree."""
    deadline = clock.deadline
    clock.deadline = deadline + GRACE
    try:
        return tree_of(resolved(problem).graph, clock)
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
    tree = prepared(problem, clock)
    choices = resolved(problem).choices
    if limits is None:
        limits = {problem.minimize: math.inf, **problem.limits} if problem.minimize else problem.limits
    names = sorted(limits, key=lambda name: name != "time")
    count, decided = len(choices.offers), choices.decided
    if 8 * count * len(names) > max(clock.memory, LEAST_MEMORY):
        raise ProblemError(f"{count:,} options under {len(names):,} limits need more than the memory limit")
    use, limit, resources = np.zeros((count, len(names))), np.empty(len(names)), []
    for column, name in enumerate(names):
        rows, amounts = choices.columns.get(name, _UNUSED)
        steps, counted, limit[column] = in_steps(amounts, limits[name])
        use[:, column][rows] = counted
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
    listed = ", ".join(f"{job} ({amount:g})" for amount, job in sorted(jobs, reverse=True)[:12])
    room = f"the limit is {problem.limits.get(resource, math.inf):g}"
    if problem.crews and resource == "time":
        room += f" for each of {problem.crews} crews, who cannot split a job"
    more = f" and {len(jobs) - 12} more" if len(jobs) > 12 else ""
    total = sum(amount for amount, _ in jobs)
    return ProblemError(f"the required actions do not fit: {listed}{more} need {resource} {total:g}, and {room}")
