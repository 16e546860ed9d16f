from _selmaint.base.support cimport Buffer
from _selmaint.base.clock cimport Clock


cdef struct Branch:
    int level
    int low
    int high

cdef struct Memo:
    int a
    int b
    int result

cdef struct Frame:
    int a
    int b
    int level
    int low


cdef class Diagrams:
    cdef Buffer[Branch] nodes
    cdef Buffer[int] table, image, todo
    cdef Buffer[Memo] memo
    cdef Buffer[Frame] frames
    cdef Clock clock
    cdef public int limit
    cdef readonly double made

    cdef int node(self, int level, int low, int high) except -1 nogil
    cdef int rehash(self, Py_ssize_t size) except -1 nogil
    cdef int apply(self, bint both, int a, int b) except -1 nogil
    cdef int mark(self, int root) except -1 nogil


cdef inline unsigned long long scramble(unsigned long long a, unsigned long long b) noexcept nogil:
    a = (a ^ (b * 0x9E3779B97F4A7C15ULL)) * 0xD6E8FEB86659FD93ULL
    return a ^ (a >> 32)
