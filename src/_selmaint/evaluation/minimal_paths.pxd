from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer


cdef class Paths:
    cdef Structure tree
    cdef Buffer[double] cost, rest
    cdef Buffer[char] needed

    cdef double cheapest(self) noexcept nogil
    cdef void mark(self) noexcept nogil
