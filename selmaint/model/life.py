"""Life laws. Each gives the hazard that a part of some age accumulates over a mission."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .arrays import Floats, Ints
from .checks import LARGEST, ProblemError, number, positive, shown
from .pickles import pickled_by_arguments

CLIPPED_HAZARD = 80  # lifelines holds a survival at 1e-35, which is a hazard of 80.6


class Life:
    __slots__ = ()

    def _cumulative(self, age: Floats) -> Floats:
        """-ln of the chance of reaching `age`."""
        raise NotImplementedError

    def _hazard(self, age: Floats, length: float) -> Floats:
        """-ln of the chance of lasting `length` more. NaN at an age that the law rules out."""
        before = self._cumulative(age)
        hazard = self._cumulative(age + length) - before
        # A short mission at a great age cancels; a wider step around it has the same slope.
        blurred = (length < 1e-5 * age) & (hazard < 1e-5 * before)
        if blurred.any():
            middle, half = age + length / 2, 0.5e-5 * age
            slope = (self._cumulative(middle + half) - self._cumulative(middle - half)) / (2 * half)
            hazard = np.where(blurred, slope * length, hazard)
        return np.maximum(hazard, 0)

    def _check(self, **checks: Callable[[Any, str], float]) -> None:
        for name, check in checks.items():
            object.__setattr__(self, name, check(getattr(self, name), name))


def _signed(value: Any, what: str) -> float:
    return number(value, what, -LARGEST)


@pickled_by_arguments
@dataclass(frozen=True, slots=True, kw_only=True)
class Weibull(Life):
    """Survives to age t with chance exp(-((t - location) / scale) ** shape)."""

    shape: float
    scale: float
    location: float = 0

    def __post_init__(self) -> None:
        self._check(shape=positive, scale=positive, location=number)

    def _cumulative(self, age: Floats) -> Floats:
        return (np.maximum(age - self.location, 0) / self.scale) ** self.shape

    def _hazard(self, age: Floats, length: float) -> Floats:
        worn = age - self.location
        exposed = np.maximum(np.minimum(worn, 0) + length, 0)
        worn = np.maximum(worn, 0)
        # The share of the hazard at the mission's end that is new, without subtracting.
        share = -np.expm1(-self.shape * np.log1p(exposed / worn))
        hazard = ((worn + exposed) / self.scale) ** self.shape * share
        # Shape 1 is kept exact, so that a new part is not better by rounding.
        return np.where((self.shape == 1) | (exposed == 0), exposed / self.scale, hazard)


@pickled_by_arguments
@dataclass(frozen=True, slots=True, kw_only=True)
class Exponential(Life):
    """Does not age: fails once in `mtbf`, on average."""

    mtbf: float

    def __post_init__(self) -> None:
        self._check(mtbf=positive)

    def _cumulative(self, age: Floats) -> Floats:
        return age / self.mtbf

    def _hazard(self, age: Floats, length: float) -> Floats:
        return (np.zeros_like(age) + length) / self.mtbf


@pickled_by_arguments
@dataclass(frozen=True, slots=True, kw_only=True)
class Lognormal(Life):
    """The natural log of the life is normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check(mu=_signed, sigma=positive)

    def _cumulative(self, age: Floats) -> Floats:
        from scipy.special import log_ndtr

        return -log_ndtr((self.mu - np.log(age)) / self.sigma)


@pickled_by_arguments
@dataclass(frozen=True, slots=True, kw_only=True)
class Normal(Life):
    """The life is normal with mean `mu` and standard deviation `sigma`, given that it is positive."""

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        self._check(mu=positive, sigma=positive)

    def _cumulative(self, age: Floats) -> Floats:
        from scipy.special import log_ndtr

        return -log_ndtr((self.mu - age) / self.sigma)


