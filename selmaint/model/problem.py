"""A system, its break and its next mission."""

import copy
import dataclasses
import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from difflib import SequenceMatcher
from itertools import chain
from operator import attrgetter
from typing import Any

from .arrays import Floats
from .checks import Frozen, ProblemError, amounts, hint, label, number, only_keys, positive, shown, whole
from .choices import Choices
from .component import Component, keys_in_use
from .fit import Fit
from .further import EXPECTED_COST, further_values
from .network import Network
from .pickles import arguments_of, rebuilt
from .setup import Setup
from .shutdown import Underway, check_needs, checked_trades, order_of
from .structure import Graph
from .units import HOURS, in_unit, is_span, unit_named

MOST_COMPONENTS = 1_000_000
MOST_CREWS = 1_000_000
_FURTHER = {"trades": {}, "setups": (), "failure_costs": {}, "breakdown_cost": 0, "downtime_cost": 0}
_FURTHER |= dict.fromkeys(["spread", "confidence", "start", "demand"])
_NOTHING_DERIVED = {"limits", "crews", "trades", "spread", "confidence", "minimize", "target", "warnings", "fit"}


class Resolved:
    """What a problem works out from its arguments, once. The other rooms get it from `resolved`."""

    index: dict[str, int]  # each component's number
    setup_index: dict[str, int]
    graph: Graph
    choices: Choices
    hazards: Floats  # of each of the choices, over the mission
    resources: dict[str, None]  # those that any job uses
    part_resources: dict[str, None]
    part_keys: set[str]  # the further keys that any component has
    keys: set[str]  # the same with the problem's own, and "standby"; empty for a plain problem
    order: dict[int, list[int]]  # for each job that waits, those before it; set-ups follow the components
    derived: dict[Any, Any]  # what the compiler works out from the components and the mission
    underway: Underway | None = None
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
    None of the three is saved. The manual has the keys from `trades` on.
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
    trades: Mapping[str, Any] = field(default_factory=dict)
    setups: Sequence[Setup] = ()
    spread: float | None = None
    confidence: float | None = None
    start: datetime.datetime | str | None = None
    demand: float | Sequence[Sequence[float]] | None = None
    failure_costs: Mapping[str, float] = field(default_factory=dict)
    breakdown_cost: float = 0
    downtime_cost: float = 0

    def __post_init__(self) -> None:
        self._resolved: Resolved
        self._set(_resolved=Resolved())
        self._resolved.derived = {}
        self._take_components()
        self._take_structure()
        self._take_order()
        self._take_settings()
        self._resolved.hazards = self._resolved.choices.hazards(self.mission)

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            rebuilt,
            (Problem, arguments_of(self)),
            {"_inputs": self._resolved.inputs, "_underway": self._resolved.underway},
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "components" in state:  # from release 0.1, which stored every attribute
            Problem.__init__(self, **{field.name: state[field.name] for field in fields(self) if field.name in state})
        self._resolved.inputs, self._resolved.underway = state["_inputs"], state.get("_underway")
        if self._resolved.underway:
            self._take_further()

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
        if not changes.keys().isdisjoint(("components", "setups", "trades")):
            changed._take_order()
        changed._take_settings()
        own.derived = own.derived if changes.keys() <= _NOTHING_DERIVED else {}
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
        own = self._resolved
        own.index, own.part_resources, own.part_keys = index, resources, keys_in_use(parts)
        own.choices = Choices(parts, "modes" in own.part_keys)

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

    def _take_order(self) -> None:
        own, setups = self._resolved, self.setups
        if not isinstance(setups, list | tuple) or not all(isinstance(setup, Setup) for setup in setups):
            raise ProblemError(f"setups must be a list of Setup, not {shown(setups)}")
        self._set(setups=tuple(setups), trades=checked_trades(self.trades))
        own.setup_index = {setup.name: number for number, setup in enumerate(setups)}
        own.resources = own.part_resources | {resource: None for setup in setups for resource in setup.uses}
        own.order = (
            order_of(self.components, setups, own.index) if setups or own.part_keys & {"after", "setups"} else {}
        )
        if setups or "needs" in own.part_keys:
            check_needs(self.components, setups, self.trades)

    def _take_aim(self) -> None:
        if (self.minimize is None) != (self.target is None) and self.minimize != EXPECTED_COST:
            raise ProblemError("minimize and target go together: the resource to save, and the reliability to reach")
        if self.minimize not in (None, EXPECTED_COST):
            self._resolved.check_used(label(self.minimize, "minimize"), f"minimize {self.minimize!r}")
        if self.target is not None:
            self._set(target=number(self.target, "target", 0, 1))
        if self.crews is not None:
            self._set(crews=whole(self.crews, "crews", 1, MOST_CREWS))
            if self.trades:
                raise ProblemError("give either crews or trades, not both")
        timed = (
            "time" in self.limits or self.minimize == "time" or (self.minimize == EXPECTED_COST and self.downtime_cost)
        )
        for key in ("crews", "trades", "confidence"):
            if getattr(self, key) and not timed:
                raise ProblemError(f"{key} need{'s' * (key[-1] != 's')} the length of the break: give a limit on time")

    def _take_further(self) -> None:
        own = self._resolved
        own.keys = own.part_keys | ({"standby"} if own.graph.standby else set())
        own.keys |= {key for key, usual in _FURTHER.items() if not _is_usual(getattr(self, key), usual)}
        own.keys |= {EXPECTED_COST} if self.minimize == EXPECTED_COST else set()
        own.keys |= {"spread"} if any(setup.spread is not None for setup in self.setups) else set()
        own.keys |= {"underway"} if own.underway else set()
        if own.keys:
            self._set(
                **further_values({key: getattr(self, key) for key in _FURTHER}, own.keys, own.graph, self.components)
            )
        if self.start and "time" not in self.units:
            raise ProblemError("a start date needs the unit of the work's times; give it with --time-unit")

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
        self._take_aim()
        self._check_spelling()
        only_keys(self.units, ("age", "time", "cost"), "units")
        check = {"age": unit_named, "time": unit_named, "cost": label}
        self._set(units=Frozen({key: check[key](unit, f"units.{key}") for key, unit in self.units.items()}))
        if self.units.get("time", "hour") not in HOURS:
            raise ProblemError(f"units.time must be a unit of time, not {self.units['time']!r}")
        self._take_further()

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
                users = (f"component {p.name!r}" for p in self.components if any(resource in u for u in _uses_of([p])))
                user = next(chain(users, (f"set-up {s.name!r}" for s in self.setups if resource in s.uses)))
                raise ProblemError(
                    f"{user} uses a resource {resource!r}; did you mean {meant!r}? "
                    "If it is a resource of its own, give it a limit"
                )


