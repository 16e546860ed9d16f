"""Reads an event log or life data, and fits it."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from selmaint.fitting.events import Course, Event, Log, follow
from selmaint.fitting.types import fit_types
from selmaint.model.checks import ProblemError, hint, number, whole
from selmaint.model.fit import Fit, PartState, Spans
from selmaint.model.units import convert

from ..findings import Findings, listed, rows_text
from .cells import amount_in, is_amount, unit_in
from .columns import column_for, mostly
from .dates import date_reader, date_text, order_of
from .headers import NOTE
from .hints import Hints
from .history_columns import CORRECTIVE, PREVENTIVE, event_in, history_columns, outcome_in
from .lives import day_of_break
from .quantities import each_cell, marks_of
from .rows import check_lengths, fill_dittos
from .sheets import Sheet, text_in, text_of
from .subsystems import look_alike
from .words import answer_in, folded

MOST_EVENTS = 5_000_000
ONE_TYPE = "all"
_ODDITIES = {
    "late": "Events after the day of the break were left out",
    "failed twice": "A part failed again with no repair logged between. It was taken to have stayed down, and the "
    'second failure was not counted; if each was repaired at once, give --word "failed=failed+repaired"',
    "ran while down": "A part failed again with no repair logged between. Its meter ran on, so it was taken "
    "as repaired",
    "repaired only": "A working part was repaired, and no failure was counted; if a repair means that it had failed, "
    'give --word "repaired=failed+repaired"',
    "no age": "Failures before a part's first installation or replacement have no known age, and were left out",
    "other type": "A part's type changes with no replacement, and the earlier one was kept",
    "no reading": "The meter was not read, and was estimated from the dates",
    "reset": "The meter went back, and was taken to have been reset to 0 just after the reading before",
    "own meter": "The meter often goes back after a replacement, so it was taken to start at 0 with each new part",
}


def _plain_case(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def tag_key(tag: str) -> str:
    """Equal for tags that differ only in case, spaces or leading zeros."""
    return re.sub(r"\s+|^0+(?=[0-9]+$)", "", _plain_case(tag))


class History:
    """`types` gives the type of the tags whose rows do not. `unit` is that of the ages, once `fit` has run."""

    def __init__(self, sheet: Sheet, hints: Hints, findings: Findings, types: Mapping[str, str] | None = None) -> None:
        fill_dittos(sheet)
        self.sheet, self.hints, self.findings, self.types = check_lengths(sheet, findings), hints, findings, types or {}
        self.columns = history_columns(self.sheet, hints, findings)
        self.unit = hints.units.get("age")
        self.type_warnings: dict[str, list[str]] = {}
        self._skip_notes()

    def _skip_notes(self) -> None:
        """Rows with no date or time and nothing that happened, such as a footer."""
        read = [
            self.sheet.columns[c.place] for c in self.columns if c.key in ("date", "time", "meter", "event", "failed")
        ]
        empty = [at for at, cell in enumerate(read[-1]) if cell is None] if len(read) > 1 else []
        if notes := {
            at
            for at in empty
            if sum(cell is not None for cell in self.sheet.row(at)) == 1
            and not any(re.match(r"\W*\d", text_of(cells[at])) for cells in read)
        }:
            self.findings.remarks.append(
                f"Skipped as a note: {rows_text([self.sheet.numbers[at] for at in sorted(notes)])}."
            )
            self.sheet = self.sheet.without(notes)

    def fit(self, shapes: Mapping[str, float]) -> Fit:
        """Its warnings are those of reading; `type_warnings` has those of each type."""
        findings = self.findings
        is_log = (
            column_for(self.columns, "tag")
            and column_for(self.columns, "event")
            and column_for(self.columns, "date", "meter")
        )
        if not is_log and not column_for(self.columns, "time"):
            raise ProblemError(
                "a history needs the columns Tag, Date and Event, or else Time and Failed; map your own with "
                f"--column. It has {listed([repr(header) for header in self.sheet.header if header], 20)}"
            )
        if not self.sheet.numbers:
            raise ProblemError("the history has a header but no rows")
        spans, parts = self._from_log() if is_log else (self._from_lives(), [])
        named = {name.casefold(): name for name in ("", *spans)}
        stated = {named[kind.casefold()]: shape for kind, shape in shapes.items() if kind.casefold() in named}
        if strays := [kind for kind in self.hints.shapes if kind.casefold() not in named]:
            raise ProblemError(
                f"a shape is stated for {strays[0]!r}, which is no type in the history{hint(strays[0], spans)}"
            )
        fits, self.type_warnings = fit_types(spans, stated)
        findings.remarks.append(
            "History: " + "; ".join(f"{c.header} = {c.key}" for c in self.columns if c.key != NOTE) + "."
        )
        return Fit(tuple(fits), tuple(parts), self.unit, tuple(findings.warnings), tuple(findings.remarks))

    def _read(self, key: str, read: Any, needed: bool = False, blanks: bool = False) -> list[Any]:
        if not (column := column_for(self.columns, key)):
            return [None] * len(self.sheet.numbers)
        before, values = len(self.findings.faults), each_cell(self.sheet, column, read, self.findings, blanks)
        if needed and None in values and len(self.findings.faults) == before:
            empty = [row for row, value in zip(self.sheet.numbers, values) if value is None]
            self.findings.faults.append(f"{rows_text(empty)}, column {column.header!r}: it is empty")
        return values

    def _ages(self, key: str, needed: bool = False) -> list[Any]:
        """In the unit asked for, or else in that of the first such column."""
        column, leading = column_for(self.columns, key), column_for(self.columns, "time", "meter")
        if not column or not leading:
            return [None] * len(self.sheet.numbers)
        own = unit_in(column.unit or leading.unit)
        if column.unit and not own:
            self.findings.faults.append(f"column {column.header!r}: unknown unit {column.unit!r}")
        mark = marks_of(self.sheet, [column], self.hints.decimal)[column.place]
        self.unit = self.unit or own

        def age(cell: Any) -> float:
            value, unit, currency, _ = amount_in(cell, mark)
            if currency or unit in ("%", "m"):
                raise ProblemError(f"{text_of(cell)!r} has a unit that does not belong here")
            unit = "hour" if unit == "clock" else unit or own or ""
            self.unit = self.unit or unit or None
            return number(convert(value, unit, self.unit or unit) if unit else value, "it")

        return self._read(key, age, needed)

    def _numbered(self, texts: list[Any], key: Any, what: str) -> tuple[list[str], np.ndarray]:
        """(the distinct names as first spelt, each row's number among them or -1)"""
        spellings = defaultdict(list)
        for text in dict.fromkeys(texts):
            if text is not None:
                spellings[key(text)].append(text)
        if twins := [" and ".join(map(repr, own)) for own in spellings.values() if len(own) > 1]:
            self.findings.warnings.append(f"These {what} in the history were taken as one: {listed(twins)}.")
        numbers = {text: place for place, own in enumerate(spellings.values()) for text in own} | {None: -1}
        return [own[0] for own in spellings.values()], np.fromiter(map(numbers.__getitem__, texts), np.intc, len(texts))

    def _from_lives(self) -> dict[str, Spans]:
        findings, rows = self.findings, self.sheet.numbers
        end, entry = self._ages("time", needed=True), [age or 0 for age in self._ages("entry")]
        key = "failed" if column_for(self.columns, "failed") else "censored"

        def outcome(cell: Any) -> bool:
            said = outcome_in(cell, self.hints.words)
            return answer_in(cell) == (key == "failed") if said is None else said

        failed = [state is not False for state in self._read(key, outcome, needed=True)]
        count = [
            1 if n is None else n
            for n in self._read("count", lambda cell: whole(amount_in(cell, None).value, "it", 0, 1e12))
        ]
        types, kind = self._numbered([t or ONE_TYPE for t in self._read("type", text_in)], _plain_case, "types")
        findings.faults += [
            f"row {row}: its entry is after its time" for row, a, b in zip(rows, entry, end) if b is not None and a > b
        ]
        findings.refuse_faults()
        if not column_for(self.columns, key):
            findings.warnings.append(
                "No column says which rows are failures, so all were taken as such. Add a column Failed."
            )
        spans = Spans(np.array(entry, float), np.array(end, float), np.array(failed), np.array(count, float))
        for column in self.columns:
            if (
                column.key == NOTE
                and not column.mapped
                and not spans.entry.any()
                and re.search("entr|trunc|start|begin|left", column.words)
                and mostly(is_amount, self.sheet.columns[column.place])
            ):
                findings.warnings.append(
                    f'Every part was taken as watched from new; if not, give --column "{column.header}=entry".'
                )
        order = np.argsort(kind, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(kind))[:-1])
        return {name: Spans(*(column[own] for column in spans)) for name, own in zip(types, groups)}  # type: ignore[arg-type]

    def _days(self) -> list[Any]:
        if not (column := column_for(self.columns, "date")):
            return self._ages("meter", needed=True)
        try:
            order = order_of(self.sheet.columns[column.place], self.hints.dates)
        except ProblemError as error:
            raise ProblemError(f"column {column.header!r}: {error}") from None
        return self._read("date", date_reader(order), needed=True)

    def _from_log(self) -> tuple[dict[str, Spans], list[PartState]]:
        findings, hints = self.findings, self.hints
        meter = np.array(self._ages("meter"), float)
        metered, dated = not np.isnan(meter).all(), bool(column_for(self.columns, "date"))
        days, written = self._days(), self._read("tag", text_in, needed=True, blanks=True)
        events = self._read("event", lambda cell: event_in(cell, hints.words), needed=not metered)
        if not dated and hints.since is not None:
            findings.faults.append("--since needs dates, and the log has none")
        findings.refuse_faults()
        tags, tag = self._numbered(written, tag_key, "tags")
        stated, given = self._read("type", text_in), [self.types.get(tag_key(name)) for name in tags]
        if any(given):
            stated = [own or given[number] for own, number in zip(stated, tag.tolist())]
        types, kind = self._numbered(stated, _plain_case, "types")
        event = np.array([event or Event.IGNORE for event in events], np.intc)
        log = Log(
            np.array(self.sheet.numbers, np.intc), tag, np.array(days, float), event, kind, meter if metered else None
        )
        today = (hints.as_of or math.inf if dated else math.inf) if metered else day_of_break(hints, findings)
        if hints.since is not None and hints.since > today:
            raise ProblemError(f"--since {date_text(hints.since)} is after the day of the break")
        course = follow(log, today, hints.since or -math.inf)
        if not course.states:
            raise ProblemError(f"every event is after the day of the break, {date_text(today)}; see --as-of")
        self.unit = self.unit or (None if metered else "day")
        self._tell(course, tags, types, metered)
        return self._in_unit(course, tags, [*types, ONE_TYPE], 1 if metered else convert(1, "day", str(self.unit)))

    def _tell(self, course: Course, tags: list[str], types: list[str], metered: bool) -> None:
        findings, column, named = self.findings, column_for(self.columns, "event"), column_for(self.columns, "tag")
        assert column and named
        tag_of = dict(zip(self.sheet.numbers, self.sheet.columns[named.place])) if any(course.oddities.values()) else {}
        for oddity, rows in course.oddities.items():
            if rows:
                names = list(dict.fromkeys(text_of(tag_of[row]) for row in rows))
                findings.warnings.append(f"{_ODDITIES[oddity]}: {listed(names, 5)}, in {rows_text(sorted(rows))}.")
        for word, cell in {
            folded(cell): cell for cell in sorted(set(self.sheet.columns[column.place]), key=str)
        }.items():
            if word in PREVENTIVE | CORRECTIVE and word not in self.hints.words:
                meant, other = ("replaced", "ignore") if word in PREVENTIVE else ("failed+repaired", "failed+replaced")
                findings.warnings.append(
                    f'The event {cell!r} was read as {meant}. Say so with --word "{cell}={meant}", or give '
                    f'"{cell}={other}".'
                )
        untyped = [tags[tag] for tag, state in course.states.items() if state.kind < 0]
        if untyped and (types or not look_alike(untyped)):
            findings.warnings.append(f"These parts have no Type, and were taken to share one life: {listed(untyped)}.")
        if metered:
            findings.remarks.append("Ages go by the meter, up to each part's last reading.")

    def _in_unit(
        self, course: Course, tags: list[str], types: list[str], factor: float
    ) -> tuple[dict[str, Spans], list[PartState]]:
        nothing = Spans(np.zeros(0), np.zeros(0), np.zeros(0, bool), np.zeros(0))
        kinds = sorted({*course.spans, *(state.kind for state in course.states.values())}, key=lambda kind: types[kind])
        spans = {types[kind]: course.spans.get(kind, nothing) for kind in kinds}
        parts = [
            PartState(tags[tag], types[kind], factor * age if known else None, working, factor * age)
            for tag, (kind, age, known, working) in course.states.items()
        ]
        parts.sort(key=lambda part: re.sub("[0-9]+", lambda digits: digits[0].zfill(12), part.name))
        return {
            name: own._replace(entry=factor * own.entry, end=factor * own.end) for name, own in spans.items()
        }, parts
