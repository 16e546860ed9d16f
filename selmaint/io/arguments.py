"""Checks what the arguments of `load` and `fit` say about reading a table."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from selmaint.model.checks import ProblemError, hint, label, number, only_keys, positive, shown, whole
from selmaint.model.further import EXPECTED_COST
from selmaint.model.units import HOURS, unit_named

from .amounts import day, quantity, share
from .tables.dates import ORDERS, moment_of
from .tables.hints import Hints
from .tables.history_columns import MEANINGS as EVENTS
from .tables.words import folded

MEANINGS = ("working", *EVENTS)


_ASKED_BY = {"demand": ["demand"], "money": ["breakdown_cost", "downtime_cost"], "spread": ["spread", "confidence"]}


def further_arguments(given: Mapping[str, Any], units: Mapping[str, str], mark: str | None) -> dict[str, Any]:
    """Those of Problem for shutdowns, output and money, from values that may be text."""
    found = {key: share(given[key], key) for key in ("spread", "confidence") if key in given}
    found |= {key: quantity(given[key], "cost", units, key, mark) for key in _ASKED_BY["money"] if key in given}
    if "downtime_cost" in found and "time" in units:  # given by the hour
        found["downtime_cost"] = number(found["downtime_cost"], "downtime_cost") * HOURS.get(units["time"], 1)
    if "trades" in given:
        found["trades"] = {name: _counts(text, name, units, mark) for name, text in given["trades"].items()}
    if "demand" in given:
        found["demand"] = _demand(given["demand"], mark)
    if (start := given.get("start")) is not None:
        found["start"] = start if isinstance(start, datetime.date) else _moment(start, given.get("dates"))
    return found


def _moment(text: Any, order: str | None) -> datetime.datetime:
    try:
        return datetime.datetime.fromisoformat(text)
    except (TypeError, ValueError):
        return moment_of(day(text, "--start", order) or 0)


def _counts(text: Any, name: str, units: Mapping[str, str], mark: str | None) -> Any:
    """6, or 6@0,3@24 for six from the start and three from time 24."""
    if not isinstance(text, str):
        return text
    what, steps = f"trade {name!r}", [step.partition("@") for step in re.split("[,;]", text)]
    if not all(
        count.strip().isdecimal() and len(count) < 12 and (at or step is steps[0])
        for step in steps
        for count, at, _ in [step]
    ):
        raise ProblemError(f"{what} takes a count such as 6, or counts and times such as 6@0,3@24; not {shown(text)}")
    counts = [[quantity(start or 0, "time", units, what, mark), int(count)] for count, _, start in steps]
    return counts if "@" in text else counts[0][1]


def _demand(text: Any, mark: str | None) -> Any:
    """100, or 100:45%,80:55% for levels and their weights."""
    if not isinstance(text, str) or not re.search("[:=@]", text):
        return quantity(text, "demand", {}, "the demand", mark)
    pairs = [re.split("[:=@]", pair) for pair in text.split(";" if ";" in text else ",")]
    if any(len(pair) != 2 for pair in pairs):
        raise ProblemError(f"the demand takes a level, or levels and weights such as 100:0.6,80:0.4; not {shown(text)}")
    return [[quantity(level, "demand", {}, "the demand", mark), share(weight, "the demand")] for level, weight in pairs]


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
    for key in ("columns", "words", "limits", "trades"):
        if not isinstance(given.get(key, {}), Mapping):
            example = 'an amount for each resource, as in {"time": 6}' if key == "limits" else "a meaning for each name"
            raise ProblemError(f"{key} must give {example}, not {shown(given[key])}")
    words = {folded(word): str(meaning).replace(" ", "").lower() for word, meaning in given.get("words", {}).items()}
    for meaning in set(words.values()) - set(MEANINGS):
        raise ProblemError(f"a word cannot mean {meaning!r}{hint(meaning, MEANINGS) or '; use ' + ', '.join(MEANINGS)}")
    shapes = stated if isinstance(stated := given.get("shapes", {}), Mapping) else {"": stated}
    priced = given.get("minimize") == EXPECTED_COST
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
        counted={*given.get("limits", {}), "cost" if priced else given.get("minimize", "")},
        trades=[label(trade, "a trade") for trade in given.get("trades", {})],
        has_setups="setups" in given,
        asked=[feature for feature, keys in _ASKED_BY.items() if not given.keys().isdisjoint(keys)]
        + ["money"] * priced,
        machines=whole(given["machines"], "machines") if "machines" in given else None,
    )
