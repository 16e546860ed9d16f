"""Depth-first branch and bound for one row of each group under many limits, with new prices at each node.

It branches on the row whose two sides promise to raise the bound most, going by earlier branchings (pseudo-costs).
"""

import numpy as np

from _selmaint.base.clock cimport Clock
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer
from _selmaint.search.dual_simplex cimport SLACK, DualSimplex

cdef double WHOLE = 1e-6  # a share this near to 0 or 1 is not fractional


cdef struct Branch:
    int row
    bint taken
    double share  # of the row, in the parent
    double bound  # of the parent

cdef struct Record:
    double gain  # of the bound, for each unit of share moved
    double tries


cdef inline bint fractional(double share) noexcept nogil:
    return WHOLE < share < 1 - WHOLE


cdef class SimplexBranching:
    """Looks for choices with a loss under `cutoff`. Each becomes `picks`, and the cutoff falls to `margin` under it.

    Losses and the cutoff must be finite. The caller may lower the cutoff between runs. Once `done`, no choice that
    fits lies under it.
    """

    cdef DualSimplex simplex
    cdef Options options
    cdef Clock clock
    cdef Buffer[Branch] waiting
    cdef Buffer[Record] records  # for ruling out and for taking each row, and then any row
    cdef Branch last
    cdef int any_row
    cdef double margin
    cdef int[::1] best
    cdef public double cutoff
    cdef readonly bint found, done
    cdef readonly object picks

    def __init__(self, Options options not None, double cutoff, double margin, Clock clock not None):
        self.options, self.cutoff, self.margin, self.clock = options, cutoff, margin, clock
        self.simplex, self.any_row = DualSimplex(options, clock), options.loss.shape[0]
        self.picks = np.zeros(options.groups, np.intc)
        self.best = self.picks
        self.records.fill(2 * self.any_row, Record(0, 0))
        self.records.push(Record(margin, 1))
        self.records.push(Record(margin, 1))

    def run(self, double work):
        """Visit nodes for about this much work."""
        with nogil:
            work += self.clock.work
            while self.clock.work < work and not self.done:
                self.visit()

    cdef int visit(self) except -1 nogil:
        cdef double bound = self.simplex.solve(self.cutoff)
        self.learn(min(bound, self.cutoff))
        if bound < self.cutoff:
            self.try_keys()
        if bound < self.cutoff and self.simplex.candidates.size():
            self.choose(bound)
            self.simplex.save()
            self.waiting.push(self.last)
        elif self.waiting.size():
            self.last = self.waiting.pop()
            self.last.taken = not self.last.taken
            self.simplex.restore()
        else:
            self.done = True
            return 0
        self.simplex.branch(self.last.row, self.last.taken)
        return 0

    cdef void try_keys(self) noexcept nogil:
        cdef int r, group
        cdef double loss
        for r in range(self.options.width):
            if self.simplex.left[r] < 0:
                return
        loss = self.simplex.key_loss()
        if loss < self.cutoff:
            self.cutoff, self.found = loss - self.margin, True
            for group in range(self.options.groups):
                self.best[group] = self.simplex.key[group]

    cdef void learn(self, double bound) noexcept nogil:
        cdef double moved = 1 - self.last.share if self.last.taken else self.last.share
        cdef double gain
        if fractional(moved) and bound > self.last.bound:
            gain = (bound - self.last.bound) / moved
            self.add_try(self.last.row, self.last.taken, gain)
            self.add_try(self.any_row, self.last.taken, gain)

    cdef void add_try(self, int row, bint taken, double gain) noexcept nogil:
        self.records[2 * row + taken].gain += gain
        self.records[2 * row + taken].tries += 1

    cdef double rate(self, int row, bint taken) noexcept nogil:
        """The mean over all rows counts as one try."""
        cdef Record own = self.records[2 * row + taken], overall = self.records[2 * self.any_row + taken]
        return (own.gain + overall.gain / overall.tries) / (own.tries + 1)

    cdef void choose(self, double bound) noexcept nogil:
        """Among the basic rows and their groups' keys. If none is fractional, any open row will do."""
        cdef int place, row, group
        cdef double most = -1
        self.last = Branch(self.simplex.key[self.simplex.candidates[0].group], True, 1, bound)
        for place in range(self.options.width):
            row = self.simplex.basic[place]
            if row != SLACK:
                group = self.simplex.owner[row]
                most = self.consider(row, self.simplex.shares[place], most)
                most = self.consider(self.simplex.key[group], self.simplex.key_shares[group], most)

    cdef double consider(self, int row, double share, double most) noexcept nogil:
        """Returns the best promise so far. The side that promises the lower bound goes first."""
        cdef double without = share * self.rate(row, False), taken = (1 - share) * self.rate(row, True)
        if not fractional(share) or without * taken <= most:
            return most
        self.last.row, self.last.share, self.last.taken = row, share, taken < without
        return without * taken
