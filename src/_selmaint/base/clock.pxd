cdef class Clock:
    cdef readonly double started, memory, work
    cdef public double deadline, allowance
    cdef public bint cancelled
    cdef public object poll
    cdef double unchecked, next_poll

    cdef int look(self) except -1 nogil
    cdef int outgrown(self) except -1 nogil


cdef inline int tick(Clock clock, double work) except -1 nogil:
    """Count work, in units of a nanosecond or two, and now and then look up from it."""
    clock.unchecked += work
    if clock.unchecked > 50000:
        clock.look()
    return 0


cdef inline int claim(Clock clock, double size) except -1 nogil:
    """Stop unless a kernel may hold this many bytes."""
    if size > clock.memory:
        clock.outgrown()
    return 0
