"""Every component's options in one table. Life laws and kinds of repair end here."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, ranges
from .checks import ProblemError
from .component import Component, Offer, action_of, offer_number, offers_of, own_hazard
from .life import Life, hazard_of, is_known_at, law_key, some_of, stacked


class Law(NamedTuple):
    """Lives of one law, stacked. Each adds to a row, and has its age and hazard factor after that row's work.

    `mode` is its number among its component's modes.
    """

    life: Life
    rows: Ints
    age: Floats
    factor: Floats
    mode: Ints | int = 0


class Choices:
    """Component i has the rows `start[i]` to `start[i + 1]`, of which the first leaves it alone.

    `columns` has, for each resource, the rows that use it and how much. A row's hazard is `stated`
    where that is not NaN, and otherwise its `own_hazard` plus what the `laws` give.
    """

    def __init__(self, components: Sequence[Component], has_modes: bool) -> None:
        self.components = components
        self.offers: list[Offer] = []
        counts = []
        laws = defaultdict(list)
        for index, part in enumerate(components):
            offers = offers_of(part, part.working)
            self.offers += offers
            counts.append(len(offers))
            laws[law_key(part.life)].append(index)
        self.counts = np.array(counts, np.intc)
        self.start = np.concatenate([[0], np.cumsum(self.counts)]).astype(np.intc)
        self.owner = np.repeat(np.arange(len(components), dtype=np.intc), self.counts)
        self.age_factor, self.hazard_factor, self.stated = (
            np.fromiter(map(itemgetter(place), self.offers), float, len(self.offers)) for place in (2, 3, 4)
        )
        self.own_hazard = np.zeros(len(self.offers))
        self.laws: list[Law] = []
        for members in laws.values():
            self._add_law(members)
        if has_modes:
            self._add_modes()
        self.columns = self._columns()
        self.decided = self._decided()

    def _rows(self, members: list[int]) -> Ints:
        return ranges(self.start[members], self.start[1:][members]).astype(np.intc)

    def _add_law(self, members: list[int]) -> None:
        parts, counts, rows = [self.components[index] for index in members], self.counts[members], self._rows(members)
        if parts[0].life is None:
            self.own_hazard[rows] = np.repeat([0 if part.modes else own_hazard(part) for part in parts], counts)
        else:
            age = np.repeat(np.array([part.age for part in parts], float), counts) * self.age_factor[rows]
            self.laws.append(Law(stacked([part.life for part in parts], counts), rows, age, self.hazard_factor[rows]))

    def _add_modes(self) -> None:
        laws = defaultdict(list)
        for index, part in enumerate(self.components):
            actions = [action_of(part, offer) for offer in self.offers[self.start[index] : self.start[index + 1]]]
            for number, mode in enumerate(part.modes):
                touched = [not action or action.modes is None or mode.name in action.modes for action in actions]
                laws[law_key(mode.life)].append(
                    (index, number, mode.life, part.age if mode.age is None else mode.age, touched)
                )
        for entries in laws.values():
            members, numbers, lives, ages, flags = map(list, zip(*entries))
            rows, counts, touched_rows = self._rows(members), self.counts[members], np.concatenate(flags)
            age_factor, factor = (np.where(touched_rows, f[rows], 1) for f in (self.age_factor, self.hazard_factor))
            self.laws.append(
                Law(
                    stacked(lives, counts),
                    rows,
                    np.repeat(ages, counts) * age_factor,
                    factor,
                    np.repeat(numbers, counts),
                )
            )

    def _columns(self) -> dict[str, tuple[np.ndarray, Floats]]:
        uses = list(map(itemgetter(1), self.offers))
        names = list(chain.from_iterable(uses))
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        column = np.fromiter(map(numbers.__getitem__, names), np.intc, len(names))
        rows = np.repeat(np.arange(len(uses)), np.fromiter(map(len, uses), np.intc, len(uses)))
        amounts = np.fromiter(chain.from_iterable(map(dict.values, uses)), float, len(names))
        entries = np.split(np.argsort(column, kind="stable"), np.cumsum(np.bincount(column))[:-1])
        return {name: (rows[own], amounts[own]) for name, own in zip(numbers, entries)}

    def _decided(self) -> Ints:
        """The one row of each component whose work is required or forbidden."""
        rows = [
            self.start[index] + (offer_number(part, part.require, part.working) if part.require else 0)
            for index, part in enumerate(self.components)
            if part.require or part.forbid
        ]
        return np.array(rows, np.intc)

    def hazards(self, mission: float | None) -> Floats:
        """Each row's -ln of the chance of surviving the mission."""
        hazard = _scaled(self.own_hazard, self.hazard_factor)
        for law in self.laws:
            own = _scaled(hazard_of(law.life, law.age, mission or 0), law.factor)
            if (unknown := np.isnan(own) & np.isnan(self.stated[law.rows])).any():
                self._refuse(law, int(unknown.argmax()), mission or 0)
            hazard += np.bincount(law.rows, own, len(hazard))
        return np.where(np.isnan(self.stated), hazard, self.stated)

    def _refuse(self, law: Law, place: int, mission: float) -> None:
        name, age = self.components[self.owner[law.rows[place]]].name, law.age[place]
        if not is_known_at(law.life, age + mission):
            raise ProblemError(
                f"component {name!r}: its fitted life says nothing about the age {age + mission:g}, which the mission "
                "reaches; fit a law such as the Weibull"
            )
        raise ProblemError(f"component {name!r}: its life gives no chance of reaching the age {age:g}")

    def hazard_curves(self, rows: Ints, mission: float, shares: Floats) -> Floats:
        """For each of these rows, its hazard over each share of the mission. A stated one grows evenly."""
        place = np.full(len(self.offers), -1)
        place[rows] = np.arange(len(rows))
        curves = np.outer(shares, _scaled(self.own_hazard, self.hazard_factor)[rows])
        for law in self.laws:
            if (own := place[law.rows] >= 0).any():
                hazard = hazard_of(some_of(law.life, own), law.age[own], mission * shares[:, None])
                np.add.at(curves.T, place[law.rows[own]], _scaled(hazard, law.factor[own]).T)
        return np.where(np.isnan(self.stated[rows]), curves, np.outer(shares, self.stated[rows])).T


def _scaled(hazard: Floats, factor: Floats) -> Floats:
    """A factor of 0 makes even a certain failure impossible."""
    return np.where(factor == 0, 0, hazard) * factor