def resolved(problem: Problem) -> Resolved:
    return problem._resolved


def is_scheduled(problem: Problem) -> bool:
    """Whether the break bounds when the last job ends, rather than the sum of the jobs."""
    return bool(problem.crews or problem.trades or resolved(problem).underway)


def is_priced(problem: Problem) -> bool:
    prices = problem.breakdown_cost, problem.downtime_cost, *problem.failure_costs.values()
    return problem.minimize == EXPECTED_COST or any(prices)


def check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem, not {shown(problem)}; selmaint.load reads one from a file or a table")


def _uses_of(parts: Sequence[Component]) -> Iterator[Mapping[str, float]]:
    usual = chain.from_iterable(map(attrgetter("repair", "replace", "replace_failed"), parts))
    return chain(filter(None, usual), (action.uses for part in parts for action in part.actions))


def _is_usual(value: Any, usual: Any) -> bool:
    return value is usual or (isinstance(value, Mapping | tuple | int | float) and value == usual)


def _same(a: object, b: object) -> bool:
    return a is b or a == b


def _similar(word: str, known: str) -> bool:
    return abs(len(word) - len(known)) < 3 and SequenceMatcher(None, word, known).ratio() >= 0.75


def _shortened(word: str) -> list[str]:
    """The word, and the word less one letter. Numbered and short names differ on purpose."""
    slips = range(len(word)) if len(word) > 4 else ()
    return [word, *(word[:i] + word[i + 1 :] for i in slips if word[i].isalpha())]
