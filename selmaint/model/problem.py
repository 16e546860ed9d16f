"""A system, its break and its next mission."""

import copy
import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from difflib import SequenceMatcher
from itertools import chain
from operator import attrgetter
from typing import Any

from .arrays import Floats
from .checks import Frozen, ProblemError, amounts, hint, label, number, only_keys, positive, shown, whole
from .choices import Choices
from .component import Component
from .fit import Fit
from .network import Network
from .pickles import arguments_of, rebuilt
from .structure import Graph
from .units import HOURS, in_unit, is_span, unit_named

MOST_COMPONENTS = 1_000_000
MOST_CREWS = 1_000_000


class Resolved:
    """What a problem works out from its arguments, once. The other rooms get it from `resolved`."""

    index: dict[str, int]  # each component's number
    graph: Graph
    choices: Choices
    hazards: Floats  # of each of the choices, over the mission
    resources: dict[str, None]
    inputs: tuple[str, ...] = ()  # the files it was read from, which no output may replace

    def number_of(self, name: object) -> int:
        if name not in self.index:
            raise ProblemError(f"there is no component {shown(name)}{hint(name, self.index)}")
        return self.index[str(name)]

    def check_used(self, resource: str, what: str) -> None:
        if resource not in self.resources:
            raise ProblemError(f"{what}: no action uses that resource{hint(resource, self.resources)}")


