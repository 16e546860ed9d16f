from libcpp.algorithm cimport nth_element, sort

from .support cimport Keyed
from .watch cimport Watch, tick


cdef inline int sort_keys(Keyed* keys, Py_ssize_t count, Watch watch) except -1 nogil:
    """Sort in pieces, so that a stop never waits for millions of keys."""
    cdef Py_ssize_t half = count // 2
    if count > 200000:
        nth_element(keys, keys + half, keys + count)
        tick(watch, 10.0 * count)
        sort_keys(keys, half, watch)
        return sort_keys(keys + half, count - half, watch)
    sort(keys, keys + count)
    return tick(watch, 40.0 * count)
