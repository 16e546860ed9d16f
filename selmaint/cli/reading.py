"""The commands about what is read: check."""

import json
from typing import Any

import click

from selmaint.io.problem_file import data_of
from selmaint.report.terminal import reading_text

from .options import file_argument, json_flag, problem_flags, reading_from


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
