"""Units of age and of time."""

from .checks import ProblemError, hint, shown

HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 24, "week": 168, "month": 730.5, "year": 8766}
_SPELLINGS = {
    "second": "s sec secs",
    "minute": "min mins",
    "hour": "h hr hrs std",
    "day": "d",
    "week": "w wk wks",
    "month": "mo mth mths",
    "year": "y yr yrs",
    # Ages may also be counted in use, which converts to nothing else.
    "cycle": "",
    "start": "",
    "landing": "",
    "revolution": "rev revs",
    "kilometre": "km kilometer kilometers",
    "mile": "mi",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, unit + "s", *words.split())}


def unit_named(word: object, what: str) -> str:
    unit = UNITS.get(word.strip().lower().rstrip(".")) if isinstance(word, str) else None
    if unit is None:
        raise ProblemError(f"{what}: unknown unit {shown(word)}{hint(word, _SPELLINGS)}")
    return unit


def convert(amount: float, unit: str, wanted: str) -> float:
    if unit == wanted:
        return amount
    if unit not in HOURS or wanted not in HOURS:
        raise ProblemError(f"{unit}s cannot be converted to {wanted}s")
    # By whole seconds, so that 90 minutes are exactly 1.5 hours.
    return amount * round(HOURS[unit] * 3600) / round(HOURS[wanted] * 3600)
