"""Bound tables for the search over a decision diagram.

A table holds, for each node and each amount left, the best that could follow if every later choice
could see which children had failed before it. Real plans cannot see that, so none does better.
The resources are blended into one and counted in cells, rounding each option's use down.
"""

from libc.math cimport INFINITY

from _selmaint.base.clock cimport claim, tick


cdef class Bounds:
    """One table for each blend. A score is the chance of failing, or minus the chance of surviving."""

    def __init__(self, Cuts cuts not None):
        self.cuts = cuts
        self.clear()

    def tabulate(
        self, const double[::1] weight, const double[::1] limit, bint survival, double effort, Clock clock,
        bint every_amount=False,
    ):
        """Add a table, as fine as `effort` and the memory allow. Returns its bound on the whole diagram."""
        cdef double none = 0
        cdef const double* limits = &limit[0] if limit.shape[0] else &none
        with nogil:
            self.add(&weight[0] if limit.shape[0] else &none, limits, survival, every_amount, effort, clock)
        return row(self, self.blends - 1, 0, cells_in(self, self.blends - 1, limits))[2]

    def reach(self, int level):
        """With one resource and one table: (the least, the most) that can be left at a level and matter."""
        return self.least[level] / self.weight[0], self.most[level] / self.weight[0]

    def refill(self, int level, Clock clock not None):
        """Carry up a level what has been raised below it. What was raised on it stays."""
        cdef Py_ssize_t i, size = <Py_ssize_t>(self.most[level] - self.least[level] + 1) * slots(self.cuts, level)
        cdef double* values = self.values.at(self.offset[level])
        cdef Buffer[double] before
        with nogil:
            before.resize(size)
            for i in range(size):
                before[i] = values[i]
            self.fill_level(level, clock)
            for i in range(size):
                values[i] = max(values[i], before[i])

    def raise_level(self, int level, double left, double limit, double score):
        """No open slot of this level scores less with `left` or under. The last cell is for all up to the `limit`."""
        cdef int count = slots(self.cuts, level), slot, last = self.most[level]
        cdef double* values = self.values.at(self.offset[level])
        cdef Py_ssize_t cells
        if left < limit:
            last = min(<int>((left + 1) * self.weight[0]), last) - 1
        for cells in range(last - self.least[level] + 1):
            for slot in range(2, count):
                values[cells * count + slot] = max(values[cells * count + slot], score)

    cdef int clear(self) except -1 nogil:
        self.blends = 0
        self.values.clear()
        self.weight.resize(0)
        return 0

    cdef int add(
        self, const double* weight, const double* limit, bint survival, bint every_amount, double effort, Clock clock
    ) except -1 nogil:
        cdef int width = self.cuts.width, levels = self.cuts.levels, at = self.blends * (levels + 1), r, level
        cdef double entries = 0, room = 0.4 * clock.memory - self.values.bytes()
        for r in range(width):
            self.weight.push(weight[r])
        self.blends += 1
        self.offset.resize(at + levels + 1)
        self.least.resize(at + levels + 1)
        self.most.resize(at + levels + 1)
        self.cells.resize(self.cuts.point.size())
        while self.measure(limit, every_amount, &entries) > effort or 8 * entries > room:
            if self.most[at] == 0:
                break
            for r in range(width):
                self.weight[(self.blends - 1) * width + r] /= 2
        claim(clock, self.values.bytes() + 8 * entries)
        for level in range(levels, -1, -1):
            self.offset[at + level] = self.values.size()
            self.values.resize(
                self.values.size()
                + <Py_ssize_t>(self.most[at + level] - self.least[at + level] + 1) * slots(self.cuts, level)
            )
            if level < levels:
                self.fill_level(level, clock)
            else:
                self.values[self.offset[at + level]] = 1 - survival
                self.values[self.offset[at + level] + 1] = -survival
        return 0

    cdef double measure(self, const double* limit, bint every_amount, double* entries) noexcept nogil:
        """Set the range of cells that each level of the newest table needs. Returns the work to fill it."""
        cdef int width = self.cuts.width, levels = self.cuts.levels, blend = self.blends - 1
        cdef int at = blend * (levels + 1), total = cells_in(self, blend, limit), level, option, largest
        cdef double work = 0, spent = 0, count
        self.least[at + levels], self.most[at + levels] = 0, 0
        for level in range(levels - 1, -1, -1):
            largest = 0
            for option in range(self.cuts.start[level], self.cuts.start[level + 1]):
                count = weigh(self.cuts.use.at(<size_t>option * width), self.weight.at(blend * width), width)
                self.cells[option] = <int>min(count, 1e9)
                largest = max(largest, self.cells[option])
            self.most[at + level] = min(total, self.most[at + level + 1] + largest)
            self.least[at + level] = largest
        entries[0] = 2
        for level in range(levels):
            largest = self.least[at + level]
            self.least[at + level] = 0 if every_amount else min(self.most[at + level], <int>max(0, total - spent - 1))
            spent += largest + 1
            count = <double>(self.most[at + level] - self.least[at + level] + 1) * slots(self.cuts, level)
            entries[0] += count
            work += count * min(self.cuts.start[level + 1] - self.cuts.start[level], largest + 1)
        return work if total < 1e8 else INFINITY

    cdef int fill_level(self, int level, Clock clock) except -1 nogil:
        cdef int blend = self.blends - 1, at = blend * (self.cuts.levels + 1) + level
        cdef int count = slots(self.cuts, level), option, cells, used, slot, lightest
        cdef const int* low = self.cuts.low.at(self.cuts.first[level])
        cdef const int* high = self.cuts.high.at(self.cuts.first[level])
        cdef const double* below
        cdef double* values = self.values.at(self.offset[at])
        cdef double* here
        cdef double works, fails
        for cells in range(self.most[at] - self.least[at] + 1):
            here = values + <Py_ssize_t>cells * count
            for slot in range(count):
                here[slot] = INFINITY
            tick(clock, count)
        lightest = self.most[at] + 1
        for option in range(self.cuts.start[level + 1] - 1, self.cuts.start[level] - 1, -1):
            used = self.cells[option]
            if used >= lightest:
                continue
            lightest, works, fails = used, self.cuts.works[option], self.cuts.fails[option]
            for cells in range(max(used, self.least[at]), self.most[at] + 1):
                here = values + <Py_ssize_t>(cells - self.least[at]) * count
                below = row(self, blend, level + 1, cells - used)
                for slot in range(count):
                    here[slot] = min(here[slot], works * below[high[slot]] + fails * below[low[slot]])
                tick(clock, 4 + count)
        return 0
