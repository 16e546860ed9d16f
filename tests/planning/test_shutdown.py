import csv
import json
import pickle
from dataclasses import replace

import openpyxl
import pytest

from selmaint import ProblemError, evaluate, example, export, load, load_plan, replan, solve
from selmaint.cli import main
from tests.cases import SEEDS
from tests.further_oracle import Case


@pytest.fixture(scope="module")
def plan():
    return solve(example("shutdown"))


def as_of(plan, now):
    jobs = (*plan.actions, *plan.setups)
    return [replace(job, progress="done" if job.end <= now else "started" if job.start < now else None) for job in jobs]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_work_order_reads_back_with_its_schedule(plan, tmp_path, suffix):
    export(plan, tmp_path / f"a.{suffix}", timeout=0)
    again = evaluate(plan.problem, load_plan(tmp_path / f"a.{suffix}", plan.problem))
    assert (again.actions, again.setups, again.violations) == (plan.actions, plan.setups, ())


def test_each_broken_rule_is_named(plan):
    early = [
        replace(job, start=0 if job.name == "M-1" else 35 if job.name == "FN-1A" else job.start) for job in plan.actions
    ]
    broken = "; ".join(evaluate(plan.problem, [*early, *plan.setups]).violations)
    assert "M-1 starts at 0, before K-1 ends" in broken and "work on FN-1A ends at 41, after the break" in broken
    assert "K-1, M-1 need 2 of the trade crane, and there are 1" in broken
    assert "the set-up Isolate feed is needed" in evaluate(plan.problem, plan.actions).violations[0]
    everything = {part.name: "replace" for part in plan.problem.components}
    assert evaluate(plan.problem, everything).violations[0] == "its jobs cannot be scheduled in a break of 36"


@pytest.mark.parametrize("features", ["trades order setups", "crews setups", "order", "money trades", "standby"])
def test_a_plan_that_is_on_course_is_not_changed(features):
    for seed in SEEDS[::2]:
        case = Case(seed, features.split())
        if case.best() is not None:
            first = solve(load(case.data))
            jobs = as_of(first, 2) if all(job.start is not None for job in first.actions) else first.actions
            again = replan(first.problem, jobs, 2 if jobs is not first.actions else 0)
            if not first.problem.downtime_cost:
                assert (again.added, again.dropped, again.moved, again.status) == ((), (), (), "optimal")
            assert again.reliability == pytest.approx(first.reliability) or first.problem.downtime_cost


def test_new_damage_and_a_late_job(plan):
    parts = [replace(part, working=False) if part.name == "FN-1A" else part for part in plan.problem.components]
    jobs = [replace(job, remaining=22) if job.name == "K-1" else job for job in as_of(plan, 8)]
    again = replan(plan.problem.replace(components=parts), jobs, 8)
    now = {job.name: job for job in (*again.actions, *again.setups)}
    assert all(now[job.name].start == job.start and now[job.name].progress for job in jobs if job.progress)
    assert all(job.start >= 8 for job in now.values() if not job.progress) and now["K-1"].end == 30
    assert "M-1" in [job.name for job in again.dropped] and again.status == "optimal"
    assert evaluate(again.problem, again).violations == ()
    assert pickle.loads(pickle.dumps(again)).to_dict() == again.to_dict()
    with pytest.raises(ProblemError, match="'K-1': progress must be 'done' or 'started', not 'half'"):
        replan(plan.problem, [replace(job, progress="half") for job in jobs if job.name == "K-1"], 8)


def test_replanning_from_the_work_order(plan, tmp_path, capsys):
    export(plan, path := tmp_path / "order.csv")
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    for row in rows:
        row[header.index("Progress")] = {"K-1": "In progress", "Isolate feed": "Done"}.get(row[0], "")
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    assert main(["replan", "shutdown", "--plan", str(path), "--now", "2027-03-01 10:00", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["now"] == 4 and result["moved"] and min(job["start"] for job in result["moved"]) >= 4


def test_the_workbook_has_the_chart_and_the_loads(plan, tmp_path):
    export(plan, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    bar = next(row for row in book["Gantt"] if row[0].value == "K-1: replace")
    assert sum(cell.fill.fill_type == "solid" for cell in bar) / (len(bar) - 1) == pytest.approx(16 / 36)
    assert all(busy <= there for _, _, busy, there in list(book["Trades"].values)[1:])
    assert any("One more electrician would buy reliability" in str(text) for _, text in book["Summary"].values)
