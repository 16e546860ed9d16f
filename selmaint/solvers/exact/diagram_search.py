"""Branch and bound over the root's decision diagram, with each child's frontier as its options."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.base.options import Options
from _selmaint.diagrams.cuts import Cuts
from _selmaint.frontiers.block_frontiers import Frontiers
from _selmaint.search.diagram_dominance import Layers, Ratios
from selmaint.compiler.risk import UNDERFLOW
from selmaint.compiler.tree import Tree
from selmaint.model.arrays import Ints
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns, persist

from .diagram_passes import WideSearch
from .diagram_workers import FIRST_TABLES, WORKERS, Search

# Slots in a cut, up to which nodes often dominate each other. Those of a vote are in one chain, so it may have more.
WIDEST_CUT, WIDEST_VOTE = 16, 200
FEWEST_LEVELS = 16  # with fewer, nodes have too little past to forget, and so seldom dominate
FIRST_BEAM, BEAM_GROWTH = 200, 6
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
            wide = len(limit) == 1 and not survival and cuts.widest > WIDEST_CUT
            search = (WideSearch if wide else Search)(best, cuts, bool(survival), cap, clock)
            yield from search.sharpen(FIRST_TABLES)
            try:
                while not best.settled and best.bound < cap and search.is_open():
                    yield from search.round(pool.map if threads > 1 else map)
                    for worker in search.workers:
                        if worker.score < search.score():
                            best.offer(frontiers.plan(points[worker.picks]))
                    search.publish_bound()
                    if layers and not survival and layers.is_due(search) and not best.settled:
                        yield from layers.widen(search)
            finally:
                search.count()
            if best.settled:
                return


class _Layers:
    """Passes that compare nodes by dominance, with ever more nodes a level. They get as much `work` as the search."""

    def __init__(self, offer: Callable[[Ints], None]) -> None:
        self.offer, self.beam, self.work = offer, FIRST_BEAM, 0.0
        self.ratios: Ratios | None = None

    def is_due(self, search: Search) -> bool:
        return search.work >= self.work

    def widen(self, search: Search) -> Turns[None]:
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
