from libc.stdint cimport uint64_t

from _selmaint.base.support cimport Buffer


cdef class Ageing:
    cdef const double[:, ::1] weibull
    cdef const int[:, ::1] span
    cdef const double[::1] ages, cumulative, first_age
    cdef const unsigned char[::1] first_working
    cdef readonly double[::1] age, factor, rate
    cdef readonly unsigned char[::1] working
    cdef const int[::1] first_mode
    cdef Buffer[double] strength
    cdef Buffer[uint64_t] stream

    cdef void restart(self, uint64_t seed, uint64_t run) noexcept nogil
    cdef void draw(self, int part) noexcept nogil
    cdef double uniform(self, int part) noexcept nogil
    cdef void advance(self, int part, double length) noexcept nogil
    cdef double by_law(self, int life, double age, double length) noexcept nogil
    cdef double hazard(self, int part, double length) noexcept nogil
    cdef double time_to_fail(self, int part, double most) noexcept nogil
