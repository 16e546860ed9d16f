"""Which rows of a table are parts. Totals, bands and notes are set aside, and a row of quantity n becomes n rows."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from statistics import fmean, median, median_low
from typing import Any

from selmaint.model.checks import ProblemError, whole
from selmaint.model.problem import MOST_COMPONENTS

from ..findings import Findings, rows_text
from .cells import amount_in, is_amount, is_blank
from .columns import column_for
from .headers import LIVES, NOTE, Column
from .sheets import Sheet, text_of
from .words import unaccented

_DITTO = frozenset(
    ['"', '""', "''", "〃", "„", "“", "”", '-"-', '- " -', "ditto", "do.", "dito", "dto.", "idem", "as above"]
)
_DITTO |= {spelling for mark in _DITTO for spelling in (mark.upper(), mark.capitalize())}
_TOTALS = (
    "totals?|subtotals?|sums?|summe|gesamt(?:summe)?|zwischensumme|totaux|somme|totale|totaal|suma|razem|totalt|"
    "average|averages|avg|mittelwert|durchschnitt|moyenne|promedio|gemiddelde"
)
_SUMMARY = re.compile(rf"(?<![^\W_])(?:({_TOTALS})|mean|median|media|max|maximum|min|minimum|count|overall)(?![^\W_])")
_FIGURE = re.compile(r"\W*\d")
_AROUND_TOTALS = frozenset(["grand", "sub", "sous", "system", "plant", "all", "of", "for", "parts", "general", "fleet"])
_AGGREGATES: dict[str, Any] = {"sum": math.fsum, "mean": fmean, "median": median, "least": min, "most": max}
_NEARBY = 200  # rows
_ROUNDED = 5e-3  # how near a total must be, since it may have been typed or rounded


def fill_dittos(sheet: Sheet) -> None:
    for cells in sheet.columns:
        marks = _DITTO.intersection(cells)
        for at in range(1, len(cells)) if marks else ():
            if cells[at] in marks:
                cells[at] = cells[at - 1]


def check_lengths(sheet: Sheet, findings: Findings) -> Sheet:
    """Without the rows of a text file that are longer than the others: their cells are out of place."""
    if not sheet.page.delimiter:
        return sheet
    width = len(sheet.header)
    usual = max(width, median_low(sheet.lengths or [0]))
    long = {at for at, length in enumerate(sheet.lengths) if length > usual}
    long.update(at for cells in sheet.columns[width:] for at, cell in enumerate(cells) if cell is not None)
    cause = f"it has more cells than the header; is a {sheet.page.delimiter!r} not in quotes?"
    findings.faults += [f"row {sheet.numbers[at]}: {cause}" for at in sorted(long)]
    return sheet.without(long)


def _pattern(name: Any) -> str:
    """The look of a tag: P-101A is a-9a."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", text_of(name)))


