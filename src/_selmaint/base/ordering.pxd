from libcpp.algorithm cimport nth_element, sort

from _selmaint.base.support cimport Keyed
from _selmaint.base.clock cimport Clock, tick


cdef inline int sort_keys(Keyed* keys, Py_ssize_t count, Clock clock) except -1 nogil:
    """Sort in pieces, so that a stop never waits for millions of keys."""
    cdef Py_ssize_t half = count // 2
    if count > 200000:
        nth_element(keys, keys + half, keys + count)
        tick(clock, 10.0 * count)
        sort_keys(keys, half, clock)
        return sort_keys(keys + half, count - half, clock)
    sort(keys, keys + count)
    return tick(clock, 40.0 * count)
