"""`tradeoff`: the best reliability for every amount of one resource."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from _selmaint.base.clock import Clock, Outgrown
from _selmaint.frontiers.block_frontiers import Frontiers
from selmaint.compiler.arrays import Flat
from selmaint.compiler.flatten import flatten
from selmaint.compiler.risk import PERFECT, loss_of_risk
from selmaint.model.checks import ProblemError, label, number, whole
from selmaint.model.further import EXPECTED_COST
from selmaint.model.problem import Problem, check_problem, resolved
from selmaint.model.result import Tradeoff
from selmaint.solvers.auto import auto
from selmaint.solvers.exact.frontier_merge import bound_from
from selmaint.solvers.incumbent import Incumbent
from selmaint.solvers.methods import MEMORY, cores, new_clock
from selmaint.solvers.target import steps_used
from selmaint.solvers.time_sharing import time_slice

from .results import result_of
from .solve import first_incumbent, salvage

# Unless asked for more, a curve holds this many components' worth of plans.
MOST_CHOICES = 2_000_000
# Where one pass cannot be had: the solves spent on a small system, and on any other.
SMALL, SOLVES_IF_SMALL, SOLVES = 30, 300, 17
MOST_SOLVES = 1000  # where there is a timeout to use
# One pass gets this share of the time, and this much work: more under one limit, where it is sure to end.
PASS_SHARE, PLAIN_PASS, OTHER_PASS = 0.4, 3e10, 2e9

Steps = list[tuple[float, Incumbent]]


def tradeoff(
    problem: Problem,
    over: str = "time",
    *,
    start: float = 0,
    stop: float | None = None,
    points: int | None = None,
    timeout: float | None = None,
    memory: float = MEMORY,
    progress: Callable[[float], object] | None = None,
) -> Tradeoff:
    """The curve from `start` to `stop` (by default, to where more buys nothing), within the other limits.

    It has every step, or at most `points` evenly spread ones. The problem's own limit on `over` is set aside.
    A long trace calls `progress(seconds)` many times a second, and True from it ends the trace as a timeout does.
    """
    check_problem(problem)
    resolved(problem).check_used(label(over, "over"), f"a trade-off over {over!r}")
    start, points = number(start, "start"), None if points is None else whole(points, "points", 2)
    others = {name: limit for name, limit in problem.limits.items() if name != over}
    limits = {over: math.inf if stop is None else number(stop, "stop", start), **others}
    clock = new_clock(timeout, memory)
    if progress:
        clock.poll = lambda: progress(clock.seconds) is True
    if problem.minimize == EXPECTED_COST:
        problem = problem.replace(minimize="time" if "time" in resolved(problem).resources else over, target=0)
    flat = flatten(problem, clock, limits)
    column = flat.column(over)
    scale = flat.resources[column].steps
    low = min(math.floor(max(start - flat.in_units(column, 0), 0) * scale * (1 + 1e-13)), flat.allowed(column))
    found = None
    if not (flat.crews or flat.work or flat.setups):
        with time_slice(clock, PASS_SHARE, last=False):
            found = _in_one_pass(flat, column, low, points, clock)
    steps, complete = found or _by_solves(problem, flat, column, low, points, clock)
    clock.poll = None
    amounts = [max(start, float(f"{flat.in_units(column, used):.15g}")) for used, _ in steps]
    # An undominated plan has a needless action only if that takes none of the resource.
    trim = not found or np.count_nonzero(flat.use[:, column]) < len(flat.hazard) - flat.tree.leaves
    results = []
    for amount, (_, best) in zip(amounts, steps):
        timed = {"time": best.flat.in_units(0, best.placing.finish)} if best.placing and "time" not in limits else {}
        there = problem.replace(limits={**timed, **others, over: amount}, minimize=None, target=None)
        results.append(result_of(there, best, "auto", clock, bool(trim)))
    return Tradeoff(over, tuple(amounts), tuple(results), complete)


def _in_one_pass(flat: Flat, column: int, low: float, points: int | None, clock: Clock) -> tuple[Steps, bool] | None:
    """The root's frontier holds the whole curve. None if it grows too large."""
    narrow = flat.only([column, *(other for other in flat.binding() if other != column)])
    frontiers = Frontiers(flat.tree.kernel, narrow.options, clock)
    clock.allowance = PLAIN_PASS if len(narrow.limit) == 1 and not flat.tree.diagrams else OTHER_PASS
    try:
        use, loss, numbers = frontiers.root()
    except Outgrown:
        return None
    finally:
        clock.allowance = math.inf
    used = use[:, 0] + flat.resources[column].committed
    loss = np.maximum(loss, loss_of_risk(PERFECT - 1, flat.tree.root_kind))  # nothing improves on a perfect system
    order = np.lexsort((loss, used))
    before = np.minimum.accumulate(loss[order])[:-1]
    order = order[np.append(True, loss[order[1:]] + 1e-13 * np.abs(loss[order[1:]]) < before)]
    order = order[max(np.searchsorted(used[order], low, "right") - 1, 0) :]
    most = points or max(MOST_CHOICES // flat.tree.leaves, SOLVES)
    complete = len(order) <= most
    if not complete:
        marks = np.linspace(max(low, used[order[0]]), used[order[-1]], most)
        order = order[np.unique(np.searchsorted(used[order], marks, "right") - 1)]
    steps = []
    for point in order.tolist():
        best = Incumbent(flat)
        best.offer(frontiers.plan(numbers[point : point + 1]))
        best.raise_bound(bound_from(frontiers, loss[point], flat.tree.root_kind))
        steps.append((used[point], best))
    return steps, complete and all(best.proven for _, best in steps)


def _by_solves(
    problem: Problem, flat: Flat, column: int, low: float, points: int | None, clock: Clock
) -> tuple[Steps, bool]:
    """For crews, and frontiers out of reach: solve at both ends, then always in the widest stretch not yet known."""
    usual = SOLVES_IF_SMALL if flat.tree.leaves <= SMALL else SOLVES
    budget = points or (
        usual if clock.deadline == math.inf else max(usual, min(MOST_CHOICES // flat.tree.leaves, MOST_SOLVES))
    )
    crews = flat.crews if column == 0 else None
    low = max(low, math.ceil(flat.resources[column].committed / (crews.number if crews else 1)))
    known: dict[float, tuple[float, Incumbent | None]] = {}  # by limit: what the best plan there uses, and that plan
    limit = flat.allowed(column)
    while True:
        try:
            best = first_incumbent(problem, flat.allowing(column, limit), clock)
        except ProblemError:
            if not known:
                raise
            known[limit] = low, None
        else:
            with time_slice(clock, 1 / min(budget - len(known), 8), last=False):
                auto(best, clock, cores())
            salvage(best, improve=True)
            known[limit] = steps_used(best, column), best
        width, limit = max(_unknown_stretches(known), default=(0, 0)) if low in known else (1, low)
        if not width or len(known) >= budget or clock.seconds >= clock.deadline or clock.cancelled:
            break
    # Of the solves that found one plan, the one with the lowest limit has the tightest bound.
    plans = [(used, best) for _, (used, best) in sorted(known.items()) if best]
    steps: Steps = []
    for used, best in sorted(plans, key=lambda step: (max(step[0], low), step[1].risk)):
        if not steps or best.risk < steps[-1][1].risk - 1e-12:
            steps.append((used, best))
    return steps, not width and all(best.proven for _, best in plans)


def _unknown_stretches(known: dict[float, tuple[float, Incumbent | None]]) -> Iterator[tuple[float, float]]:
    """(width, middle) of each range of limits in which a step may hide."""
    plans = len({used for used, _ in known.values()})
    for lower, upper in pairwise(sorted(known)):
        (_, worse), (used, better) = known[lower], known[upper]
        if better and used > lower + 1 and (not worse or better.risk < worse.risk - 1e-12):
            # On a fine grid, halving would take dozens of solves to rule out one step; this takes one.
            middle = (lower + used) // 2 if len(known) < SOLVES + 1.3 * plans else used - 1
            yield used - lower, middle
