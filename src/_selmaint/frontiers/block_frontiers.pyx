"""Builds each block's frontier from its children's, from the components up.

A block that shares nothing with the rest matters only through its own reliability, and more is
never worse. So its undominated (use, loss) points are all that the optimum can need.
"""

import numpy as np

from libc.math cimport INFINITY, expm1

from _selmaint.frontiers.thresholds cimport AS_BUILT, TO_PARALLEL, TO_SERIES
from _selmaint.frontiers.frontier_merge cimport Threshold
from _selmaint.frontiers.pareto_sets cimport NONE, OPTION, add, size, truncate, use_of
from _selmaint.base.support cimport PARALLEL, VOTE, as_parallel, as_series, fits
from _selmaint.base.clock cimport tick


cdef class Frontiers:
    """Frontiers are numbered in the order they are made, which depends on the structure alone.

    With `thresholds`, the last resource is a blend of the others, and points above a threshold are
    dropped. With `hopeful`, votes and diagrams give a bound in place of their frontier.
    A row whose loss is NaN is not on offer. After `Outgrown`, `gate` is the gate that grew.
    With `prices`, the last resource is money, and a vote of one child adds its price times its chance of failing.
    `underflow` says that some block's reliability was too small to tell from 0.
    """

    def __init__(
        self,
        Structure tree not None,
        Options options not None,
        Clock clock not None,
        Thresholds thresholds=None,
        bint hopeful=False,
        prices=None,
    ):
        cdef int compared = options.width - (thresholds is not None)
        self.tree, self.options, self.clock, self.thresholds, self.hopeful = tree, options, clock, thresholds, hopeful
        self.points, self.out = Points(options.width, compared, clock), Points(options.width, compared, clock)
        self.merger, self.voter = Merger(self.points, self.out), Voter(self.points, self.out)
        self.splitter = None if thresholds is None else SplitMerger(self.merger, thresholds.threads)
        self.diagram = DiagramFrontier(self.points, self.out)
        self.prices, self.priced = prices, prices is not None
        self.merger.limit = self.voter.limit = self.diagram.limit = options.limits

    def children(self):
        """Build all but the root. Returns its children's (start, use, loss, point numbers)."""
        with nogil:
            self.build(self.tree.gates - 1, False)
            self.gate = self.tree.gates - 1
            self.gather(self.gate)
        return self.exported()

    def root(self, bint best_only=False):
        """Build everything. Returns the root's (use, loss, point numbers), best last."""
        with nogil:
            self.build(self.tree.gates, best_only)
        self.gathered.fill(1, self.spans[self.of_gate[self.tree.gates - 1]])
        return self.exported()[1:]

    def best(self):
        """Build everything. Returns the best plan and its loss."""
        array = np.empty(self.options.groups, np.intc)
        cdef int[::1] plan = array
        cdef int point
        with nogil:
            point = self.best_plan(&plan[0])
        return array, self.points.loss[point]

    def exported(self):
        cdef int i, point, r, at = 0
        start_array = np.empty(self.gathered.size() + 1, np.intc)
        cdef int[::1] start = start_array
        start[0] = 0
        for i in range(self.gathered.size()):
            start[i + 1] = start[i] + self.gathered[i].count
        count = start[self.gathered.size()]
        arrays = start_array, np.empty((count, self.points.width)), np.empty(count), np.empty(count, np.intc)
        cdef double[:, ::1] use = arrays[1]
        cdef double[::1] loss = arrays[2]
        cdef int[::1] number = arrays[3]
        for i in range(self.gathered.size()):
            for point in range(self.gathered[i].first, self.gathered[i].first + self.gathered[i].count):
                for r in range(self.points.width):
                    use[at, r] = use_of(self.points, point)[r]
                loss[at], number[at] = self.points.loss[point], point
                at += 1
        return arrays

    def plan(self, const int[::1] points not None):
        """The plan that these points make together."""
        array = np.array(self.options.start[:self.options.groups])
        cdef int[::1] plan = array
        cdef Py_ssize_t i
        with nogil:
            for i in range(points.shape[0]):
                self.decode(points[i], &plan[0])
        return array

    def rows(self, const int[::1] points not None):
        """(start, rows): the options that make up each point."""
        cdef Py_ssize_t i
        self.found.clear()
        start = np.zeros(points.shape[0] + 1, np.intc)
        for i in range(points.shape[0]):
            self.points.rows(points[i], &self.found)
            start[i + 1] = self.found.size()
        return start, np.array([self.found[i] for i in range(self.found.size())], np.intc)

    def thresholds_for(self, const double[::1] most not None, double loss, double split_from, int threads):
        """After `root` on one resource: what each frontier must reach for the root to reach `loss`.

        `most` is the most that each component can use. Merges of `split_from` pairs or more share the `threads`.
        """
        cdef Thresholds thresholds = Thresholds(self.points, split_from, threads)
        with nogil:
            thresholds.pass_down(
                &self.spans, self.parts.at(0), self.turned.at(0), &most[0], self.options.limit[0], loss, self.tree
            )
        return thresholds

    cdef int best_plan(self, int* plan) except -1 nogil:
        """Build everything, and write out the best plan. Returns its point."""
        cdef int part
        for part in range(self.options.groups):
            plan[part] = self.options.start[part]
        self.build(self.tree.gates, True)
        cdef Span root = self.spans[self.of_gate[self.tree.gates - 1]]
        self.decode(root.first + root.count - 1, plan)
        return root.first + root.count - 1

    cdef int decode(self, int point, int* plan) except -1 nogil:
        cdef Py_ssize_t i
        self.found.clear()
        self.points.rows(point, &self.found)
        for i in range(self.found.size()):
            plan[self.owner[self.found[i]]] = self.found[i]
        return 0

    cdef int build(self, int gates, bint best_only) except -1 nogil:
        cdef int part
        truncate(self.points, 0)
        truncate(self.out, 0)
        self.spans.clear()
        self.parts.clear()
        self.turned.clear()
        self.of_gate.resize(self.tree.gates)
        self.owner.resize(self.options.loss.shape[0])
        self.gate = -1
        for part in range(self.tree.leaves):
            self.leaf(part)
        for part in range(gates):
            self.gate = part
            self.gather(part)
            if self.priced and self.tree.kind[part] == VOTE and self.gathered.size() == 1:
                self.charge(part)
            elif self.tree.kind[part] > PARALLEL:
                self.entangled(part)
            else:
                self.combine(part, best_only and part == self.tree.gates - 1)
        return 0

    cdef int leaf(self, int part) except -1 nogil:
        cdef int row, width = self.options.width
        cdef const double* use
        for row in range(self.options.start[part], self.options.start[part + 1]):
            use = self.options.uses + <size_t>row * width
            self.owner[row] = part
            if self.options.loss[row] == self.options.loss[row] and fits(use, self.options.limits, width):
                add(self.out, use, self.options.loss[row], row, OPTION)
        self.out.filter()
        self.close(NONE, NONE)
        return 0

    cdef int close(self, int a, int b) except -1 nogil:
        """File `out` as the next frontier, the merge of frontiers a and b. Returns its number."""
        cdef Span span
        self.points.adopt(self.out, &span)
        self.spans.push(span)
        self.parts.push(a)
        self.parts.push(b)
        self.turned.push(AS_BUILT)
        return <int>self.spans.size() - 1

    cdef int gather(self, int gate) except -1 nogil:
        """List a gate's children in `queue` and `gathered`, their losses in the gate's own terms."""
        cdef int i, node, number, point
        cdef bint parallel = self.tree.kind[gate] == PARALLEL, was_parallel
        cdef Span span
        self.queue.clear()
        self.gathered.clear()
        for i in range(self.tree.start[gate], self.tree.start[gate + 1]):
            node = self.tree.child[i] - self.tree.leaves
            number = self.tree.child[i] if node < 0 else self.of_gate[node]
            was_parallel = node >= 0 and self.tree.kind[node] == PARALLEL
            span = self.spans[number]
            if parallel != was_parallel:
                self.turned[number] = TO_PARALLEL if parallel else TO_SERIES
                for point in range(span.first, span.first + span.count):
                    if parallel:
                        self.underflow |= 650 < self.points.loss[point] < INFINITY
                        self.points.loss[point] = as_parallel(self.points.loss[point])
                    else:
                        self.points.loss[point] = as_series(self.points.loss[point])
                tick(self.clock, 20.0 * span.count)
            self.queue.push(number)
            self.gathered.push(span)
        return 0

    cdef int combine(self, int gate, bint best_only) except -1 nogil:
        """Merge in pairs, round by round, so that frontiers of like size meet."""
        cdef Py_ssize_t at = 0
        cdef Threshold threshold
        cdef bint capped, last
        cdef int a, b, r
        if not self.queue.size():
            for r in range(self.options.width):
                self.merger.total[r] = 0
            add(self.out, self.merger.total.at(0), 0, NONE, NONE)
            self.queue.push(self.close(NONE, NONE))
        while at + 1 < self.queue.size():
            a, b = self.queue[at], self.queue[at + 1]
            at += 2
            capped = self.thresholds is not None and self.thresholds.find(<int>self.spans.size(), &threshold)
            last = best_only and at == self.queue.size()
            if capped and <double>self.spans[a].count * self.spans[b].count >= self.thresholds.split_from:
                self.splitter.merge(self.spans[a], self.spans[b], &threshold, last)
            else:
                self.merger.merge(self.spans[a], self.spans[b], &threshold if capped else NULL, last)
            self.queue.push(self.close(a, b))
        self.of_gate[gate] = self.queue[at]
        return 0

    cdef int charge(self, int gate) except -1 nogil:
        cdef int point
        cdef double loss
        for point in range(self.gathered[0].first, self.gathered[0].first + self.gathered[0].count):
            loss = self.points.loss[point]
            add(self.out, use_of(self.points, point), loss, point, NONE)
            use_of(self.out, size(self.out) - 1)[self.out.width - 1] -= self.prices[gate] * expm1(-loss)
        self.out.filter()
        self.of_gate[gate] = self.close(NONE, NONE)
        return 0

    cdef int entangled(self, int gate) except -1 nogil:
        cdef double worst = 0, loss
        cdef int i, count = <int>self.gathered.size(), point
        if self.tree.kind[gate] == VOTE and not self.hopeful:
            self.voter.vote(self.gathered.at(0), count, self.tree.need[gate])
        else:
            self.diagram.frontier(self.tree, gate, self.gathered.at(0), self.hopeful)
        # These two work in plain probabilities, which cannot tell 1e-400 from 0.
        for i in range(count):
            for point in range(self.gathered[i].first, self.gathered[i].first + self.gathered[i].count):
                loss = self.points.loss[point]
                if loss < INFINITY:
                    worst += loss
                    break
        if worst > 600 and size(self.out) and self.out.loss[0] > 600:
            self.underflow = True
        self.of_gate[gate] = self.close(NONE, NONE)
        return 0
