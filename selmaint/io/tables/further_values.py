"""Gives a table's parts their trades, order, spread and capacity, and joins the rows of one part's failure modes."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from selmaint.model.checks import ProblemError
from selmaint.model.component import Action, Component, Mode

from ..findings import Findings, listed
from .further_columns import TRADE
from .headers import Column
from .hints import Hints
from .needs import count_in, names_in, needs_in
from .parts import Values
from .quantities import each_cell
from .sheets import Sheet

FURTHER_TEXTS = ("needs", "after", "setups")
MOST_COMBINED = 5  # modes with a replacement each, any of which may be done together


class Further:
    """Takes its own keys out of a table's `values` and `work`."""

    def __init__(
        self,
        sheet: Sheet,
        columns: list[Column],
        values: Values,
        work: dict[str, Values],
        hints: Hints,
        findings: Findings,
    ) -> None:
        self.numbers, self.findings = sheet.numbers, findings
        self.values: Values = {
            key: values.pop(key) for key in ("spread", "capacity", "start_reliability") if key in values
        }
        self.needs: dict[str, list[Any]] = {}  # by action
        self.spreads: dict[str, list[Any]] = {}
        for column in columns:
            if column.key in ("after", "setups") and not column.action:
                self.values[column.key] = each_cell(
                    sheet, column, partial(names_in, known=set(values["name"])), findings
                )
            elif column.key == "needs":
                self._add_needs(
                    column.action, each_cell(sheet, column, partial(needs_in, trades=hints.trades), findings)
                )
            elif column.key.startswith(TRADE):
                counts = each_cell(sheet, column, count_in, findings)
                self._add_needs("", [{column.key.removeprefix(TRADE): count} if count else None for count in counts])
        self.values |= {"needs": self.needs.pop("")} if "" in self.needs else {}
        for action, keys in work.items():
            if "shortest" in keys:
                self._take_estimates(action, keys)
        if hints.trades and "needs" not in self.values and not self.needs:
            findings.warnings.append(
                "No job was taken to need any trade, as there is no column Needs or one for a trade."
            )

    def _add_needs(self, action: str, needs: list[Any]) -> None:
        before = self.needs.get(action, [None] * len(needs))
        self.needs[action] = [(a or {}) | b if b else a for a, b in zip(before, needs)]

    def _take_estimates(self, action: str, keys: Values) -> None:
        """As in PERT: the deviation is a sixth of the range, and the mean weighs the likely time four to one."""
        blank = [None] * len(self.numbers)
        rows = zip(self.numbers, *(keys.pop(key, blank) for key in ("shortest", "likely", "longest", "time")))
        keys["time"], self.spreads[action] = [], []
        for row, low, likely, high, time in rows:
            middle, spread = likely if time is None else time, None
            if low is not None and high is not None and (middle is None or low <= middle <= high) and low <= high:
                time = (
                    float(f"{(low + high) / 2 if middle is None else (low + 4 * middle + high) / 6:.4g}")
                    if time is None
                    else time
                )
                spread = (high - low) / 6 / (time or 1)
            elif low is not None or high is not None:
                self.findings.faults.append(f"row {row}: {action} needs a shortest and a longest time, around its own")
            keys["time"].append(middle if time is None else time)
            self.spreads[action].append(spread)

    def applied(self, parts: list[Component]) -> list[Component]:
        """`parts` has one for each row."""
        for at, part in enumerate(parts if self.values or self.needs or self.spreads else ()):
            keys = {key: cells[at] for key, cells in self.values.items() if cells[at] is not None}
            spreads = {action: cells[at] for action, cells in self.spreads.items() if cells[at] is not None}
            if (failed := spreads.pop("replace_failed", None)) is not None and not part.working:
                spreads["replace"] = failed
            if spreads:
                names = ["repair", "replace", *(action.name for action in part.actions)]
                usual = dict.fromkeys(names, keys["spread"]) if "spread" in keys else {}
                keys["spread"] = usual | {name: spreads[name] for name in names if name in spreads}
            try:
                if self.needs:
                    keys["actions"] = [
                        replace(a, needs=self.needs[a.name][at]) if a.name in self.needs else a for a in part.actions
                    ]
                parts[at] = replace(part, **keys) if keys else part
            except ProblemError as error:
                self.findings.faults.append(f"row {self.numbers[at]}: {error}")
        return parts


