"""The commands about one break: solve, evaluate, replan, tradeoff and fleet."""

import glob
import json
import math
import os
from pathlib import Path
from typing import Any

import click

import selmaint
from selmaint.io.amounts import quantity
from selmaint.io.files import check_not_input
from selmaint.io.work_order import time_into
from selmaint.planning.sensitivity import DRAWS
from selmaint.report.extras import Extras
from selmaint.report.phrases import chance
from selmaint.report.terminal import plan_text, table, tradeoff_text
from selmaint.solvers.methods import MEMORY, METHODS

from .console import check_outputs, deliver, interruption, progress_bar, tell
from .options import cluster, file_argument, json_flag, output_flags, problem_flags, problem_from, worker_flags

TIMEOUT = 60
_PLAN_FILES = "a work order (.xlsx, .csv, .json), a report page (.html) or a Microsoft Project file (.xml)"
method_flag = click.option("--method", default="auto", metavar="NAME", help=f"{', '.join(METHODS)}.  [default: auto]")
timeout_flag = click.option(
    "--timeout", type=float, metavar="SECONDS", help=f"Stop with the best so far; inf for never.  [default: {TIMEOUT}]"
)
memory_flag = click.option(
    "--memory", type=float, default=MEMORY, metavar="MB", show_default=True, help="Memory for the search."
)


def _seconds(timeout: float | None, method: str = "auto") -> float | None:
    """Enumeration gets no timeout by default, so that it refuses a hopeless size at once."""
    return TIMEOUT if timeout is None and method != "enumeration" else timeout


@click.command()
@file_argument
@problem_flags
@method_flag
@timeout_flag
@memory_flag
@click.option("--threads", type=int, help="Cores for the search.  [default: all]")
@click.option("--iterations", type=int, help="For the method tabu.  [default: 1000]")
@click.option("--tenure", type=int, help="For the method tabu.  [default: 7]")
@click.option(
    "--draws",
    type=click.IntRange(0),
    default=DRAWS,
    show_default=True,
    help="Times to redraw fitted lives and solve again.",
)
@output_flags(_PLAN_FILES)
def solve(file: list[str], method: str, timeout: float | None, as_json: bool, outputs: list[Path], **flags: Any) -> int:
    """Find the best plan. Ctrl-C gives the best so far."""
    settings = {key: flags.pop(key) for key in ("memory", "threads", "iterations", "tenure")}
    draws, seconds = flags.pop("draws"), _seconds(timeout, method)
    problem = problem_from(file, flags)
    check_outputs(selmaint.Result, outputs, problem)
    with interruption() as pressed, progress_bar("Solving") as show:

        def progress(_: float, best: float, bound: float) -> bool:
            show(None, "" if math.isnan(best) else f"best {best:.8g}, bound {bound:.8g}")
            return pressed.is_set()

        result = selmaint.solve(problem, method, seconds, progress=progress, **settings)
    if result.stopped == "timeout":
        tell(f"The timeout of {_seconds(timeout):g} s was reached; --timeout gives the search longer.")
    missed = result.status in ("infeasible", "unknown")
    left = None if seconds is None else max(seconds - result.seconds, 0)
    with interruption() as pressed:
        extras = Extras(0 if result.stopped == "interrupt" else left, pressed.is_set, draws)
        deliver(result, plan_text, as_json, outputs, extras)
    return int(missed)


@click.command()
@file_argument
@click.option("--plan", type=Path, metavar="PATH", help="A work order (.xlsx, .csv) or a result (.json).")
@problem_flags
@output_flags(_PLAN_FILES)
def evaluate(file: list[str], plan: Path | None, as_json: bool, outputs: list[Path], **flags: Any) -> None:
    """Score a plan of your own, or the system as it stands."""
    problem = problem_from(file, flags)
    check_outputs(selmaint.Evaluation, outputs, problem)
    for path in outputs if plan else ():
        check_not_input(path, [plan])
    evaluation = selmaint.evaluate(
        problem, selmaint.load_plan(plan, problem, encoding=flags["encoding"]) if plan else ()
    )
    for violation in evaluation.violations if as_json and plan else ():
        tell(f"Warning: {violation}")
    with interruption() as pressed:
        deliver(evaluation, plan_text, as_json, outputs, Extras(stopped=pressed.is_set))


