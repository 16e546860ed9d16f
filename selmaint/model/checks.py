"""The error for bad input, and the checks of single values that raise it."""

import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from numbers import Real
from typing import Any, NoReturn

import numpy as np

# Far beyond any real amount or age, and small enough that sums cannot overflow.
LARGEST = 1e150


class ProblemError(ValueError):
    """Bad input. The message names the place and the cause."""


class Frozen(dict[str, Any]):
    """A read-only dictionary that pickles: changing one would not reach what was built from it."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping is read-only; build a changed problem with problem.replace(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return Frozen, (dict(self),)


EMPTY = Frozen()


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    text = repr(value) if not isinstance(value, int) or abs(value) < LARGEST else "a number that large"
    return text if len(text) <= 60 else text[:57] + "..."


def hint(word: object, known: Iterable[str]) -> str:
    """The end of a message: what was probably meant, if anything is near."""
    word = str(word).lower()[:200]
    names = {name.lower(): name for name in known if abs(len(name) - len(word)) <= 4 + len(word) // 2}
    candidates = list(names)
    if len(candidates) > 2000:
        letters = set(word)
        candidates = sorted(candidates, key=lambda name: len(letters.symmetric_difference(name)))[:2000]
    near = get_close_matches(word, candidates, 1)
    return f"; did you mean {names[near[0]]!r}?" if near else ""


def number(value: Any, what: str, least: float = 0, most: float = LARGEST) -> float:
    """`value` as a plain int or float, from `least` to `most`."""
    if type(value) is not float and type(value) is not int:
        if value is None:
            raise ProblemError(f"{what} is missing")
        if isinstance(value, bool | np.timedelta64) or not (
            isinstance(value, Real) or type(value).__name__ == "Decimal"
        ):
            raise ProblemError(f"{what} must be a number, not {shown(value)}")
        # A short float goes by its digits, so that 0.1 stays 0.1.
        value = float(str(value) if isinstance(value, np.float32 | np.float16) else value)
    if least <= value <= most:
        return value
    if LARGEST < abs(value) < math.inf:
        raise ProblemError(f"{what} is beyond {LARGEST:g}, which is selmaint's limit")
    if value != value or abs(value) > LARGEST:
        raise ProblemError(f"{what} must be a finite number, not {shown(value)}")
    allowed = f"at least {least:g}" if most == LARGEST else f"from {least:g} to {most:g}"
    raise ProblemError(f"{what} must be {allowed}, not {shown(value)}")


def positive(value: Any, what: str) -> float:
    value = number(value, what, -LARGEST)
    if value <= 0:
        raise ProblemError(f"{what} must be above 0, not {shown(value)}")
    return value


def whole(value: Any, what: str, least: int = 1, most: float = LARGEST) -> int:
    value = number(value, what, least, most)
    if value != math.floor(value):
        raise ProblemError(f"{what} must be a whole number, not {shown(value)}")
    return int(value)


def flag(value: Any, what: str) -> bool:
    if value is True or value is False or type(value).__name__ in ("bool", "bool_"):
        return bool(value)
    raise ProblemError(f"{what} must be true or false, not {shown(value)}")


def label(value: Any, what: str) -> str:
    if value is None:
        raise ProblemError(f"{what} is missing")
    if not isinstance(value, str) or not value.strip():
        raise ProblemError(f"{what} must be text that is not empty, not {shown(value)}")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise ProblemError(f"{what} is not valid Unicode: {shown(value)}")
    return str(value)


def amounts(value: Any, what: str) -> Frozen:
    """Amounts by resource. A bare number is a time. `what` ends where a resource's name would go."""
    if not isinstance(value, (dict, Mapping)):
        value = {"time": value}
    checked = {}
    for resource, amount in value.items():
        if resource != "time" and resource != "cost":
            label(resource, f"the resource in {what}{resource}")
        plain = (type(amount) is float or type(amount) is int) and 0 <= amount <= LARGEST
        checked[resource] = amount if plain else number(amount, what + resource)
    return Frozen(checked)


def only_keys(found: Any, known: Iterable[str], what: str) -> None:
    """Refuse anything but a mapping whose keys are all known."""
    if not isinstance(found, Mapping):
        raise ProblemError(f"{what} must be a set of keys and values, not {shown(found)}")
    for key in found:
        if key not in known:
            raise ProblemError(f"{what} has the unknown key {shown(key)}{hint(key, known)}")
