"""The numbers of a table in one unit each for ages, times and costs, wherever the units were written."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import filterfalse
from typing import Any

from selmaint.model.checks import ProblemError, number, positive, shown
from selmaint.model.units import HOURS, convert

from ..findings import MOST_FAULTS, Findings
from .cells import Amount, amount_in, decimal_marks, is_blank, is_label, plain_numbers, unit_in
from .columns import sample_of
from .headers import NOTE, Column
from .hints import Hints
from .money import Money, money_named, same_currency
from .sheets import Formatted, Sheet, text_of
from .synonyms import plain_words

_POSITIVE = ("shape", "scale", "mtbf", "sigma", "percentile")
_CHANCES = ("reliability", "unreliability", "age_factor", "start_reliability")
_UNIT_HEADER = re.compile(r"\b(units?|uom|unit[eé]|unidad|currency|w[aä]hrung|devise|moneda)\b|einheit$")
_SUBJECTS = {"age": "Ages, lives and the mission", "time": "Work and the break"}


def each_kind(
    sheet: Sheet, column: Column, read: Callable[[Any], Any], findings: Findings, cells: Iterable[Any]
) -> dict[Any, Any]:
    """`read` of each of these distinct cells of a column. One that is at fault gives None."""
    values, errors = dict[Any, Any](), dict[Any, ProblemError]()
    for cell in cells:
        try:
            values[cell] = read(cell)
        except ProblemError as error:
            values[cell], errors[cell] = None, error
    if errors:
        faults = [
            (row, errors[cell]) for row, cell in zip(sheet.numbers, sheet.columns[column.place]) if cell in errors
        ]
        findings.faults += [
            f"row {row}, column {column.header!r}: {error}" for row, error in faults[: 10 * MOST_FAULTS]
        ]
    return values


def each_cell(
    sheet: Sheet, column: Column, read: Callable[[Any], Any], findings: Findings, blanks: bool = False
) -> list[Any]:
    """`read` of each cell, asked once for cells that are alike. With `blanks`, also of those such as n/a."""
    cells = sheet.columns[column.place]
    filled = set(cells) - {None} if blanks else filterfalse(is_blank, set(cells))
    return list(map(each_kind(sheet, column, read, findings, filled).get, cells))


def marks_of(sheet: Sheet, columns: list[Column], stated: str | None) -> dict[int, str | None]:
    """For each column of numbers, what decides a case like 1,234: the whole table, else the column."""
    seen = {column.place: set() if stated else decimal_marks(sheet.columns[column.place]) for column in columns}
    everywhere = set().union(*seen.values())
    usual = "." if sheet.page.delimiter == "," and not everywhere else None
    return {
        place: stated or next((next(iter(marks)) for marks in (everywhere, own) if len(marks) == 1), usual)
        for place, own in seen.items()
    }


def apply_unit_columns(sheet: Sheet, columns: list[Column], findings: Findings) -> None:
    """A column of units belongs to those without any: of the kind that its header names, or else of its neighbour's."""
    given = []
    for column in (column for column in columns if column.key == NOTE and not column.mapped):
        units = set(map(text_of, sample_of(sheet.columns[column.place])))
        known = [unit for unit in units if is_label(unit)]
        # A column of single letters, such as trains D and W, needs its header to say that they are units.
        plain = len(known) == len(units) and all(len(unit) > 1 or unit in "hH$€£" for unit in known)
        if known and (plain or (_UNIT_HEADER.search(column.words) and len(known) > len(units) / 3)):
            given.append(column)
    bare = [column for column in columns if column.dimension and not column.unit]
    targets: dict[int, Column] = {}
    for unit in given:
        cells = sheet.columns[unit.place]
        money = any(money_named(text_of(cell)) and not unit_in(text_of(cell)) for cell in set(cells))
        words = set(plain_words(unit.words)[0]) | set(unit.words.split())
        kinds = (
            {"age"}
            if words & {"age", "life", "scale", "eta", "mtbf"}
            else {"time"}
            if words & {"repair", "replace", "work"}
            else {"age", "time"}
        )
        open_to = [c for c in bare if c.dimension in ({"cost"} if money else kinds)]
        if nearest := min(open_to, key=lambda c: (c.place > unit.place, abs(c.place - unit.place)), default=None):
            unit.key = "unit"
            targets = {c.place: unit for c in open_to if c.dimension == nearest.dimension} | targets
            targets |= {c.place: unit for c in open_to if c.dimension == nearest.dimension and _between(c, unit, given)}
    for place, unit in targets.items():
        pairs = zip(sheet.columns[place], sheet.columns[unit.place])
        sheet.columns[place] = [c if is_blank(c) or is_blank(u) else Formatted(c, text_of(u)) for c, u in pairs]
    if targets and (left := [c for c in bare if c.place not in targets and c.dimension != "cost"]):
        unit = next(iter(targets.values()))
        if not any(c.unit or c.place in targets for c in columns if c.dimension == left[0].dimension):
            findings.warnings.append(
                f"The units in {unit.header!r} were not applied to {left[0].header!r}; put its unit in its header."
            )


