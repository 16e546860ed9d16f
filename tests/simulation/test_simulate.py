import math
import pickle
from dataclasses import replace

import pytest
from scipy import stats

from selmaint import (
    Action,
    Component,
    Gamma,
    Lognormal,
    Problem,
    ProblemError,
    Weibull,
    example,
    load,
    simulate,
    solve,
)
from selmaint.simulation.estimates import MEASURES
from tests.oracle import Case

UNITS = {"age": "day", "time": "hour"}
LIFE = Weibull(shape=2.5, scale=100)


def single(life=LIFE, mission=80, stop=1, **keys):
    part = Component("a", life, **{"repair": {"time": 0, "cost": 400}, "replace": {"time": 0, "cost": 100}, **keys})
    return Problem([part], "a", mission=mission, limits={"time": stop}, units=UNITS)


def holds(estimate, truth):
    """Within twice the 95% interval, which chance all but never leaves."""
    return abs(estimate.mean - truth) <= max(estimate.high - estimate.mean, estimate.mean - estimate.low) * 2 + 1e-12


def means(simulation):
    return [getattr(simulation, key).mean for key in MEASURES]


def test_one_cycle_agrees_with_the_solved_reliability():
    success = simulate(example("paper-4"), cycles=1, runs=100_000).mission_success
    assert success.low < 0.8742 < success.high < success.low + 0.005


@pytest.mark.parametrize("kind", ["vote", "shared", "network"])
def test_one_cycle_on_any_structure(kind):
    for seed in range(12):
        case = Case(seed, kind, 1 + seed % 2, crews=2 if seed % 4 == 3 else None)
        simulation = simulate(load(case.data, units=UNITS), cycles=1, runs=3000)
        assert holds(simulation.mission_success, 1 - case.best(case.data["limits"]))


def test_intervals_cover_the_truth_about_95_times_in_100():
    found = [
        simulate(single(), cycles=30, runs=runs, seed=seed).breakdowns_per_mission
        for seed in range(150)
        for runs in (1, 8)
    ]
    assert 0.9 < sum(low <= 0.8**2.5 <= high for _, low, high in found) / len(found) < 0.99


@pytest.mark.parametrize(
    ("life", "hazard"),
    [
        (LIFE, 0.8**2.5),
        (Weibull(shape=2, scale=50, location=30), 1),
        (Gamma(shape=3, scale=20), -stats.gamma(3, scale=20).logsf(80)),
        (Lognormal(mu=4.4, sigma=0.3), -stats.lognorm(0.3, scale=math.exp(4.4)).logsf(80)),
        (stats.weibull_min(2.5, scale=100), 0.8**2.5),
    ],
)
def test_a_part_replaced_at_every_break(life, hazard):
    simulation = simulate(single(life, repair=3), cycles=200, runs=100, breakdown_cost=50, downtime_cost=2)
    hours_down = 1 + 3 * hazard
    assert holds(simulation.breakdowns_per_mission, hazard)
    assert holds(simulation.availability, 80 / (80 + hours_down / 24))
    assert holds(simulation.cost_rate, (100 * 199 / 200 + 50 * hazard + 2 * hours_down) / (80 + hours_down / 24))
    assert simulation.culprits == {"a": pytest.approx(simulation.breakdowns_per_mission.mean)}


def test_imperfect_actions_carry_over():
    problem = single(
        age=40, replace=None, actions=[Action("halve", 1, age_factor=0.5, hazard_factor=0.9)], require="halve"
    )
    once = simulate(problem, cycles=2, runs=20_000, policy="failures")
    assert holds(once.breakdowns_per_mission, 0.9 * (1.8**2.5 - 0.2**2.5) / 2)


def test_a_backup_that_fails_waits_and_does_not_age():
    ages = []
    parts = [Component("a", Weibull(shape=50, scale=10), repair=1), Component("b", reliability=1)]
    simulation = simulate(
        Problem(parts, "a + b", mission=100, units=UNITS),
        cycles=4,
        runs=1,
        policy=lambda now: ages.append(now.components[0].age) or {},
    )
    assert simulation.breakdowns_per_mission.mean == 0
    assert 8 < ages[1] == ages[3] < 11


def test_without_a_repair_the_system_stays_down():
    problem = Problem([Component("a", reliability=math.exp(-1))], "a", mission=10, units=UNITS)
    assert holds(simulate(problem, cycles=2, runs=20_000).availability, (1 - math.exp(-2)) / 2)


def test_the_compiled_policy_makes_the_same_history_as_solve():
    problem = example("waterworks")
    coat = Action("coat", 0.5, hazard_factor=0.6), Action("swap", 1, reliability=0.97)
    problem = problem.replace(components=[replace(part, actions=[*part.actions, *coat]) for part in problem.components])
    compiled, *others = (simulate(problem, cycles=15, runs=3, policy=policy) for policy in ("auto", solve))
    assert means(others[0]) == pytest.approx(means(compiled))


@pytest.mark.parametrize("crews", [None, 2])
def test_the_optimum_beats_the_simple_rules(crews):
    problem = example("waterworks").replace(limits={"time": 5 if crews else 12}, crews=crews)
    found = [
        simulate(
            problem, cycles=20 if crews else 100, runs=4 if crews else 40, policy=policy
        ).breakdowns_per_mission.mean
        for policy in ("auto", "oldest", "failures")
    ]
    assert max(found[:2]) < found[2]
    assert crews or found[0] < found[1]


def test_one_seed_gives_one_result_on_any_number_of_workers():
    one, three, other = (
        simulate(example("paper-28s"), runs=150, cycles=70, seed=seed, workers=count)
        for seed, count in ((5, 1), (5, 3), (6, 3))
    )
    assert one == three == pickle.loads(pickle.dumps(one))
    assert means(other) != means(one)


@pytest.mark.parametrize(
    ("problem", "settings", "message"),
    [
        (single().replace(units={}), {}, "needs their units"),
        (single(), {"runs": 0}, "runs must be"),
        (single(), {"policy": "oldist"}, "did you mean 'oldest'"),
        (single(replace=5), {"policy": lambda now: {"a": "replace"}}, "policy's plan breaks a rule"),
        (single(Weibull(shape=9, scale=1)), {}, "'a' is so worn"),
    ],
)
def test_refusals(problem, settings, message):
    with pytest.raises(ProblemError, match=message):
        simulate(problem, **settings)
