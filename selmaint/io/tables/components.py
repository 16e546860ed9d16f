"""Component tables: one row a component. Every fault is collected, so that all are reported in one go."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, repeat
from typing import Any

from selmaint.model.checks import EMPTY, Frozen
from selmaint.model.fit import Fit

from ..amounts import DOUBTFUL
from ..findings import Findings, Meaning, listed, rows_text
from .columns import column_for, columns_of
from .doubts import Doubts
from .fitted_lives import lacks_lives, take_history
from .further_columns import TRADE
from .further_values import FURTHER_TEXTS, Further, with_modes
from .headers import NOTE, Column
from .hints import Hints
from .lives import ages_from_dates, reconcile_mtbf, take_percentile, take_rate
from .parts import Parts, Values
from .quantities import Quantities, apply_unit_columns, each_cell
from .rows import Rows, fill_dittos, numbered
from .sheets import Formatted, Sheet, text_in, text_of
from .subsystems import Member, check_bands, fleet_of, structure_of
from .words import DOUBTFUL_STATES, answer_in, folded, is_working

_LAYOUT = ("subsystem", "train", "required", "type", "mode", "role", "machine")
_TEXTS = ("name", "law", "require", "forbid", "working", "failed", "when", *_LAYOUT)
_NO_AMOUNTS = (*_TEXTS, "quantity", "installed", "unit", *FURTHER_TEXTS, NOTE)


def table_arguments(sheet: Sheet, hints: Hints, findings: Findings) -> dict[str, Any]:
    """The arguments of Problem that a table gives. It sets the decimal mark of `hints`, for the flags."""
    fill_dittos(sheet)
    columns = columns_of(sheet, hints, findings)
    if not column_for(columns, "name"):
        findings.refuse_faults()
    rows = Rows(sheet, columns, findings)
    if not rows.sheet.numbers:
        findings.faults.append("the table has a header but no components")
        findings.refuse_faults()
    table = _Table(rows.sheet, columns, hints, findings)
    table.quantities.check_asides(sheet.titles + rows.asides)
    arguments: dict[str, Any] = {"units": table.quantities.units, "fit": table.fit}
    described: list[str] = []
    if hints.structured and None not in table.values["name"]:
        members = table.members()
        if hints.machines and "machine" not in table.layout:
            findings.faults.append("a number of machines is to work, but there is no column Machine")
        whole = (
            fleet_of(members, hints.machines, findings)
            if "machine" in table.layout
            else structure_of(members, findings)
        )
        arguments["structure"], arguments["blocks"], *described = whole
        check_bands(rows.bands, members, findings)
    findings.refuse_faults()
    table.doubts.check_defaults(table.values)
    parts = Parts(columns, table.sheet.numbers, hints, findings)
    built = parts.build(table.values, table.work, {"notes": table.notes()})
    findings.refuse_faults()
    built, modes = table.further.applied(built), table.layout.get("mode")
    arguments["components"] = with_modes(built, modes, table.sheet.numbers, findings) if modes else built
    arguments["failure_costs"] = table.prices
    findings.refuse_faults()
    table.describe()
    findings.remarks += described
    hints.decimal = hints.decimal or (DOUBTFUL if table.quantities.mark else None)
    return arguments


def _note(cell: Any) -> str | float:
    if isinstance(cell, Formatted) and not cell.shown:
        return f"{text_of(cell)} {cell.label}".strip() if cell.label == "%" else _note(cell.value)
    return cell if type(cell) in (int, float) and abs(cell) < 1e300 else text_of(cell).removesuffix(" 00:00:00")


class _Table:
    """`values` has a list for each key of a component, `work` the same for each action, and `layout` for the
    structure.
    """

    def __init__(self, sheet: Sheet, columns: list[Column], hints: Hints, findings: Findings) -> None:
        self.columns, self.hints, self.findings = columns, hints, findings
        apply_unit_columns(sheet, columns, findings)
        Doubts(sheet, columns, hints, findings).settle_meanings()
        self.written_names = dict(zip(sheet.numbers, sheet.columns[self._place("name")]))
        self.sheet = numbered(sheet, columns, findings)
        self.doubts = Doubts(self.sheet, columns, hints, findings)
        figures = [column for column in columns if column.key not in _NO_AMOUNTS and TRADE not in column.key]
        self.quantities = Quantities(self.sheet, figures, hints, findings)
        self.values: Values = {}
        self.work: dict[str, Values] = defaultdict(dict)
        for column in columns:
            if column.key in _TEXTS:
                self._keep(column, self._words(column))
        self.layout = {key: self.values.pop(key) for key in _LAYOUT if key in self.values}
        self._take_figures(figures)
        self._name_by_machine()
        self.further = Further(self.sheet, columns, self.values, self.work, hints, findings)
        self.prices = self._prices("failure_cost", self.values["name"])
        self.prices |= self._prices("machine_cost", self.layout.get("machine", repeat(None)))
        self.prices |= {name: self.prices.get(name, 0) for name in self.layout.get("machine", ()) if name}
        self._check_names()
        self.fit = self._take_history()
        self._take_dates()

    def _name_by_machine(self) -> None:
        """Tags that recur in several machines get their machine's name in front."""
        names, machines = self.values["name"], self.layout.get("machine")
        if machines and len(set(zip(machines, names))) > len(set(names)):
            self.values["name"] = [f"{own} {name}" if own and name else name for own, name in zip(machines, names)]

    def _prices(self, key: str, names: Iterable[Any]) -> dict[str, float]:
        """One row of a part or a machine is enough to give its price."""
        prices: dict[str, float] = {}
        for row, name, price in zip(self.sheet.numbers, names, self.values.pop(key, ())):
            if price is not None and (not name or prices.setdefault(name, price) != price):
                cause = f"{name!r} has another in an earlier row" if name else "the row has no machine"
                header = next(column.header for column in self.columns if column.key == key)
                self.findings.faults.append(f"row {row}, column {header!r}: {cause}")
        return prices

    def _place(self, meaning: str) -> int:
        return next(column.place for column in self.columns if column.meaning == meaning)

    def _keep(self, column: Column, values: list[Any]) -> None:
        keys = self.work[column.action] if column.action else self.values
        keys["working" if column.meaning == "failed" else column.key] = values

    def _words(self, column: Column) -> list[Any]:
        key, words = column.key, self.hints.words

        if (
            key == "name"
            and set(map(type, cells := self.sheet.columns[column.place])) == {str}
            and "".join(cells).isascii()
        ):
            return cells
        if key in ("name", *_LAYOUT):
            return each_cell(self.sheet, column, text_in, self.findings, blanks=key == "name")

        def read(cell: Any) -> Any:
            if key in ("working", "failed"):
                return is_working(cell, key == "working", words)
            return answer_in(cell) if key == "forbid" else text_in(cell).lower()

        if key == "working":
            for cell in set(self.sheet.columns[column.place]):
                if folded(cell) in DOUBTFUL_STATES and folded(cell) not in words:
                    self.findings.warnings.append(
                        f"The status {cell!r} was read as failed. If such a part is only at rest, give --word "
                        f'"{cell}=working".'
                    )
        return each_cell(self.sheet, column, read, self.findings)

    def _take_figures(self, figures: list[Column]) -> None:
        values, findings, units = self.values, self.findings, self.quantities.units
        in_logs = [law == "lognormal" for law in values.get("law", ())]
        for column in sorted(figures, key=lambda column: column.key in ("rate", "percentile")):
            read = self.quantities.values(column, in_logs)
            if column.meaning == "rate":
                take_rate(column, read, values, units, findings)
            elif column.meaning == "percentile":
                take_percentile(column, read, values, findings)
            else:
                self._keep(column, read)
        reconcile_mtbf(values, self.sheet.numbers, findings)

    def _take_history(self) -> Fit | None:
        history, values, count = self.hints.history, self.values, len(self.sheet.numbers)
        if not history or self.findings.faults:
            return None
        if history.offered and not lacks_lives(values) and None not in values.get("age", [None]):
            self.findings.remarks.append("The sheet History was not needed, as the table gives every life and age.")
            return None
        return take_history(
            values, self.layout.get("type", [None] * count), self.quantities.units, self.hints, self.findings
        )

    def _take_dates(self) -> None:
        ages = self.values.get("age", [None] * len(self.sheet.numbers))
        if (dates := [column for column in self.columns if column.meaning == "installed"]) and None in ages:
            dated = ages_from_dates(self.sheet, dates, self.quantities.units, self.hints, self.findings)
            self.values["age"] = [other if age is None else age for age, other in zip(ages, dated)]

    def _check_names(self) -> None:
        names, numbers, findings = self.values["name"], self.sheet.numbers, self.findings
        cells, header = self.sheet.columns[self._place("name")], self.columns[self._place("name")].header
        if None in names or len(set(names)) < len(names):
            first: dict[Any, int] = {}
            for at, (row, name, mode) in enumerate(zip(numbers, names, self.layout.get("mode", repeat(None)))):
                if cells[at] is None:
                    findings.faults.append(f"row {row}, column {header!r}: the component has no name")
                elif name and first.setdefault((name, mode), at) != at:
                    findings.faults.append(
                        f"row {row}, column {header!r}: {name!r} is also in row {numbers[first[name, mode]]}"
                    )
            return
        spellings: dict[str, str] = {}
        keys = ("".join(name.casefold().split()) for name in names)
        if twins := [
            f"{spellings[key]!r} and {n!r}" for key, n in zip(keys, names) if spellings.setdefault(key, n) != n
        ]:
            findings.warnings.append(
                f"Tags that differ only in case or spaces were read as different parts: {listed(twins)}."
            )
        if dates := [row for row, cell in zip(numbers, cells) if isinstance(cell, datetime.date)]:
            findings.warnings.append(
                f"The tag is a date, as when a spreadsheet has changed what was typed: {rows_text(dates)}."
            )
        failed = [row for row, state in zip(numbers, self.values.get("working", ())) if state is False]
        if several := [row for row, next_row in pairwise(failed) if row == next_row]:
            findings.warnings.append(
                f"A row of several parts is failed, so all of them were taken as failed: {rows_text(several)}."
            )

    def members(self) -> list[Member]:
        numbers = self.sheet.numbers
        subsystems, trains, required = (
            [cell or "" for cell in self.layout.get(key, repeat("", len(numbers)))] for key in _LAYOUT[:3]
        )
        if column_for(self.columns, "quantity"):  # the copies of a row that says how many of them must work
            for at in range(len(numbers) - 1):
                if numbers[at] == numbers[at + 1] and required[at] and not subsystems[at + 1]:
                    subsystems[at] = subsystems[at + 1] = text_of(self.written_names[numbers[at]])
        if (column := column_for(self.columns, "subsystem")) and "redundan" in column.words:
            said = {subsystem for subsystem, need in zip(subsystems, required) if need}
            required = [need or ("1" if name not in said else "") for name, need in zip(subsystems, required)]
        described = next((c for c in self.columns if c.words.startswith(("desc", "bezeich", "beschr", "name"))), None)
        descriptions = map(text_of, self.sheet.columns[described.place]) if described else repeat("")
        lives = zip(*(self.values[key] for key in ("shape", "scale", "mtbf", "mu") if key in self.values), repeat(0))
        further = (
            [cell or "" for cell in self.layout[key]] if key in self.layout else repeat("") for key in _LAYOUT[5:]
        )
        rows = zip(numbers, self.values["name"], subsystems, trains, required, descriptions, lives, *further)
        members = list(map(Member._make, rows))
        return self._one_a_part(members) if "mode" in self.layout else members

    def _one_a_part(self, members: list[Member]) -> list[Member]:
        parts: dict[str, Member] = {}
        for member in members:
            first = parts.setdefault(member.name, member)
            for key in ("subsystem", "train", "required", "role", "machine"):
                if (own := getattr(member, key)) and getattr(first, key) not in ("", own):
                    self.findings.faults.append(
                        f"row {member.row}, column {key}: it differs from row {first.row}, of the same part"
                    )
                first = parts[member.name] = first._replace(**{key: getattr(first, key) or own})
        return list(parts.values())

    def notes(self) -> list[Frozen]:
        titles, columns = list[str](), []
        for column in self.columns:
            cells = self.sheet.columns[column.place]
            if column.meaning in (NOTE, "subsystem", "train", "type", "machine") and cells.count(None) < len(cells):
                title = column.header or f"Column {column.place + 1}"
                titles.append(title if title not in titles else f"{title} ({column.place + 1})")
                columns.append([cell if cell is None or type(cell) is str else _note(cell) for cell in cells])
        if not titles:
            return [EMPTY] * len(self.sheet.numbers)
        if not any(None in cells for cells in columns):
            return list(map(Frozen, map(zip, repeat(titles), zip(*columns))))
        return [Frozen([note for note in zip(titles, cells) if note[1] is not None]) for cells in zip(*columns)]

    def describe(self) -> None:
        findings, units = self.findings, self.quantities.units
        read = [f"{c.header} = {c.meaning}" for c in self.columns if c.key != NOTE]
        said = [f"Columns: {'; '.join(read)}."]
        if notes := [column.header for column in self.columns if column.key == NOTE and column.header]:
            said.append(f"Carried along, not used: {'; '.join(notes)}.")
        findings.remarks += [*said, *self.quantities.remarks()]
        for column in (column for column in self.columns if column.header or column.key != NOTE):
            unit = self.quantities.own.get(column.place) or column.unit or units.get(column.dimension, "")
            findings.columns.append(
                Meaning(column.header, *(("", "") if column.key == NOTE else (column.meaning, unit)))
            )
