"""Node expansion and the bound of the paper's branch and bound (its section 4.2)."""

import numpy as np

from libc.math cimport INFINITY

from _selmaint.evaluation.moves cimport Moves
from _selmaint.base.options cimport Options
from _selmaint.search.node_pool cimport Pool
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, fits
from _selmaint.base.clock cimport Clock, tick

# On the risk, and so relative on -ln R.
cdef double TOLERANCE = 1e-10


cdef class BranchAndBound:
    """A node decides one component. `plan` and `risk` hold the best plan so far, even after a stop."""

    cdef Options options
    cdef Moves moves
    cdef Pool pool
    cdef Clock clock
    cdef const double[::1] weight
    cdef int[::1] best
    cdef Buffer[int] owner, ideal, decisions
    cdef Buffer[int] actual, hopeful  # with the undecided components left alone, and at their best
    cdef Buffer[char] decided
    cdef Buffer[double] left, gain
    cdef readonly double risk
    cdef readonly long long nodes
    cdef readonly object plan

    def __init__(self, Structure tree, Options options, weight, plan, Clock clock not None):
        """`weight` is what each row takes of the limits, as one number."""
        cdef int part, row
        self.options, self.moves, self.pool = options, Moves(tree, options), Pool(clock.memory)
        self.clock, self.weight, self.plan = clock, weight, np.array(plan)
        self.best = self.plan
        self.risk = self.moves.evaluate(&self.best[0])
        for part in range(options.groups):
            self.ideal.push(options.start[part])
            for row in range(options.start[part], options.start[part + 1]):
                self.owner.push(part)
                if options.loss[row] < options.loss[self.ideal[part]]:
                    self.ideal[part] = row
        self.decisions.resize(options.groups)
        self.actual.resize(options.groups)
        self.hopeful.resize(options.groups)
        self.decided.resize(options.groups)
        self.left.resize(options.width)
        self.gain.resize(self.owner.size())
        self.pool.add(-1, -1, self.moves.evaluate(self.ideal.at(0)))

    @property
    def bound(self):
        return min(self.risk, self.pool.least_bound())

    @property
    def peak_nodes(self):
        return self.pool.peak

    def run(self, bint best_first, double work):
        """Search for about that much work. Returns whether the search is over."""
        cdef int node = 0
        cdef double effort = 5 * self.moves.system.effort
        with nogil:
            while work > 0:
                tick(self.clock, effort)
                work -= effort
                node = self.pool.take()
                if node < 0:
                    break
                if self.pool.nodes[node].bound < self.risk - TOLERANCE:
                    self.expand(node)
                self.pool.release(node)
                if best_first and self.pool.has_room():
                    self.pool.spill()
        return node < 0

    cdef void restore(self, int node) noexcept nogil:
        cdef int part, row, r, i
        for part in range(self.options.groups):
            self.actual[part], self.hopeful[part] = self.options.start[part], self.ideal[part]
            self.decided[part] = False
        for r in range(self.options.width):
            self.left[r] = self.options.limit[r]
        for i in range(self.pool.path(node, self.decisions.at(0))):
            row = self.decisions[i]
            part = self.owner[row]
            self.actual[part], self.hopeful[part], self.decided[part] = row, row, True
            for r in range(self.options.width):
                self.left[r] -= self.options.use[row, r]

    cdef inline bint fitting(self, int row) noexcept nogil:
        return fits(self.options.uses + <size_t>row * self.options.width, self.left.at(0), self.options.width)

    cdef int best_ratio(self, double sign) noexcept nogil:
        """The row that fits with the most gain for its weight, or -1."""
        cdef int part, row, best = -1
        cdef double ratio, most = -INFINITY
        for part in range(self.options.groups):
            if self.decided[part]:
                continue
            for row in range(self.options.start[part] + 1, self.options.start[part + 1]):
                if self.fitting(row):
                    ratio = self.gain[row if sign > 0 else self.options.start[part]] * sign
                    ratio /= self.weight[row] + 1e-100
                    if best < 0 or ratio > most:
                        best, most = row, ratio
        return best

    cdef int expand(self, int node) except -1 nogil:
        cdef int part, row, chosen
        cdef double risk
        self.nodes += 1
        self.restore(node)
        risk = self.moves.evaluate(self.actual.at(0))
        if risk < self.risk:
            self.risk = risk
            for part in range(self.options.groups):
                self.best[part] = self.actual[part]
        self.moves.gains(self.actual.at(0), self.gain.at(0))
        chosen = self.best_ratio(1)
        if chosen < 0:
            return 0
        if self.gain[chosen] <= 0:
            # No single action helps a system that is down twice over: ask what the bound would miss most.
            self.moves.evaluate(self.hopeful.at(0))
            self.moves.gains(self.hopeful.at(0), self.gain.at(0))
            chosen = self.best_ratio(-1)
        part = self.owner[chosen]
        for row in range(self.options.start[part], self.options.start[part + 1]):
            if row != chosen and self.fitting(row):
                self.add_child(node, part, row)
        self.add_child(node, part, chosen)  # last on the stack, so first to be explored
        return 0

    cdef int add_child(self, int node, int part, int row) except -1 nogil:
        cdef double bound = self.pool.nodes[node].bound
        if row != self.ideal[part]:
            self.hopeful[part] = row
            bound = self.moves.evaluate(self.hopeful.at(0))
        if bound < self.risk - TOLERANCE:
            self.pool.add(node, row, bound)
        return 0
