"""The node pool of every branch and bound: one flat array, parent links and reused slots."""

import numpy as np

from libc.math cimport INFINITY

NODE_BYTES = sizeof(Node) + sizeof(int)  # with its place on the stack or in the heap
NODE = np.dtype([("bound", "d"), ("parent", "i"), ("choice", "i"), ("depth", "i"), ("holds", "i")])


cdef class Pool:
    """Open nodes wait on a stack, for depth-first search, or in a heap, for best-first search.

    `take` empties the stack before the heap. So a search is best-first while it calls `spill`
    after each expansion, and goes on depth-first, in next to no memory, once it stops.
    """

    def __init__(self, double memory):
        self.capacity = min(memory / NODE_BYTES, 1e9)
        self.free = -1
        self.storage = np.empty(64, NODE)
        self.nodes = self.storage

    cdef int grow(self) except -1:
        if self.peak > 1_500_000_000:
            raise MemoryError("the node pool is full")
        size = self.peak + min(self.peak, 1 << 20)
        # Resizing in place avoids a second copy, but needs the view let go first.
        self.nodes = None
        try:
            self.storage.resize(size, refcheck=False)
        finally:
            self.nodes = self.storage
        return 0

    cdef int add(self, int parent, int choice, double bound) except -1 nogil:
        """Put a new open node on the stack. A root has the parent -1."""
        cdef int node = self.free
        if node >= 0:
            self.free = self.nodes[node].parent
        else:
            if self.peak == self.nodes.shape[0]:
                with gil:
                    self.grow()
            node = self.peak
            self.peak += 1
        self.nodes[node].bound, self.nodes[node].parent, self.nodes[node].choice = bound, parent, choice
        self.nodes[node].holds, self.nodes[node].depth = 1, 0
        if parent >= 0:
            self.nodes[node].depth = self.nodes[parent].depth + 1
            self.nodes[parent].holds += 1
        self.alive += 1
        self.stack.push(node)
        return node

    cdef void release(self, int node) noexcept nogil:
        """Be done with a node that was taken. Its slot is reused once its children are gone too."""
        cdef int parent
        while node >= 0:
            self.nodes[node].holds -= 1
            if self.nodes[node].holds:
                return
            parent = self.nodes[node].parent
            self.nodes[node].parent = self.free
            self.free = node
            self.alive -= 1
            node = parent

    cdef bint has_room(self) noexcept nogil:
        return self.alive < self.capacity

    cdef bint before(self, int a, int b) noexcept nogil:
        if self.nodes[a].bound != self.nodes[b].bound:
            return self.nodes[a].bound < self.nodes[b].bound
        return self.nodes[a].depth > self.nodes[b].depth

    cdef int spill(self) except -1 nogil:
        """Move the stack into the heap."""
        cdef Py_ssize_t at
        cdef int node
        while self.stack.size():
            node, at = self.stack.pop(), self.heap.size()
            self.heap.push(node)
            while at and self.before(node, self.heap[(at - 1) // 2]):
                self.heap[at] = self.heap[(at - 1) // 2]
                at = (at - 1) // 2
            self.heap[at] = node
        return 0

    cdef int take(self) noexcept nogil:
        """The next open node, or -1."""
        cdef Py_ssize_t at = 0, below = 1
        cdef int best, last
        if self.stack.size():
            return self.stack.pop()
        if not self.heap.size():
            return -1
        best = self.heap[0]
        last = self.heap.pop()
        while below < self.heap.size():
            if below + 1 < self.heap.size() and self.before(self.heap[below + 1], self.heap[below]):
                below += 1
            if not self.before(self.heap[below], last):
                break
            self.heap[at] = self.heap[below]
            at, below = below, 2 * below + 1
        if self.heap.size():
            self.heap[at] = last
        return best

    cdef int path(self, int node, int* choices) noexcept nogil:
        """Write the choices that lead to `node`, first one first, and return how many."""
        cdef int depth = self.nodes[node].depth, i
        for i in range(depth - 1, -1, -1):
            choices[i] = self.nodes[node].choice
            node = self.nodes[node].parent
        return depth

    cdef double least_bound(self) noexcept nogil:
        cdef double least = self.nodes[self.heap[0]].bound if self.heap.size() else INFINITY
        cdef Py_ssize_t i
        for i in range(self.stack.size()):
            least = min(least, self.nodes[self.stack[i]].bound)
        return least


cdef class OpenNodes:
    """The pool, best first, for a search whose nodes are bounded by whole solves. It starts with the root."""

    cdef Pool pool

    def __init__(self, double bound, double memory):
        self.pool = Pool(memory)
        self.add(-1, -1, bound)

    def __len__(self):
        return self.pool.heap.size()

    @property
    def bound(self):
        return self.pool.least_bound()

    @property
    def full(self):
        return not self.pool.has_room()

    def add(self, int parent, int choice, double bound):
        self.pool.add(parent, choice, bound)
        self.pool.spill()

    def take(self):
        """(the best open node, the choices that lead to it). Release it once its children are added."""
        cdef int node = self.pool.take()
        cdef Buffer[int] choices
        if node < 0:
            raise IndexError("no node is open")
        choices.resize(self.pool.nodes[node].depth + 1)
        return node, [choices[i] for i in range(self.pool.path(node, choices.at(0)))]

    def release(self, int node):
        self.pool.release(node)