@pickled_by_arguments
@dataclass(frozen=True, slots=True, kw_only=True)
class Gamma(Life):
    """A gamma life, whose mean is `shape` times `scale`."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        self._check(shape=positive, scale=positive)

    def _cumulative(self, age: Floats) -> Floats:
        from scipy.special import gammainc, gammaincc, gammaln

        k, x = self.shape, age / self.scale
        survival = gammaincc(k, x)
        hazard = np.where(survival > 0.5, -np.log1p(-gammainc(k, x)), -np.log(survival))
        if (survival < 1e-290).any():
            # Where the survival underflows, Legendre's continued fraction gives its log.
            fraction = x + 81 - k
            for i in range(40, 0, -1):
                fraction = x + 2 * i - 1 - k - i * (i - k) / fraction
            hazard = np.where(survival < 1e-290, x - k * np.log(x) + gammaln(k) + np.log(fraction), hazard)
        return hazard


LAWS: dict[str, Any] = {law.__name__.lower(): law for law in (Weibull, Exponential, Lognormal, Normal, Gamma)}


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Foreign(Life):
    """Another library's model, asked only for its survival or cumulative hazard."""

    model: Any

    def _hazard(self, age: Floats, length: float) -> Floats:
        """A new part has not yet shown that it is not dead on arrival. NaN where the model says nothing."""
        hazard = Life._hazard(self, age, length)
        if not age.all():
            hazard = np.where(age == 0, hazard + self._dead_on_arrival(), hazard)
        return np.where(self._knows(age + length), hazard, np.nan)

    def _dead_on_arrival(self) -> float:
        """A normal life also fails before 0, but that stands for no real part."""
        model = self.model
        share = getattr(model, "f0", None) or getattr(getattr(model, "distribution", model), "ZI", None) or 0
        return -math.log1p(-share) if share < 1 else math.inf

    def _knows(self, age: Floats) -> Any:
        """A fit without a formula ends at its last observation, and lifelines clips the tail of its gamma."""
        model, kind = self.model, type(self.model).__name__
        if kind == "GeneralizedGammaFitter":
            return self._cumulative(age) < CLIPPED_HAZARD
        if kind == "NonParametric":
            return age <= np.max(model.x)
        if hasattr(model, "survival_function_at_times") and not hasattr(model, "params_"):
            return age <= np.max(model.timeline[np.isfinite(model.timeline)])
        return True

    def _cumulative(self, age: Floats) -> Floats:
        # Each age once and in order: some libraries sort what they are given, or insist on it.
        ages, place = np.unique(age.ravel(), return_inverse=True)
        values = np.asarray(self._ask(ages), float).ravel()
        if values.shape != ages.shape:
            raise ProblemError(f"the life {shown(self.model)} must describe one part, not several")
        return np.where(np.isnan(values) & (ages == 0), 0, values)[place].reshape(age.shape)

    def _ask(self, ages: Floats) -> Any:
        model = self.model
        if hasattr(model, "logsf"):  # scipy.stats
            return -model.logsf(ages)
        if hasattr(model, "logccdf"):  # scipy.stats random variables
            return -model.logccdf(ages)
        if hasattr(model, "Hf"):  # surpyval, which gives NaN before a model's offset
            return np.where(np.asarray(model.sf(ages)) >= 1, 0, model.Hf(ages))
        if hasattr(model, "survival_function_at_times"):  # lifelines
            try:
                return model.cumulative_hazard_at_times(ages)
            except NotImplementedError:
                return -np.log(model.survival_function_at_times(ages))
        model = getattr(model, "distribution", model)  # reliability, whose Beta refuses what lies past its end
        return model.CHF(xvals=np.minimum(ages, 1) if getattr(model, "name", "") == "Beta" else ages, show_plot=False)


def as_life(model: Any) -> Life:
    """One of our laws as it is, or another library's model once it has answered."""
    if isinstance(model, Life):
        return model
    if any(np.ndim(value) for value in (*getattr(model, "args", ()), *getattr(model, "kwds", {}).values())):
        raise ProblemError("a scipy.stats life must describe one part, and this one has an array as a parameter")
    if hasattr(model, "freeze") and hasattr(model, "logsf") and type(model).__name__ != "rv_histogram":
        raise ProblemError("a scipy.stats life must be frozen with its parameters, as in weibull_min(2, scale=100)")
    life = Foreign(model)
    try:
        with np.errstate(all="ignore"):
            life._cumulative(np.array([0.0, 0.5, 1.0]))
            life._cumulative(np.array([0.0, 1.0]))
    except ProblemError:
        raise
    except Exception as error:
        raise ProblemError(
            f"the life {shown(model)} is neither a selmaint law, a frozen scipy.stats distribution, "
            f"nor a fitted model of one life from reliability, surpyval or lifelines ({error})"
        ) from error
    return life


def hazard_of(life: Life, age: Floats, length: Any) -> Floats:
    """-ln of the chance of lasting `length` more. NaN at an age that the law rules out, or says nothing about."""
    with np.errstate(all="ignore"):
        return life._hazard(age, length)


def cumulative_hazard(life: Life, age: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return life._cumulative(age)


def is_known_at(life: Life, age: float) -> bool:
    return not isinstance(life, Foreign) or bool(np.all(life._knows(np.array([age]))))


def law_key(life: Life | None) -> object:
    """Equal for lives whose hazards can be computed together."""
    return id(life.model) if type(life) is Foreign else type(life)


def stacked(lives: Sequence[Any], repeats: Ints) -> Life:
    """Lives of one law as a single one whose parameters are arrays, each repeated so many times."""
    if isinstance(lives[0], Foreign):
        return lives[0]
    stack = object.__new__(type(lives[0]))
    for parameter in fields(lives[0]):
        values = np.array([getattr(life, parameter.name) for life in lives], float)
        object.__setattr__(stack, parameter.name, np.repeat(values, repeats))
    return stack


def some_of(stack: Life, places: Any) -> Life:
    """A stack with only these of its lives."""
    if isinstance(stack, Foreign):
        return stack
    part = object.__new__(type(stack))
    for parameter in fields(stack):  # type: ignore[arg-type]
        object.__setattr__(part, parameter.name, getattr(stack, parameter.name)[places])
    return part
