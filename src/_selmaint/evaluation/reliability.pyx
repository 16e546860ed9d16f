"""Structure evaluation: the system's reliability, and how much each component matters to it."""

import numpy as np

cimport cython
from libc.math cimport log1p

from _selmaint.base.support cimport PARALLEL, SERIES, wide_log, wide_ratio


@cython.final
cdef class Evaluator:
    """Carries the chance of working and of failing apart, as sums of positive terms: both stay accurate."""

    def __init__(self, Structure tree not None):
        cdef int nodes = tree.leaves + tree.gates
        self.tree, self.root = tree, nodes - 1
        self.works.resize(nodes)
        self.fails.resize(nodes)
        self.importance.fill(nodes, wide(0))
        self.row_works.resize(tree.diagram.shape[0])
        self.row_fails.resize(tree.diagram.shape[0])
        self.reach.resize(tree.diagram.shape[0])
        self.effort = 5.0 * (nodes + tree.diagram.shape[0])

    def logs(self, const double[::1] hazard not None):
        """(ln reliability, ln unreliability) of the system, given each component's hazard."""
        self.load(hazard)
        return self.root_logs()

    cdef tuple root_logs(self):
        cdef Wide works = self.works[self.root], fails = self.fails[self.root]
        if fails < works:
            return log1p(-wide_ratio(fails, wide(1))), wide_log(fails)
        return wide_log(works), log1p(-wide_ratio(works, wide(1)))

    def log_importance(self, const double[::1] hazard not None):
        """For each component, ln of the chance that the system works with it and fails without it."""
        cdef int i
        array = np.empty(self.tree.leaves)
        cdef double[::1] result = array
        self.load(hazard)
        with nogil:
            self.rank()
            for i in range(self.tree.leaves):
                result[i] = wide_log(self.importance[i])
        return array

    def failing(self, const double[::1] hazard not None):
        """Each node's chance of failing: the components, then the gates."""
        cdef int i
        array = np.empty(self.root + 1)
        cdef double[::1] result = array
        self.load(hazard)
        for i in range(self.root + 1):
            result[i] = wide_ratio(self.fails[i], wide(1))
        return array

    def exposure(self, const double[::1] price not None):
        """After `failing`: what each component's failure would add to the expected loss, with a `price` a gate."""
        cdef int i
        if price.shape[0] != self.tree.gates:
            raise ValueError("one price a gate is needed")
        array = np.empty(self.tree.leaves)
        cdef double[::1] result = array
        with nogil:
            self.rank(&price[0])
            for i in range(self.tree.leaves):
                result[i] = wide_ratio(self.importance[i], wide(1))
        return array

    cdef int load(self, const double[::1] hazard) except -1:
        cdef int i
        if hazard.shape[0] != self.tree.leaves:
            raise ValueError("one hazard a component is needed")
        with nogil:
            for i in range(self.tree.leaves):
                chances(hazard[i], self.works.at(i), self.fails.at(i))
            self.run()
        return 0

    cdef double risk(self) noexcept nogil:
        """ln of the odds of failure: one number that is accurate in both tails. Less is better."""
        return wide_log(self.fails[self.root]) - wide_log(self.works[self.root])

    cdef void run(self) noexcept nogil:
        """Evaluate every gate from the components' entries in `works` and `fails`."""
        cdef int gate
        for gate in range(self.tree.gates):
            self.update(gate)

    cdef void update(self, int gate) noexcept nogil:
        cdef int i, node, first, top, row, low, high
        cdef Wide every, some
        cdef Wide* kept
        cdef Wide* lost
        first = self.tree.start[gate]
        kept, lost = self.works.at(0), self.fails.at(0)
        if self.tree.kind[gate] == PARALLEL:
            kept, lost = lost, kept
        if self.tree.kind[gate] <= PARALLEL:
            every, some = wide(1), wide(0)
            for i in range(first, self.tree.start[gate + 1]):
                node = self.tree.child[i]
                some = some + every * lost[node]
                every = every * kept[node]
        else:
            top = self.tree.diagram_start[gate]
            self.row_works[top], self.row_fails[top] = wide(0), wide(1)
            self.row_works[top + 1], self.row_fails[top + 1] = wide(1), wide(0)
            for row in range(top + 2, self.tree.diagram_start[gate + 1]):
                node = self.tree.child[first + self.tree.diagram[row, 0]]
                low, high = top + self.tree.diagram[row, 1], top + self.tree.diagram[row, 2]
                every = kept[node] * self.row_works[high] + lost[node] * self.row_works[low]
                some = kept[node] * self.row_fails[high] + lost[node] * self.row_fails[low]
                self.row_works[row], self.row_fails[row] = every, some
        kept[self.tree.leaves + gate], lost[self.tree.leaves + gate] = every, some

    cdef void rank(self, const double* price=NULL) noexcept nogil:
        """After `run`, fill `importance` from the root down: to the system, or to the gates by their `price`."""
        cdef int gate, i, node
        cdef Wide others
        cdef Wide* kept
        self.importance[self.root] = wide(price == NULL)
        for gate in range(self.tree.gates - 1, -1, -1):
            if price != NULL:
                node = self.tree.leaves + gate
                self.importance[node] = self.importance[node] + wide(price[gate])
            if self.tree.kind[gate] > PARALLEL:
                self.rank_diagram(gate)
                continue
            # Products from each side, since dividing out a child fails where it is zero.
            kept = self.works.at(0) if self.tree.kind[gate] == SERIES else self.fails.at(0)
            others = self.importance[self.tree.leaves + gate]
            for i in range(self.tree.start[gate], self.tree.start[gate + 1]):
                node = self.tree.child[i]
                self.importance[node] = others
                others = others * kept[node]
            others = wide(1)
            for i in range(self.tree.start[gate + 1] - 1, self.tree.start[gate] - 1, -1):
                node = self.tree.child[i]
                self.importance[node] = self.importance[node] * others
                others = others * kept[node]

    cdef void rank_diagram(self, int gate) noexcept nogil:
        cdef int top = self.tree.diagram_start[gate], last = self.tree.diagram_start[gate + 1] - 1
        cdef int first = self.tree.start[gate], row, node, low, high
        cdef Wide reach
        for row in range(first, self.tree.start[gate + 1]):
            self.importance[self.tree.child[row]] = wide(0)
        for row in range(top, last):
            self.reach[row] = wide(0)
        self.reach[last] = self.importance[self.tree.leaves + gate]
        for row in range(last, top + 1, -1):
            reach = self.reach[row]
            if reach.m == 0:
                continue
            node = self.tree.child[first + self.tree.diagram[row, 0]]
            low, high = top + self.tree.diagram[row, 1], top + self.tree.diagram[row, 2]
            self.reach[low] = self.reach[low] + reach * self.fails[node]
            self.reach[high] = self.reach[high] + reach * self.works[node]
            self.importance[node] = self.importance[node] + reach * excess(
                self.row_works[high], self.row_fails[high], self.row_works[low], self.row_fails[low]
            )
