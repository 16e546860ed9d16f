"""The event loop of a simulation: break, mission, break, mission."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t

from _selmaint.simulation.break_policy cimport Breaks
from _selmaint.evaluation.minimal_paths cimport Paths
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer
from _selmaint.base.clock cimport Clock, tick
from _selmaint.simulation.ageing cimport Ageing

# The columns of the totals. UP and LOST count in the unit of ages; BREAK and REPAIR in that of work.
cpdef enum Total:
    MISSIONS, SUCCESSES, BREAKDOWNS, UP, LOST, BREAK, REPAIR, COST, TOTALS

cdef int MOST_BREAKDOWNS = 1000000


class Endless(Exception):
    """A mission cannot be finished: the part with this number fails again as soon as it is repaired."""


cdef class Missions:
    """`price` ranks the ways to restart the system. A break lasts `stop`, or as long as its work if that is longer.

    `further` has what `selmaint.simulation.further.Further` describes: standby groups, levels of demand and prices.
    """

    cdef Breaks breaks
    cdef Ageing ageing
    cdef Paths paths
    cdef Clock clock
    cdef const double[::1] price
    cdef double[::1] culprits
    cdef double mission, stop
    cdef int parts
    cdef Buffer[double] since, due, ahead  # when age and strength were last brought up to date; the hazard from then
    cdef Buffer[int] doomed, running, charged  # the second has each standby group's train, or -1
    cdef Buffer[char] waiting
    cdef const int[::1] group, first_train, first_member, member, priced
    cdef const double[::1] starting, level_chance, failure_price
    cdef const double[:, ::1] setups
    cdef readonly double done

    def __init__(self, Structure tree not None, Breaks breaks not None, price, double stop, further):
        self.breaks, self.ageing, self.clock, self.paths = breaks, breaks.ageing, breaks.clock, Paths(tree)
        self.price, self.mission, self.stop, self.parts = price, breaks.mission, stop, breaks.options.groups
        self.group, self.first_train, self.first_member, self.member, self.starting = further[:5]
        self.level_chance, self.priced, self.failure_price, self.setups = further[5:]
        self.since.resize(self.parts)
        self.due.resize(self.parts)
        self.ahead.resize(self.parts)

    def run(self, uint64_t seed, int64_t first_run, int64_t cycles, double[:, :, ::1] totals not None, culprits):
        """Add to `totals[run, batch of cycles]`, and to each part's count of the breakdowns it caused."""
        cdef int64_t run, cycle
        cdef double* total
        self.culprits = culprits
        with nogil:
            for run in range(totals.shape[0]):
                self.ageing.restart(seed, first_run + run)
                for cycle in range(cycles):
                    total = &totals[run, cycle * totals.shape[1] // cycles, 0]
                    self.breaks.hold(cycle == 0)
                    total[<int>BREAK] += self.breaks.span if self.breaks.span > self.stop * (1 + 1e-9) else self.stop
                    total[<int>COST] += self.breaks.cost
                    self.fly(total)
                    self.done += 1
                    tick(self.clock, 100.0 * self.parts)

    cdef int fly(self, double* total) except -1 nogil:
        cdef int part, culprit = -1, breakdowns = 0
        cdef double now = 0, end = self.mission
        cdef bint down
        self.doomed.clear()
        self.breaks.time = self.breaks.cost = 0
        self.waiting.fill(self.parts, False)
        self.charged.fill(self.priced.shape[0], False)
        self.running.fill(self.first_train.shape[0] - 1, -1)
        for part in range(self.parts):
            if self.ageing.working[part]:
                self.ready(part, 0, self.breaks.loss[self.breaks.plan[part]])
            else:
                self.paths.cost[part] = self.price[part]
        for part in range(self.running.size()):
            self.switch(part, 0, False)
        for part in range(self.level_chance.shape[0]):
            self.paths.cost[self.parts + part] = INFINITY if self.ageing.uniform(-1) < self.level_chance[part] else 0
        while True:
            down = self.paths.cheapest() > 0
            for part in range(self.priced.shape[0]):
                if not self.charged[part] and self.paths.cost[self.priced[part]] > 0:
                    self.charged[part] = True
                    self.breaks.cost += self.failure_price[part]
            if down:
                breakdowns += 1
                if breakdowns > MOST_BREAKDOWNS:
                    with gil:
                        raise Endless(culprit)
                if culprit >= 0:
                    self.culprits[culprit] += 1
                if not self.restart(now, culprit):
                    end = now
                    break
            if not self.doomed.size():
                break
            culprit = self.next_failure()
            now = self.due[culprit]
            if self.group[culprit] >= 0:
                self.switch(self.group[culprit], now, True)
            tick(self.clock, self.paths.cost.size() + self.paths.rest.size() + 100.0)
        for part in range(self.parts):
            if self.ageing.working[part] and not self.waiting[part]:
                self.halt(part, end)
        total[<int>MISSIONS] += 1
        total[<int>SUCCESSES] += breakdowns == 0
        total[<int>BREAKDOWNS] += breakdowns
        total[<int>UP] += end
        total[<int>LOST] += self.mission - end
        total[<int>REPAIR] += self.breaks.time
        total[<int>COST] += self.breaks.cost
        return 0

    cdef void halt(self, int part, double now) noexcept nogil:
        if now < self.mission:
            self.ahead[part] = self.ageing.hazard(part, now - self.since[part])
        if self.ahead[part] < self.ageing.strength[part]:
            self.ageing.strength[part] = self.ageing.strength[part] - self.ahead[part]
        self.ageing.advance(part, now - self.since[part])

    cdef int ready(self, int part, double now, double hazard) except -1 nogil:
        if self.group[part] < 0:
            return self.launch(part, now, hazard)
        self.waiting[part], self.paths.cost[part] = True, 0
        return 0

    cdef int switch(self, int group, double now, bint may_fail) except -1 nogil:
        """What is left of a standby group's running train stops, and the first whole one starts, if it will."""
        cdef int train = self.running[group], at, part, i
        cdef bint whole
        for at in range(self.first_member[train] if train >= 0 else 0, self.first_member[train + 1]):
            part = self.member[at]
            if self.ageing.working[part]:
                self.halt(part, now)
                self.waiting[part] = True
                for i in range(self.doomed.size()):
                    if self.doomed[i] == part:
                        self.doomed[i] = self.doomed[self.doomed.size() - 1]
                        self.doomed.pop()
                        break
        self.running[group] = -1
        for train in range(self.first_train[group], self.first_train[group + 1]):
            whole = True
            for at in range(self.first_member[train], self.first_member[train + 1]):
                whole = whole and self.ageing.working[self.member[at]]
            for at in range(self.first_member[train], self.first_member[train + 1]):
                part = self.member[at]
                if whole and may_fail and self.ageing.uniform(-1) > self.starting[part]:
                    whole, self.ageing.working[part], self.paths.cost[part] = False, False, self.price[part]
            if whole:
                self.running[group] = train
                for at in range(self.first_member[train], self.first_member[train + 1]):
                    part = self.member[at]
                    self.waiting[part] = False
                    self.launch(part, now, self.ageing.hazard(part, self.mission - now))
                break
        return 0

    cdef int launch(self, int part, double now, double hazard) except -1 nogil:
        """The part works from `now`, and would gather `hazard` by the mission's end."""
        cdef double due
        self.since[part], self.ahead[part], self.paths.cost[part] = now, hazard, 0
        if hazard >= self.ageing.strength[part]:
            due = now + self.ageing.time_to_fail(part, self.mission - now) if hazard < INFINITY else now
            due = min(due, self.mission)
            self.due[part] = due
            self.doomed.push(part)
        return 0

    cdef int next_failure(self) noexcept nogil:
        cdef Py_ssize_t i, soonest = 0, last = self.doomed.size() - 1
        for i in range(1, last + 1):
            if self.due[self.doomed[i]] < self.due[self.doomed[soonest]]:
                soonest = i
        cdef int part = self.doomed[soonest]
        self.doomed[soonest] = self.doomed[last]
        self.doomed.truncate(last)
        self.ageing.advance(part, self.due[part] - self.since[part])
        self.ageing.working[part] = False
        self.ageing.draw(part)
        # One that had no chance of lasting is not worth restarting.
        self.paths.cost[part] = INFINITY
        if self.ahead[part] < INFINITY:
            self.paths.cost[part] = self.price[part]
        return part

    cdef int restart(self, double now, int culprit) except -1 nogil:
        """Repair the cheapest set of parts that gets the system going. Returns whether there is one."""
        cdef int part, count = 0
        self.paths.mark()
        for part in range(self.parts):
            if self.paths.needed[part] and not self.ageing.working[part]:
                count += 1
        for part in range(self.parts):
            if self.paths.needed[part] and not self.ageing.working[part]:
                if culprit < 0:  # the break left the system down
                    self.culprits[part] += 1.0 / count
                self.breaks.carry_out(part, self.breaks.fix[part])
                self.breaks.time += self.setups[part, 0]
                self.breaks.cost += self.setups[part, 1]
                self.ready(part, now, self.ageing.hazard(part, self.mission - now))
        for part in range(self.running.size()):
            if self.running[part] < 0:
                self.switch(part, now, False)
        return count > 0
