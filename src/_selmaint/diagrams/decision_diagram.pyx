"""Ordered binary decision diagrams of monotone functions."""

import numpy as np

from _selmaint.base.clock cimport tick

cdef enum:
    BOTTOM = 0x7FFFFFFF  # the level of the two ends


class Full(Exception):
    """The store has reached its `limit` of nodes. It stays valid, and the limit may be raised."""


cdef class Diagrams:
    """A store of diagrams in one order of levels. Node 0 is failure and node 1 success.

    Equal functions are the same node, and a node's number is above its successors'.
    """

    def __init__(self, int limit, Clock clock not None):
        self.limit, self.clock = limit, clock
        self.nodes.push(Branch(BOTTOM, 0, 0))
        self.nodes.push(Branch(BOTTOM, 1, 1))
        self.rehash(256)

    def __len__(self):
        return self.nodes.size()

    def variable(self, int level):
        return self.node(level, 0, 1)

    def top_level(self, int node):
        return self.nodes[node].level

    def combine(self, bint both, int a, int b):
        """a and b if `both`, else a or b."""
        with nogil:
            a = self.apply(both, a, b)
        return a

    def compose(self, const int[:, ::1] rows not None, list nodes not None):
        """The exported diagram `rows`, with the node `nodes[level]` in place of each level."""
        cdef Buffer[int] image, inputs
        cdef int row, node, low, high
        cdef Branch branch
        for node in nodes:
            inputs.push(node)
        image.fill(2, 0)
        image[1] = 1
        with nogil:
            for row in range(2, rows.shape[0]):
                node, low, high = inputs[rows[row, 0]], image[rows[row, 1]], image[rows[row, 2]]
                branch = self.nodes[node]
                if (
                    branch.low == 0 and branch.high == 1
                    and branch.level < min(self.nodes[low].level, self.nodes[high].level)
                ):
                    image.push(self.node(branch.level, low, high))
                else:
                    image.push(self.apply(False, low, self.apply(True, node, high)))
                tick(self.clock, 50)
        return image[image.size() - 1]

    def export(self, int root):
        """(rows, levels): the diagram as a Structure holds it, and the level behind each position."""
        cdef Py_ssize_t i
        self.image.fill(self.nodes.size(), 0)
        self.mark(root)
        found = np.empty((self.todo.size(), 4), np.intc)
        cdef int[:, ::1] view = found
        cdef Branch branch
        for i in range(self.todo.size()):
            branch = self.nodes[self.todo[i]]
            view[i, 0], view[i, 1], view[i, 2], view[i, 3] = branch.level, branch.low, branch.high, self.todo[i]
        rows = np.zeros((self.todo.size() + 2, 3), np.intc)
        counts = np.bincount(found[:, 0])
        cdef long long[::1] place = (2 + len(found) - np.cumsum(counts)).astype(np.longlong)
        cdef long long[::1] position = (np.cumsum(counts > 0) - 1).astype(np.longlong)
        cdef int[:, ::1] out = rows
        self.image[1] = 1
        for i in range(view.shape[0]):
            self.image[view[i, 3]] = <int>place[view[i, 0]]
            place[view[i, 0]] += 1
        for i in range(view.shape[0]):
            root = self.image[view[i, 3]]
            out[root, 0] = <int>position[view[i, 0]]
            out[root, 1], out[root, 2] = self.image[view[i, 1]], self.image[view[i, 2]]
            tick(self.clock, 20)
        return rows, np.flatnonzero(counts)

    def collect(self, roots):
        """Drop what `roots` do not need. Returns their new numbers."""
        cdef int node, count = 2
        cdef Branch branch
        self.image.fill(self.nodes.size(), 0)
        for root in roots:
            self.mark(root)
        self.image[1] = 1
        with nogil:
            for node in range(2, self.nodes.size()):
                if self.image[node]:
                    branch = self.nodes[node]
                    self.nodes[count] = Branch(branch.level, self.image[branch.low], self.image[branch.high])
                    self.image[node] = count
                    count += 1
            self.nodes.truncate(count)
            self.rehash(self.table.size())
        return [self.image[root] for root in roots]

    cdef int mark(self, int root) except -1 nogil:
        """Flag in `image`, and list in `todo`, the inner nodes under `root` that were not yet flagged."""
        cdef Py_ssize_t at = 0
        cdef int node, side
        self.todo.clear()
        if root > 1 and not self.image[root]:
            self.image[root] = 1
            self.todo.push(root)
        while at < self.todo.size():
            for side in range(2):
                node = self.nodes[self.todo[at]].high if side else self.nodes[self.todo[at]].low
                if node > 1 and not self.image[node]:
                    self.image[node] = 1
                    self.todo.push(node)
            at += 1
            tick(self.clock, 30)
        return 0

    cdef int rehash(self, Py_ssize_t size) except -1 nogil:
        cdef int node
        cdef size_t at
        cdef Branch branch
        self.table.fill(size, 0)
        self.memo.fill(size // 4, Memo(0, 0, 0))
        for node in range(2, self.nodes.size()):
            branch = self.nodes[node]
            at = scramble(scramble(branch.level, branch.low), branch.high) & (size - 1)
            while self.table[at]:
                at = (at + 1) & (size - 1)
            self.table[at] = node
            tick(self.clock, 20)
        return 0

    cdef int node(self, int level, int low, int high) except -1 nogil:
        cdef size_t mask = self.table.size() - 1, at = scramble(scramble(level, low), high) & mask
        cdef Branch branch
        cdef int node
        if low == high:
            return low
        while self.table[at]:
            branch = self.nodes[self.table[at]]
            if branch.level == level and branch.low == low and branch.high == high:
                return self.table[at]
            at = (at + 1) & mask
        node = <int>self.nodes.size()
        if node >= self.limit:
            with gil:
                raise Full
        self.nodes.push(Branch(level, low, high))
        self.table[at] = node
        self.made += 1
        if 2 * <size_t>node > mask:
            self.rehash(2 * (mask + 1))
        return node

    cdef int apply(self, bint both, int a, int b) except -1 nogil:
        """The usual recursion, on an explicit stack: diagrams can be thousands of levels deep."""
        cdef int absorbing = not both, result, level
        cdef Frame* frame
        cdef Memo* memo
        self.frames.clear()
        while True:
            # The memo tells the two operations apart by the order of the pair.
            if (a > b) == both:
                a, b = b, a
            if a == absorbing or b == absorbing:
                result = absorbing
            elif a == b or b < 2:
                result = a
            elif a < 2:
                result = b
            else:
                memo = self.memo.at(scramble(a, b) & (self.memo.size() - 1))
                if memo.a == a and memo.b == b:
                    result = memo.result
                else:
                    level = min(self.nodes[a].level, self.nodes[b].level)
                    self.frames.push(Frame(a, b, level, -1))
                    a = self.nodes[a].low if self.nodes[a].level == level else a
                    b = self.nodes[b].low if self.nodes[b].level == level else b
                    tick(self.clock, 60)
                    continue
            while True:
                if not self.frames.size():
                    return result
                frame = self.frames.at(self.frames.size() - 1)
                if frame.low < 0:
                    frame.low = result
                    a = self.nodes[frame.a].high if self.nodes[frame.a].level == frame.level else frame.a
                    b = self.nodes[frame.b].high if self.nodes[frame.b].level == frame.level else frame.b
                    break
                result = self.node(frame.level, frame.low, result)
                self.memo[scramble(frame.a, frame.b) & (self.memo.size() - 1)] = Memo(frame.a, frame.b, result)
                self.frames.pop()
