"""Every solver against every plan of small random problems. SELMAINT_SEEDS sets how many of each."""

import os

import pytest

from _selmaint.base.clock import Clock
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint import ProblemError, evaluate, explain, load, solve, tradeoff
from selmaint.compiler.flatten import flatten
from selmaint.compiler.lifting import lifted
from selmaint.compiler.tree import DIAGRAM
from selmaint.planning.results import result_of
from selmaint.solvers.auto import auto
from selmaint.solvers.exact import stage_program, thresholds
from selmaint.solvers.exact.diagram_search import search_diagram
from selmaint.solvers.incumbent import Incumbent

from .oracle import Case, close, exact

SEEDS = range(int(os.environ.get("SELMAINT_SEEDS", "25")))
kinds = pytest.mark.parametrize("kind", ["tree", "vote", "shared", "network"])


def cases(kind, **settings):
    for seed in SEEDS:
        case = Case(seed, kind, **{"resources": 1 + seed % 4, **settings})
        print("seed", seed, case.data)
        yield case, load(case.data), case.data["limits"]


@kinds
@pytest.mark.parametrize("method", ["auto", "dfbb", "bfbb", "enumeration"])
def test_exact_methods_find_the_optimum(kind, method):
    for case, problem, limits in cases(kind):
        result = solve(problem, method)
        _, fails = case.check(result, limits)
        assert (result.status, fails) == ("optimal", close(case.best(limits)))
        for job in result.actions:
            assert (
                evaluate(problem, [other for other in result.actions if other != job]).unreliability
                > result.unreliability
            )


@kinds
@pytest.mark.parametrize("method", ["construction", "tabu"])
def test_heuristics_give_a_valid_plan_and_a_true_bound(kind, method):
    for case, problem, limits in cases(kind):
        result = solve(problem, method, **({"iterations": 30} if method == "tabu" else {}))
        _, fails = case.check(result, limits)
        assert result.bound >= 1 - case.best(limits) - 1e-12
        assert result.status == "feasible" or fails == close(case.best(limits))


@kinds
@pytest.mark.parametrize("method", ["auto", "dfbb"])
def test_required_and_forbidden_work(kind, method):
    for case, problem, limits in cases(kind, decided=True):
        if case.within(limits):
            assert case.check(solve(problem, method), limits)[1] == close(case.best(limits))
        else:
            with pytest.raises(ProblemError, match=r"required actions do not fit: \w+ p"):
                solve(problem, method)


@kinds
@pytest.mark.parametrize("crews", [2, 3])
def test_crews(kind, crews):
    for case, problem, limits in cases(kind, crews=crews, most=5):
        result = solve(problem)
        assert (result.status, case.check(result, limits)[1]) == ("optimal", close(case.best(limits)))
        for crew in range(1, crews + 1):
            free = 0
            for job in sorted(
                (job for job in result.actions if job.crew == crew), key=lambda job: (job.start, job.uses["time"])
            ):
                assert job.start >= free - 1e-12
                free = job.start + job.uses["time"]
            assert free <= limits["time"] + 1e-12
        assert all(1 <= job.crew <= crews for job in result.actions)
        assert evaluate(problem, result).violations == ()


@kinds
@pytest.mark.parametrize(("method", "crews"), [("auto", None), ("bfbb", None), ("auto", 2)])
def test_least_resource_for_a_target(kind, method, crews):
    for case, problem, limits in cases(kind, crews=crews, most=5):
        resource = case.random.choice(list(limits))
        others = {name: limit for name, limit in limits.items() if name != resource}
        others |= {resource: 1000} if resource not in ("time", "cost") else {}
        target = min(max((1 - case.random.choice(case.plans)[2]) * 0.999999, 1e-3), 1)
        result = solve(problem.replace(limits=others, minimize=resource, target=target), method)
        amounts = [used[resource] for _, used, fails in case.within(others) if 1 - fails >= target]
        used, fails = case.check(result, others)
        if amounts:
            assert (result.status, used[resource], exact(result.bound)) == ("optimal", min(amounts), min(amounts))
            assert 1 - fails >= target
        else:
            assert (result.status, fails) == ("infeasible", close(case.best(others)))


@kinds
@pytest.mark.parametrize("crews", [None, 2])
def test_a_curve_has_every_step(kind, crews):
    for case, problem, limits in cases(kind, crews=crews, most=4 if crews else 5):
        over = case.random.choice(list(limits)[:2])
        others = {name: limit for name, limit in limits.items() if name != over}
        steps = []
        for amount, fails in sorted((used[over], fails) for _, used, fails in case.within(others)):
            if not steps or fails < steps[-1][1] * (1 - 1e-11):
                steps.append((amount, fails))
        curve = tradeoff(problem, over)
        assert curve.complete
        assert [exact(amount) for amount in curve.amounts] == [amount for amount, _ in steps]
        for amount, result, (_, fails) in zip(curve.amounts, curve.results, steps):
            there = {**others, over: amount}
            assert case.check(result, there)[1] == close(fails) == solve(problem.replace(limits=there)).unreliability


@kinds
def test_shortest_break_that_gets_the_system_running(kind):
    for case, problem, limits in cases(kind):
        others = {name: limit for name, limit in limits.items() if name != "time"}
        needed = min((used["time"] for _, used, fails in case.within(others) if fails < 1 - 1e-12), default=None)
        found = solve(problem.replace(limits={**others, "time": 0})).shortest_break
        assert (found and exact(found)) == (needed or None)


@kinds
def test_evaluate_and_explain_any_plan(kind):
    for case, problem, limits in cases(kind):
        plan = actions, _, fails = case.random.choice(case.plans)
        evaluation = evaluate(problem, actions)
        assert evaluation.unreliability == close(fails)
        assert bool(evaluation.violations) == (plan not in case.within(limits))
        chances = {frozenset(other.items()): chance for other, _, chance in case.plans}
        why, jobs = explain(evaluation), frozenset(actions.items())
        for name, worth in why.worth.items():
            assert worth == pytest.approx(chances[jobs - {(name, actions[name])}] - fails, abs=1e-12)
        for job, gain in why.left_out:
            assert gain == pytest.approx(fails - chances[jobs | {(job.component, job.action)}], abs=1e-12)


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
