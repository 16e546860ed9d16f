from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Span
from _selmaint.base.clock cimport Clock


cdef class Cuts:
    cdef readonly int levels, width
    cdef Buffer[int] first, low, high, start, point, cut, next_cut, place
    cdef Buffer[double] use, works, fails

    cdef int lay_out(self, Structure tree, int gate, Clock clock) except -1 nogil
    cdef int offer(self, const Span* children, const double* use, const double* hazard, int width) except -1 nogil
    cdef bint split(self, int level, const double* mass, double* if_works, double* if_fails) noexcept nogil


cdef inline int slots(Cuts cuts, int level) noexcept nogil:
    return cuts.first[level + 1] - cuts.first[level]


cdef inline void mix(
    Cuts cuts, int level, int option, const double* if_works, const double* if_fails, double* mass
) noexcept nogil:
    """The mass on the cut below `level`, once its option is chosen."""
    cdef double works = cuts.works[option], fails = cuts.fails[option]
    cdef int slot
    for slot in range(slots(cuts, level + 1)):
        mass[slot] = works * if_works[slot] + fails * if_fails[slot]
