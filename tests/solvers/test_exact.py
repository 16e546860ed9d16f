import pytest

from _selmaint.base.clock import Clock
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.flatten import flatten
from selmaint.compiler.lifting import lifted
from selmaint.compiler.tree import DIAGRAM
from selmaint.planning.results import result_of
from selmaint.solvers.auto import auto
from selmaint.solvers.exact import stage_program, thresholds
from selmaint.solvers.exact.diagram_search import search_diagram
from selmaint.solvers.incumbent import Incumbent
from tests.cases import SEEDS, cases, kinds
from tests.oracle import close


def lifted_search(best, clock):
    tree = best.flat.tree
    if tree.diagrams and tree.root_kind != DIAGRAM:
        tree = lifted(tree, min(tree.diagrams), clock)
    if tree.root_kind == DIAGRAM:
        return search_diagram(best, Frontiers(tree.kernel, best.flat.options, clock), tree, clock, 2)
    return [auto(best, clock, 1)]


APPROACHES = {
    "thresholds": thresholds.thresholds,
    "hopeful": thresholds.hopeful_bound,
    "stages": lambda best, clock: [stage_program.solve_by_stages(best, clock)],
    "lifted": lifted_search,
}


@kinds
@pytest.mark.parametrize("approach", APPROACHES)
def test_approaches_that_only_large_problems_reach(kind, approach):
    proofs = 0
    for case, problem, limits in cases(kind):
        clock = Clock()
        best = Incumbent(flatten(problem, clock))
        list(APPROACHES[approach](best, clock))
        result = result_of(problem, best, "auto", clock)
        _, fails = case.check(result, limits)
        assert result.bound >= 1 - case.best(limits) - 1e-9
        assert result.status == "feasible" or fails == close(case.best(limits))
        proofs += result.status == "optimal"
    assert proofs == len(SEEDS) if approach == "lifted" else proofs > 0
