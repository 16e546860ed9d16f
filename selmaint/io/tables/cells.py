"""Numbers, durations and money as people type them into cells and flags."""

import datetime
import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import lru_cache, partial
from numbers import Real
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError, shown
from selmaint.model.units import HOURS, UNITS

from .money import CURRENCY, money_named
from .sheets import Formatted, Unreadable

_AMOUNT = re.compile(
    rf"({CURRENCY})? ?([+-]?[0-9.,](?:[0-9.,' ]*[0-9.,])?)(e[+-]?[0-9]+)?(?:[.,]-)? ?"
    rf"(k(?![a-zč])|k(?={CURRENCY})|m(?={CURRENCY}))? ?({CURRENCY}|%|[^\W\d_]+\.?)?"
)
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h(?:rs?)?)?|([0-9]{1,9}) ?h ?([0-5]?[0-9])")
_PIECE = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{1,2})?) ?([^\W\d_]+)\.?(?:,? ?(?:and |und |et )?)")
_FRACTION = re.compile(r"(?:([0-9]{1,9})[ -])?([0-9])/(2|3|4|8) ?([^\W\d_]*)")
_PANDAS_SPAN = re.compile(r"([0-9]{1,9}) days?,? ([0-9]{1,2}:[0-9:]+)")
_FREE = re.compile(rf"{CURRENCY} ?-+|-+ ?{CURRENCY}")  # how accountants write 0
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = r"[0-9]*|[1-9][0-9]{{0,2}}(?:[{0}' ][0-9]{{2}})*(?:[{0}' ][0-9]{{3}})+"
_FORMS = {mark: re.compile(rf"[+-]?(?:{_GROUPS.format(other)})(?:[{mark}][0-9]*)?") for mark, other in (".,", ",.")}
_SIMPLE = re.compile(r"[0-9]{1,15}(?:([.,])[0-9]{1,20})?")
_ALL_SIMPLE = re.compile(r"(?:[0-9]{1,15}+(?:[.,][0-9]{1,20}+)?+(?:\n|$))++")
_BEYOND_DOUBT = r"[{0}](?![0-9]{{3}}$)|^(?:0|[0-9]{{4}})[0-9]*[{0}]"
_NOTHING = frozenset(["-", "--", "–", "—", "n/a", "na", "n.a.", "none", "null", "nan"])
_LONGEST = 99
# A spreadsheet counts a duration from this day, so 30 hours in a clock's format come as a date.
_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Amount(NamedTuple):
    value: float
    unit: str = ""  # of time or use; or "%"; or "clock" for hours written as 1:30; or "m", which may be several things
    currency: str = ""
    in_full: bool = False  # it has its own scale, as 12k has, so that of its column does not apply


_bare = partial(tuple.__new__, Amount)  # a third of the time of Amount(...)


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _NOTHING)


def _plain(cell: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("(?<=[0-9])(?=[¼½¾])", " ", cell)).lower()
    return " ".join(text.replace("’", "'").replace("−", "-").replace("⁄", "/").split())


