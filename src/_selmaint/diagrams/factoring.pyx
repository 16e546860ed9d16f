"""Finds series and parallel blocks hidden in a decision diagram, however it was written.

The reliability polynomial f is evaluated at random points modulo a large prime. Two children are
in series exactly when x df/dx is the same polynomial for both, and f is a product exactly when
some children leave the others' (df/dx) / f unchanged. What is found here is a guess that is wrong
about once in 2^50; the caller checks it.
"""

import numpy as np

from _selmaint.diagrams.decision_diagram cimport scramble
from _selmaint.base.support cimport Buffer
from _selmaint.base.clock cimport Clock, tick

ctypedef unsigned long long Residue

cdef Residue PRIME = (<Residue>1 << 61) - 1


cdef inline Residue fold(Residue x) noexcept nogil:
    x = (x & PRIME) + (x >> 61)
    return x - PRIME if x >= PRIME else x


cdef inline Residue times(Residue a, Residue b) noexcept nogil:
    # In halves, since not every compiler has 128-bit integers.
    cdef Residue a1 = a >> 31, a0 = a & 0x7FFFFFFF, b1 = b >> 31, b0 = b & 0x7FFFFFFF, middle = a1 * b0 + a0 * b1
    return fold(2 * a1 * b1 + (middle >> 30) + ((middle & 0x3FFFFFFF) << 31) + a0 * b0)


cdef inline Residue minus(Residue a, Residue b) noexcept nogil:
    return fold(a + PRIME - b)


cdef class Polynomial:
    cdef const int[:, ::1] rows
    cdef int levels
    cdef Clock clock
    cdef Residue draws
    cdef Buffer[Residue] point, slope, value, reach

    def __init__(self, const int[:, ::1] rows not None, Clock clock not None):
        self.rows, self.clock, self.levels = rows, clock, rows[2, 0] + 1
        for _ in range(self.levels):
            self.point.push(self.draw())

    cdef Residue draw(self) noexcept:
        self.draws += 1
        return fold(scramble(scramble(1, self.draws), self.draws))

    cdef Residue evaluate(self) except? 0:
        """f at `point`, leaving its partial derivatives in `slope`."""
        cdef int count = self.rows.shape[0], row, level, low, high
        cdef Residue share
        self.value.fill(count, 0)
        self.reach.fill(count, 0)
        self.slope.fill(self.levels, 0)
        self.value[1], self.reach[count - 1] = 1, 1
        for row in range(2, count):
            level, low, high = self.rows[row, 0], self.rows[row, 1], self.rows[row, 2]
            self.value[row] = fold(self.value[low] + times(self.point[level], minus(self.value[high], self.value[low])))
        for row in range(count - 1, 1, -1):
            level, low, high = self.rows[row, 0], self.rows[row, 1], self.rows[row, 2]
            share = times(self.reach[row], self.point[level])
            self.reach[high] = fold(self.reach[high] + share)
            self.reach[low] = fold(self.reach[low] + minus(self.reach[row], share))
            share = times(self.reach[row], minus(self.value[high], self.value[low]))
            self.slope[level] = fold(self.slope[level] + share)
        tick(self.clock, 15.0 * count)
        return self.value[count - 1]

    def twins(self, bint series):
        """A key for each level: levels with equal keys are in series, or else in parallel."""
        cdef int level
        self.evaluate()
        return [
            times(self.slope[level], self.point[level] if series else minus(1, self.point[level]))
            for level in range(self.levels)
        ]

    def factors(self, bint series):
        """A label for each level: the labelled groups are independent, in series or else in parallel."""
        labels = np.full(self.levels, -1, np.intc)
        cdef int[::1] label = labels
        cdef Buffer[Residue] old_slope
        cdef Residue old, new = self.evaluate()
        cdef int seed, level
        cdef bint grew
        for seed in range(self.levels):
            grew = label[seed] < 0
            if grew:
                label[seed] = seed
            while grew:
                for level in range(seed, self.levels):
                    if label[level] == seed:
                        self.point[level] = self.draw()
                old_slope.swap(self.slope)
                old, new, grew = new, self.evaluate(), False
                for level in range(seed, self.levels):
                    if label[level] < 0 and (
                        times(self.slope[level], old if series else minus(1, old))
                        != times(old_slope[level], new if series else minus(1, new))
                    ):
                        label[level], grew = seed, True
        return labels
