cimport cython
from libc.math cimport expm1

from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Wide, wide, wide_exp


@cython.final
cdef class Evaluator:
    cdef Structure tree
    cdef int root
    cdef Buffer[Wide] works, fails, importance, row_works, row_fails, reach
    cdef readonly double effort

    cdef tuple root_logs(self)
    cdef void update(self, int gate) noexcept nogil
    cdef void run(self) noexcept nogil
    cdef void rank(self, const double* price=*) noexcept nogil
    cdef void rank_diagram(self, int gate) noexcept nogil
    cdef double risk(self) noexcept nogil
    cdef int load(self, const double[::1] hazard) except -1


cdef inline void chances(double hazard, Wide* works, Wide* fails) noexcept nogil:
    cdef double change
    if hazard < 0.693:
        change = expm1(-hazard)
        works[0], fails[0] = wide(1 + change), wide(-change)
    else:
        works[0] = wide_exp(-hazard)
        fails[0] = wide(1) - works[0]


cdef inline Wide excess(Wide works, Wide fails, Wide other_works, Wide other_fails) noexcept nogil:
    """By how much one chance of working exceeds another, taken from the tail that is accurate."""
    return other_fails - fails if other_fails < works else works - other_works
