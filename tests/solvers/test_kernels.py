"""The core under threads, a memory cap, and both of its vector paths."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.cases import build
from selmaint import load, solve

CAPPED = """
import resource, selmaint
from benchmarks.cases import build
problem = selmaint.load(build("{case}"))
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + {room}, -1))
try:
    {call}
except MemoryError:
    print(selmaint.solve(selmaint.example("paper-4")).status)
"""


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, env=os.environ | environment
    ).stdout


def test_many_threads_solve_the_same_problems_at_once():
    cases = ["plant-300-1", "nestedbudget-40-1", "grid-4-1", "voting-100-1", "crews-24-1", "cheapest-50-1"]
    expected, problems = [solve(load(build(case))).actions for case in cases], [load(build(case)) for case in cases]
    with ThreadPoolExecutor(6) as pool:
        plans = list(pool.map(lambda problem: solve(problem).actions, [p for p in problems for _ in range(6)]))
    assert plans == [plan for plan in expected for _ in range(6)]


@pytest.mark.skipif(sys.platform != "linux" or "ASAN_OPTIONS" in os.environ, reason="needs a plain Linux address space")
@pytest.mark.parametrize("room", [3_000_000, 12_000_000])
@pytest.mark.parametrize(
    ("case", "call"),
    [
        ("grid-11-1", "selmaint.solve(problem, timeout=30)"),
        ("grid-7-1", "selmaint.solve(problem, timeout=30)"),
        ("fine-3000-1", "selmaint.tradeoff(problem, timeout=30)"),
        ("nested-90-1", "selmaint.solve(problem, 'bfbb', timeout=30)"),
    ],
)
def test_running_out_of_memory_is_a_memory_error(case, call, room):
    assert python(CAPPED.format(case=case, call=call, room=room)) == "optimal\n"


def test_the_plain_path_gives_the_vector_paths_plan():
    code = "from tests.solvers.test_kernels import *; print(solve(load(build('nested-1000-1'))).actions)"
    assert python(code, SELMAINT_NO_SIMD="1") == f"{solve(load(build('nested-1000-1'))).actions}\n"