class Rows:
    """`sheet` has only the parts. `bands` has each band's title and row, and `asides` the text of what was skipped."""

    def __init__(self, sheet: Sheet, columns: list[Column], findings: Findings) -> None:
        self.sheet, self.columns, self.findings = sheet, columns, findings
        self.names = next(sheet.columns[column.place] for column in columns if column.meaning == "name")
        self.figures = [c for c in columns if c.dimension or c.meaning in ("shape", *LIVES)]
        self.lives = [sheet.columns[c.place] for c in columns if c.meaning in ("shape", *LIVES)]
        self.bands: list[tuple[str, int]] = []
        self.asides: list[str] = []
        self.skipped: set[int] = set()
        texts = self._without_figures()
        self._skip_texts(texts)
        self._skip_summaries(set(texts))
        if self.skipped:
            numbers = [sheet.numbers[at] for at in sorted(self.skipped)]
            findings.remarks.append(f"Skipped as a title, a note or a total: {rows_text(numbers)}.")
        self.sheet = check_lengths(sheet.without(self.skipped), findings)
        self._check_looks()

    def _without_figures(self) -> list[int]:
        read = [self.sheet.columns[c.place] for c in self.figures]
        read += [self.sheet.columns[c.place] for c in self.columns if c.meaning in ("working", "failed")]
        places: Any = range(len(self.names))
        for number, cells in enumerate(read):
            figure = number < len(self.figures)
            words = {
                c for c in set(map(cells.__getitem__, places)) if figure and type(c) is str and not _FIGURE.match(c)
            }
            places = [at for at in places if cells[at] is None or cells[at] in words]
        return list(places) if read else []

    def _skip_texts(self, texts: list[int]) -> None:
        """A row of text alone is a band or a note, unless it looks like a part whose figures are missing."""
        among = set(texts)
        parts = [at for at in range(len(self.names)) if at not in among] if texts else []
        looks = {_pattern(self.names[at]) for at in parts[:2000]}
        merged = {row for row, *_ in self.sheet.page.across}
        for at in texts if parts else ():
            filled = [text_of(cell) for cell in self.sheet.row(at) if cell is not None]
            name, number = text_of(self.names[at]), self.sheet.numbers[at]
            marked = number in merged or filled[0].startswith("#")
            like_a_tag = bool(name) and _pattern(name) in looks and not marked
            apart = at > parts[-1] and number > self.sheet.numbers[parts[-1]] + at - parts[-1]
            if (like_a_tag and "9" in _pattern(name)) or (len(filled) > 2 and not apart and not marked):
                continue
            if like_a_tag and not apart and not name.isupper() and not _SUMMARY.fullmatch(name.lower()):
                self.findings.warnings.append(
                    f"Row {number} has nothing but {name!r}, and was skipped as a title. If it is a part, fill it in."
                )
            self.skipped.add(at)
            self.asides += filled
            if at < parts[-1] and not filled[0].startswith("#"):
                self.bands.append((filled[0], number))

    def _skip_summaries(self, texts: set[int]) -> None:
        labelled = {len(self.names) - 1 - i for i in range(min(len(self.names), len(texts) + 1))}
        for cells in {id(cells): cells for cells in (self.names, self.sheet.columns[0])}.values():
            words = {
                c for c in cells if type(c) is str and (" " in c or not c[-1].isdigit()) and _SUMMARY.search(c.lower())
            }
            labelled.update(at for at, cell in enumerate(cells) if cell in words or cell is None is self.names[at])
        since = 0
        for at in sorted(labelled - self.skipped):
            if self._is_summary(at, since):
                self.skipped.add(at)
                since = at + 1

    def _is_summary(self, at: int, since: int) -> bool:
        name, number = text_of(self.names[at]), self.sheet.numbers[at]
        label = unaccented(name or next(text_of(cell) for cell in self.sheet.row(at) if cell is not None))
        word = _SUMMARY.search(label)
        lifeless = all(is_blank(cells[at]) for cells in self.lives)
        rest = set(re.findall(r"[^\W_]+", _SUMMARY.sub("", label)))
        if word and lifeless and (self.lives or rest <= _AROUND_TOTALS):
            return True
        if word and rest - _AROUND_TOTALS and any(map(str.isdigit, label)):
            return False  # a tag, such as MAX-101
        if not word and not self._is_largest(at):
            return False
        fits = dict(self._aggregates(at, since))
        sums = [column for column, found in fits.items() if "sum" in found and column.action]
        if not word:
            if sums and (not name or (lifeless and self.lives)):
                return True
            if (
                name
                and len(sums) == sum(bool(c.action) for c in fits) > 0
                and _pattern(name) != _pattern(self.names[0])
            ):
                self.findings.warnings.append(
                    f"Row {number}, {name!r}, was read as a part, though its work is the sum of the rows above. "
                    "If it is a total, delete it."
                )
            return False
        status = column_for(self.columns, "working", "failed")
        stateless = status and self.sheet.columns[status.place][at] is None
        if rest <= _AROUND_TOTALS and (sums or (fits and all(fits.values())) or stateless):
            return True
        if word[1] and (sums or (fits and all(fits.values()) and (stateless or not status))):
            self.findings.warnings.append(
                f"Row {number}, {name!r}, was skipped as a total. If it is a part, rename it."
            )
            return True
        if word[1] and rest <= _AROUND_TOTALS:
            header = next(column.header for column in self.columns if column.meaning == "name")
            self.findings.faults.append(
                f"row {number}, column {header!r}: this looks like a row of totals; delete it, or rename the component"
            )
        return False

    def _is_largest(self, at: int) -> bool:
        """Whether any of a row's work exceeds that of the rows just above: a quick test before they are added up."""
        rows = [at, *(row for row in range(max(at - _NEARBY, 0), at) if row not in self.skipped)]
        columns = (self.sheet.columns[column.place] for column in self.figures if column.action)
        found = (self._values([cells[row] for row in rows]) for cells in columns if is_amount(cells[at]))
        return any(len(values) > 2 and values[0] > max(values[1:]) for values in found)

    def _aggregates(self, at: int, since: int) -> Iterator[tuple[Column, set[str]]]:
        """For each figure in a row, what it is of the rows above: of all of them, or of those since the last total."""
        near_end = at >= len(self.names) - len(self.skipped) - _NEARBY // 20
        starts = {since, 0 if near_end else since}
        for column in self.figures:
            cells, found = self.sheet.columns[column.place], set()
            if not is_amount(cells[at]):
                continue
            for start in starts:
                above = [cell for row, cell in enumerate(cells[start:at], start) if row not in self.skipped]
                value, *values = self._values([cells[at], *above]) or [0]
                for kind, summary in _AGGREGATES.items() if len(values) > 1 else ():
                    if math.isclose(value, summary(values), rel_tol=_ROUNDED) and (
                        kind != "sum" or value > max(values)
                    ):
                        found.add(kind)
            yield column, found

    def _values(self, cells: list[Any]) -> list[float]:
        known = {}
        for cell in set(cells):
            with suppress(ProblemError):
                known[cell] = amount_in(cell, "," if self.sheet.page.delimiter == ";" else ".").value
        return [known[cell] for cell in cells if cell in known]

    def _check_looks(self) -> None:
        """What a workbook shows by merging, hiding or striking out."""
        sheet, findings, rows = self.sheet, self.findings, set(self.sheet.numbers)
        read = [column for column in self.columns if column.key != NOTE]
        for row, left, right in sheet.page.across:
            covered = [column.header for column in read if left <= column.place <= right]
            if row in rows and any(left < column.place <= right for column in read):
                findings.faults.append(
                    f"row {row}: a cell is merged across the column {' and '.join(map(repr, covered))}; "
                    "unmerge it, and give each column its own value"
                )
        if hidden := sorted(sheet.page.hidden & rows):
            findings.warnings.append(f"Hidden or filtered parts were read too: {rows_text(hidden)}.")
        places = {column.place for column in read}
        if struck := sorted(row for row, place in sheet.page.struck if row in rows and place in places):
            findings.warnings.append(f"Struck-out cells were read like any other: {rows_text(struck)}.")
        width = max(places) + 1
        if sheet.page.delimiter and (short := [n for n, length in zip(sheet.numbers, sheet.lengths) if length < width]):
            findings.remarks.append(
                f"Shorter than the header, so the last cells were taken as empty: {rows_text(short)}."
            )


