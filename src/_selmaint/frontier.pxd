from _selmaint.ceilings cimport Ceilings
from _selmaint.merge cimport Merger
from _selmaint.base.options cimport Options
from _selmaint.points cimport Points
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Span
from _selmaint.sweep cimport Sweep
from _selmaint.voting cimport Voter
from _selmaint.base.clock cimport Clock


cdef class Frontiers:
    cdef Structure tree
    cdef Options options
    cdef Clock clock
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
