"""`explain`: what each job is worth, what was left out, and where the risk remains."""

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.evaluation.reliability import Evaluator
from selmaint.compiler.modules import tree_of
from selmaint.model.checks import Frozen
from selmaint.model.problem import resolved
from selmaint.model.result import Explanation, Job, Plan, rows_of


def explain(plan: Plan) -> Explanation:
    """Reliability is linear in each component's, so every figure is an importance times a difference."""
    problem, choices = plan.problem, resolved(plan.problem).choices
    hazard, idle = resolved(problem).hazards, choices.start[:-1]
    picks, acting = idle.copy(), choices.owner[rows_of(plan)]
    picks[acting] = rows_of(plan)
    importance = np.exp(Evaluator(tree_of(resolved(problem).graph, Clock()).kernel).log_importance(hazard[picks]))
    fails = -np.expm1(-hazard)
    gain = importance[choices.owner] * (fails[picks][choices.owner] - fails)
    names = [part.name for part in problem.components]
    left_out = {}
    untouched = picks == idle
    for row in np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)].tolist():
        if untouched[part := choices.owner[row]] and part not in left_out:
            offer = choices.offers[row]
            left_out[part] = Job(names[part], str(offer.action), offer.uses), float(gain[row])
    worth, risk = 0.0 - gain[idle], importance * fails[picks]
    return Explanation(
        worth=Frozen({names[i]: float(worth[i]) for i in acting[np.argsort(-worth[acting], kind="stable")]}),
        left_out=tuple(left_out.values()),
        risks=Frozen({names[i]: float(risk[i]) for i in np.argsort(-risk, kind="stable") if risk[i] > 0}),
    )
