"""`load` and `save`: problems from files of any kind, and to problem files."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from selmaint.model.checks import ProblemError, only_keys, shown
from selmaint.model.problem import Problem
from selmaint.model.units import convert, unit_named

from .fault_tree import fault_tree_arguments
from .files import decoded, json_bytes, parsed, path_of, read_bytes, write_atomically
from .problem_file import arguments_from, data_of
from .tables.cells import amount_in
from .tables.components import table_arguments
from .tables.headers import known_headers
from .tables.sheets import sheet_from_file, sheet_from_frame

TABLES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls")
Source = str | os.PathLike[str]


def load(
    source: Any,
    *,
    mission: float | str | None = None,
    limits: Mapping[str, float | str] | None = None,
    crews: int | None = None,
    minimize: str | None = None,
    target: float | None = None,
    units: Mapping[str, str] | None = None,
    structure: str | None = None,
    fault_tree: Source | None = None,
    top: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Problem:
    """Read a problem file (JSON, TOML, a dict), a table (CSV, TSV, xlsx, a DataFrame) or a fault tree (XML).

    The arguments up to `fault_tree` override the source; the mission and the break may carry a unit,
    as in "90min". `top` picks a fault tree's top event. `columns` maps a table's own headers to ours.
    """
    if structure is not None and fault_tree is not None:
        raise ProblemError("give either a structure or a fault tree, not both")
    if decimal not in (None, ".", ","):
        raise ProblemError(f"the decimal mark must be '.' or ',', not {shown(decimal)}")
    units = _named_units(units or {})
    path = None if isinstance(source, dict) or hasattr(source, "columns") else path_of(source)
    remarks: list[str] = []
    with collector_paused(), about(path):
        data = read_bytes(path) if path else b""
        kind = _kind(path, data) if path else "json" if isinstance(source, dict) else "table"
        if kind != "table" and (columns or sheet or decimal):
            raise ProblemError("columns, sheet and decimal are for tables, and this is not one")
        if top is not None and kind != "xml" and fault_tree is None:
            raise ProblemError("top is for fault trees, and there is none")
        if kind == "table":
            recognise = partial(known_headers, mapping=columns or {})
            cells = sheet_from_file(data, recognise, sheet, encoding, remarks) if path else sheet_from_frame(source)
            structured = structure is None and fault_tree is None
            arguments = table_arguments(cells, columns or {}, units, decimal, structured, remarks)
        elif kind == "xml":
            arguments = fault_tree_arguments(data, None, top, encoding, remarks)
        else:
            arguments = arguments_from(parsed(decoded(data, encoding, remarks), kind == "toml") if path else source)
        if fault_tree is not None:
            _take_fault_tree(arguments, path_of(fault_tree), top, remarks)
        given = {"crews": crews, "minimize": minimize, "target": target, "structure": structure}
        arguments |= {key: value for key, value in given.items() if value is not None}
        _override_amounts(arguments, units, mission, limits or {})
        if kind == "table" and mission is None and any(part.life for part in arguments["components"]):
            raise ProblemError("a table does not say how long the next mission is; give it with --mission")
        arguments.setdefault("structure", None)
        problem = Problem(**arguments, remarks=tuple(remarks))
    problem._set(_inputs=tuple(os.path.abspath(file) for file in (path, fault_tree) if file))
    return problem


@contextmanager
def about(path: Path | None) -> Iterator[None]:
    """Put the file's name before what is wrong with it."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(f"{path}: {error}" if path else str(error)) from None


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


def _kind(path: Path, data: bytes) -> str:
    suffix = path.suffix.lower()
    if suffix in TABLES:
        return "table"
    if suffix in (".json", ".toml", ".xml"):
        return suffix[1:]
    first = data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")[:1]
    if first not in (b"{", b"<"):
        raise ProblemError("cannot tell its kind; the name must end in .json, .toml, .csv, .tsv, .xlsx or .xml")
    return "json" if first == b"{" else "xml"


def _take_fault_tree(arguments: dict[str, Any], path: Path, top: str | None, remarks: list[str]) -> None:
    parts = arguments["components"]
    if len(names := {part.name: part for part in parts}) < len(parts):
        raise ProblemError(f"two components are named {next(p.name for p in parts if names[p.name] is not p)!r}")
    with about(path):
        arguments |= fault_tree_arguments(read_bytes(path), parts, top, None, remarks)


def _named_units(units: Any) -> dict[str, str]:
    only_keys(units, ("age", "time", "cost"), "units")
    return {key: unit if key == "cost" else unit_named(unit, f"units.{key}") for key, unit in units.items()}


def _override_amounts(arguments: dict[str, Any], units: Mapping[str, str], mission: Any, limits: Any) -> None:
    own = _named_units(arguments.get("units", {}))
    if clash := [key for key in units if own.get(key, units[key]) != units[key]]:
        raise ProblemError(f"its unit of {clash[0]} is {own[clash[0]]}, not {units[clash[0]]}")
    arguments["units"] = units = {**own, **units}
    if mission is not None:
        arguments["mission"] = quantity(mission, "age", units, "the mission")
    if not isinstance(limits, Mapping):
        raise ProblemError(f'limits must give an amount for each resource, as in {{"time": 6}}, not {shown(limits)}')
    if limits and isinstance(arguments.setdefault("limits", {}), Mapping):
        given = {name: quantity(limit, name, units, f"the limit on {name}") for name, limit in limits.items()}
        arguments["limits"] = {**arguments["limits"], **given}


def quantity(value: Any, dimension: str, units: Mapping[str, str], what: str) -> Any:
    """A number as it is; text such as "90min" or "1:30" in the problem's unit for `dimension`."""
    if not isinstance(value, str):
        return value
    try:
        if "," in value and "." not in value and len(value.rpartition(",")[2]) == 3 and dimension != "cost":
            raise ProblemError(f"{value!r} may be a thousand or a decimal; write it without the comma")
        amount, unit, _ = amount_in(value)
        if not unit:
            return amount
        if dimension not in ("age", "time") or unit == "%":
            raise ProblemError(f"{value!r} has a unit that does not belong here")
        if dimension not in units:
            raise ProblemError(f"{value!r} has a unit, but the problem names none; give it with --{dimension}-unit")
        return convert(amount, "hour" if unit == "clock" else unit, units[dimension])
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None


def save(problem: Problem, path: Source) -> None:
    """Write a problem file, as JSON or TOML by the path's suffix. `load` gives an equal problem back."""
    file = path_of(path)
    if not isinstance(problem, Problem):
        raise ProblemError(f"save takes a Problem, not {shown(problem)}; export writes a plan")
    if file.suffix.lower() == ".toml":
        import tomli_w

        write_atomically(file, tomli_w.dumps(data_of(problem)).encode())
    elif file.suffix.lower() == ".json":
        write_atomically(file, json_bytes(data_of(problem)))
    else:
        raise ProblemError(f"{file}: a problem file's name must end in .json or .toml")
