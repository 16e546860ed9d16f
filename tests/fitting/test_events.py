import io
import random
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from selmaint import ProblemError, example, fit, load, sensitivity, solve

LOG, PARTS = (Path(__file__).with_name(f"history{kind}.csv") for kind in ("", "-parts"))
HEAD, *LINES = LOG.read_text().splitlines()
DAY = {"as_of": "2026-01-01"}


def logged(*rows, head="Tag,Date,Event", **more):
    """Each row's date is a day of January 2020; the break is on the 31st."""
    lines = [f"{tag},2020-01-{day:02},{','.join(map(str, rest))}" for tag, day, *rest in rows]
    found = fit(io.StringIO("\n".join([head, *lines])), as_of="2020-01-31", **more)
    spans = found.types[0].spans
    return sorted(zip(*(column.tolist() for column in spans[:3]))), found.components[0][2:4], " ".join(found.warnings)


def test_the_reference_history():
    found = fit(LOG, **DAY)
    lives = {"fan": (1.761694, 813.2195, 22), "pump": (2.284578, 495.3640, 51), "valve": (3.637680, 970.4519, 8)}
    assert {k.type: (k.shape, k.scale, k.failures) for k in found.types} == {
        k: pytest.approx(v, rel=1e-6) for k, v in lives.items()
    }
    assert [part[2:4] for part in found.components if part.name in ("P-1", "P-2")] == [(614, True), (203, False)]
    assert found.warnings == ()


def spelt(style):
    return [f"{pd.Timestamp(line[:10]).strftime(style)}{line[10:]}" for line in LINES]


UNTIDY = {
    "shuffled and repeated": random.Random(0).sample(LINES + LINES[:30], len(LINES) + 30),
    "day first": spelt("%d/%m/%Y"),
    "month first": spelt("%m/%d/%y 12:00 AM"),
    "named months": spelt('"%B %d, %Y"'),
    "compact": spelt("%Y%m%d"),
    "other words": [
        line.replace("failed", "Breakdown").replace("replaced", "Changed").replace("+", " and ") for line in LINES
    ],
    "two rows for one event": [row for line in LINES for row in {line.replace("failed+", ""), line.split("+")[0]}],
    "inspections and a footer": [*LINES, "2020-05-05,P-1,pump,Inspection", "", "End of report"],
}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_log_gives_the_same_fit(form):
    found, clean = fit(io.StringIO("\n".join([HEAD, *UNTIDY[form]])), **DAY), fit(LOG, **DAY)
    assert [k.scale for k in found.types] == pytest.approx([k.scale for k in clean.types], rel=1e-10)
    assert [(k.failures, k.suspensions) for k in found.types] == [(k.failures, k.suspensions) for k in clean.types]
    assert (found.components, found.warnings) == (clean.components, ())


def test_a_repair_carries_the_age_on_and_a_part_does_not_age_while_down():
    spans, state, _ = logged(("a", 1, "installed"), ("a", 6, "failed"), ("a", 10, "repaired"), ("a", 20, "replaced"))
    assert (spans, state) == ([(0, 5, True), (0, 11, False), (5, 15, False)], (11, True))


def test_time_before_since_is_age_but_not_exposure():
    rows = ("a", 1, "installed"), ("a", 3, "failed+repaired"), ("a", 21, "failed")
    assert logged(*rows, since="2020-01-11")[:2] == ([(10, 20, True)], (20, False))


@pytest.mark.parametrize(
    ("rows", "spans", "state", "warning"),
    [
        ([(1, "installed"), (5, "failed"), (9, "failed")], [(0, 4, True)], (4, False), "failed again.*a, in row 4"),
        ([(5, "failed"), (9, "replaced")], [(0, 22, False)], (22, True), "no known age"),
        ([(1, "PM"), (9, "CM")], [(0, 8, True), (8, 30, False)], (30, True), "'CM' was read as failed.repaired"),
        ([(1, "installed"), (9, "repaired")], [(0, 30, False)], (30, True), "working part was repaired"),
        ([(9, "failed+repaired")], [], (None, True), "no known age"),
    ],
)
def test_what_is_odd_is_named(rows, spans, state, warning):
    found = logged(*(("a", *row) for row in rows))
    assert found[:2] == (spans, state)
    assert re.search(warning, found[2])


