"""Tabu search for one row of each group under many limits. It may break them, at a penalty.

Where many limits are tight, the choices that fit lie far apart, and the way between them leads over the limits.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t

from _selmaint.base.clock cimport Clock, tick
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer, weigh

cdef double TOLERANCE = 1e-12
cdef double RISE = 1.1, FALL = 0.98  # of a penalty, in one step
cdef double LOWEST = 0.5, HIGHEST = 20  # of a penalty, against its first value
cdef double UNPRICED = 0.1  # a limit without a price still gets this share of the limits' mean worth
cdef int LEAST_TENURE = 2


cdef class PenaltyTabu:
    """`picks` must fit. They are replaced by each better choice that fits, whose loss is `value`.

    A row that is left stays tabu for a few steps, and for up to `tenure` more.
    """

    cdef Options options
    cdef Clock clock
    cdef Buffer[double] left, room, penalty, first_penalty
    cdef Buffer[int] current
    cdef Buffer[long long] tabu_until
    cdef long long step
    cdef uint64_t state
    cdef int tenure
    cdef double loss
    cdef int[::1] best
    cdef readonly double value
    cdef readonly object picks

    def __init__(
        self,
        Options options not None,
        const double[::1] prices not None,
        picks,
        int tenure,
        uint64_t seed,
        Clock clock not None,
    ):
        cdef int group, r, width = options.width
        cdef double worth = weigh(&prices[0], options.limits, width) / width
        self.options, self.clock, self.tenure, self.state = options, clock, tenure, seed
        self.picks = np.array(picks, np.intc)
        self.best = self.picks
        self.tabu_until.fill(options.loss.shape[0], 0)
        self.room.resize(width)
        for r in range(width):
            self.left.push(options.limit[r])
            # Never zero, since a choice without a penalty is taken to fit.
            self.penalty.push(max(prices[r] + UNPRICED * worth / max(options.limit[r], 1), 1e-300))
            self.first_penalty.push(self.penalty[r])
        for group in range(options.groups):
            self.current.push(self.best[group])
            for r in range(width):
                self.left[r] -= options.use[self.best[group], r]
        self.keep()

    def run(self, int steps):
        cdef int _step
        with nogil:
            for _step in range(steps):
                self.step += 1
                self.move()
                self.adapt()
                tick(self.clock, self.options.loss.shape[0] * self.options.width)

    cdef void keep(self) noexcept nogil:
        cdef int group
        self.loss = 0
        for group in range(self.options.groups):
            self.best[group] = self.current[group]
            self.loss += self.options.loss[self.current[group]]
        self.value = self.loss

    cdef void move(self) noexcept nogil:
        """Take a change that gives a new best; or else the cheapest that is not tabu."""
        cdef int group, row, held, r, width = self.options.width, chosen = -1, owner = 0
        cdef double over, added, least = INFINITY, enough = self.value - TOLERANCE * fabs(self.value) - self.loss
        cdef double* room = self.room.at(0)
        cdef const double* penalty = self.penalty.at(0)
        cdef const double* use
        for group in range(self.options.groups):
            held = self.current[group]
            for r in range(width):
                room[r] = self.left[r] + self.options.use[held, r]
            for row in range(self.options.start[group], self.options.start[group + 1]):
                added = self.options.loss[row] - self.options.loss[held]
                if row == held or added >= enough and (added >= least or self.tabu_until[row] > self.step):
                    continue
                use, over = self.options.uses + row * width, 0
                for r in range(width):
                    over += penalty[r] * max(use[r] - room[r], 0)
                if over == 0 and added < enough:
                    self.take(group, row)
                    self.keep()
                    return
                if added + over < least and self.tabu_until[row] <= self.step:
                    least, chosen, owner = added + over, row, group
        if chosen >= 0:
            self.take(owner, chosen)

    cdef void take(self, int group, int row) noexcept nogil:
        cdef int r, held = self.current[group]
        for r in range(self.options.width):
            self.left[r] += self.options.use[held, r] - self.options.use[row, r]
        self.loss += self.options.loss[row] - self.options.loss[held]
        self.state = self.state * 6364136223846793005ULL + 1442695040888963407ULL  # Knuth's generator
        self.current[group] = row
        self.tabu_until[held] = self.step + LEAST_TENURE + <int>(self.state >> 33) % self.tenure

    cdef void adapt(self) noexcept nogil:
        """A choice that would be a new best is pushed back within the limits, and any other is let out."""
        cdef int r
        for r in range(self.options.width):
            if self.loss < self.value and self.left[r] < 0:
                self.penalty[r] = min(RISE * self.penalty[r], HIGHEST * self.first_penalty[r])
            elif self.loss >= self.value and self.left[r] >= 0:
                self.penalty[r] = max(FALL * self.penalty[r], LOWEST * self.first_penalty[r])
