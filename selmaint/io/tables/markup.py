"""The HTML pages and Excel 2003 XML that maintenance systems export, often under the name .xls."""

import datetime
import re
from functools import partial
from html.parser import HTMLParser
from typing import Any

from selmaint.model.checks import ProblemError

from .number_formats import reading_of
from .sheets import Page, Unreadable, check_size
from .workbooks import Book, fill_merged, unreadable_as, xml_root

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_NAMED_FORMATS = {"Percent": "0%", "Short Time": "h:mm", "Long Time": "h:mm", "Euro Currency": "0€"}


def is_markup(text: str) -> bool:
    return bool(
        re.match(r"\s*(<[!?a-zA-Z]|MIME-Version:)", text) and re.search("(?i)<(table|html|\\w*:?workbook)", text)
    )


def markup_book(text: str) -> Book:
    if re.search(r"<(\w+:)?Workbook\s", text[:2000]):
        return _xml_book(text)
    with unreadable_as("HTML table"):
        if text.lstrip().startswith("MIME-Version:"):
            import quopri

            text = quopri.decodestring(text.encode()).decode() if "quoted-printable" in text else text
        parser = _Tables()
        parser.feed(text)
        parser.close()
    if not parser.tables:
        raise ProblemError("this HTML page holds no table; open it in a spreadsheet and save it as xlsx")
    return Book({f"table {number}": table.page for number, table in enumerate(parser.tables, 1)}, set())


class _Grid:
    """Rows that are filled cell by cell, around the cells merged from above."""

    def __init__(self) -> None:
        self.rows: list[list[Any]] = []
        self.merged: list[tuple[int, int, int, int]] = []
        self.covered: dict[int, int] = {}  # for a column, the last row that a merged cell takes
        self.text: list[str] | None = None  # of the open cell

    def add(self, value: Any, down: int, across: int, left: int = 0) -> int:
        """Returns the cell's column."""
        top, cells = len(self.rows) - 1, self.rows[-1]
        left = max(left, len(cells))
        while self.covered.get(left, -1) >= top:
            left += 1
        check_size(top + 1000, left + across)
        cells += [None] * (left - len(cells)) + [value]
        if down * across > 1:
            self.merged.append((top, left, top + down - 1, left + across - 1))
            self.covered |= dict.fromkeys(range(left, left + across), top + down - 1)
        return left

    def page(self) -> Page:
        rows = [[" ".join("".join(c).split()) if isinstance(c, list) else c for c in row] for row in self.rows]
        page = Page(rows, range(1, len(rows) + 1))
        fill_merged(page, self.merged)
        return page


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Grid] = []
        self.open: list[_Grid] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Grid())
            self.open.append(self.tables[-1])
        elif self.open and tag in ("tr", "td", "th"):
            table = self.open[-1]
            table.text = None if tag == "tr" else []
            if tag == "tr" or not table.rows:
                table.rows.append([])
            if tag != "tr":
                table.add(table.text, *(max(int(dict(attrs).get(key) or 1), 1) for key in ("rowspan", "colspan")))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag == "table":
            self.open.pop()
        elif self.open and tag in ("td", "th"):
            self.open[-1].text = None

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].text is not None and self.cdata_elem is None:
            self.open[-1].text.append(data)


def _xml_book(text: str) -> Book:
    with unreadable_as("XML workbook"):
        root = xml_root(re.sub(r"\s*<\?xml .*?\?>", "", text, count=1).encode())
        codes = {
            style.get(_SS + "ID"): number.get(_SS + "Format", "")
            for style in root.iter(_SS + "Style")
            for number in style.iter(_SS + "NumberFormat")
        }
    # The other named formats are phrases, which would be taken for codes.
    readings = {
        style: reading_of(_NAMED_FORMATS.get(code, "" if re.fullmatch("[A-Z][A-Za-z /]+", code) else code))
        for style, code in codes.items()
    }
    sheets = root.iter(_SS + "Worksheet")
    return Book({sheet.get(_SS + "Name", ""): partial(_xml_page, sheet, readings) for sheet in sheets}, set())


def _xml_page(sheet: Any, readings: dict[str, Any]) -> Page:
    grid = _Grid()
    with unreadable_as("XML workbook"):
        for row in sheet.iter(_SS + "Row"):
            check_size(number := int(row.get(_SS + "Index", len(grid.rows) + 1)), 1)
            grid.rows += [[] for _ in range(max(number - len(grid.rows), 1))]
            for cell in row.iter(_SS + "Cell"):
                down, across = (int(cell.get(_SS + key, 0)) + 1 for key in ("MergeDown", "MergeAcross"))
                value = _xml_value(cell, readings.get(cell.get(_SS + "StyleID")))
                grid.add(value, down, across, int(cell.get(_SS + "Index", 1)) - 1)
    return grid.page()


def _xml_value(cell: Any, reading: Any) -> Any:
    data = cell.find(_SS + "Data")
    if data is None:
        return Unreadable("its formula has no saved value") if cell.get(_SS + "Formula") else None
    kind, text = data.get(_SS + "Type"), "".join(data.itertext())
    if kind == "Number" and text.strip():
        return reading(float(text)) if reading else float(text)
    if kind == "DateTime":
        return datetime.datetime.fromisoformat(text)
    return Unreadable(f"the cell holds the error {text}") if kind == "Error" else text
