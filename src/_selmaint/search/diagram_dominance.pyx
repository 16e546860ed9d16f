"""Search over a decision diagram level by level, keeping only the nodes that no other dominates.

Whatever is chosen below a cut, the chances of surviving from two of its slots have a ratio within known bounds. A node
dominates another if it uses no more, and its mass survives at least as well at the worst of those ratios.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memcpy
from libcpp.algorithm cimport nth_element

from _selmaint.base.clock cimport Clock, claim, tick
from _selmaint.base.ordering cimport sort_keys
from _selmaint.base.simd cimport dot
from _selmaint.base.support cimport Buffer, Keyed, fits, keyed
from _selmaint.diagrams.cuts cimport Cuts, mix, slots
from _selmaint.search.diagram_bounds cimport Bounds, cells_in, row
from _selmaint.search.node_pool cimport Pool

cdef double TOLERANCE = 1e-10
cdef double ROUNDING = 1e-13  # like parts taken in another order differ by this, and must count as equal
cdef enum:
    REACH = 400  # rivals that a node is compared with


cdef inline double scaled(double weight, double ratio) noexcept nogil:
    return weight * ratio if weight else 0


cdef class Ratios:
    """For each slot, the `least` and `most` that it survives less than its cut's `usual` slot, as shares of that."""

    cdef Buffer[double] least, most
    cdef Buffer[int] usual

    def __init__(self, Cuts cuts not None, Clock clock not None):
        cdef Buffer[double] above, below, mass, if_works, if_fails  # the first two bound each slot's over each other's
        cdef int level, s, t, count, wider = 2
        cdef const double* works_row
        cdef const double* fails_row
        cdef const int* low
        cdef const int* high
        self.least.resize(cuts.first[cuts.levels + 1])
        self.most.resize(self.least.size())
        with nogil:
            mass.fill(self.least.size(), 0)
            if_works.resize(mass.size())
            if_fails.resize(mass.size())
            mass[2] = 1
            for level in range(cuts.levels + 1):
                t = 1
                for s in range(2, slots(cuts, level)):
                    if mass[cuts.first[level] + s] > mass[cuts.first[level] + t]:
                        t = s
                self.usual.push(t)
                if level < cuts.levels:
                    cuts.split(level, mass.at(cuts.first[level]), if_works.at(0), if_fails.at(0))
                    s = cuts.start[level + 1] - 1
                    mix(cuts, level, s, if_works.at(0), if_fails.at(0), mass.at(cuts.first[level + 1]))
            below.fill(4, 0)
            below[2], below[3] = INFINITY, 1
            for level in range(cuts.levels - 1, -1, -1):
                count, low, high = slots(cuts, level), cuts.low.at(cuts.first[level]), cuts.high.at(cuts.first[level])
                claim(clock, 16.0 * count * count)
                above.resize(<size_t>count * count)
                for s in range(count):
                    works_row, fails_row = below.at(<size_t>high[s] * wider), below.at(<size_t>low[s] * wider)
                    for t in range(count):
                        above[<size_t>s * count + t] = ratio(cuts, level, works_row, fails_row, high[t], low[t])
                    above[<size_t>s * count + s] = s > 0
                    tick(clock, 25.0 * count)
                t = self.usual[level]
                for s in range(count):
                    self.least[cuts.first[level] + s] = max(1 - above[<size_t>s * count + t] * (1 + 1e-14), -1e100)
                    self.most[cuts.first[level] + s] = 1 - (1 - 1e-14) / max(above[<size_t>t * count + s], 1e-100)
                self.least[cuts.first[level] + t], self.most[cuts.first[level] + t] = 0, 0
                self.most[cuts.first[level]] = 1
                below.swap(above)
                wider = count


