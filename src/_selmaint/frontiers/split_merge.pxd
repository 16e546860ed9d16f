from _selmaint.base.support cimport Span
from _selmaint.frontiers.frontier_merge cimport Merger, Threshold


cdef class SplitMerger:
    cdef Merger first, second
    cdef Span a, b
    cdef const Threshold* threshold
    cdef bint best_only
    cdef int threads

    cdef int merge(self, Span a, Span b, const Threshold* threshold, bint best_only) except -1 nogil
