"""A component, and what can be done to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from .checks import EMPTY, Frozen, ProblemError, amounts, flag, hint, label, number, only_keys, shown
from .life import as_life
from .pickles import pickled_by_arguments
from .setup import checked_names, checked_needs, checked_spread
from .units import is_span

Uses = Mapping[str, float]
MOST_MODES = 60
_set = object.__setattr__
# The keys that most components leave alone.
FURTHER = {
    "needs": None,
    "after": (),
    "setups": (),
    "spread": None,
    "modes": (),
    "start_reliability": 1,
    "capacity": None,
}
_further, _NOTHING_FURTHER = attrgetter(*FURTHER), tuple(FURTHER.values())


def _stated_hazard(reliability: float | None, unreliability: float | None = None) -> float:
    """NaN if neither chance is stated."""
    if reliability is not None:
        return abs(math.log(reliability)) if reliability else math.inf
    if unreliability is not None:
        return abs(math.log1p(-unreliability)) if unreliability < 1 else math.inf
    return math.nan


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Action:
    """Maintenance that leaves a part working. `uses` has an amount for each resource, or is a time.

    It multiplies the age by `age_factor` and the mission's hazard by `hazard_factor`, or else gives
    the part the stated `reliability`. `modes` names the failure modes that it touches; all by default.
    `needs` and `spread` take the place of its component's.
    """

    name: str
    uses: Any
    _: KW_ONLY
    age_factor: float = 1
    hazard_factor: float = 1
    reliability: float | None = None
    when: Literal["working", "failed", "any"] = "any"
    needs: Mapping[str, int] | None = None
    spread: float | None = None
    modes: Sequence[str] | None = None

    def __post_init__(self) -> None:
        _set(self, "name", label(self.name, "an action's name"))
        try:
            if self.uses is None:
                raise ProblemError("uses is missing")
            _set(self, "uses", amounts(self.uses, "uses."))
            _set(self, "age_factor", number(self.age_factor, "age_factor", 0, 1))
            _set(self, "hazard_factor", number(self.hazard_factor, "hazard_factor"))
            if self.reliability is not None:
                _set(self, "reliability", number(self.reliability, "reliability", 0, 1))
                if self.age_factor != 1 or self.hazard_factor != 1:
                    raise ProblemError("give either a reliability or age_factor and hazard_factor, not both")
            if self.when not in ("working", "failed", "any"):
                raise ProblemError(f"when must be 'working', 'failed' or 'any', not {shown(self.when)}")
            if self.needs is not None:
                _set(self, "needs", checked_needs(self.needs))
            if self.spread is not None:
                _set(self, "spread", checked_spread(self.spread))
            if self.modes is not None:
                _set(self, "modes", checked_names(self.modes, "modes"))
                if self.reliability is not None:
                    raise ProblemError("a reliability is the whole part's, so it cannot go with modes")
        except ProblemError as error:
            raise ProblemError(f"action {self.name!r}: {error}") from None


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Mode:
    """One way for a part to fail, such as its seal. With no `age` of its own, it has the part's."""

    name: str
    life: Any
    _: KW_ONLY
    age: float | None = None

    def __post_init__(self) -> None:
        _set(self, "name", label(self.name, "a mode's name"))
        try:
            if self.life is None:
                raise ProblemError("it needs a life, such as shape and scale")
            _set(self, "life", as_life(self.life))
            if self.age is not None:
                _set(self, "age", number(self.age, "age"))
        except ProblemError as error:
            raise ProblemError(f"mode {self.name!r}: {error}") from None


class Offer(NamedTuple):
    """One thing to do to a part in a known state. `action` is None for leaving it alone."""

    action: str | None
    uses: Uses
    age_factor: float = 1
    hazard_factor: float = 1
    stated_hazard: float = math.nan