@click.command()
@file_argument
@click.option("--plan", type=Path, required=True, metavar="PATH", help="The work order, with its Progress filled in.")
@click.option("--now", required=True, metavar="TIME", help="How far into the break it is, or the date and time.")
@problem_flags
@timeout_flag
@output_flags(_PLAN_FILES)
def replan(
    file: list[str], plan: Path, now: str, timeout: float | None, as_json: bool, outputs: list[Path], **flags: Any
) -> int:
    """During the break: keep what is done or started, and plan the rest."""
    problem = problem_from(file, flags)
    check_outputs(selmaint.Result, outputs, problem)
    for path in outputs:
        check_not_input(path, [plan])
    jobs = selmaint.load_plan(plan, problem, encoding=flags["encoding"])
    with interruption() as pressed:
        result = selmaint.replan(
            problem, jobs, time_into(now, problem), _seconds(timeout), progress=lambda *_: pressed.is_set()
        )
    deliver(result, plan_text, as_json, outputs)
    return int(result.status in ("infeasible", "unknown"))


@click.command()
@file_argument
@click.option("--over", default="time", metavar="RESOURCE", show_default=True, help="The resource to vary.")
@click.option("--from", "low", metavar="AMOUNT", help="Where the curve starts.  [default: 0]")
@click.option("--to", "high", metavar="AMOUNT", help="Where it ends.  [default: where more buys nothing]")
@click.option("--points", type=int, help="At most this many points, evenly spread.")
@problem_flags
@timeout_flag
@memory_flag
@output_flags("a table (.xlsx, .csv, .json) or a plot (.png, .svg, .pdf)")
def tradeoff(
    file: list[str], over: str, low: str | None, high: str | None, as_json: bool, outputs: list[Path], **flags: Any
) -> None:
    """Trace the best reliability against the break's length, or cost."""
    points, timeout, memory = (flags.pop(key) for key in ("points", "timeout", "memory"))
    problem = problem_from(file, flags)
    check_outputs(selmaint.Tradeoff, outputs, problem)
    start, stop = quantity(low or 0, over, problem.units, "--from"), quantity(high, over, problem.units, "--to")
    curve = selmaint.tradeoff(
        problem, over, start=start, stop=stop, points=points, timeout=_seconds(timeout), memory=memory
    )
    if any(result.status != "optimal" for result in curve.results):
        tell("Some points are not proven best; --timeout gives the search longer.")
    deliver(curve, tradeoff_text, as_json, outputs)


@click.command()
@click.argument("files", nargs=-1, required=True)
@problem_flags
@method_flag
@timeout_flag
@worker_flags
@json_flag
def fleet(
    files: list[str],
    method: str,
    timeout: float | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Solve many files side by side. One bad file does not lose the others."""
    answers: dict[str, Any] = {}
    if os.name == "nt":  # whose shells leave wildcards to the program
        files = [match for file in files for match in glob.glob(file) or [file]]
    for file in files:
        try:
            answers[file] = problem_from([file], flags)
        except selmaint.ProblemError as error:
            answers[file] = error
    problems = {file: problem for file, problem in answers.items() if isinstance(problem, selmaint.Problem)}
    with cluster(scheduler) as executor, progress_bar("Solving") as show:
        seconds = _seconds(timeout, method)
        answers |= zip(
            problems,
            selmaint.solve_fleet(problems.values(), method, seconds, executor=executor, workers=workers, progress=show),
        )
    results = {file: answer for file, answer in answers.items() if isinstance(answer, selmaint.Result)}
    if as_json:
        entries = [
            {"file": file, **(answer.to_dict() if file in results else {"error": str(answer)})}
            for file, answer in answers.items()
        ]
        click.echo(json.dumps(entries, allow_nan=False))
    else:
        rows = [[file, result.status, chance(result), len(result.actions)] for file, result in results.items()]
        click.echo(table([["File", "Status", "Reliability", "Jobs"], *rows]))
    for file, result in results.items() if not as_json else ():
        for warning in result.problem.warnings:
            tell(f"Warning: {file}: {warning}")
    for file in answers.keys() - results.keys():
        tell(f"Error: {file}: {str(answers[file]).removeprefix(f'{file}: ')}")
    return (
        2 if len(results) < len(answers) else int(any(r.status in ("infeasible", "unknown") for r in results.values()))
    )
