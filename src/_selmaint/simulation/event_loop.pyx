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
    """`price` ranks the ways to restart the system. A break lasts `stop`, or if that is NaN as long as its work."""

    cdef Breaks breaks
    cdef Ageing ageing
    cdef Paths paths
    cdef Clock clock
    cdef const double[::1] price
    cdef double[::1] culprits
    cdef double mission, stop
    cdef int parts
    cdef Buffer[double] since, due, ahead  # when age and strength were last brought up to date; the hazard from then
    cdef Buffer[int] doomed
    cdef readonly double done

    def __init__(self, Structure tree not None, Breaks breaks not None, price, double stop):
        self.breaks, self.ageing, self.clock, self.paths = breaks, breaks.ageing, breaks.clock, Paths(tree)
        self.price, self.mission, self.stop, self.parts = price, breaks.mission, stop, tree.leaves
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
                    total[<int>BREAK] += self.stop if self.stop == self.stop else self.breaks.span
                    total[<int>COST] += self.breaks.cost
                    self.fly(total)
                    self.done += 1
                    tick(self.clock, 100.0 * self.parts)

    cdef int fly(self, double* total) except -1 nogil:
        cdef int part, culprit = -1, breakdowns = 0
        cdef double now = 0, end = self.mission
        self.doomed.clear()
        self.breaks.time = self.breaks.cost = 0
        for part in range(self.parts):
            if self.ageing.working[part]:
                self.launch(part, 0, self.breaks.loss[self.breaks.plan[part]])
            else:
                self.paths.cost[part] = self.price[part]
        while True:
            if self.paths.cheapest() > 0:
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
            tick(self.clock, self.paths.cost.size() + self.paths.rest.size() + 100.0)
        for part in range(self.parts):
            if self.ageing.working[part]:
                if end < self.mission:
                    self.ahead[part] = self.ageing.hazard(part, end - self.since[part])
                if self.ahead[part] < self.ageing.strength[part]:
                    self.ageing.strength[part] = self.ageing.strength[part] - self.ahead[part]
                self.ageing.age[part] += end - self.since[part]
        total[<int>MISSIONS] += 1
        total[<int>SUCCESSES] += breakdowns == 0
        total[<int>BREAKDOWNS] += breakdowns
        total[<int>UP] += end
        total[<int>LOST] += self.mission - end
        total[<int>REPAIR] += self.breaks.time
        total[<int>COST] += self.breaks.cost
        return 0

    cdef int launch(self, int part, double now, double hazard) except -1 nogil:
        """The part works from `now`, and would gather `hazard` by the mission's end."""
        cdef double due
        self.since[part], self.ahead[part], self.paths.cost[part] = now, hazard, 0
        if hazard >= self.ageing.strength[part]:
            due = now + self.ageing.time_to_fail(part) if hazard < INFINITY else now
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
        self.ageing.age[part] += self.due[part] - self.since[part]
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
                self.launch(part, now, self.ageing.hazard(part, self.mission - now))
        return count > 0
