"""`explain`: what each job is worth, what was left out, and where the risk remains."""

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.evaluation.reliability import Evaluator
from selmaint.compiler.leaves import leaf_hazards, leaves_of
from selmaint.compiler.money import Losses, job_costs
from selmaint.compiler.system import system_of
from selmaint.compiler.work import users_of
from selmaint.model.arrays import Floats, Ints
from selmaint.model.checks import Frozen
from selmaint.model.problem import Problem, is_priced, is_scheduled, resolved
from selmaint.model.result import Explanation, Job, Plan, rows_of

from .schedules import picks_of

VITAL = 0.999  # the share of the reliability that is lost without a job that the system needs to restart


class Swaps:
    """For each choice, if it took the place of its component's pick: how much less often its `leaf` would fail."""

    def __init__(self, problem: Problem, picks: Ints) -> None:
        own, system = resolved(problem), system_of(problem, Clock())
        leaves = leaves_of(problem, system.hazards)
        self.leaf: np.ndarray = own.choices.owner
        self.hazard, swapped = leaf_hazards(problem, system.hazards, picks), own.hazards
        if leaves:
            self.leaf, swapped = leaves.leader[self.leaf], leaves.hazard[leaves.swapped(picks)]
        self.fails, evaluator = -np.expm1(-self.hazard), Evaluator(system.tree.kernel)
        self.fewer = self.fails[self.leaf] + np.expm1(-swapped)
        self.log_reliability = evaluator.logs(self.hazard)[0]
        self.log_importance = evaluator.log_importance(self.hazard)


def drop_losses(problem: Problem, picks: Ints) -> tuple[Floats, np.ndarray]:
    """For each component: the reliability lost if its job is dropped, and whether the system needs it to restart."""
    swaps, idle = Swaps(problem, picks), resolved(problem).choices.start[:-1]
    more, log_importance = -swaps.fewer[idle], swaps.log_importance[swaps.leaf[idle]]
    with np.errstate(all="ignore"):
        return more * np.exp(log_importance), more * np.exp(log_importance - swaps.log_reliability) > VITAL


def _net_worth(plan: Plan, picks: Ints, swaps: Swaps) -> Floats:
    """For each component.

    Its job is charged the set-ups that only it needs; downtime only if jobs follow each other.
    """
    problem, idle = plan.problem, resolved(plan.problem).choices.start[:-1]
    losses = Losses(problem, system_of(problem, Clock(), priced=True), Clock())
    losses.expected(swaps.hazard)
    costs, (user, setup) = job_costs(problem, not is_scheduled(problem)), users_of(problem)
    acting = (picks != idle)[user]
    sole = acting & (np.bincount(setup, acting)[setup] == 1)
    own = np.bincount(user[sole], costs[len(swaps.leaf) + setup[sole]], len(picks))
    return np.asarray(costs[idle] - costs[picks] - own - losses.exposure()[swaps.leaf[idle]] * swaps.fewer[idle])


def explain(plan: Plan) -> Explanation:
    """Reliability is linear in each component's, so every figure is an importance times a difference."""
    problem, choices, picks = plan.problem, resolved(plan.problem).choices, picks_of(plan)
    idle, acting, swaps = choices.start[:-1], choices.owner[rows_of(plan)], Swaps(problem, picks)
    importance = np.exp(swaps.log_importance)
    gain = importance[swaps.leaf] * swaps.fewer
    names = [part.name for part in problem.components]
    left_out = {}
    untouched = picks == idle
    for row in np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)].tolist():
        if untouched[part := choices.owner[row]] and part not in left_out:
            offer = choices.offers[row]
            left_out[part] = Job(names[part], str(offer.action), offer.uses), float(gain[row])
    worth, risk = 0.0 - gain[idle], (importance * swaps.fails)[: len(picks)]
    net = _net_worth(plan, picks, swaps) if is_priced(problem) else np.zeros(0)
    paying = acting[np.argsort(-net[acting], kind="stable")] if len(net) else acting[:0]
    return Explanation(
        worth=Frozen({names[i]: float(worth[i]) for i in acting[np.argsort(-worth[acting], kind="stable")]}),
        net_worth=Frozen({names[i]: float(net[i]) for i in paying}),
        left_out=tuple(left_out.values()),
        risks=Frozen({names[i]: float(risk[i]) for i in np.argsort(-risk, kind="stable") if risk[i] > 0}),
    )
