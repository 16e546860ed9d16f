import math
import random

import numpy as np
import pytest

from _selmaint.base.clock import Clock
from selmaint.compiler.arrays import Crews
from selmaint.scheduling import arc_flow
from selmaint.scheduling.bin_completion import TooManySteps, complete_bins
from tests.cases import SEEDS
from tests.oracle import makespan


@pytest.mark.parametrize("longest", [4, 30, 10**13])
def test_jobs_fit_the_shortest_break_of_a_brute_force_and_no_shorter(longest):
    for seed in SEEDS:
        r = random.Random(seed)
        lengths, number = [r.randint(0, longest) for _ in range(r.randint(3, 9))], r.randint(1, 4)
        jobs, span = np.array(lengths, float), makespan(lengths, number)
        crew = complete_bins(jobs, Crews(number, span, jobs), Clock(), math.inf)
        assert crew.max() < number and np.bincount(crew, jobs).max() == span
        if span > max(lengths):
            assert complete_bins(jobs, Crews(number, span - 1, jobs), Clock(), math.inf) is None


def test_breaks_cut_into_jobs_are_filled_again():
    for seed in SEEDS:
        r = random.Random(seed)
        lengths = [job for _ in range(7) for job in np.diff([0, *sorted(r.sample(range(1, 720), 2)), 720])]
        jobs = np.array(r.sample(lengths, len(lengths)), float)
        assert np.bincount(complete_bins(jobs, Crews(7, 720, jobs), Clock(), math.inf), jobs).tolist() == [720] * 7


def test_highs_decides_what_the_search_gives_up_on(monkeypatch):
    monkeypatch.setattr(arc_flow, "FEW_JOBS", 0)
    monkeypatch.setattr(arc_flow, "MOST_STEPS", 0)
    jobs = np.array([6, 6, 6, 1], float)
    assert arc_flow.packing(jobs, Crews(2, 10, jobs), Clock()) is None
    with pytest.raises(TooManySteps):
        arc_flow.packing(jobs, Crews(2, 10, jobs), Clock(), patient=False)
