from .bounds cimport Bounds
from .layers cimport Layers
from .points cimport Points
from .structure cimport Structure
from .support cimport Buffer, Span
from .watch cimport Watch


cdef class Sweep:
    cdef Points points, out
    cdef Watch watch
    cdef const double* limit
    cdef Layers layers
    cdef Bounds bounds
    cdef Buffer[double] mass, if_works, if_fails, used, best_works, best_fails
    cdef Buffer[int] option, end, least, most, picks, spare

    cdef int frontier(self, Structure tree, int gate, const Span* children, bint hopeful) except -1 nogil
    cdef int tabled(self) except -1 nogil
    cdef bint promising(self, int level) noexcept nogil
    cdef bint improves(self, int level, int spent, int cells) noexcept nogil
    cdef int walk(self) except -1 nogil
    cdef int record(self) except -1 nogil
    cdef int flush(self) except -1 nogil
