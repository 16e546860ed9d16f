"""A good plan for crews, quickly enough for every break of a simulation.

The best plan for their pooled hours is the best there is if it can be shared out. Otherwise one or two crews at a
time get their work chosen anew, exactly, while the others keep theirs.
"""

import numpy as np

from libc.math cimport INFINITY, NAN

from _selmaint.base.ordering cimport sort_keys
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport PARALLEL, keyed

cdef enum:
    SWEEPS = 4
    NO_CREW = -1


cdef class Shifts:
    """In `options`, time is column 0, and its limit is that of one crew."""

    def __init__(self, Structure tree not None, Options options not None, int crews, Clock clock not None):
        self.options, self.crews, self.clock = options, crews, clock
        self.loss, self.limit = np.zeros(options.loss.shape[0]), np.array(options.limit)
        self.frontiers = Frontiers(tree, Options(options.start, options.use, self.loss, self.limit), clock)
        self.trial.resize(options.groups)
        self.trial_crew.resize(options.groups)

    cdef bint fill(self, int* plan, int* crew) except -1 nogil:
        """Write each part's row and crew. False if that leaves the system down, and a better plan might not."""
        cdef int parts = self.options.groups, part, first, sweep, step, _try
        cdef bint pooled
        cdef double shift = self.options.limits[0], best = INFINITY, before, loss, room
        self.chosen.clear()
        for first in range(self.crews):
            self.chosen.push(first)
        for part in range(parts):
            plan[part], crew[part] = self.options.start[part], NO_CREW
        self.choose(plan, crew, self.crews * shift)
        pooled = self.shared_out(crew)
        for part in range(parts):
            plan[part] = self.trial[part] if crew[part] != NO_CREW else self.options.start[part]
        for sweep in range(0 if pooled else SWEEPS):
            before = best
            for step in range(2 * self.crews):
                self.chosen.fill(1, step // 2)
                if step % 2 and self.crews > 1:
                    self.chosen.push((step // 2 + 1 + sweep % max(self.crews - 1, 1)) % self.crews)
                room = self.chosen.size() * shift
                for _try in range(3):
                    loss = self.choose(plan, crew, room)
                    for part in range(parts):
                        self.trial_crew[part] = crew[part]
                    if loss >= best:
                        break
                    if self.shared_out(self.trial_crew.at(0)):
                        best = loss
                        for part in range(parts):
                            crew[part] = self.trial_crew[part]
                            plan[part] = self.trial[part] if self.trial[part] >= 0 else plan[part]
                        break
                    room = -1
                    for part in range(parts):
                        room += self.options.use[self.trial[part], 0] if self.trial[part] >= 0 else 0
            if best >= before:
                break
        for part in range(parts):
            crew[part] = max(crew[part], 0)
        first = self.frontiers.tree.kind[self.frontiers.tree.gates - 1]
        return pooled or best < (0 if first == PARALLEL else INFINITY)

    cdef double choose(self, const int* plan, const int* crew, double room) except? -1 nogil:
        """The least loss with `room` for the `chosen` crews. Leaves `trial`, in which others' parts have -1."""
        cdef int part, row, r, first, point
        cdef bint kept
        self.limit[0] = room
        for r in range(1, self.options.width):
            self.limit[r] = self.options.limit[r]
        for part in range(self.options.groups):
            first = self.options.start[part]
            kept = crew[part] != NO_CREW and crew[part] != self.chosen[0]
            kept = kept and crew[part] != self.chosen[self.chosen.size() - 1]
            for row in range(first, self.options.start[part + 1]):
                self.loss[row] = self.options.loss[row]
                if kept or self.options.use[row, 0] > self.options.limits[0]:
                    self.loss[row] = NAN
            self.trial_crew[part] = kept
            if kept:
                self.loss[first] = self.options.loss[plan[part]]
                for r in range(1, self.options.width):
                    self.limit[r] -= self.options.use[plan[part], r]
        point = self.frontiers.best_plan(self.trial.at(0))
        for part in range(self.options.groups):
            if self.trial_crew[part]:
                self.trial[part] = -1
        return self.frontiers.points.loss[point]

    cdef bint shared_out(self, int* crew) except -1 nogil:
        """Give the trial's jobs to the chosen crews, the longest first. Returns whether all of them got one."""
        cdef int part, i, taker, other, fullest
        cdef double length
        cdef bint placed = False
        self.queue.clear()
        for part in range(self.options.groups):
            if self.trial[part] >= 0:
                crew[part] = NO_CREW
                if self.trial[part] != self.options.start[part]:
                    self.queue.push(keyed(-self.options.use[self.trial[part], 0], 0, part))
        if self.queue.size():
            sort_keys(self.queue.at(0), <int>self.queue.size(), self.clock)
        for fullest in range(2):  # each to the idlest crew; or else to the fullest that has room
            self.busy.fill(self.chosen.size(), 0)
            placed = True
            for i in range(self.queue.size()):
                length, taker, part = -self.queue[i].key, -1, self.queue[i].index
                for other in range(self.chosen.size()):
                    if self.busy[other] + length <= self.options.limits[0]:
                        if taker < 0 or (self.busy[other] > self.busy[taker]) == fullest:
                            taker = other
                crew[part], placed = NO_CREW, placed and taker >= 0
                if taker >= 0:
                    self.busy[taker], crew[part] = self.busy[taker] + length, self.chosen[taker]
            if placed:
                break
        return placed
