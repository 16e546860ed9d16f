"""Made-up tables as planners keep them. Each is read rightly, refused by name, or planned with a warning."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("planners")
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
# Where a refusal would be right too, these are the ones that cannot be read.
REFUSED = ("asset-register", "uncalculated", "other-currency", "two-currencies", "duration")


@pytest.mark.parametrize("case", CASES)
def test_a_planners_table(case, run):
    (file, *flags), want = case.split(), CASES[case]
    if file.startswith(REFUSED):
        run("solve", FOLDER / file, *flags, status=2)
        assert want["refuses"].lower() in run.errors.lower()
        return
    result = run("solve", FOLDER / file, *flags, "--json")
    if "reliability" in want:
        assert result["reliability"] == pytest.approx(want["reliability"], rel=1e-9)
    else:
        assert want["warns"].lower() in " ".join(result["warnings"]).lower()
    assert not (want.get("quiet") and result["warnings"])


def test_the_flag_that_a_refusal_names_settles_it(run):
    flags = ["--mission", 2000, "--break", 3, "--column", "STATUS=note", "--column", "ISRUNNING=working", "--json"]
    assert run("solve", FOLDER / "asset-register.csv", *flags)["reliability"] == pytest.approx(0.7432091868945603)


def test_a_warning_reaches_the_verdict_and_every_output(run):
    flags = [FOLDER / "no-age.csv", "--mission", 90, "--break", 6]
    printed = run("solve", *flags, "-o", "plan.csv", "-o", "plan.html", "-o", "plan.xlsx")
    assert "Warning: No column gives the age" in printed
    assert "The proof rests on a guess" in printed
    assert all(
        "No column gives the age" in Path(name).read_text(encoding="utf-8") for name in ("plan.csv", "plan.html")
    )
    assert run("evaluate", *flags, "--plan", "plan.csv", "--json")["violations"] == []
    run("solve", *flags, "--strict", status=2)
    assert "No column gives the age" in run.errors


def test_check_says_how_a_file_was_understood(run):
    found = run("check", FOLDER / "clean.csv", "--json")
    assert {"header": "Scale (days)", "meaning": "scale", "unit": "day"} in found["columns"]
    assert {"header": "Room", "meaning": "", "unit": ""} in found["columns"]
    assert (found["structure"], found["warnings"]) == ("Pumps * V-1", [])
    assert "Pumps needs 1 of 2" in run("check", FOLDER / "clean.csv")
