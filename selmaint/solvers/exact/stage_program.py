"""For crews, set-ups and many limits: one plan for each of the root's children, chosen by HiGHS."""

import math

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.risk import loss_of_risk
from selmaint.engines.highs import Program
from selmaint.model.arrays import Floats
from selmaint.model.expression import PARALLEL
from selmaint.scheduling.arc_flow import Shifts
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.time_sharing import Turns

from .frontier_merge import bound_from
from .stages import Plans, setups_needed, stages_of


def solve_by_stages(best: Incumbent, clock: Clock, beside: Turns[None] | None = None) -> bool:
    """Returns False if the structure is not a series (or parallel) of blocks small enough for this."""
    flat, kind = best.flat, best.flat.tree.root_kind
    if kind > PARALLEL or flat.tree.root_width < 2 or not (stages := stages_of(flat, clock)):
        return False
    choose(best, stages.plans, loss_scale(best), clock, stages.frontiers, beside)
    return True


def loss_scale(best: Incumbent) -> float:
    """The size of loss that an engine's tolerances must be small against."""
    kind = best.flat.tree.root_kind
    size = abs(loss_of_risk(min(best.risk, max(best.bound, -600)), kind))
    return min(size, 1) if kind == PARALLEL else size


def choose(
    best: Incumbent,
    plans: Plans,
    size: float,
    clock: Clock,
    exact: Frontiers | None = None,
    beside: Turns[None] | None = None,
) -> None:
    """Take one plan of each group. `size` is a `loss_scale`.

    With `exact`, the frontiers that the losses came from, HiGHS's bound is a bound on the problem.
    """
    flat, crews, program = best.flat, best.flat.crews, Program()
    lowest = np.full(plans.group[-1] + 1, math.inf)
    np.minimum.at(lowest, plans.group, plans.loss)
    if lowest.max() == math.inf:
        return
    extra, scale = plans.loss - lowest[plans.group], 1e5 / max(size, 1e-250)
    # Costs are capped to keep the program well scaled; that can only lower its bound.
    known = loss_of_risk(best.risk, flat.tree.root_kind) - lowest.sum() if exact else math.inf
    picks = program.variables(np.minimum(extra * scale, 1e12), (extra < math.inf) & (extra <= known + 1e-6 * size))
    program.put(program.rows(len(lowest), 1, 1)[plans.group], picks, 1)
    entries, columns = flat.use[plans.row].nonzero()
    units = np.minimum(1, 1e6 / np.maximum(flat.limit, 1))
    limits = program.rows(len(flat.limit), high=flat.limit * units)
    program.put(limits[columns], picks[plans.plan[entries]], flat.use[plans.row[entries], columns] * units[columns])
    if flat.setups:
        opened, (plan, setup) = program.variables(np.zeros(len(flat.setups.use)), 1), setups_needed(flat, plans)
        program.put(limits, opened[:, None], flat.setups.use * units)
        pairs, pair = np.unique(np.column_stack([plans.group[plan], setup]), axis=0, return_inverse=True)
        ties = program.rows(len(pairs), high=0)
        program.put(ties[pair.ravel()], picks[plan], 1)
        program.put(ties, opened[pairs[:, 1]], -1)
    if crews:
        jobs = np.where(flat.possible[plans.row], flat.use[plans.row, 0], 0)
        lengths = np.setdiff1d(np.append(jobs, crews.required), [0])
        needed = np.bincount(np.searchsorted(lengths, crews.required[crews.required > 0]), minlength=len(lengths))
        shifts = Shifts(program, lengths, needed, crews, flat.tree.leaves)
        program.put(shifts.demand[np.searchsorted(lengths, jobs[jobs > 0])], picks[plans.plan[jobs > 0]], -1)

    def report(solution: Floats | None, bound: float) -> bool:
        if solution is not None:
            plan, rows = flat.idle(), plans.row[solution[picks][plans.plan] > 0]
            plan[flat.owner[rows]] = rows
            best.offer(plan, shifts.assign(solution, crews.required + flat.use[plan, 0], crews) if crews else None)
        if exact:
            best.raise_bound(min(best.risk, bound_from(exact, lowest.sum() + bound / scale, flat.tree.root_kind)))
        return best.settled

    program.solve(clock, report, 0 if exact else 0.02, beside)
