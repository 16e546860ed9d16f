"""`load`: a problem from a file of any kind."""

import datetime
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from selmaint.model.checks import ProblemError, positive
from selmaint.model.problem import Problem, resolved
from selmaint.model.units import HOURS, convert

from .amounts import quantity, share
from .arguments import further_arguments, hints_from, named_units
from .files import File, Source, about, collector_paused, decoded, opened, parsed
from .findings import Findings, Meaning, listed
from .history import claimed, history_sheet
from .open_psa.documents import Documents
from .open_psa.fault_tree import fault_tree_arguments
from .plausibility import absurdities, odd_limits
from .problem_file import arguments_from
from .tables.components import table_arguments
from .tables.fitted_lives import past_the_data
from .tables.headers import known_headers
from .tables.history import MOST_EVENTS
from .tables.history_columns import known_history_headers
from .tables.settings import settings_in
from .tables.setups import known_setup_headers, setups_in
from .tables.sheets import Sheet
from .tables.sources import SUFFIXES, Tables, is_frame, sheet_from_frame

_FOR_TABLES = ("columns", "sheet", "decimal", "words", "as_of", "dates", "history", "since", "shapes", "machines")
_OTHER_SHEETS = ("history", "settings", "setups")
LOG_SCORE = 4  # of a header; a sheet named History that scores less is about something else
USUAL_MISSION = 8760  # hours: what fault tree programs take when none is given


