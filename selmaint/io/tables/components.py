"""Component tables: one row a component. Every fault is collected, so that all are reported in one go."""

import re
from collections import defaultdict
from collections.abc import Mapping
from statistics import median_low
from typing import Any

from selmaint.model.checks import ProblemError, number, positive, shown
from selmaint.model.component import Component
from selmaint.model.units import HOURS, UNITS, convert

from ..problem_file import component_from
from .cells import amount_in, answer_in, decimal_marks, is_blank, is_working
from .headers import AGES, EFFECTS, NOTE, Column, columns_of
from .sheets import Sheet, Unreadable, text_of
from .subsystems import Member, structure_of

_TEXTS = ("name", "law", "subsystem", "train", "required", "require", "forbid", "working", "failed", "when", NOTE)
_BUILT_IN = ("repair", "replace", "replace_failed")
_TOTALS = ("total", "totals", "sum")
MOST_FAULTS = 100


def table_arguments(
    sheet: Sheet,
    mapping: Mapping[str, str],
    units: Mapping[str, str],
    decimal: str | None,
    structured: bool,
    remarks: list[str],
) -> dict[str, Any]:
    """The arguments of Problem that a table gives. Unless `structured`, the structure comes from elsewhere."""
    table = _Table(sheet, mapping, units, decimal)
    parts, members = table.read() if any(column.meaning == "name" for column in table.columns) else ([], [])
    arguments: dict[str, Any] = {"components": parts, "units": table.units}
    layout: list[str] = []
    if structured and members:
        arguments["structure"], arguments["blocks"] = structure_of(members, table.faults, layout)
    refuse(table.faults if table.faults or parts else ["the table has a header but no components"])
    remarks += [*table.understood(), *layout]
    return arguments


def refuse(faults: list[str]) -> None:
    if len(faults) > 1:
        more = [f"and {len(faults) - MOST_FAULTS} more"] if len(faults) > MOST_FAULTS else []
        raise ProblemError("\n  ".join([f"{len(faults)} faults", *faults[:MOST_FAULTS], *more]))
    if faults:
        raise ProblemError(faults[0])


def _dimension(column: Column) -> str:
    if column.action:
        return column.key if column.key in ("time", "cost") else ""
    return "age" if column.key in AGES else ""


def _note(cell: Any) -> str | float:
    return cell if type(cell) in (int, float) and abs(cell) < 1e300 else text_of(cell).removesuffix(" 00:00:00")


