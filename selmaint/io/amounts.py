"""Amounts in flags and arguments, such as 90min or $15,000, in the units of a problem."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from selmaint.model.checks import ProblemError
from selmaint.model.units import convert, in_unit, is_span

from .tables.cells import amount_in
from .tables.dates import date_in
from .tables.money import Money, money_named, same_currency

DOUBTFUL = "?"


def quantity(value: Any, dimension: str, units: Mapping[str, str], what: str, mark: str | None = None) -> Any:
    """A number as it is; text in the problem's unit for `dimension`.

    `mark` is the decimal mark, or DOUBTFUL beside a table whose commas were only inferred.
    """
    if is_span(value):
        return in_unit(value, dimension, units, what)
    if not isinstance(value, str):
        return value
    try:
        thousands = re.search(r"(?<![0-9.,])[1-9][0-9]{0,2}([.,])[0-9]{3}(?![0-9.,])", value)
        if thousands and mark == DOUBTFUL and dimension == "cost" and _money(units).factor == 1:
            mark = "," if thousands[1] == "." else "."  # money does not have three decimals
        elif thousands and (mark == DOUBTFUL or (mark is None and thousands[1] == "," and dimension != "cost")):
            raise ProblemError(
                f"{value!r} may be a thousand or a decimal; write it without the mark, or give --decimal"
            )
        amount, unit, currency, in_full = amount_in(value.strip(), mark if mark == "," else ".")
        if dimension == "cost" and not unit:
            return _cost(amount, currency, in_full, units)
        if not unit and not currency:
            return amount
        if dimension not in ("age", "time") or unit == "%" or currency or (unit == "m" and dimension == "age"):
            raise ProblemError(f"{value!r} has a unit that does not belong here")
        if dimension not in units:
            raise ProblemError(f"{value!r} has a unit, but the problem names none; give it with --{dimension}-unit")
        return convert(amount, {"clock": "hour", "m": "minute"}.get(unit, unit), units[dimension])
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None


def _money(units: Mapping[str, str]) -> Money:
    return money_named(units.get("cost", "")) or Money()


def _cost(amount: float, currency: str, in_full: bool, units: Mapping[str, str]) -> float:
    """A bare number is in the unit of the costs, thousands included."""
    money = _money(units)
    if not same_currency(currency, money.currency):
        raise ProblemError(f"it is in {currency}, and the costs are in {units['cost']}")
    return float(f"{amount / money.factor:.15g}") if currency or in_full else amount


def share(value: Any, what: str) -> Any:
    """A number as it is; text such as 90% or 0,9 as a fraction."""
    if not isinstance(value, str):
        return value
    try:
        amount = amount_in(value.strip(), "," if "," in value else ".")
        if amount.currency or amount.unit not in ("", "%"):
            raise ProblemError(f"{value!r} has a unit that does not belong here")
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None
    return float(f"{amount.value / 100:.15g}") if amount.unit else amount.value


def day(value: str | datetime.date | None, what: str, order: str | None) -> float | None:
    try:
        return None if value is None else date_in(value, order or ("dmy" if "." in str(value) else None))
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None
