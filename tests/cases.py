"""The random problems that solvers are checked on. SELMAINT_SEEDS sets how many of each kind."""

import os

import pytest

from selmaint import load
from tests.oracle import Case

SEEDS = range(int(os.environ.get("SELMAINT_SEEDS", "25")))


kinds = pytest.mark.parametrize("kind", ["tree", "vote", "shared", "network"])


def cases(kind, **settings):
    for seed in SEEDS:
        case = Case(seed, kind, **{"resources": 1 + seed % 4, **settings})
        print("seed", seed, case.data)
        yield case, load(case.data), case.data["limits"]