_offer = partial(tuple.__new__, Offer)  # a third of the time of Offer(...), and a large file makes many
LEFT_WORKING = Offer(None, EMPTY)
LEFT_FAILED = Offer(None, EMPTY, stated_hazard=math.inf)


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Component:
    """A part with a `life`, or several `modes`, or else a stated `reliability` (or `unreliability`) over the mission.

    `repair`, `replace` and `replace_failed` are what those actions use: a time, or an amount for each
    resource. `require` names an action already decided; `forbid` rules out all work on the part.
    `notes` travel with it into the work order.

    Its job holds the trades in `needs`, starts `after` the jobs named and its `setups`, and varies in
    length by `spread`: one figure, or one for each action by name. As a spare it starts with the chance
    `start_reliability`. It carries `capacity` towards a demand.
    """

    name: str
    life: Any = None
    _: KW_ONLY
    age: float = 0
    working: bool = True
    reliability: float | None = None
    unreliability: float | None = None
    repair: Any = None
    replace: Any = None
    replace_failed: Any = None
    actions: Sequence[Action] = ()
    require: str | None = None
    forbid: bool = False
    notes: Mapping[str, Any] = field(default_factory=lambda: EMPTY)
    needs: Mapping[str, int] | None = None
    after: Sequence[str] = ()
    setups: Sequence[str] = ()
    spread: float | Mapping[str, float] | None = None
    modes: Sequence[Mode] = ()
    start_reliability: float = 1
    capacity: float | None = None

    def __post_init__(self) -> None:
        _set(self, "name", label(self.name, "a component's name"))
        try:
            self._check_state()
            self._check_work()
            if _further(self) != _NOTHING_FURTHER or self.actions:
                self._check_further()
        except ProblemError as error:
            raise ProblemError(f"component {self.name!r}: {error}") from None

    def _check_state(self) -> None:
        given = (self.life is not None) + (self.reliability is not None) + (self.unreliability is not None)
        given += bool(self.modes)
        if given != 1:
            need = "has more than one of" if given else "needs one of"
            raise ProblemError(f"{need} a life (such as shape and scale), modes, a reliability and an unreliability")
        if self.life is not None:
            _set(self, "life", as_life(self.life))
        elif not self.modes:
            key = "reliability" if self.reliability is not None else "unreliability"
            _set(self, key, number(getattr(self, key), key, 0, 1))
        if not is_span(self.age):  # which the problem converts, since it has the unit
            _set(self, "age", number(self.age, "age"))
        _set(self, "working", flag(self.working, "working"))
        if self.notes is not EMPTY:
            plain = isinstance(self.notes, Mapping) and all(
                isinstance(key, str) and isinstance(value, str | int | float) and value == value
                for key, value in self.notes.items()
            )
            if not plain:
                raise ProblemError(f"notes must map names to text or numbers, not {shown(self.notes)}")
            _set(self, "notes", Frozen(self.notes))

    def _check_further(self) -> None:
        if not isinstance(self.modes, list | tuple) or not all(isinstance(mode, Mode) for mode in self.modes):
            raise ProblemError(f"modes must be a list of Mode, not {shown(self.modes)}")
        names = [mode.name for mode in self.modes]
        if len(set(names)) < len(names) or len(names) > MOST_MODES:
            raise ProblemError(f"its modes must have different names, and be at most {MOST_MODES}")
        for action in self.actions:
            for name in set(action.modes or ()).difference(names):
                raise ProblemError(
                    f"action {action.name!r} touches {name!r}, which is not one of its modes{hint(name, names)}"
                )
        if _further(self) == _NOTHING_FURTHER:
            return
        _set(self, "modes", tuple(self.modes))
        _set(self, "needs", None if self.needs is None else checked_needs(self.needs))
        _set(self, "after", checked_names(self.after, "after"))
        _set(self, "setups", checked_names(self.setups, "setups"))
        _set(self, "start_reliability", number(self.start_reliability, "start_reliability", 0, 1))
        _set(self, "capacity", None if self.capacity is None else number(self.capacity, "capacity"))
        if isinstance(self.spread, Mapping):
            only_keys(self.spread, ["repair", "replace", *(action.name for action in self.actions)], "spread")
            _set(self, "spread", Frozen({name: checked_spread(spread) for name, spread in self.spread.items()}))
        elif self.spread is not None:
            _set(self, "spread", checked_spread(self.spread))

    def _check_work(self) -> None:
        for key in ("repair", "replace", "replace_failed"):
            if (uses := getattr(self, key)) is not None:
                _set(self, key, amounts(uses, key + "_") or None)
        if self.actions != ():
            if not isinstance(self.actions, Sequence) or not all(isinstance(a, Action) for a in self.actions):
                raise ProblemError(f"actions must be a list of Action, not {shown(self.actions)}")
            _set(self, "actions", tuple(self.actions))
            for working in (True, False):
                names = [offer.action for offer in offers_of(self, working)]
                if len(set(names)) < len(names):
                    twice = next(name for i, name in enumerate(names) if name in names[:i])
                    raise ProblemError(f"the action {twice!r} is defined twice")
        _set(self, "forbid", flag(self.forbid, "forbid"))
        if self.require is not None:
            if self.forbid:
                raise ProblemError(f"work on it is forbidden, yet {shown(self.require)} is required")
            offer_number(self, label(self.require, "require"), self.working)


