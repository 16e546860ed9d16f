import pytest

from selmaint import (
    example,
    plot,
    tune,
)

from .test_simulate import single


@pytest.mark.parametrize("start", [15, 200])
def test_tune_finds_the_known_best_interval(start):
    tuning = tune(single(mission=start, stop=0), "cost_rate", cycles=10_000 // start, runs=400)
    best = 100 * (100 / (1.5 * 400)) ** (1 / 2.5)
    assert tuning.best.mission == pytest.approx(best, rel=0.08)
    assert tuning.confirmation.cost_rate.mean == pytest.approx((100 + 400 * (best / 100) ** 2.5) / best, rel=0.02)
    assert not tuning.on_edge
    assert not tuning.settings[-1].tied
    assert plot(tuning).axes[0].get_ylabel() == "Cost per day"


def test_tune_says_when_the_best_is_on_the_edge():
    tuning = tune(example("waterworks"), missions=[5, 10], breaks=[8, 12], cycles=5, runs=5)
    assert (tuning.best[:2], tuning.on_edge, tuning.confirmed) == ((10, 8), True, True)
