from _selmaint.base.support cimport Buffer, Keyed, Span
from _selmaint.base.clock cimport Clock

cdef enum:
    NONE = -1    # no point
    OPTION = -2  # as `right`: `left` is a row of the options


cdef class Points:
    cdef int width, compared, reach
    cdef Clock clock
    cdef Buffer[double] use, loss, spare, steps
    cdef Buffer[int] left, right, kept, spare_links
    cdef Buffer[Keyed] keys

    cdef int filter(self) except -1 nogil
    cdef int sift_one(self) except -1 nogil
    cdef int sift_two(self) except -1 nogil
    cdef int sift_many(self) except -1 nogil
    cdef int keep(self) except -1 nogil
    cdef int adopt(self, Points source, Span* span) except -1 nogil
    cdef int link(self, int left, int right) except -1 nogil
    cdef int rows(self, int point, Buffer[int]* found) except -1 nogil


cdef inline int size(Points points) noexcept nogil:
    return <int>points.loss.size()


cdef inline double* use_of(Points points, Py_ssize_t point) noexcept nogil:
    return points.use.at(point * points.width)


cdef inline double footprint(Points points) noexcept nogil:
    return points.use.bytes() + 2 * points.loss.bytes()


cdef inline void truncate(Points points, int count) noexcept nogil:
    points.use.truncate(<size_t>count * points.width)
    points.loss.truncate(count)
    points.left.truncate(count)
    points.right.truncate(count)


cdef inline int add(Points points, const double* use, double loss, int left, int right) except -1 nogil:
    cdef int r
    for r in range(points.width):
        points.use.push(use[r])
    points.loss.push(loss)
    points.left.push(left)
    points.right.push(right)
    return 0
