import math

import pytest

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.diagrams.cuts import Cuts
from _selmaint.frontiers.block_frontiers import Frontiers
from benchmarks.cases import build
from selmaint import load, solve
from selmaint.compiler.flatten import flatten
from selmaint.compiler.tree import DIAGRAM
from selmaint.planning.results import result_of
from selmaint.planning.solve import first_incumbent
from selmaint.solvers.exact import (
    crew_search,
    diagram_halves,
    diagram_passes,
    diagram_search,
    diagram_workers,
    thresholds,
)
from selmaint.solvers.exact.best_first import exhaust
from selmaint.solvers.exact.like_parts import count_like_parts
from selmaint.solvers.exact.priced_core import solve_by_cores
from selmaint.solvers.heuristics.crew_swaps import swap_between_crews
from selmaint.solvers.heuristics.greedy import offer_quick_plan
from selmaint.solvers.incumbent import Incumbent
from tests.cases import SEEDS, cases
from tests.oracle import close


def start(problem):
    clock = Clock(memory=1e9)
    flat = flatten(problem, clock)
    return Incumbent(flat), Frontiers(flat.tree.kernel, flat.options, clock), clock


@pytest.mark.parametrize("kind", ["shared", "network"])
def test_dominance_alone_against_brute_force(monkeypatch, kind):
    monkeypatch.setattr(diagram_workers, "FIRST_ROUND", 0)  # the workers then never get any work
    monkeypatch.setattr(diagram_search, "FIRST_BEAM", 1)
    monkeypatch.setattr(diagram_search, "FEWEST_LEVELS", 0)
    monkeypatch.setattr(diagram_search._Layers, "is_due", lambda *_: True)
    for case, problem, limits in cases(kind, most=8):
        best, frontiers, clock = start(problem)
        if best.flat.tree.root_kind == DIAGRAM and 0 < case.best(limits) < 0.99:
            exhaust(diagram_search.search_diagram(best, frontiers, best.flat.tree, clock, 1), best, clock)
            assert best.proven and case.check(result_of(problem, best, "auto", clock), limits)[1] == close(
                case.best(limits)
            )


@pytest.mark.parametrize("family", ["ring", "ladder"])
def test_dominance_agrees_with_the_plain_search(monkeypatch, family):
    problems = [load(build(f"{family}-41-{seed}")) for seed in SEEDS[:4]]
    found = [solve(problem) for problem in problems]
    monkeypatch.setattr(diagram_search, "WIDEST_CUT", 0)
    for problem, result in zip(problems, found):
        assert result.status == "optimal" and result.unreliability == close(solve(problem).unreliability)


def test_counting_like_parts_agrees_with_enumeration():
    for seed in SEEDS[:3]:
        problem = load(build(f"bank-12-{seed}"))
        best, frontiers, clock = start(problem)
        count_like_parts(best, frontiers, clock)
        assert best.proven
        assert math.exp(best.flat.moves.logs(best.plan)[1]) == close(solve(problem, "dfbb").unreliability)


@pytest.mark.parametrize("engine", ["branching", "HiGHS", "HiGHS, once branching has outgrown its memory"])
def test_cores_against_brute_force(monkeypatch, engine):
    if engine == "branching":
        monkeypatch.setattr("selmaint.solvers.exact.priced_core.Program", None)
    elif engine == "HiGHS":
        monkeypatch.setattr("selmaint.solvers.exact.priced_core.MOST_BRANCHED", 0)
    else:
        monkeypatch.setattr("selmaint.solvers.exact.core_branching.Clock", lambda *_: Clock(memory=0))
    monkeypatch.setattr("selmaint.solvers.exact.priced_core.FIRST_BEAMS", (1,))
    monkeypatch.setattr("selmaint.solvers.exact.priced_core.WIDEST", 0)
    monkeypatch.setattr("selmaint.solvers.exact.priced_core.FIRST_CORE", -3)
    for case, problem, limits in cases("tree", resources=4, most=8):
        best, _, clock = start(problem)
        if solve_by_cores(best, clock):
            assert case.check(result_of(problem, best, "auto", clock), limits)[1] == close(case.best(limits))


def test_swaps_between_crews_keep_every_rule():
    for case, problem, limits in cases("tree", crews=2):
        clock = Clock()
        best = first_incumbent(problem, flatten(problem, clock), clock)
        offer_quick_plan(best)
        exhaust(swap_between_crews(best, best.flat.crews, clock), best, clock, 5e6)
        assert case.check(result_of(problem, best, "auto", clock), limits)[1] >= case.best(limits) * (1 - 1e-9)


