"""Branch and bound over the root's decision diagram, with each child's frontier as its options.

The search is cut into a fixed number of workers that exchange news only between rounds of counted
work. So it runs the same way, and finds the same plan, on any number of threads.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.diagrams.cuts import Cuts
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.search.diagram_bounds import Bounds
from _selmaint.search.diagram_dominance import Layers, Ratios
from _selmaint.search.diagram_expansion import Worker
from selmaint.compiler.risk import UNDERFLOW, reliability_of
from selmaint.compiler.tree import Tree
from selmaint.model.arrays import Floats, Ints
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, persist, spend

from .diagram_tails import MOST_WORK, raise_tails

WORKERS = 4
# Slots in a cut, up to which nodes often dominate each other. Those of a vote are in one chain, so it may have more.
WIDEST_CUT, WIDEST_VOTE = 16, 200
FEWEST_LEVELS = 16  # with fewer, nodes have too little past to forget, and so seldom dominate
FIRST_TAILS = 1.5e8  # work of the search, after which its tails are solved; and again each time it has matched that
FIRST_TAIL_WORK, TAIL_GROWTH = 1e6, 5
FIRST_BEAM, BEAM_GROWTH = 200, 6
FIRST_ROUND, ROUND = 3e5, 4e6  # work between exchanges of news: short at first, as most searches are
FIRST_TABLES, FINEST_TABLES = 1e5, 1e9  # work to fill the tables of bounds
# Beyond this risk, a chance of failing is too near 1 to tell plans apart.
BLURRED = 9.0


def search_diagram(best: Incumbent, frontiers: Frontiers, tree: Tree, clock: Clock, threads: int) -> Turns[None]:
    start, use, loss, points = yield from persist(clock, frontiers.children)
    limit = best.flat.limit
    cuts = yield from persist(clock, partial(Cuts.of_root, tree.kernel, Options(start, use, loss, limit), clock))
    worst = np.maximum.reduceat(np.where(loss < np.inf, loss, 0), start[:-1]).sum()
    caps = (BLURRED, UNDERFLOW if frontiers.underflow or worst > UNDERFLOW else math.inf)
    narrow = tree.root_width >= FEWEST_LEVELS and cuts.widest <= (
        WIDEST_VOTE if tree is not best.flat.tree else WIDEST_CUT
    )
    layers = _Layers(lambda picks: best.offer(frontiers.plan(points[picks]))) if narrow else None
    with ThreadPoolExecutor(min(threads, WORKERS)) as pool:
        for survival, cap in enumerate(caps):
            search = _Search(best, cuts, bool(survival), cap, clock)
            yield from search.sharpen(FIRST_TABLES)
            try:
                while not best.settled and best.bound < cap and search.is_open():
                    yield from search.round(pool if threads > 1 else None)
                    for worker in search.workers:
                        if worker.score < search.score():
                            best.offer(frontiers.plan(points[worker.picks]))
                    search.publish_bound()
                    if layers and not survival and layers.is_due(search) and not best.settled:
                        yield from layers.widen(search)
            finally:
                best.count(
                    sum(worker.nodes for worker in search.workers), sum(worker.peak_nodes for worker in search.workers)
                )
            if best.settled:
                return


def _blends(limit: Floats) -> list[Floats]:
    """All resources together; then each one alone, and each one weighted most."""
    width = len(limit)
    if width == 1:
        return [np.ones(1)]
    even = 4096 / np.maximum(limit, 1)
    alone = list(np.eye(width)[:4])
    return [even, *(even * (1 + 2 * axis) for axis in alone), *alone]


class _Layers:
    """Passes that compare nodes by dominance, with ever more nodes a level. They get as much `work` as the search."""

    def __init__(self, offer: Callable[[Ints], None]) -> None:
        self.offer, self.beam, self.work = offer, FIRST_BEAM, 0.0
        self.ratios: Ratios | None = None

    def is_due(self, search: "_Search") -> bool:
        return search.work >= self.work

    def widen(self, search: "_Search") -> Turns[None]:
        clock, best = search.clock, search.best

        def one_pass() -> Layers:
            self.ratios, before = self.ratios or Ratios(search.cuts, clock), clock.work
            layers = Layers(search.bounds, self.ratios, best.flat.limit, clock)
            layers.run(self.beam, search.score())
            self.work += clock.work - before
            return layers

        try:
            layers = yield from persist(clock, one_pass)
        except Outgrown:
            self.work = math.inf
            return
        self.beam = min(self.beam * BEAM_GROWTH, 1 << 28)
        if layers.score < math.inf:
            self.offer(layers.picks)
        best.count(layers.expanded, layers.peak_nodes)
        search.floor = max(search.floor, min(layers.bound, search.score()))
        search.publish_bound()


class _Search:
    """Scores are the chance of failing, or with `survival` minus the chance of surviving."""

    def __init__(self, best: Incumbent, cuts: Cuts, survival: bool, cap: float, clock: Clock) -> None:
        self.best, self.cuts, self.survival, self.cap, self.clock = best, cuts, survival, cap, clock
        self.workers: list[Worker] = []
        self.work = self.table_work = 0.0
        self.floor = -math.inf
        suits = len(best.flat.limit) == 1 and not survival and cuts.widest > WIDEST_CUT
        self.tails_due, self.tail_work = FIRST_TAILS if suits else math.inf, FIRST_TAIL_WORK

    def score(self) -> float:
        return -reliability_of(self.best.risk) if self.survival else reliability_of(-self.best.risk)

    def is_open(self) -> bool:
        return any(worker.open_nodes for worker in self.workers)

    def publish_bound(self) -> None:
        score = max(self.floor, min(self.score(), *(worker.bound for worker in self.workers)))
        chance = abs(score)
        odds = math.inf if chance >= 1 else math.log(chance) - math.log1p(-chance) if chance else -math.inf
        risk = self.best.risk if score >= self.score() else -odds if self.survival else odds
        self.best.raise_bound(min(risk, self.cap))

    def _tables(self, effort: float) -> Bounds:
        limit, bounds = self.best.flat.limit, Bounds(self.cuts)
        blends = _blends(limit)
        for weight in blends:
            self.floor = max(
                self.floor, bounds.tabulate(weight, limit, self.survival, effort / len(blends), self.clock)
            )
        return bounds

    def sharpen(self, effort: float) -> Turns[None]:
        """Finer tables are built only once the search has cost as much as they will."""
        bounds = yield from persist(self.clock, partial(self._tables, effort))
        self.bounds = bounds
        if not self.workers:
            self.workers = [
                Worker(bounds, self.best.flat.limit, 0.15 * self.clock.memory / WORKERS) for _ in range(WORKERS)
            ]
            self.workers[0].begin(self.floor)
        for worker in self.workers:
            worker.sharpen(bounds)
        self.table_work = effort
        self.publish_bound()

    def round(self, pool: ThreadPoolExecutor | None) -> Turns[None]:
        if self.work > 4 * self.table_work and self.table_work < FINEST_TABLES:
            try:
                yield from self.sharpen(16 * self.table_work)
            except Outgrown:
                self.table_work = math.inf
        if self.work > self.tails_due and self.tail_work <= MOST_WORK:
            yield from self._raise_tails(pool.map if pool else map)
        if self.work > ROUND:
            self._share()
        busy = [worker for worker in self.workers if worker.open_nodes]
        work, score = min(self.work + FIRST_ROUND, ROUND), self.score()
        list((pool.map if pool and len(busy) > 1 else map)(lambda worker: worker.run(work, score), busy))
        self.work += work * len(busy)
        yield from spend(self.clock, work * len(busy))

    def _raise_tails(self, each: Callable[..., Any]) -> Turns[None]:
        try:
            if self.table_work < FINEST_TABLES:
                yield from self.sharpen(FINEST_TABLES)
        except Outgrown:
            self.table_work = math.inf
        spent = yield from raise_tails(self.bounds, self.cuts, self.best.flat.limit, self.tail_work, each, self.clock)
        self.tails_due, self.tail_work = self.work + spent, TAIL_GROWTH * self.tail_work

    def _share(self) -> None:
        for worker in self.workers:
            if not worker.open_nodes:
                max(self.workers, key=lambda other: other.open_nodes).share(worker, 256)
