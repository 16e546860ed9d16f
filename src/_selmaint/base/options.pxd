cdef class Options:
    cdef readonly int groups, width
    cdef const int[::1] start
    cdef const double[:, ::1] use
    cdef const double[::1] loss, limit
    cdef const double* uses
    cdef const double* limits