@pytest.mark.parametrize("gives_up", [False, True])
def test_branching_before_highs_against_brute_force(monkeypatch, gives_up):
    monkeypatch.setattr(crew_search, "FEW_JOBS", 0)
    monkeypatch.setattr(crew_search, "COARSE_BREAK", 0)
    if gives_up:
        monkeypatch.setattr("selmaint.scheduling.arc_flow.SOME_JOBS", 0)
    for case, problem, limits in cases("tree", crews=2):
        result = solve(problem)
        assert result.status == "optimal" and case.check(result, limits)[1] == close(case.best(limits))


def test_branching_and_highs_prove_the_same_plan_in_minutes(monkeypatch):
    problems = [load(build(f"minutes-30-{seed}")) for seed in (1, 9, 14)]
    found = [solve(problem) for problem in problems]
    monkeypatch.setattr(crew_search, "COARSE_BREAK", math.inf)
    for problem, result in zip(problems, found):
        assert result.status == "optimal" and result.nodes > 1
        assert result.unreliability == close(solve(problem).unreliability)


def search_as_if_wide(monkeypatch, tables):
    monkeypatch.setattr(diagram_search, "WIDEST_CUT", 0)
    monkeypatch.setattr(diagram_search, "FIRST_TABLES", tables)
    monkeypatch.setattr(diagram_passes, "FINEST_TABLES", tables)
    monkeypatch.setattr(diagram_passes, "PLAIN_WORK", -1)
    monkeypatch.setattr(diagram_halves, "TABLES", tables)


@pytest.mark.parametrize("tables", [300, 1e9])
def test_halves_tails_and_passes_change_no_optimum(monkeypatch, tables):
    problems = [load(build(f"grid-4-{seed}")) for seed in SEEDS[:8]]
    found = [solve(problem) for problem in problems]
    search_as_if_wide(monkeypatch, tables)
    for problem, result in zip(problems, found):
        best, frontiers, clock = start(problem)
        if best.flat.tree.root_kind == DIAGRAM and result.reliability:
            exhaust(diagram_search.search_diagram(best, frontiers, best.flat.tree, clock, 1), best, clock)
            assert best.proven and result_of(problem, best, "auto", clock).unreliability == close(result.unreliability)


@pytest.mark.parametrize("kind", ["shared", "network"])
def test_halves_and_passes_against_brute_force(monkeypatch, kind):
    search_as_if_wide(monkeypatch, 1e6)
    for case, problem, limits in cases(kind, most=8, resources=1):
        best, frontiers, clock = start(problem)
        if best.flat.tree.root_kind == DIAGRAM and 0 < (least := case.best(limits)) < 0.99:
            exhaust(diagram_search.search_diagram(best, frontiers, best.flat.tree, clock, 1), best, clock)
            assert best.proven and case.check(result_of(problem, best, "auto", clock), limits)[1] == close(least)


def test_the_halves_bound_a_mesh_from_below():
    shares = []
    for seed in SEEDS:
        best, frontiers, clock = start(problem := load(build(f"grid-4-{seed}")))
        if best.flat.tree.root_kind == DIAGRAM:
            children = Options(*frontiers.children()[:3], best.flat.limit)
            halves = diagram_halves.Halves(Cuts.of_root(best.flat.tree.kernel, children, clock), best.flat.limit, clock)
            while halves.work < math.inf:
                list(halves.step(0, map, clock))
            shares.append(halves.bound / solve(problem).unreliability)
    assert 0.3 < max(shares) <= 1


@pytest.mark.parametrize("kind", ["tree", "vote"])
def test_thresholds_in_two_lanes_against_brute_force_and_on_any_threads(monkeypatch, kind):
    monkeypatch.setattr(thresholds, "SPLIT_FROM", 0)
    for case, problem, limits in cases(kind):
        outcomes = []
        for threads in 1, 2:
            best, _, clock = start(problem)
            list(thresholds.thresholds(best, clock, threads))
            outcomes.append((best.plan.tolist(), best.bound, clock.work))
        assert outcomes[0] == outcomes[1]
        if best.proven:
            assert case.check(result_of(problem, best, "auto", clock), limits)[1] == close(case.best(limits))


def test_lanes_find_the_same_optimum_in_a_deep_tree(monkeypatch):
    problem = load(build("nestedbudget-300-1"))
    monkeypatch.setattr(thresholds, "SPLIT_FROM", math.inf)
    whole = solve(problem)
    monkeypatch.setattr(thresholds, "SPLIT_FROM", 100)
    split = solve(problem, threads=2)
    assert split.status == "optimal" and split.unreliability == close(whole.unreliability)
