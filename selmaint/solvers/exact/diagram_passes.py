"""The search over wide cuts under one limit. If it does not soon end, halves and tails sharpen its table.

It then goes on in passes. Each aims a step above the bound, and so raises it, until one aims at the best plan.
"""

import math
from contextlib import suppress
from functools import partial

from _selmaint.base.clock import Outgrown
from selmaint.compiler.risk import reliability_of
from selmaint.solvers.time_sharing import Turns, persist

from .diagram_halves import Halves
from .diagram_tails import MOST_WORK, Each, raise_tails
from .diagram_workers import FINEST_TABLES, Search

PLAIN_WORK = 1.5e8  # that a wide diagram's search gets before any help
FIRST_TAIL_WORK, TAIL_GROWTH = 1e6, 5
TAIL_PAUSE = 3  # tails are solved again once the search has done this many times their work
FIRST_STEPS, PASS_GROWTH = 25, 3  # into which the gap is first cut; and the work wanted of a pass, over the last
HALVES_SHARE = 10  # times the work on the search and its tails; they end early where they cannot help


class WideSearch(Search):
    halves: Halves | None = None
    tails_due = tails_spent = pass_began = last_pass = step = 0.0
    tail_work = FIRST_TAIL_WORK

    def is_open(self) -> bool:
        return super().is_open() or self.aim < self.score()

    def round(self, each: Each) -> Turns[None]:
        if self.work > PLAIN_WORK:
            yield from self._raise_table(each)
            if self.aim <= self.floor:  # the halves have overtaken this pass
                self.step = 0
            if not self.step or not super().is_open():
                self._next_pass()
        yield from super().round(each)

    def _raise_table(self, each: Each) -> Turns[None]:
        best, clock, limit = self.best, self.clock, self.best.flat.limit
        if not self.tails_due:
            if self.table_work < FINEST_TABLES:
                yield from self.sharpen_if_room(FINEST_TABLES)
            with suppress(Outgrown):
                self.halves = yield from persist(clock, partial(Halves, self.cuts, limit, clock))
        while self.halves and self.halves.work <= HALVES_SHARE * (self.work + self.tails_spent) and not best.settled:
            yield from self.halves.step(reliability_of(-best.bound), each, clock)
            self.floor = max(self.floor, self.halves.bound)
            self.publish_bound()
            if self.halves.work == math.inf:
                self.halves.sharpen(self.bounds, clock)
        if self.work >= self.tails_due and self.tail_work <= MOST_WORK and not best.settled:
            spent = yield from raise_tails(self.bounds, self.cuts, limit, self.tail_work, each, clock)
            self.tails_spent += spent
            self.tails_due, self.tail_work = self.work + TAIL_PAUSE * spent, TAIL_GROWTH * self.tail_work

    def _next_pass(self) -> None:
        self.floor = max(self.floor, reliability_of(-self.best.bound))
        gap, spent = self.score() - self.floor, self.work - self.pass_began
        if not self.step:
            self.step, spent = gap / FIRST_STEPS, 0
        elif self.last_pass:
            self.step *= min(max(math.log(PASS_GROWTH) / math.log(max(spent / self.last_pass, 1.01)), 0.5), 1.5)
        self.pass_began, self.last_pass = self.work, spent
        self.aim = self.floor + self.step if 1.5 * self.step < gap else math.inf
        self.begin()
