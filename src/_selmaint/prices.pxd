from .options cimport Options
from .watch cimport Watch


cdef int find_prices(Options options, Watch watch, double* price) except -1 nogil
cdef double cheapest(Options options, const double* price, int* picks, double* used) noexcept nogil