cdef double ratio(
    Cuts cuts, int level, const double* if_works, const double* if_fails, int high, int low
) noexcept nogil:
    """The most of one slot over another, given the bounds of its two successors over each slot below."""
    cdef double worst = 0, works, fails, over_high, over_low, share
    cdef int end, option
    for end in range(2):
        option = cuts.start[level + 1] - 1 if end else cuts.start[level]
        works, fails = cuts.works[option], cuts.fails[option]
        over_high = scaled(works, if_works[high]) + scaled(fails, if_fails[high])
        over_low = scaled(works, if_works[low]) + scaled(fails, if_fails[low])
        if over_high and over_low:
            share = works / over_high + fails / over_low
            worst = max(worst, 1 / share if share else INFINITY)
    return min(worst, max(if_works[high], if_fails[low]))


cdef class Layers:
    """One pass. Its best plan has `picks` and `score`, and no plan that it dropped scores under `bound`.

    A state is a node's use, then its mass on the cut.
    """

    cdef Cuts cuts
    cdef Bounds bounds
    cdef Ratios ratios
    cdef Clock clock
    cdef Pool pool
    cdef const double[::1] limit
    cdef Buffer[double] states, grown, bound_of, value, kept_value, if_works, if_fails, left, weight
    cdef Buffer[int] nodes, parent, option, kept
    cdef Buffer[Keyed] keys
    cdef double cutoff
    cdef readonly double score, bound
    cdef readonly long long expanded
    cdef readonly object picks

    def __init__(self, Bounds bounds not None, Ratios ratios not None, limit, Clock clock not None):
        self.cuts, self.bounds, self.ratios, self.limit, self.clock = bounds.cuts, bounds, ratios, limit, clock
        self.pool, self.score, self.bound = Pool(clock.memory), INFINITY, INFINITY
        self.left.resize(self.cuts.width)

    @property
    def peak_nodes(self):
        return self.pool.peak

    def run(self, int beam, double best):
        """Look for a chance of failing under `best`, with at most `beam` nodes a level."""
        cdef int level, i, winner = -1, width = self.cuts.width
        cdef Buffer[int] path
        self.cutoff = best - TOLERANCE * min(best, 1 - best)
        with nogil:
            self.states.fill(width + 3, 0)
            self.states[width + 2] = 1
            self.nodes.push(self.pool.add(-1, -1, 0))
            for level in range(self.cuts.levels):
                self.expand(level)
                if level + 1 < self.cuts.levels:
                    self.sift(level + 1)
                    self.thin(beam)
                    self.adopt(level + 1)
            for i in range(self.parent.size()):
                if self.bound_of[i] < self.score:
                    self.score, winner = self.bound_of[i], i
        if winner >= 0:
            path.resize(self.cuts.levels)
            path[self.pool.path(self.parent[winner], path.at(0))] = self.option[winner]
            self.picks = np.array([self.cuts.point[path[i]] for i in range(path.size())], np.intc)

    cdef int expand(self, int level) except -1 nogil:
        cdef int width = self.cuts.width, count = slots(self.cuts, level + 1), i, option, last, r, blend
        cdef Py_ssize_t before = width + slots(self.cuts, level), at
        cdef const double* state
        cdef const double* values
        cdef double* new
        cdef double bound
        self.if_works.resize(count)
        self.if_fails.resize(count)
        self.grown.clear()
        self.parent.clear()
        self.option.clear()
        self.bound_of.clear()
        self.expanded += self.nodes.size()
        for i in range(self.nodes.size()):
            state, last = self.states.at(i * before), self.cuts.start[level] + 1
            if self.cuts.split(level, state + width, self.if_works.at(0), self.if_fails.at(0)):
                last = self.cuts.start[level + 1]
            for option in range(self.cuts.start[level], last):
                for r in range(width):
                    self.left[r] = self.limit[r] - state[r]
                if not fits(self.cuts.use.at(<size_t>option * width), self.left.at(0), width):
                    continue
                at, bound = self.grown.size(), 0
                self.grown.resize(at + width + count)
                new = self.grown.at(at)
                for r in range(width):
                    new[r] = state[r] + self.cuts.use[<size_t>option * width + r]
                    self.left[r] = self.limit[r] - new[r]
                mix(self.cuts, level, option, self.if_works.at(0), self.if_fails.at(0), new + width)
                for blend in range(self.bounds.blends):
                    values = row(self.bounds, blend, level + 1, cells_in(self.bounds, blend, self.left.at(0)))
                    bound = max(bound, dot(new + width, values, count))
                if bound < self.cutoff:
                    self.parent.push(self.nodes[i])
                    self.option.push(option)
                    self.bound_of.push(bound)
                else:
                    self.grown.truncate(at)
            tick(self.clock, (last - self.cuts.start[level]) * (20.0 + (3 + self.bounds.blends) * count))
            claim(self.clock, 5 * self.grown.bytes() + 30.0 * self.pool.peak)
        return 0

    cdef int sift(self, int level) except -1 nogil:
        """Fill `kept`. In order of use, a node can only be dominated by an earlier one of no higher `value`."""
        cdef int width = self.cuts.width, count = slots(self.cuts, level), i, s, r, node
        cdef Py_ssize_t stride = width + count, k, end, tried
        cdef const double* least = self.ratios.least.at(self.cuts.first[level])
        cdef const double* most = self.ratios.most.at(self.cuts.first[level])
        cdef const double* state
        cdef const double* other
        cdef double total, value, more
        self.weight.resize(count)
        for s in range(count):
            self.weight[s] = (max(least[s], min(most[s], 0)) + most[s]) / 2
        self.keys.resize(self.parent.size())
        for i in range(self.keys.size()):
            state, total = self.grown.at(i * stride), 0
            for r in range(width):
                total += state[r] / (self.limit[r] + 1)
            self.keys[i] = keyed(total, dot(state + width, self.weight.at(0), count), i)
        if self.keys.size():
            sort_keys(self.keys.at(0), <int>self.keys.size(), self.clock)
        self.kept.clear()
        self.kept_value.clear()
        for i in range(self.keys.size()):
            node, tried = self.keys[i].index, 0
            state, value = self.grown.at(node * stride), self.keys[i].tie + ROUNDING * abs(self.keys[i].tie)
            k, end = self.kept.size(), max(0, self.kept.size() - REACH * width * width)
            while k > end:
                if self.kept_value[k - 1] <= value:
                    other = self.grown.at(self.kept[k - 1] * stride)
                    if fits(other, state, width):
                        total, tried = 0, tried + 1
                        for s in range(count):
                            more = other[width + s] - state[width + s]
                            total += max(more * most[s], more * least[s])
                        if total <= ROUNDING * self.bound_of[node]:
                            break
                k -= 1
            tick(self.clock, 30.0 + self.kept.size() - k + 2.0 * tried * count)
            if k == end:
                self.kept.push(node)
                self.kept_value.push(self.keys[i].tie)
        return 0

    cdef int thin(self, int beam) except -1 nogil:
        cdef Py_ssize_t i
        if self.kept.size() <= beam:
            return 0
        self.keys.resize(self.kept.size())
        for i in range(self.kept.size()):
            self.keys[i] = keyed(self.bound_of[self.kept[i]], 0, self.kept[i])
        nth_element(self.keys.at(0), self.keys.at(beam), self.keys.at(self.keys.size()))
        self.bound = min(self.bound, self.keys[beam].key)
        self.kept.truncate(beam)
        for i in range(beam):
            self.kept[i] = self.keys[i].index
        return 0

    cdef int adopt(self, int level) except -1 nogil:
        cdef Py_ssize_t stride = self.cuts.width + slots(self.cuts, level), i, old = self.nodes.size()
        cdef int node
        self.states.resize(self.kept.size() * stride)
        for i in range(self.kept.size()):
            node = self.kept[i]
            memcpy(self.states.at(i * stride), self.grown.at(node * stride), stride * sizeof(double))
            self.nodes.push(self.pool.add(self.parent[node], self.option[node], self.bound_of[node]))
        for i in range(old):
            self.pool.release(self.nodes[i])
        for i in range(self.kept.size()):
            self.nodes[i] = self.nodes[old + i]
        self.nodes.truncate(self.kept.size())
        self.pool.stack.clear()
        return 0
