"""A component, and what can be done to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple

from .checks import EMPTY, Frozen, ProblemError, amounts, flag, hint, label, number, shown
from .life import as_life
from .pickles import pickled_by_arguments
from .units import is_span

Uses = Mapping[str, float]
_set = object.__setattr__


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
    the part the stated `reliability`.
    """

    name: str
    uses: Any
    _: KW_ONLY
    age_factor: float = 1
    hazard_factor: float = 1
    reliability: float | None = None
    when: Literal["working", "failed", "any"] = "any"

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
        except ProblemError as error:
            raise ProblemError(f"action {self.name!r}: {error}") from None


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
    """A part with a `life`, or else a stated `reliability` (or `unreliability`) over the mission.

    `repair`, `replace` and `replace_failed` are what those actions use: a time, or an amount for each
    resource. `require` names an action already decided; `forbid` rules out all work on the part.
    `notes` travel with it into the work order.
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

    def __post_init__(self) -> None:
        _set(self, "name", label(self.name, "a component's name"))
        try:
            self._check_state()
            self._check_work()
        except ProblemError as error:
            raise ProblemError(f"component {self.name!r}: {error}") from None

    def _check_state(self) -> None:
        given = (self.life is not None) + (self.reliability is not None) + (self.unreliability is not None)
        if given != 1:
            need = "has more than one of" if given else "needs one of"
            raise ProblemError(f"{need} a life (such as shape and scale), a reliability and an unreliability")
        if self.life is None:
            key = "reliability" if self.reliability is not None else "unreliability"
            _set(self, key, number(getattr(self, key), key, 0, 1))
        else:
            _set(self, "life", as_life(self.life))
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
