"""Fills a table of parts from a history: lives by type, and ages and states by tag, wherever the table has none."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from selmaint.model.checks import hint
from selmaint.model.fit import Fit, PartState
from selmaint.model.problem import Problem

from ..files import about
from ..findings import Findings, listed
from .hints import Hints
from .history import ONE_TYPE, History, tag_key
from .parts import Values

_LIVES = ("scale", "mtbf", "mu", "reliability", "unreliability")
FAR_PAST = 1.5  # times the oldest age observed


def lacks_lives(values: Values) -> list[int]:
    lives = zip(values["name"], *(values[key] for key in _LIVES if key in values))
    return [at for at, (_, *given) in enumerate(lives) if given.count(None) == len(given)]


def take_history(values: Values, types: list[Any], units: dict[str, str], hints: Hints, findings: Findings) -> Fit:
    """Returns the fit, with only the types that the plan rests on."""
    assert hints.history
    names, lifeless, own = values["name"], lacks_lives(values), Findings()
    for key in ("shape", "scale", "age", "working"):
        values.setdefault(key, [None] * len(names))
    shapes = {types[at]: values["shape"][at] for at in lifeless if types[at] and values["shape"][at]}
    with about(hints.history.name):
        its_hints = replace(hints, units=units, columns=hints.history.columns)
        history = History(hints.history.sheet, its_hints, own, {tag_key(n): t for n, t in zip(names, types) if t})
        fit = history.fit(shapes | dict(hints.shapes))
    hints.as_of = its_hints.as_of
    if fit.unit and "age" not in units and (len(lifeless) < len(names) or any(values["age"])):
        findings.warnings.append(
            f"The table's ages and lives have no unit, and were taken in {fit.unit}s, as the history's are."
        )
    units |= {"age": fit.unit} if fit.unit else {}
    logged = _matched(names, fit, findings)
    by_name, used = {kind.type.casefold(): kind for kind in fit.types}, {}
    for at in lifeless:
        part, only = logged[at], ONE_TYPE if list(by_name) == [ONE_TYPE] else ""
        name = types[at] or (part.type if part else only)
        kind = by_name.get(name.casefold()) or (by_name.get(part.type.casefold()) if part and not types[at] else None)
        if not kind:
            cause = (
                f"the history has no type {name!r}{hint(name, [k.type for k in fit.types])}"
                if name
                else "it has no Type, and is not in the history"
            )
            findings.faults.append(f"component {names[at]!r} has no life in the table, and {cause}")
        elif not kind.life:
            findings.faults += history.type_warnings[kind.type][-1:]
        else:
            if values["shape"][at] not in (None, kind.shape):
                findings.faults.append(
                    f"component {names[at]!r} has a shape but no scale; give the same shape to all of its Type"
                )
            values["shape"][at], values["scale"][at], used[kind.type] = kind.shape, kind.scale, kind
    _take_states(values, logged, findings)
    findings.warnings += [*own.warnings, *(warning for name in used for warning in history.type_warnings[name])]
    findings.remarks += [*own.remarks, f"{len(lifeless)} of {len(names)} lives were fitted to the history."]
    return replace(fit, types=tuple(kind for kind in fit.types if kind.type in used))


def _matched(names: list[str], fit: Fit, findings: Findings) -> list[PartState | None]:
    by_key = {tag_key(part.name): part for part in fit.components}
    logged = [by_key.get(tag_key(name)) for name in names]
    if loose := [f"{part.name!r} for {name!r}" for name, part in zip(names, logged) if part and part.name != name]:
        findings.warnings.append(f"The history spells some tags otherwise: {listed(loose)}.")
    found = {part.name for part in logged if part}
    if strays := [part.name for part in fit.components if part.name not in found]:
        findings.warnings.append(
            "These tags are in the history but not in the table, so they count towards their type's life "
            f"only: {listed(strays)}."
        )
    return logged


def _take_states(values: Values, logged: list[PartState | None], findings: Findings) -> None:
    names, ages, states = values["name"], values["age"], values["working"]
    absent, unknown, clashing = [], [], []
    for at, part in enumerate(logged):
        if not part:
            absent += [names[at]] if ages[at] is None and any(logged) else []
            continue
        if ages[at] is None:
            ages[at] = part.least_age
            unknown += [names[at]] if part.age is None else []
        clashing += [names[at]] if states[at] not in (None, part.working) else []
        states[at] = part.working if states[at] is None else states[at]
    for text, parts in {
        "These parts are not in the history, which so gives neither their age nor their state": absent,
        "The history has no renewal of these parts, so their age counts from their first row": unknown,
        "The table and the history disagree on whether these parts work, and the table was followed": clashing,
    }.items():
        findings.warnings += [f"{text}: {listed(parts)}."] if parts else []
    if states.count(None) == len(states):
        del values["working"]


def past_the_data(problem: Problem) -> Iterator[str]:
    mission = problem.mission or 0
    for kind in problem.fit.types if problem.fit else ():
        oldest, life = float(kind.spans.end.max()), kind.life
        if far := [p.name for p in problem.components if p.age + mission > FAR_PAST * oldest and p.life == life]:
            yield (
                f"{kind.type}: the mission takes {listed(far, 5)} far past the oldest age observed, {oldest:.4g}, "
                "where the fit is a guess."
            )
