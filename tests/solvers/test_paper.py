import pytest

from benchmarks.published import OPTIMA, TABLE_4
from selmaint import Component, Problem, ProblemError, Weibull, example, solve


@pytest.mark.parametrize("method", ["auto", "dfbb", "bfbb"])
@pytest.mark.parametrize("system", OPTIMA)
def test_table_3(system, method):
    result = solve(example(f"paper-{system}"), method)
    assert (result.status, round(result.reliability, 3)) == ("optimal", OPTIMA[system])
    assert method == "auto" or 0 < result.peak_nodes <= result.nodes + 1


@pytest.mark.parametrize("system", list(OPTIMA)[:7])
def test_enumeration(system):
    assert round(solve(example(f"paper-{system}"), "enumeration").reliability, 3) == OPTIMA[system]


def test_enumeration_refuses_a_hopeless_size_unless_given_a_timeout():
    parts = [Component(f"p{i}", Weibull(shape=2, scale=900), age=i, replace=1) for i in range(80)]
    problem = Problem(parts, " * ".join(part.name for part in parts), mission=40, limits={"time": 40})
    with pytest.raises(ProblemError, match="timeout"):
        solve(problem, "enumeration")
    assert solve(problem, "enumeration", 0.05).bound >= solve(problem).reliability


@pytest.mark.parametrize("method", ["construction", "tabu"])
@pytest.mark.parametrize("system", TABLE_4["tabu"])
def test_table_4(system, method):
    result = solve(example(f"paper-{system}"), method)
    assert round(result.reliability, 3) >= TABLE_4[method][system][0]
    assert result.status == "feasible"


def test_construction_fails_in_a_four_hour_break_as_section_5_3_says():
    problem = example("paper-28s").replace(limits={"time": 4})
    assert solve(problem, "construction").reliability == 0
    assert round(solve(problem).reliability, 3) == 0.423


def test_tabu_is_deterministic_and_starts_from_construction():
    problem = example("paper-28s")
    assert solve(problem, "tabu", tenure=3).actions == solve(problem, "tabu", tenure=3).actions
    assert solve(problem, "tabu", iterations=0).actions == solve(problem, "construction").actions


def test_best_first_goes_on_depth_first_at_its_memory_limit():
    problem = example("paper-28s")
    free, tight = solve(problem, "bfbb"), solve(problem, "bfbb", memory=0.01)
    assert (tight.status, tight.reliability) == ("optimal", pytest.approx(free.reliability))
    assert tight.peak_nodes < 600 < free.peak_nodes


def test_the_papers_methods_refuse_crews():
    with pytest.raises(ProblemError, match="does not schedule crews"):
        solve(example("paper-4").replace(crews=2), "dfbb")
