"""A problem as arrays: for each component its options, each with a hazard and whole-number uses."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from _selmaint.base.amounts import in_steps
from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.evaluation.moves import Moves
from selmaint.compiler.tree import Tree
from selmaint.model.checks import ProblemError
from selmaint.model.life import Floats, Ints
from selmaint.model.problem import Problem

_UNUSED = np.zeros(0, np.intp), np.zeros(0)


class Resource(NamedTuple):
    name: str
    steps: float  # to one unit
    committed: float = 0  # the steps that required actions take


class Crews(NamedTuple):
    """Time is column 0, and its limit is that of all the crews together."""

    number: int
    span: float  # the break, in steps
    required: Floats  # each component's steps of required work


@dataclass
class Flat:
    """Component i picks one of the rows `start[i]` to `start[i + 1]`; a plan is those picks.

    A component's first row uses nothing: it is no work, or the work required, whose use is already
    taken off `limit`. `source` has each row's number among the problem's choices.
    """

    tree: Tree
    start: Ints
    owner: Ints
    source: Ints
    hazard: Floats
    use: Floats
    limit: Floats
    resources: tuple[Resource, ...]
    crews: Crews | None = None

    def __post_init__(self) -> None:
        self.options = Options(self.start, self.use, self.hazard, self.limit)

    @cached_property
    def moves(self) -> Moves:
        return Moves(self.tree.kernel, self.options)

    @cached_property
    def weight(self) -> Floats:
        """What each row takes, as the sum of its shares of the limits."""
        return (self.use / np.maximum(self.limit, 1)).sum(axis=1)

    @cached_property
    def possible(self) -> np.ndarray:
        """Whether each row fits on its own."""
        return np.asarray((self.use <= self.limit).all(axis=1))

    def idle(self) -> Ints:
        return self.start[:-1].copy()

    def least(self, key: Floats) -> Ints:
        """Each component's first row with the least key."""
        lowest = np.minimum.reduceat(key, self.start[:-1])
        rows = np.where(key == lowest[self.owner], np.arange(len(key), dtype=np.intc), len(key))
        return np.minimum.reduceat(rows, self.start[:-1]).astype(np.intc)

    def ideal(self) -> Ints:
        """Every component at its best, as if the others needed nothing."""
        return self.least(np.where(self.possible, self.hazard, np.inf))

    def used(self, plan: Ints) -> Floats:
        return self.use.take(plan, axis=0).sum(axis=0)

    def fits(self, plan: Ints) -> bool:
        return self.moves.fits(plan)

    def binding(self) -> list[int]:
        """The columns whose limit some plan exceeds."""
        return (np.maximum.reduceat(self.use, self.start[:-1]).sum(axis=0) > self.limit).nonzero()[0].tolist()

    def only(self, columns: list[int]) -> "Flat":
        """The problem without the other limits, and with its crews pooled."""
        resources = tuple(self.resources[column] for column in columns)
        use = np.ascontiguousarray(self.use[:, columns])
        return replace(self, use=use, limit=self.limit[columns], resources=resources, crews=None)

    def with_column(self, use: Floats, limit: float) -> "Flat":
        more: Any = {"use": np.column_stack([self.use, use]), "limit": np.append(self.limit, limit)}
        return replace(self, **more, resources=(*self.resources, Resource("", 1)))

    def column(self, name: str) -> int:
        return [resource.name for resource in self.resources].index(name)

    def allowed(self, column: int) -> float:
        """A limit as the user counts it, in steps: with required work, and for one crew."""
        return self.crews.span if self.crews and column == 0 else self.limit[column] + self.resources[column].committed

    def allowing(self, column: int, steps: float) -> "Flat":
        """The problem with a lower limit, counted as by `allowed`."""
        limit, use, crews = self.limit.copy(), self.use, self.crews
        limit[column] = steps - self.resources[column].committed
        if crews and column == 0:
            limit[0] += steps * (crews.number - 1)
            use, crews = use.copy(), crews._replace(span=steps)
            use[use[:, 0] > steps, 0] = max(limit[0], steps) + 1
        return replace(self, limit=limit, use=use, crews=crews)


def flatten(problem: Problem, tree: Tree, clock: Clock, also: str | None = None) -> Flat:
    """The resource `also` gets a column even if it has no limit."""
    choices = problem._choices
    limits = {also: math.inf, **problem.limits} if also else problem.limits
    names = sorted(limits, key=lambda name: name != "time")
    count, decided = len(choices.offers), choices.decided
    if 8 * count * len(names) > max(clock.memory, 1e8):
        raise ProblemError(f"{count:,} options under {len(names):,} limits need more than the memory limit")
    use, limit, resources = np.zeros((count, len(names))), np.empty(len(names)), []
    for column, name in enumerate(names):
        rows, amounts = choices.columns.get(name, _UNUSED)
        steps, counted, limit[column] = in_steps(amounts, limits[name])
        use[:, column][rows] = counted
        resources.append(Resource(name, steps))
    hazard, source = problem._hazards, np.arange(count, dtype=np.intc)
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
    choices = problem._choices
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
