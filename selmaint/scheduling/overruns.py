"""When a placing really ends, and placings that end in time often enough."""

import math
from typing import Any

import numpy as np

from _selmaint.scheduling.late_starts import finishes
from selmaint.compiler.work import Work
from selmaint.model.arrays import Floats, Ints

from .balancing import balanced
from .placing import Placing, crews_for, in_turn, place
from .sums import chance_within, is_smooth, moments, rough_chance

SEARCH_SEED, REPORT_SEED = 1, 2  # so that the chance reported comes from draws that the search never saw
SEARCH_DRAWS = 150, 1000, 8000  # each stage rejects what is clearly short; the last must pass with a margin
MARGIN = 2.5  # standard errors
REPORT_DRAWS = 30_000  # for a standard error of at most 0.003
AT_ONCE = 2_000_000  # durations


def fitted(work: Work, job: Ints, like: Placing | None = None, shortest: bool = False) -> Placing | None:
    """A placing that ends within the break, and with the confidence asked for; None if none was found."""
    if work.confidence is None:
        placing = place(work, job, 0 if shortest else work.span, like)
        return placing if placing.finish <= work.span else None
    if not work.independent:
        placing = place(work, job, 0, like)
        return placing if placing.finish <= work.span and passes(work, job, placing) else None
    lengths = work.lengths(job)
    if lengths.sum() > work.crews * work.span:
        return None
    each = moments(lengths, work.spread[job])
    crew = balanced(each, work, None if like is None else like.crew)
    sums = np.array([np.bincount(crew, moment) for moment in each], float)
    if sums[0].max() > work.span or clearly_late(work, rough_chance(sums, work.end).prod()):
        return None
    placing = place(work, job, work.span) if work.in_sequence else in_turn(lengths, crew, -lengths)
    return placing if chance_by(work, job, placing, np.array([work.end]))[0] >= work.confidence else None


def effort_of(work: Work, job: Ints) -> float:
    """About the work of `fitted`, in the units of a Clock."""
    count = np.count_nonzero(job >= 0)
    if work.confidence is None:
        return work.generator.work
    if not work.in_sequence:
        return 5e5 + 3e4 * count
    smooth = is_smooth(moments(work.lengths(job), work.spread[job]).sum(axis=1))
    return 5e5 + (500 if smooth else 2e4) * count


def clearly_late(work: Work, chance: Any) -> Any:
    """Whether a `rough_chance` is too far short to be worth checking. Three moments err more the wider the spread."""
    return 1 - chance > (1 - (work.confidence or 0)) * (1.05 + work.spread.max() ** 2)


def chance_by(work: Work, job: Ints, placing: Placing, ends: Floats) -> Floats:
    """The chance of having finished by each of these times."""
    if not work.independent:
        drawn = np.sort(Rehearsal(work, job, placing).finishes(REPORT_DRAWS, np.random.default_rng(REPORT_SEED)))
        return np.searchsorted(drawn, ends + 1e-6, "right") / len(drawn)
    slots = np.flatnonzero(work.lengths(job))
    crew = crews_for(work, job, placing)[slots] if work.crews > 1 else np.zeros(len(slots), int)
    chance = np.ones(len(ends))
    for own in np.split(job[slots[np.argsort(crew, kind="stable")]], np.cumsum(np.bincount(crew))[:-1]):
        chance *= chance_within(work.length[own], work.spread[own], ends)
    return chance


def shortest_break(work: Work, job: Ints, placing: Placing) -> float:
    """The fewest whole steps in which a placing that fits `work` would still end with the confidence."""
    low, high = placing.finish, max(math.ceil(work.end), placing.finish)
    while low < high:
        trial = work.ending(middle := (low + high) // 2)
        if work.independent:
            enough = chance_by(trial, job, placing, np.array([middle]))[0] >= (work.confidence or 0)
        else:
            enough = passes(trial, job, placing)
        low, high = (low, middle) if enough else (middle + 1, high)
    return high


def passes(work: Work, job: Ints, placing: Placing) -> bool:
    """Whether the search's own draws say that the confidence is met."""
    confidence = work.confidence or 0
    rehearsal, random = Rehearsal(work, job, placing), np.random.default_rng(SEARCH_SEED)
    if not rehearsal.sigma.any():
        return True
    for draws in SEARCH_DRAWS:
        draws = int(draws * min(max(1, 0.01 / (1 - confidence)), 100))
        chance = float(np.mean(rehearsal.finishes(draws, random) <= work.end + 1e-6))
        error = math.sqrt(confidence * (1 - confidence) / draws)
        if chance < confidence - error:
            return False
        if chance >= confidence + MARGIN * error:
            return True
    return chance == 1


class Rehearsal:
    """A placing's jobs in their planned order, as `finishes` takes them. Each crew keeps its own jobs."""

    def __init__(self, work: Work, job: Ints, placing: Placing) -> None:
        rank = np.argsort(work.ranked)
        slots = np.flatnonzero(job >= 0)
        lengths = work.length[job[slots]]
        if work.crews:
            crew = crews_for(work, job, placing)[slots]
            needs = np.column_stack([np.arange(len(slots)), crew, np.ones(len(slots), int)])
            sizes, absences = np.ones(crew.max(initial=0) + 1, int), np.zeros((0, 4))
        else:
            own = work.needs[job[slots]]
            needs = np.column_stack([*own.nonzero(), own[own > 0]])
            counts = np.minimum(work.counts, own.sum(axis=0))
            sizes, absences = np.maximum(counts.max(axis=0), own.max(axis=0, initial=0)), _absences(work, counts)
        needs = needs[lengths[needs[:, 0]] > 0]
        needs = np.vstack([needs, np.column_stack([len(slots) + np.arange(len(absences)), absences[:, 2:]])])
        starts = np.append(placing.start[slots], absences[:, 0])
        order = np.lexsort((np.append(rank[slots], -np.ones(len(absences))), starts))
        place_of, number = np.argsort(order), np.cumsum(job >= 0) - 1
        before, after = (place_of[number[ends]] for ends in work.links(job))
        needer = place_of[needs[:, 0].astype(int)]
        self.mean = np.append(lengths, np.zeros(len(absences)))[order]
        self.sigma = np.sqrt(np.log1p(np.append(work.spread[job[slots]], np.zeros(len(absences)))[order] ** 2))
        self.away = np.append(np.full(len(slots), np.nan), absences[:, 1])[order]
        first, first_need = (np.searchsorted(np.sort(of), np.arange(len(order) + 1)) for of in (after, needer))
        lists = first, before[np.argsort(after)], first_need, needs[np.argsort(needer), 1:], np.cumsum([0, *sizes])
        self.lists = [np.ascontiguousarray(values, np.intc) for values in lists]

    def finishes(self, draws: int, random: np.random.Generator) -> Floats:
        found, size = [], max(AT_ONCE // max(len(self.mean), 1), 1)
        first, before, first_need, need, pools = self.lists
        for done in range(0, draws, size):
            normal = random.standard_normal((min(size, draws - done), len(self.mean)), np.float32)
            lengths = self.mean * np.exp(self.sigma * (normal - self.sigma / 2))
            found.append(finishes(lengths, first, before, first_need, need, pools, self.away))
        return np.concatenate(found)


def _absences(work: Work, counts: Ints) -> Floats:
    """(from, until, trade, how many) for each stretch in which a trade is below its greatest count."""
    step, trade = (missing := counts.max(axis=0) - counts).nonzero()
    until = np.append(work.times[1:], max(work.end, work.times[-1]) + 1)
    return np.column_stack([work.times[step], until[step], trade, missing[step, trade]]).astype(float)
