import itertools

import numpy as np
import pytest

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.frontiers.knapsack import Knapsack
from _selmaint.search.penalty_tabu import PenaltyTabu
from selmaint.solvers.heuristics import core_search
from tests.cases import SEEDS

GROUPS, ROWS, LIMITS = 5, 4, 6
START = np.arange(0, GROUPS * ROWS + 1, ROWS, dtype=np.intc)


def knapsack(seed, sign=1):
    """(use, loss, limit, least loss by brute force). The first row of each group uses nothing."""
    random = np.random.default_rng(seed)
    use = random.integers(0, 10, (GROUPS * ROWS, LIMITS)).astype(float)
    use[START[:-1]] = 0
    loss = 60 - use.sum(axis=1) + 10 * random.random(len(use)) - (100 if sign < 0 else 0)
    limit = random.integers(8, 20, LIMITS).astype(float)
    choices = np.array(list(itertools.product(range(ROWS), repeat=GROUPS))) + START[:-1]
    return use, loss, limit, loss[choices[(use[choices].sum(axis=1) <= limit).all(axis=1)]].sum(axis=1).min()


def prices_of(use, loss, limit):
    priced = Knapsack(Options(START, use, loss, limit), Clock())
    priced.start()
    return priced.prices


@pytest.mark.parametrize("sign", [1, -1])
def test_tabu_finds_what_brute_force_finds(sign):
    for seed in SEEDS:
        use, loss, limit, least = knapsack(seed, sign)
        search = PenaltyTabu(
            Options(START, use, loss, limit), prices_of(use, loss, limit), START[:-1], 8, seed, Clock()
        )
        search.run(20_000)
        assert (use[search.picks].sum(axis=0) <= limit).all()
        assert search.value == pytest.approx(least) == loss[search.picks].sum()


def test_tabu_keeps_limits_that_have_no_price():
    for seed in SEEDS:
        use, loss, limit, _ = knapsack(seed)
        limit[0] = 0
        search = PenaltyTabu(Options(START, use, loss, limit), np.zeros(LIMITS), START[:-1], 8, seed, Clock())
        search.run(5000)
        assert (use[search.picks].sum(axis=0) <= limit).all()


def test_every_step_fits_and_none_is_worse(monkeypatch):
    monkeypatch.setattr(core_search, "TABU_PLANS", (0, 20))  # so that some stages are left as they are
    monkeypatch.setattr(core_search, "TABU_STEPS", 50)
    for seed in SEEDS:
        use, loss, limit, least = knapsack(seed)
        loss[1] = loss[1] if seed % 2 else np.inf
        prices = prices_of(use, loss, limit)
        lowest = np.minimum.reduceat(priced := loss + use @ prices, START[:-1])
        reduced, floor = priced - np.repeat(lowest, ROWS), lowest.sum() - prices @ limit
        random = np.random.default_rng(seed)
        search = core_search.CoreSearch(START, use, loss, limit, prices, reduced, floor, Clock(), random)
        steps = np.array([START[:-1], *search.around(START[:-1])])
        assert (steps // ROWS == np.arange(GROUPS)).all() and (use[steps].sum(axis=1) <= limit).all()
        assert (np.diff(loss[steps].sum(axis=1)) <= 0).all()
        assert seed % 2 == 0 or loss[steps[-1]].sum() == pytest.approx(least)
