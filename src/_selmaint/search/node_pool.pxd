from _selmaint.base.support cimport Buffer


cdef struct Node:
    double bound  # nothing below this node scores less
    int parent    # or the next free slot
    int choice
    int depth
    int holds     # children alive, and one more until the node has been expanded


cdef class Pool:
    cdef Node[::1] nodes
    cdef object storage
    cdef Buffer[int] stack, heap
    cdef int free
    cdef readonly int peak, alive
    cdef double capacity

    cdef int grow(self) except -1
    cdef int add(self, int parent, int choice, double bound) except -1 nogil
    cdef void release(self, int node) noexcept nogil
    cdef bint has_room(self) noexcept nogil
    cdef bint before(self, int a, int b) noexcept nogil
    cdef int spill(self) except -1 nogil
    cdef int take(self) noexcept nogil
    cdef int path(self, int node, int* choices) noexcept nogil
    cdef double least_bound(self) noexcept nogil
