import numpy as np
import pandas as pd
import pytest

from selmaint import fit
from selmaint.fitting.weibull import fitted, redrawn
from selmaint.model.fit import Spans


def sample(random, count, watched, late):
    """Lives of shape 2 and scale 1, of which a share is first seen when already old."""
    entry = random.uniform(0.3, 0.9, count) * (random.random(count) < late)
    life = np.sqrt(entry**2 + random.exponential(size=count))
    return Spans(entry, np.minimum(life, entry + watched), life < entry + watched, np.ones(count))


@pytest.mark.parametrize("late", [0, 0.5, 1])
def test_it_agrees_with_lifelines(late):
    spans = sample(np.random.default_rng(1), 300, 0.6, late)
    frame = pd.DataFrame({"time": 500 * spans.end, "event": spans.failed, "entry": 500 * spans.entry})
    frame["count"] = 1 + np.arange(300) % 3
    theirs = pytest.importorskip("lifelines").WeibullFitter()
    theirs.fit(frame["time"], frame["event"], entry=frame["entry"], weights=frame["count"], fit_options={"ftol": 1e-14})
    (ours,) = fit(frame).types
    assert (ours.shape, ours.scale) == pytest.approx((theirs.rho_, theirs.lambda_), rel=1e-4)


@pytest.mark.parametrize(("count", "watched", "late"), [(8, 9, 0), (40, 0.6, 0), (60, 0.4, 1)])
def test_the_intervals_cover_the_truth_about_95_times_in_100(count, watched, late):
    random = np.random.default_rng(2)
    found = [figures for _ in range(400) if (figures := fitted(sample(random, count, watched, late)))]
    for key, truth in (("shape", 2), ("scale", 1)):
        assert np.mean([f[f"{key}_low"] < truth < f[f"{key}_high"] for f in found]) == pytest.approx(0.95, abs=0.03)


def test_draws_spread_as_the_intervals_do():
    spans = sample(np.random.default_rng(3), 80, 1, 0.5)
    figures = fitted(spans)
    for key, drawn in zip(
        ("shape", "scale"), redrawn(spans, figures["shape"], False, 20_000, np.random.default_rng(0))
    ):
        assert np.quantile(drawn, [0.025, 0.975]) == pytest.approx(
            [figures[f"{key}_low"], figures[f"{key}_high"]], rel=0.02
        )


@pytest.mark.parametrize("failures", [0, 2])
def test_thin_data_get_no_shape_unless_it_is_stated(failures):
    frame = pd.DataFrame({"time": [100, 200, 200], "failed": [failures > 0] * 2 + [False]})
    thin = fit(frame)
    assert (thin.types[0].shape, "--shape" in thin.warnings[0]) == (None, True)
    assert fit(frame, shapes=2).types[0].scale == pytest.approx(300 / max(failures, 1) ** 0.5)


def test_it_says_when_wear_is_not_shown_or_another_law_fits_better():
    random = np.random.default_rng(4)
    assert "may gain nothing" in fit(pd.DataFrame({"time": random.exponential(size=30), "failed": 1})).warnings[0]
    assert "lognormal" in fit(pd.DataFrame({"time": random.lognormal(5, 0.5, 300), "failed": 1})).warnings[0]
    assert fit(pd.DataFrame({"time": random.weibull(3, 300), "failed": 1})).warnings == ()
