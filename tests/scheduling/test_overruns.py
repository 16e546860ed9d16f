import math
from collections import defaultdict
from itertools import product

import numpy as np
import pytest

from benchmarks.cases import build
from selmaint import Component, Problem, ProblemError, evaluate, example, load, solve
from selmaint.report.phrases import verdict
from selmaint.scheduling.sums import absolute_third, chance_within
from tests.cases import SEEDS
from tests.further_oracle import Case, near

DRAWS = 100_000


def drawn(mean, spread, random):
    sigma = math.sqrt(math.log1p(spread**2))
    return mean * random.lognormal(-(sigma**2) / 2, sigma, DRAWS)


@pytest.mark.parametrize(("count", "spread"), [(1, 0.3), (2, 1), (5, 0.3), (40, 0.6), (200, 0.1), (30, 2.5)])
def test_the_chance_of_a_sum(count, spread):
    random = np.random.default_rng(count)
    lengths = random.uniform(1, 9, count)
    sums, shares = sum(drawn(length, spread, random) for length in lengths), [0.1, 0.5, 0.9, 0.99]
    assert chance_within(lengths, np.full(count, spread), np.quantile(sums, shares)) == pytest.approx(shares, abs=0.006)


def test_the_absolute_third_moment():
    measured = np.mean(np.abs(drawn(2, 0.3, np.random.default_rng(0)) - 2) ** 3)
    assert absolute_third(np.array([2.0]), np.array([0.3]))[0] == pytest.approx(measured, rel=0.05)


@pytest.mark.parametrize("case", ["overrun-40-1", "overruncrews-60-2"])
def test_a_confidence_is_met_and_truly_reported(case):
    problem = load(build(case))
    plan, random, ends = solve(problem), np.random.default_rng(0), defaultdict(float)
    spreads = {part.name: part.spread for part in problem.components}
    for job in plan.actions:
        ends[job.crew] += drawn(job.uses["time"], spreads[job.name], random)
    chance = np.mean(np.max(list(ends.values()), axis=0) <= problem.limits["time"])
    assert plan.on_time >= 0.9 and plan.on_time == pytest.approx(chance, abs=0.005)
    assert plan.status == "feasible" and plan.bound <= solve(problem.replace(confidence=None)).bound * (1 + 1e-4)
    assert solve(problem).actions == plan.actions


def test_one_crew_against_brute_force():
    for seed in SEEDS[::2]:
        case, random = Case(seed, ["setups", "order"]), np.random.default_rng(0)
        factors = [drawn(1, 0.3, random) for _ in range(8)]
        values = {0.79: math.inf, 0.81: math.inf}
        for actions in product(*map(case.options, case.parts)):
            plan = dict(zip(case.parts, actions))
            uses = [uses for uses, _, _ in case.jobs(plan).values()]
            if all(sum(own[name] for own in uses) <= limit for name, limit in case.data["limits"].items()):
                chance = np.mean(
                    sum(own["time"] * factor for own, factor in zip(uses, factors)) <= case.data["limits"]["time"]
                )
                values = {
                    c: min(value, case.score(plan, 0)[0]) if chance >= c else value for c, value in values.items()
                }
        if values[0.79] == values[0.81] < math.inf:
            result = solve(load(case.data | {"spread": 0.3, "confidence": 0.8}))
            assert result.status == "optimal" and case.check(result) == near(values[0.81])


def test_late_jobs_wait_for_their_trades_and_their_order():
    parts = [
        Component(name, reliability=0.9, working=False, repair=hours, needs={"crane": crane}, after=after)
        for name, hours, crane, after in [("a", 4, 1, []), ("b", 3, 1, []), ("c", 6, 0, []), ("d", 2, 0, ["b", "c"])]
    ]
    problem = Problem(parts, "a * b * c * d", limits={"time": 11}, trades={"crane": [[1, 1]]}, spread=0.4)
    jobs = [{"component": n, "action": "repair", "start": start} for n, start in zip("abcd", (1, 5, 0, 8))]
    random = np.random.default_rng(0)
    a, b, c, d = (drawn(hours, 0.4, random) for hours in (4, 3, 6, 2))
    ends, late = np.maximum(1 + a + b, c) + d, evaluate(problem, jobs).overrun
    assert late.on_time == pytest.approx(np.mean(ends <= 11), abs=0.01)
    assert [late.median, late.ninety] == pytest.approx(np.quantile(ends, [0.5, 0.9]), rel=0.01)


def test_a_spread_alone_changes_no_plan_and_a_confidence_works_with_trades():
    problem = example("shutdown")
    exact, spread, sure = (
        solve(problem.replace(**keys)) for keys in ({}, {"spread": 0.3}, {"spread": 0.3, "confidence": 0.9})
    )
    assert spread.actions == exact.actions and spread.on_time < 0.5 and exact.on_time is None
    assert sure.on_time > 0.895 and 0.7 < sure.reliability < exact.reliability
    assert evaluate(sure.problem, sure).violations == ()
    assert "it ends in time with a chance" in evaluate(sure.problem, exact).violations[0]


def test_what_restarts_the_system_comes_first_and_what_is_given_up_last():
    plan = solve(example("paper-8s").replace(spread=0.2, confidence=0.8, limits={"time": 16}))
    order = [job.name for job in sorted(plan.actions, key=lambda job: job.start)]
    assert set(order[:2]) == {"e1c6", "e2c6"} and order[:1:-1] == [job.component for job in plan.overrun.give_up]
    first = plan.overrun.give_up[0]
    without = evaluate(plan.problem, [job for job in plan.actions if job.name != first.component])
    assert first.loss == pytest.approx(plan.reliability - without.reliability)


def test_a_restart_that_cannot_meet_the_confidence_says_so():
    part = Component("a", reliability=0.9, working=False, repair=10)
    problem = Problem([part], "a", limits={"time": 10}, spread=0.3, confidence=0.9)
    assert "The least work that would ends in time with a chance of 55.8%" in verdict(solve(problem))
    with pytest.raises(ProblemError, match=r"required actions alone end in time with a chance of 55\.8%"):
        solve(problem.replace(components=[Component("a", reliability=0.9, working=False, repair=10, require="repair")]))
    for keys, message in (({"spread": None}, "needs a spread"), ({"confidence": 90}, "below 1")):
        with pytest.raises(ProblemError, match=message):
            problem.replace(**keys)
