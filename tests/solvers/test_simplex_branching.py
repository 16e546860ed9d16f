import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from _selmaint.base.clock import Clock
from _selmaint.base.options import Options
from _selmaint.search.simplex_branching import SimplexBranching
from tests.cases import SEEDS

KINDS = ["plain", "ties", "like groups", "like limits", "nearly like limits", "wide amounts", "negative", "tiny"]


def knapsack(seed, kind, groups=6):
    random = np.random.default_rng(seed)
    sizes, width = random.integers(1, 6, groups), random.integers(1, 9)
    sizes[:] = sizes[0] if kind == "like groups" else sizes
    start = np.append(0, np.cumsum(sizes)).astype(np.intc)
    use = random.integers(0, 3 if kind == "ties" else 10, (start[-1], width)).astype(float)
    loss = 80 - use.sum(axis=1) + (random.integers(0, 2, len(use)) if kind == "ties" else 9 * random.random(len(use)))
    if kind == "like groups":
        use, loss = np.tile(use[: sizes[0]], (groups, 1)), np.tile(loss[: sizes[0]], groups)
    elif kind == "like limits":
        use[:, 1:] = use[:, :1] * random.integers(0, 3, width - 1)
    elif kind == "nearly like limits":
        use += 10.0 ** random.integers(6, 13) * use[:, :1]
    elif kind == "wide amounts":
        use *= 10.0 ** random.integers(0, 13, use.shape)
    # What some choice uses, so that limits are met exactly; or a step less, so that at times nothing fits.
    limit = use[random.integers(start[:-1], start[1:])].sum(axis=0) + random.integers(-1, 4, width) * (seed % 2)
    return start, use, loss - 100 if kind == "negative" else loss * 1e-40 if kind == "tiny" else loss, limit


def search(start, use, loss, limit, cutoff, work=1e6):
    found = SimplexBranching(Options(start, use, loss, limit), cutoff, 1e-11 * np.abs(loss).max(), Clock())
    while not found.done:
        found.run(work)
    if not found.found:
        return np.inf
    assert (start[:-1] <= found.picks).all() and (found.picks < start[1:]).all()
    assert (use[found.picks].sum(axis=0) <= limit).all()
    return loss[found.picks].sum()


@pytest.mark.parametrize("kind", KINDS)
def test_against_brute_force(kind):
    for seed in SEEDS:
        start, use, loss, limit = problem = knapsack(seed, kind)
        choices = np.array(list(itertools.product(*map(range, start[:-1], start[1:]))))
        least = loss[choices[(use[choices].sum(axis=1) <= limit).all(axis=1)]].sum(axis=1).min(initial=np.inf)
        assert search(*problem, 1000) == pytest.approx(least, rel=1e-9, abs=0)
        if least < np.inf:
            assert search(*problem, least + 1e-9 * abs(least)) == pytest.approx(least, rel=1e-9, abs=0)
            assert search(*problem, least - 1e-9 * abs(least)) == np.inf


def test_larger_cases_in_short_runs_against_highs():
    for seed in SEEDS[:4]:
        start, use, loss, limit = problem = knapsack(2 * seed, "plain", groups=18)
        one_each = np.repeat(np.eye(len(start) - 1), np.diff(start), axis=1)
        rows = [LinearConstraint(one_each, 1, 1), LinearConstraint(use.T, ub=limit)]
        least = milp(loss, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}).fun
        assert search(*problem, 1e4, work=1) == pytest.approx(least, rel=1e-7)