def with_modes(parts: list[Component], modes: list[Any], numbers: list[int], findings: Findings) -> list[Component]:
    """Rows of one name are one part. An action of its own touches the modes in whose rows it stands."""
    groups = defaultdict(list)
    for part, mode, row in zip(parts, modes, numbers):
        groups[part.name].append((part, mode, row))
    joined, apart = [], list[str]()
    for group in groups.values():
        try:
            own, names, _ = map(list, zip(*group))
            joined.append(_joined(own, names, apart) if len(group) > 1 else own[0])
        except ProblemError as error:
            findings.faults.append(f"row {group[0][2]}, the modes of {group[0][0].name!r}: {error}")
    if apart:
        findings.warnings.append(
            f"The modes of {listed(apart)} differ in what replacing takes, so each was taken to be replaced by "
            "itself. To replace the part as a whole, give that in one row only."
        )
    return joined


def _joined(rows: list[Component], names: list[str], apart: list[str]) -> Component:
    if None in names or any(row.life is None for row in rows):
        raise ProblemError("each row needs a mode and a life")
    failed = [row for row in rows if not row.working]
    keys: dict[str, Any] = {"life": None, "working": not failed, "forbid": any(row.forbid for row in rows)}
    keys["modes"] = [Mode(name, row.life, age=row.age) for name, row in zip(names, rows)]
    keys["notes"] = {title: note for row in reversed(rows) for title, note in row.notes.items()}
    actions: dict[tuple[Any, ...], Action] = {}
    for name, row in zip(names, rows):
        for action in row.actions:
            same = action.name, *action.uses.items(), action.age_factor, action.hazard_factor
            actions[same] = replace(action, modes=(*(actions[same].modes or () if same in actions else ()), name))
    titles = [action.name for action in actions.values()]
    keys["actions"] = [
        replace(a, name=f"{a.name} {' and '.join(a.modes or ())}") if titles.count(a.name) > 1 else a
        for a in actions.values()
    ]
    replaced = {name: row.replace for name, row in zip(names, rows) if row.replace}
    if any(uses != next(iter(replaced.values())) for uses in replaced.values()):
        apart.append(rows[0].name)
        keys |= _replacing_each(replaced, names, keys["actions"], [n for n, row in zip(names, rows) if not row.working])
    for key in ("repair", "replace", "replace_failed", "require", "needs", "after", "setups", "spread", "capacity"):
        among = failed if key == "repair" and any(row.repair for row in failed) else rows
        given = [value for row in among if (value := getattr(row, key)) not in (None, ())]
        if key not in keys and given:
            if any(value != given[0] for value in given) and (key != "repair" or failed):
                raise ProblemError(f"its rows differ in {key.replace('_', ' ')}, which is the whole part's")
            keys[key] = given[0]
    return replace(rows[0], **keys, start_reliability=min(row.start_reliability for row in rows))


def _replacing_each(
    replaced: dict[str, Any], names: list[str], actions: list[Action], failed: list[str]
) -> dict[str, Any]:
    """Any of the modes together; a failed part runs again only if those that failed are among them."""
    if len(replaced) > MOST_COMBINED:
        raise ProblemError(f"more than {MOST_COMBINED} modes are replaced by themselves, which is selmaint's limit")
    keys: dict[str, Any] = {"replace": None, "replace_failed": None, "actions": list(actions)}
    for some in (some for size in range(len(replaced)) for some in combinations(replaced, size + 1)):
        uses = {r: sum(replaced[name].get(r, 0) for name in some) for name in some for r in replaced[name]}
        if len(some) == len(names):
            keys["replace"] = uses
        else:
            when: Any = "any" if failed and (set(failed) <= set(some) or failed == names) else "working"
            keys["actions"].append(Action(f"replace {' and '.join(some)}", uses, age_factor=0, modes=some, when=when))
    return keys
