"""A table from any source: text, a workbook of any kind, or a DataFrame."""

import io
import zipfile
from collections.abc import Collection, Hashable
from functools import cache, partial
from typing import Any

from selmaint.model.checks import ProblemError, hint, shown

from ..files import LARGEST_FILE, decoded
from ..findings import Findings
from .delimited import page_from_text
from .header_rows import Recognise, first_rows, header_score, sheet_of
from .markup import is_markup, markup_book
from .ods import ods_book
from .sheets import Page, Sheet, tidied, too_many_rows
from .words import folded
from .workbooks import Book, unreadable_as
from .xls import xls_book
from .xlsx import xlsx_book

MOST_ROWS = 1_000_000
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".html", ".htm")


class Tables:
    """The tables in one file. Its kind is told from its contents, since exports are often misnamed."""

    def __init__(self, data: bytes, encoding: str | None, findings: Findings) -> None:
        self.findings, self.text = findings, ""
        self.book = _binary_book(data)
        if self.book is None:
            self.text = decoded(data, encoding, findings.remarks)
            self.book = markup_book(self.text) if is_markup(self.text) else None
        if self.book:
            self.book.pages.update({title: cache(read) for title, read in self.book.pages.items()})

    def title_of(self, purpose: str) -> str | None:
        """The sheet that is named for this purpose, beside others."""
        titles = self.book.pages if self.book and len(self.book.pages) > 1 else ()
        return next((title for title in titles if folded(title) == purpose), None)

    def page_named(self, purpose: str) -> Page | None:
        return self.book.pages[title]() if self.book and (title := self.title_of(purpose)) else None

    def holds(self, purpose: str, recognise: Recognise, least: int) -> bool:
        """Whether there is such a sheet, with a header that scores at least so much."""
        page = self.page_named(purpose)
        return page is not None and header_score(list(first_rows(page).values()), recognise) >= least

    def sheet(
        self, recognise: Recognise, name: str | None = None, most_rows: int = MOST_ROWS, besides: Collection[Any] = ()
    ) -> Sheet:
        """The sheet of that name, or else the one with the best header. Those in `besides` hold something else."""
        if self.book is None:
            page = page_from_text(self.text, partial(header_score, recognise=recognise), most_rows)
            return sheet_of(page, recognise, most_rows)
        pages = self.book.pages
        if name is not None and name not in pages:
            raise ProblemError(f"there is no sheet {shown(name)}{hint(name, pages) or '; it has ' + ', '.join(pages)}")
        names = [name] if name else [title for title in pages if title not in self.book.hidden and title not in besides]
        read = {title: pages[title]() for title in names}
        tops = {title: list(first_rows(page).values()) for title, page in read.items()}
        scores = {title: header_score(rows, recognise) for title, rows in tops.items() if rows}
        if not scores:
            raise ProblemError("the workbook is empty")
        best = max(scores, key=scores.__getitem__)
        rivals = [title for title, score in scores.items() if score >= 2 and 3 * score > 2 * scores[best]]
        if len(rivals) > 1:
            raise ProblemError(f"the sheets {', '.join(map(repr, rivals))} each hold a table; choose one with --sheet")
        if len(scores) > 1:
            self.findings.remarks.append(f"Read from the sheet {best}.")
        return sheet_of(read[best], recognise, most_rows)


def _binary_book(data: bytes) -> Book | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return xls_book(data)
    if not data.startswith(b"PK\x03\x04"):
        return None
    with unreadable_as("workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > LARGEST_FILE:
        raise ProblemError("it unpacks to more than 1 GB, which is selmaint's limit")
    return ods_book(archive) if "content.xml" in archive.namelist() else xlsx_book(archive, data)


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns")


def sheet_from_frame(frame: Any, most_rows: int = MOST_ROWS) -> Sheet:
    """Rows are numbered from 1, a named index counts as a column, and the levels of a header are joined."""
    if len(frame) > most_rows:
        raise too_many_rows(most_rows)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [_frame_column(frame.iloc[:, place]) for place in range(frame.shape[1])]
    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    header = [
        " ".join(w for level in name if not str(level).startswith("Unnamed: ") for w in str(level).split())
        for name in levels
    ]
    sheet = Sheet(header, columns, list(range(1, len(frame) + 1)), [len(header)] * len(frame), Page([], []))
    return sheet.without({at for at, cells in enumerate(zip(*columns)) if cells.count(None) == len(cells)})


def _frame_column(series: Any) -> list[Any]:
    cells = series.astype(object).where(series.notna(), None).tolist()
    if str(series.dtype).lower() in ("float32", "float16"):  # by their digits, so that 0.1 stays 0.1
        cells = [cell if cell is None else float(str(short)) for cell, short in zip(cells, series.array)]
    return tidied([cell if isinstance(cell, Hashable) and type(cell) is not tuple else str(cell) for cell in cells])
