"""Scores every single move from a plan in one pass over the structure."""

import numpy as np

from .evaluate cimport chances, excess
from .structure cimport Structure
from .support cimport wide, wide_ratio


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
        """The work of one `score`, in the units of a Watch."""
        return 2 * self.system.effort + 5.0 * self.works.size()

    def risk(self, const int[::1] plan not None):
        """ln of the odds of failure under `plan`."""
        cdef double risk
        with nogil:
            risk = self.evaluate(&plan[0])
        return risk

    def score(self, const int[::1] plan not None):
        """(risk of `plan`, each row's gain in reliability, whether each row is a move that fits).

        Gains share one positive scale: the smaller of reliability and unreliability, where not zero.
        """
        cdef int width = self.options.width, part, row, r
        cdef double risk
        gain_array, open_array = np.empty(self.works.size()), np.empty(self.works.size(), np.uint8)
        cdef double[::1] gain = gain_array
        cdef unsigned char[::1] is_open = open_array
        with nogil:
            risk = self.evaluate(&plan[0])
            self.gains(&plan[0], &gain[0])
            for r in range(width):
                self.left[r] = self.options.limit[r]
                for part in range(self.options.groups):
                    self.left[r] -= self.options.use[plan[part], r]
            for part in range(self.options.groups):
                for row in range(self.options.start[part], self.options.start[part + 1]):
                    is_open[row] = row != plan[part]
                    for r in range(width):
                        if self.options.use[row, r] - self.options.use[plan[part], r] > self.left[r]:
                            is_open[row] = False
        return risk, gain_array, open_array.view(bool)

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
