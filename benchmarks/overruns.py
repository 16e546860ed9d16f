"""What planning for a confidence gains over shortening the break until the chance is met."""

import argparse

import selmaint

from .cases import build
from .output import duration, write_table

CASES = ["overrun-30-1", "overrun-100-1", "overrun-1000-1", "overruncrews-100-1", "overruncrews-1000-1"]
STEP = 0.25  # hours, which is the grid of these families


def by_shortening(problem: selmaint.Problem) -> selmaint.Evaluation:
    limit = problem.limits["time"]
    while True:
        shorter = selmaint.solve(problem.replace(confidence=None, limits={"time": limit}), timeout=5)
        plan = selmaint.evaluate(problem, shorter)
        if (plan.on_time or 0) >= (problem.confidence or 0):
            return plan
        limit -= STEP


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    rows = []
    for case in parser.parse_args().cases:
        problem = selmaint.load(build(case))
        ours, plain = selmaint.solve(problem, timeout=30), by_shortening(problem)
        cells = [f"{plan.unreliability:.5f} at {plan.on_time:.1%}" for plan in (plain, ours)]
        rows.append(
            [
                case,
                *cells,
                f"{1 - ours.unreliability / plain.unreliability:.1%}",
                f"{ours.gap:.1%}",
                duration(ours.seconds),
            ]
        )
    write_table("overruns.md", ["Case", "Shorter break", "selmaint", "Fewer failures", "Gap", "Time"], rows)
