import math

import numpy as np
import pandas as pd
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


def test_a_scipy_life_of_several_parts_is_refused():
    with pytest.raises(ProblemError, match="array as a parameter"):
        chance(stats.weibull_min([2, 3], scale=100))


def test_a_histogram_is_a_life():
    life = stats.rv_histogram(([1, 1], [0, 50, 100]), density=False)
    assert chance(life).reliability == pytest.approx(0.3 / 0.7)


def test_a_beta_life_ends_at_1():
    life = pytest.importorskip("reliability.Distributions").Beta_Distribution(2, 3)
    assert chance(life, 0.5, 2).reliability == 0
    with pytest.raises(ProblemError, match="no chance of reaching the age 30"):
        chance(life)


@pytest.mark.parametrize("fitter", ["KaplanMeierFitter", "NelsonAalenFitter", "GeneralizedGammaFitter"])
def test_a_mission_that_a_fit_says_nothing_about_is_refused(fitter):
    life = getattr(pytest.importorskip("lifelines"), fitter)().fit(FAILURES, FAILURES < 150)
    assert 0.5 < chance(life).reliability < 0.9
    with pytest.raises(ProblemError, match="says nothing about the age 9040"):
        chance(life, 9000)


@pytest.mark.parametrize("library", ["surpyval", "reliability"])
def test_a_new_part_may_be_dead_on_arrival(library):
    module, data = pytest.importorskip(library), np.append(FAILURES, np.zeros(15))
    if library == "surpyval":
        life = module.Weibull.fit(data, zi=True)
    else:
        life = module.Fitters.Fit_Weibull_ZI(failures=data, show_probability_plot=False, print_results=False)
    assert chance(life, 0, 1).reliability == pytest.approx(0.8, abs=1e-3)
    assert solve(Problem([Component("a", life, age=30, replace=1)], "a", mission=10)).actions == ()


@pytest.mark.parametrize(
    "age", [pd.Timedelta(days=30), np.timedelta64(720, "h"), np.timedelta64(30 * 86400 * 10**9, "ns")]
)
def test_an_age_may_be_a_length_of_time(age):
    parts = [Component("a", Weibull(shape=2, scale=100), age=age)]
    assert Problem(parts, "a", mission=1, units={"age": "day"}).components[0].age == 30
    with pytest.raises(ProblemError, match="needs a unit"):
        Problem(parts, "a", mission=1)
