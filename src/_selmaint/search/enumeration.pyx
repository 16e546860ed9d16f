"""Evaluates every plan that fits."""

import numpy as np

from _selmaint.base.structure import depths

from _selmaint.evaluation.reliability cimport Evaluator
from _selmaint.evaluation.moves cimport Moves
from _selmaint.base.options cimport Options
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport Buffer, Wide, fits, wide
from _selmaint.base.clock cimport Clock, tick


cdef class Enumeration:
    """An odometer whose fastest digits are the parts nearest the root, so that few gates change from plan to plan.

    `plan` holds the best plan so far, even after a stop.
    """

    cdef Options options
    cdef Moves moves
    cdef Clock clock
    cdef const int[::1] digits
    cdef Buffer[int] fastest  # the last digit under each node
    cdef readonly long long nodes
    cdef readonly object plan

    def __init__(self, Structure tree not None, Options options not None, Clock clock not None):
        cdef int gate, i, last
        self.options, self.moves, self.clock = options, Moves(tree, options), clock
        self.plan = np.array(options.start[:options.groups])
        self.digits = np.argsort(-depths(tree), kind="stable").astype(np.intc)
        self.fastest.resize(tree.leaves)
        for i in range(tree.leaves):
            self.fastest[self.digits[i]] = i
        for gate in range(tree.gates):
            last = -1
            for i in range(tree.start[gate], tree.start[gate + 1]):
                if self.fastest[tree.child[i]] > last:
                    last = self.fastest[tree.child[i]]
            self.fastest.push(last)

    def run(self):
        cdef int[::1] best = self.plan, plan = self.plan.copy()
        cdef int width = self.options.width, parts = self.options.groups, digit = 0, part, r, row, node
        cdef Evaluator system = self.moves.system
        cdef Wide works = wide(0), fails = wide(1)
        cdef Buffer[double] used
        used.fill(width, 0)
        with nogil:
            self.moves.evaluate(&plan[0])
            while digit >= 0:
                tick(self.clock, system.effort)
                self.nodes += 1
                for node in range(parts, system.root + 1):
                    if self.fastest[node] >= digit:
                        system.update(node - parts)
                if system.fails[system.root] * works < fails * system.works[system.root]:
                    works, fails = system.works[system.root], system.fails[system.root]
                    for part in range(parts):
                        best[part] = plan[part]
                digit = parts - 1
                while digit >= 0:
                    part = self.digits[digit]
                    row = plan[part] + 1
                    if row == self.options.start[part + 1]:
                        row = self.options.start[part]
                    for r in range(width):
                        used[r] += self.options.use[row, r] - self.options.use[plan[part], r]
                    plan[part] = row
                    system.works[part], system.fails[part] = self.moves.works[row], self.moves.fails[row]
                    if row == self.options.start[part]:
                        digit -= 1
                    elif fits(used.at(0), self.options.limits, width):
                        break
