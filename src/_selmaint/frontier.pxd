from .ceilings cimport Ceilings
from .merge cimport Merger
from .options cimport Options
from .points cimport Points
from .structure cimport Structure
from .support cimport Buffer, Span
from .sweep cimport Sweep
from .voting cimport Voter
from .watch cimport Watch


cdef class Frontiers:
    cdef Structure tree
    cdef Options options
    cdef Watch watch
    cdef Ceilings ceilings
    cdef Points points, out
    cdef Merger merger
    cdef Voter voter
    cdef Sweep sweep
    cdef Buffer[Span] spans, gathered
    cdef Buffer[int] parts, of_gate, queue, found, owner
    cdef Buffer[char] turned
    cdef bint hopeful
    cdef readonly int gate
    cdef readonly bint underflow

    cdef int build(self, int gates, bint best_only) except -1 nogil
    cdef int leaf(self, int part) except -1 nogil
    cdef int gather(self, int gate) except -1 nogil
    cdef int combine(self, int gate, bint best_only) except -1 nogil
    cdef int entangled(self, int gate) except -1 nogil
    cdef int close(self, int a, int b) except -1 nogil
    cdef int best_plan(self, int* plan) except -1 nogil
    cdef int decode(self, int point, int* plan) except -1 nogil
