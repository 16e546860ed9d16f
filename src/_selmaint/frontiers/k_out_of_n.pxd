from _selmaint.frontiers.pareto_sets cimport Points
from _selmaint.base.support cimport Buffer, Keyed, Span
from _selmaint.base.clock cimport Clock


cdef class Voter:
    cdef Points points, out
    cdef Clock clock
    cdef const double* limit
    cdef int spare, low, high
    cdef Buffer[Keyed] order, keys
    cdef Buffer[double] states, grown, best_future, worst_future, least_ratio, most_ratio, values
    cdef Buffer[int] trail, grown_trail, trail_parent, trail_point, links

    cdef int vote(self, const Span* children, int count, int need) except -1 nogil
    cdef int futures(self, const Span* children, int count) except -1 nogil
    cdef int extend(self, Span child, int low, int high) except -1 nogil
    cdef int sift(self, int seen) except -1 nogil
    cdef bint dominates(self, const double* a, const double* b) noexcept nogil
    cdef int linked(self, int step) except -1 nogil
