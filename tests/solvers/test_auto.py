"""Sizes beyond brute force: known optima, answers that can be reasoned out, and searches cut short."""

import math
import random

import pytest

from _selmaint.base.clock import Clock
from benchmarks.cases import build
from selmaint import Component, Problem, ProblemError, Weibull, evaluate, load, solve, tradeoff
from selmaint.compiler.flatten import flatten
from selmaint.compiler.risk import reliability_of
from selmaint.model.problem import resolved
from selmaint.solvers.exact import scenarios
from selmaint.solvers.incumbent import Incumbent

# Unreliabilities found by other programs.
REFERENCE = {
    "plant-1000-1": 0.13486288055671536,
    "fine-1000-1": 0.13468116605763472,
    "nested-1000-1": 2.7895046303600285e-07,
    "budget-1000-1": 0.15567339270616706,
    "nestedbudget-40-1": 0.008161628676205391,
    "nestedbudget-100-1": 0.003513193956498477,
    "voting-200-1": 0.06638878920293927,
    "grid-4-1": 0.02815205573602808,
    "grid-5-1": 0.03610963562900618,
    "shared-40-1": 0.16226793535209288,
    "crews-24-1": 0.16148311817434238,
    "crews-100-1": 0.17801743309453624,
}
LIFE = Weibull(shape=2, scale=3000)


def like_parts(count, **keys):
    return [Component(f"p{i}", **keys) for i in range(count)]


@pytest.mark.parametrize("case", REFERENCE)
def test_reference_optimum(case):
    result = solve(load(build(case)))
    assert (result.status, result.unreliability) == ("optimal", pytest.approx(REFERENCE[case], rel=1e-8, abs=0))
    assert evaluate(result.problem, result).violations == ()


def test_reference_least_cost():
    result = solve(load(build("cheapest-100-1")))
    assert (result.status, result.used["cost"]) == ("optimal", 71332)


@pytest.mark.parametrize("case", ["grid-5-1", "shared-30-2"])
def test_the_plan_does_not_depend_on_the_threads(case):
    assert len({solve(load(build(case)), threads=threads).actions for threads in (1, 2, 5)}) == 1


@pytest.mark.parametrize("stage", ["p{0} * p{1}", "(p{0} + p{1})"])
def test_thousands_of_identical_stages(stage):
    structure = " * ".join(stage.format(i, i + 1) for i in range(0, 5000, 2))
    result = solve(
        Problem(like_parts(5000, life=LIFE, age=300, replace=2), structure, mission=10, limits={"time": 2001})
    )
    assert (result.status, len(result.actions)) == ("optimal", 1000)


def test_a_reliability_far_below_the_smallest_float():
    parts = like_parts(2000, life=Weibull(shape=2, scale=math.sqrt(3 / math.log(2))), age=1, replace=1)
    result = solve(Problem(parts, " * ".join(part.name for part in parts), mission=1, limits={"time": 30}))
    assert (result.status, len(result.actions), result.reliability) == ("optimal", 30, 0)
    assert result.log_reliability == pytest.approx(-math.log(2) * (1970 + 30 / 3))


def test_nesting_five_thousand_deep():
    structure = "".join(f"(p{i} {'*+'[i % 2]} " for i in range(5000)) + "p5000" + ")" * 5000
    result = solve(Problem(like_parts(5001, life=LIFE, age=900, replace=1), structure, mission=100, limits={"time": 2}))
    assert (result.status, result.actions[0].component) == ("optimal", "p0")


def test_a_bank_of_a_hundred_like_parts():
    parts = like_parts(100, life=LIFE, age=2000, replace=1)
    result = solve(Problem(parts, f"atleast(90, {', '.join(p.name for p in parts)})", mission=200, limits={"time": 35}))
    assert (result.status, len(result.actions)) == ("optimal", 35)


