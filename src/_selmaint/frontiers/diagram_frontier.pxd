from _selmaint.search.diagram_bounds cimport Bounds
from _selmaint.diagrams.cuts cimport Cuts
from _selmaint.frontiers.pareto_sets cimport Points
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Span
from _selmaint.base.clock cimport Clock


cdef class DiagramFrontier:
    cdef Points points, out
    cdef Clock clock
    cdef const double* limit
    cdef Cuts cuts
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
