import pytest

from selmaint import solve, tradeoff
from tests.cases import cases, kinds
from tests.oracle import close, exact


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