def test_a_tree_typed_as_path_sets_needs_no_search():
    source = build("plant-8-1")
    stages = [[part["name"] for part in source["components"][at : at + 2]] for at in range(0, 8, 2)]
    paths = [f"{a} * {b} * {c} * {d}" for a in stages[0] for b in stages[1] for c in stages[2] for d in stages[3]]
    typed, plain = (
        load(source, structure=" + ".join(paths)),
        load(source, structure=" * ".join(f"({a} + {b})" for a, b in stages)),
    )
    assert solve(typed).reliability == pytest.approx(solve(plain).reliability)
    assert not resolved(typed).graph.compiled[None].diagrams


def test_many_small_stock_limits():
    source = build("plant-200-1")
    for place, part in enumerate(source["components"]):
        part[f"replace_spare{place % 25}"] = 1
    source["limits"] |= {f"spare{kind}": 1 for kind in range(25)}
    result = solve(load(source))
    assert result.status == "optimal"
    assert evaluate(result.problem, result).violations == ()


@pytest.mark.parametrize("case", ["nestedbudget-100-1", "grid-5-1", "shared-40-1", "budget-1000-1", "crews-100-1"])
@pytest.mark.parametrize("stop", [{"timeout": 0.003}, {"memory": 0.02}])
def test_a_search_cut_short_keeps_a_true_bound(case, stop):
    problem = load(build(case))
    evaluate(problem)
    result = solve(problem, **{"timeout": 2, **stop})
    assert result.reliability - 1e-12 <= 1 - REFERENCE[case] <= result.bound + 1e-12
    assert result.status == "feasible" or result.unreliability == pytest.approx(REFERENCE[case])
    assert result.reliability > 0
    assert evaluate(problem, result).violations == ()


def test_six_broad_limits_give_a_plan_and_an_honest_status():
    result = solve(load(build("trades-300-1")), timeout=0.5)
    assert result.bound >= result.reliability > 0
    assert (result.status == "optimal") == (result.gap == 0)
    assert evaluate(result.problem, result).violations == ()


def test_progress_can_stop_a_solve():
    seen = []
    result = solve(load(build("grid-8-1")), progress=lambda *state: seen.append(state) or not math.isnan(state[1]))
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert result.bound > result.reliability > 0


def test_a_diagram_past_the_size_limit_is_refused():
    with pytest.raises(ProblemError, match="too entangled"):
        evaluate(load(build("grid-30-1")))


def test_a_large_curve_is_sampled_in_a_range():
    problem = load(build("plant-1000-1"))
    curve = tradeoff(problem, start=900, stop=1300, points=9)
    assert (len(curve.amounts), curve.complete) == (9, False)
    for amount, result in zip(curve.amounts, curve.results):
        assert 900 <= amount <= 1300
        assert result.reliability == pytest.approx(
            solve(problem.replace(limits={"time": amount})).reliability, rel=1e-9
        )


@pytest.mark.parametrize("seed", range(12))
def test_conditioning_on_hubs_agrees_with_the_search_over_the_diagram(seed, monkeypatch):
    source, r = build(f"shared-{18 + seed % 3 * 2}-{seed}"), random.Random(seed)
    if seed % 2:
        source["components"].append({**source["components"][5], "name": "beside"})
        source["structure"] += " * beside"
    if seed % 4 > 1:
        source["limits"]["cost"] = 20
        for part in source["components"]:
            part["replace_cost"] = r.randint(1, 9)
    problem, clock = load(source), Clock()
    best = Incumbent(flatten(problem, clock))
    monkeypatch.setattr(scenarios, "FEWEST_CHILDREN", 2)
    list(scenarios.search_scenarios(best, scenarios.widest_diagram(best.flat.tree), clock))
    monkeypatch.setattr(scenarios, "FEWEST_CHILDREN", 999)
    assert best.proven
    assert reliability_of(best.risk) == pytest.approx(solve(problem).reliability, rel=1e-10)


def test_four_supplies_shared_by_a_hundred_stages():
    result = solve(load(build("shared-200-1")))
    assert result.status == "optimal"
    assert result.unreliability < 0.19502549622820692  # the best that annealing has found
