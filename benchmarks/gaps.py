"""Hard problems: the time to a proof, or the gap reached without one."""

import argparse

import selmaint

from .cases import build
from .output import duration, write_table

CASES = [
    "ring-100-1",
    "ladder-122-1",
    "bank-120-1",
    "utilities-200-1",
    "grid-6-1",
    "grid-6-3",
    "grid-7-1",
    "grid-8-1",
    "trades-1000-1",
    "nestedbudget-3000-1",
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--limit", type=float, default=60, help="seconds for each solve")
    arguments = parser.parse_args()
    rows = []
    for case in arguments.cases:
        result = selmaint.solve(selmaint.load(build(case)), timeout=arguments.limit)
        rows.append([case, f"{result.unreliability:.6g}", result.status, f"{result.gap:.3%}", duration(result.seconds)])
    write_table("gaps.md", ["Case", "Unreliability", "Status", "Gap", "Time"], rows)
