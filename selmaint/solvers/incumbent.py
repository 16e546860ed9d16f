"""What a solve knows so far. It outlives a stop, so that there is always an answer."""

import math
from collections.abc import Callable

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Flat
from selmaint.model.arrays import Ints
from selmaint.scheduling.crew_packing import quick_packing

from .risk import TOLERANCE, gap_between


class Incumbent:
    """The best `plan`, its `risk`, and a `bound` under which no plan's risk lies.

    A search may stop once the risk is `enough`, or the bound is above `cutoff`. An incumbent with a
    `parent` belongs to a relaxation of the parent's problem, and passes on what it learns.
    """

    def __init__(self, flat: Flat, parent: "Incumbent | None" = None) -> None:
        self.flat, self.parent = flat, parent
        self.plan = flat.idle()
        self.crew: Ints | None = None  # of each component
        self.misfit: Ints | None = None  # the last plan offered that breaks a limit
        self.risk = flat.moves.risk(self.plan)
        self.bound = -math.inf
        self.enough, self.cutoff = -math.inf, math.inf
        self.nodes = self.peak_nodes = 0
        self.outgrown = False

    @property
    def proven(self) -> bool:
        return gap_between(self.risk, self.bound) <= TOLERANCE

    @property
    def settled(self) -> bool:
        decided = self.proven or self.risk <= self.enough or self.bound > self.cutoff
        return decided or (self.parent is not None and self.parent.settled)

    def offer(self, plan: Ints, crew: Ints | None = None, risk: float | None = None) -> None:
        """Keep `plan` if it is better and within the limits."""
        risk = self.flat.moves.risk(plan) if risk is None else risk
        if risk >= self.risk:
            return
        fits = self.flat.fits(plan)
        if fits and self.flat.crews and crew is None:
            crew = quick_packing(self.flat.crews.required + self.flat.use[plan, 0], self.flat.crews)
            fits = crew is not None
        if not fits:
            self.misfit = plan.copy()
            return
        self.plan, self.crew, self.risk = plan.copy(), crew, risk
        if self.parent:
            self.parent.offer(plan, risk=risk)

    def raise_bound(self, risk: float) -> None:
        self.bound = max(self.bound, risk)
        if self.parent:
            self.parent.raise_bound(risk)

    def bound_by_ideal(self) -> None:
        self.raise_bound(self.flat.moves.risk(self.flat.ideal()))

    def count(self, nodes: int, peak_nodes: int = 0, outgrown: bool = False) -> None:
        self.nodes, self.peak_nodes = self.nodes + nodes, max(self.peak_nodes, peak_nodes)
        self.outgrown |= outgrown
        if self.parent:
            self.parent.count(nodes, peak_nodes, outgrown)


Method = Callable[[Incumbent, Clock], object]
