"""Rows as CSV or as a workbook. Users' text stays text."""

import csv
import io
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from ..files import fit_for_xml
from .delimited import FORMULA_START
from .sheets import text_of


class Filled(NamedTuple):
    """A number, or nothing, in a coloured cell."""

    value: float | None
    colour: str


def csv_bytes(rows: Sequence[Sequence[Any]]) -> bytes:
    """With a byte-order mark for Excel. Text that it would run as a formula gets an apostrophe, which reading drops."""
    text = io.StringIO()
    csv.writer(text).writerows(
        ["'" + cell if isinstance(cell, str) and FORMULA_START.match(cell) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", "replace")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """Each sheet's first row is its header."""
    import openpyxl
    from openpyxl.styles import Font, PatternFill

    book = openpyxl.Workbook()
    book.remove(book.active)
    fill = cache(lambda colour: PatternFill("solid", fgColor=colour))
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for place, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, Filled):
                    page.cell(place, column, value.value).fill = fill(value.colour[1:])
                if value is None or isinstance(value, Filled):
                    continue
                text = isinstance(value, str)
                cell = page.cell(place, column, fit_for_xml(value) if text else value)
                if text and cell.data_type != "s":
                    cell.data_type, cell.quotePrefix = "s", True
        for column, cell in enumerate(page[1]):
            cell.font, cell.fill = Font(bold=True), fill("DDE6F0")
            longest = max(
                len(text_of(row[column]))
                for row in rows[:200]
                if column < len(row) and not isinstance(row[column], Filled)
            )
            page.column_dimensions[cell.column_letter].width = min(longest + 3, 100)
        page.freeze_panes, page.print_title_rows = "A2", "1:1"
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.sheet_properties.pageSetUpPr.fitToPage = True
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
