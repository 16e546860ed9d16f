"""The Weibull by maximum likelihood, with right censoring and left truncation.

For a given shape the best scale has a closed form, so everything rests on one concave function of the shape.
Intervals are those of the likelihood ratio, which hold up with few failures where the usual normal ones do not.
"""

import math
from typing import Any

import numpy as np

from selmaint.model.arrays import Floats
from selmaint.model.fit import Spans, TypeFit

LEAST_SHAPE, MOST_SHAPE = 0.01, 200
Z_95 = 1.959964
FARTHEST = 4.5  # standard errors, out to which the likelihood is tabulated
# With d failures the likelihood ratio runs high by about this over d (Bartlett's correction, set by simulation).
SMALL_SAMPLE = 1.5
_LARGEST_LOG = 340  # of a scale that a problem can hold


class Likelihood:
    """Ages are in logs, counted from the oldest, so that no power overflows."""

    def __init__(self, spans: Spans) -> None:
        self.top = math.log(spans.end.max())
        self.log_end, self.count = np.log(spans.end) - self.top, spans.parts
        with np.errstate(divide="ignore"):
            self.log_ratio = np.log(spans.entry / spans.end)
        self.log_entry = np.where(spans.entry > 0, self.log_end + self.log_ratio, 0)
        self.failures = float(spans.parts[spans.failed].sum())
        self.mean_log = float((spans.parts * self.log_end)[spans.failed].sum()) / (self.failures or 1)
        self.widening = math.sqrt(1 + SMALL_SAMPLE / (self.failures or 1))

    def log_exposure(self, shape: float) -> float:
        """ln of the total hazard, at the scale of the oldest age."""
        total = (self.count * np.exp(shape * self.log_end) * -np.expm1(shape * self.log_ratio)).sum()
        return math.log(max(total, 1e-300))

    def score(self, log_shape: float) -> float:
        """The slope of the profile likelihood in the shape, for each failure."""
        shape = math.exp(log_shape)
        power = self.count * np.exp(shape * self.log_end)
        moment = (power * (self.log_end - np.exp(shape * self.log_ratio) * self.log_entry)).sum()
        return 1 / shape + self.mean_log - moment / math.exp(self.log_exposure(shape))

    def profile(self, shape: Any, log_exposure: Any) -> Any:
        return self.failures * (np.log(shape) + shape * self.mean_log - log_exposure)

    def best_shape(self) -> float | None:
        """None if the likelihood has no peak, as when every failure is at the oldest age."""
        from scipy.optimize import brentq

        ends = math.log(LEAST_SHAPE), math.log(MOST_SHAPE)
        return (
            math.exp(brentq(self.score, *ends, xtol=1e-13)) if self.score(ends[0]) > 0 > self.score(ends[1]) else None
        )

    def scale(self, shape: Any, log_exposure: Any, total_hazard: Any) -> Any:
        return np.exp(np.clip(self.top + (log_exposure - np.log(total_hazard)) / shape, -_LARGEST_LOG, _LARGEST_LOG))

    def table(self, best: float) -> tuple[Floats, Floats, Floats]:
        """(shapes around the best, their log exposure, how many standard errors each lies from it)"""
        from scipy.interpolate import CubicSpline

        peak, ends = self.profile(best, self.log_exposure(best)), []
        for side, last in ((-1, LEAST_SHAPE), (1, MOST_SHAPE)):
            step, shape = 2 / math.sqrt(self.failures), best
            while shape != last and peak - self.profile(shape, self.log_exposure(shape)) < FARTHEST**2 / 2:
                shape, step = min(max(best * math.exp(side * step), LEAST_SHAPE), MOST_SHAPE), 1.5 * step
            ends.append(shape)
        knots, shapes = (
            np.unique([*np.geomspace(ends[0], best, n), *np.geomspace(best, ends[1], n)]) for n in (12, 400)
        )
        log_exposure = CubicSpline(np.log(knots), [self.log_exposure(knot) for knot in knots])(np.log(shapes))
        errors = np.sign(shapes - best) * np.sqrt(2 * np.maximum(peak - self.profile(shapes, log_exposure), 0))
        return shapes, log_exposure, errors / self.widening

    def region(self, best: float) -> tuple[Floats, Floats]:
        """(shapes, scales) around the edge of what is likely at 95%, for each quantity on its own."""
        from scipy.special import lambertw

        shapes, log_exposure, errors = self.table(best)
        inside = np.geomspace(*np.interp([-Z_95, Z_95], errors, shapes), 201)  # type: ignore[call-overload]
        log_exposure, errors = (np.interp(np.log(inside), np.log(shapes), values) for values in (log_exposure, errors))
        spare = np.maximum(Z_95**2 - errors**2, 1e-9) * self.widening**2 / 2 / self.failures
        # Off the best scale, the likelihood falls by failures * (x - 1 - ln x), where x is the total hazard's ratio.
        ratios = [-lambertw(-np.exp(-1 - np.maximum(spare, 1e-13)), branch).real for branch in (0, -1)]
        return np.tile(inside, 2), np.concatenate([self.scale(inside, log_exposure, self.failures * x) for x in ratios])


def fitted(spans: Spans) -> dict[str, float]:
    """The figures of a TypeFit; none if the likelihood has no peak."""
    likelihood = Likelihood(spans)
    if (shape := likelihood.best_shape()) is None:
        return {}
    shapes, scales = likelihood.region(shape)
    scale = likelihood.scale(shape, likelihood.log_exposure(shape), likelihood.failures)
    found = {"shape": shape, "scale": scale, "shape_low": shapes.min(), "shape_high": shapes.max()}
    return {
        key: float(value) for key, value in (found | {"scale_low": scales.min(), "scale_high": scales.max()}).items()
    }


def with_stated_shape(spans: Spans, shape: float) -> dict[str, float]:
    """Weibayes. With no failure, the scale is what one failure tomorrow would give, and has no upper end."""
    from scipy.special import gammaincinv

    likelihood = Likelihood(spans)
    failures, log_exposure = likelihood.failures, likelihood.log_exposure(shape)
    totals = {"scale": max(failures, 1), "scale_low": gammaincinv(failures + 1, 0.975)}
    totals |= {"scale_high": gammaincinv(failures, 0.025)} if failures else {}
    return {
        "shape": shape,
        **{key: float(likelihood.scale(shape, log_exposure, total)) for key, total in totals.items()},
    }


def redrawn(spans: Spans, shape: float, stated: bool, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """(shapes, scales) as uncertain as the fit. Given the shape, the total hazard has a gamma distribution."""
    likelihood = Likelihood(spans)
    drawn, log_exposure = np.full(count, shape), np.full(count, likelihood.log_exposure(shape))
    if not stated:
        shapes, log_exposures, errors = likelihood.table(shape)
        drawn = np.interp(random.standard_normal(count), errors, shapes)
        log_exposure = np.interp(np.log(drawn), np.log(shapes), log_exposures)
    return drawn, likelihood.scale(drawn, log_exposure, random.gamma(max(likelihood.failures, 1), size=count))


def band(kind: TypeFit, ages: Floats) -> tuple[Floats, Floats]:
    """At each age, the 95% interval of the log of the cumulative hazard."""
    assert kind.shape and kind.scale_low
    shapes, scales = np.full(2, kind.shape), np.array([kind.scale_low, kind.scale_high or math.exp(_LARGEST_LOG)])
    if not kind.stated_shape:
        shapes, scales = Likelihood(kind.spans).region(kind.shape)
    logs = shapes * (np.log(ages)[:, None] - np.log(scales))
    return logs.min(axis=1), logs.max(axis=1)
