"""Node expansion for the search over a decision diagram.

A node has chosen an option for each of the first levels. It is then fully described by the
probability mass on the next cut and by what is left of the resources.
"""

import numpy as np

from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from _selmaint.search.diagram_bounds cimport Bounds, cells_in, row
from _selmaint.diagrams.cuts cimport Cuts, mix, slots
from _selmaint.search.node_pool cimport Pool
from _selmaint.base.simd cimport dot
from _selmaint.base.support cimport Buffer, Keyed, fits, keyed

cdef double TOLERANCE = 1e-10
cdef enum:
    DIVE = 2000  # expansions between returns to the most promising node


cdef inline double cutoff_for(double score) noexcept nogil:
    """Scores from here up cannot beat `score` by a margin that matters, in either tail."""
    cdef double size = abs(score)
    return score - TOLERANCE * max(min(size, 1 - size), 0) if size <= 1 else score


cdef class Worker:
    """A share of one search, with a pool of its own, so that workers can run on separate threads.

    A worker dives depth-first and returns to its best open node now and then, which raises the bound.
    """

    cdef Cuts cuts
    cdef Bounds bounds
    cdef Pool pool
    cdef Buffer[double] mass, if_works, if_fails, left
    cdef Buffer[int] chosen, best
    cdef Buffer[char] matters
    cdef Buffer[Keyed] children
    cdef double cutoff
    cdef int dived, top
    cdef readonly double score, work  # the second is what was left of the last run's
    cdef readonly long long nodes

    def __init__(self, Bounds bounds not None, const double[::1] limit not None, double memory):
        cdef int levels = bounds.cuts.levels, r
        self.cuts, self.bounds, self.pool, self.score = bounds.cuts, bounds, Pool(memory), INFINITY
        self.mass.fill(self.cuts.first[levels + 1], 0)
        self.mass[2] = 1
        self.if_works.resize(self.mass.size())
        self.if_fails.resize(self.mass.size())
        self.chosen.resize(levels)
        self.matters.resize(levels)
        self.left.resize((levels + 1) * self.cuts.width)
        for r in range(self.cuts.width):
            self.left[r] = limit[r]

    def begin(self, double bound):
        """Make this the worker that holds the root."""
        self.pool.add(-1, -1, bound)

    def begin_below(self, int level, int slot, double left):
        """Search only from this slot of a level's cut down, with `left` of the one resource."""
        self.top, self.mass[2] = level, 0
        self.mass[self.cuts.first[level] + slot] = 1
        self.left[level] = left
        self.begin(0)

    def sharpen(self, Bounds bounds not None):
        """Go on with other tables over the same cuts."""
        self.bounds = bounds

    @property
    def bound(self):
        """No plan below this worker's open nodes scores less; infinite when there is none."""
        return self.pool.least_bound()

    @property
    def open_nodes(self):
        return self.pool.stack.size() + self.pool.heap.size()

    @property
    def peak_nodes(self):
        return self.pool.peak

    @property
    def picks(self):
        """Each level's point in the plan that has `score`."""
        return np.array([self.cuts.point[self.best[i]] for i in range(self.best.size())], np.intc)

    def share(self, Worker idle not None, int count):
        """Hand over every other one of the best open nodes, up to `count`."""
        cdef Buffer[int] kept, path
        cdef int node, copy, level, depth
        cdef Py_ssize_t i
        path.resize(self.cuts.levels)
        self.pool.spill()
        while kept.size() < count and self.pool.heap.size() > 1:
            kept.push(self.pool.take())
            node = self.pool.take()
            depth = self.pool.path(node, path.at(0))
            copy = idle.pool.add(-1, -1, self.pool.nodes[node].bound)
            for level in range(depth):
                idle.pool.take()
                idle.pool.add(copy, path[level], self.pool.nodes[node].bound)
                idle.pool.release(copy)
                copy = idle.pool.stack[idle.pool.stack.size() - 1]
            idle.pool.spill()
            self.pool.release(node)
        for i in range(kept.size()):
            self.pool.stack.push(kept[i])
        self.pool.spill()

    def run(self, double work, double best):
        """Search for about that much work, for plans that score less than `best`."""
        cdef int node, depth
        cdef bint jump
        self.work, self.cutoff = work, cutoff_for(min(best, self.score))
        with nogil:
            while self.work > 0:
                jump = not self.pool.stack.size()
                node = self.pool.take()
                if node < 0:
                    break
                self.work -= 20
                if self.pool.nodes[node].bound < self.cutoff:
                    depth = self.top + self.pool.nodes[node].depth
                    if jump:
                        self.dived = 0
                        self.retrace(node)
                    elif depth > self.top:
                        self.descend(depth - 1, self.pool.nodes[node].choice)
                    self.expand(node, depth)
                self.pool.release(node)
                if self.dived > DIVE and self.pool.has_room():
                    self.dived = 0
                    self.pool.spill()

    cdef void retrace(self, int node) noexcept nogil:
        cdef int level
        for level in range(self.top, self.top + self.pool.path(node, self.chosen.at(self.top))):
            self.split(level)
            self.descend(level, self.chosen[level])

    cdef inline void split(self, int level) noexcept nogil:
        cdef int below = self.cuts.first[level + 1]
        self.matters[level] = self.cuts.split(
            level, self.mass.at(self.cuts.first[level]), self.if_works.at(below), self.if_fails.at(below)
        )
        self.work -= 30 + 4 * slots(self.cuts, level)

    cdef inline void spend(self, int level, int option) noexcept nogil:
        cdef int width = self.cuts.width, r
        cdef double* left = self.left.at(level * width)
        for r in range(width):
            left[width + r] = left[r] - self.cuts.use[<size_t>option * width + r]

    cdef inline void descend(self, int level, int option) noexcept nogil:
        cdef int below = self.cuts.first[level + 1]
        self.chosen[level] = option
        self.spend(level, option)
        mix(self.cuts, level, option, self.if_works.at(below), self.if_fails.at(below), self.mass.at(below))

    cdef int expand(self, int node, int level) except -1 nogil:
        cdef int width = self.cuts.width, first = self.cuts.start[level], option, blend, middle, low
        cdef int count = slots(self.cuts, level + 1), below = self.cuts.first[level + 1]
        cdef const double* left = self.left.at(level * width)
        cdef const double* values
        cdef double bound
        cdef Py_ssize_t i
        self.nodes += 1
        self.dived += 1
        self.split(level)
        option = self.cuts.start[level + 1] if self.matters[level] else first + 1
        if width == 1 and option - first > 8:
            low = first
            while low + 1 < option:
                middle = (low + option) // 2
                if self.cuts.use[middle] <= left[0]:
                    low = middle
                else:
                    option = middle
        self.children.clear()
        while option > first:
            option -= 1
            self.work -= 3
            if not fits(self.cuts.use.at(<size_t>option * width), left, width):
                continue
            self.spend(level, option)
            bound = -INFINITY
            for blend in range(self.bounds.blends):
                values = row(self.bounds, blend, level + 1, cells_in(self.bounds, blend, left + width))
                bound = max(
                    bound,
                    self.cuts.works[option] * dot(self.if_works.at(below), values, count)
                    + self.cuts.fails[option] * dot(self.if_fails.at(below), values, count),
                )
                self.work -= 15 + count
                if bound >= self.cutoff:
                    break
            if level + 1 == self.cuts.levels:
                # The bound is now exact, and the best option that fits was tried first.
                if bound < self.cutoff:
                    self.score, self.cutoff, self.chosen[level] = bound, cutoff_for(bound), option
                    self.best.resize(level + 1)
                    for i in range(level + 1):
                        self.best[i] = self.chosen[i]
                return 0
            if bound < self.cutoff:
                self.children.push(keyed(-bound, 0, option))
        if self.children.size():
            sort(self.children.at(0), self.children.at(self.children.size()))
        for i in range(self.children.size()):
            self.pool.add(node, self.children[i].index, max(-self.children[i].key, self.pool.nodes[node].bound))
        return 0
