"""Runs the exact approaches that suit a problem in turns of growing length, until one has a proof."""

import math

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.compiler.lifting import lifted
from selmaint.compiler.tree import DIAGRAM, Tree
from selmaint.model.checks import ProblemError
from selmaint.model.expression import PARALLEL
from selmaint.solvers.exact.diagram_search import search_diagram
from selmaint.solvers.exact.frontier_merge import merge
from selmaint.solvers.exact.scenarios import search_scenarios, widest_diagram
from selmaint.solvers.exact.thresholds import hopeful_bound, thresholds
from selmaint.solvers.heuristics.local_search import improve
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.risk import gap_between
from selmaint.solvers.time_sharing import Turns, persist

COARSE = 200_000  # steps in one limit, up to which plain merges are the best there is


def portfolio(best: Incumbent, clock: Clock, threads: int) -> None:
    flat = best.flat
    frontiers = Frontiers(flat.tree.kernel, flat.options, clock)
    entangled = flat.tree.root_kind == DIAGRAM
    first = search_diagram(best, frontiers, flat.tree, clock, threads) if entangled else merge(best, frontiers, clock)
    plain = len(flat.limit) == 1 and flat.limit[0] <= COARSE and not flat.tree.diagrams
    effort = 2e6 if entangled else 5e5 + (2500 if len(flat.limit) > 1 else 2e4) * len(flat.hazard)
    shares: dict[Turns[None], float] = {}
    try:
        going = _take_turn(first, math.inf if plain else effort, best, clock)
        if best.settled:
            return
        best.bound_by_ideal()
        shares = _others(best, frontiers, clock, threads)
        if going:
            shares[first] = 0.1 if shares and not _stuck_on_diagram(flat.tree, frontiers) else 1
        if (gate := widest_diagram(flat.tree)) is not None:
            shares = {search_scenarios(best, gate, clock): 8, **shares}
        local, first_round = improve(best, clock), True
        while shares and not best.settled:
            # The wider the gap, the less likely a proof, and the more a good plan matters.
            need = 0.03 + 0.7 * gap_between(best.risk, best.bound) ** 3 if flat.tree.diagrams else 0.1
            if flat.tree.diagrams or not first_round:
                _take_turn(local, effort * need, best, clock)
            for approach, share in list(shares.items()):
                if not best.settled and not _take_turn(approach, share * effort, best, clock):
                    del shares[approach]
            effort, first_round = 2 * effort, False
        if not best.settled:
            _take_turn(local, min(1e5 * len(flat.hazard), 1e9), best, clock)
    finally:
        clock.allowance = math.inf
        for approach in (first, *shares):
            approach.close()


def _take_turn(approach: Turns[None], work: float, best: Incumbent, clock: Clock) -> bool:
    """Returns whether the approach has more to do."""
    clock.allowance = clock.work + work
    try:
        next(approach)
    except StopIteration:
        return False
    except Outgrown:
        best.count(0, outgrown=True)
        return False
    return True


def _stuck_on_diagram(tree: Tree, frontiers: Frontiers) -> bool:
    return frontiers.gate >= 0 and tree.kind[frontiers.gate] > PARALLEL


def _others(best: Incumbent, frontiers: Frontiers, clock: Clock, threads: int) -> dict[Turns[None], float]:
    """The approaches to add once the first has not finished at once, each with its share of the work."""
    flat: Flat = best.flat
    tree = flat.tree
    if tree.root_kind == DIAGRAM and frontiers.gate == len(tree.kind) - 1:
        return {}
    shares: dict[Turns[None], float] = {}
    stuck = _stuck_on_diagram(tree, frontiers)
    if tree.diagrams:
        shares[hopeful_bound(best, clock)] = 0.5
        shares[_search_lifted(best, frontiers, clock, threads)] = 1
    if len(flat.limit) > 1 or flat.limit[0] > COARSE:
        shares[thresholds(best, clock)] = 0.25 if stuck else 8 if tree.diagrams else 2000
    return shares


def _search_lifted(best: Incumbent, frontiers: Frontiers, clock: Clock, threads: int) -> Turns[None]:
    """Lift into the root each vote or diagram whose frontier does not come in time, and search that."""
    tree = best.flat.tree
    if not _stuck_on_diagram(tree, frontiers):
        return
    for _ in range(8):
        gate = frontiers.gate
        try:
            tree = yield from persist(clock, lambda: lifted(tree, gate, clock))  # noqa: B023
        except ProblemError:
            return
        frontiers = Frontiers(tree.kernel, best.flat.options, clock)
        search = search_diagram(best, frontiers, tree, clock, threads)
        for turns, _ in enumerate(search):
            yield
            if turns >= 5 and frontiers.gate < len(tree.kind) - 1 and _stuck_on_diagram(tree, frontiers):
                break
        else:
            return
