"""The peers' models. Both start from selmaint's options and its tree of independent blocks, free of charge."""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from selmaint import Problem
from selmaint.compiler.arrays import Flat
from selmaint.compiler.flatten import flatten
from selmaint.model.expression import PARALLEL, SERIES
from selmaint.model.problem import resolved

GAP = 1e-9


class Answer(NamedTuple):
    seconds: float
    proven: bool
    plan: dict[str, str] | None


def _flat(problem: Problem) -> Flat:
    return flatten(problem, Clock())


def _plan(problem: Problem, rows: Any) -> dict[str, str]:
    choices = resolved(problem).choices
    return {
        problem.components[choices.owner[row]].name: action for row in rows if (action := choices.offers[row].action)
    }


def _children(flat: Flat, node: int) -> list[int]:
    gate = node - flat.tree.leaves
    return flat.tree.child[flat.tree.start[gate] : flat.tree.start[gate + 1]].tolist()


def _chance_of_failing(flat: Flat, node: int, fails: list[Any], keep: Any = lambda value: value) -> Any:
    """A gate's, from its children's: numbers, arrays or a solver's expressions. `keep` is told each step."""
    gate = node - flat.tree.leaves
    if flat.tree.kind[gate] > PARALLEL:
        values: list[Any] = [1.0, 0.0]
        for position, low, high in flat.tree.diagrams[gate][2:].tolist():
            values.append(keep(values[high] + fails[position] * (values[low] - values[high])))
        return values[-1]
    total = fails[0]
    for chance in fails[1:]:
        total = keep(total + chance - total * chance if flat.tree.kind[gate] == SERIES else total * chance)
    return total


def _stage_plans(flat: Flat, node: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A block's undominated plans: (rows, use, chance of failing)."""
    if node < flat.tree.leaves:
        rows = np.arange(flat.start[node], flat.start[node + 1])[:, None]
        use, fails = flat.use[rows[:, 0]], -np.expm1(-flat.hazard[rows[:, 0]])
    else:
        parts = [_stage_plans(flat, child) for child in _children(flat, node)]
        picks = np.indices([len(part[0]) for part in parts]).reshape(len(parts), -1)
        rows = np.hstack([part[0][pick] for part, pick in zip(parts, picks)])
        use = np.sum([part[1][pick] for part, pick in zip(parts, picks)], axis=0)
        fails = _chance_of_failing(flat, node, [part[2][pick] for part, pick in zip(parts, picks)])
    left, kept = np.lexsort((use.sum(axis=1), fails)), []
    while len(left):
        kept.append(left[0])
        left = left[(use[left] < use[left[0]]).any(axis=1)]
    return rows[kept], use[kept], fails[kept]


def highs(problem: Problem, limit: float, count_listing: bool) -> Answer:
    """One binary for each undominated plan of each stage in series; the log of the reliability is then linear."""
    import highspy
    from scipy import sparse

    flat, started = _flat(problem), time.perf_counter()
    root = flat.tree.leaves + len(flat.tree.kind) - 1
    stages = [_stage_plans(flat, node) for node in (_children(flat, root) if flat.tree.root_kind == SERIES else [root])]
    listing = time.perf_counter() - started
    stages = [
        (rows[fails < 1 - 1e-12], use[fails < 1 - 1e-12], fails[fails < 1 - 1e-12]) for rows, use, fails in stages
    ]
    plans = [rows for stage in stages for rows in stage[0]]
    stage = np.repeat(np.arange(len(stages)), [len(rows) for rows, *_ in stages])
    use, cost = np.vstack([use for _, use, _ in stages]), -1e6 * np.log1p(-np.concatenate([q for *_, q in stages]))
    room = flat.limit.copy()
    if problem.minimize and problem.target:
        column = flat.column(problem.minimize)
        cost, use[:, column], room[column] = use[:, column].copy(), cost, -1e6 * math.log(problem.target)
    matrix = sparse.vstack(
        [sparse.coo_array((np.ones(len(stage)), (stage, np.arange(len(stage))))), sparse.coo_array(use.T)]
    ).tocsc()
    program, solver = highspy.HighsLp(), highspy.Highs()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_, program.col_lower_, program.col_upper_ = cost, np.zeros(len(cost)), np.ones(len(cost))
    program.row_lower_ = np.append(np.ones(len(stages)), np.full(len(room), -np.inf))
    program.row_upper_ = np.append(np.ones(len(stages)), room)
    program.a_matrix_.start_, program.a_matrix_.index_, program.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    program.integrality_ = [highspy.HighsVarType.kInteger] * len(cost)
    for option, value in {"output_flag": False, "mip_rel_gap": GAP, "time_limit": float(limit)}.items():
        solver.setOptionValue(option, value)
    solver.passModel(program)
    started = time.perf_counter()
    solver.run()
    seconds, solution = time.perf_counter() - started + listing * count_listing, solver.getSolution()
    taken = [row for rows, value in zip(plans, solution.col_value) if value > 0.5 for row in rows]
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(seconds, proven, _plan(problem, taken) if solution.value_valid else None)


def scip(problem: Problem, limit: float) -> Answer:
    """A binary for each option, a variable for each block's chance of failing, and a sum of logs at the root."""
    from pyscipopt import Model, log, quicksum

    flat, model = _flat(problem), Model()
    tree, chance = flat.tree, -np.expm1(-flat.hazard)

    def variable(expression: Any) -> Any:
        if isinstance(expression, float):
            return expression
        value = model.addVar(lb=0, ub=1)
        model.addCons(value == expression)
        return value

    picks, fails = [model.addVar(vtype="B") for _ in chance], []
    for first, end in zip(flat.start, flat.start[1:]):
        model.addCons(quicksum(picks[first:end]) == 1)
        fails.append(variable(quicksum(chance[row] * picks[row] for row in range(first, end))))
    uses = [quicksum(amount * pick for amount, pick in zip(column, picks) if amount) for column in flat.use.T.tolist()]
    for used, room in zip(uses, flat.limit):
        model.addCons(used <= room)
    root = tree.leaves + len(tree.kind) - 1
    for node in range(tree.leaves, root + (tree.root_kind != SERIES)):
        fails.append(_chance_of_failing(flat, node, [fails[child] for child in _children(flat, node)], variable))
    hazards = []
    for node in _children(flat, root) if tree.root_kind == SERIES else [root]:
        hazards.append(model.addVar(lb=0, ub=20e4))
        model.addCons(hazards[-1] >= -1e4 * log(1 - fails[node]))
    if problem.minimize and problem.target:
        model.addCons(quicksum(hazards) <= -1e4 * math.log(problem.target))
    model.setObjective(uses[flat.column(problem.minimize)] if problem.minimize else quicksum(hazards))
    model.hideOutput()
    # Without its NLP solver, which only serves heuristics here, SCIP is quicker and does not crash on large models.
    model.setParams({"limits/time": limit, "limits/gap": GAP, "nlp/disable": True})
    started = time.perf_counter()
    model.optimize()
    seconds = time.perf_counter() - started
    plan = (
        _plan(problem, [row for row, pick in enumerate(picks) if model.getVal(pick) > 0.5])
        if model.getNSols()
        else None
    )
    return Answer(seconds, model.getStatus() in ("optimal", "gaplimit"), plan)
