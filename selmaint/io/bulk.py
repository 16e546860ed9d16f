"""Builds many components that have the same keys column by column, several times faster than one by one.

No rule is repeated here. Each rule on a number is a range, so a column is sound if its least and
greatest values pass the usual checks. Anything unusual is left to those checks, which name the fault.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from itertools import repeat
from typing import Any

from selmaint.model.checks import LARGEST, Frozen, ProblemError, label
from selmaint.model.component import Component

FEWEST = 20  # like entries that make it pay
Reader = Callable[[Any, int], Component]


def components_from(entries: list[Any], read: Reader) -> list[Component]:
    """The same as `read(entry, place)` on each entry."""
    groups = defaultdict(list)
    for place, entry in enumerate(entries):
        groups[tuple(entry) if type(entry) is dict else ()].append(place)
    built: dict[int, Component] = {}
    for keys, places in groups.items():
        if len(places) >= FEWEST and "name" in keys:
            columns = dict(zip(keys, zip(*(entries[place].values() for place in places))))
            if model := _model_of(columns, read):
                built.update(zip(places, copies_of(model, columns)))
    return [built.get(place) or read(entry, place + 1) for place, entry in enumerate(entries)]


def _model_of(columns: dict[str, Sequence[Any]], read: Reader) -> Component | None:
    """A component of the group's form, if every entry in the group is sound."""
    for key, column in columns.items():
        kinds = set(map(type, column))
        if key in ("name", "law", "working"):
            sound = kinds == {bool if key == "working" else str} and (key != "law" or len(set(column)) == 1)
        else:
            sound = kinds <= {int, float} and all(map(LARGEST.__ge__, map(abs, column)))
        if not sound:
            return None
    try:
        label("".join(columns["name"]) if all(map(str.strip, columns["name"])) else "", "name")
        read({key: min(column) for key, column in columns.items()}, 0)
        return read({key: max(column) for key, column in columns.items()}, 0)
    except ProblemError:
        return None


def copies_of(model: Component, columns: Mapping[str, Sequence[Any]]) -> list[Component]:
    count, values = len(columns["name"]), dict[str, Iterable[Any]](columns)
    if model.life:
        values["life"] = stamped(model.life, columns, count)
    for work in ("repair", "replace", "replace_failed"):
        if uses := getattr(model, work):
            values[work] = shared_uses({resource: columns[f"{work}_{resource}"] for resource in uses})
    return stamped(model, values, count)


def shared_uses(amounts: Mapping[str, Sequence[float]]) -> list[Frozen]:
    """Each row's amounts by resource. Equal rows share one mapping, as nothing can change it."""
    rows = list(zip(*amounts.values()))
    distinct = set(rows)
    return list(map(dict(zip(distinct, map(Frozen, map(zip, repeat(tuple(amounts)), distinct)))).__getitem__, rows))


def stamped(model: Any, values: Any, count: int) -> list[Any]:
    """Copies of a frozen dataclass with slots, each with its own values for some of the fields."""
    kind = type(model)
    copies = list(map(object.__new__, repeat(kind, count)))
    for field in fields(model):
        column = values.get(field.name) or repeat(getattr(model, field.name))
        deque(map(getattr(kind, field.name).__set__, copies, column), 0)
    return copies
