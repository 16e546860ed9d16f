"""Checks what the arguments of `load` and `fit` say about reading a table."""

from collections.abc import Mapping
from typing import Any

from selmaint.model.checks import ProblemError, hint, label, only_keys, positive, shown
from selmaint.model.units import unit_named

from .amounts import day
from .tables.dates import ORDERS
from .tables.hints import Hints
from .tables.history_columns import MEANINGS as EVENTS
from .tables.words import folded

MEANINGS = ("working", *EVENTS)


def named_units(units: Any) -> dict[str, str]:
    only_keys(units, ("age", "time", "cost"), "units")
    return {
        key: label(unit, "units.cost") if key == "cost" else unit_named(unit, f"units.{key}")
        for key, unit in units.items()
    }


def hints_from(given: Mapping[str, Any]) -> Hints:
    if given.get("decimal", ".") not in (".", ","):
        raise ProblemError(f"the decimal mark must be '.' or ',', not {shown(given['decimal'])}")
    if given.get("dates", ORDERS[0]) not in ORDERS:
        raise ProblemError(f"dates must be dmy or mdy, not {shown(given['dates'])}")
    for key in ("columns", "words", "limits"):
        if not isinstance(given.get(key, {}), Mapping):
            example = 'an amount for each resource, as in {"time": 6}' if key == "limits" else "a meaning for each name"
            raise ProblemError(f"{key} must give {example}, not {shown(given[key])}")
    words = {folded(word): str(meaning).replace(" ", "").lower() for word, meaning in given.get("words", {}).items()}
    for meaning in set(words.values()) - set(MEANINGS):
        raise ProblemError(f"a word cannot mean {meaning!r}{hint(meaning, MEANINGS) or '; use ' + ', '.join(MEANINGS)}")
    shapes = stated if isinstance(stated := given.get("shapes", {}), Mapping) else {"": stated}
    return Hints(
        shapes={str(kind): positive(shape, f"the shape {kind}".strip()) for kind, shape in shapes.items()},
        since=day(given.get("since"), "--since", given.get("dates")),
        columns=given.get("columns", {}),
        units=named_units(given.get("units", {})),
        words=words,
        decimal=given.get("decimal"),
        dates=given.get("dates"),
        as_of=day(given.get("as_of"), "--as-of", given.get("dates")),
        structured="structure" not in given and "fault_tree" not in given,
        counted={*given.get("limits", {}), given.get("minimize", "")},
    )
