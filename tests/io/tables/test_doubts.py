"""Other headers, languages and layouts than our own: each is read as the plain table is, refused, or warned of."""

import io
import math

import pytest

from selmaint import ProblemError, evaluate, load

HEAD = "Tag,Shape,Scale (days),Age (days),Status,Repair time (h),Replace time (h)"
BODY = "\nP-1,2.5,1000,900,Failed,1,5\nV-1,3,800,100,OK,2,3\n"


def read(text, **more):
    return load(io.StringIO(text), **{"mission": 90, "limits": {"time": 6}, **more})


def gist(problem):
    return [(p.name, p.life, p.age, p.working, p.repair, p.replace) for p in problem.components], problem.structure


ALIKE = {
    "German": "Kennung;Formparameter;Charakteristische Lebensdauer (Tage);Alter (Tage);Zustand;Reparaturzeit (Std);"
    "Austauschdauer (h)\nP-1;2,5;1000;900;defekt;1;5\nV-1;3;800;100;in Betrieb;2;3",
    "French": "Repère;Forme;Échelle (jours);Âge (jours);État;Temps de réparation (h);Durée de remplacement (h)\n"
    "P-1;2,5;1000;900;En panne;1;5\nV-1;3;800;100;En service;2;3",
    "Spanish": "Equipo,Forma,Escala (días),Edad (días),Estado,Tiempo de reparación (h),Tiempo de reemplazo (h)\n"
    "P-1,2.5,1000,900,Averiado,1,5\nV-1,3,800,100,Operativo,2,3",
    "database": "unit_id,WEIBULL_SLOPE,char_life_days,days_in_service,health,fix_hrs,changeout_hrs" + BODY,
    "letters": HEAD.replace("Shape,Scale (days)", 'α (shape),"β (scale, days)"') + BODY,
    "status by its cells": HEAD.replace("Status", "Xyzzy") + BODY,
    "name by its cells": HEAD.replace("Tag", "Azonosító") + BODY,
    "a flag": HEAD.replace("Status", "In service?") + BODY.replace("Failed", "N").replace("OK", "Y"),
    "two rows": "Tag,Life,,Age (days),Status,Repair,Replace\n,Shape,Scale (days),,,Time (h),Time (h)" + BODY,
    "units below": "Tag,Shape,Scale,Age,Status,Repair time,Replace time\n,[-],[d],[d],,[h],[h]" + BODY,
    "unit columns": "Tag,Shape,Scale,Age,Age unit,Status,Repair time,Replace time,UoM\n"
    "P-1,2.5,1000,900,days,Failed,60,300,min\nV-1,3,800,100,days,OK,2,3,h",
    "typed": HEAD + "\nP-1,2.5,1000,900,Failed,60m,4h 60min\nV-1,3,800,100,OK,120 minutes,3:00",
    "totals and notes": HEAD + BODY + "Summe,,,,,3,8\nMax,3,1000,900,,2,5\n\nChecked by,JS\n",
    "a nameless total": HEAD + BODY + ",,,,,3,8\n",
    "a repeated header": HEAD + BODY.replace("\nV-1", f"\n{HEAD.upper()}\nV-1"),
    "markdown": "\n".join(f"| {line.replace(',', ' | ')} |" for line in [HEAD, "---," * 6 + "---", *BODY.split()]),
    "aligned": "\n".join("".join(f"{cell:19}" for cell in line.split(",")) for line in (HEAD + BODY).splitlines()),
    "declared": "sep=;\n" + (HEAD + BODY).replace(",", ";"),
    "dates": HEAD.replace("Age (days)", "Last replaced")
    + BODY.replace(",900,", ",16/07/2023,").replace(",100,", ",23 Sep 2025,"),
}


@pytest.mark.parametrize("form", ALIKE)
def test_it_is_read_as_the_plain_table_and_without_a_warning(form):
    problem = read(ALIKE[form], as_of="2026-01-01")
    assert (gist(problem), problem.warnings) == (gist(read(HEAD + BODY)), ())


def with_column(title, *cells, head=HEAD, body=BODY):
    return "\n".join([f"{head},{title}", *(f"{row},{cell}" for row, cell in zip(body.split(), cells))])


@pytest.mark.parametrize(
    "column",
    [
        ("Run hours", 5, 7),
        ("Installed", "01/02/2020", "03/04/2021"),
        ("Condition", "Poor", "Good"),
        ("Criticality", 1, 3),
        ("Capacity", 40, 60),
        ("Unit", 1, 2),
        ("Failure rate", 0.1, 0.2),
        ("B10", 300, 200),
        ("After", "", "P-1"),
        ("Cost centre", 4711, 4712),
    ],
)
def test_a_note_beside_the_real_column_changes_nothing(column):
    problem = read(with_column(*column))
    assert (gist(problem), problem.warnings) == (gist(read(HEAD + BODY)), ())


