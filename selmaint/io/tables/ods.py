"""OpenDocument spreadsheets. Each cell carries its value and the text shown, which has its unit."""

import datetime
import re
import zipfile
from functools import partial
from typing import Any

from .cells import is_label
from .sheets import Formatted, Page, Unreadable, check_size
from .workbooks import Book, fill_merged, unreadable_as, xml_root

_KIND = "ods workbook"
_TABLE, _OFFICE, _STYLE = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "office", "style"))
_SPAN = re.compile(r"P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def ods_book(archive: zipfile.ZipFile) -> Book:
    with unreadable_as(_KIND):
        root = xml_root(archive.read("content.xml"))
        tables = {table.get(_TABLE + "name", ""): table for table in root.iterfind("{*}body/{*}spreadsheet/{*}table")}
        styles = {style.get(_STYLE + "name"): style for style in root.iter(_STYLE + "style")}
        unseen = {name for name, style in styles.items() if any(p.get(_TABLE + "display") == "false" for p in style)}
        struck = {
            name
            for name, style in styles.items()
            if any(p.get(_STYLE + "text-line-through-style", "none") != "none" for p in style)
        }
    hidden = {name for name, table in tables.items() if table.get(_TABLE + "style-name", "") in unseen}
    return Book({name: partial(_page, table, struck) for name, table in tables.items()}, hidden)


def _count(element: Any, key: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{key}", 1)), 1)


def _page(table: Any, struck: set[str]) -> Page:
    page, merged, above = Page([], []), [], 0
    with unreadable_as(_KIND):
        for row in table.iter(_TABLE + "table-row"):
            cells, left, repeats = list[Any](), 0, _count(row, "rows-repeated")
            for cell in row:
                copies = _count(cell, "columns-repeated")
                # Empty cells are repeated to the edge of the sheet, so they count only once a value follows.
                if cell.tag == _TABLE + "table-cell" and (value := _value(cell)) != "":
                    check_size(above + repeats, left + copies)
                    cells += [None] * (left - len(cells)) + [value] * copies
                    down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                    merged += [(above, left, above + down - 1, left + across - 1)] * (down * across > 1)
                    if cell.get(_TABLE + "style-name", "") in struck:
                        page.struck.add((above + 1, left))
                left += copies
            if cells:
                page.rows += [[] for _ in range(above - len(page.rows))] + [cells.copy() for _ in range(repeats)]
                if row.get(_TABLE + "visibility", "visible") != "visible":
                    page.hidden.update(range(above + 1, above + repeats + 1))
            above += repeats
    page.numbers = range(1, len(page.rows) + 1)
    fill_merged(page, merged)
    return page


def _text(element: Any) -> str:
    inner = (" " if child.tag.endswith(("}s", "}tab", "}line-break")) else _text(child) for child in element)
    return (element.text or "") + "".join(text + (child.tail or "") for text, child in zip(inner, element))


def _value(cell: Any) -> Any:
    kind, shown = cell.get(_OFFICE + "value-type"), "\n".join(map(_text, cell.iterfind("{*}p")))
    if _TABLE + "formula" in cell.attrib:
        if re.match("#|Err:", shown):
            return Unreadable(f"the cell holds the error {shown}")
        if kind is None and not len(cell):
            return Unreadable("its formula has no saved value; open the workbook in a spreadsheet and save it again")
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.get(_OFFICE + "date-value"))
    if kind == "time" and (span := _SPAN.fullmatch(cell.get(_OFFICE + "time-value"))):
        days, hours, minutes, seconds = map(float, span.groups("0"))
        return datetime.timedelta(days, hours=hours, minutes=minutes, seconds=seconds)
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") == "true"
    if kind not in ("float", "currency", "percentage"):
        return shown
    value = float(cell.get(_OFFICE + "value"))
    if kind == "percentage":
        return Formatted(float(f"{100 * value:.15g}"), "%")
    label = cell.get(_OFFICE + "currency") or re.sub(r"[-+0-9.,'()\s]", "", shown)
    if label and is_label(label):
        return Formatted(value, label)
    return Formatted(value, shown=shown) if re.fullmatch("0[0-9]+", shown) else value
