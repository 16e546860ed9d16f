"""Which columns give trades, estimates, modes, roles and machines. Each counts only if its cells bear that out."""

import re
from typing import Any

from ..findings import Findings
from .cells import amount_in, is_amount
from .headers import BUILT_IN, ESTIMATES, NOTE, WORK, Column
from .hints import Hints
from .needs import trade_named
from .sheets import Sheet, text_of
from .subsystems import role_of

TRADE = "trade:"  # the key of a column that is named for one
_PERCENT = 300  # the most that a column of spreads could hold


def settle_further(columns: list[Column], actions: list[str], sheet: Sheet, hints: Hints, findings: Findings) -> None:
    """After the headers are read, and before the name is chosen."""
    for column in columns:
        if column.words != NOTE and column.key == NOTE and (trade := trade_named(column.words, hints.trades)):
            column.key = TRADE + trade
        elif column.words.endswith(" needs") and column.words[:-6] in (*actions, *WORK) and hints.trades:
            column.key, column.action = "needs", WORK.get(column.words[:-6], column.words[:-6])
            if column.action in BUILT_IN:
                findings.faults.append(
                    f"column {column.header!r}: repair and replace share the part's needs; call it Needs"
                )
        elif not column.mapped and not _borne_out(column, sheet.columns[column.place], hints):
            column.leave_unread()
    _find_estimates(columns, actions)
    _settle_mode(columns, sheet, findings)
    _settle_machine(columns, sheet, hints)


def _borne_out(column: Column, cells: list[Any], hints: Hints) -> bool:
    if column.meaning == "role":
        return hints.structured and any(role_of(text_of(cell)) == "standby" for cell in set(cells))
    if column.meaning == "spread" and "spread" not in hints.features:
        figures = [amount_in(cell) for cell in set(cells) if is_amount(cell)]
        small = all(f.value <= (_PERCENT if "%" in (f.unit, column.unit) else 3) for f in figures)
        return small and bool(figures) and column.unit in ("", "%")
    return True


def _find_estimates(columns: list[Column], actions: list[str]) -> None:
    """Shortest and Longest count as a pair. With no action named, they are those of replacing."""
    found: dict[str, dict[str, Column]] = {}
    for column in columns:
        words = column.words.split()
        kinds = [ESTIMATES[word] for word in words if word in ESTIMATES]
        rest = " ".join(word for word in words if word not in (*ESTIMATES, "time", "most"))
        bare = not rest and not re.search("min|max", column.words)
        if len(kinds) == 1 and (action := "replace" if bare else WORK.get(rest) or (rest in actions and rest)):
            found.setdefault(action, {})[kinds[0]] = column
    for action, own in found.items():
        for kind, column in own.items() if {"shortest", "longest"} <= own.keys() else ():
            column.key, column.action, column.guessed = kind, action, False


def _of(columns: list[Column], key: str) -> Column | None:
    return next((column for column in columns if column.meaning == key), None)


def _repeats(sheet: Sheet, *columns: Column) -> bool:
    rows = [row for row in zip(*(sheet.columns[column.place] for column in columns)) if row[0] is not None]
    return len(set(rows)) < len(rows)


def _settle_mode(columns: list[Column], sheet: Sheet, findings: Findings) -> None:
    """Rows are modes where a part has several of them. Otherwise Mode is a note, such as Auto or Manual."""
    if not (mode := _of(columns, "mode")):
        return
    names = [column for column in columns if column.meaning == "name"] or list(
        filter(None, [_of(columns, "subsystem")])
    )
    if repeated := [
        c for c in names if _repeats(sheet, c) and (not c.guessed or len(names) == 1 or not _repeats(sheet, c, mode))
    ]:
        machine = [column for column in columns if column.meaning == "machine"]
        if mode.mapped or (len(repeated) == len(names) and _repeats(sheet, repeated[0], *machine)):
            repeated[0].key = "name"
            return
    if not mode.mapped:
        mode.leave_unread()
        if mode.words == "failure mode" and (group := _of(columns, "subsystem")) and _repeats(sheet, group):
            findings.warnings.append(
                f"Each row was taken as a part of its own, though there is a column {mode.header!r}. If rows are the "
                "failure modes of one part, give them the same tag."
            )


def _settle_machine(columns: list[Column], sheet: Sheet, hints: Hints) -> None:
    """Unasked, machines count unless that would take a subsystem apart."""
    if not (machine := _of(columns, "machine")) or machine.mapped:
        return
    name, group = _of(columns, "name"), _of(columns, "subsystem")
    if not name or (name.guessed and not _repeats(sheet, machine)):
        machine.key, machine.guessed = "name", True
        return
    pairs = set(zip(sheet.columns[group.place], sheet.columns[machine.place])) if group else set()
    groups = [group for group, _ in pairs if group is not None]
    shared = len(set(groups)) < len(groups) and not _repeats(sheet, name)
    asked = hints.machines or "money" in hints.features
    if not hints.structured or (
        not asked and (shared or not _repeats(sheet, machine) or None in sheet.columns[machine.place])
    ):
        machine.leave_unread()
