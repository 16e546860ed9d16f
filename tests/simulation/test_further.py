import math

import pytest

from selmaint import Component, Problem, ProblemError, Weibull, example, load, simulate, solve
from tests.cases import SEEDS
from tests.further_oracle import Case

UNITS = {"age": "day", "time": "hour"}


@pytest.mark.parametrize("features", ["standby", "demand", "levels", "modes", "standby modes levels setups trades"])
def test_a_first_mission_succeeds_as_often_as_the_plan_says(features):
    for seed in SEEDS[:6]:
        case = Case(seed, features.split())
        if case.best() is not None:
            problem = load(case.data | {"units": UNITS})
            success, expected = (
                simulate(problem, cycles=1, runs=4000, workers=1).mission_success,
                solve(problem).reliability,
            )
            assert success.mean == pytest.approx(expected, abs=4 * math.sqrt(expected * (1 - expected) / 4000) + 1e-9)


def test_a_longer_standby_group_with_trains():
    parts = [
        Component(name, Weibull(shape=0.8 + i / 2, scale=60), age=9 * i, start_reliability=0.9)
        for i, name in enumerate("abcde")
    ]
    problem = Problem(parts, "standby(a * b, c, d * e)", mission=70, units=UNITS)
    assert simulate(problem, cycles=1, runs=40_000).mission_success.mean == pytest.approx(
        solve(problem).reliability, abs=0.008
    )


def test_modes_age_alike_in_the_compiled_policy_and_under_solve():
    problem = load(Case(5, ["modes"]).data | {"units": UNITS})
    assert any(part.modes for part in problem.components)
    compiled, asked = (simulate(problem, cycles=8, runs=5, policy=policy) for policy in ("auto", solve))
    assert compiled.breakdowns_per_mission.mean == asked.breakdowns_per_mission.mean


@pytest.mark.parametrize("keys", [{}, {"crews": 2}, {"trades": {"fitter": 1}}])
def test_overruns_are_downtime(keys):
    part = Component("a", Weibull(shape=2, scale=1e6), age=9, replace=24)
    problem = Problem([part], "a", mission=1, limits={"time": 24}, units=UNITS, spread=0.5, **keys)
    sigma = math.sqrt(math.log(1.25))
    down = 1 + math.erf(sigma / 2 / math.sqrt(2))  # the mean of the longer of the job and the break, in days
    for policy in ["auto"] if "trades" in keys else ["auto", "oldest"]:
        found = simulate(problem, cycles=1, runs=1500, policy=policy)
        assert found.availability.mean == pytest.approx(1 / (1 + down), rel=0.015)


def test_the_problems_prices_count():
    parts = [Component("a", reliability=0.5), Component("b", reliability=0.8), Component("c", reliability=1)]
    problem = Problem(parts, "m + c", blocks={"m": "a * b"}, mission=1, units=UNITS, failure_costs={"a": 10, "m": 100})
    assert simulate(problem, cycles=1, runs=20_000).cost_rate.mean == pytest.approx(65, rel=0.02)


def test_a_rule_refuses_what_it_does_not_honour():
    with pytest.raises(ProblemError, match="policy oldest does not honour after or setups or trades"):
        simulate(example("shutdown"), policy="oldest")


def test_a_timeout_keeps_the_runs_that_have_ended():
    with pytest.raises(ProblemError, match="no run of 100 cycles ended within 0 s"):
        simulate(example("paper-4"), timeout=0)
    assert simulate(example("paper-4"), runs=4, timeout=600).to_dict() == simulate(example("paper-4"), runs=4).to_dict()
