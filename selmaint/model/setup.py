"""Work that several jobs share, and the keys that any job may have in a shutdown."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .checks import Frozen, ProblemError, amounts, flag, label, number, shown, whole
from .pickles import pickled_by_arguments

MOST_SPREAD = 3  # beyond this, a figure was surely meant as a percentage
MOST_PEOPLE = 1_000_000


def checked_needs(needs: Any) -> Frozen:
    if not isinstance(needs, Mapping):
        raise ProblemError(f'needs must give a count for each trade, as in {{"fitter": 2}}, not {shown(needs)}')
    return Frozen({label(name, "a trade"): whole(n, f"needs.{name}", 0, MOST_PEOPLE) for name, n in needs.items()})


def checked_names(names: Any, what: str) -> tuple[str, ...]:
    if not isinstance(names, list | tuple):
        raise ProblemError(f"{what} must be a list of names, not {shown(names)}")
    return tuple(dict.fromkeys(label(name, f"a name in {what}") for name in names))


def checked_spread(spread: Any) -> float:
    if (spread := number(spread, "spread")) > MOST_SPREAD:
        raise ProblemError(f"spread must be from 0 to {MOST_SPREAD}, not {spread:g}; write 30% as 0.3")
    return spread


@pickled_by_arguments
@dataclass(frozen=True, slots=True)
class Setup:
    """Isolating, draining or scaffolding: done once if any component that lists it gets work.

    It ends before those jobs start; or, if it is `closing`, it starts after they end.
    """

    name: str
    uses: Any
    _: KW_ONLY
    needs: Mapping[str, int] | None = None
    after: Sequence[str] = ()
    closing: bool = False
    spread: float | None = None

    def __post_init__(self) -> None:
        name = label(self.name, "a set-up's name")
        try:
            if self.uses is None:
                raise ProblemError("uses is missing")
            checked = {
                "uses": amounts(self.uses, "uses."),
                "needs": None if self.needs is None else checked_needs(self.needs),
                "after": checked_names(self.after, "after"),
                "closing": flag(self.closing, "closing"),
                "spread": None if self.spread is None else checked_spread(self.spread),
            }
        except ProblemError as error:
            raise ProblemError(f"set-up {name!r}: {error}") from None
        for key, value in checked.items():
            object.__setattr__(self, key, value)
