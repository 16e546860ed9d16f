"""The command that lists and writes the examples."""

import csv
import datetime
from pathlib import Path
from typing import Any

import click

from selmaint import examples
from selmaint.io.files import json_bytes, write_atomically
from selmaint.io.problem_file import data_of, save
from selmaint.io.tables.writing import workbook_bytes
from selmaint.model.checks import ProblemError
from selmaint.report.terminal import table

from .console import tell

_GUIDE = """How to fill in the table
The rows are made up. Replace them with your own, one row a component.
Tag names the component. Description, and any column of your own, is copied into the work order.
Rows of one Subsystem back each other up. Required says how many of them must work; empty means 1.
Rows of one Train within a subsystem are all needed for that train to work.
Every subsystem, and every row that has none, is needed for the system to work.
Shape and Scale are those of the Weibull life (beta and eta). For a constant failure rate, use shape 1 and the MTBF.
Age is the running time since the part was new. Status is Working or Failed.
A repair gets a failed part going at the same age. A replacement makes it new.
Replace failed time is for a part that has failed; if it is empty, Replace time is used.
An overhaul multiplies the age by its age factor. Leave an action's cells empty where it is not possible.
Change a unit in its header, as in Age (h) or Repair time (min).
Where Shape and Scale, Age or Status are empty, they come from the sheet History, up to the day in Settings.
Then run: selmaint solve THIS-FILE --mission 90 --break 12 -o plan.html"""


@click.command()
@click.argument("name", required=False)
@click.option(
    "-o", "--output", type=Path, metavar="PATH", help="Write a problem file (.json, .toml) or the table (.xlsx, .csv)."
)
def example(name: str | None, output: Path | None) -> None:
    """List the examples, print one, or write a workbook to fill in."""
    if name is None and output is None:
        rows = [
            [name, len((problem := examples.example(name)).components), problem.limits["time"]]
            for name in examples.NAMES
        ]
        click.echo(table([["Example", "Components", "Break (h)"], *rows]))
        click.echo("\nThe paper's systems are from Lust, Roux and Riane (2009); the others are made up.")
        click.echo("Solve one with: selmaint solve NAME\nFor a workbook to fill in: selmaint example -o parts.xlsx")
        return
    problem = examples.example(name or "waterworks")
    if output is None:
        click.echo(json_bytes(data_of(problem)), nl=False)
        return
    if output.exists():
        raise ProblemError(f"{output} exists, and may hold your own data; choose another name")
    if output.suffix.lower() not in (".xlsx", ".csv"):
        save(problem, output)
    elif output.suffix.lower() == ".xlsx" and name in (None, *examples.MADE_UP):
        write_atomically(output, _workbook(name or "waterworks"))
    elif name in (None, "waterworks", "history"):
        write_atomically(output, (examples.LOG if name == "history" else examples.TABLE).read_bytes())
    else:
        raise ProblemError(f"{name} is not such a table; write it as .json or .toml")
    tell(f"Wrote {output}")


def _rows(path: Path) -> list[list[Any]]:
    def value(cell: str) -> Any:
        return (
            datetime.date.fromisoformat(cell)
            if cell.count("-") == 2
            else float(cell)
            if cell.replace(".", "").isdigit()
            else cell or None
        )

    return [list(map(value, row)) for row in csv.reader(path.read_text(encoding="utf-8").splitlines())]


def _workbook(name: str) -> bytes:
    """The example `history` leaves the lives, ages and states to the log."""
    if name == "shutdown":
        own: list[list[Any]] = [
            ["Setting", "Value"],
            ["Mission (days)", 180],
            ["Break (h)", 36],
            ["Start", examples.START],
        ]
        own += [[f"Trade {trade}", count] for trade, count in examples.TRADES.items()]
        guide = [[line] for line in _GUIDE.splitlines()[:-2]]
        return workbook_bytes(
            {"Components": _rows(examples.SHUTDOWN), "Set-ups": _rows(examples.SETUPS), "Settings": own, "Guide": guide}
        )
    sheets = {
        "Components": _rows(examples.PARTS if name == "history" else examples.TABLE),
        "History": _rows(examples.LOG),
    }
    settings: list[list[Any]] = [["Setting", "Value"], ["As of", datetime.date.fromisoformat(examples.DAY)]]
    return workbook_bytes({**sheets, "Settings": settings, "Guide": [[line] for line in _GUIDE.splitlines()]})
