from _selmaint.base.options cimport Options
from _selmaint.base.clock cimport Clock


cdef int find_prices(Options options, Clock clock, double* price) except -1 nogil
cdef double cheapest(Options options, const double* price, int* picks, double* used) noexcept nogil
