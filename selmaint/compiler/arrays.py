"""A problem as arrays: for each component its options, each with a hazard and whole-number uses."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple
from weakref import proxy

import numpy as np

from _selmaint.base.options import Options
from _selmaint.evaluation.moves import Moves
from selmaint.model.arrays import Floats, Ints

from .money import Money
from .risk import risk_of_hazard
from .tree import Tree
from .work import Work


class Resource(NamedTuple):
    name: str
    steps: float  # to one unit
    committed: float = 0  # the steps that required actions take


class Crews(NamedTuple):
    """Time is column 0, and its limit is that of all the crews together."""

    number: int
    span: float  # the break, in steps
    required: Floats  # each component's steps of required work


class Setups(NamedTuple):
    """`row[i]` needs `setup[i]`. What required work needs is already taken off the limits, and has no pairs."""

    use: Floats
    row: Ints
    setup: Ints
    paid: np.ndarray


@dataclass
class Flat:
    """Component i picks one of the rows `start[i]` to `start[i + 1]`; a plan is those picks.

    A component's first row uses nothing: it is no work, or the work required, whose use is already
    taken off `limit`. `source` has each row's number among the problem's choices; or, where leaves are
    not components, a line of them padded with -1. With `work`, column 0 is empty and stands for the break.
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
    setups: Setups | None = None
    work: Work | None = None
    money: Money | None = None

    def __post_init__(self) -> None:
        self.options = Options(self.start, self.use, self.hazard, self.limit)

    @cached_property
    def reliability(self) -> Moves:
        return Moves(self.tree.kernel, self.options)

    @cached_property
    def moves(self) -> "Moves | CostMoves":
        """Scores plans by the problem's aim."""
        return CostMoves(self, self.money, self.reliability) if self.money else self.reliability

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

    def picks(self, plan: Ints) -> Ints:
        """Each component's choice."""
        picks = self.source.take(plan, axis=0)
        return picks if picks.ndim == 1 else np.sort(picks[picks >= 0])

    def jobs(self, plan: Ints) -> Ints:
        assert self.work
        return self.work.jobs(self.picks(plan))

    def summed(self, values: np.ndarray) -> np.ndarray:
        """For each row, the sum of these values of its choices."""
        if self.source.ndim == 1:
            return values[self.source]
        return np.append(values, np.zeros_like(values[:1]), axis=0)[self.source].sum(axis=1)

    def opened(self, plan: Ints) -> np.ndarray:
        """Which set-ups a plan must pay for."""
        assert self.setups
        opened, rows = np.zeros(len(self.setups.use), bool), self.setups.row
        opened[self.setups.setup[plan[self.owner[rows]] == rows]] = True
        return opened

    def used(self, plan: Ints) -> Floats:
        used = self.use.take(plan, axis=0).sum(axis=0)
        return used + self.setups.use[self.opened(plan)].sum(axis=0) if self.setups else used

    def fits(self, plan: Ints) -> bool:
        return bool((self.used(plan) <= self.limit).all()) if self.setups else self.moves.fits(plan)

    def binding(self) -> list[int]:
        """The columns whose limit some plan exceeds."""
        most = np.maximum.reduceat(self.use, self.start[:-1]).sum(axis=0)
        return ((most + self.setups.use.sum(axis=0) if self.setups else most) > self.limit).nonzero()[0].tolist()

    def only(self, columns: list[int]) -> "Flat":
        """The problem without the other limits, and without a schedule."""
        resources = tuple(self.resources[column] for column in columns)
        use = np.ascontiguousarray(self.use[:, columns])
        setups = self.setups and self.setups._replace(use=np.ascontiguousarray(self.setups.use[:, columns]))
        limit = self.limit[columns]
        return replace(self, use=use, limit=limit, resources=resources, crews=None, setups=setups, work=None)

    def with_column(self, use: Floats, limit: float, setups: Any = 0) -> "Flat":
        more: Any = {"use": np.column_stack([self.use, use]), "limit": np.append(self.limit, limit)}
        if own := self.setups:
            more["setups"] = own._replace(use=np.column_stack([own.use, np.zeros(len(own.use)) + setups]))
        return replace(self, **more, resources=(*self.resources, Resource("", 1)))

    def without(self, rows: Any) -> "Flat":
        """The problem in which these rows, none of them a first one, do not fit."""
        flat = self if len(self.limit) else self.with_column(np.zeros(len(self.hazard)), 0)
        use = flat.use.copy()
        use[rows, -1] = flat.limit[-1] + 1
        return replace(flat, use=use)

    def pooled(self, amounts: Floats, limits: Floats) -> "Flat":
        """The problem without its schedule, in which each job uses its line of whole `amounts` within these limits."""
        assert self.work
        flat, count = self.only(list(range(1, len(self.limit)))), len(amounts) - len(self.work.sure)
        rows, paid = self.summed(amounts[:count]), self.setups.paid if self.setups else np.zeros(0, bool)
        least = rows[self.start[:-1]]  # required work, which every row of its leaf holds
        sure = least.sum(axis=0) + amounts[count:][paid].sum(axis=0)
        for use, setups, limit, taken in zip((rows - least[self.owner]).T, amounts[count:].T * ~paid, limits, sure):
            flat = flat.with_column(use, max(limit - taken, 0), setups)
        return flat

    def column(self, name: str) -> int:
        return [resource.name for resource in self.resources].index(name)

    def in_units(self, column: int, steps: float) -> float:
        return float(steps / self.resources[column].steps + (self.work.now if self.work and column == 0 else 0))

    def allowed(self, column: int) -> float:
        """A limit as the user counts it, in steps: with required work, and for one crew."""
        if self.work and column == 0:
            return self.work.span
        return self.crews.span if self.crews and column == 0 else self.limit[column] + self.resources[column].committed

    def allowing(self, column: int, steps: float) -> "Flat":
        """The problem with a lower limit, counted as by `allowed`."""
        if self.work and column == 0:
            return replace(self, work=self.work.ending(steps))
        limit, use, crews = self.limit.copy(), self.use, self.crews
        limit[column] = steps - self.resources[column].committed
        if crews and column == 0:
            limit[0] += steps * (crews.number - 1)
            use, crews = use.copy(), crews._replace(span=steps)
            use[use[:, 0] > steps, 0] = max(limit[0], steps) + 1
        return replace(self, limit=limit, use=use, crews=crews)


