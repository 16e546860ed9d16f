"""Workbooks of every kind, and DataFrames."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from selmaint import ProblemError, load
from selmaint.io.tables import sources

HEADER = ["Tag", "Reliability", "Repair time", "Replace time", "Replace cost"]
# The value, its format, and what a spreadsheet shows.
CELLS = [(42, "00000", "00042"), (0.95, "0%", "95%"), (90, '0" min"', "90 min"), (1.25, "h:mm", "06:00")]
CELLS += [(900, "[$€-407]#,##0", "€900")]


def xlsx(rows=None, change=lambda page: None):
    book = openpyxl.Workbook()
    for row in rows or [HEADER, [value for value, *_ in CELLS]]:
        book.active.append(row)
    for cell, (_, code, _) in zip(book.active[2], () if rows else CELLS):
        cell.number_format = code
    change(book.active)
    book.save(data := io.BytesIO())
    return data.getvalue()


def rewritten(data, change, part="sheet1"):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return changed.getvalue()


def xls():
    book = xlwt.Workbook()
    page = book.add_sheet("Parts")
    for column, (title, (value, code, _)) in enumerate(zip(HEADER, CELLS)):
        page.write(0, column, title)
        page.write(1, column, value, xlwt.easyxf(num_format_str=code))
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods():
    book, table = OpenDocumentSpreadsheet(), Table(name="Parts")
    kinds = [{"valuetype": kind, "value": cell[0]} for kind, cell in zip(["float", "percentage", "float"], CELLS)]
    kinds += [{"valuetype": "time", "timevalue": "PT30H00M00S"}, {"valuetype": "currency", "value": 900}]
    for cells in ([({"valuetype": "string"}, title) for title in HEADER], zip(kinds, (c[2] for c in CELLS))):
        table.addElement(row := TableRow())
        for kind, text in cells:
            row.addElement(cell := TableCell(**kind))
            cell.addElement(P(text=text))
        row.addElement(TableCell(numbercolumnsrepeated=16000))
    table.addElement(TableRow(numberrowsrepeated=1_000_000))
    book.spreadsheet.addElement(table)
    book.write(data := io.BytesIO())
    return data.getvalue()


def html():
    cells = "".join(f"<td><b>{text}</b>" for text in ["00042", "95%", "90&nbsp;min", "30:00", "&euro;900"])
    head = "<th rowspan=2>Tag<th rowspan=2>Reliability<th>Repair<th colspan=2>Replace<tr><th>Time<th>Time<th>Cost"
    return f"<html><table><tr><td>Export<table><tr>{head}<tr>{cells}</table></table>".encode()


def xml():
    styles = "".join(f"<Style ss:ID='s{i}'><NumberFormat ss:Format='{c[1]}'/></Style>" for i, c in enumerate(CELLS))
    head = "".join(f"<Cell><Data ss:Type='String'>{title}</Data></Cell>" for title in HEADER)
    row = "".join(f"<Cell ss:StyleID='s{i}'><Data ss:Type='Number'>{c[0]}</Data></Cell>" for i, c in enumerate(CELLS))
    space = "'urn:schemas-microsoft-com:office:spreadsheet'"
    return (
        f"<?xml version='1.0'?><Workbook xmlns={space} xmlns:ss={space}><Styles>{styles}</Styles>"
        f"<Worksheet ss:Name='Parts'><Table><Row>{head}</Row><Row>{row}</Row></Table></Worksheet></Workbook>"
    ).encode()


def placeless():
    return rewritten(xlsx(), lambda text: re.sub(rb' r="\w+"', b"", text))


def read(data):
    return load(
        io.BytesIO(data) if data[:1] != b"<" else type("Named", (io.BytesIO,), {"name": "a.xls"})(data), mission=9
    )


@pytest.mark.parametrize("make", [xlsx, placeless, xls, ods, html, xml])
def test_what_a_format_says_is_read(make):
    problem = read(make())
    (part,) = problem.components
    assert (part.name, part.reliability, part.repair) == ("00042", 0.95, {"time": 1.5})
    assert (part.replace, problem.units, problem.warnings) == (
        {"time": 30, "cost": 900},
        {"time": "hour", "cost": "€"},
        (),
    )


ROWS = [HEADER, ["a", 0.9, 1, 2, 3], ["b", 0.8, 1, 2, 3]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda page: page.cell(2, 3, "=1+1"), "row 2, column 'Repair time': its formula has no saved value"),
        (lambda page: page.cell(3, 4, "#DIV/0!"), "row 3, column 'Replace time': the cell holds the error #DIV/0!"),
        (lambda page: page.merge_cells("C2:D2"), "row 2: a cell is merged across"),
        (lambda page: page.cell(1_000_000, 16_000, "x"), "stray cell"),
    ],
)
def test_what_has_no_value_is_refused(change, message):
    with pytest.raises(ProblemError, match=message):
        read(xlsx(ROWS, change))


def test_a_formula_with_a_saved_value_is_read():
    with xlsxwriter.Workbook(data := io.BytesIO()) as book:
        page = book.add_worksheet()
        for at, row in enumerate(ROWS):
            page.write_row(at, 0, row)
        page.write_formula(1, 2, "=2*2", None, 4)
    assert read(data.getvalue()).components[0].repair == {"time": 4}


def test_hidden_and_struck_rows_are_warned_of():
    def change(page):
        page.row_dimensions[2].hidden = True
        page["A3"].font = openpyxl.styles.Font(strike=True)

    hidden, struck = read(xlsx(ROWS, change)).warnings
    assert (hidden[-6:], struck[-6:]) == ("row 2.", "row 3.")


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_a_damaged_workbook_is_refused(make):
    with pytest.raises(ProblemError, match="not a readable"):
        read(make()[:900])


def test_a_table_past_the_limit_is_refused():
    tables = sources.Tables(b"Title\nTag,Reliability\n" + b"a,1\n" * 101, None, sources.Findings())
    assert len(tables.sheet(len, most_rows=101).numbers) == 101
    with pytest.raises(ProblemError, match="more than 100 rows"):
        tables.sheet(len, most_rows=100)


def test_a_frames_own_types():
    frame = pd.DataFrame({"Tag": ["a", "b"], "Shape": 2, "Scale (days)": 100, "Replace time": np.float32([0.1, 0.2])})
    frame["Age"] = [pd.Timedelta(days=30), datetime.timedelta(hours=36)]
    assert [(p.age, p.replace["time"]) for p in load(frame, mission=5).components] == [(30, 0.1), (1.5, 0.2)]
