"""The cheapest set of working components that keeps the system running."""

import numpy as np

from libc.math cimport INFINITY

from _selmaint.base.support cimport PARALLEL, SERIES


cdef class Paths:
    """Put each component's price in `cost`, then ask for the `cheapest` total, and `mark` what is `needed`."""

    def __init__(self, Structure tree not None):
        self.tree = tree
        self.cost.resize(tree.leaves + tree.gates)
        self.needed.resize(tree.leaves + tree.gates)
        self.rest.resize(tree.diagram.shape[0])

    cdef double cheapest(self) noexcept nogil:
        cdef int gate, i, row, top, first
        cdef double total = 0, price
        for gate in range(self.tree.gates):
            first, top = self.tree.start[gate], self.tree.diagram_start[gate]
            if self.tree.kind[gate] <= PARALLEL:
                total = 0 if self.tree.kind[gate] == SERIES else INFINITY
                for i in range(first, self.tree.start[gate + 1]):
                    price = self.cost[self.tree.child[i]]
                    total = total + price if self.tree.kind[gate] == SERIES else min(total, price)
            else:
                self.rest[top], self.rest[top + 1] = INFINITY, 0
                for row in range(top + 2, self.tree.diagram_start[gate + 1]):
                    price = self.cost[self.tree.child[first + self.tree.diagram[row, 0]]]
                    total = price + self.rest[top + self.tree.diagram[row, 2]]
                    price = self.rest[top + self.tree.diagram[row, 1]]
                    total = min(total, price)
                    self.rest[row] = total
            self.cost[self.tree.leaves + gate] = total
        return total

    cdef void mark(self) noexcept nogil:
        cdef int n = self.tree.leaves, root = n + self.tree.gates - 1, gate, i, row, top, first
        for i in range(root):
            self.needed[i] = False
        self.needed[root] = self.cost[root] < INFINITY
        for gate in range(self.tree.gates - 1, -1, -1):
            if not self.needed[n + gate]:
                continue
            first, top = self.tree.start[gate], self.tree.diagram_start[gate]
            if self.tree.kind[gate] <= PARALLEL:
                for i in range(first, self.tree.start[gate + 1]):
                    if self.tree.kind[gate] == SERIES or self.cost[self.tree.child[i]] == self.cost[n + gate]:
                        self.needed[self.tree.child[i]] = True
                        if self.tree.kind[gate] == PARALLEL:
                            break
                continue
            row = self.tree.diagram_start[gate + 1] - 1
            while row > top + 1:
                if self.rest[top + self.tree.diagram[row, 1]] == self.rest[row]:
                    row = top + self.tree.diagram[row, 1]
                else:
                    self.needed[self.tree.child[first + self.tree.diagram[row, 0]]] = True
                    row = top + self.tree.diagram[row, 2]


def cheapest_path(Structure tree not None, const double[::1] price not None):
    """Which components to have working so that the system runs at the least total `price`."""
    cdef Paths paths = Paths(tree)
    cdef int i
    array = np.empty(tree.leaves, np.uint8)
    cdef unsigned char[::1] needed = array
    with nogil:
        for i in range(tree.leaves):
            paths.cost[i] = price[i]
        paths.cheapest()
        paths.mark()
        for i in range(tree.leaves):
            needed[i] = paths.needed[i]
    return array.view(bool)
