"""What the vector path and the second core each buy, the simulation's rate, and the time of a whole command."""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import selmaint

from .cases import build
from .output import duration, write_table

CYCLES, RUNS = 500, 100


def best_time(case: str, threads: int) -> float:
    if case == "simulation":
        problem = selmaint.example("paper-28s")
        return min(
            timeit.repeat(lambda: selmaint.simulate(problem, cycles=CYCLES, runs=RUNS, workers=threads), number=1)
        )
    problem = selmaint.load(build(case))
    return min(selmaint.solve(problem, threads=threads).seconds for _ in range(2))


def apart(case: str, threads: int, **environment: str) -> float:
    """The vector path is chosen as the core loads, so each timing gets a process."""
    command = [sys.executable, "-m", "benchmarks.hardware", case, str(threads)]
    return float(subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout)


def whole_command() -> float:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "plant.json").write_text(json.dumps(build("plant-100000-1")))
        started = time.perf_counter()
        subprocess.run([sys.executable, "-m", "selmaint", "solve", path], stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - started


def main() -> None:
    rows = []
    for case in ("nested-10000-1", "nestedbudget-1000-1", "plant-10000-1", "grid-6-1", "simulation"):
        # In turns, so that a machine whose speed drifts favours none of the three.
        turns = [(apart(case, 1, SELMAINT_NO_SIMD="1"), apart(case, 1), apart(case, 2)) for _ in range(5)]
        plain, vector, both = map(min, zip(*turns))
        rows.append(
            [
                case,
                duration(plain),
                f"{duration(vector)} ({plain / vector:.1f}x)",
                f"{duration(both)} ({vector / both:.1f}x)",
            ]
        )
    write_table("hardware.md", ["Case", "Plain loops, one core", "AVX2, one core", "AVX2, two cores"], rows)
    print(f"Simulation on one core: {CYCLES * RUNS / vector:,.0f} cycles a second")
    print(f"selmaint solve on 100,000 components: {duration(min(whole_command() for _ in range(3)))}")


if __name__ == "__main__":
    print(best_time(sys.argv[1], int(sys.argv[2]))) if len(sys.argv) > 1 else main()
