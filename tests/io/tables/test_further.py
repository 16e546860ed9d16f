import io
import math

import pytest

from selmaint import ProblemError, evaluate, example, load, solve
from selmaint.cli import main


def table(text, **arguments):
    return load(io.BytesIO(text.replace("|", "\n").encode()), mission=40, **arguments)


LIFE = "Shape,Scale,Age"


def test_needs_after_and_set_ups(tmp_path):
    (path := tmp_path / "setups.csv").write_text("Set-up;Time (min);Cost;Fitters;Closing\nup;90;5;2;\ndown;30;;1;yes")
    rows = '|a,2,99,9,1,"2 Fitters, crane",,"up, down"|b,2,99,9,1,fitter x3,a,|c,2,99,9,1,,a; b,up'
    arguments = {"limits": {"time": 9}, "trades": {"fitter": "3@0,4@90min", "crane": 1}, "setups": path}
    problem = table(f"Tag,{LIFE},Replace time (h),Needs,After,Set-up{rows}", **arguments)
    assert [(p.needs, p.after, p.setups) for p in problem.components] == [
        ({"fitter": 2, "crane": 1}, (), ("up", "down")),
        ({"fitter": 3}, ("a",), ()),
        (None, ("a", "b"), ("up",)),
    ]
    assert [(s.uses["time"], s.needs, s.closing) for s in problem.setups] == [
        (1.5, {"fitter": 2}, False),
        (0.5, {"fitter": 1}, True),
    ]
    assert problem.trades == {"fitter": ((0, 3), (1.5, 4)), "crane": 1} and not problem.warnings


def test_a_column_for_each_trade():
    problem = table(
        f"Tag,{LIFE},Replace time,Fitters,Crane|a,2,99,9,1,2,x|b,2,99,9,1,1,",
        limits={"time": 9},
        trades={"fitter": 2, "crane": 1},
    )
    assert [part.needs for part in problem.components] == [{"fitter": 2, "crane": 1}, {"fitter": 1}]


def test_unasked_the_new_columns_are_notes():
    problem = table(
        f"Tag,{LIFE},Replace time,Capacity,Trade,After,Mode|a,2,99,9,1,40,fitter,b,Auto|b,2,99,9,1,5 kW,,,Hand"
    )
    assert problem.components[0].notes == {"Capacity": "40", "Trade": "fitter", "After": "b", "Mode": "Auto"}
    assert not problem.warnings


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("2 fiter,", "row 2, column 'Needs': the trade 'fiter' is unknown.*fitter"),
        ("3 fitter,", "never more than 2 of the trade 'fitter', and a needs 3"),
        ("fitter,c", "'a' is after 'c', which is no component"),
        ("fitter,b", "cycle: '.' before '.' before"),
    ],
)
def test_faults_name_the_jobs(cells, message):
    with pytest.raises(ProblemError, match=message):
        table(
            f"Tag,{LIFE},Replace time,Needs,After|a,2,99,9,1,{cells}|b,2,99,9,1,,a",
            limits={"time": 9},
            trades={"fitter": 2},
        )


def test_spreads_and_three_estimates():
    problem = table(f"Tag,{LIFE},Replace time,Spread|a,2,99,9,1,30%|b,2,99,9,1,")
    assert [part.spread for part in problem.components] == [0.3, None]
    for header in (
        "Shortest (h),Likely (h),Longest (h)",
        "Replace time min (h),Replace time likely (h),Replace time max (h)",
    ):
        (part,) = table(f"Tag,{LIFE},{header}|a,2,99,9,2,3,10").components
        assert part.replace == {"time": 4} and part.spread == {"replace": pytest.approx(1 / 3)}
    with pytest.raises(ProblemError, match="row 2: replace needs a shortest and a longest"):
        table(f"Tag,{LIFE},Shortest,Likely,Longest|a,2,99,9,5,3,10")


@pytest.mark.parametrize("name", ["Tag", "Subsystem"])
def test_rows_of_one_part_are_its_modes(name):
    rows = "|P,seal,2,100,50,4,1,0|P,bearing,3,200,150,,,|V,,1,400,0,1,,"
    problem = table(f"{name},Mode,{LIFE},Replace time,Reseal time,Reseal age factor{rows}")
    hazards = [0.9**2 - 0.5**2, 0.95**3 - 0.75**3, 0.1]
    assert evaluate(problem).reliability == pytest.approx(math.exp(-sum(hazards))) and not problem.warnings
    assert evaluate(problem, {"P": "reseal"}).reliability == pytest.approx(math.exp(-0.16 - sum(hazards[1:])))
    assert evaluate(problem, {"P": "replace"}).reliability == pytest.approx(math.exp(-0.16 - 0.008 - 0.1))


def test_modes_with_a_replacement_each():
    problem = table(f"Tag,Failure mode,{LIFE},Replace time|P,seal,2,100,50,1|P,bearing,3,200,150,3", limits={"time": 2})
    assert [job.action for job in solve(problem).actions] == ["replace seal"] and "by itself" in problem.warnings[0]
    assert evaluate(problem, {"P": "replace"}).used["time"] == 4


@pytest.mark.parametrize(
    ("header", "cells", "block"),
    [
        ("Role", ("Standby", "Duty"), "standby(b, a)"),
        ("Redundancy", ("duty/standby", ""), "standby(a, b)"),
        ("Role", ("Hot standby", "Duty"), "a + b"),
    ],
)
def test_standby(header, cells, block):
    problem = table(f"Tag,Subsystem,{header},{LIFE},Replace time|a,S,{cells[0]},2,99,9,1|b,S,{cells[1]},2,99,9,1")
    assert problem.blocks == {"S": block} and not problem.warnings


def test_capacities_against_a_demand():
    text = "Tag,Subsystem,Reliability,Capacity (m3/h)|P1,S,0.9,40|P2,S,0.9,40|P3,S,0.9,60"
    assert evaluate(table(text, demand="100")).reliability == pytest.approx(0.9 * 0.99)
    assert evaluate(table(text, demand="100:50%,40:50%")).output.levels == pytest.approx({100: 0.891, 40: 0.999})


def test_a_fleet():
    rows = "|T1,engine,0.9,50,1000,1,9|T1,gear,0.8,,,1,9|T2,engine,0.5,,3000,1,9"
    text = f"Machine,Tag,Reliability,Failure cost,Machine failure cost,Replace time,Replace cost{rows}"
    plan = evaluate(table(text, minimize="expected_cost", machines=1))
    assert plan.machines == pytest.approx({"T1": 0.72, "T2": 0.5}) and plan.reliability == pytest.approx(0.86)
    assert plan.costs.total == pytest.approx(5 + 280 + 1500)
    assert evaluate(table(text)).reliability == pytest.approx(0.36)


def test_a_machine_with_two_prices_is_refused():
    text = "Machine,Tag,Reliability,Machine failure cost,Replace time|T1,engine,0.9,1000,1|T1,gear,0.8,2000,1"
    with pytest.raises(ProblemError, match="row 3, column 'Machine failure cost': 'T1' has another"):
        table(text, minimize="expected_cost")


def test_a_workbook_holds_a_whole_shutdown(tmp_path):
    assert main(["example", "shutdown", "-o", str(tmp_path / "a.xlsx")]) == 0
    assert load(tmp_path / "a.xlsx", strict=True) == example("shutdown")
