"""Scores every single move from a plan in one pass over the structure."""

import numpy as np

from libc.math cimport INFINITY, fabs, isfinite

from _selmaint.evaluation.reliability cimport chances, excess
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport wide, wide_ratio


cdef class Moves:
    """A plan holds one row of the options for each component; a move puts another row in its place."""

    def __init__(self, Structure tree not None, Options options not None):
        cdef int row
        self.options, self.system = options, Evaluator(tree)
        self.works.resize(options.loss.shape[0])
        self.fails.resize(options.loss.shape[0])
        self.left.resize(options.width)
        with nogil:
            for row in range(options.loss.shape[0]):
                chances(options.loss[row], self.works.at(row), self.fails.at(row))

    @property
    def effort(self):
        """The work of one `score`, in the units of a Clock."""
        return 2 * self.system.effort + 5.0 * self.works.size()

    def risk(self, const int[::1] plan not None):
        """ln of the odds of failure under `plan`."""
        cdef double risk
        with nogil:
            risk = self.evaluate(&plan[0])
        return risk

    def logs(self, const int[::1] plan not None):
        """(ln reliability, ln unreliability) under `plan`."""
        with nogil:
            self.evaluate(&plan[0])
        return self.system.root_logs()

    def fits(self, const int[::1] plan not None):
        return self.leave(&plan[0])

    def least_worth(self, const int[::1] plan not None):
        """The least that any of the plan's actions gains, on the scale of `score`, times their number."""
        cdef int part, idle, count = 0
        cdef double least = INFINITY, risk
        with nogil:
            risk = self.look_around(&plan[0])
            for part in range(self.options.groups):
                idle = self.options.start[part]
                if plan[part] != idle:
                    least, count = min(least, -self.gain[idle]), count + 1
        return INFINITY if not count else least * count if isfinite(risk) else 0

    def score(self, const int[::1] plan not None):
        """(risk of `plan`, each row's gain in reliability, whether each row is a move that fits).

        Gains share one positive scale: the smaller of reliability and unreliability, where not zero.
        """
        cdef int part, row
        cdef double risk
        gain_array, open_array = np.empty(self.works.size()), np.empty(self.works.size(), np.uint8)
        cdef double[::1] gain = gain_array
        cdef unsigned char[::1] is_open = open_array
        with nogil:
            risk = self.look_around(&plan[0])
            for part in range(self.options.groups):
                for row in range(self.options.start[part], self.options.start[part + 1]):
                    gain[row], is_open[row] = self.gain[row], self.is_open(row, plan[part])
        return risk, gain_array, open_array.view(bool)

    def best(self, int[::1] plan not None, const unsigned char[::1] barred not None):
        """(the best move that fits, the risk after it, the best that neither takes nor leaves a barred row), or -1.

        Of equal moves the first is taken, in the paper's order: replacements, a part's last row, come last.
        """
        cdef int part, row, now, last, kind, mover = 0
        cdef int[2] rows = [-1, -1]
        cdef double[2] bar = [-INFINITY, -INFINITY]
        cdef double risk = INFINITY
        with nogil:
            self.look_around(&plan[0])
            for last in range(2):
                for part in range(self.options.groups):
                    now, row = plan[part], self.options.start[part + 1] - 1
                    for row in range(row if last else self.options.start[part], row + last):
                        for kind in range(1 if barred[row] or barred[now] else 2):
                            if self.gain[row] > bar[kind] and self.is_open(row, now):
                                rows[kind], bar[kind] = row, self.gain[row] + 1e-9 * fabs(self.gain[row])
                                mover = mover if kind else part
            if rows[0] >= 0:
                now, plan[mover] = plan[mover], rows[0]
                risk = self.evaluate(&plan[0])
                plan[mover] = now
        return rows[0], risk, rows[1]

    cdef double look_around(self, const int* plan) except? -1 nogil:
        """Fill `gain` and `left`. Returns the plan's risk."""
        cdef double risk = self.evaluate(plan)
        self.gain.resize(self.works.size())
        self.gains(plan, self.gain.at(0))
        self.leave(plan)
        return risk

    cdef bint is_open(self, int row, int now) noexcept nogil:
        cdef int r
        for r in range(self.options.width):
            if self.options.use[row, r] - self.options.use[now, r] > self.left[r]:
                return False
        return row != now

    cdef bint leave(self, const int* plan) noexcept nogil:
        """Fill `left` with what the plan leaves of each limit. Returns whether it fits."""
        cdef int part, r
        cdef double used
        cdef bint within = True
        for r in range(self.options.width):
            used = 0
            for part in range(self.options.groups):
                used += self.options.use[plan[part], r]
            self.left[r] = self.options.limit[r] - used
            within &= used <= self.options.limit[r]
        return within

    cdef double evaluate(self, const int* plan) noexcept nogil:
        cdef int part
        for part in range(self.options.groups):
            self.system.works[part] = self.works[plan[part]]
            self.system.fails[part] = self.fails[plan[part]]
        self.system.run()
        return self.system.risk()

    cdef void gains(self, const int* plan, double* gain) noexcept nogil:
        """After `evaluate`. Reliability is linear in each component's, so a gain is one product."""
        cdef int part, row, now
        cdef Wide scale = self.system.works[self.system.root], change
        self.system.rank()
        if self.system.fails[self.system.root] < scale:
            scale = self.system.fails[self.system.root]
        if scale.m == 0:
            for part in range(self.options.groups):
                if scale < self.system.importance[part]:
                    scale = self.system.importance[part]
        if scale.m == 0:
            scale = wide(1)
        for part in range(self.options.groups):
            now = plan[part]
            for row in range(self.options.start[part], self.options.start[part + 1]):
                if row == now:
                    gain[row] = 0
                elif self.options.loss[row] < self.options.loss[now]:
                    change = excess(self.works[row], self.fails[row], self.works[now], self.fails[now])
                    gain[row] = wide_ratio(self.system.importance[part] * change, scale)
                else:
                    change = excess(self.works[now], self.fails[now], self.works[row], self.fails[row])
                    gain[row] = -wide_ratio(self.system.importance[part] * change, scale)