def offers_of(part: Component, working: bool) -> list[Offer]:
    """Everything open to the part in that state, leaving it alone first."""
    offers = [LEFT_WORKING if working else LEFT_FAILED]
    replace = part.replace
    if not working:
        if part.repair:
            offers.append(_offer(("repair", part.repair, 1, 1, math.nan)))
        if part.replace_failed:
            replace = Frozen({**(replace or EMPTY), **part.replace_failed})
    if replace:
        offers.append(_offer(("replace", replace, 0, 1, math.nan)))
    for a in part.actions:
        if a.when != ("failed" if working else "working"):
            offers.append(Offer(a.name, a.uses, a.age_factor, a.hazard_factor, _stated_hazard(a.reliability)))
    return offers


def offer_number(part: Component, action: str, working: bool) -> int:
    names = [str(offer.action) for offer in offers_of(part, working)[1:]]
    if action not in names:
        state = "working" if working else "failed"
        others = hint(action, names) or (f"; it has {', '.join(names[:9])}" if names else "")
        raise ProblemError(f"{shown(action)} is not one of its actions while it is {state}{others}")
    return 1 + names.index(action)


def own_hazard(part: Component) -> float:
    """The hazard over a mission of a part that has no life law, else NaN."""
    return _stated_hazard(part.reliability, part.unreliability)


def action_of(part: Component, offer: Offer) -> Action | None:
    """None for repair, replace and leaving alone."""
    return next((a for a in part.actions if a.name == offer.action and a.uses is offer.uses), None)


def needs_of(part: Component, offer: Offer) -> Mapping[str, int]:
    action = action_of(part, offer)
    return (action.needs if action and action.needs is not None else part.needs) or EMPTY


def spread_of(part: Component, offer: Offer, usual: float) -> float:
    """The innermost one counts."""
    action = action_of(part, offer)
    own = part.spread.get(str(offer.action)) if isinstance(part.spread, Mapping) else part.spread
    return next(spread for spread in (action.spread if action else None, own, usual) if spread is not None)


def keys_in_use(parts: Sequence[Component]) -> set[str]:
    """Which of the FURTHER keys any of these parts, or any of their actions, has."""
    further = list(map(_further, parts))
    columns = zip(*further) if further.count(_NOTHING_FURTHER) < len(parts) else ()
    used = {key for key, values in zip(FURTHER, columns) if values.count(FURTHER[key]) < len(parts)}
    actions = list(chain.from_iterable(map(attrgetter("actions"), parts)))
    return used | {key for key in ("needs", "spread") if list(map(attrgetter(key), actions)).count(None) < len(actions)}
