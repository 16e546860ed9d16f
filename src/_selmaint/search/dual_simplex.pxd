cimport cython

from _selmaint.base.clock cimport Clock
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer


cdef enum:
    SLACK = -1

cdef struct Candidate:
    int row
    int group
    double reduced


@cython.final
cdef class DualSimplex:
    cdef Options options
    cdef Clock clock
    cdef int width
    cdef Buffer[double] use, room, numbers, saved_numbers, direction, column, slopes, shares, key_shares
    cdef Buffer[int] owner, indices, saved_indices
    cdef Buffer[Candidate] candidates, saved_candidates
    cdef double* inverse
    cdef double* price
    cdef double* left
    cdef int* basic
    cdef int* key
    cdef int branched
    cdef bint taken

    cdef int save(self) except -1 nogil
    cdef int restore(self) except -1 nogil
    cdef void branch(self, int row, bint taken) noexcept nogil
    cdef double solve(self, double cutoff) except? -1 nogil
    cdef double key_loss(self) noexcept nogil
    cdef void reset(self) noexcept nogil
    cdef bint barred(self, int row) noexcept nogil
    cdef bint is_basic(self, int row) noexcept nogil
    cdef void set_key(self, int row) noexcept nogil
    cdef void swap_key(self, int place) noexcept nogil
    cdef void replace_barred_key(self) noexcept nogil
    cdef int leaving(self) noexcept nogil
    cdef bint pivot(self, int place, double wanted) noexcept nogil
    cdef void enter(self, int place, int row) noexcept nogil
    cdef double priced(self, int row) noexcept nogil
    cdef double tighten(self, double cutoff) noexcept nogil
