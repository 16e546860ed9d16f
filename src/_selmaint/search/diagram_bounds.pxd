from libc.math cimport floor

from _selmaint.diagrams.cuts cimport Cuts, slots
from _selmaint.base.support cimport Buffer, weigh
from _selmaint.base.clock cimport Clock


cdef class Bounds:
    cdef Cuts cuts
    cdef int blends
    cdef Buffer[double] values, weight
    cdef Buffer[Py_ssize_t] offset
    cdef Buffer[int] least, most, cells

    cdef int clear(self) except -1 nogil
    cdef int add(
        self, const double* weight, const double* limit, bint survival, bint every_amount, double effort, Clock clock
    ) except -1 nogil
    cdef double measure(self, const double* limit, bint every_amount, double* entries) noexcept nogil
    cdef int fill_level(self, int level, Clock clock) except -1 nogil


cdef inline int cells_in(Bounds bounds, int blend, const double* amounts) noexcept nogil:
    """The whole cells that these amounts hold, forgiving rounding."""
    cdef int width = bounds.cuts.width
    return <int>min(floor(weigh(amounts, bounds.weight.at(blend * width), width) + 1e-7), 1e9)


cdef inline const double* row(Bounds bounds, int blend, int level, int cells) noexcept nogil:
    """For each slot of a level's cut, a score that nothing within `cells` can beat."""
    cdef int at = blend * (bounds.cuts.levels + 1) + level
    cells = max(0, min(cells, bounds.most[at]) - bounds.least[at])
    return bounds.values.at(bounds.offset[at] + <Py_ssize_t>cells * slots(bounds.cuts, level))