def load(
    source: Any,
    *,
    mission: float | str | None = None,
    limits: Mapping[str, float | str] | None = None,
    crews: int | None = None,
    trades: Mapping[str, Any] | None = None,
    setups: Any = None,
    start: str | datetime.date | None = None,
    spread: float | str | None = None,
    confidence: float | str | None = None,
    demand: Any = None,
    breakdown_cost: float | str | None = None,
    downtime_cost: float | str | None = None,
    machines: int | None = None,
    minimize: str | None = None,
    target: float | str | None = None,
    units: Mapping[str, str] | None = None,
    structure: str | None = None,
    fault_tree: Source | Sequence[Source] | None = None,
    top: str | None = None,
    history: Any = None,
    since: str | datetime.date | None = None,
    shapes: Mapping[str, float] | float | None = None,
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
    as in "90min". `setups` is a table or a list of Setup, and `machines` is how many of a
    table's machines must work. `top` picks a fault tree's top event. `columns` maps a table's own headers to ours,
    and `words` its own statuses. `history` gives the lives, ages and states that a table
    lacks, as `fit` finds them. With `strict`, a warning is an error.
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


class _Loader:
    """`given` has the caller's arguments, and `arguments` gathers those of Problem."""

    def __init__(self, given: dict[str, Any]) -> None:
        if "structure" in given and "fault_tree" in given:
            raise ProblemError("give either a structure or a fault tree, not both")
        self.given, self.hints, self.findings = given, hints_from(given), Findings()
        self.arguments: dict[str, Any] = {}
        self.inputs: list[File] = []
        self.setups: Sheet | None = None  # from the workbook of the parts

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
        self._take_setups()
        arguments = self.arguments
        if kind == "xml":
            self._take_fault_tree(files, None)
        if "fault_tree" in given:
            trees = _files(given["fault_tree"])
            with about(trees[0].name):
                self._take_fault_tree(trees, arguments["components"])
        mission = arguments.get("mission")
        if kind == "table" and mission is None and any(part.life or part.modes for part in arguments["components"]):
            if not any_mission:
                raise ProblemError("a table does not say how long the next mission is; give it with --mission")
            arguments["mission"] = 1
        arguments.setdefault("structure", None)
        problem = Problem(**arguments, remarks=tuple(findings.remarks))
        findings.warnings += absurdities(problem, mission and problem.mission)
        findings.warnings += past_the_data(problem) if mission else ()
        findings.warnings += odd_limits(problem, given.get("limits", {})) if kind == "table" else ()
        inputs = tuple(os.path.abspath(file.path) for file in self.inputs if file.path)
        resolved(problem).inputs = inputs
        return problem.replace(warnings=tuple(dict.fromkeys(findings.warnings))) if findings.warnings else problem

    def _check_arguments(self, kind: str, files: list[File]) -> None:
        if kind != "table" and (
            unused := [key for key in _FOR_TABLES if is_frame(self.given.get(key)) or self.given.get(key)]
        ):
            raise ProblemError(
                f"{' and '.join(unused)} {'are' if unused[1:] else 'is'} for tables, and this is not one"
            )
        if "top" in self.given and kind != "xml" and "fault_tree" not in self.given:
            raise ProblemError("top is for fault trees, and there is none")
        if len(files) > 1 and any(_kind(file) != "xml" for file in files):
            raise ProblemError("only a fault tree may come in several files")

    def _take_table(self, source: Any, files: list[File]) -> None:
        tables = Tables(files[0].data, self.given.get("encoding"), self.findings) if files else None
        if tables and (page := tables.page_named("settings")):
            for key, value in settings_in(page, self.findings).items():
                self.given[key] = (
                    value | dict(self.given.get(key, {})) if isinstance(value, dict) else self.given.get(key, value)
                )
            self.hints = hints_from(self.given)
        if tables and "setups" not in self.given and tables.holds("setups", known_setup_headers, 2):
            self.setups, self.hints.has_setups = tables.sheet(known_setup_headers, tables.title_of("setups")), True
        if tables:
            recognise = partial(known_headers, mapping=self.hints.columns)
            sheet = tables.sheet(recognise, self.given.get("sheet"), besides=list(map(tables.title_of, _OTHER_SHEETS)))
        else:
            sheet = sheet_from_frame(source)
        self._find_history(tables, sheet)
        self.arguments = table_arguments(sheet, self.hints, self.findings)

    def _find_history(self, tables: Tables | None, parts: Sheet) -> None:
        source, hints = self.given.get("history"), self.hints
        if is_frame(source):
            hints.history = claimed("the history", sheet_from_frame(source, MOST_EVENTS), parts, hints)
        elif source is not None:
            self.inputs.append(file := opened(source))
            with about(file.name):
                sheet = history_sheet(Tables(file.data, self.given.get("encoding"), self.findings), hints.columns)
            hints.history = claimed(file.name, sheet, parts, hints)
        elif tables and tables.holds("history", partial(known_history_headers, mapping=hints.columns), LOG_SCORE):
            hints.history = claimed("sheet History", history_sheet(tables, hints.columns), parts, hints)._replace(
                offered=True
            )
        elif unused := [key for key in ("since", "shapes") if key in self.given and self.given[key] != {}]:
            raise ProblemError(f"{unused[0]} is for a history, and there is none; give it with --history")

    def _take_settings(self) -> None:
        given, arguments, units, mark = self.given, self.arguments, self.hints.units, self.hints.decimal
        arguments |= {key: given[key] for key in ("crews", "minimize", "structure") if key in given}
        own = named_units(arguments.get("units", {}))
        if clash := [key for key in units if own.get(key, units[key]) != units[key]]:
            raise ProblemError(f"its unit of {clash[0]} is {own[clash[0]]}, not {units[clash[0]]}")
        arguments["units"] = units = {**own, **units}
        further = further_arguments(given, units, mark)
        if "trades" in further and isinstance(arguments.get("trades"), Mapping):
            further["trades"] = {**arguments["trades"], **further["trades"]}
        arguments |= further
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

    def _take_setups(self) -> None:
        source, sheet, name = self.given.get("setups"), self.setups, "sheet Set-ups"
        if isinstance(source, list | tuple):
            self.arguments["setups"] = source
        elif is_frame(source):
            sheet, name = sheet_from_frame(source), "the set-ups"
        elif source is not None:
            self.inputs.append(file := opened(source))
            with about(name := file.name):
                tables = Tables(file.data, self.given.get("encoding"), self.findings)
                sheet = tables.sheet(known_setup_headers, tables.title_of("setups"))
        if sheet:
            with about(name):
                self.arguments["setups"] = setups_in(sheet, self.arguments, self.hints.decimal, self.findings)
        if self.arguments.get("setups") and (sheet or source is not None) and "components" in self.arguments:
            used = {name for part in self.arguments["components"] for name in part.setups}
            if idle := [setup.name for setup in self.arguments["setups"] if getattr(setup, "name", "") not in used]:
                self.findings.warnings.append(f"No part lists the set-up {listed(idle)}, so it is never done.")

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
