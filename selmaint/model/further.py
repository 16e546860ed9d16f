"""Checks a problem's keys for overruns, output and money."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from .checks import Frozen, ProblemError, hint, number, positive, shown
from .component import Component
from .setup import checked_spread
from .structure import Graph

EXPECTED_COST = "expected_cost"
PRICES = ("failure_costs", "breakdown_cost", "downtime_cost")
MOST_LEVELS = 50


def further_values(given: dict[str, Any], keys: set[str], graph: Graph, parts: Sequence[Component]) -> dict[str, Any]:
    """`given` in its plain form. `keys` are those that the problem or its parts use."""
    checks: dict[str, Any] = {"spread": checked_spread, "confidence": _confidence, "start": _start, "demand": _demand}
    values = {key: check(given[key]) for key, check in checks.items() if given[key] is not None}
    values |= {key: number(given[key], key) for key in PRICES[1:]}
    values["failure_costs"] = _failure_costs(given["failure_costs"], graph)
    if "confidence" in keys and "spread" not in keys:
        raise ProblemError(
            "confidence needs a spread, since exact durations always end in time; give one, as with --spread 30%"
        )
    if "demand" in keys and "capacity" not in keys:
        raise ProblemError("there is a demand, but no component has a capacity")
    if EXPECTED_COST in keys and keys.isdisjoint(PRICES):
        raise ProblemError("minimize expected_cost needs a price on failing: give breakdown_cost or failure_costs")
    if "start_reliability" in keys:
        waiting = {part for trains in graph.standby.values() for train in trains for part in train}
        for index, part in enumerate(parts):
            if part.start_reliability != 1 and index not in waiting:
                raise ProblemError(f"component {part.name!r} has a start_reliability, but is in no standby group")
    return values


def _confidence(value: Any) -> float:
    if not 0 < (chance := number(value, "confidence", -1e150)) < 1:
        raise ProblemError(f"confidence must be above 0 and below 1, such as 0.9 or 90%, not {shown(value)}")
    return chance


def _start(value: Any) -> datetime.datetime:
    try:
        text = value.isoformat() if isinstance(value, datetime.date) else value
        return datetime.datetime.fromisoformat(text).replace(tzinfo=None)
    except (TypeError, ValueError):
        raise ProblemError(f"start must be a date and time such as 2027-03-01 06:00, not {shown(value)}") from None


def _demand(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return positive(value, "demand")
    if not 0 < len(value) <= MOST_LEVELS or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in value
    ):
        raise ProblemError(
            f"demand must be a number, or a list of 1 to {MOST_LEVELS} [level, weight], not {shown(value)}"
        )
    pairs = tuple((number(level, "a level of demand"), number(weight, "a weight of demand")) for level, weight in value)
    if not any(level and weight for level, weight in pairs):
        raise ProblemError("demand needs a level above 0 with a weight above 0")
    return pairs


def levels_of(demand: Any) -> list[tuple[float, float]]:
    """(level, chance), from the highest level down."""
    weights: dict[float, float] = {}
    for level, weight in demand if isinstance(demand, tuple) else [(demand, 1)]:
        weights[level] = weights.get(level, 0) + weight
    return [
        (level, weight / sum(weights.values())) for level, weight in sorted(weights.items(), reverse=True) if weight
    ]


def _failure_costs(prices: Any, graph: Graph) -> Frozen:
    if not isinstance(prices, Mapping):
        raise ProblemError(f"failure_costs must give a price for each component or block, not {shown(prices)}")
    inside = {member for gate in graph.standby for member in graph.children(gate) if member >= graph.leaves}
    for name in prices:
        if name not in graph.nodes:
            raise ProblemError(f"failure_costs: {shown(name)} is not a component or block{hint(name, graph.nodes)}")
        if graph.nodes[name] in inside:
            raise ProblemError(f"failure_costs: {name!r} is a train in a standby group; price its parts or the group")
    return Frozen({name: number(price, f"failure_costs.{name}") for name, price in prices.items()})
