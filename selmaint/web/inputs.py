"""What a meeting has said so far: the file, how to read it, the settings, and the decisions on parts."""

import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import selmaint
from selmaint import Problem, ProblemError
from selmaint.examples import MADE_UP
from selmaint.io.load import Reading, read
from selmaint.io.problem_file import data_of
from selmaint.model.checks import EMPTY, hint, shown

LIMITS = {"break": "time", "budget": "cost"}
SETTINGS = ("mission", *LIMITS, "crews", "spread", "confidence")
TRADE = "trade "  # before a trade's name, among the settings
USUAL_SPREAD = "30"  # percent, shown in its field once a confidence needs one


class Upload(NamedTuple):
    """It has a name and no path, so nothing in it can refer to a file."""

    name: str
    data: bytes

    def opened(self) -> io.BytesIO:
        file = io.BytesIO(self.data)
        file.name = self.name
        return file


class Decision(NamedTuple):
    require: str | None = None
    forbid: bool = False
    working: bool | None = None
    overrides: bool = True  # False leaves what the file decided


class Inputs(NamedTuple):
    """`arguments` are those of `load`. `settings` are as typed: an empty one takes the file's own away."""

    title: str
    source: Any
    arguments: Mapping[str, Any]
    settings: Mapping[str, str] = EMPTY
    decisions: Mapping[str, Decision] = EMPTY

    def with_arguments(self, changes: Mapping[str, Any]) -> "Inputs":
        return self._replace(arguments=_merged(self.arguments, changes))

    def with_settings(self, changes: Mapping[str, str]) -> "Inputs":
        for key in changes:
            if key not in SETTINGS and not key.startswith(TRADE):
                raise ProblemError(f"there is no setting {shown(key)}{hint(key, SETTINGS)}")
        return self._replace(settings={**self.settings, **changes})

    def reading(self) -> Reading:
        try:
            return self._reading()
        except ProblemError as error:
            if "needs a spread" not in str(error) or "spread" in self.settings:
                raise
        return self.with_settings({"spread": USUAL_SPREAD})._reading()

    def _reading(self) -> Reading:
        typed = {key: text for key, text in self.settings.items() if text}
        given: dict[str, Any] = {key: typed[key].rstrip("% ") + "%" for key in ("spread", "confidence") if key in typed}
        given["limits"] = {name: typed[key] for key, name in LIMITS.items() if key in typed}
        given["trades"] = {key.removeprefix(TRADE): text for key, text in typed.items() if key.startswith(TRADE)}
        given |= {"mission": typed.get("mission"), "crews": _count(typed.get("crews"))}
        arguments = _merged(self.arguments, {key: value for key, value in given.items() if value not in (None, {})})
        opened: dict[str, Any] = {
            key: value.opened() if isinstance(value, Upload) else value for key, value in arguments.items()
        }
        reading = read(self.source.opened() if isinstance(self.source, Upload) else self.source, **opened)
        return replace(reading, problem=self._decided(self._cleared(reading.problem)))

    def _cleared(self, problem: Problem) -> Problem:
        empty = {key for key, text in self.settings.items() if not text}
        limits = {name: limit for name, limit in problem.limits.items() if name not in map(LIMITS.get, empty)}
        return (
            problem.replace(limits=limits, **dict.fromkeys(empty & {"crews", "spread", "confidence"}))
            if empty
            else problem
        )

    def _decided(self, problem: Problem) -> Problem:
        parts = {part.name: part for part in problem.components}
        for name, decision in self.decisions.items():
            if name not in parts:
                raise ProblemError(f"there is no component {shown(name)}{hint(name, parts)}")
            changes: dict[str, Any] = {} if decision.working is None else {"working": decision.working}
            changes |= {"require": decision.require, "forbid": decision.forbid} if decision.overrides else {}
            parts[name] = replace(parts[name], **changes)
        return problem.replace(components=list(parts.values())) if self.decisions else problem


def _merged(arguments: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """In a mapping, an empty value takes its key out."""
    merged = dict(arguments)
    for key, value in changes.items():
        nested = isinstance(value, Mapping)
        merged[key] = {k: v for k, v in {**merged.get(key, {}), **value}.items() if v != ""} if nested else value
    return merged


def _count(text: str | None) -> Any:
    return int(text) if text and text.isdecimal() and len(text) < 12 else text


def example_inputs(name: str) -> Inputs:
    problem = selmaint.example(name)
    return Inputs(f"{name} (made up)", *MADE_UP[name]) if name in MADE_UP else Inputs(name, data_of(problem), {})
