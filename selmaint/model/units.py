"""Units of age and of time."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .checks import ProblemError, hint, shown

HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1, "day": 24, "week": 168, "month": 730.5, "year": 8766}
_SPELLINGS = {
    "second": "s sec secs sekunden secondes segundos",
    "minute": "min mins minuten minutos minuti",
    "hour": "h hr hrs std stunde stunden heure heures hora horas ore uur uren godz timmar timer",
    "day": "d tage tagen jour jours día días dia dias giorni dagen dni dagar",
    "week": "w wk wks wochen semaines semanas settimane weken",
    "month": "mo mth mths monate monaten mois meses mesi maanden",
    "year": "y yr yrs jahr jahre jahren ans années annees año años ano anos anni jaar jaren",
    # Ages may also be counted in use, which converts to nothing else.
    "cycle": "zyklen ciclos cicli",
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


def is_span(value: object) -> bool:
    """Whether this is a length of time with its own unit, from Python, pandas or NumPy."""
    return isinstance(value, datetime.timedelta | np.timedelta64)


def in_unit(span: Any, dimension: str, units: Mapping[str, str], what: str) -> float:
    """A length of time in the problem's unit of ages, or of work."""
    unit = units.get(dimension) if isinstance(units, Mapping) else None
    if unit is None:
        raise ProblemError(
            f"""{what} is a length of time, so the problem needs a unit, as in units={{"{dimension}": "day"}}"""
        )
    if isinstance(span, datetime.timedelta):
        return convert(span.total_seconds(), "second", unit_named(unit, f"units.{dimension}"))
    own = {"Y": "year", "M": "month"}.get(np.datetime_data(span.dtype)[0], "second")
    count = span / np.timedelta64(1, "s") if own == "second" else math.nan if np.isnat(span) else span.astype(int)
    return convert(float(count), own, unit_named(unit, f"units.{dimension}"))
