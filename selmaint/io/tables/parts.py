"""Builds a table's components from its values. Rows with the same cells filled are checked and built together."""

from collections import defaultdict
from collections.abc import Callable
from itertools import repeat
from operator import itemgetter
from typing import Any

from selmaint.model.checks import ProblemError
from selmaint.model.component import Component

from ..bulk import FEWEST, copies_of, shared_uses, stamped
from ..findings import MOST_FAULTS, Findings, rows_text
from ..problem_file import component_from
from .headers import BUILT_IN, EFFECTS, Column
from .hints import Hints

Values = dict[str, list[Any]]  # for each key, a value or None for each row
_CHOICES = ("law", "require", "forbid", "working", "when")  # keys whose value changes what else is allowed


class Parts:
    """`work` has each action's values, and `columns` the headers for messages."""

    def __init__(self, columns: list[Column], numbers: list[int], hints: Hints, findings: Findings) -> None:
        self.columns, self.numbers, self.hints, self.findings = columns, numbers, hints, findings
        self.timed = any(column.dimension == "time" for column in columns)
        self.priced = any(column.action and column.dimension == "cost" for column in columns)
        self.free: dict[str, list[int]] = defaultdict(list)
        self.unclear: list[int] = []

    def build(self, values: Values, work: dict[str, Values], ready: Values) -> list[Component]:
        """`ready` has the fields that need no check, such as the notes."""
        lists = [item for keys in (values, *work.values()) for item in keys.items()]
        marks = [
            cells if key in _CHOICES else [c is None for c in cells]
            for key, cells in lists
            if key in _CHOICES or None in cells
        ]
        groups = defaultdict(list)
        for at, form in enumerate(zip(*marks, repeat(0, len(self.numbers)))):
            groups[form].append(at)
        built: dict[int, Component] = {}
        for places in groups.values():

            def own(keys: Values, places: list[int] = places) -> Values:
                return {
                    key: list(map(cells.__getitem__, places))
                    for key, cells in keys.items()
                    if cells[places[0]] is not None
                }

            rows, flat = [self.numbers[at] for at in places], own(values)
            actions = self._actions(rows, flat, {action: own(keys) for action, keys in work.items()})
            if actions is not None:
                built.update(zip(places, self._components(rows, flat, actions, own(ready))))
        for action, rows in self.free.items():
            said = self.findings.warnings if "cost" in self.hints.counted else self.findings.remarks
            said.append(
                f"{action.replace('_', ' ').capitalize()} has no cost, and is taken as free: {rows_text(sorted(rows))}."
            )
        if self.unclear and "cost" in self.hints.counted:
            self.findings.warnings.append(
                "A job's cost was taken to include its other costs, though it is not their sum: "
                f"{rows_text(self.unclear)}."
            )
        return [built[at] for at in sorted(built)]

    def _fault(self, rows: list[int], action: str, key: str, cause: str) -> None:
        own = [column for column in self.columns if column.action == action]
        header = next((column.header for column in own if column.key == key), own[0].header)
        self.findings.faults += [f"row {row}, column {header!r}: {cause}" for row in rows[:MOST_FAULTS]]

    def _actions(self, rows: list[int], flat: Values, work: dict[str, Values]) -> dict[str, Values] | None:
        """Puts repair and replace into `flat`, and returns the other actions; None after a fault."""
        actions, before = {}, len(self.findings.faults)
        replace, failed = work.get("replace", {}), work.get("replace_failed", {})
        if self.timed and "time" not in replace and "time" in failed:  # only replaced once failed
            work |= {"replace": {}, "replace_failed": replace | failed}
        for action, keys in work.items():
            inherited = work.get("replace", {}) if action == "replace_failed" else {}
            if not (uses := {key: cells for key, cells in keys.items() if key not in EFFECTS}):
                continue
            first = next(iter(uses))
            if self.timed and "time" not in uses and "time" not in inherited:
                self._fault(
                    rows, action, first, f"{action.replace('_', ' ')} has a {first} but no time; give one, or 0"
                )
            self._add_costs(rows, uses, inherited)
            if self.priced and "cost" not in uses and not any(key.endswith("cost") for key in inherited):
                self.free[action] += rows
            if action in BUILT_IN:
                flat |= {f"{action}_{resource}": cells for resource, cells in uses.items()}
            elif keys.keys() - uses.keys() - {"when"}:
                actions[action] = keys | uses
            else:
                self._fault(rows, action, first, f"{action} has no age factor, hazard factor or reliability")
        return actions if len(self.findings.faults) == before else None

    def _add_costs(self, rows: list[int], uses: Values, inherited: Values) -> None:
        """Labour and material in columns of their own make the cost, unless that is given too."""
        if any(key.endswith("_cost") for key in uses):
            shares = [cells for key, cells in (inherited | uses).items() if key.endswith("_cost")]
            sums = [float(f"{sum(costs):.15g}") for costs in zip(*shares)]
            given = uses.setdefault("cost", uses.get("total_cost", sums))
            self.unclear += [row for row, a, b in zip(rows, given, sums) if a != b and "total_cost" not in uses]

    def _components(self, rows: list[int], flat: Values, actions: dict[str, Values], ready: Values) -> list[Component]:
        def read(pick: Callable[[list[Any]], Any]) -> Component:
            entry = {key: pick(cells) for key, cells in flat.items()}
            for name, keys in actions.items():
                picked = {key: pick(cells) for key, cells in keys.items()}
                effects = {key: picked.pop(key) for key in EFFECTS if key in picked}
                entry.setdefault("actions", []).append({"name": name, "uses": picked, **effects})
            return component_from(entry, 0)

        try:
            # Each rule on a number is a range, so the rows are sound if the least and greatest values are.
            model = read(min) and read(max) if len(rows) >= FEWEST else None
        except ProblemError:
            model = None
        if model:
            copies = [
                stamped(action, {**keys, "uses": shared_uses({r: keys[r] for r in action.uses})}, len(rows))
                for action, keys in zip(model.actions, actions.values())
            ]
            return copies_of(model, flat | ready | ({"actions": list(zip(*copies))} if copies else {}))
        parts = []
        for at, row in enumerate(rows):
            try:
                parts += stamped(read(itemgetter(at)), {key: [cells[at]] for key, cells in ready.items()}, 1)
            except ProblemError as error:
                self.findings.faults.append(f"row {row}: {error}")
                if len(self.findings.faults) > 10 * MOST_FAULTS:
                    break
        return parts
