from _selmaint.base.clock cimport Clock
from _selmaint.frontiers.frontier_merge cimport Threshold
from _selmaint.frontiers.pareto_sets cimport Points
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Span

cdef enum:
    # How a frontier's losses were changed for its parent.
    AS_BUILT = 0
    TO_PARALLEL = 1
    TO_SERIES = 2


cdef class Thresholds:
    cdef Points points
    cdef double split_from
    cdef int threads, parent_first
    cdef Buffer[double] values, parent, own, sibling, room
    cdef Buffer[Py_ssize_t] offset
    cdef Buffer[int] first, count, most

    cdef bint find(self, int number, Threshold* threshold) noexcept nogil
    cdef int pass_down(
        self, Buffer[Span]* spans, const int* parts, const char* turned, const double* most, double limit,
        double loss, Structure tree
    ) except -1 nogil
    cdef int stairs(self, Span span, int most, Buffer[double]* values) except -1 nogil
    cdef int leave_room(self, int parent, int own, int sibling, Span span) except -1 nogil
    cdef int best_shares(self, int lane, int lanes, Clock clock) except -1 nogil
    cdef int settle(self, int number, Span span, char turned) except -1 nogil
