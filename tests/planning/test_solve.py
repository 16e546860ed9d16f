"""Every solver against every plan of small random problems. SELMAINT_SEEDS sets how many of each."""

import pytest

from selmaint import ProblemError, evaluate, solve
from tests.cases import cases, kinds
from tests.oracle import close, exact


@kinds
@pytest.mark.parametrize("method", ["auto", "dfbb", "bfbb", "enumeration"])
def test_exact_methods_find_the_optimum(kind, method):
    for case, problem, limits in cases(kind):
        result = solve(problem, method)
        _, fails = case.check(result, limits)
        assert (result.status, fails) == ("optimal", close(case.best(limits)))
        for job in result.actions:
            assert (
                evaluate(problem, [other for other in result.actions if other != job]).unreliability
                > result.unreliability
            )


@kinds
@pytest.mark.parametrize("method", ["construction", "tabu"])
def test_heuristics_give_a_valid_plan_and_a_true_bound(kind, method):
    for case, problem, limits in cases(kind):
        result = solve(problem, method, **({"iterations": 30} if method == "tabu" else {}))
        _, fails = case.check(result, limits)
        assert result.bound >= 1 - case.best(limits) - 1e-12
        assert result.status == "feasible" or fails == close(case.best(limits))


@kinds
@pytest.mark.parametrize("method", ["auto", "dfbb"])
def test_required_and_forbidden_work(kind, method):
    for case, problem, limits in cases(kind, decided=True):
        if case.within(limits):
            assert case.check(solve(problem, method), limits)[1] == close(case.best(limits))
        else:
            with pytest.raises(ProblemError, match=r"required actions do not fit: \w+ p"):
                solve(problem, method)


@kinds
@pytest.mark.parametrize("crews", [2, 3])
def test_crews(kind, crews):
    for case, problem, limits in cases(kind, crews=crews, most=5):
        result = solve(problem)
        assert (result.status, case.check(result, limits)[1]) == ("optimal", close(case.best(limits)))
        for crew in range(1, crews + 1):
            free = 0
            for job in sorted(
                (job for job in result.actions if job.crew == crew), key=lambda job: (job.start, job.uses["time"])
            ):
                assert job.start >= free - 1e-12
                free = job.start + job.uses["time"]
            assert free <= limits["time"] + 1e-12
        assert all(1 <= job.crew <= crews for job in result.actions)
        assert evaluate(problem, result).violations == ()


@kinds
@pytest.mark.parametrize(("method", "crews"), [("auto", None), ("bfbb", None), ("auto", 2)])
def test_least_resource_for_a_target(kind, method, crews):
    for case, problem, limits in cases(kind, crews=crews, most=5):
        resource = case.random.choice(list(limits))
        others = {name: limit for name, limit in limits.items() if name != resource}
        others |= {resource: 1000} if resource not in ("time", "cost") else {}
        target = min(max((1 - case.random.choice(case.plans)[2]) * 0.999999, 1e-3), 1)
        result = solve(problem.replace(limits=others, minimize=resource, target=target), method)
        amounts = [used[resource] for _, used, fails in case.within(others) if 1 - fails >= target]
        used, fails = case.check(result, others)
        if amounts:
            assert (result.status, used[resource], exact(result.bound)) == ("optimal", min(amounts), min(amounts))
            assert 1 - fails >= target
        else:
            assert (result.status, fails) == ("infeasible", close(case.best(others)))


@kinds
def test_shortest_break_that_gets_the_system_running(kind):
    for case, problem, limits in cases(kind):
        others = {name: limit for name, limit in limits.items() if name != "time"}
        needed = min((used["time"] for _, used, fails in case.within(others) if fails < 1 - 1e-12), default=None)
        found = solve(problem.replace(limits={**others, "time": 0})).shortest_break
        assert (found and exact(found)) == (needed or None)