class _Table:
    def __init__(self, sheet: Sheet, mapping: Mapping[str, str], units: Mapping[str, str], decimal: str | None) -> None:
        self.sheet, self.faults, self.units = sheet, list[str](), dict(units)
        self.columns = columns_of(sheet, mapping, self.faults)
        self.bad_headers = bool(self.faults)
        self.asides: dict[str, list[int]] = defaultdict(list)  # what was assumed, and in which rows
        self.column_units: dict[int, str] = {}
        self.currency = ""
        self.timed = any(_dimension(column) == "time" for column in self.columns)
        for dimension in ("age", "time"):
            self._take_units(dimension)
        self._take_currency()
        self.marks = self._decimal_marks(decimal)

    def _take_units(self, dimension: str) -> None:
        """Ages go by the age column, and times by their common unit or else in hours."""
        columns = sorted((c for c in self.columns if _dimension(c) == dimension), key=lambda c: c.key != "age")
        for column in columns:
            word = re.sub(r"^(in|operating|running) |\.$|:mm(:ss)?$", "", column.unit.lower()).replace("hh", "h")
            if word in UNITS and (dimension == "age" or UNITS[word] in HOURS):
                self.column_units[column.place] = UNITS[word]
            elif word:
                self.faults.append(
                    f"column {column.header!r}: unknown unit {column.unit!r}; use one such as h, min or days"
                )
        found = list(dict.fromkeys(self.column_units[c.place] for c in columns if c.place in self.column_units))
        for column in columns:
            if found and not column.unit and column.key not in ("mu", "sigma"):
                if len(found) > 1:
                    self.faults.append(f"column {column.header!r}: it has no unit, and the others differ; add one")
                self.column_units[column.place] = found[0]
        if found:
            self.units.setdefault(dimension, "hour" if dimension == "time" and len(found) > 1 else found[0])

    def _take_currency(self) -> None:
        named = {
            c.unit.upper() if len(c.unit) == 3 else c.unit: c
            for c in self.columns
            if _dimension(c) == "cost" and c.unit
        }
        if len({_sign(unit) for unit in named}) > 1:
            self.faults.append(f"the columns {' and '.join(repr(c.header) for c in named.values())} differ in currency")
        if named:
            self.currency = self.units.setdefault("cost", next(iter(named)))

    def _decimal_marks(self, decimal: str | None) -> dict[int, str | None]:
        """For each column of numbers, what decides a case like 1,234: the whole table, else the column."""
        seen = {
            column.place: decimal_marks(row[column.place] for _, row in self.sheet.rows if column.place < len(row))
            for column in self.columns
            if column.key not in _TEXTS
        }
        everywhere = set().union(*seen.values())
        usual = "." if self.sheet.delimiter == "," and not everywhere else None
        return {
            place: decimal or next((next(iter(marks)) for marks in (everywhere, own) if len(marks) == 1), usual)
            for place, own in seen.items()
        }

    def read(self) -> tuple[list[Component], list[Member]]:
        parts, members, first_row = [], [], dict[str, int]()
        width = max(column.place for column in self.columns if column.header) + 1
        # A row longer than the others has its cells out of place, even if its last ones are empty.
        usual = max(len(self.columns), median_low([len(cells) for _, cells in self.sheet.rows] or [0]))
        for row, cells in self.sheet.rows:
            before = len(self.faults)
            filled = [text_of(cell) for cell in cells if cell is not None]
            if (len(filled) == 1 and filled[0].startswith("#")) or self._is_total(cells, filled[0]):
                self.asides["Skipped as a comment or a total"].append(row)
                continue
            if self.sheet.delimiter and (len(cells) > usual or any(cells[len(self.columns) :])):
                self.faults.append(
                    f"row {row}: it has more cells than the header; is a {self.sheet.delimiter!r} not in quotes?"
                )
                continue
            if len(cells) < width and any(column.key != NOTE for column in self.columns[len(cells) :]):
                self.asides["Shorter than the header, so the last cells were taken as empty"].append(row)
            values, work, notes = self._values(row, cells)
            name = values.get("name")
            if name is None:
                self._fault(row, "name", "", "the component has no name")
                continue
            if name.lower().rstrip(":") in _TOTALS:
                self._fault(row, "name", "", "this looks like a row of totals; delete it, or rename the component")
                continue
            if first_row.setdefault(name, row) != row:
                self._fault(row, "name", "", f"{name!r} is also in row {first_row[name]}")
            members.append(Member(row, name, *(values.pop(key, "") for key in ("subsystem", "train", "required"))))
            self._add_work(row, values, work)
            if len(self.faults) == before and not self.bad_headers:
                try:
                    parts.append(component_from({**values, **({"notes": notes} if notes else {})}, row))
                except ProblemError as error:
                    self.faults.append(f"row {row}: {error}")
        return parts, members

    def _is_total(self, cells: list[Any], first: str) -> bool:
        lives = [
            c.place
            for c in self.columns[: len(cells)]
            if c.meaning in ("shape", "mtbf", "mu", "reliability", "working")
        ]
        return first.lower().rstrip(":") in _TOTALS and all(cells[place] is None for place in lives)

    def _fault(self, row: int, key: str, action: str, cause: str) -> None:
        header = next(column.header for column in self.columns if (column.key, column.action) == (key, action))
        self.faults.append(f"row {row}, column {header!r}: {cause}")

    def _values(self, row: int, cells: list[Any]) -> tuple[dict[str, Any], dict[str, dict[str, Any]], dict[str, Any]]:
        """(component keys, each action's keys, notes)"""
        values: dict[str, Any] = {}
        work: dict[str, dict[str, Any]] = defaultdict(dict)
        notes: dict[str, Any] = {}
        laws = [cell for column, cell in zip(self.columns, cells) if column.meaning == "law"]
        in_logs = any(text_of(law).lower() == "lognormal" for law in laws)
        for column in self.columns:
            cell = cells[column.place] if column.place < len(cells) else None
            if cell is not None and column.meaning in (NOTE, "subsystem", "train"):
                title = column.header or f"Column {column.place + 1}"
                notes[title if title not in notes else f"{title} ({column.place + 1})"] = _note(cell)
            if column.key == NOTE:
                continue
            if cell is None or (column.key != "name" and is_blank(cell)):
                if column.meaning in ("age", "working", "failed"):
                    self.asides[
                        f"{column.header} is empty, and taken as {'0' if column.key == 'age' else 'working'}"
                    ].append(row)
                continue
            key, keys = column.key, work[column.action] if column.action else values
            key = "working" if column.meaning == "failed" else key
            try:
                keys[key] = self._value(column, cell, in_logs)
            except ProblemError as error:
                keys[key] = ""
                self._fault(row, column.key, column.action, str(error))
        return values, work, notes

    def _value(self, column: Column, cell: Any, in_logs: bool) -> Any:
        key = column.key
        if isinstance(cell, Unreadable):
            raise ProblemError(cell)
        if key in ("working", "failed"):
            return is_working(cell, yes_means=key == "working")
        if key == "forbid":
            return answer_in(cell)
        if key in _TEXTS:
            return text_of(cell).lower() if key in ("law", "require", "when") else text_of(cell)
        value, unit, currency = amount_in(cell, self.marks[column.place])
        dimension, chance = _dimension(column), key in ("reliability", "unreliability", "age_factor")
        if currency:
            self.currency = self.currency or currency
            if dimension != "cost" or _sign(currency) != _sign(self.currency):
                raise ProblemError(
                    f"{shown(cell)} is in {currency}, "
                    + (f"and other costs are in {self.currency}" if dimension == "cost" else "but is no cost")
                )
            self.units.setdefault("cost", currency)
        if (chance or key == "hazard_factor") and "%" in (unit, column.unit):
            if not unit and 0 < value < 1:
                raise ProblemError(
                    f"{value:g} may be a fraction or a percentage; type it with its % sign, or drop the header's"
                )
            value, unit = value / 100, ""
        if in_logs and key in ("mu", "sigma"):
            if self.column_units.get(column.place) not in (None, self.units.get("age")):
                raise ProblemError(
                    "a lognormal's mu and sigma are logs, and are not converted; give them for the unit of the ages"
                )
        elif dimension in ("age", "time"):
            value, unit = self._converted(value, unit, column, dimension), ""
        if unit:
            raise ProblemError(f"{shown(cell)} has a unit that does not belong here")
        if key in ("shape", "scale", "mtbf", "sigma"):
            return positive(value, "it")
        return value if key == "mu" else number(value, "it", 0, 1) if chance else number(value, "it")

    def _converted(self, value: float, unit: str, column: Column, dimension: str) -> float:
        own = self.column_units.get(column.place)
        if unit == "clock":
            if own not in (None, "hour") or (dimension == "age" and not own):
                raise ProblemError("a time like 1:30 is read as hours and minutes, and this column is not in hours")
            unit = "hour"
            self.units.setdefault(dimension, unit)
        if unit == "hour" and dimension == "time":
            self.units.setdefault(dimension, unit)
        if unit == "%" or (unit and dimension not in self.units):
            raise ProblemError(f"the cell is in {unit}, and the column has no such unit; put the unit in the header")
        return convert(value, unit or own or "", self.units[dimension]) if unit or own else value

    def _add_work(self, row: int, values: dict[str, Any], work: dict[str, dict[str, Any]]) -> None:
        for action, keys in work.items():
            uses = {key: amount for key, amount in keys.items() if key not in EFFECTS}
            effects = {key: value for key, value in keys.items() if key in EFFECTS}
            inherited = work.get("replace", {}) if action == "replace_failed" else {}
            if not uses:
                continue
            if self.timed and "time" not in uses and "time" not in inherited and not self.bad_headers:
                if action == "replace" and "time" in work.get("replace_failed", {}):  # only replaced once failed
                    work["replace_failed"].update({**uses, **work["replace_failed"]})
                    values |= {f"replace_failed_{key}": amount for key, amount in work["replace_failed"].items()}
                    continue
                self._fault(
                    row,
                    next(iter(uses)),
                    action,
                    f"{action.replace('_', ' ')} has a {next(iter(uses))} but no time; give one, or 0",
                )
            if "cost" not in uses and "cost" not in inherited and any(_dimension(c) == "cost" for c in self.columns):
                self.asides[f"{action.replace('_', ' ').capitalize()} has no cost, and is taken as free"].append(row)
            if action in _BUILT_IN:
                values |= {f"{action}_{resource}": amount for resource, amount in uses.items()}
            elif effects.keys() - {"when"}:
                values.setdefault("actions", []).append({"name": action, "uses": uses, **effects})
            else:
                self._fault(row, next(iter(uses)), action, f"{action} has no age factor, hazard factor or reliability")

    def understood(self) -> list[str]:
        read = [f"{c.header} = {c.meaning}" for c in self.columns if c.key != NOTE]
        remarks = [f"Columns: {'; '.join(read)}."]
        if notes := [column.header for column in self.columns if column.key == NOTE and column.header]:
            remarks.append(f"Carried along, not used: {'; '.join(notes)}.")
        for dimension, subject in (("age", "Ages, lives and the mission"), ("time", "Work and the break")):
            if unit := self.units.get(dimension):
                columns = [c for c in self.columns if _dimension(c) == dimension and c.place in self.column_units]
                converted = "".join(
                    f"; {c.header} was converted" for c in columns if self.column_units[c.place] != unit
                )
                assumed = "".join(f"; {c.header} is taken to be too" for c in columns if not c.unit)
                remarks.append(f"{subject} are in {unit}s{converted}{assumed}.")
        if "," in self.marks.values():
            remarks.append("The decimal mark is a comma.")
        for aside, rows in self.asides.items():
            more = f" and {len(rows) - 10} more" if len(rows) > 10 else ""
            remarks.append(f"{aside}: row {', '.join(map(str, rows[:10]))}{more}.")
        return remarks


def _sign(currency: str) -> str:
    return {"EUR": "€", "USD": "$", "GBP": "£", "JPY": "¥", "INR": "₹"}.get(currency.upper(), currency.upper())