def _between(column: Column, unit: Column, given: list[Column]) -> bool:
    """Whether `unit` is the first column of units after this one."""
    return unit is next((other for other in given if other.place > column.place), None)


class Quantities:
    """`units` has the table's own, and `own` that of each column's bare numbers."""

    def __init__(self, sheet: Sheet, columns: list[Column], hints: Hints, findings: Findings) -> None:
        self.sheet, self.columns, self.findings, self.units = sheet, columns, findings, dict(hints.units)
        self.marks = marks_of(sheet, columns, hints.decimal)
        self.amounts: dict[int, dict[Any, Amount]] = {}  # for each column, by cell
        self.plain: dict[int, dict[Any, float]] = {}  # the same, for a column of nothing but bare numbers
        for column in columns:
            self._parse(column)
        self.own: dict[int, str] = {}
        self.money: dict[int, Money] = {}
        self.table_money = Money()
        for dimension in ("age", "time"):
            self._take_units(dimension)
        self._take_currency()

    def _parse(self, column: Column) -> None:
        filled, mark = list(set(self.sheet.columns[column.place]) - {None}), self.marks[column.place]
        if numbers := plain_numbers(filled, mark):
            # Each rule on a number is a range, so the least and the greatest stand for the rest.
            self.plain[column.place] = dict(zip(filled, numbers))
            filled = [filled[numbers.index(end(numbers))] for end in (min, max)]
        read = each_kind(
            self.sheet, column, partial(amount_in, mark=mark), self.findings, filterfalse(is_blank, filled)
        )
        self.amounts[column.place] = {cell: amount for cell, amount in read.items() if amount}

    @property
    def mark(self) -> str | None:
        return "," if "," in self.marks.values() else None

    def _fault(self, column: Column, cause: str) -> None:
        self.findings.faults.append(f"column {column.header!r}: {cause}")

    def _written(self, column: Column) -> set[str]:
        """The units in a column's cells; "" for a bare number other than 0."""
        units = {a.unit for a in self.amounts[column.place].values() if a.value or a.unit} - {"%"}
        short = "minute" if column.dimension == "time" else "m"
        return {{"clock": "hour", "m": short}.get(unit, unit) for unit in units} - {"m"}

    def _take_units(self, dimension: str) -> None:
        """Ages go by the age column, and times by their common unit or else in hours."""
        columns = sorted((c for c in self.columns if c.dimension == dimension), key=lambda c: c.key != "age")
        for column in columns:
            if (unit := unit_in(column.unit)) and (dimension == "age" or unit in HOURS):
                self.own[column.place] = unit
            elif column.unit:
                self._fault(column, f"unknown unit {column.unit!r}; use one such as h, min or days")
        found = list(dict.fromkeys(self.own[c.place] for c in columns if c.place in self.own))
        written = {column.place: self._written(column) for column in columns}
        bare = [c for c in columns if not c.unit and "" in written[c.place] and c.key not in ("mu", "sigma")]
        if not found and dimension not in self.units:
            found = list(dict.fromkeys(unit for c in columns for unit in sorted(written[c.place] - {""})))
            # Bare times beside 1:30 or 2 h are hours; any other mixture needs its unit said.
            if bare and found and (dimension == "age" or "hour" not in found):
                self._fault(
                    bare[0], f"it has numbers with no unit, beside cells in {found[0]}s; put the unit in the header"
                )
            elif bare and len(found) > 1:
                self.findings.warnings.append(f"Numbers with no unit in {bare[0].header!r} were taken as hours.")
            found = ["hour"] if dimension == "time" and len(found) > 1 else found[:1]
        for column in bare if found else ():
            if len(found) > 1:
                self._fault(column, "it has no unit, and the others differ; add one")
            self.own[column.place] = found[0]
        if found:
            self.units.setdefault(dimension, "hour" if dimension == "time" and len(found) > 1 else found[0])
        typed = {unit for units in written.values() for unit in units}
        if dimension == "time" and self.units.get("time") in ("hour", "minute") and typed & {"day", "week"}:
            self.findings.warnings.append("A day of work was taken as 24 hours. If it is a shift, give it in hours.")

    def _take_currency(self) -> None:
        """Costs stay in thousands if every column has them so."""
        costs = [column for column in self.columns if column.dimension == "cost"]
        named = [column for column in costs if column.unit]
        for column in named:
            self.money[column.place] = money_named(column.unit) or Money(column.unit)
        kinds = list(self.money.values())
        if not all(same_currency(a.currency, b.currency) for a in kinds for b in kinds):
            self.findings.faults.append(f"the columns {' and '.join(repr(c.header) for c in named)} differ in currency")
        written = (
            a.currency
            for c in costs
            if c.place not in self.plain
            for a in map(self.amounts[c.place].get, self.sheet.columns[c.place])
            if a and a.currency
        )
        currency = next((money.currency for money in kinds if money.currency), None) or next(written, "")
        factors = {money.factor for money in kinds}
        self.table_money = Money(currency, factors.pop() if len(factors) == 1 else 1)
        if named and self.table_money.factor == kinds[0].factor:
            self.units.setdefault("cost", named[0].unit.upper() if len(named[0].unit) == 3 else named[0].unit)
        elif currency:
            self.units.setdefault("cost", currency)
        if any(money.factor != 1 for money in kinds) and (bare := [c for c in costs if not c.unit]):
            self.findings.warnings.append(
                f"{bare[0].header!r} has no unit, and was taken to be in {self.units.get('cost', 'ones')}; add its own."
            )

    def values(self, column: Column, in_logs: Iterable[bool] = ()) -> list[Any]:
        """`in_logs` says for each row whether its life is lognormal."""
        amounts = self.amounts[column.place]
        logs = list(in_logs) if column.key in ("mu", "sigma") else []
        if any(logs) and self.own.get(column.place) not in (None, self.units.get("age")):
            self._fault(
                column, "a lognormal's mu and sigma are logs, and are not converted; give them for the unit of the ages"
            )

        values = each_kind(
            self.sheet, column, lambda cell: self._value(column, cell, amounts[cell]), self.findings, amounts
        )
        if plain := self.plain.get(column.place):
            if column.unit == "%" or any(values[cell] != plain[cell] for cell in amounts):
                plain = each_kind(
                    self.sheet,
                    column,
                    lambda c: self._value(column, c, Amount(self.plain[column.place][c])),
                    self.findings,
                    plain,
                )
            values = plain
        return list(map(values.get, self.sheet.columns[column.place]))

    def _value(self, column: Column, cell: Any, amount: Amount) -> float:
        (value, unit, currency, in_full), key, dimension = amount, column.key, column.dimension
        if currency and (dimension != "cost" or not same_currency(currency, self.table_money.currency)):
            other = f"and other costs are in {self.table_money.currency}" if dimension == "cost" else "but is no cost"
            raise ProblemError(f"{shown(text_of(cell))} is in {currency}, {other}")
        if (key in _CHANCES or key in ("hazard_factor", "spread")) and "%" in (unit, column.unit):
            if not unit and 0 < value < 1:
                raise ProblemError(
                    f"{value:g} may be a fraction or a percentage; type it with its % sign, or drop the header's"
                )
            value, unit = float(f"{value / 100:.15g}"), ""
        if dimension == "cost":
            factor = 1 if in_full else self.money.get(column.place, self.table_money).factor
            if factor != self.table_money.factor:
                value = float(f"{value * factor / self.table_money.factor:.15g}")
        elif dimension:
            value, unit = self._converted(value, unit, column), ""
        if unit:
            raise ProblemError(f"{shown(text_of(cell))} has a unit that does not belong here")
        if key in _POSITIVE:
            return positive(value, "it")
        return value if key == "mu" else number(value, "it", 0, 1) if key in _CHANCES else number(value, "it")

    def _converted(self, value: float, unit: str, column: Column) -> float:
        own = self.own.get(column.place)
        if unit == "clock" and own in ("minute", "second"):
            raise ProblemError("a time like 1:30 is read as hours and minutes, and this column is not in hours")
        if unit == "m" and column.dimension == "age":
            raise ProblemError("m may be minutes, months or miles; write the unit out")
        unit = {"clock": "hour", "m": "minute"}.get(unit, unit) or own or ""
        if unit == "%" or (unit and column.dimension not in self.units):
            raise ProblemError(f"the cell is in {unit}, and the column has no such unit; put the unit in the header")
        return convert(value, unit, self.units[column.dimension]) if unit else value

    def remarks(self) -> Iterable[str]:
        for dimension, subject in _SUBJECTS.items():
            if unit := self.units.get(dimension):
                columns = [c for c in self.columns if c.dimension == dimension and c.place in self.own]
                converted = "".join(f"; {c.header} was converted" for c in columns if self.own[c.place] != unit)
                assumed = "".join(f"; {c.header} is taken to be too" for c in columns if not c.unit)
                yield f"{subject} are in {unit}s{converted}{assumed}."
        if self.mark:
            yield "The decimal mark is a comma."

    def check_asides(self, texts: list[str]) -> None:
        """A title or a note may say what unit the bare numbers are in."""
        stated = re.compile(r"(?i)\b(?:in|en) (thousands|millions|[^\W\d]+|\S*000\S*|k[$€£])|\((\S*000\S*|k[$€£])\)")
        for text in texts:
            for label in (a or b for a, b in stated.findall(text)):
                money = money_named(label) if len(label) > 1 else None
                kinds = ("cost",) if money and money.factor != 1 else ("age", "time") if unit_in(label) else ()
                if bare := [c for c in self.columns if c.dimension in kinds and not c.unit and "" in self._written(c)]:
                    self.findings.warnings.append(
                        f"The text {shown(text)} was not used for {bare[0].header!r}; put the unit in its header."
                    )
                    return
