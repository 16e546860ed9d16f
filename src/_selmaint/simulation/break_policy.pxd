from libc.stdint cimport uint64_t

from _selmaint.frontiers.block_frontiers cimport Frontiers
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer, Keyed
from _selmaint.base.clock cimport Clock
from _selmaint.simulation.ageing cimport Ageing
from _selmaint.simulation.crew_plans cimport Shifts

# The columns of `effects`.
cdef enum:
    AGE_FACTOR, HAZARD_FACTOR, RATE, TIME, COST, SIGMA


cdef class Breaks:
    cdef Ageing ageing
    cdef Options options
    cdef Clock clock
    cdef Frontiers frontiers
    cdef Shifts shifts
    cdef object ask
    cdef int policy, crews
    cdef double mission, span, time, cost
    cdef const double[:, ::1] effects
    cdef const int[::1] failed_start, fix, renewal, first
    cdef const uint64_t[::1] touched
    cdef double[::1] loss
    cdef Buffer[int] plan, crew
    cdef Buffer[double] fresh, left, busy
    cdef Buffer[Keyed] queue

    cdef int hold(self, bint is_first) except -1 nogil
    cdef void offer(self) noexcept nogil
    cdef double after(self, int part, int row) noexcept nogil
    cdef int follow_rule(self, bint is_first) except -1 nogil
    cdef void take(self, int part, int row, bint forced) noexcept nogil
    cdef void carry_out(self, int part, int row) noexcept nogil
