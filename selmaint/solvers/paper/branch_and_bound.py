"""Depth-first and best-first branch and bound: section 4.2."""

from _selmaint.base.clock import Clock
from _selmaint.search.paper_expansion import BranchAndBound
from selmaint.solvers.incumbent import Incumbent

from .construction import construction


def branch_and_bound(best: Incumbent, clock: Clock, best_first: bool) -> None:
    flat = best.flat
    construction(best, clock)
    search = BranchAndBound(flat.tree.kernel, flat.options, flat.weight, best.plan, clock)

    def record() -> None:
        best.offer(search.plan)
        best.raise_bound(search.bound)

    try:
        while not best.settled and not search.run(best_first, 2e7):
            record()
    finally:
        record()
        best.count(search.nodes, search.peak_nodes)
