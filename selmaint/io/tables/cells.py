"""Numbers, durations and states as people type them into cells and flags."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError, shown
from selmaint.model.units import UNITS

from .sheets import Unreadable, text_of

_CODES = "usd eur gbp chf cad aud nzd jpy cny inr sek nok dkk pln czk huf zar brl mxn sgd kr zł kč fr rs"
_CURRENCY = rf"(?:[a-z]{{0,2}}\$|[€£¥₹₽₩₺]|(?:{'|'.join(_CODES.split())})\b\.?|(?:usd|eur|gbp|chf)(?=\d))"
_AMOUNT = re.compile(
    rf"({_CURRENCY})? ?([+-]?[0-9.,](?:[0-9.,' ]*[0-9.,])?)(e[+-]?[0-9]+)? ?({_CURRENCY}|%|[a-z]+\.?)?"
)
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?(?: ?h)?|([0-9]{1,9}) ?h ?([0-5]?[0-9]) ?(?:m|min)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = r"[0-9]*|[1-9][0-9]{{0,2}}(?:[{0}' ][0-9]{{2}})*(?:[{0}' ][0-9]{{3}})+"
_FORMS = {mark: re.compile(rf"[+-]?(?:{_GROUPS.format(other)})(?:[{mark}][0-9]*)?") for mark, other in (".,", ",.")}
_NOTHING = frozenset(["-", "--", "–", "—", "n/a", "na", "n.a.", "none", "null", "nan"])
_ANSWERS = dict.fromkeys(["yes", "y", "true", "1", "1.0", "x"], True) | dict.fromkeys(
    ["no", "n", "false", "0", "0.0"], False
)
_STATES = dict.fromkeys(["ok", "up", "working", "running", "operating", "operational", "good", "inservice"], True)
_STATES |= dict.fromkeys(["failed", "fail", "down", "broken", "faulty", "notworking", "notok", "nok"], False)


class Amount(NamedTuple):
    value: float
    unit: str = ""  # of time or use, or "%", or "clock" for hours written as 1:30
    currency: str = ""


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _NOTHING)


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).lower().replace("’", "'").replace("−", "-").split())


def _marks(digits: str) -> list[str]:
    """The decimal marks under which this is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits) and digits.strip("+-.,")]


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    matches = (_AMOUNT.fullmatch(_plain(cell)) for cell in set(cells) if isinstance(cell, str) and len(cell) < 99)
    return {marks[0] for match in matches if match and len(marks := _marks(match[2])) == 1}


def amount_in(cell: Any, mark: str | None = ".") -> Amount:
    """`mark` decides whether 1,234 is a thousand or a one; with None, that is refused."""
    if isinstance(cell, Unreadable):
        raise ProblemError(cell)
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6)
    if isinstance(cell, datetime.timedelta):
        return Amount(round(cell.total_seconds(), 3) / 3600, "clock")
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return Amount(float(cell))
    if isinstance(cell, datetime.date):
        raise ProblemError(f"{cell:%Y-%m-%d} is a date, not a number")
    text = _plain(cell) if isinstance(cell, str) and len(cell) < 99 else ""
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = int(clock[1] or clock[4]), int(clock[2] or clock[5]), int(clock[3] or 0)
        return Amount((3600 * hours + 60 * minutes + seconds) / 3600, "clock" if clock[1] else "hour")
    match = _AMOUNT.fullmatch(text)
    if not match or not (marks := _marks(match[2])):
        raise ProblemError(f"{shown(cell)} is not a number")
    currency, digits, exponent, unit = match.groups("")
    if re.fullmatch(_CURRENCY, unit):
        currency, unit = unit, ""
    if unit not in ("", "%") and unit.rstrip(".") not in UNITS:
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
    return Amount(value, UNITS.get(unit.rstrip("."), unit), currency.upper())


def is_amount(cell: Any) -> bool:
    try:
        amount_in(cell)
    except ProblemError:
        return False
    return True


def answer_in(cell: Any) -> bool:
    if (answer := _ANSWERS.get(text_of(cell).lower())) is None:
        raise ProblemError(f"{shown(cell)} is neither yes nor no")
    return answer


def is_working(cell: Any, yes_means: bool) -> bool:
    word = text_of(cell).lower()
    if word in _ANSWERS and word != "x":
        return _ANSWERS[word] == yes_means
    if (state := _STATES.get(re.sub(r"[\s_-]", "", word))) is None:
        raise ProblemError(f"unknown status {shown(cell)}; use OK or Failed, up or down, yes or no, 1 or 0")
    return state