def numbered(sheet: Sheet, columns: list[Column], findings: Findings) -> Sheet:
    """A row of quantity n becomes n rows, named NAME-1 to NAME-n."""
    name, quantity = column_for(columns, "name"), column_for(columns, "quantity")
    if not name or not quantity:
        return sheet
    counts = []
    for number, cell in zip(sheet.numbers, sheet.columns[quantity.place]):
        try:
            text = re.sub(r"(?i)^x ?| ?(x|off|ea|pcs?|stk)\.?$", "", cell) if type(cell) is str else cell
            counts.append(1 if is_blank(cell) else whole(amount_in(text, None).value, "it", 0, MOST_COMPONENTS))
        except ProblemError as error:
            findings.faults.append(f"row {number}, column {quantity.header!r}: {error}")
            counts.append(1)
    if sum(counts) > MOST_COMPONENTS:
        raise ProblemError(f"its quantities make more than {MOST_COMPONENTS:,} components, which is selmaint's limit")
    if none := [number for number, count in zip(sheet.numbers, counts) if not count]:
        findings.warnings.append(f"{quantity.header} is 0, so the part was left out: {rows_text(none)}.")
    copies = [(at, copy) for at, count in enumerate(counts) for copy in range(1, count + 1)]
    sheet = sheet.taking([at for at, _ in copies])
    sheet.columns[name.place] = [
        f"{text_of(cell)}-{copy}" if counts[at] > 1 and cell is not None else cell
        for cell, (at, copy) in zip(sheet.columns[name.place], copies)
    ]
    return sheet
