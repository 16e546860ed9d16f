from _selmaint.frontiers.thresholds cimport Thresholds
from _selmaint.frontiers.frontier_merge cimport Merger
from _selmaint.frontiers.split_merge cimport SplitMerger
from _selmaint.base.options cimport Options
from _selmaint.frontiers.pareto_sets cimport Points
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Span
from _selmaint.frontiers.diagram_frontier cimport DiagramFrontier
from _selmaint.frontiers.k_out_of_n cimport Voter
from _selmaint.base.clock cimport Clock


cdef class Frontiers:
    cdef Structure tree
    cdef Options options
    cdef Clock clock
    cdef Thresholds thresholds
    cdef Points points, out
    cdef Merger merger
    cdef SplitMerger splitter
    cdef Voter voter
    cdef DiagramFrontier diagram
    cdef Buffer[Span] spans, gathered
    cdef Buffer[int] parts, of_gate, queue, found, owner
    cdef Buffer[char] turned
    cdef const double[::1] prices
    cdef bint hopeful, priced
    cdef readonly int gate
    cdef readonly bint underflow

    cdef int build(self, int gates, bint best_only) except -1 nogil
    cdef int leaf(self, int part) except -1 nogil
    cdef int gather(self, int gate) except -1 nogil
    cdef int combine(self, int gate, bint best_only) except -1 nogil
    cdef int entangled(self, int gate) except -1 nogil
    cdef int charge(self, int gate) except -1 nogil
    cdef int close(self, int a, int b) except -1 nogil
    cdef int best_plan(self, int* plan) except -1 nogil
    cdef int decode(self, int point, int* plan) except -1 nogil
