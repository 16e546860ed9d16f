from _selmaint.frontiers.pareto_sets cimport Points
from _selmaint.base.support cimport Buffer, Keyed, Span
from _selmaint.base.clock cimport Clock


# The most loss worth keeping at each amount of the last resource. It never rises with the amount.
cdef struct Threshold:
    const double* values
    int first    # lesser amounts have this one's value
    int count    # greater amounts than first + count are not worth keeping at all
    double step  # amounts to a value


cdef class Merger:
    cdef Points points, out
    cdef Clock clock
    cdef const double* limit
    cdef Buffer[double] total, stairs_a, stairs_b, hull_a, hull_b, best, sorted_use, sorted_loss, least_loss
    cdef Buffer[int] owner_a, owner_b, corners
    cdef Buffer[Keyed] order

    cdef int merge(self, Span a, Span b, const Threshold* threshold, bint best_only) except -1 nogil
    cdef int best_pair(self, Span a, Span b) except -1 nogil
    cdef int scatter(self, Span a, Span b, int cells) except -1 nogil
    cdef int spread(
        self, Span span, int cells, Buffer[double]* stairs, Buffer[double]* hull, Buffer[int]* owner
    ) except -1 nogil
    cdef int convolve(self, Span a, Span b) except -1 nogil
    cdef int pairs(
        self, Span a, Span b, const Threshold* threshold, bint best_only, int first_turn, int end_turn
    ) except -1 nogil
    cdef int own_threshold(self, Threshold* threshold, double most) except -1 nogil
