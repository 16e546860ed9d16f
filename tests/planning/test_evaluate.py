import pytest

from selmaint import evaluate, explain
from tests.cases import cases, kinds
from tests.oracle import close


@kinds
def test_evaluate_and_explain_any_plan(kind):
    for case, problem, limits in cases(kind):
        plan = actions, _, fails = case.random.choice(case.plans)
        evaluation = evaluate(problem, actions)
        assert evaluation.unreliability == close(fails)
        assert bool(evaluation.violations) == (plan not in case.within(limits))
        chances = {frozenset(other.items()): chance for other, _, chance in case.plans}
        why, jobs = explain(evaluation), frozenset(actions.items())
        for name, worth in why.worth.items():
            assert worth == pytest.approx(chances[jobs - {(name, actions[name])}] - fails, abs=1e-12)
        for job, gain in why.left_out:
            assert gain == pytest.approx(fails - chances[jobs | {(job.component, job.action)}], abs=1e-12)
