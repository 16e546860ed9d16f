"""A problem as arrays: for each component its options, each with a hazard and whole-number uses."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from _selmaint.base.options import Options
from _selmaint.evaluation.moves import Moves
from selmaint.model.arrays import Floats, Ints

from .tree import Tree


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