def _marks(digits: str) -> list[str]:
    """The decimal marks under which this is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits) and digits.strip("+-.,")]


def _simple_lines(cells: Collection[Any]) -> str | None:
    """The cells one to a line, if all are digits with at most a decimal mark: then they can be read all at once."""
    text = "\n".join(cells) if set(map(type, cells)) == {str} else None
    return text if text and text.count("\n") < len(cells) and _ALL_SIMPLE.fullmatch(text) else None


def plain_numbers(cells: Collection[Any], mark: str | None) -> list[float] | None:
    """The values of these distinct cells, if none has a unit or anything else to settle."""
    if set(map(type, cells)) == {float}:
        return list(cells) if all(map(math.isfinite, cells)) else None
    text = _simple_lines(cells)
    if text is None or any(other in text for other in ".," if other != mark):
        return None
    return list(map(float, text.replace(",", ".").split()))


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    found: set[str] = set()
    if (text := _simple_lines(cells := set(cells) - {None})) is not None:
        return {mark for mark in ".," if re.search(_BEYOND_DOUBT.format(mark), text, re.MULTILINE)}
    for cell in cells:
        cell = cell.value if type(cell) is Formatted else cell
        if type(cell) is not str or len(cell) >= _LONGEST:
            continue
        if simple := _SIMPLE.fullmatch(cell):
            if simple[1] and simple[1] not in found and not _EITHER_WAY.fullmatch(cell):
                found.add(simple[1])
        elif (match := _AMOUNT.fullmatch(_plain(cell))) and len(marks := _marks(match[2])) == 1:
            found.add(marks[0])
    return found


@lru_cache(maxsize=1024)
def unit_in(label: str) -> str | None:
    """The unit of time or use that a header or a format names."""
    word = re.sub(r"^(in|en|operating|running|run|op\.?) |\.$|:mm(:ss)?$", "", label.strip().lower())
    return UNITS.get("h" if word == "hh" else word)


def is_label(text: str) -> bool:
    """Whether this is a unit, a currency or a percent sign, and nothing more."""
    per = re.sub(r"^(per |1?/)", "", text.lower())
    money = money_named(text)
    return text == "%" or unit_in(per) is not None or bool(money and (money.currency or len(text) > 3))


def amount_in(cell: Any, mark: str | None = ".") -> Amount:
    """`mark` decides whether 1,234 is a thousand or a one; with None, that is refused."""
    if type(cell) is float and abs(cell) < 1e300:
        return _bare((cell, "", "", False))
    if type(cell) is str:
        simple = _SIMPLE.fullmatch(cell)
        if simple and simple[1] in (None, mark or ""):
            return _bare((float(cell.replace(",", ".")), "", "", False))
        return _typed(cell, mark)
    if isinstance(cell, Formatted):
        return _labelled(amount_in(cell.value, mark), cell)
    if isinstance(cell, Unreadable):
        raise ProblemError(cell.cause)
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and abs(cell) < 1e300:  # type: ignore[operator]
        return Amount(float(cell))
    if isinstance(cell, datetime.date) and cell.year <= 1900:
        cell = datetime.datetime.fromisoformat(cell.isoformat()).replace(tzinfo=None) - _DAY_ZERO
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6)
    if isinstance(cell, datetime.timedelta):
        # pandas means a length of time; a spreadsheet's 1:30 may have been meant as minutes and seconds.
        return Amount(round(cell.total_seconds(), 3) / 3600, "clock" if type(cell) is datetime.timedelta else "hour")
    if isinstance(cell, datetime.date):
        raise ProblemError(f"{cell:%Y-%m-%d} is a date, not a number")
    raise ProblemError(f"{shown(cell)} is not a number")


def _labelled(amount: Amount, cell: Formatted) -> Amount:
    if cell.thousands:
        amount = amount._replace(value=1000 * amount.value, in_full=True)
    if not cell.label or amount.unit or amount.currency:
        return amount
    if cell.label == "%" or (unit := unit_in(cell.label)):
        return amount._replace(unit="%" if cell.label == "%" else str(unit))
    if cell.label.lower() == "m":
        return amount._replace(unit="m")
    if money := money_named(cell.label):
        return Amount(amount.value * money.factor, "", money.currency, amount.in_full or money.factor != 1)
    raise ProblemError(f"it has the unknown unit {cell.label!r}")


def _typed(cell: str, mark: str | None) -> Amount:
    text = _plain(cell) if len(cell) < _LONGEST else ""
    if duration := _duration(text):
        return duration
    if _FREE.fullmatch(text):
        return Amount(0.0, "", text.strip("- ").upper())
    match = _AMOUNT.fullmatch(text)
    if not match or not (marks := _marks(match[2])):
        raise ProblemError(f"{shown(cell)} is not a number")
    currency, digits, exponent, scale, unit = match.groups("")
    if re.fullmatch(CURRENCY, unit):
        currency, unit = unit, ""
    if currency and unit == "m":
        scale, unit = unit, ""
    if unit not in ("", "%", "m") and unit.rstrip(".") not in UNITS:
        raise ProblemError(f"{shown(cell)} has the unknown unit {unit!r}")
    if not exponent and _EITHER_WAY.fullmatch(digits):
        if currency and mark is None:  # money does not have three decimals
            mark = "." if "," in digits else ","
        if mark is None or (currency and mark in digits):
            raise ProblemError(
                f"{shown(cell)} may be a thousand or a decimal; retype it, or give the mark with --decimal"
            )
        marks = [mark]
    value = float(re.sub(f"[^0-9+{marks[0]}-]", "", digits).replace(",", ".") + exponent)
    if not math.isfinite(value):
        raise ProblemError(f"{shown(cell)} is too large")
    value = float(f"{value * (1e3 if scale == 'k' else 1e6):.15g}") if scale else value
    return Amount(value, UNITS.get(unit.rstrip("."), unit), currency.upper(), bool(scale))


def _duration(text: str) -> Amount | None:
    """1:30, 1h30, 2 hr 30 min or 1 1/2"""
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = int(clock[1] or clock[4]), int(clock[2] or clock[5]), int(clock[3] or 0)
        return Amount((3600 * hours + 60 * minutes + seconds) / 3600, "clock" if clock[1] else "hour")
    if (span := _PANDAS_SPAN.fullmatch(text)) and (rest := _duration(span[2])):
        return Amount(24 * int(span[1]) + rest.value, "hour")
    if (fraction := _FRACTION.fullmatch(text)) and int(fraction[2]) < int(fraction[3]):
        value = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        return Amount(value, UNITS.get(fraction[4], "")) if not fraction[4] or fraction[4] in UNITS else None
    pieces = _PIECE.findall(text)
    if len(pieces) < 2 or _PIECE.sub("", text):
        return None
    # After years, m is months; after days or hours, minutes.
    short = "month" if UNITS.get(pieces[0][1]) == "year" else "minute"
    units = [short if word == "m" else UNITS.get(word, "") for _, word in pieces]
    if not all(unit in HOURS for unit in units) or len(set(units)) < len(units):
        return None
    length = sum(
        float(number.replace(",", ".")) * round(3600 * HOURS[unit]) for (number, _), unit in zip(pieces, units)
    )
    return Amount(length / 3600, "hour")


def is_amount(cell: Any, mark: str = ".") -> bool:
    try:
        amount_in(cell, mark)
    except ProblemError:
        return False
    return True
