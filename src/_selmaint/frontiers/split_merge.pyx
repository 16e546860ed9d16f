"""A large merge under a threshold, in two lanes."""

from _selmaint.base.lanes import run_lanes

from _selmaint.base.clock cimport Clock
from _selmaint.frontiers.pareto_sets cimport Points


cdef class SplitMerger:
    def __init__(self, Merger first not None, int threads):
        self.first, self.threads = first, threads

    cdef int merge(self, Span a, Span b, const Threshold* threshold, bint best_only) except -1 nogil:
        cdef Span added
        if a.count > b.count:
            a, b = b, a
        self.a, self.b, self.threshold, self.best_only = a, b, threshold, best_only
        with gil:
            run_lanes(self.lane, self.first.clock, self.threads)
        self.first.out.adopt(self.second.out, &added)
        return self.first.out.filter()

    def lane(self, int number, Clock clock not None):
        cdef Merger merger = self.first
        cdef int middle = self.a.count // 2
        if number:
            merger = self.second = Merger(merger.points, Points(merger.out.width, merger.out.compared, clock))
            merger.limit = self.first.limit
        with nogil:
            merger.pairs(
                self.a, self.b, self.threshold, self.best_only, number * middle, self.a.count if number else middle
            )
