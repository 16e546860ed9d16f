"""Dates as people write them. Whether the day or the month comes first is settled over a whole column."""

import datetime
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from selmaint.model.checks import ProblemError, shown

from .sheets import Formatted, Unreadable, text_of
from .words import unaccented

ORDERS = ("dmy", "mdy")
_MONTH_NAMES = (
    "january januar janvier janv enero ene gennaio gen januari janeiro jan",
    "february februar fevrier fevr fev febrero febbraio februari fevereiro feb",
    "march marz maerz mrz mars marzo maart mrt marco mar",
    "april avril avr abril abr aprile apr",
    "may mai mayo maggio mag mei maio",
    "june juni juin junio giugno giu junho jun",
    "july juli juillet juil julio luglio lug julho jul",
    "august aout agosto ago augustus aug",
    "september septembre septiembre settembre setembro set sept sep",
    "october oktober okt octobre octubre ottobre ott outubro out oct",
    "november novembre noviembre novembro nov",
    "december dezember dez decembre diciembre dicembre dic dezembro dec",
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_TIME = r"(?:[ ,t]+(?:at )?(\d{1,2})[:h](\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt|uhr)?)?"
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})" + _TIME, re.ASCII)
_DAY = r"(\d{1,2})(?:st|nd|rd|th|er)?"
_NAMED = re.compile(
    rf"(?:[a-z]+\.?,? )??(?:{_DAY}[-/. ]*(?:de |of )?([a-z]+)|([a-z]+)[-/. ]*{_DAY}(?!\d))[-/., ]*(?:de "
    rf")?(\d{{4}}|\d\d){_TIME}",
    re.ASCII,
)
_SERIAL_ZERO = datetime.date(1899, 12, 30).toordinal()
_SERIALS = 10_000, 80_000  # a spreadsheet's numbers for 1927 to 2119; a smaller one is no date
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3])(:[0-5][0-9]){1,2}( ?[AP]M)?")
_SOME_DAY = datetime.date(2000, 1, 1).toordinal()
_YEARS_AHEAD = 10  # a two-digit year beyond this is in the last century


def day_number(moment: datetime.date) -> float:
    """Days since the year 1, with the time as a fraction; in UTC if it has a zone."""
    if not isinstance(moment, datetime.datetime):
        return moment.toordinal()
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
    if offset := moment.utcoffset():
        seconds -= int(offset.total_seconds())
    return moment.toordinal() + seconds / 86400


def moment_of(day: float) -> datetime.datetime:
    return datetime.datetime.min + datetime.timedelta(seconds=round((day - 1) * 86400))


def date_text(day: float) -> str:
    return f"{moment_of(day):%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def order_of(cells: Iterable[Any], stated: str | None) -> str | None:
    """None if no date in the column settles it. Dates with dots have the day first unless one shows otherwise."""
    if stated:
        return stated
    shown_by: dict[str, str] = {}
    dotted = True
    for cell in sorted(
        {cell.partition(" ")[0] if cell[6:].count(":") else cell for cell in cells if type(cell) is str}
    ):
        if not cell[:4].isdecimal() and (match := _NUMERIC.fullmatch(cell.lower())):
            dotted &= match[2] == "."
            if (int(match[1]) > 12) != (int(match[3]) > 12):
                shown_by.setdefault("dmy" if int(match[1]) > 12 else "mdy", cell)
    if len(shown_by) > 1:
        raise ProblemError(
            f"{shown_by['dmy']!r} has the day first and {shown_by['mdy']!r} the month; write them one way"
        )
    return next(iter(shown_by), "dmy" if dotted else None)


def date_in(cell: Any, order: str | None = None) -> float:
    """As a day number."""
    if isinstance(cell, Unreadable):
        raise ProblemError(cell.cause)
    if isinstance(cell, datetime.date):
        return day_number(cell)
    text = text_of(cell.value if isinstance(cell, Formatted) else cell)
    try:
        if text[:4].isdecimal() and len(text) >= 8 and text[5] != ".":
            with suppress(ValueError):
                return day_number(datetime.datetime.fromisoformat(text))
        if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text) and _SERIALS[0] < int(text[:5]) < _SERIALS[1]:
            return _SERIAL_ZERO + round(float(text.replace(",", ".")) * 86400) / 86400
        text = unaccented(text) if len(text) < 60 else ""
        if match := _NUMERIC.fullmatch(text):
            return _from_parts(*_year_month_day(match, order, cell), *match.groups("")[4:])
        if match := _NAMED.fullmatch(text):
            return _from_parts(match[5], _MONTHS[match[2] or match[3]], match[1] or match[4], *match.groups("")[5:])
    except ProblemError:
        raise
    except (ValueError, KeyError, OverflowError):
        pass
    raise ProblemError(f"{shown(text_of(cell))} is not a date; write it as 2026-01-31")


def date_reader(order: str | None) -> Callable[[Any], float]:
    """`date_in` for a long column, in which days and times of day each come again and again."""
    days = cache(lambda text: date_in(text, order) if text[-1:].isdecimal() and is_date(text) else None)
    times = cache(
        lambda text: round((date_in(f"1.1.2000 {text}", "dmy") - _SOME_DAY) * 86400) if _CLOCK.fullmatch(text) else None
    )

    def read(cell: Any) -> float:
        if type(cell) is str:
            date, _, time = cell.partition(" ")
            if time and (seconds := times(time)) is not None and (day := days(date)) is not None:
                return day + seconds / 86400
        return date_in(cell, order)

    return read


def _year_month_day(match: re.Match[str], order: str | None, cell: Any) -> tuple[str, str, str]:
    first, second, third = match[1], match[3], match[4]
    if len(first) == 4:
        return first, second, third
    if order is None and int(first) != int(second) and max(int(first), int(second)) <= 12:
        raise ProblemError(f"{shown(cell)} may have the day or the month first; say which with --dates dmy or mdy")
    day_first = order == "dmy" if order else int(first) > 12
    return (third, second, first) if day_first else (third, first, second)


def _from_parts(year: str, month: Any, day: str, hour: str, minute: str, second: str, half: str) -> float:
    if len(year) not in (2, 4):
        raise ValueError
    full = int(year) + 2000 * (len(year) == 2)
    if len(year) == 2 and full > datetime.date.today().year + _YEARS_AHEAD:
        full -= 100
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour or 0)
    return day_number(datetime.datetime(full, int(month), int(day), hours, int(minute or 0), int(float(second or 0))))


def is_date(cell: Any) -> bool:
    """Written as one; a bare number is not."""
    if not isinstance(cell, datetime.date) and (type(cell) is not str or re.fullmatch(r"[0-9]*[.,]?[0-9]*", cell)):
        return False
    try:
        return date_in(cell, "dmy" if re.match(r"\d\d?\D(0?\d|1[012])\D", str(cell)) else "mdy") > _SERIAL_ZERO + 400
    except ProblemError:
        return False
