"""When a schedule ends if its jobs take other times than planned.

Whoever comes free goes to the next job in the planned order that needs their trade, and waits there until it can start.
"""

import numpy as np

from libc.string cimport memmove

from _selmaint.base.support cimport Buffer


def finishes(
    const double[:, ::1] lengths not None,
    const int[::1] first not None,
    const int[::1] before not None,
    const int[::1] first_need not None,
    const int[:, ::1] need not None,
    const int[::1] pool_start not None,
    const double[::1] away not None,
):
    """The finish under each row of `lengths`. Jobs are in the planned order.

    Job j waits for `before[first[j]:first[j + 1]]`, and holds each (pool, count) of `need` from `first_need[j]` on.
    Where `away` is not NaN, the job is an absence that ends at that time.
    """
    cdef Py_ssize_t draw
    cdef int job, at, count, middle, place, i
    cdef double start, end
    cdef double* pool
    cdef Buffer[double] free, ends  # each pool's moments of coming free, in order
    array = np.zeros(lengths.shape[0])
    cdef double[::1] finish = array
    ends.resize(lengths.shape[1])
    with nogil:
        for draw in range(lengths.shape[0]):
            free.fill(pool_start[pool_start.shape[0] - 1], 0)
            for job in range(lengths.shape[1]):
                start = 0
                for at in range(first[job], first[job + 1]):
                    start = max(start, ends[before[at]])
                for at in range(first_need[job], first_need[job + 1]):
                    start = max(start, free[pool_start[need[at, 0]] + need[at, 1] - 1])
                if away[job] == away[job]:
                    end = away[job]
                else:
                    end = start + lengths[draw, job]
                    finish[draw] = max(finish[draw], end)
                ends[job] = end
                for at in range(first_need[job], first_need[job + 1]):
                    pool, count = free.at(pool_start[need[at, 0]]), need[at, 1]
                    place = pool_start[need[at, 0] + 1] - pool_start[need[at, 0]]
                    end = max(ends[job], pool[count - 1])
                    i = count
                    while i < place:
                        middle = (i + place) // 2
                        if pool[middle] < end:
                            i = middle + 1
                        else:
                            place = middle
                    memmove(pool, pool + count, (place - count) * sizeof(double))
                    for i in range(place - count, place):
                        pool[i] = end
    return array
