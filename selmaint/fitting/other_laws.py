"""Whether another of our laws fits clearly better than the Weibull, and the estimate that assumes no law."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from selmaint.model.arrays import Floats
from selmaint.model.fit import Spans
from selmaint.model.life import Gamma, Life, Lognormal, Normal, Weibull, cumulative_hazard

CLEARLY = 4  # in the log of the likelihood: odds of over 50 to 1
MOST_SPANS = 1000  # a sample of this many shows any difference that would matter
_STEP = 1e-5  # of an age, over which the hazard's slope is taken


def _log_likelihood(life: Life, spans: Spans) -> float:
    ages = spans.end[spans.failed]
    before, end, *around = np.split(
        cumulative_hazard(life, np.concatenate([spans.entry, spans.end, ages * (1 - _STEP), ages * (1 + _STEP)])),
        np.cumsum([len(spans.end), len(spans.end), len(ages)]),
    )
    with np.errstate(all="ignore"):
        rate = np.log((around[1] - around[0]) / (2 * _STEP * ages))
        total = (spans.parts[spans.failed] * rate).sum() - (spans.parts * (end - before)).sum()
    return float(total) if math.isfinite(total) else -1e300


def better_law(spans: Spans, weibull: Weibull) -> Life | None:
    from scipy.optimize import minimize

    if len(spans.end) > MOST_SPANS:
        sample = np.random.default_rng(0).choice(len(spans.end), MOST_SPANS, replace=False)
        spans = Spans(*(column[sample] for column in spans))  # type: ignore[arg-type]
    # Each law by a typical life and a relative spread, starting from the Weibull's.
    laws: list[Callable[[float, float], Life]] = [
        lambda life, spread: Lognormal(mu=math.log(life), sigma=spread),
        lambda life, spread: Gamma(shape=spread**-2, scale=life * spread**2),
        lambda life, spread: Normal(mu=life, sigma=life * spread),
    ]
    best, needed = None, _log_likelihood(weibull, spans) + CLEARLY
    for law in laws if 1e-20 < weibull.scale < 1e20 else ():

        def life_at(logs: Any, law: Callable[[float, float], Life] = law) -> Life:
            typical, spread = np.exp(np.clip(logs, -10, 10)).tolist()
            return law(typical * weibull.scale, spread / weibull.shape)

        start = {"initial_simplex": [[0, 0], [-0.2, 0], [0, 0.2]], "xatol": 1e-3, "fatol": 0.01, "maxfev": 150}
        found = minimize(
            lambda logs: -_log_likelihood(life_at(logs), spans), [0, 0], method="Nelder-Mead", options=start
        )
        if -found.fun > needed:
            best, needed = life_at(found.x), -found.fun
    return best


def observed_hazard(spans: Spans) -> tuple[Floats, Floats]:
    """(the ages of failure, the Nelson-Aalen cumulative hazard halfway up its step at each)

    Unlike the Kaplan-Meier estimate, it survives an early failure among few parts at risk.
    """
    ages, place = np.unique(spans.end[spans.failed], return_inverse=True)
    failures = np.bincount(place, spans.parts[spans.failed])

    def passed(marks: Floats) -> Floats:
        order = np.argsort(marks)
        return np.append(0, np.cumsum(spans.parts[order]))[np.searchsorted(marks[order], ages)]

    at_risk = np.maximum(passed(spans.entry) - passed(spans.end), failures)
    steps = np.log((at_risk + 0.5) / (at_risk - failures + 0.5))  # as if tied failures came one by one
    return ages, np.cumsum(steps) - steps / 2
