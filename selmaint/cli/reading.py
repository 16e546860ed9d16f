"""The commands about what is read: check and fit."""

import json
from pathlib import Path
from typing import Any

import click

import selmaint
from selmaint.io.problem_file import data_of
from selmaint.report.terminal import fit_text, reading_text

from .console import deliver, tell
from .options import file_argument, json_flag, output_flags, problem_flags, reading_from, table_arguments, table_flags


@click.command()
@file_argument
@problem_flags
@json_flag
def check(file: list[str], as_json: bool, **flags: Any) -> None:
    """Show how a file is understood, and what is guessed."""
    reading = reading_from(file, {**flags, "any_mission": True})
    if not as_json:
        click.echo(reading_text(reading))
        return
    problem = reading.problem
    found = {"columns": [column._asdict() for column in reading.columns]}
    found |= {key: value for key, value in data_of(problem).items() if key not in ("format", "mission")}
    click.echo(json.dumps({**found, "remarks": problem.remarks, "warnings": problem.warnings}))


@click.command()
@click.argument("history", type=Path)
@click.option("--age-unit", "unit", metavar="UNIT", help="Unit of the ages.  [default: days, or the meter's]")
@table_flags
@output_flags("plots (.html, .png, .svg, .pdf), a table of parts (.xlsx, .csv) or the fit (.json)")
def fit(history: Path, as_json: bool, outputs: list[Path], **flags: Any) -> None:
    """Fit lives to a maintenance log or to life data."""
    found = selmaint.fit(history, **table_arguments(flags))
    tell("\n".join(found.remarks) + "\n")
    deliver(found, fit_text, as_json, outputs)
