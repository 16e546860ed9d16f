"""`load`: a problem from a file of any kind."""

import datetime
import gc
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from selmaint.model.checks import ProblemError, hint, label, only_keys, positive, shown
from selmaint.model.problem import Problem, resolved
from selmaint.model.units import HOURS, convert, unit_named

from .amounts import day, quantity, share
from .files import File, Source, about, decoded, opened, parsed
from .findings import Findings, Meaning
from .open_psa.documents import Documents
from .open_psa.fault_tree import fault_tree_arguments
from .plausibility import absurdities, odd_limits
from .problem_file import arguments_from
from .tables.components import table_arguments
from .tables.dates import ORDERS
from .tables.headers import known_headers
from .tables.hints import Hints
from .tables.sources import SUFFIXES, Tables, is_frame, sheet_from_frame
from .tables.words import folded

MEANINGS = ("working", "failed")
USUAL_MISSION = 8760  # hours: what fault tree programs take when none is given


def load(
    source: Any,
    *,
    mission: float | str | None = None,
    limits: Mapping[str, float | str] | None = None,
    crews: int | None = None,
    minimize: str | None = None,
    target: float | str | None = None,
    units: Mapping[str, str] | None = None,
    structure: str | None = None,
    fault_tree: Source | Sequence[Source] | None = None,
    top: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    as_of: str | datetime.date | None = None,
    dates: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
) -> Problem:
    """Read a problem file (JSON, TOML, a dict), a table (text, a workbook, a DataFrame) or a fault tree (XML).

    The arguments up to `fault_tree` override the source; the mission and the break may carry a unit,
    as in "90min". `top` picks a fault tree's top event. `columns` maps a table's own headers to ours,
    and `words` its own statuses. With `strict`, a warning is an error.
    """
    return read(**locals()).problem


@dataclass(frozen=True)
class Reading:
    """A problem, and how each column of its table was understood."""

    problem: Problem
    columns: tuple[Meaning, ...]


def read(source: Any, *, strict: bool = False, any_mission: bool = False, **arguments: Any) -> Reading:
    """Takes the arguments of `load`. With `any_mission`, a table that gives none is read all the same."""
    given = {key: value for key, value in arguments.items() if value is not None}
    files = [] if isinstance(source, dict) or is_frame(source) else _files(source)
    with collector_paused(), about(files[0].name if files else None):
        loader = _Loader(given)
        problem = loader.problem(source, files, any_mission)
        if strict and problem.warnings:
            raise ProblemError("\n  ".join(["reading it needs guesses, which --strict refuses:", *problem.warnings]))
    return Reading(problem, tuple(loader.findings.columns))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Loading makes many objects and no cycles; looking for cycles among them would take most of its time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _files(source: Any) -> list[File]:
    return [opened(each) for each in (source if isinstance(source, list | tuple) and source else [source])]


def _kind(file: File) -> str:
    if b"urn:schemas-microsoft-com:office:spreadsheet" in file.data[:2000] or file.suffix in SUFFIXES:
        return "table"
    if file.suffix in (".json", ".toml", ".xml"):
        return file.suffix[1:]
    first = file.data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1]
    if first not in (b"{", b"<") and file.name:
        raise ProblemError(
            "cannot tell its kind; the name must end in .json, .toml, .csv, .tsv, .xlsx, .xls, .ods or .xml"
        )
    return {b"{": "json", b"<": "xml"}.get(first, "table")


def _named_units(units: Any) -> dict[str, str]:
    only_keys(units, ("age", "time", "cost"), "units")
    return {
        key: label(unit, "units.cost") if key == "cost" else unit_named(unit, f"units.{key}")
        for key, unit in units.items()
    }


def hints_from(given: Mapping[str, Any]) -> Hints:
    """What the arguments of `load` say about reading a table."""
    if given.get("decimal", ".") not in (".", ","):
        raise ProblemError(f"the decimal mark must be '.' or ',', not {shown(given['decimal'])}")
    if given.get("dates", ORDERS[0]) not in ORDERS:
        raise ProblemError(f"dates must be dmy or mdy, not {shown(given['dates'])}")
    for key in ("columns", "words", "limits"):
        if not isinstance(given.get(key, {}), Mapping):
            example = 'an amount for each resource, as in {"time": 6}' if key == "limits" else "a meaning for each name"
            raise ProblemError(f"{key} must give {example}, not {shown(given[key])}")
    words = {folded(word): str(meaning).strip().lower() for word, meaning in given.get("words", {}).items()}
    for meaning in set(words.values()) - set(MEANINGS):
        raise ProblemError(f"a word cannot mean {meaning!r}{hint(meaning, MEANINGS) or '; use ' + ', '.join(MEANINGS)}")
    return Hints(
        columns=given.get("columns", {}),
        units=_named_units(given.get("units", {})),
        words=words,
        decimal=given.get("decimal"),
        dates=given.get("dates"),
        as_of=day(given.get("as_of"), "--as-of", given.get("dates")),
        structured="structure" not in given and "fault_tree" not in given,
        counted={*given.get("limits", {}), given.get("minimize", "")},
    )


