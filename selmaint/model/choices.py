"""Every component's options in one table. Life laws and kinds of repair end here."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter

import numpy as np

from .arrays import Floats, Ints
from .checks import ProblemError
from .component import Component, Offer, offer_number, offers_of, own_hazard
from .life import Life, hazard_of, is_known_at, law_key, stacked


class Choices:
    """Component i has the rows `start[i]` to `start[i + 1]`, of which the first leaves it alone.

    `columns` has, for each resource, the rows that use it and how much.
    """

    def __init__(self, components: Sequence[Component]) -> None:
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
        age_factor, self.hazard_factor, self.stated = (
            np.fromiter(map(itemgetter(place), self.offers), float, len(self.offers)) for place in (2, 3, 4)
        )
        self.age = np.array([part.age for part in components], float)[self.owner] * age_factor
        self.own_hazard = np.zeros(len(self.offers))
        self.laws: list[tuple[Life, Ints | slice]] = []
        for members in laws.values():
            self._add_law(members)
        self.columns = self._columns()
        self.decided = self._decided()

    def _add_law(self, members: list[int]) -> None:
        parts, counts = [self.components[index] for index in members], self.counts[members]
        rows: Ints | slice = slice(None)
        if len(members) < len(self.components):
            rows = (
                np.repeat(self.start[members] + counts - np.cumsum(counts), counts) + np.arange(counts.sum())
            ).astype(np.intc)
        if parts[0].life is None:
            self.own_hazard[rows] = np.repeat([own_hazard(part) for part in parts], counts)
        else:
            self.laws.append((stacked([part.life for part in parts], counts), rows))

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
        hazard = self.own_hazard.copy()
        with np.errstate(all="ignore"):
            for life, rows in self.laws:
                hazard[rows] = hazard_of(life, self.age[rows], mission or 0)
            hazard = np.where(self.hazard_factor == 0, 0, hazard * self.hazard_factor)
        hazard = np.where(np.isnan(self.stated), hazard, self.stated)
        if np.isnan(hazard).any():
            row = int(np.isnan(hazard).argmax())
            name = self.components[self.owner[row]].name
            life, age = self.components[self.owner[row]].life, self.age[row]
            if life and not is_known_at(life, end := age + (mission or 0)):
                raise ProblemError(
                    f"component {name!r}: its fitted life says nothing about the age {end:g}, which the mission "
                    "reaches; fit a law such as the Weibull"
                )
            raise ProblemError(f"component {name!r}: its life gives no chance of reaching the age {age:g}")
        return hazard