@pytest.mark.parametrize(
    ("readings", "ends", "age", "warning"),
    [
        ([100, 400, 450, 900, 950], [50, 300, 500], 50, ""),
        ([100, 400, 50, 500, 550], [50, 300, 500], 50, "reset"),
        ([0, 300, 50, 200, 50], [50, 200, 300], 50, "each new part"),
        ([100, "", 500, 900, 950], [50, 200, 600], 50, "not read"),
    ],
)
def test_a_meter_measures_age(readings, ends, age, warning):
    events = ["installed", "failed+replaced", "reading", "failed+replaced", ""]
    spans, state, said = logged(
        *(("a", 1 + i, e, r) for i, (e, r) in enumerate(zip(events, readings))), head="Tag,Date,Event,Run hours"
    )
    assert (sorted(end for _, end, _ in spans), state[0], warning in said) == (ends, age, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tag,Date,Event\na,01/02/2020,installed\na,03/04/2020,failed", "row 2, column 'Date'.*--dates"),
        ("Tag,Date,Event\na,13/02/2020,installed\na,03/14/2020,failed", "day first"),
        ("Tag,Date,Event\na,2020-01-01,Overhaul", '--word "Overhaul='),
        ("Tag,Date,Event\na,,installed\na,2020-01-01,failed", "row 2, column 'Date': it is empty"),
        ("time,failed,entry\n5,1,9", "row 2: its entry is after"),
        ("Tag,Colour\na,red", "needs the columns"),
    ],
)
def test_what_cannot_be_told_is_refused(text, message):
    with pytest.raises(ProblemError, match=message):
        fit(io.StringIO(text), **DAY)


def test_events_after_the_break_are_left_out():
    found = fit(LOG, as_of="2020-01-01")
    assert "after the day of the break" in found.warnings[0]
    assert (
        found.types
        == fit(io.StringIO("\n".join([HEAD, *(row for row in LINES if row < "2020-01-02")])), as_of="2020-01-01").types
    )


def test_planning_straight_from_the_log(run):
    result = run(
        "solve",
        PARTS,
        "--history",
        LOG,
        "--as-of",
        "2026-01-01",
        "--mission",
        90,
        "--break",
        12,
        "--json",
        "-o",
        "plan.html",
    )
    assert (result["reliability"], result["warnings"]) == (pytest.approx(0.580241, abs=1e-6), [])
    assert result["sensitivity"]["low"] < 0.55 < 0.6 < result["sensitivity"]["high"]
    assert "Probability plot of pump" in Path("plan.html").read_text(encoding="utf-8")


def test_the_table_comes_first_and_strays_are_named():
    table = (
        "Tag,Type,Shape,Scale (h),Age (h),Replace time\np-1,,,,,1\nP-2,pump,3,9000,,1\nP-3,pump,,,24,1\nNew,pump,,,,1"
    )
    problem = load(io.StringIO(table), history=pd.read_csv(LOG), mission="5 years", **DAY)
    assert [(round(p.life.scale), p.age) for p in problem.components] == [
        (11889, 614 * 24),
        (9000, 203 * 24),
        (11889, 24),
        (11889, 0),
    ]
    for text in ("'P-1' for 'p-1'", "not in the table.*F-1", "not in the history.*New", "far past"):
        assert re.search(text, " ".join(problem.warnings))


def test_a_thin_type_needs_a_shape_or_a_life():
    log = pd.DataFrame({"Tag": "a", "Date": ["2020-01-01", "2024-01-01"], "Event": ["installed", "failed+replaced"]})
    with pytest.raises(ProblemError, match="1 failure cannot give a shape"):
        load(io.StringIO("Tag,Replace time\na,1"), history=log, mission=9, **DAY)
    assert (
        load(io.StringIO("Tag,Replace time\na,1"), history=log, mission=9, shapes=3, **DAY).components[0].life.shape
        == 3
    )


def test_the_fit_as_files(run):
    run("fit", LOG, "--as-of", "2026-01-01", "-o", "fit.html", "-o", "fit.png", "-o", "lives.xlsx")
    assert Path("fit.html").read_text(encoding="utf-8").count("<svg") == 3
    assert Path("fit.png").read_bytes().startswith(b"\x89PNG")
    book = openpyxl.load_workbook("lives.xlsx")
    for row in book.active.iter_rows(min_row=2):
        row[-1].value = 2
    book.save("lives.xlsx")
    theirs = {p.name: (p.life, p.age, p.working) for p in load(PARTS, history=LOG, mission=9, **DAY).components}
    for part in load("lives.xlsx", mission=9, strict=True).components:
        assert (part.life.scale, part.age, part.working) == pytest.approx(
            (theirs[part.name][0].scale, *theirs[part.name][1:])
        )


def test_the_example_workbook_carries_its_history(run):
    run("example", "history", "-o", "plant.xlsx")
    assert load("plant.xlsx", mission=90, limits={"time": 12}, strict=True) == example("history")
    assert [(p.age, p.working) for p in example("history").components] == [
        (p.age, p.working) for p in example("waterworks").components
    ]
    assert len(run("fit", "plant.xlsx", "--json")["components"]) == 12


def test_which_jobs_are_sure():
    result = solve(example("history"))
    sure = sensitivity(result, draws=60)
    assert sure == sensitivity(result, draws=60) != sensitivity(result, draws=60, seed=1)
    assert sure.low < result.reliability < sure.high and 0 < sure.regret < 0.05
    assert min(sure.shares.values()) < max(sure.shares.values()) <= 1
    assert sensitivity(result, timeout=0).draws == 1
