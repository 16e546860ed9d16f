"""A table of set-ups: one row for each, with its time, cost, needs and order."""

from collections.abc import Mapping
from typing import Any

from selmaint.model.checks import ProblemError
from selmaint.model.setup import Setup

from ..amounts import quantity, share
from ..findings import Findings
from .cells import is_blank
from .headers import split_header
from .needs import count_in, names_in, needs_in, trade_named
from .settings import value_of
from .sheets import Sheet, text_in
from .words import answer_in, folded, vocabulary

_KEYS = vocabulary(
    {
        "name": "name,set-up,tag,id,set-up name",
        "time": "time,hours,set-up time",
        "cost": "cost,set-up cost",
        "needs": "needs,trade,trades,craft,crafts,resources",
        "after": "after,predecessor,predecessors",
        "closing": "closing,closes,is closing",
        "spread": "spread",
        "note": "note,notes,description,comment,comments,remarks,area,location",
    }
)


def known_setup_headers(cells: list[Any]) -> int:
    keys = {_KEYS.get(folded(split_header(cell)[0])) for cell in cells[:300] if isinstance(cell, str)}
    return len(keys - {None, "note"})


def setups_in(sheet: Sheet, problem: Mapping[str, Any], mark: str | None, findings: Findings) -> list[Setup]:
    """`problem` has the arguments of Problem so far. A column may also be named for a trade or a limit."""
    trades, units = problem.get("trades", {}), problem["units"]
    limits = {folded(name): name for name in problem.get("limits", {})}
    columns: dict[str, tuple[str, str, list[Any]]] = {}
    for header, cells in zip(sheet.header, sheet.columns):
        words, unit = split_header(header)
        trade = trade_named(words, trades)
        key = f"trade {trade}" if trade else _KEYS.get(folded(words)) or limits.get(folded(words))
        if key in columns:
            raise ProblemError(f"the columns {columns[key][0]!r} and {header!r} both give the {key}")
        if key and key != "note" and (trades or key != "needs"):
            columns[key] = header, unit or "h" * (words == "hours" and "time" in units), cells
        elif not key and not all(map(is_blank, cells)):
            findings.warnings.append(f"The set-ups' column {header!r} was not read. Call it Notes if it is one.")
    if "name" not in columns or columns.keys().isdisjoint(["time", "cost", *limits.values()]):
        raise ProblemError("set-ups need a column Name, and one of what they use, such as Time")
    setups, faults = [], []
    for at, row in enumerate(sheet.numbers):
        found: dict[str, Any] = {"name": None, "uses": {}, "needs": {}}
        try:
            for key, (header, unit, cells) in columns.items():
                place = f"row {row}, column {header!r}"
                if not is_blank(cells[at]):
                    _take(found, key, cells[at], unit, problem, mark)
                elif key == "time":
                    raise ProblemError("the set-up has no time; give one, or 0")
            place = f"row {row}"
            setups.append(Setup(**found))
        except ProblemError as error:
            faults.append(f"{place}: {error}")
    Findings(faults).refuse_faults()
    return setups


def _take(found: dict[str, Any], key: str, cell: Any, unit: str, problem: Mapping[str, Any], mark: str | None) -> None:
    if key.startswith("trade "):
        found["needs"][key.removeprefix("trade ")] = count_in(cell)
    elif key == "needs":
        found["needs"] |= needs_in(cell, problem["trades"])
    elif key == "spread":
        found[key] = share(value_of(key, cell, unit), "it")
    elif key in ("name", "after", "closing"):
        found[key] = text_in(cell) if key == "name" else names_in(cell) if key == "after" else answer_in(cell)
    else:
        own = unit if key in problem["units"] and key in ("time", "cost") else unit * (key == "time")
        found["uses"][key] = quantity(value_of(key, cell, own), key, problem["units"], "it", mark)