@dataclass(frozen=True, repr=False)
class Problem:
    """`structure` is an expression over the names of `components` and `blocks`.

    `limits` has the most of each resource; `time` is the break. With `minimize` and `target`, the aim
    is the least of that resource that reaches that reliability. With `crews`, each crew has the whole
    break, and a job is not split. `remarks` say how a file was understood, and `warnings` what
    was guessed that could change the plan; `fit` has the lives that came from a history.
    None of the three is saved.
    """

    components: Sequence[Component]
    structure: str
    _: KW_ONLY
    mission: float | None = None
    limits: Mapping[str, float] = field(default_factory=dict)
    blocks: Mapping[str, str | Network] = field(default_factory=dict)
    minimize: str | None = None
    target: float | None = None
    crews: int | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    remarks: Sequence[str] = field(default=(), compare=False)
    warnings: Sequence[str] = field(default=(), compare=False)
    fit: Fit | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._resolved: Resolved
        self._set(_resolved=Resolved())
        self._take_components()
        self._take_structure()
        self._take_settings()
        self._resolved.hazards = self._resolved.choices.hazards(self.mission)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (Problem, arguments_of(self)), {"_inputs": self._resolved.inputs}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "components" in state:  # from release 0.1, which stored every attribute
            Problem.__init__(self, **{field.name: state[field.name] for field in fields(self) if field.name in state})
        self._resolved.inputs = state["_inputs"]

    def __repr__(self) -> str:
        return f"<Problem: {len(self.components)} components, mission {self.mission}, limits {dict(self.limits)}>"

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other values for some of the constructor's arguments."""
        only_keys(changes, [field.name for field in fields(self)], "replace()")
        changed = object.__new__(Problem)
        own, before = copy.copy(self._resolved), self._resolved
        changed._set(**self.__dict__ | changes | {"_resolved": own})
        if "components" in changes:
            changed._take_components()
        if "structure" in changes or "blocks" in changes or not _same(own.index, before.index):
            changed._take_structure()
        changed._take_settings()
        if "components" in changes or "mission" in changes:
            own.hazards = own.choices.hazards(changed.mission)
        return changed

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def _take_components(self) -> None:
        parts = tuple(self.components) if isinstance(self.components, Iterable) else ()
        if not parts:
            raise ProblemError("components must be a list of at least one component")
        if len(parts) > MOST_COMPONENTS:
            raise ProblemError(f"{len(parts):,} components are more than selmaint's limit of {MOST_COMPONENTS:,}")
        index: dict[str, int] = {}
        for place, part in enumerate(parts):
            if not isinstance(part, Component):
                raise ProblemError(f"component {place + 1} must be a Component, not {shown(part)}")
            if index.setdefault(part.name, place) != place:
                raise ProblemError(f"components {index[part.name] + 1} and {place + 1} are both named {part.name!r}")
        if not set(map(type, map(attrgetter("age"), parts))) <= {int, float}:
            parts = tuple(map(self._with_plain_age, parts))
        resources = dict.fromkeys(chain.from_iterable(_uses_of(parts)))
        self._set(components=parts)
        self._resolved.index, self._resolved.resources, self._resolved.choices = index, resources, Choices(parts)

    def _with_plain_age(self, part: Component) -> Component:
        if not is_span(part.age):
            return part
        return dataclasses.replace(part, age=in_unit(part.age, "age", self.units, f"component {part.name!r}: age"))

    def _take_structure(self) -> None:
        if not isinstance(self.blocks, Mapping):
            raise ProblemError(f"blocks must map names to expressions or networks, not {shown(self.blocks)}")
        for name, block in self.blocks.items():
            label(name, "a block's name")
            if not isinstance(block, str | Network):
                advice = "; use Network.from_networkx(graph, source, target)" if hasattr(block, "edges") else ""
                raise ProblemError(f"block {name!r} must be an expression or a network, not {shown(block)}{advice}")
        self._resolved.graph = Graph(self._resolved.index, label(self.structure, "structure"), self.blocks)
        self._set(blocks=Frozen(self.blocks))

    def _take_settings(self) -> None:
        if is_span(self.mission):
            self._set(mission=in_unit(self.mission, "age", self.units, "mission"))
        if self.mission is not None or self._resolved.choices.laws:
            self._set(mission=positive(self.mission, "mission"))
        if not isinstance(self.limits, Mapping):
            raise ProblemError(
                f'limits must give an amount for each resource, as in {{"time": 6}}, not {shown(self.limits)}'
            )
        self._set(limits=amounts(self.limits, "the limit on "))
        for resource in self.limits:
            self._resolved.check_used(resource, f"the limit on {resource!r}")
        if (self.minimize is None) != (self.target is None):
            raise ProblemError("minimize and target go together: the resource to save, and the reliability to reach")
        if self.minimize is not None:
            self._resolved.check_used(label(self.minimize, "minimize"), f"minimize {self.minimize!r}")
            self._set(target=number(self.target, "target", 0, 1))
        if self.crews is not None:
            self._set(crews=whole(self.crews, "crews", 1, MOST_CREWS))
            if "time" not in self.limits and self.minimize != "time":
                raise ProblemError("crews need the length of the break: give a limit on time")
        self._check_spelling()
        only_keys(self.units, ("age", "time", "cost"), "units")
        check = {"age": unit_named, "time": unit_named, "cost": label}
        self._set(units=Frozen({key: check[key](unit, f"units.{key}") for key, unit in self.units.items()}))
        if self.units.get("time", "hour") not in HOURS:
            raise ProblemError(f"units.time must be a unit of time, not {self.units['time']!r}")

    def _check_spelling(self) -> None:
        """A misspelt resource would be an unlimited one, and so make its action free."""
        named = dict.fromkeys(["time", "cost", *self.limits, self.minimize or "time"])
        spellings = {spelling: name for name in named for spelling in _shortened(name.lower())}
        for resource in self._resolved.resources:
            if resource in named:
                continue
            lower = resource.lower()
            meant = next((name for name in ("time", "cost") if _similar(lower, name)), None)
            meant = meant or spellings.get(lower) or next((name for name in _shortened(lower) if name in named), None)
            head, _, tail = lower.partition("_")
            if not meant and _similar(head, "failed"):
                meant = f"failed_{tail or 'time'}"
            if meant:
                part = next(part.name for part in self.components if any(resource in uses for uses in _uses_of([part])))
                raise ProblemError(
                    f"component {part!r} uses a resource {resource!r}; did you mean {meant!r}? "
                    "If it is a resource of its own, give it a limit"
                )


def resolved(problem: Problem) -> Resolved:
    return problem._resolved


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, not {shown(problem)}; selmaint.load reads one from a file or a table")


def _uses_of(parts: Sequence[Component]) -> Iterator[Mapping[str, float]]:
    usual = chain.from_iterable(map(attrgetter("repair", "replace", "replace_failed"), parts))
    return chain(filter(None, usual), (action.uses for part in parts for action in part.actions))


def _same(a: object, b: object) -> bool:
    return a is b or a == b


def _similar(word: str, known: str) -> bool:
    return abs(len(word) - len(known)) < 3 and SequenceMatcher(None, word, known).ratio() >= 0.75


def _shortened(word: str) -> list[str]:
    """The word, and the word less one letter. Numbered and short names differ on purpose."""
    slips = range(len(word)) if len(word) > 4 else ()
    return [word, *(word[:i] + word[i + 1 :] for i in slips if word[i].isalpha())]
