import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from benchmarks.cases import build
from selmaint.examples import TABLE

WATERWORKS = (TABLE, "--mission", 90, "--break", 6, "--crews", 3)


def test_the_summary_is_for_a_person(run):
    text = " ".join(run("solve", "paper-4").split())
    assert "e1c6 repair 2" in text
    assert "Reliability before 0 Reliability after 0.874198 Time 5 of 6 hours Proven best" in text


def test_a_break_too_short_to_start_the_system(run):
    assert "The shortest break that would is 2 hours" in run("solve", "paper-4", "--break", "90min")
    assert run("solve", "paper-4", "--break", 1, "--json")["log_reliability"] is None


def test_a_target_out_of_reach_exits_1_and_says_what_can_be_reached(run):
    assert "most that can be reached is 0.874198" in run(
        "solve", "paper-4", "--minimize", "time", "--target", 0.99, status=1
    )


def test_decisions_already_taken(run):
    plan = run("solve", "waterworks", "--require", "PLC-1=replace", "--forbid", "D-2", "--json")
    names = [job["component"] for job in plan["actions"]]
    assert "PLC-1" in names
    assert "D-2" not in names
    run("solve", "waterworks", "--require", "P-2=replace", "--break", 4, status=2)
    assert "replace P-2 (5)" in run.errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.json"], "nowhere.json: cannot be read"),
        (["solve", TABLE], "--mission"),
        (["solve", "paper-4", "--break", "soon"], "'soon'"),
        (["solve", "paper-4", "--limit", "5"], "NAME=AMOUNT"),
        (["solve", "paper-4", "--method", "tabo"], "did you mean 'tabu'"),
        (["solve", "paper-4", "--timeout", "nan"], "timeout"),
        (["solve", "paper-4", "-o", "plan.doc"], "must end in"),
        (["solve", "paper-4", "-o", "absent/plan.csv"], "no folder"),
        (["solve", "paper-4", "--brake", "3"], "--break"),
        (["tradeoff", "paper-4", "--over", "cost"], "no action uses"),
        (["example", "paper-5"], "no example"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, arguments, message):
    assert run(*arguments, status=2) == ""
    assert message in run.errors


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_work_order_reads_back(run, name):
    plan = run("solve", *WATERWORKS, "-o", name, "--json")
    again = run("evaluate", *WATERWORKS, "--plan", name, "--json")
    assert (again["actions"], again["reliability"], again["violations"]) == (plan["actions"], plan["reliability"], [])


def test_an_edited_work_order_is_scored_and_checked(run):
    run("solve", *WATERWORKS, "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert "Description" in [cell.value for cell in book.active[1]]
    book.active.append(["P-1B", "Replace", 1, 4])
    book.save("plan.xlsx")
    assert "work on P-1B ends at 8.5, after the break of 6" in run("evaluate", *WATERWORKS, "--plan", "plan.xlsx")


def test_an_input_is_never_written_over(run):
    run("example", "-o", "parts.xlsx")
    before = Path("parts.xlsx").read_bytes()
    run("solve", "parts.xlsx", "--mission", 90, "-o", "./parts.xlsx", status=2)
    run("example", "-o", "parts.xlsx", status=2)
    assert Path("parts.xlsx").read_bytes() == before
    assert os.listdir() == ["parts.xlsx"]


def test_the_examples_written_out_solve_alike(run):
    run("example", "-o", "parts.xlsx")
    Path("parts.json").write_text(run("example", "waterworks"))
    sources = [["parts.xlsx", "--mission", 90, "--break", 12], ["parts.json"], ["waterworks"]]
    assert len({run("solve", *source, "--json")["reliability"] for source in sources}) == 1
    assert run("example").count("paper-") == 13


def test_users_text_stays_text(run):
    names = ["=1+1", "[red]x[/red]", "\x1b[2J"]
    parts = [{"name": name, "reliability": 0.9, "working": False, "repair_time": 1} for name in names]
    Path("p.json").write_text(json.dumps({"structure": " * ".join(f'"{name}"' for name in names), "components": parts}))
    text = run("solve", "p.json", "-o", "plan.xlsx", "-o", "plan.csv")
    assert "[red]x[/red]" in text
    assert r"\x1b[2J" in text
    cell = openpyxl.load_workbook("plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "'=1+1,repair" in Path("plan.csv").read_text(encoding="utf-8")
    assert run("evaluate", "p.json", "--plan", "plan.csv", "--json")["reliability"] == pytest.approx(0.9**3)


def test_a_curve_as_text_json_csv_and_a_plot(run):
    curve = run("tradeoff", "waterworks", "--over", "cost", "--to", 3000, "--json", "-o", "c.csv", "-o", "c.png")
    rows = list(csv.DictReader(Path("c.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["Reliability"]) for row in rows] == [point["reliability"] for point in curve["points"]]
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
    assert "repair e1c6" in run("tradeoff", "paper-4")


def test_simulate_and_tune(run):
    study = run("simulate", "paper-4", "--cycles", 1, "--runs", 1, "--seed", 3, "--json")
    assert set(study["cost_rate"]) == {"mean", "low", "high"}
    assert "Cause of breakdowns" in run("simulate", "waterworks", "--runs", 5)
    text = run(
        "tune",
        "waterworks",
        "--missions",
        "60,20weeks",
        "--breaks",
        "2..12",
        "--runs",
        4,
        "--cycles",
        10,
        "-o",
        "t.svg",
    )
    assert "22 settings were tried" in text
    assert "Availability" in Path("t.svg").read_text(encoding="utf-8")


def test_one_bad_file_does_not_lose_the_fleet(run):
    answers = run("fleet", "paper-4", "lost.json", "paper-8s", "--json", status=2)
    assert [answer.get("status") for answer in answers] == ["optimal", None, "optimal"]


def test_the_timeout_is_reported(run):
    Path("p.json").write_text(json.dumps(build("grid-7-1")))
    assert "Not proven best" in run("solve", "p.json", "--timeout", 1)
    assert "timeout of 1 s was reached" in run.errors


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_gives_the_best_plan(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(build("grid-8-1")))
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "selmaint", "solve", tmp_path / "p.json", "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}
    ) as process:
        os.close(terminal)
        seen = b""
        while b"bound" not in seen:
            seen += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, result["status"], result["stopped"]) == (0, "feasible", "interrupt")
    assert result["bound"] > result["reliability"] > 0


def test_any_character_goes_into_a_workbook(run):
    part = {"name": "a\ufffe", "reliability": 1, "working": False, "repair_time": 1, "notes": {"Room": "\ud800"}}
    Path("odd.json").write_text(json.dumps({"structure": "a\ufffe", "components": [part]}))
    run("solve", "odd.json", "--json", "-o", "plan.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook("plan.xlsx").active[2]] == ["a\ufffd", "repair", 1, "\ufffd"]


def test_without_matplotlib_a_report_works_and_a_picture_says_what_to_install(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    run("solve", "paper-4", "-o", "plan.html")
    run("tradeoff", "paper-4", "-o", "curve.png", status=2)
    assert "pip install matplotlib" in run.errors
