"""Lives and ages in the other forms that tables give them: rates, B10, an MTBF with a shape, and install dates."""

import datetime
import math
import re
from typing import Any

from selmaint.model.checks import ProblemError
from selmaint.model.units import HOURS, convert

from ..findings import Findings, rows_text
from .cells import unit_in
from .dates import date_in, date_text, day_number, order_of
from .headers import Column
from .hints import Hints
from .quantities import each_cell
from .sheets import Sheet, text_of
from .synonyms import plain_words

_SIZES = {"thousand": 1e3, "k": 1e3, "million": 1e6, "mio": 1e6, "m": 1e6, "billion": 1e9}
_NAMED_RATES = {"fpmh": "million h", "fit": "billion h", "fits": "billion h", "pmh": "million h"}
_RATE = re.compile(r"(?:(1e\+?[0-9]+|10\^?[3-9]|[0-9][0-9,. ]*?)|(thousand|million|mio|billion|k|m)\.?)?? ?([^\W\d]+)")
_DISAGREE = 2  # an MTBF this many times off the mean of the shape and scale beside it
Values = dict[str, list[Any]]


def rate_unit(column: Column) -> tuple[float, str] | None:
    """(how many, of which unit) a failure rate is per; None if the header does not say."""
    text = column.unit.lower().replace("⁶", "6").replace("−", "-").replace("×", "x") or column.words
    text = _NAMED_RATES.get(text, text)
    if small := re.fullmatch(r"(?:x ?)?(?:1e|10\^?)-([0-9]) ?(?:/|per )(\w+)", text):
        text = f"1e{small[1]} {small[2]}"
    text = re.sub(r"^(failures?|f|1)? ?(/|per |pro |par |por ) ?|\^?-1$", "", text).replace("annum", "year")
    match = _RATE.fullmatch(text)
    if not match or not (unit := unit_in(match[3])):
        if column.unit:
            raise ProblemError(f"unknown unit {column.unit!r}; use one such as per year or per million hours")
        return None
    digits = re.sub(r"^10\^?([3-9])$", r"1e\1", match[1] or "1")
    return _SIZES.get(match[2]) or float(re.sub("[,. ]", "", digits)) or 1, unit


def take_rate(column: Column, rates: list[Any], values: Values, units: dict[str, str], findings: Findings) -> None:
    try:
        per, unit = rate_unit(column) or (1, "")
        if unit:
            per = convert(per, unit, units.setdefault("age", unit))
        elif "age" in units:
            findings.warnings.append(
                f"{column.header!r} has no unit, and was taken as per {units['age']}; add its own."
            )
    except ProblemError as error:
        findings.faults.append(f"column {column.header!r}: {error}")
        return
    _fill(values, "mtbf", [None if rate is None else min(per / rate, 1e150) if rate else 1e150 for rate in rates])
    shapes = values.get("shape", ())
    if any(shape not in (None, 1) and rate is not None for shape, rate in zip(shapes, rates)) and "scale" not in values:
        findings.warnings.append(
            f"{column.header!r} was taken as one over the mean life, since there is a shape beside it."
        )


def take_percentile(column: Column, ages: list[Any], values: Values, findings: Findings) -> None:
    """B10 is the age by which a tenth have failed."""
    digits = re.search("[0-9]+", " ".join(plain_words(column.words)[0]))
    hazard = -math.log1p(-max(int(digits[0]) if digits else 50, 0.1) / 100)
    if "shape" not in values:
        findings.faults.append(f"column {column.header!r}: it gives a life only with a shape; add a column Shape")
        return
    pairs = zip(ages, values["shape"])
    _fill(values, "scale", [age / hazard ** (1 / max(shape, 0.01)) if age and shape else None for age, shape in pairs])


def _fill(values: Values, key: str, others: list[Any]) -> None:
    given = values.get(key) or [None] * len(others)
    values[key] = [other if own is None else own for own, other in zip(given, others)]


def reconcile_mtbf(values: Values, numbers: list[int], findings: Findings) -> None:
    """With a shape, an MTBF gives the scale; beside a scale, it only has to agree."""
    if "mtbf" not in values or "shape" not in values:
        return
    blank = [None] * len(numbers)
    mtbfs, shapes, scales, odd = values["mtbf"], values["shape"], values.setdefault("scale", blank.copy()), []
    for at, (mtbf, shape, law) in enumerate(zip(mtbfs, shapes, values.get("law", blank))):
        if mtbf and shape == 1 and law == "exponential" and scales[at] is None:
            shapes[at] = None
        elif mtbf and shape and law in (None, "weibull", "gamma"):
            mean = shape if law == "gamma" else math.gamma(min(1 + 1 / shape, 100))
            location = values.get("location", blank)[at] or 0
            scales[at], mtbfs[at] = scales[at] or (mtbf - location) / mean, None
            odd += [] if 1 / _DISAGREE < (scales[at] * mean + location) / mtbf < _DISAGREE else [numbers[at]]
    if odd:
        findings.warnings.append(f"The MTBF disagrees with the shape and scale, which were used: {rows_text(odd)}.")


def day_of_break(hints: Hints, findings: Findings) -> float:
    if hints.as_of is None:
        hints.as_of = day_number(datetime.date.today())
        findings.warnings.append(
            f"Ages were counted up to today, {date_text(hints.as_of)}. Give the day of the break with --as-of."
        )
    return hints.as_of


def ages_from_dates(
    sheet: Sheet, columns: list[Column], units: dict[str, str], hints: Hints, findings: Findings
) -> list[Any]:
    """From the latest of each row's dates."""
    unit, today = units.get("age"), day_of_break(hints, findings)
    if unit not in HOURS:
        cause = f"lives are in {unit}s" if unit else "the lives have no unit; give it with --age-unit"
        findings.faults.append(f"column {columns[0].header!r}: a date gives an age in days, and {cause}")
        return [None] * len(sheet.numbers)
    if HOURS[unit] < 24:
        findings.warnings.append(
            f"Ages from {columns[0].header!r} count every hour since as running; a column Age would say better."
        )
    dated = []
    for column in columns:
        cells = set(sheet.columns[column.place])
        if any(re.fullmatch("[0-9]{4}", text_of(cell)) for cell in cells):
            findings.warnings.append(f"A bare year in {column.header!r} was taken as the middle of that year.")
        try:
            order = order_of(cells, hints.dates)
        except ProblemError as error:
            findings.faults.append(f"column {column.header!r}: {error}")
            continue

        def age(cell: Any, order: str | None = order) -> float:
            year = re.fullmatch("(19|20)[0-9]{2}", text_of(cell))
            day = date_in(f"{year[0]}-01-01" if year else cell, order)
            if day > today + 1:
                raise ProblemError(f"{date_text(day)} is after the break, on {date_text(today)}; see --as-of")
            return convert(max(today - day - 182 * bool(year), 0), "day", str(unit))

        dated.append(each_cell(sheet, column, age, findings))
    return [min((age for age in ages if age is not None), default=None) for _, *ages in zip(sheet.numbers, *dated)]
