"""xlsx workbooks. calamine reads the values; errors, formulas and formats take a second look at the XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from html import unescape
from typing import Any

from .number_formats import reading_of
from .sheets import MOST_CELLS, Page, Unreadable, check_size
from .workbooks import Book, fill_merged, unreadable_as, xml_root

# The formats that a workbook need not spell out, where they say something.
_BUILT_IN = dict.fromkeys([9, 10], "0%") | dict.fromkeys([18, 19, 20, 21, 45, 46, 47], "h:mm")
_UNCALCULATED = Unreadable("its formula has no saved value; open the workbook in a spreadsheet and save it again")
_PLACE = re.compile(rb'\sr="([A-Z]{1,3})([0-9]{1,7})"')
_VALUE = re.compile(rb"<v(?: [^>]*)?>([^<]*)")
_BODY = rb"(?<!/)>([^<]*(?:<(?!/c>)[^<]*)*+)</c>"


def xlsx_book(archive: zipfile.ZipFile, data: bytes) -> Book:
    with unreadable_as("xlsx workbook"):
        main = _targets(archive, "")["officeDocument"]
        targets, root = _targets(archive, main), xml_root(archive.read(main))
        styles = _Styles(xml_root(archive.read(targets["styles"])) if "styles" in targets else None)
        # Libraries that cannot calculate write 0 for each formula, and ask for a calculation on opening.
        stale = any(
            settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcOnSave") in ("0", "false")
            for settings in root.iterfind("{*}calcPr")
        )
        book = Book({}, set())
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            name, part = sheet.attrib["name"], next(targets[v] for k, v in sheet.items() if k.endswith("}id"))
            book.pages[name] = partial(_page, archive, data, name, part, styles, stale)
            if sheet.get("state", "visible") != "visible":
                book.hidden.add(name)
        return book


def _targets(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The parts that this one refers to, by their id and by their type."""
    folder, name = posixpath.split(part)
    targets = {}
    for link in xml_root(archive.read(posixpath.join(folder, "_rels", name + ".rels"))):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        targets[link.attrib["Id"]] = targets[link.attrib["Type"].rpartition("/")[2]] = path
    return targets


class _Styles:
    """The styles that matter, by their number as the XML spells it."""

    def __init__(self, root: Any) -> None:
        self.readings: dict[bytes, Callable[[float], Any]] = {}
        self.struck: set[bytes] = set()
        if root is None:
            return
        own = {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/{*}numFmt")}
        fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
        struck = {n for n, font in fonts for s in font.iterfind("{*}strike") if s.get("val", "1") in ("1", "true")}
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            code = int(style.get("numFmtId", 0))
            if reading := reading_of(own.get(code) or _BUILT_IN.get(code, "")):
                self.readings[b"%d" % number] = reading
            if int(style.get("fontId", 0)) in struck:
                self.struck.add(b"%d" % number)


@cache
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _plain(xml: bytes) -> bytes:
    """One spelling of the XML: no prefixes, double quotes, and a place on every cell."""
    if b"<sheetData" not in xml and (prefix := re.search(rb"<(\w+:)sheetData", xml)):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if b"='" in xml:
        xml = re.sub(rb"(\s\w+)='([^'<>\"]*)'", rb'\1="\2"', xml)
    if not re.search(rb'<c(?:>|\s(?!r="[A-Z]{1,3}[0-9]{1,7}"))', xml):
        return xml
    from openpyxl.utils import get_column_letter

    row = column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if tag[1] == b"row":
            stated = re.search(rb'\sr="([0-9]+)"', tag[2])
            row, column = int(stated[1]) if stated else row + 1, 0
            return tag[0]
        if stated := _PLACE.search(tag[2]):
            row, column = int(stated[2]), _column(stated[1])
        elif re.search(rb"\sr\s*=", tag[2]):
            raise ValueError("a cell has no valid place")
        column += 1
        return b'<c r="%s%d"%s' % (get_column_letter(column).encode(), row, _PLACE.sub(b"", tag[2]))

    return re.sub(rb"<(row|c)(?=[\s/>])([^>]*)", placed, xml)


def _check_extent(xml: bytes) -> None:
    """calamine fills the whole rectangle around the values, and would end the process if that did not fit."""
    columns = set(re.findall(rb'<c r="([A-Z]{2,3})[0-9]+"[^>]*(?<!/)>', xml))
    widest = max(map(_column, columns), default=25) + 1
    # Only rows beyond this many digits could take it past the limit.
    digits = len(str(MOST_CELLS // widest))
    rows = set(re.findall(rb'<c r="[A-Z]+([0-9]{%d,7})"[^>]*(?<!/)>' % min(digits, 7), xml))
    check_size(max(map(int, rows), default=1), widest)


def _page(archive: zipfile.ZipFile, data: bytes, name: str, part: str, styles: _Styles, stale: bool) -> Page:
    from python_calamine import CalamineWorkbook

    with unreadable_as("xlsx workbook"):
        xml = _plain(archive.read(part))
        if b"<sheetData" not in xml:  # a chart
            return Page([], [])
        _check_extent(xml)
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name)
        page = Page(sheet.to_python(skip_empty_area=False), [])
        for row, column, cell in _second_look(xml, styles, stale, page):
            if row > len(page.rows):
                page.rows += [[] for _ in range(row - len(page.rows))]
            if column >= len(cells := page.rows[row - 1]):
                cells += [None] * (column + 1 - len(cells))
            cells[column] = cell
        page.numbers = range(1, len(page.rows) + 1)
        if b"hidden=" in xml:
            page.hidden = set(map(int, re.findall(rb'<row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="([0-9]+)"', xml)))
        merged = sheet.merged_cell_ranges or ()
        fill_merged(page, [(top, left, bottom, right) for (top, left), (bottom, right) in merged])
        return page


def _second_look(xml: bytes, styles: _Styles, stale: bool, page: Page) -> Iterator[tuple[int, int, Any]]:
    """(row, column, cell) wherever the value alone would mislead."""
    start = rb'<c r="([A-Z]+)([0-9]+)"'
    formatted = cache(lambda style, value: styles.readings[style](float(value)))
    if wanted := b"|".join({*styles.readings, *styles.struck}):
        pattern = start + rb'( t="\w+")?+ s="(' + wanted + rb')"([^>]*)' + _BODY
        for letters, row, before, style, after, body in re.findall(pattern, xml, re.DOTALL):
            if style in styles.struck:
                page.struck.add((int(row), _column(letters)))
            numeric = b't="' not in before + after or b't="n"' in before + after
            if numeric and style in styles.readings and (value := _VALUE.search(body)) and value[1].strip():
                yield int(row), _column(letters), formatted(style, value[1])
    for letters, row, body in (
        re.findall(start + rb'[^>]*t="e"[^>]*' + _BODY, xml, re.DOTALL) if b't="e"' in xml else ()
    ):
        error = unescape(value[1].decode()) if (value := _VALUE.search(body)) else ""
        yield int(row), _column(letters), Unreadable(f"the cell holds the error {error}")
    formulas = re.findall(start + rb"([^>]*)>\s*(<f[\s/>].*?)</c>", xml, re.DOTALL) if b"</f>" in xml else ()
    for letters, row, attributes, body in formulas:
        saved = value[1].strip() if (value := _VALUE.search(body)) else b""
        if (not saved and (stale or b't="str"' not in attributes)) or (stale and saved == b"0"):
            yield int(row), _column(letters), _UNCALCULATED