class CostMoves:
    """`Moves` for the least expected cost. So that every search can rank plans, a cost is scored like a hazard."""

    def __init__(self, flat: Flat, money: Money, moves: Moves) -> None:
        self.flat, self.money, self.reliability = proxy(flat), money, moves
        self.fits, self.logs, self.effort = moves.fits, moves.logs, moves.effort + 2 * money.losses.effort + 2e4
        self.fails = -np.expm1(-flat.hazard)

    def cost(self, plan: Ints) -> float:
        money, flat = self.money, self.flat
        setups = money.setup[flat.opened(plan)].sum() if flat.setups else 0
        return float(money.fixed + money.row[plan].sum() + setups + money.losses.expected(flat.hazard[plan]))

    def risk(self, plan: Ints) -> float:
        missed = self.money.goal < math.inf and self.reliability.risk(plan) > self.money.goal
        return math.inf if missed else risk_of_hazard(self.cost(plan))

    def least_risk(self) -> float:
        """As if each leaf could be both as cheap and as reliable as it can be."""
        money, flat = self.money, self.flat
        cheapest = np.minimum.reduceat(np.where(flat.possible, money.row, np.inf), flat.start[:-1]).sum()
        return risk_of_hazard(money.fixed + cheapest + money.losses.expected(flat.hazard[flat.ideal()]))

    def score(self, plan: Ints) -> tuple[float, Floats, np.ndarray]:
        """Gains are shares of the cost."""
        cost, owner = self.cost(plan), self.flat.owner
        now = plan[owner]
        saved = self.money.losses.exposure()[owner] * (self.fails[now] - self.fails)
        saved += self.money.row[now] - self.money.row
        return self.risk(plan), saved / (cost or 1), self.reliability.score(plan)[2]

    def least_worth(self, plan: Ints) -> float:
        return 0
