import csv
import datetime
import io

import openpyxl
import pandas as pd
import pytest

from selmaint import ProblemError, load, solve
from selmaint.examples import TABLE

TEXT = TABLE.read_text(encoding="utf-8")
ROWS = list(csv.reader(TEXT.splitlines()))
SETTINGS = {"mission": 90, "limits": {"time": 12, "cost": 6000}}


def written(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def changed(header, title, change):
    at = ROWS[0].index(header)
    return [
        [*row[:at], (row[at] and change(row[at])) if place else title, *row[at + 1 :]] for place, row in enumerate(ROWS)
    ]


def answer(source, **more):
    result = solve(load(source, **SETTINGS, **more))
    return [(job.component, job.action) for job in result.actions], pytest.approx(result.reliability, rel=1e-12)


def saved(folder, text):
    (folder / "table.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / "table.csv"


FORMS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": written(ROWS, "\t").encode("utf-16"),
    "Windows code page": TEXT.replace("Controller", "Régulateur").encode("cp1252"),
    "semicolons and decimal commas": written(ROWS, ";").replace(".", ","),
    "thousands and currency": written(changed("Replace cost", "Replace cost", lambda cell: f"${int(cell):,}.00")),
    "capitals and spaces": written([[f" {cell.upper()} " for cell in row] for row in ROWS]),
    "title and blank rows": "Shutdown list, week 12\n\n" + TEXT.replace("\nF-1", "\n,,,\n\nF-1"),
    "clock times": written(
        changed("Replace time (h)", "Replace time", lambda c: f"{int(float(c))}:{float(c) % 1 * 60:02.0f}")
    ),
    "minutes beside hours": written(changed("Repair time (h)", "Repair time (min)", lambda cell: 60 * float(cell))),
    "scale in hours": written(changed("Scale (days)", "Eta [h]", lambda cell: 24 * float(cell))),
    "yes and no": written(changed("Status", "Working", {"Working": "yes", "Failed": "No"}.get)),
    "up and down": written(changed("Status", "State", {"Working": "UP", "Failed": "down"}.get)),
    "failed as 1": written(changed("Status", "Failed", {"Working": "0", "Failed": "1"}.get)),
    "the paper's symbols": TEXT.replace("Repair time (h)", "tmr (h)").replace("Shape", "β"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_gives_the_same_plan(form, tmp_path):
    assert answer(saved(tmp_path, FORMS[form])) == answer(TABLE)


def test_a_workbook_with_a_title_merged_cells_and_times(tmp_path):
    book = openpyxl.Workbook()
    page = book.active
    page.append(["Shutdown list"])
    for row in changed("Repair time (h)", "Repair time (h)", lambda cell: datetime.timedelta(hours=float(cell))):
        page.append([float(cell) if isinstance(cell, str) and cell[:1].isdigit() else cell or None for cell in row])
    page.merge_cells("C4:C7")
    book.create_sheet("Notes", 0).append(["Nothing to see"])
    book.save(tmp_path / "table.xlsx")
    assert answer(tmp_path / "table.xlsx") == answer(TABLE)


def test_a_data_frame():
    assert answer(pd.read_csv(TABLE)) == answer(TABLE) == answer(pd.read_csv(TABLE, index_col="Tag"))


def test_own_headers_can_be_mapped(tmp_path):
    path = saved(tmp_path, TEXT.replace("Scale (days)", "Alpha (days)").replace("Tag", "Kennung"))
    assert answer(path, columns={"Alpha (days)": "scale", "Kennung": "name"}) == answer(TABLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Scale (days)", "Alpha", "column 'Alpha': alpha is ambiguous"),
        ("Scale (days)", "lambda", "column 'lambda': lambda is ambiguous"),
        ("Subsystem", "Subsytem", "did you mean 'subsystem'"),
        ("Repair time (h)", "Repair time (shifts)", "unknown unit 'shifts'"),
        ("640,Failed", "640,Wobbly", "row 4, column 'Status'.*Wobbly"),
        ("410,Working,1.5", "410,Working,", "row 2, column 'Repair cost': repair has a cost but no time"),
        ("PLC-1", "Total", "row 13, column 'Tag': this looks like a row of totals"),
        ("V-1B", "V-1A", "row 6, column 'Tag': 'V-1A' is also in row 4"),
        ("1500,410", "1,500,410", "row 2: it has more cells than the header"),
        ("Filters,,2,3.2,700,150", "Filters,,4,3.2,700,150", "row 9, column required"),
        ("Intake screen", '"Intake screen', "row 2: a quote is never closed"),
    ],
)
def test_what_is_ambiguous_is_refused(old, new, message, tmp_path):
    with pytest.raises(ProblemError, match=message):
        answer(saved(tmp_path, TEXT.replace(old, new)))


def test_all_faults_come_in_one_go(tmp_path):
    with pytest.raises(ProblemError, match=r"(?s)3 faults.*row 2.*row 4.*row 13"):
        answer(saved(tmp_path, TEXT.replace("2.4", "-2").replace("640,Failed", "640,?").replace("9000", "long")))


def test_limits_and_the_mission_take_units():
    problem = load(TABLE, mission="2 weeks", limits={"time": "90min"})
    assert (problem.mission, problem.limits["time"]) == (14, 1.5)
    assert "Raw water needs 1 of 2 trains; Filters needs 2 of 3" in problem.remarks[-1]
