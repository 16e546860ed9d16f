"""Gives each job of a plan its start, quickly and without proof."""

import heapq
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from selmaint.compiler.arrays import Crews
from selmaint.compiler.work import Work
from selmaint.model.arrays import Floats, Ints

from .crew_packing import quick_packing

PASSES = 3  # of pushing all jobs late and early again; more seldom gain
TRIES, TRIES_UP_TO = 4, 200  # orders tried for a plan of up to that many jobs
NEAR, NUDGE = 0.08, 0.25  # as shares of the break: a miss that may be mended, and the most that a job is moved
NOISE = 0.3  # on the log of a job's tail, in every try but the first


class Placing(NamedTuple):
    """Each slot's start, in steps, and its crew from 0 where that is settled. As a hint, -1 leaves a crew open."""

    start: Floats
    finish: float
    crew: Ints | None = None


def place(work: Work, job: Ints, enough: float, like: Placing | None = None) -> Placing:
    """The shortest placing found, or the first that ends by `enough`. It is no longer than a valid one it is `like`."""
    generator = work.generator
    if like is not None:
        finish, start = generator.place(job, like.start, PASSES, enough)
        return Placing(start, finish)
    tails, lengths = generator.tails(job), work.lengths(job)
    finish, start = generator.place(job, -tails, PASSES, enough)
    if finish <= enough or work.in_sequence:
        return Placing(start, finish)
    if work.independent:
        crew = quick_packing(lengths, Crews(work.crews, work.span, lengths)) if finish > work.span else None
        return Placing(start, finish) if crew is None else in_turn(lengths, crew, -lengths)
    random = np.random.default_rng(0)
    for _ in range(TRIES - 1 if np.count_nonzero(lengths) <= TRIES_UP_TO else 0):
        other = generator.place(job, -tails * np.exp(NOISE * random.standard_normal(len(job))), PASSES, enough)
        finish, start = other if other[0] < finish else (finish, start)
        if finish <= enough:
            break
    return Placing(start, finish)


def shaken(work: Work, job: Ints, placing: Placing, tries: int, random: np.random.Generator) -> tuple[Placing, int]:
    """Nudges the order of a placing until it fits the break, and gives up early on one that stays far off.

    Returns the shortest placing, and the tries made.
    """
    for done in range(tries):
        if not 0 < placing.finish - work.span <= NEAR * work.span / (1 + done / 8) + 1:
            return placing, done
        priority = placing.start + NUDGE * random.random() * work.span * random.standard_normal(len(job))
        finish, start = work.generator.place(job, priority, PASSES, work.span)
        placing = Placing(start, finish) if finish <= placing.finish else placing
    return placing, tries


def in_turn(lengths: Floats, crew: Ints, rank: np.ndarray) -> Placing:
    """Each crew does its jobs without a pause, the least `rank` first."""
    order = np.lexsort((rank, crew))
    begins = np.cumsum(lengths[order]) - lengths[order]
    start = np.empty(len(lengths))
    start[order] = begins - begins[np.searchsorted(crew[order], crew[order])]
    return Placing(start, float((start + lengths).max()), crew)


def on_long_chains(work: Work, job: Ints) -> np.ndarray:
    """The slots on a chain of jobs that is longer than the break, however many people there are."""
    alone = work.generator_with(work.counts, np.zeros_like(work.needs))
    return np.asarray(alone.place(job, np.zeros(len(job)), 0, 0)[1] + alone.tails(job) > work.span)


def crews_for(work: Work, job: Ints, placing: Placing, usual: Mapping[int, int] | None = None) -> Ints:
    """Each slot's crew: its `usual` one, or else the first, of those that are free when it starts."""
    if placing.crew is not None:
        return placing.crew
    lengths, crew = work.lengths(job), np.zeros(len(job), np.intc)
    busy = sorted((float(lengths[slot]), number - 1) for slot, number in work.held.items())
    free = sorted(set(range(max(work.crews, len(busy)))) - {number for _, number in busy})
    for slot in np.argsort(placing.start, kind="stable").tolist():
        if slot in work.held:
            crew[slot] = work.held[slot] - 1
        elif lengths[slot]:
            while busy and (busy[0][0] <= placing.start[slot] or not free):
                heapq.heappush(free, heapq.heappop(busy)[1])
            if usual and usual.get(slot) in free:
                crew[slot] = free.pop(free.index(usual[slot]))
                heapq.heapify(free)
            else:
                crew[slot] = heapq.heappop(free)
            heapq.heappush(busy, (placing.start[slot] + lengths[slot], int(crew[slot])))
    return crew
