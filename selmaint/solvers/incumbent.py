"""What a solve knows so far. It outlives a stop, so that there is always an answer."""

import math
from collections.abc import Callable

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import CostMoves, Flat
from selmaint.compiler.risk import TOLERANCE, gap_between, hazard_of_risk, risk_of_hazard
from selmaint.model.arrays import Ints
from selmaint.scheduling.crew_packing import quick_packing
from selmaint.scheduling.overruns import fitted
from selmaint.scheduling.placing import Placing


class Incumbent:
    """The best `plan`, its `risk`, and a `bound` under which no plan's risk lies.

    A search may stop once the risk is `enough`, the bound is above `cutoff`, or the gap is within `tolerance`.
    An incumbent with a `parent` belongs to a relaxation of the parent's problem, and passes on what it learns.
    """

    def __init__(self, flat: Flat, parent: "Incumbent | None" = None) -> None:
        self.flat, self.parent = flat, parent
        self.plan = flat.idle()
        self.crew: Ints | None = None  # of each component
        self.placing: Placing | None = None  # under `work`, once the plan has one
        self.misfit: Ints | None = None  # the last plan offered that breaks a limit
        self.risk = flat.moves.risk(self.plan)
        self.bound = -math.inf
        self.enough, self.cutoff, self.tolerance = -math.inf, math.inf, TOLERANCE
        self.nodes = self.peak_nodes = 0
        self.outgrown = False

    @property
    def proven(self) -> bool:
        return gap_between(self.risk, self.bound) <= TOLERANCE

    @property
    def settled(self) -> bool:
        near = gap_between(self.risk, self.bound) <= self.tolerance
        decided = near or self.risk <= self.enough or self.bound > self.cutoff
        return decided or (self.parent is not None and self.parent.settled)

    def offer(
        self, plan: Ints, crew: Ints | None = None, risk: float | None = None, like: Placing | None = None
    ) -> None:
        """Keep `plan` if it is better and within the limits. `like` is a hint for placing it."""
        flat = self.flat
        risk = flat.moves.risk(plan) if risk is None else risk
        if risk >= self.risk:
            return
        fits, placing = flat.fits(plan), None
        if fits and flat.crews and crew is None:
            crew = quick_packing(flat.crews.required + flat.use[plan, 0], flat.crews)
            fits = crew is not None
        if fits and flat.work:
            placing = fitted(flat.work, flat.jobs(plan), like, shortest=bool(flat.money and flat.money.downtime))
            fits = placing is not None
        if not fits:
            self.misfit = plan.copy()
        elif self.with_downtime(risk, placing) < self.risk:
            self.take(plan, risk, crew, placing)

    def take(self, plan: Ints, risk: float, crew: Ints | None = None, placing: Placing | None = None) -> None:
        """Keep a plan that is known to fit."""
        self.plan, self.crew, self.placing, self.risk = plan.copy(), crew, placing, self.with_downtime(risk, placing)
        if self.parent:
            self.parent.offer(plan, risk=None if self.flat.money else risk, like=placing)

    def with_downtime(self, risk: float, placing: Placing | None) -> float:
        money = self.flat.money
        if not (money and money.downtime and placing):
            return risk
        return risk_of_hazard(hazard_of_risk(risk) + money.downtime * placing.finish)

    def beside(self, flat: Flat) -> "Incumbent":
        """For a part of the problem: it passes nothing on, and is done once it cannot beat this one."""
        other = Incumbent(flat)
        other.cutoff, other.enough = min(self.cutoff, self.risk), self.enough
        return other

    def raise_bound(self, risk: float) -> None:
        self.bound = max(self.bound, risk)
        if self.parent:
            self.parent.raise_bound(risk)

    def bound_by_ideal(self) -> None:
        flat = self.flat
        self.raise_bound(
            flat.moves.least_risk() if isinstance(flat.moves, CostMoves) else flat.moves.risk(flat.ideal())
        )

    def count(self, nodes: int, peak_nodes: int = 0, outgrown: bool = False) -> None:
        self.nodes, self.peak_nodes = self.nodes + nodes, max(self.peak_nodes, peak_nodes)
        self.outgrown |= outgrown
        if self.parent:
            self.parent.count(nodes, peak_nodes, outgrown)


Method = Callable[[Incumbent, Clock], object]
