import math

import numpy as np
import pytest
from scipy import stats

from selmaint import Component, Exponential, Gamma, Lognormal, Normal, Problem, ProblemError, Weibull, evaluate, solve

FAILURES = 100 * np.random.default_rng(1).weibull(2.2, 60)


def chance(life, age=30, mission=40):
    return evaluate(Problem([Component("a", life, age=age)], "a", mission=mission))


@pytest.mark.parametrize("age", [0, 10, 150])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Weibull(shape=2, scale=100, location=20), stats.weibull_min(2, 20, 100)),
        (Weibull(shape=2, scale=1, location=100), stats.weibull_min(2, 100)),
        (Exponential(mtbf=300), stats.expon(scale=300)),
        (Lognormal(mu=5, sigma=0.6), stats.lognorm(0.6, scale=math.exp(5))),
        (Normal(mu=120, sigma=50), stats.norm(120, 50)),
        (Gamma(shape=3, scale=40), stats.gamma(3, scale=40)),
    ],
)
def test_each_law_agrees_with_scipy(ours, theirs, age):
    expected = pytest.approx(theirs.logsf(age + 40) - theirs.logsf(age), rel=1e-10)
    assert chance(ours, age).log_reliability == expected
    assert chance(theirs, age).log_reliability == expected


def test_a_short_mission_at_a_great_age_does_not_cancel():
    assert chance(Weibull(shape=2, scale=1e9), 1e9, 1e-6).unreliability == pytest.approx(2e-15, rel=1e-9, abs=0)


def fitted(library):
    module = pytest.importorskip(library)
    if library == "lifelines":
        model = module.WeibullFitter().fit(FAILURES)
        return model, model.rho_, model.lambda_
    if library == "surpyval":
        model = module.Weibull.fit(FAILURES)
        return model, model.beta, model.alpha
    from reliability.Fitters import Fit_Weibull_2P

    model = Fit_Weibull_2P(failures=FAILURES, show_probability_plot=False, print_results=False)
    return model, model.beta, model.alpha


@pytest.mark.parametrize("library", ["lifelines", "surpyval", "reliability"])
def test_fitted_models_are_taken_as_they_are(library):
    model, shape, scale = fitted(library)

    def best(life):
        parts = [Component(f"p{age}", life, age=age, replace=1) for age in (70, 0, 30, 55)]
        return solve(Problem(parts, "p70 * p0 * (p30 + p55)", mission=20, limits={"time": 2}))

    theirs, ours = best(model), best(Weibull(shape=shape, scale=scale))
    assert (theirs.actions, theirs.reliability) == (ours.actions, pytest.approx(ours.reliability, rel=1e-9))


@pytest.mark.parametrize(
    ("life", "message"),
    [(stats.weibull_min, "frozen"), ("weibull", "neither"), (stats.uniform(0, 20), "no chance of reaching the age 30")],
)
def test_what_is_no_usable_life_is_refused(life, message):
    with pytest.raises(ProblemError, match=f"component 'a'.*{message}"):
        chance(life)
