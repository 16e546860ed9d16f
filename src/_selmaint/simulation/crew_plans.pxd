from _selmaint.base.clock cimport Clock
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer, Keyed
from _selmaint.frontiers.block_frontiers cimport Frontiers


cdef class Shifts:
    cdef Options options
    cdef Frontiers frontiers
    cdef Clock clock
    cdef int crews
    cdef double[::1] loss, limit
    cdef Buffer[int] trial, trial_crew, chosen
    cdef Buffer[double] busy
    cdef Buffer[Keyed] queue

    cdef bint fill(self, int* plan, int* crew) except -1 nogil
    cdef double choose(self, const int* plan, const int* crew, double room) except? -1 nogil
    cdef bint shared_out(self, int* crew) except -1 nogil
