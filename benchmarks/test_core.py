"""The compiled core under pytest-benchmark. Run with: pytest benchmarks"""

import pytest

from selmaint import Component, Problem, Weibull, example, load, simulate, solve

from .cases import build

CASES = ["plant-10000-1", "fine-10000-1", "nested-1000-1", "budget-1000-1", "nestedbudget-100-1", "cheapest-1000-1"]
CASES += ["voting-2000-1", "grid-5-1", "shared-200-1", "crews-100-1"]


def timed(benchmark, make, *arguments):
    """Each round solves a new problem, so that preparing the structure is counted."""
    return benchmark.pedantic(solve, setup=lambda: ((make(), *arguments), {}), rounds=5)


@pytest.mark.parametrize("method", ["auto", "construction", "tabu", "dfbb", "bfbb"])
def test_paper(benchmark, method):
    assert timed(benchmark, lambda: example("paper-28s"), method).reliability > 0.92


def test_construction_on_a_plant(benchmark):
    assert timed(benchmark, lambda: load(build("plant-1000-1")), "construction").reliability > 0.8


@pytest.mark.parametrize("case", CASES)
def test_family(benchmark, case):
    assert timed(benchmark, lambda: load(build(case))).status == "optimal"


@pytest.mark.parametrize("stage", ["p{0}", "(p{0} + q{0})"], ids=["parts", "pairs"])
@pytest.mark.parametrize("spread", [0, 0.1], ids=["identical", "unlike"])
def test_five_thousand_stages(benchmark, stage, spread):
    life = Weibull(shape=2, scale=3000)
    parts = [
        Component(f"{letter}{i}", life, age=300 + spread * i, replace=2 + (i % 7 if spread else 0))
        for letter in "pq"[: 1 + ("q" in stage)]
        for i in range(5000)
    ]
    structure = " * ".join(map(stage.format, range(5000)))
    assert timed(benchmark, lambda: Problem(parts, structure, mission=10, limits={"time": 5001})).status == "optimal"


def test_ten_thousand_cycles_on_one_core(benchmark):
    simulation = benchmark(simulate, example("paper-28s"), cycles=100, runs=100, workers=1)
    assert simulation.mission_success.mean > 0.9
