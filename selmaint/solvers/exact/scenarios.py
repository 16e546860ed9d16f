"""A few hubs shared by many stages: condition on the hubs, and branch on each scenario's hazard.

In each scenario the hazard L adds over the stages, and reliability is the sum of exp(-L) over the
scenarios. Within an interval of L, the chord lies above exp(-L) and is linear in the choices, so one
knapsack bounds a whole box of intervals. The box is then cut at the plan which that knapsack found,
where the new chords are exact.
"""

import math
from functools import partial

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.frontiers.knapsack import Knapsack
from selmaint.compiler.hubs import levels_as_scenarios, scenarios_of
from selmaint.compiler.risk import UNDERFLOW, hazard_of_risk, risk_of_hazard
from selmaint.compiler.tree import DIAGRAM, Gates, Tree
from selmaint.model.expression import SERIES, VOTE
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, persist, spend

from .best_first import best_first
from .scenario_table import Stages, stages_of

FEWEST_CHILDREN = 16  # of a diagram; the search over a smaller one ends sooner
_DEADLY = 1e290  # an infinite hazard that a weight of 0 can cancel


def widest_diagram(tree: Tree) -> int | None:
    """The gate to condition on: the root, or one in series under it."""
    last = len(tree.kind) - 1
    under = tree.child[tree.start[last] :] - tree.leaves if tree.root_kind == SERIES else np.array([last])
    gates = [gate for gate in under[under >= 0].tolist() if tree.kind[gate] == DIAGRAM] if tree.diagrams else []
    gate = max(gates, key=lambda gate: tree.start[gate + 1] - tree.start[gate], default=None)
    return gate if gate is not None and tree.start[gate + 1] - tree.start[gate] >= FEWEST_CHILDREN else None


def search_scenarios(best: Incumbent, gate: int, clock: Clock) -> Turns[None]:
    flat, tree, gates = best.flat, best.flat.tree, Gates(best.flat.tree)
    children = gates.read(tree.leaves + gate)[2]
    scenarios = (yield from persist(clock, partial(levels_as_scenarios, tree, gate, clock))) if tree.levels else []
    scenarios = scenarios or (
        yield from persist(clock, partial(scenarios_of, tree.diagrams[gate], len(children), clock))
    )
    if not scenarios:
        return
    beside = gates.read(tree.leaves + len(tree.kind) - 1)[2] if tree.root_kind == SERIES else []
    blocks = children + [node for node in beside if node != tree.leaves + gate]
    # A vote of all is a series that keeps its children apart.
    frontiers = Frontiers(gates.tree(gates.add(VOTE, blocks, len(blocks))).kernel, flat.options, clock)
    found = yield from persist(clock, frontiers.children)
    stages = stages_of(scenarios, len(children), found, flat.limit)
    if stages and not frontiers.underflow:
        yield from _Boxes(best, stages, frontiers, clock).search()


Box = list[tuple[float, float]]  # an interval of hazard for each scenario
Cut = tuple[int, tuple[float, float]]  # a scenario, and its interval from there on


class _Boxes:
    """Best first. Hazards count from `base`, the least of any scenario, so that nothing underflows."""

    def __init__(self, best: Incumbent, stages: Stages, frontiers: Frontiers, clock: Clock) -> None:
        self.best, self.stages, self.frontiers, self.clock = best, stages, frontiers, clock
        self.table = np.minimum(stages.hazard.T, _DEADLY).copy()
        finite = np.where(self.table < _DEADLY, self.table, 0)
        self.most = (np.maximum.reduceat(finite, stages.start[:-1], axis=1).sum(axis=1) * (1 + 1e-12)).tolist()
        self.least: list[float] = []
        self.base = 0.0

    def search(self) -> Turns[None]:
        for axis in np.eye(len(self.most)).tolist():
            bound, _ = yield from persist(self.clock, partial(self._knapsack, axis, math.inf))
            self.least.append(bound * (1 - 2e-10))
        if (base := min(self.least)) == math.inf:
            self.best.raise_bound(math.inf)
            return
        self.base = base
        for _ in best_first(self.best, self._expand, self.clock):
            yield from spend(self.clock, 2e4 + self.table.size)

    def _expand(self, cuts: list[Cut], _: float) -> tuple[float, list[Cut]]:
        box = [(low, math.inf) for low in self.least]
        for scenario, interval in cuts:
            box[scenario] = interval
        allowance, self.clock.allowance = self.clock.allowance, math.inf  # a node cannot pause
        try:
            ceiling, halves = self._bound(box)
        finally:
            self.clock.allowance = allowance
        if ceiling <= self._to_beat():
            return min(self._risk(self._to_beat()), UNDERFLOW), []
        return min(self._risk(ceiling), UNDERFLOW), halves

    def _to_beat(self) -> float:
        return math.exp(min(self.base - hazard_of_risk(self.best.risk) * (1 - 2e-10), 700))

    def _risk(self, ceiling: float) -> float:
        # The margin covers rounding, which matters for a system that all but never fails.
        return risk_of_hazard(self.base - math.log(ceiling) - 1e-15 if ceiling else math.inf)

    def _bound(self, box: Box) -> tuple[float, list[Cut]]:
        """The most that a plan in the box can give, and the box cut where its chord errs most."""
        chords = []  # (value at hazard 0, slope)
        for (low, high), most in zip(box, self.most):
            # Beyond the greatest finite hazard, a scenario cannot work at all.
            top = math.exp(self.base - low) if low < most else 0
            slope = top * -math.expm1(low - high) / (high - low) if high < math.inf else 0
            chords.append((top + slope * low if slope else top, slope))
        level = math.fsum(value for value, _ in chords)
        bound, hazards = self._knapsack([slope for _, slope in chords], level - self._to_beat())
        errors = [
            value - (slope and slope * at) - math.exp(self.base - at) for (value, slope), at in zip(chords, hazards)
        ]
        if not errors or max(errors) <= 0:
            return level - bound, []
        worst = errors.index(max(errors))
        (low, high), cut = box[worst], hazards[worst]
        if high == math.inf:
            cut = min(low + max(low - self.least[worst], 0.5), self.most[worst])
        halves = [(worst, (low, cut)), (worst, (cut, high))]
        return level - bound, halves if low < cut < high else []

    def _knapsack(self, slopes: list[float], enough: float) -> tuple[float, list[float]]:
        """(a bound on the least weighted hazard, each scenario's hazard under the best plan found, if any).

        Only plans under which every weighted scenario can work count. A bound of `enough` ends the search.
        """
        stages, best = self.stages, self.best
        loss = np.einsum("s,sr->r", slopes, self.table)
        loss[loss > 1e100] = np.inf
        knapsack, beam = Knapsack(Options(stages.start, stages.use, loss, best.flat.limit), self.clock), 32
        knapsack.start()
        while not knapsack.proven and knapsack.bound < enough and beam < 200_000:
            knapsack.search(beam)
            beam *= 8
        if knapsack.value == math.inf or knapsack.bound >= enough:
            return knapsack.bound, []
        hazards = stages.hazard.take(knapsack.picks, axis=0).sum(axis=0)
        if -np.logaddexp.reduce(-hazards) < hazard_of_risk(best.risk):
            best.offer(self.frontiers.plan(stages.points[knapsack.picks].ravel()))
        return knapsack.bound, hazards.tolist()
