"""Results as plain text for a person. It has no markup, and users' text cannot steer the terminal."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from rich.cells import cell_len

from selmaint.io.load import Reading
from selmaint.io.work_order import titled, work_order_rows
from selmaint.model.fit import Fit
from selmaint.model.problem import Problem
from selmaint.model.result import Plan, Tradeoff, rows_of
from selmaint.simulation.estimates import Estimate, Simulation
from selmaint.simulation.tune import Tuning

from .fits import fit_rows, parts_rows
from .further import further_tables, give_up_sentence
from .phrases import assumption, chance, counted, facts, plain, verdict, with_unit
from .tables import objective_title, tuning_rows

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
MOST_JOBS, MOST_RESOURCES = 2000, 6  # rows and columns
MOST_BLOCKS, LONGEST_LINE = 50, 300


def printable(text: str) -> str:
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def table(rows: Sequence[Sequence[Any]]) -> str:
    """Numbers go to the right of their column."""
    right = [any(isinstance(cell, int | float) for cell in column) for column in zip(*rows)]
    cells = [[printable(cell) if isinstance(cell, str) else plain(cell) for cell in row] for row in rows]
    widths = [min(max(map(cell_len, column)), 60) for column in zip(*cells)]
    lines = []
    for row in cells:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths)]
        lines.append(
            "  ".join(gap + cell if to_right else cell + gap for cell, gap, to_right in zip(row, gaps, right)).rstrip()
        )
    return "\n".join(lines)


def warnings_text(source: Problem | Fit) -> list[str]:
    """One paragraph, or none."""
    return ["\n".join(f"Warning: {printable(warning)}" for warning in source.warnings)] if source.warnings else []


def reading_text(reading: Reading) -> str:
    """How a file was understood."""
    problem = reading.problem
    columns = [[header, meaning or "(not read)", unit] for header, meaning, unit in reading.columns]
    remarks = [r for r in problem.remarks if not columns or not r.startswith(("Columns:", "Carried along"))]
    failed = sum(not part.working for part in problem.components)
    lines = [f"{counted(len(problem.components), 'component')}, {failed:,} failed.", *remarks]
    lines += [f"Structure: {_shortened(problem.structure)}"]
    lines += [f"  {name} = {_shortened(str(block))}" for name, block in islice(problem.blocks.items(), MOST_BLOCKS)]
    listing = [table([["Column", "Read as", "Unit"], *columns])] if columns else []
    return "\n\n".join([*listing, "\n".join(map(printable, lines)), *(warnings_text(problem) or ["No warnings."])])


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_LINE else text[:LONGEST_LINE] + " ..."


def fit_text(fit: Fit) -> str:
    parts = [[*row[:2], *row[4:6]] for row in parts_rows(fit)[: MOST_JOBS + 1]]
    states = [table(parts)] if fit.components else []
    return "\n\n".join([*states, table(fit_rows(fit)), *warnings_text(fit)])


def plan_text(plan: Plan) -> str:
    """The jobs come first, so that the verdict is still on the screen after a long list."""
    jobs = [table(work_order_rows(plan, MOST_JOBS, False, MOST_RESOURCES, brief=True))] if len(rows_of(plan)) else []
    if len(rows_of(plan)) > MOST_JOBS:
        jobs.append(f"These are the first {MOST_JOBS:,} jobs. -o plan.xlsx or --json gives them all.")
    return "\n\n".join(
        [
            *jobs,
            *map(table, further_tables(plan).values()),
            table([("Jobs", f"{len(rows_of(plan)):,}"), *facts(plan)]),
            *filter(None, [printable(give_up_sentence(plan)), assumption(plan)]),
            *warnings_text(plan.problem),
            printable(verdict(plan)),
        ]
    )


def tradeoff_text(curve: Tradeoff) -> str:
    rows: list[list[Any]] = [
        [titled(curve.over, curve.results[0].problem), "Reliability", "Jobs", "Status", "Change of plan"]
    ]
    before: dict[str, str] = {}
    for amount, result in zip(curve.amounts, curve.results):
        plan = {job.component: job.action for job in result.actions}
        changes = [f"{action} {name}" for name, action in plan.items() if before.get(name) != action]
        changes += [f"leave {name}" for name in before if name not in plan]
        more = f" and {len(changes) - 4:,} more" if len(changes) > 4 else ""
        rows.append([amount, chance(result), len(plan), result.status, ", ".join(changes[:4]) + more])
        before = plan
    extent = "These are all the steps of the curve." if curve.complete else "These are a sample of the curve's steps."
    return "\n\n".join([table(rows), *warnings_text(curve.results[0].problem), extent])


def _interval(estimate: Estimate) -> list[str]:
    return [f"{estimate.mean:.6g}", "" if math.isnan(estimate.low) else f"{estimate.low:.6g} to {estimate.high:.6g}"]


def simulation_text(simulation: Simulation) -> str:
    problem = simulation.problem
    stop = problem.limits.get("time")
    rhythm = f"a break {'as long as its work' if stop is None else 'of ' + with_unit(stop, 'time', problem)}"
    heading = (
        f"{counted(simulation.runs, 'run')} of {counted(simulation.cycles, 'cycle')}, policy {simulation.policy}: "
        f"{rhythm}, then a mission of {with_unit(problem.mission or 0, 'age', problem)}."
    )
    rows = [
        ["", "Mean", "95% interval"],
        ["Mission success", *_interval(simulation.mission_success)],
        ["Availability", *_interval(simulation.availability)],
        ["Breakdowns a mission", *_interval(simulation.breakdowns_per_mission)],
        [f"Cost per {problem.units['age']}", *_interval(simulation.cost_rate)],
    ]
    total = simulation.breakdowns_per_mission.mean
    culprits = [[name, f"{share / total:.1%}"] for name, share in islice(simulation.culprits.items(), 10)]
    return "\n\n".join(
        [
            heading,
            table(rows),
            *([table([["Cause of breakdowns", "Share"], *culprits])] if culprits else []),
            *warnings_text(problem),
        ]
    )


def tuning_text(tuning: Tuning) -> str:
    header, *rows = tuning_rows(tuning)
    tied = sum(setting.tied for setting in tuning.settings) - 1
    listed = [[*row[:2], *(f"{value:.6g}" for value in row[2:5]), row[5]] for row in rows[: max(10, tied + 3)]]
    fresh = _interval(getattr(tuning.confirmation, tuning.objective))
    lead = (
        f"; {tied} of the others cannot be told from the best"
        if tied
        else ", and the best is clearly ahead of the others"
    )
    notes = [
        f"{len(rows)} settings were tried{lead}.",
        f"On fresh random numbers, the best gives {objective_title(tuning).lower()} {fresh[0]} ({fresh[1]}), and "
        + ("no runner-up clearly beats it." if tuning.confirmed else "a runner-up beats it: use more runs."),
    ]
    if tuning.on_edge:
        notes.append("The best is at the edge of what was tried, and a better one may lie beyond.")
    return "\n\n".join([table([header, *listed]), "\n".join(notes), simulation_text(tuning.confirmation)])