class _Loader:
    """`given` has the caller's arguments, and `arguments` gathers those of Problem."""

    def __init__(self, given: dict[str, Any]) -> None:
        if "structure" in given and "fault_tree" in given:
            raise ProblemError("give either a structure or a fault tree, not both")
        self.given, self.hints, self.findings = given, hints_from(given), Findings()
        self.arguments: dict[str, Any] = {}
        self.inputs: list[File] = []

    def problem(self, source: Any, files: list[File], any_mission: bool) -> Problem:
        given, findings, self.inputs = self.given, self.findings, files.copy()
        kind = _kind(files[0]) if files else "json" if isinstance(source, dict) else "table"
        self._check_arguments(kind, files)
        if kind == "table":
            self._take_table(source, files)
        elif kind != "xml":
            text = decoded(files[0].data, given.get("encoding"), findings.remarks) if files else ""
            self.arguments = arguments_from(parsed(text, kind == "toml") if files else source)
        elif re.search("[a-df-z]", str(given.get("mission", "")).lower()):
            self.arguments = {"units": {"age": self.hints.units.get("age", "hour")}}  # as the format has it
        self._take_settings()
        arguments = self.arguments
        if kind == "xml":
            self._take_fault_tree(files, None)
        if "fault_tree" in given:
            trees = _files(given["fault_tree"])
            with about(trees[0].name):
                self._take_fault_tree(trees, arguments["components"])
        mission = arguments.get("mission")
        if kind == "table" and mission is None and any(part.life for part in arguments["components"]):
            if not any_mission:
                raise ProblemError("a table does not say how long the next mission is; give it with --mission")
            arguments["mission"] = 1
        arguments.setdefault("structure", None)
        problem = Problem(**arguments, remarks=tuple(findings.remarks))
        findings.warnings += absurdities(problem, mission and problem.mission)
        findings.warnings += odd_limits(problem, given.get("limits", {})) if kind == "table" else ()
        inputs = tuple(os.path.abspath(file.path) for file in self.inputs if file.path)
        resolved(problem).inputs = inputs
        return problem.replace(warnings=tuple(dict.fromkeys(findings.warnings))) if findings.warnings else problem

    def _check_arguments(self, kind: str, files: list[File]) -> None:
        if kind != "table" and (
            unused := [key for key in ("columns", "sheet", "decimal", "words", "as_of", "dates") if self.given.get(key)]
        ):
            raise ProblemError(
                f"{' and '.join(unused)} {'are' if unused[1:] else 'is'} for tables, and this is not one"
            )
        if "top" in self.given and kind != "xml" and "fault_tree" not in self.given:
            raise ProblemError("top is for fault trees, and there is none")
        if len(files) > 1 and any(_kind(file) != "xml" for file in files):
            raise ProblemError("only a fault tree may come in several files")

    def _take_table(self, source: Any, files: list[File]) -> None:
        if files:
            tables = Tables(files[0].data, self.given.get("encoding"), self.findings)
            sheet = tables.sheet(partial(known_headers, mapping=self.hints.columns), self.given.get("sheet"))
        else:
            sheet = sheet_from_frame(source)
        self.arguments = table_arguments(sheet, self.hints, self.findings)

    def _take_settings(self) -> None:
        given, arguments, units, mark = self.given, self.arguments, self.hints.units, self.hints.decimal
        arguments |= {key: given[key] for key in ("crews", "minimize", "structure") if key in given}
        own = _named_units(arguments.get("units", {}))
        if clash := [key for key in units if own.get(key, units[key]) != units[key]]:
            raise ProblemError(f"its unit of {clash[0]} is {own[clash[0]]}, not {units[clash[0]]}")
        arguments["units"] = units = {**own, **units}
        if "target" in given:
            arguments["target"] = share(given["target"], "the target")
        if "mission" in given:
            arguments["mission"] = quantity(given["mission"], "age", units, "the mission", mark)
        if given.get("limits") and isinstance(arguments.setdefault("limits", {}), Mapping):
            limits = {
                name: quantity(limit, name, units, f"the limit on {name}", mark)
                for name, limit in given["limits"].items()
            }
            arguments["limits"] = {**arguments["limits"], **limits}

    def _take_fault_tree(self, files: list[File], parts: Sequence[Any] | None) -> None:
        if parts is not None and len(names := {part.name: part for part in parts}) < len(parts):
            raise ProblemError(f"two components are named {next(p.name for p in parts if names[p.name] is not p)!r}")
        documents = Documents(files, self.given.get("encoding") if parts is None else None, self.findings.remarks)
        self.inputs += documents.files
        self.arguments |= fault_tree_arguments(
            documents, parts, self.given.get("top"), self._mission_hours, self.findings
        )

    def _mission_hours(self) -> float:
        mission, unit = self.arguments.get("mission"), self.arguments["units"].get("age")
        if mission is None:
            self.findings.warnings.append(
                f"The mission time was taken as {USUAL_MISSION:,} hours; give it with --mission."
            )
            return USUAL_MISSION
        if unit not in HOURS and len(self.arguments.get("components", ())):
            self.findings.warnings.append("The fault tree's mission time was taken to be in the unit of the ages.")
        return convert(positive(mission, "mission"), unit, "hour") if unit in HOURS else positive(mission, "mission")
