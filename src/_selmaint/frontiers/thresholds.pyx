"""Passes a threshold down a tree that was solved on one blended resource.

For each frontier and each blended use, it finds the most loss with which the system could still
reach the threshold. Exact frontiers then need only the points under those thresholds.
"""

from _selmaint.base.lanes import run_lanes

from libc.math cimport INFINITY

from _selmaint.frontiers.pareto_sets cimport NONE
from _selmaint.base.simd cimport least_sum
from _selmaint.base.support cimport as_parallel, as_series
from _selmaint.base.clock cimport Clock, claim, tick

# Finite stand-ins, since "anything goes" less "never works" must come out as "anything goes".
cdef double ANYTHING = 1e200
cdef double NEVER = 1e100

cdef enum:
    SUMS_PER_PAIR = 50  # vector sums that cost as much as a pair in a merge
    STRETCH = 64  # cells that a lane takes in a row, so that two never write side by side


cdef class Thresholds:
    def __init__(self, Points points not None, double split_from, int threads):
        self.points, self.split_from, self.threads = points, split_from, threads

    cdef bint find(self, int number, Threshold* threshold) noexcept nogil:
        """False where there is no threshold: inside votes and diagrams."""
        if self.count[number] < 0:
            return False
        threshold.values, threshold.step = self.values.at(self.offset[number]), 1
        threshold.first, threshold.count = self.first[number], self.count[number]
        return True

    cdef int pass_down(
        self, Buffer[Span]* spans, const int* parts, const char* turned, const double* most, double limit,
        double loss, Structure tree
    ) except -1 nogil:
        cdef int total = <int>spans.size(), number, side, own, sibling
        self.most.fill(total, <int>limit)
        for number in range(total):
            if number < tree.leaves:
                self.most[number] = <int>min(most[number], limit)
            elif parts[2 * number] != NONE:
                self.most[number] = min(<int>limit, self.most[parts[2 * number]] + self.most[parts[2 * number + 1]])
        self.offset.resize(total)
        self.first.resize(total)
        self.count.fill(total, -1)
        self.values.resize(0)
        self.room.fill(self.most[total - 1] + 1, min(loss, ANYTHING))
        self.settle(total - 1, spans.at(total - 1)[0], AS_BUILT)
        for number in range(total - 1, tree.leaves - 1, -1):
            if self.count[number] < 0 or parts[2 * number] == NONE:
                continue
            for side in range(2):
                own, sibling = parts[2 * number + side], parts[2 * number + 1 - side]
                if parts[2 * own] != NONE:
                    self.leave_room(number, own, sibling, spans.at(sibling)[0])
                    self.settle(own, spans.at(own)[0], turned[own])
        return 0

    cdef int stairs(self, Span span, int most, Buffer[double]* values) except -1 nogil:
        """A frontier's least loss within each use up to `most`."""
        cdef int cell, point = span.first
        values.resize(most + 1)
        for cell in range(most + 1):
            while point + 1 < span.first + span.count and self.points.use[point + 1] <= cell:
                point += 1
            values.at(cell)[0] = min(self.points.loss[point], NEVER)
        return tick(self.points.clock, 2.0 * most)

    cdef int leave_room(self, int parent, int own, int sibling, Span span) except -1 nogil:
        """Fill `room`: the parent's threshold less the sibling's loss, at the sibling's best share."""
        cdef int first = self.first[parent], count = self.count[parent], most = self.most[own]
        cdef int cell, low, point, used
        cdef const double* threshold = self.values.at(self.offset[parent])
        cdef double loss
        self.room.fill(most + 1, -INFINITY)
        self.parent.resize(count)
        for cell in range(count):
            self.parent[cell] = -min(threshold[cell], ANYTHING)
        if 6 * span.count < min(count, self.most[sibling]):
            for point in range(span.first, span.first + span.count):
                used, loss = <int>self.points.use[point], min(self.points.loss[point], NEVER)
                # Below `first` the threshold is level, so lower cells do better with the sibling's next point.
                low = <int>self.points.use[point + 1] if point + 1 < span.first + span.count else self.most[sibling]
                for cell in range(max(0, first - low), min(most + 1, first + count - used)):
                    self.room[cell] = max(self.room[cell], -self.parent[max(0, cell + used - first)] - loss)
                tick(self.points.clock, count + low - used)
            return 0
        self.stairs(span, self.most[sibling], &self.sibling)
        self.parent_first = first
        if <double>most * min(count, self.most[sibling]) < SUMS_PER_PAIR * self.split_from:
            return self.best_shares(0, 1, self.points.clock)
        with gil:
            run_lanes(self.lane, self.points.clock, self.threads)
        return 0

    def lane(self, int number, Clock clock not None):
        with nogil:
            self.best_shares(number, 2, clock)

    cdef int best_shares(self, int lane, int lanes, Clock clock) except -1 nogil:
        cdef int first = self.parent_first, end = first + <int>self.parent.size(), cell, low, high
        for cell in range(<int>self.room.size()):
            low, high = max(first, cell), min(end, cell + <int>self.sibling.size())
            if low < high and (lanes == 1 or cell // STRETCH % 2 == lane):
                self.room[cell] = -least_sum(self.parent.at(low - first), self.sibling.at(low - cell), high - low)
                tick(clock, 5 + 0.25 * (high - low))
        return 0

    cdef int settle(self, int number, Span span, char turned) except -1 nogil:
        """Keep the part of `room` that the frontier can reach, in the terms it is built in."""
        cdef int first = 0, last = self.most[number], cell
        cdef double highest = -INFINITY, value
        self.stairs(span, last, &self.own)
        while first <= last and self.room[first] < self.own[first]:
            first += 1
        while first <= last and self.room[last] < self.own[last]:
            last -= 1
        self.offset[number], self.first[number], self.count[number] = self.values.size(), first, last - first + 1
        if first > last:
            self.first[number] = 0
        self.values.resize(self.values.size() + self.count[number])
        claim(self.points.clock, 4 * self.values.bytes())
        value = highest
        for cell in range(last, first - 1, -1):
            if self.room[cell] > highest and self.room[cell] >= self.own[cell]:
                highest = self.room[cell]
                value = highest if highest < NEVER else INFINITY
                if turned == TO_PARALLEL:
                    value = as_series(value)
                elif turned == TO_SERIES:
                    value = max(as_parallel(value), -700)
            self.values[self.offset[number] + cell - first] = value
        return tick(self.points.clock, 10.0 * self.count[number])
