"""The binary workbooks of Excel 97 to 2003. xlrd reads them, since calamine does not give their number formats."""

import io
from functools import cache, partial
from typing import Any

from selmaint.model.checks import ProblemError

from .number_formats import reading_of
from .sheets import Page, Unreadable
from .workbooks import Book, fill_merged, unreadable_as

_KIND = "xls workbook"


def xls_book(data: bytes) -> Book:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise ProblemError("the workbook has a password; save a copy without it")
    with unreadable_as(_KIND):
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
        sheets = book.sheets()
    return Book({s.name: partial(_page, book, s) for s in sheets}, {s.name for s in sheets if s.visibility})


def _page(book: Any, sheet: Any) -> Page:
    import xlrd

    reading = cache(lambda style: reading_of(book.format_map[book.xf_list[style].format_key].format_str or ""))
    page = Page([], range(1, sheet.nrows + 1))

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the cell holds the error {xlrd.error_text_from_code.get(cell.value)}")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and (read := reading(cell.xf_index)):
            return read(cell.value)
        return xlrd.xldate_as_datetime(cell.value, book.datemode) if cell.ctype == xlrd.XL_CELL_DATE else cell.value

    with unreadable_as(_KIND):
        struck = {style for style, xf in enumerate(book.xf_list) if book.font_list[xf.font_index].struck_out}
        for number, cells in enumerate(sheet.get_rows(), 1):
            page.rows.append(list(map(value_of, cells)))
            page.struck.update((number, column) for column, cell in enumerate(cells) if cell.xf_index in struck)
        page.hidden = {row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden}
        fill_merged(page, [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells])
    return page
