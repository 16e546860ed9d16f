"""Runs selmaint, HiGHS and SCIP on the same seeded problems, checks the answers, and writes a table and a plot."""

import argparse
import math
import multiprocessing
import resource
import sys
import time
from typing import NamedTuple

from matplotlib.figure import Figure

import selmaint
from selmaint.model.problem import resolved

from . import peer_models
from .cases import build
from .output import duration, path_for, write_table

DECADES = [10, 100, 1000, 10_000, 100_000]
SIZES = {
    **dict.fromkeys(["plant", "fine", "budget", "voting"], DECADES),
    "cheapest": DECADES[1:4],  # ten components cannot reach its target
    "nested": DECADES[:4],
    "nestedbudget": [10, 40, 300, 1000],
    "shared": [14, 40, 200, 1000],
    "grid": [3, 4, 5],
}
IN_STAGES = ("plant", "fine", "budget", "voting", "cheapest")  # the families that a linear model can state
SOLVERS = ("selmaint", "HiGHS", "SCIP")


class Run(NamedTuple):
    seconds: float
    proven: bool
    score: float = math.inf  # of its plan, by `evaluate`: the unreliability, or the amount minimised
    megabytes: float = math.nan


def measure(solver: str, case: str, limit: float) -> Run:
    """Runs in a process of its own, whose peak memory includes making and loading the problem."""
    problem = selmaint.load(build(case))
    if solver == "selmaint":
        times: list[float] = []
        while len(times) < 5 and sum(times) < 1:
            resolved(problem).graph.compiled, started = {}, time.perf_counter()
            result = selmaint.solve(problem, timeout=limit)
            times.append(time.perf_counter() - started)
        answer = peer_models.Answer(
            min(times), result.status == "optimal", {j.component: j.action for j in result.actions}
        )
    elif solver == "HiGHS":
        answer = peer_models.highs(problem, limit, count_listing=case.startswith("voting"))
    else:
        answer = peer_models.scip(problem, limit)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    plan = selmaint.evaluate(problem, answer.plan or {})
    score = plan.used[problem.minimize] if problem.minimize else plan.unreliability
    return Run(answer.seconds, answer.proven, math.inf if answer.plan is None or plan.violations else score, megabytes)


def apart(solver: str, case: str, limit: float) -> Run:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(measure, (solver, case, limit)).get(2 * limit + 60)
        except multiprocessing.TimeoutError:
            return Run(math.nan, False)


def cell(run: Run | None, ours: Run, limit: float) -> str:
    if run is None:
        return "-"
    if math.isnan(run.seconds):
        return "crashed or hung"
    if not run.proven:
        return f"no proof in {limit:g} s"
    if run.score < ours.score * (1 - 1e-9) and ours.proven:
        raise SystemExit(f"a peer's plan scores {run.score}, and selmaint called {ours.score} optimal")
    # A peer's tolerances are absolute, so it can call a slightly worse plan optimal.
    worse = f", plan {run.score / ours.score - 1:.1e} worse" if run.score > ours.score * (1 + 1e-8) else ""
    return f"{duration(run.seconds)}, {run.megabytes:.0f} MB{worse}"


def ratio(runs: dict[str, Run], limit: float) -> str:
    peers = [run for solver, run in runs.items() if solver != "selmaint" and not math.isnan(run.seconds)]
    if not peers or not runs["selmaint"].proven:
        return "-"
    quickest = min((run.seconds for run in peers if run.proven), default=None)
    return f"{'' if quickest else 'over '}{(quickest or limit) / runs['selmaint'].seconds:,.0f}"


def plot(found: dict[tuple[str, int], dict[str, Run]]) -> None:
    figure, families = Figure(figsize=(10, 5), layout="constrained"), IN_STAGES[:4]
    grid = figure.subplots(2, len(families), sharex=True, sharey="row")
    for family, column in zip(families, grid.T):
        for axes, key in zip(column, ("seconds", "megabytes")):
            for solver in SOLVERS:
                runs = {
                    n: runs[solver]
                    for (f, n), runs in found.items()
                    if f == family and solver in runs and runs[solver].proven
                }
                axes.loglog(list(runs), [getattr(run, key) for run in runs.values()], "o-", label=solver, markersize=4)
            axes.grid(alpha=0.3)
        column[0].set_title(family)
        column[1].set_xlabel("Components")
    grid[0, 0].set_ylabel("Seconds to a proof")
    grid[1, 0].set_ylabel("Peak memory (MB)")
    grid[0, 0].legend()
    figure.savefig(path_for("scaling.png"), dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(SIZES))
    parser.add_argument("--quick", action="store_true", help="the two smallest sizes, and two seconds each")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    arguments = parser.parse_args()
    limit, found, rows = 2 if arguments.quick else arguments.limit, {}, []
    for family in arguments.families:
        solvers = [solver for solver in SOLVERS if solver != "HiGHS" or family in IN_STAGES]
        for size in SIZES[family][: 2 if arguments.quick else None]:
            case = f"{family}-{size}-1"
            found[family, size] = runs = {solver: apart(solver, case, limit) for solver in solvers}
            rows.append(
                [case, *(cell(runs.get(solver), runs["selmaint"], limit) for solver in SOLVERS), ratio(runs, limit)]
            )
            print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
            if family in IN_STAGES and "SCIP" in runs and not runs["SCIP"].proven:
                solvers.remove("SCIP")  # it will do no better on larger ones, and HiGHS is the one to beat
    write_table("peers.md", ["Case", *SOLVERS, "Times faster"], rows)
    plot(found)


if __name__ == "__main__":
    main()
