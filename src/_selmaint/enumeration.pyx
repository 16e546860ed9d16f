"""Evaluates every plan that fits."""

import numpy as np

from libc.math cimport INFINITY

from .moves cimport Moves
from .options cimport Options
from .structure cimport Structure
from .support cimport Buffer, fits
from .watch cimport Watch, tick


cdef class Enumeration:
    """`plan` holds the best plan so far, even after a stop."""

    cdef Options options
    cdef Moves moves
    cdef Watch watch
    cdef readonly long long nodes
    cdef readonly object plan

    def __init__(self, Structure tree, Options options, Watch watch not None):
        self.options, self.moves, self.watch = options, Moves(tree, options), watch
        self.plan = np.array(options.start[:options.groups])

    def run(self):
        cdef int[::1] best = self.plan, plan = self.plan.copy()
        cdef int width = self.options.width, part = 0, r, row
        cdef double risk, least = INFINITY
        cdef Buffer[double] used
        used.fill(width, 0)
        with nogil:
            while part >= 0:
                tick(self.watch, self.moves.system.effort)
                self.nodes += 1
                risk = self.moves.evaluate(&plan[0])
                if risk < least:
                    least = risk
                    for part in range(self.options.groups):
                        best[part] = plan[part]
                # An odometer that skips what does not fit.
                part = self.options.groups - 1
                while part >= 0:
                    row = plan[part] + 1
                    if row == self.options.start[part + 1]:
                        row = self.options.start[part]
                    for r in range(width):
                        used[r] += self.options.use[row, r] - self.options.use[plan[part], r]
                    plan[part] = row
                    if row == self.options.start[part]:
                        part -= 1
                    elif fits(used.at(0), self.options.limits, width):
                        break