NO_STATUS = {"head": HEAD.replace("Status,", ""), "body": BODY.replace("Failed,", "").replace("OK,", "")}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (HEAD.replace("Age (days)", "Kor") + BODY, "age.*'Kor' was not read"),
        (HEAD + BODY.replace(",900,", ",,"), "age is empty.*row 2"),
        (HEAD + BODY.replace("Failed", ""), "status is empty.*row 2"),
        (with_column("Működik", "nem", "igen", **NO_STATUS), "status.*Működik"),
        (with_column("Comments", "seized last week", "", **NO_STATUS), "status.*Comments"),
        (with_column("Running", "no", "no"), "'Running' has not, in row 3"),
        (with_column("Db", 4, 1), "one part.*'Db'"),
        (with_column("Backup for", "", "P-1"), "no backup.*Backup for"),
        (with_column("Group", "A", "A", body=BODY.replace("V-1", "P-2")), "no backup.*Group"),
        (with_column("Qty", 2, 1), "all of them were taken as failed"),
        (HEAD.replace("Replace time", "Csere") + BODY, "replaced.*Csere"),
        (HEAD + BODY.replace("2.5,1000", "1000,2.5"), "swapped"),
        (HEAD + BODY.replace(",5\n", ",2 days\n"), "24 hours"),
        (HEAD + "\nPumps" + BODY.replace("V-1,3,800", "P-2,2.5,1000"), "under the title 'Pumps'"),
        (HEAD.replace(" (h)", "") + BODY + "\nAll times in minutes", "was not used for 'Repair time'"),
        (HEAD.replace("(h)", "(min)") + BODY.replace(",1,5", ",60,300").replace(",2,3", ",120,180"), "as 6 minutes"),
        (HEAD + BODY.replace("Failed", "Offline"), "at rest"),
    ],
)
def test_a_guess_is_a_warning(text, warning):
    with pytest.raises(ProblemError, match=f"(?s)--strict.*{warning}"):
        read(text, strict=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + BODY + "P-3\n", "row 4.*'P-3'.*needs one of"),
        (HEAD + BODY.replace("Failed", "Stopped"), '--word "Stopped=working"'),
        (with_column("Redundancy", "1oo2", "1oo2"), "row 2, column required"),
        (with_column("Qty", 1.5, 1), "row 2, column 'Qty'"),
        (with_column("Qty", 900000, 900000), "limit"),
        (HEAD.replace("Age (days)", "Installed") + BODY.replace("900", "01/02/2020").replace(",100,", ",,"), "--dates"),
        (HEAD.replace("Age (days)", "Installed") + BODY.replace("900", "2031-01-01").replace(",100,", ",,"), "after"),
        ("Tag,B10 (days),Replace time\na,100,1", "only with a shape"),
    ],
)
def test_what_cannot_be_told_is_refused(text, message):
    with pytest.raises(ProblemError, match=message):
        read(text, as_of="2026-01-01")


def test_words_of_ones_own():
    assert gist(read(HEAD + BODY.replace("Failed", "Red"), words={"RED": "failed"})) == gist(read(HEAD + BODY))


@pytest.mark.parametrize(
    ("header", "rate"),
    [
        ("Failure rate (per million hours)", 125),
        ("Failures per 1e6 h", 125),
        ("FPMH", 125),
        ("λ (1/h)", 1.25e-4),
        ("Failure rate (FIT)", 125000),
        ("Ausfallrate (1e-6/h)", 125),
        ("Failure rate per year", 8766 / 8000),
    ],
)
def test_a_failure_rate(header, rate):
    problem = read(f"Tag,{header},Replace time (h)\na,{rate},1", mission="800h")
    assert problem.mission / problem.components[0].life.mtbf == pytest.approx(0.1)


@pytest.mark.parametrize(("cell", "need"), [("2oo3", 2), ("N+1", 2), ("3x50%", 2), ("3 x 100%", 1), ("3x33%", 3)])
def test_a_row_of_several_says_how_many_must_work(cell, need):
    problem = read(f"Tag,Qty,Redundancy,Reliability,Replace time\nPump,3,{cell},0.9,1")
    assert [part.name for part in problem.components] == ["Pump-1", "Pump-2", "Pump-3"]
    chance = sum(math.comb(3, k) * 0.9**k * 0.1 ** (3 - k) for k in range(need, 4))
    assert evaluate(problem).reliability == pytest.approx(chance)


@pytest.mark.parametrize(
    ("unit", "budget", "limit"), [("k$", "15", 15), ("£'000", "£15,000", 15), ("TEUR", "15k€", 15)]
)
def test_costs_in_thousands(unit, budget, limit):
    text = f"Tag,Reliability,Replace time,Replace cost ({unit})\na,0.9,1,12"
    assert read(text, limits={"cost": budget}).limits["cost"] == limit


def test_many_like_rows_are_built_as_few_are():
    head = HEAD + ",Overhaul time (h),Overhaul age factor,Room"
    rows = [f"P-{i},2.{i},1000,{i},{'OK' if i % 2 else 'Failed'},1,5,{i},0.{i},R{i}" for i in range(1, 60)]
    assert read("\n".join([head, *rows])).components == tuple(read(f"{head}\n{row}").components[0] for row in rows)
