import math
import pickle
import random

import pytest

from benchmarks.cases import build
from selmaint import ProblemError, evaluate, explain, load, solve, tradeoff
from selmaint.io.problem_file import data_of
from selmaint.solvers import auto, scheduled
from tests.cases import SEEDS
from tests.further_oracle import FEATURES, Case, near

ALONE = ["setups", "setups vote", "setups shared", "trades", "trades order setups", "crews order setups", "modes"]
ALONE += ["standby", "demand", "levels", "money", "money vote", "money shared", "money setups", "money trades"]
ALONE += ["money target", "target trades order", "target setups"]


def check_against_brute_force(case):
    print(case.data)
    problem, best = load(case.data), case.best()
    if best is None:
        with pytest.raises(ProblemError, match="required actions"):
            solve(problem)
        return None
    result = solve(problem)
    value = case.check(result)
    assert result.status == ("infeasible" if best == math.inf else "optimal")
    if best < math.inf:
        assert value == near(best)
        assert result.bound == near(best if problem.minimize else 1 - best)
        assert evaluate(problem, result).violations == ()
    return result


@pytest.mark.parametrize("features", ALONE)
def test_each_feature_against_brute_force(features):
    for seed in SEEDS[::2]:
        check_against_brute_force(Case(seed, features.split()))


@pytest.mark.parametrize("batch", range(4))
def test_mixtures_against_brute_force(batch):
    for seed in SEEDS:
        r = random.Random(f"{batch} {seed}")
        case = Case(seed, r.sample(FEATURES, r.randint(2, 7)))
        if result := check_against_brute_force(case):
            assert load(data_of(result.problem)) == result.problem
            assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    ("module", "name", "features"),
    [
        (auto, "solve_stages_with_setups", "setups"),
        (auto, "solve_stages_by_cost", "money setups target"),
        (scheduled, "solve_whole_model", "trades order setups"),
    ],
)
def test_the_approach_for_any_structure_alone(monkeypatch, module, name, features):
    monkeypatch.setattr(module, name, lambda *_: None)
    monkeypatch.setattr(scheduled, "FIRST_SWAPS", 0)
    for seed in SEEDS:
        check_against_brute_force(Case(seed, features.split()))


def test_set_ups_that_are_all_in_play_go_to_highs(monkeypatch):
    problem = load(build("setups-60-1"))
    by_chain = solve(problem)
    monkeypatch.setattr("selmaint.solvers.exact.priced_stages.MOST_IN_PLAY", 1)
    by_highs = solve(problem)
    assert by_chain.status == by_highs.status == "optimal" and by_highs.unreliability == near(by_chain.unreliability)


@pytest.mark.parametrize("features", ["setups", "trades order", "standby levels", "crews setups money"])
def test_each_step_of_a_curve_is_the_best_plan_there(features):
    for seed in SEEDS[:4]:
        case = Case(seed, features.split())
        if case.best() is not None:
            curve = tradeoff(load(case.data), stop=case.data["limits"]["time"])
            case.data.pop("minimize", None)
            for amount, result in zip(curve.amounts, curve.results):
                case.data["limits"]["time"] = amount
                assert result.unreliability == near(case.best())


@pytest.mark.parametrize("features", ["standby modes money setups", "levels money", "demand standby money shared"])
def test_explanations_are_what_dropping_each_job_does(features):
    for seed in SEEDS:
        case = Case(seed, features.split())
        problem, plan = load(case.data), {name: case.options(name)[-1] for name in case.parts}
        whole = evaluate(problem, jobs := {name: action for name, action in plan.items() if action})
        why = explain(whole)
        assert whole.costs.total == near(case.score(plan, whole.finish)[1])
        for name in jobs:
            without = evaluate(problem, {other: jobs[other] for other in jobs if other != name})
            assert why.worth[name] == pytest.approx(whole.reliability - without.reliability, abs=1e-12)
            assert why.net_worth[name] == pytest.approx(without.costs.total - whole.costs.total, abs=1e-9)


@pytest.mark.parametrize("features", ["levels", "demand standby", "levels shared vote"])
def test_the_output_against_every_state(features):
    for seed in SEEDS:
        case = Case(seed, features.split())
        plan = {name: case.options(name)[-1] for name in case.parts}
        if output := evaluate(load(case.data), {name: action for name, action in plan.items() if action}).output:
            flows = [(case.flow(case.tree, up, True), chance) for up, chance in case.states(plan)]
            served = sum(w * p * (min(f / level, 1) if level else 1) for level, w in case.levels() for f, p in flows)
            assert output.served == near(served)
            assert output.levels == {d: near(sum(p for f, p in flows if f >= d)) for d, _ in case.levels()}


@pytest.mark.parametrize("features", ["setups", "trades", "standby", "demand", "money", "order"])
def test_the_papers_methods_refuse_what_they_do_not_honour(features):
    with pytest.raises(
        ProblemError, match=f"tabu does not honour .*{features.replace('money', 'expected').replace('order', 'after')}"
    ):
        for seed in SEEDS:
            solve(load(Case(seed, [features]).data), "tabu")
