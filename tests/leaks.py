"""Fails if the process grows over 100,000 solves of many kinds. Linux only: python -m tests.leaks"""

import gc
import resource
from itertools import cycle, islice
from pathlib import Path

from selmaint import load, simulate, solve
from selmaint.model.problem import resolved

from .oracle import Case

SOLVES, ALLOWED = 100_000, 1_000_000  # bytes: ten a solve, less than any one object


def resident():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()


def work(jobs, count):
    for turn, (problem, method) in enumerate(islice(cycle(jobs), count)):
        resolved(problem).graph.compiled.clear()
        solve(problem, method, **({"iterations": 5} if method == "tabu" else {}))
        if turn % 101 == 0:
            simulate(problem, cycles=2, runs=2, policy=method, workers=1)


if __name__ == "__main__":
    cases = [Case(seed, kind, 1 + seed % 3) for kind in ("tree", "vote", "shared", "network") for seed in range(6)]
    problems = [load(case.data, units={"age": "day", "time": "hour"}) for case in cases]
    jobs = [(p, method) for p in problems for method in ("auto", "auto", "tabu", "dfbb", "bfbb", "enumeration")]
    work(jobs, SOLVES // 10)
    before = resident()
    work(jobs, SOLVES)
    growth = resident() - before
    print(f"{growth:,} bytes of growth over {SOLVES:,} solves")
    assert growth < ALLOWED
