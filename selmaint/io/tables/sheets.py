"""The cells of a table, from CSV, TSV, xlsx or a DataFrame, and back to CSV or xlsx."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from selmaint.model.checks import ProblemError, hint, shown

from ..files import LARGEST_FILE, decoded

HEADER_WITHIN = 50  # rows
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff\u2060"))

Row = tuple[int, list[Any]]  # the number that a spreadsheet shows, and the cells; None is an empty one
Recognise = Callable[[list[Any]], int]  # how many cells of a row are known headers


class Unreadable(str):
    """A cell without a value. The text says why."""


class Sheet(NamedTuple):
    header: list[str]
    rows: list[Row]
    delimiter: str = ""


def _tidy(cell: Any) -> Any:
    if type(cell) is str:
        return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip() or None
    return cell


def text_of(cell: Any) -> str:
    """A name as the spreadsheet shows it: 101, not 101.0."""
    return "" if cell is None else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for place, cells in rows:
        cells = [_tidy(cell) for cell in cells]
        if any(cell is not None for cell in cells):
            yield place, cells


def _best_header(rows: list[Row], recognise: Recognise) -> tuple[int, int]:
    """(score, position) of the row that looks most like a header."""
    scores = [recognise(cells) for _, cells in rows[:HEADER_WITHIN]] or [0]
    return max(scores), scores.index(max(scores))


def _below_header(rows: list[Row], recognise: Recognise, delimiter: str = "") -> Sheet:
    if not rows:
        raise ProblemError("the table is empty")
    score, at = _best_header(rows, recognise)
    if not score:
        at = max(range(min(len(rows), HEADER_WITHIN)), key=lambda i: sum(cell is not None for cell in rows[i][1]))
    header = rows[at][1]
    body = [row for row in rows[at + 1 :] if row[1] != header]  # a printout repeats its header
    return Sheet([" ".join(text_of(cell).split()) for cell in header], body, delimiter)


def sheet_from_file(
    data: bytes, recognise: Recognise, sheet: str | None, encoding: str | None, remarks: list[str]
) -> Sheet:
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(data, recognise, sheet, remarks)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProblemError("this is an old-style or password-protected workbook; save it as a plain xlsx or as CSV")
    text = decoded(data, encoding, remarks)

    def rows(delimiter: str, strict: bool) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
        place = 0
        try:
            for place, cells in enumerate(reader, 1):
                yield place, [c[1:] if c[:1] == "'" and _FORMULA_START.match(c) else c for c in cells]
        except csv.Error as error:
            # A space after a closing quote is harmless; a quote left open would swallow rows.
            if "expected after" not in str(error) or re.search(
                f'"[^"{delimiter}]*\n[^"]*{delimiter}"[^\\s{delimiter}]', text
            ):
                raise ProblemError(f"row {place + 1}: a quote is never closed, or a cell is far too long") from None
            yield from islice(rows(delimiter, False), place, None)

    def fit(delimiter: str) -> tuple[int, int]:
        try:
            first = list(islice(_filled(rows(delimiter, False)), HEADER_WITHIN))
        except ProblemError:
            return 0, 0
        return _best_header(first, recognise)[0], sum(len(cells) for _, cells in first)

    delimiter = max(",;\t|", key=fit)
    return _below_header(list(_filled(rows(delimiter, True))), recognise, delimiter)


def _from_workbook(data: bytes, recognise: Recognise, name: str | None, remarks: list[str]) -> Sheet:
    import openpyxl

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > LARGEST_FILE:
            raise ValueError("it unpacks to more than 1 GB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data)) if _has_formulas(data) else None
    except Exception as error:
        raise ProblemError(f"not a readable xlsx workbook ({error})") from None
    pages = {page.title: page for page in book.worksheets if name or page.sheet_state == "visible"}
    if name is not None and name not in pages:
        raise ProblemError(f"there is no sheet {shown(name)}{hint(name, pages) or '; it has ' + ', '.join(pages)}")
    tables = {
        title: list(_filled(_page_rows(pages[title], formulas and formulas[title])))
        for title in ([name] if name else pages)
    }
    scores = {title: _best_header(rows, recognise)[0] for title, rows in tables.items() if rows}
    if not scores:
        raise ProblemError("the workbook is empty")
    best = max(scores, key=scores.__getitem__)
    rivals = [title for title, score in scores.items() if score >= 2 and 3 * score > 2 * scores[best]]
    if len(rivals) > 1:
        raise ProblemError(f"the sheets {', '.join(map(repr, rivals))} each hold a table; choose one with --sheet")
    if len(scores) > 1:
        remarks.append(f"Read from the sheet {best}.")
    if hidden := [row for row, _ in tables[best] if pages[best].row_dimensions[row].hidden]:
        remarks.append(f"{len(hidden)} hidden or filtered rows were read too.")
    return _below_header(tables[best], recognise)


def _has_formulas(data: bytes) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(data))
    return any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in archive.namelist() if "worksheets/" in name)


def _page_rows(page: Any, formulas: Any) -> Iterator[Row]:
    # By the cells that exist: one stray format in the last row would make a full grid enormous.
    values: dict[tuple[int, int], Any] = {}
    for place, cell in page._cells.items():
        if cell.data_type == "e":
            values[place] = Unreadable(f"the cell holds the error {cell.value}")
        elif cell.value is not None:
            values[place] = cell.value
        elif formulas and cell.data_type == "n" and formulas.cell(*place).data_type == "f":
            values[place] = Unreadable("its formula has no saved value; open the workbook and save it again")
    last = max((row for row, _ in values), default=0)
    for merged in page.merged_cells.ranges:
        for row in range(merged.min_row + 1, min(merged.max_row, last) + 1):
            values[row, merged.min_col] = values.get((merged.min_row, merged.min_col))
    width = max((column for _, column in values), default=0)
    for row in sorted({row for row, _ in values}):
        yield row, [values.get((row, column)) for column in range(1, width + 1)]


def sheet_from_frame(frame: Any) -> Sheet:
    """Rows are numbered from 1, and a named index counts as a column."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet([" ".join(str(name).split()) for name in frame.columns], list(_filled(enumerate(cells, 1))))


def csv_bytes(rows: Sequence[Sequence[Any]]) -> bytes:
    """With a byte-order mark for Excel. Text that it would run as a formula gets an apostrophe, which reading drops."""
    text = io.StringIO()
    csv.writer(text).writerows(
        ["'" + cell if isinstance(cell, str) and _FORMULA_START.match(cell) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", "replace")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Each sheet's first row is its header."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font, PatternFill

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for place, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                text = isinstance(value, str)
                cell = page.cell(place, column, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value) if text else value)
                if text and cell.data_type != "s":
                    cell.data_type, cell.quotePrefix = "s", True
        for column, cell in enumerate(page[1]):
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
            longest = max(len(text_of(row[column])) for row in rows[:200] if column < len(row))
            page.column_dimensions[cell.column_letter].width = min(longest + 3, 100)
        page.freeze_panes, page.print_title_rows = "A2", "1:1"
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.sheet_properties.pageSetUpPr.fitToPage = True
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
