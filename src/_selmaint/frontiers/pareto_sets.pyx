"""Lists of (use, loss) points that remember where they came from, and dropping the dominated ones."""

from libc.math cimport INFINITY
from libc.string cimport memmove

from _selmaint.base.ordering cimport sort_keys
from _selmaint.base.support cimport fits, keyed
from _selmaint.base.clock cimport claim, tick


cdef class Points:
    """A point is an option, or the sum of the two earlier points `left` and `right`.

    Dominance looks at the first `compared` of the `width` resources. With three or more it looks
    back over `reach` points only: a dominated point left in costs time, never the optimum.
    """

    def __init__(self, int width, int compared, Clock clock not None, int reach=2000):
        self.width, self.compared, self.clock, self.reach = width, compared, clock, reach
        self.use.resize(0)

    cdef int filter(self) except -1 nogil:
        """Keep the undominated points, worst loss first. With one resource that is least use first."""
        cdef int i, r, count = size(self)
        cdef double total
        if count < 2:
            return 0
        self.keys.resize(count)
        for i in range(count):
            total = 0
            for r in range(self.compared):
                total += use_of(self, i)[r]
            self.keys[i] = keyed(self.loss[i], total, i)
        sort_keys(self.keys.at(0), count, self.clock)
        self.kept.clear()
        if self.compared < 2:
            self.sift_one()
        elif self.compared == 2:
            self.sift_two()
        else:
            self.sift_many()
        count = <int>self.kept.size()
        for i in range(count // 2):
            self.kept[i], self.kept[count - 1 - i] = self.kept[count - 1 - i], self.kept[i]
        return self.keep()

    cdef int sift_one(self) except -1 nogil:
        cdef double least = INFINITY
        cdef Py_ssize_t i
        for i in range(self.keys.size()):
            if self.keys[i].tie < least:
                least = self.keys[i].tie
                self.kept.push(self.keys[i].index)
        return 0

    cdef int sift_two(self) except -1 nogil:
        """The better points seen so far form a staircase: first use rising, second falling."""
        cdef Py_ssize_t i, low, high, middle, count = 0
        cdef double* use
        cdef double* stairs
        self.steps.resize(2 * self.keys.size())
        stairs = self.steps.at(0)
        for i in range(self.keys.size()):
            use = use_of(self, self.keys[i].index)
            low, high = 0, count
            while low < high:
                middle = (low + high) // 2
                if stairs[2 * middle] <= use[0]:
                    low = middle + 1
                else:
                    high = middle
            tick(self.clock, 20)
            if low and stairs[2 * low - 1] <= use[1]:
                continue
            if low and stairs[2 * low - 2] == use[0]:
                low -= 1
            while high < count and stairs[2 * high + 1] >= use[1]:
                high += 1
            if high != low + 1:
                memmove(stairs + 2 * low + 2, stairs + 2 * high, 16 * (count - high))
                tick(self.clock, 0.5 * (count - high))
                count += low + 1 - high
            stairs[2 * low], stairs[2 * low + 1] = use[0], use[1]
            self.kept.push(self.keys[i].index)
        return 0

    cdef int sift_many(self) except -1 nogil:
        cdef Py_ssize_t i, j, end
        cdef int r
        cdef double* use
        self.steps.clear()
        for i in range(self.keys.size()):
            use = use_of(self, self.keys[i].index)
            j, end = self.kept.size(), max(0, self.kept.size() - self.reach)
            while j > end and not fits(self.steps.at((j - 1) * self.compared), use, self.compared):
                j -= 1
            tick(self.clock, 20 + 3.0 * (self.kept.size() - j))
            if j == end:
                self.kept.push(self.keys[i].index)
                for r in range(self.compared):
                    self.steps.push(use[r])
        return 0

    cdef int keep(self) except -1 nogil:
        """Keep only the points listed in `kept`, in that order."""
        cdef Py_ssize_t i, count = self.kept.size()
        cdef int r
        self.spare.resize(count * self.width)
        for i in range(count):
            for r in range(self.width):
                self.spare[i * self.width + r] = use_of(self, self.kept[i])[r]
        self.use.swap(self.spare)
        self.spare.resize(count)
        self.spare_links.resize(count)
        for i in range(count):
            self.spare[i], self.spare_links[i] = self.loss[self.kept[i]], self.left[self.kept[i]]
        self.loss.swap(self.spare)
        self.left.swap(self.spare_links)
        self.spare_links.resize(count)
        for i in range(count):
            self.spare_links[i] = self.right[self.kept[i]]
        self.right.swap(self.spare_links)
        return 0

    cdef int adopt(self, Points source, Span* span) except -1 nogil:
        """Move all of `source` to the end of this list, and say in `span` where it went."""
        span.first, span.count = size(self), size(source)
        # Points are numbered with ints, which caps the list whatever the memory limit.
        claim(self.clock, 1.25 * (footprint(self) + footprint(source)) if span.first < 2e9 else INFINITY)
        self.use.extend(source.use.at(0), source.use.size())
        self.loss.extend(source.loss.at(0), span.count)
        self.left.extend(source.left.at(0), span.count)
        self.right.extend(source.right.at(0), span.count)
        truncate(source, 0)
        return tick(self.clock, 20 + 5.0 * span.count)

    cdef int link(self, int left, int right) except -1 nogil:
        """A point that only joins two others, for sums of more than two."""
        cdef int _r
        for _r in range(self.width):
            self.use.push(0)
        self.loss.push(0)
        self.left.push(left)
        self.right.push(right)
        return size(self) - 1

    cdef int rows(self, int point, Buffer[int]* found) except -1 nogil:
        """Add to `found` the options that `point` is the sum of."""
        self.kept.clear()
        self.kept.push(point)
        while self.kept.size():
            point = self.kept.pop()
            if point == NONE:
                continue
            if self.right[point] == OPTION:
                found.push(self.left[point])
            else:
                self.kept.push(self.left[point])
                self.kept.push(self.right[point])
        return 0
