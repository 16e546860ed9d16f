"""A bound for a wide diagram under one limit, from its two halves.

The system works only if the first half would with the second perfect, and the second would with the first perfect.
Those two are independent and far narrower. Each is searched from its outer end, where the parts matter most, and
the limit is shared between them in the best way.
"""

import math
from bisect import insort
from typing import NamedTuple

import numpy as np

from _selmaint.base.clock import Clock
from _selmaint.diagrams.cuts import Cuts
from _selmaint.search.diagram_bounds import Bounds
from _selmaint.search.diagram_expansion import Worker
from selmaint.model.arrays import Floats
from selmaint.solvers.time_sharing import Turns, spend

from .diagram_tails import Each, refill

MOST_ENTRIES = 2e7  # in one level while a half is turned round, which can widen it without end
TABLES, MEMORY = 3e7, 2e7  # the work to fill a half's table, and the bytes for one search
ROUND, MOST_ROUNDS = 1e7, 400  # work between looks at the clock, and how often before a search gives up
TOGETHER = 4  # ranges cut at once; fixed, so that any number of threads does the same
NEAR, ROUNDING = 1e-4, 1e-9


class _Range(NamedTuple):
    """The first half gets from `least` to `most`. Each half's score is for the most that it then gets."""

    bound: float
    least: float
    most: float
    first: float
    second: float


def _range(least: float, most: float, first: float, second: float) -> _Range:
    return _Range(first + second - first * second, least, most, first, second)


class Halves:
    """No plan's chance of failing is under `bound`. Each `step` adds to `work`, which is infinite at the end."""

    def __init__(self, cuts: Cuts, limit: Floats, clock: Clock) -> None:
        self.limit, self.bound, self.work = limit, 0.0, 0.0
        self.tables: list[Bounds] = []
        self.ranges: list[_Range] = []
        self.ceiling = 1.0  # which `bound` will never pass
        self.middle = cuts.levels // 2
        halves = _first_half(cuts, self.middle), _second_half(cuts, self.middle)
        if halves[0] is None or halves[1] is None:
            self.work = math.inf
            return
        self.tables = [Bounds(halves[0]), Bounds(halves[1])]
        scores = [table.tabulate(np.ones(1), limit, False, TABLES, clock, every_amount=True) for table in self.tables]
        self.ranges = [_range(0, limit[0], *scores)]

    def step(self, known: float, each: Each, clock: Clock) -> Turns[None]:
        """Cuts the lowest ranges in two. `known` is a bound from elsewhere."""
        lowest = self.ranges[0]
        if lowest.least == lowest.most or self.ceiling <= max(known, self.bound * (1 + NEAR)):
            self.work = math.inf
            return
        taken = [span for span in self.ranges[:TOGETHER] if span.least < span.most]
        middles = [(span.least + span.most) // 2 for span in taken]
        workers = [self._worker(half, left) for at in middles for half, left in enumerate((at, self.limit[0] - at - 1))]
        for _ in range(MOST_ROUNDS):
            if not (busy := [worker for worker in workers if worker.open_nodes]):
                break
            list(each(lambda worker: worker.run(ROUND, 1.0), busy))
            spent = sum(ROUND - worker.work + 2e4 for worker in busy)
            self.work += spent
            yield from spend(clock, spent)
        scores = iter([min(worker.score, worker.bound, 1.0) for worker in workers])
        for span, middle in zip(taken, middles):
            first, second = max(next(scores), span.first), max(next(scores), span.second)
            self.ceiling = min(self.ceiling, first + second - first * second)
            self.ranges.remove(span)
            insort(self.ranges, _range(span.least, middle, first, span.second))
            insort(self.ranges, _range(middle + 1, span.most, span.first, second))
        self.bound = self.ranges[0].bound * (1 - ROUNDING)

    def sharpen(self, bounds: Bounds, clock: Clock) -> None:
        """Tell the whole diagram's table what the second half can reach."""
        for span in self.ranges:
            bounds.raise_level(self.middle, self.limit[0] - span.least, self.limit[0], span.second * (1 - ROUNDING))
        for level in reversed(range(self.middle if self.ranges else 0)):
            refill(bounds, level, clock)

    def _worker(self, half: int, left: float) -> Worker:
        worker = Worker(self.tables[half], self.limit, MEMORY)
        worker.begin_below(0, 2, left)
        return worker


def _first_half(cuts: Cuts, middle: int) -> Cuts | None:
    """Slots are merged from the middle up, where all but failure count as success."""
    merged, found = np.minimum(np.arange(len(cuts.successors(middle)[0])), 1), []
    for level in reversed(range(middle)):
        low, high = (merged[slots] for slots in cuts.successors(level))
        keys = np.where((low == high) & (low < 2), low, 2 + low * len(merged) + high)
        _, kept, merged = np.unique(keys, return_index=True, return_inverse=True)
        found.append((low[kept], high[kept]))
    return cuts.over(range(middle), found[::-1]) if merged[2] == 2 else None


def _second_half(cuts: Cuts, middle: int) -> Cuts | None:
    """Turned round: a slot is now the set of old slots from which the parts asked so far lead to success."""
    reached, onward = np.array([cuts.best_slots[middle]]), []
    for level in range(middle, cuts.levels):
        reached, places = np.unique(np.array(cuts.successors(level))[:, reached], return_inverse=True)
        onward.append(places.reshape(2, -1))
    if len(reached) < 2:
        return None
    sets, found = (reached == 1)[None], []
    for low, high in reversed(onward):
        if not len(sets):  # the parts nearest the middle may not matter
            break
        if len(sets) * len(low) > MOST_ENTRIES:
            return None
        sets = np.vstack([np.zeros(len(low), bool), np.ones(len(low), bool), sets[:, low], sets[:, high]])
        numbers: dict[bytes, int] = {}
        slots = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in np.packbits(sets, axis=1)])
        found.append(tuple(np.append([0, 1], half) for half in np.split(slots[2:], 2)))
        sets = sets[np.unique(slots, return_index=True)[1][2:]]
    return cuts.over(range(cuts.levels)[::-1][: len(found)], found)
