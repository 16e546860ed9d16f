from _selmaint.evaluation.reliability cimport Evaluator
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer, Wide


cdef class Moves:
    cdef Options options
    cdef Evaluator system
    cdef Buffer[Wide] works, fails
    cdef Buffer[double] left, gain

    cdef double look_around(self, const int* plan) except? -1 nogil
    cdef bint is_open(self, int row, int now) noexcept nogil
    cdef bint leave(self, const int* plan) noexcept nogil
    cdef double evaluate(self, const int* plan) noexcept nogil
    cdef void gains(self, const int* plan, double* gain) noexcept nogil
