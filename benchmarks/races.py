"""selmaint beside plain HiGHS and plain CP-SAT, at the same timeouts. A case may also be a problem file."""

import argparse
import multiprocessing
import resource
import sys
from pathlib import Path

import selmaint

from .cases import build
from .output import duration, write_table
from .plain_models import solve_plainly

TO_PROVE = ["setups-300-1", "setups-3000-1", "modes-1000-1", "standby-1000-1", "output-10000-1", "loadcurve-1000-1"]
TO_PROVE += ["money-300-1", "money-3000-1", "fleet-1000-1"]
HARD = [
    "shutdown-20-1",
    "shutdown-50-1",
    "shutdown-300-1",
    "shutdown-2000-1",
    "minutes-50-20",
    "minutes-150-7",
    "labour-300-1",
    "labour-1000-1",
]
SOLVERS = ("selmaint", "HiGHS", "CP-SAT")


def race(solver: str, case: str, timeout: float) -> str:
    """Runs in a process of its own, with the engine already imported."""
    __import__("ortools.sat.python.cp_model" if "shutdown" in case or solver == "CP-SAT" else "highspy")
    problem = selmaint.load(case if Path(case).exists() else build(case))
    result = (
        selmaint.solve(problem, timeout=timeout) if solver == "selmaint" else solve_plainly(problem, solver, timeout)
    )
    if result is None:
        return "-"
    if selmaint.evaluate(problem, result).violations:
        raise SystemExit(f"{solver}'s plan for {case} breaks a rule")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    score = f"{result.used['expected_cost']:,.0f}" if problem.minimize else f"{result.unreliability:.5f}"
    outcome = f"proven in {duration(result.seconds)}" if result.status == "optimal" else f"gap {result.gap:.1%}"
    return f"{score}, {outcome}" + f", {megabytes:.0f} MB" * (megabytes > 300)


def apart(*arguments: object) -> str:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(race, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--quick", action="store_true", help="two cases, and one second each")
    parser.add_argument("--timeouts", type=float, nargs="+", default=[2, 10])
    arguments = parser.parse_args()
    timeouts, rows = [1] if arguments.quick else arguments.timeouts, []
    for case in arguments.cases or ([TO_PROVE[0], HARD[0]] if arguments.quick else TO_PROVE + HARD):
        for timeout in timeouts[-1:] if case in TO_PROVE else timeouts:
            cells = ["-" if case in TO_PROVE and s == "CP-SAT" else apart(s, case, timeout) for s in SOLVERS]
            rows.append([Path(case).stem, f"{timeout:g} s", *cells])
            print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    write_table("races.md", ["Case", "Timeout", *SOLVERS], rows)


if __name__ == "__main__":
    main()
