"""Checks a problem's trades, set-ups and order against each other."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from .checks import Frozen, ProblemError, hint, label, number, shown, whole
from .component import Component
from .setup import MOST_PEOPLE, Setup

MOST_NAMED = 8


class Underway(NamedTuple):
    """The work begun by `now`. By slot, `jobs` has (job, time left, crew), and `when` its entry in a schedule."""

    now: float
    setups: frozenset[str]
    jobs: Mapping[int, tuple[int, float, int | None]]
    when: Mapping[int, tuple[Any, ...]]


def checked_trades(trades: Any) -> Frozen:
    """Each count is a number, or ((from, count), ...) in order of time."""
    if not isinstance(trades, Mapping):
        raise ProblemError(f'trades must give a count for each name, as in {{"fitter": 6}}, not {shown(trades)}')
    return Frozen({label(name, "a trade"): _counts(counts, f"trade {name!r}") for name, counts in trades.items()})


def _counts(counts: Any, what: str) -> Any:
    if not isinstance(counts, list | tuple):
        return whole(counts, what, 0, MOST_PEOPLE)
    if not counts or not all(isinstance(step, list | tuple) and len(step) == 2 for step in counts):
        raise ProblemError(f"{what} must be a count or a list of [from, count], not {shown(counts)}")
    steps = tuple((number(start, f"a time of {what}"), whole(n, what, 0, MOST_PEOPLE)) for start, n in counts)
    if any(a >= b for (a, _), (b, _) in pairwise(steps)):
        raise ProblemError(f"{what}: the times at which its count changes must rise")
    return steps


def steps_of(counts: Any) -> tuple[tuple[float, int], ...]:
    """Nobody is there before the first step."""
    return counts if isinstance(counts, tuple) else ((0, counts),)


def _all_needs(parts: Sequence[Component], setups: Sequence[Setup]) -> Iterator[tuple[str, Mapping[str, int]]]:
    for part in parts:
        yield part.name, part.needs or {}
        yield from ((f"{part.name} ({action.name})", action.needs) for action in part.actions if action.needs)
    yield from ((setup.name, setup.needs or {}) for setup in setups)


def check_needs(parts: Sequence[Component], setups: Sequence[Setup], trades: Mapping[str, Any]) -> None:
    most = {name: max(count for _, count in steps_of(counts)) for name, counts in trades.items()}
    short: dict[str, list[str]] = {}
    for job, needs in _all_needs(parts, setups):
        for trade, count in needs.items():
            if trade not in most or count > most[trade]:
                short.setdefault(trade, []).append(job if trade not in most else f"{job} needs {count}")
    for trade, jobs in short.items():
        named = ", ".join(jobs[:MOST_NAMED]) + (f" and {len(jobs) - MOST_NAMED} more" if jobs[MOST_NAMED:] else "")
        if trade in most:
            raise ProblemError(f"there are never more than {most[trade]} of the trade {trade!r}, and {named}")
        advice = hint(trade, most) or f"; give its count in trades, or with --trade {trade}=COUNT"
        raise ProblemError(f"the trade {trade!r}, in the needs of {named}, is unknown{advice}")


def order_of(parts: Sequence[Component], setups: Sequence[Setup], index: Mapping[str, int]) -> dict[int, list[int]]:
    """For each job that waits, those that must end first. Set-ups are numbered on from the components."""
    numbers = {setup.name: len(index) + place for place, setup in enumerate(setups)}
    if len(numbers) < len(setups) or not index.keys().isdisjoint(numbers):
        names = [setup.name for setup in setups]
        twice = next(name for place, name in enumerate(names) if name in index or name in names[:place])
        raise ProblemError(f"the set-up {twice!r} has the name of a component or of another set-up")
    every, before = {**index, **numbers}, dict[int, list[int]]()
    jobs: list[Component | Setup] = [*parts, *setups]
    for job in jobs:
        kind = "set-up" if isinstance(job, Setup) else "component"
        for name in job.after:
            if name not in every:
                raise ProblemError(
                    f"{kind} {job.name!r} is after {name!r}, which is no component or set-up{hint(name, every)}"
                )
            before.setdefault(every[job.name], []).append(every[name])
    for part in parts:
        for name in part.setups:
            if name not in numbers:
                raise ProblemError(f"component {part.name!r} lists the unknown set-up {name!r}{hint(name, numbers)}")
            first, then = index[part.name], numbers[name]
            first, then = (first, then) if setups[then - len(index)].closing else (then, first)
            before.setdefault(then, []).append(first)
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        names = list(every)
        circle = " before ".join(repr(names[job]) for job in error.args[1][: 3 * MOST_NAMED])
        raise ProblemError(f"the order has a cycle: {circle}") from None
    return before
