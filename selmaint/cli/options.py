"""The flags that commands share, and the problem that they describe."""

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from selmaint.examples import NAMES, example
from selmaint.io.amounts import share
from selmaint.io.files import collector_paused
from selmaint.io.load import Reading, read
from selmaint.io.problem_file import data_of
from selmaint.model.checks import ProblemError
from selmaint.model.problem import Problem, resolved

from .console import tell

Command = Callable[..., Any]


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


table_flags = together(
    click.option("--as-of", metavar="DATE", help="The day of the break, for ages from dates.  [default: today]"),
    click.option("--since", metavar="DATE", help="When failures began to be recorded in the history."),
    click.option("--shape", multiple=True, metavar="[TYPE=]SHAPE", help="A shape for a type with too few failures."),
    click.option("--column", multiple=True, metavar="HEADER=KEY", help="What one of a table's own headers means."),
    click.option("--word", multiple=True, metavar="WORD=MEANING", help="What a status or an event of your own means."),
    click.option("--dates", metavar="ORDER", help="dmy or mdy, where the dates do not show it."),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet to read."),
    click.option("--decimal", metavar="MARK", help="A table's decimal mark, '.' or ','."),
    click.option("--encoding", metavar="NAME", help="The file's text encoding, such as cp1250."),
    click.option("--strict", is_flag=True, help="Refuse a file that can be read only with a warning."),
)
problem_flags = together(
    click.option("--mission", metavar="LENGTH", help="Length of the next mission, such as 60 or 8weeks."),
    click.option("--break", "stop", metavar="LENGTH", help="Length of the break, such as 12 or 90min."),
    click.option("--budget", metavar="AMOUNT", help="The limit on cost."),
    click.option("--limit", multiple=True, metavar="NAME=AMOUNT", help="The limit on any resource."),
    click.option("--crews", type=int, help="Equal crews, each with the whole break."),
    click.option("--trade", multiple=True, metavar="NAME=COUNT", help="People on hand, such as 6, or 6@0,3@24."),
    click.option("--setups", type=Path, metavar="FILE", help="A table of the set-ups that jobs share."),
    click.option("--start", metavar="DATE", help="When the break starts, to show times as dates."),
    click.option("--spread", metavar="SHARE", help="How much durations vary, such as 30%."),
    click.option("--confidence", metavar="CHANCE", help="End in time at least this often, such as 90%."),
    click.option("--demand", metavar="FLOW", help="What must be carried, such as 100, or 100:0.6,80:0.4."),
    click.option("--machines", type=int, help="How many of a table's machines must work.  [default: all]"),
    click.option("--breakdown-cost", metavar="AMOUNT", help="The cost of a breakdown, beyond its repairs."),
    click.option("--downtime-cost", metavar="AMOUNT", help="The cost of each hour not running."),
    click.option("--minimize", metavar="AIM", help="expected_cost, or the least of a resource that reaches --target."),
    click.option("--target", metavar="CHANCE", help="The reliability to reach, such as 0.95 or 95%."),
    click.option("--require", multiple=True, metavar="PART=ACTION", help="Work that is already decided."),
    click.option("--forbid", multiple=True, metavar="PART", help="A part that gets no work."),
    click.option("--structure", metavar="EXPRESSION", help="The structure, such as 'a * (b + c)'."),
    click.option(
        "--fault-tree", type=Path, multiple=True, metavar="XML", help="Take the structure from an Open-PSA fault tree."
    ),
    click.option("--top", metavar="GATE", help="The fault tree's top event, if it has several."),
    click.option("--age-unit", metavar="UNIT", help="Unit of ages and the mission, if the file names none."),
    click.option("--time-unit", metavar="UNIT", help="Unit of work and the break, if the file names none."),
    click.option("--history", type=Path, metavar="FILE", help="Take lives, ages and states from this log."),
    table_flags,
)
file_argument = click.argument("file", nargs=-1, required=True)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
worker_flags = together(
    click.option("--workers", type=int, help="Local threads to use.  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is here."),
)


def output_flags(what: str) -> Callable[[Command], Command]:
    flag = click.option(
        "-o", "--output", "outputs", type=Path, multiple=True, metavar="PATH", help=f"Write {what}. May be repeated."
    )
    return together(json_flag, flag)


def problem_from(files: Sequence[str], flags: dict[str, Any]) -> Problem:
    """Says on standard error how the file was understood."""
    problem = reading_from(files, flags).problem
    if problem.remarks:
        tell("\n".join(problem.remarks) + "\n")
    return problem


def arguments_from(flags: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str], Sequence[str]]:
    """(those of `load`, what is required, what is forbidden), from the values of `problem_flags`."""
    flags = {**flags, "fault_tree": flags["fault_tree"] or None}
    limits = _pairs(flags.pop("limit"), "--limit", "NAME=AMOUNT")
    for resource, flag, amount in (("time", "--break", flags.pop("stop")), ("cost", "--budget", flags.pop("budget"))):
        if amount is not None and limits.setdefault(resource, amount) != amount:
            raise ProblemError(f"{flag} and --limit give different limits on {resource}")
    flags["trades"] = _pairs(flags.pop("trade"), "--trade", "NAME=COUNT") or None
    units = {key: unit for key in ("age", "time") if (unit := flags.pop(f"{key}_unit")) is not None}
    required, forbidden = _pairs(flags.pop("require"), "--require", "PART=ACTION"), flags.pop("forbid")
    return {"limits": limits, "units": units, **table_arguments(flags)}, required, forbidden


def reading_from(files: Sequence[str], flags: dict[str, Any]) -> Reading:
    """Only a fault tree may come in several files."""
    arguments, required, forbidden = arguments_from(flags)
    named = example(files[0]) if len(files) == 1 and files[0] in NAMES and not Path(files[0]).exists() else None
    source = data_of(named) if named else list(files)
    with collector_paused():
        reading = read(source, **arguments)
        problem = reading.problem.replace(fit=named.fit) if named and named.fit else reading.problem
        if len(problem.components) > 10_000:
            gc.freeze()  # it lives as long as the command, so the collector need never walk it
    if required or forbidden:
        parts = list(problem.components)
        for name in {*required, *forbidden}:
            index = resolved(problem).number_of(name)
            parts[index] = replace(parts[index], require=required.get(name), forbid=name in forbidden)
        problem = problem.replace(components=parts)
    return replace(reading, problem=problem)


def table_arguments(flags: dict[str, Any]) -> dict[str, Any]:
    """With the values of `table_flags` as `load` and `fit` take them."""
    rest = {key: value for key, value in flags.items() if key not in ("column", "word", "shape")}
    shapes = {
        kind.strip(): share(shape, "--shape") for kind, _, shape in (text.rpartition("=") for text in flags["shape"])
    }
    columns, words = _pairs(flags["column"], "--column", "HEADER=KEY"), _pairs(flags["word"], "--word", "WORD=MEANING")
    return {**rest, "columns": columns, "words": words, "shapes": shapes}


def _pairs(values: Sequence[str], flag: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for value in values:
        name, _, meaning = (text.strip() for text in value.rpartition("="))
        if not name or not meaning:
            raise ProblemError(f"{flag} takes {form}, not {value!r}")
        if pairs.setdefault(name, meaning) != meaning:
            raise ProblemError(f"{flag} gives {name!r} twice")
    return pairs


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ProblemError("--scheduler needs Dask: install selmaint with its extra 'dask'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ProblemError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
