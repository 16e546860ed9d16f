"""The shortest schedule of given jobs: a genetic search over their order finds it, and CP-SAT proves it."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from _selmaint.base.clock import Clock
from selmaint.compiler.work import Work
from selmaint.engines.cp_sat import load_engine, solve_model
from selmaint.model.arrays import Floats, Ints

from .constraints import fixed_schedule
from .placing import PASSES, Placing, place

FIRST_POPULATION, LARGEST_POPULATION = 30, 240
STALE = 25  # children for each member without a better finish, after which a larger population starts afresh
HEAD_START = 2e8  # work for the genetic search alone, which often meets the simple bound
MOST_FOR_ENGINE = 1000  # jobs


class Shortest:
    """`placing` is the shortest so far, and none ends before `bound`. The search ends once it is `enough`."""

    def __init__(self, work: Work, job: Ints, enough: float = 0) -> None:
        self.work, self.job, self.enough = work, job, enough
        self.placing = place(work, job, enough)
        hours = work.lengths(job) @ work.needs[job] / np.maximum(work.counts.max(axis=0), 1)
        self.bound = float(math.ceil(max(work.generator.tails(job).max(), hours.max()) * (1 - 1e-13)))

    @property
    def settled(self) -> bool:
        return self.placing.finish <= max(self.bound, self.enough) or self.bound > self.work.span

    def run(self, clock: Clock) -> None:
        breeding, until = self._breed(clock), clock.work + HEAD_START
        count = int(np.count_nonzero(self.job >= 0))
        for _ in islice(breeding, count**2):
            if self.settled or clock.work > until:
                break
        if self.settled:
            return
        if count > MOST_FOR_ENGINE:
            for _ in breeding:
                if self.settled or (clock.deadline == math.inf and clock.work > until + 20 * HEAD_START):
                    return
        load_engine(clock, breeding)
        span = min(self.placing.finish, self.work.span)
        model, schedule = fixed_schedule(self.work, self.job, span)
        model.add(schedule.finish >= math.floor(self.bound * schedule.scale) * (schedule.scale == 1))
        model.minimize(schedule.finish)
        schedule.hint(model, self.placing)

        def report(values: list[int] | None, bound: float) -> bool:
            if values:
                self._try(schedule.placing(values).start)
            self.bound = max(self.bound, span + 1 if bound == math.inf else bound / schedule.scale)
            return self.settled

        solve_model(model, clock, report, breeding, workers=2)

    def _try(self, priority: Floats) -> Placing:
        finish, start = self.work.generator.place(self.job, priority, PASSES, self.enough)
        if finish < self.placing.finish:
            self.placing = Placing(start, finish)
        return Placing(start, finish)

    def _breed(self, clock: Clock) -> Iterator[None]:
        """A child has one parent's jobs of some stretch of time in the other's order, and a few jobs moved."""
        random, size = np.random.default_rng(0), FIRST_POPULATION
        tails, slots = self.work.generator.tails(self.job), np.flatnonzero(self.job >= 0)
        while True:
            members = []
            for _ in range(size):
                members.append(self._try(-tails + 0.2 * tails.max() * random.standard_normal(len(tails))))
                clock.check(self.work.generator.work)
                yield
            finishes, stale = np.array([member.finish for member in members]), 0
            while stale < STALE * size:
                a, b, *rivals = random.integers(size, size=5).tolist()
                mother, father = members[a], members[b]
                low, high = sorted((random.random(2) * mother.finish).tolist())
                inside = (mother.start > low) & (mother.start < high)
                priority = np.where(inside, low + (high - low) * father.start / father.finish, mother.start)
                priority[slots[random.integers(len(slots), size=2)]] += mother.finish / 5 * random.standard_normal(2)
                child, weakest = self._try(priority), max(a, *rivals, key=finishes.__getitem__)
                stale = 0 if child.finish < finishes.min() else stale + 1
                if child.finish <= finishes[weakest] and (child.start != mother.start).any():
                    members[weakest], finishes[weakest] = child, child.finish
                clock.check(self.work.generator.work + 3e4)
                yield
            size = min(2 * size, LARGEST_POPULATION)
