cdef class Watch:
    cdef readonly double started, memory, work
    cdef public double deadline, allowance
    cdef public bint cancelled
    cdef public object poll
    cdef double unchecked, next_poll

    cdef int look(self) except -1 nogil
    cdef int outgrown(self) except -1 nogil


cdef inline int tick(Watch watch, double work) except -1 nogil:
    """Count work, in units of a nanosecond or two, and now and then look up from it."""
    watch.unchecked += work
    if watch.unchecked > 50000:
        watch.look()
    return 0


cdef inline int claim(Watch watch, double size) except -1 nogil:
    """Stop unless a kernel may hold this many bytes."""
    if size > watch.memory:
        watch.outgrown()
    return 0
