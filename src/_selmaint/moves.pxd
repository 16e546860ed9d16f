from .evaluate cimport Evaluator
from .options cimport Options
from .support cimport Buffer, Wide


cdef class Moves:
    cdef Options options
    cdef Evaluator system
    cdef Buffer[Wide] works, fails
    cdef Buffer[double] left

    cdef double evaluate(self, const int* plan) noexcept nogil
    cdef void gains(self, const int* plan, double* gain) noexcept nogil
