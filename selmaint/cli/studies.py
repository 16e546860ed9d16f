"""The commands about many missions: simulate and tune."""

from pathlib import Path
from typing import Any

import click
import numpy as np

import selmaint
from selmaint.io.amounts import quantity
from selmaint.report.terminal import simulation_text, tuning_text
from selmaint.simulation.runs import POLICIES

from .console import check_outputs, deliver, progress_bar
from .options import cluster, file_argument, output_flags, problem_flags, problem_from, together, worker_flags

_STUDY = ("cycles", "runs", "seed", "policy", "workers")
study_flags = together(
    click.option("--cycles", type=int, help="Breaks and missions in each run.  [default: 100]"),
    click.option("--runs", type=int, help="Independent runs.  [default: 100; for tune, 50]"),
    click.option("--seed", type=int, help="One seed gives one result.  [default: 0]"),
    click.option("--policy", metavar="NAME", help=f"{', '.join(POLICIES)}.  [default: auto]"),
    worker_flags,
    problem_flags,
)


def _study_settings(flags: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key in _STUDY if (value := flags.pop(key)) is not None}


@click.command()
@file_argument
@study_flags
@click.option("--timeout", type=float, metavar="SECONDS", help="Stop with the runs that have ended by then.")
@output_flags("the result (.json)")
def simulate(file: list[str], scheduler: str | None, as_json: bool, outputs: list[Path], **flags: Any) -> None:
    """Simulate many breaks and missions in sequence."""
    settings = _study_settings(flags) | {"timeout": flags.pop("timeout")}
    problem = problem_from(file, flags)
    check_outputs(selmaint.Simulation, outputs, problem)
    with cluster(scheduler) as executor, progress_bar("Simulating") as show:
        simulation = selmaint.simulate(problem, executor=executor, progress=show, **settings)
    deliver(simulation, simulation_text, as_json, outputs)


@click.command()
@file_argument
@click.option(
    "--objective", type=click.Choice(["availability", "cost_rate"]), default="availability", show_default=True
)
@click.option("--missions", metavar="LENGTHS", help="Such as 30,60,90 or 20..200.  [default: a search]")
@click.option("--breaks", metavar="LENGTHS", help="Such as 4,8,12 or 2..24.  [default: a search]")
@study_flags
@output_flags("a table (.xlsx, .csv, .json) or a plot (.png, .svg, .pdf)")
def tune(
    file: list[str], objective: Any, scheduler: str | None, as_json: bool, outputs: list[Path], **flags: Any
) -> None:
    """Find how long to run and how long to stop."""
    settings, missions, breaks = _study_settings(flags), flags.pop("missions"), flags.pop("breaks")
    problem = problem_from(file, flags)
    check_outputs(selmaint.Tuning, outputs, problem)
    settings |= {
        "missions": _lengths(missions, "age", problem, "--missions"),
        "breaks": _lengths(breaks, "time", problem, "--breaks"),
    }
    with cluster(scheduler) as executor, progress_bar("Tuning") as show:
        tuning = selmaint.tune(problem, objective, executor=executor, progress=show, **settings)
    deliver(tuning, tuning_text, as_json, outputs)


def _lengths(text: str | None, dimension: str, problem: selmaint.Problem, flag: str) -> list[float] | None:
    """A list, or a range that stands for ten even steps."""
    if text is None:
        return None
    low, dots, high = text.partition("..")
    lengths = [
        quantity(item.strip(), dimension, problem.units, flag) for item in ([low, high] if dots else text.split(","))
    ]
    return [float(f"{length:.6g}") for length in np.linspace(lengths[0], lengths[1], 11)] if dots else lengths
