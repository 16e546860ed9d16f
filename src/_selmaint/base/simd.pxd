cdef extern from "simd.h" nogil:
    double least_sum(const double* a, const double* b, int count)
    double dot(const double* a, const double* b, int count)
