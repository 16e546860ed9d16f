"""A decision diagram laid out level by level, with each level's options, ready to be searched."""

from libc.math cimport exp, expm1

from _selmaint.base.options cimport Options
from _selmaint.base.clock cimport claim, tick


cdef class Cuts:
    """A level's cut is the diagram's nodes that can be current just before that child is asked.

    Cuts are numbered through: level l has the slots `first[l]` to `first[l + 1]`. Every cut begins
    with failure and success; `low` and `high` give a slot's successors in the next cut.
    """

    @staticmethod
    def of_root(Structure tree not None, Options children not None, Clock clock not None):
        cdef Cuts cuts = Cuts()
        cdef Buffer[Span] spans
        cdef int i
        for i in range(children.groups):
            spans.push(Span(children.start[i], children.start[i + 1] - children.start[i]))
        with nogil:
            cuts.lay_out(tree, tree.gates - 1, clock)
            cuts.offer(spans.at(0), children.uses, &children.loss[0], children.width)
        return cuts

    def successors(self, int level):
        """For each slot of a level's cut, its slots in the next: if the child fails, and if it works."""
        cdef int first = self.first[level], last = self.first[level + 1], i
        return [self.low[i] for i in range(first, last)], [self.high[i] for i in range(first, last)]

    def over(self, levels, successors):
        """Another diagram over some of these `levels`, in that order, with the `successors` of each."""
        cdef Cuts cuts = Cuts()
        cdef int level, option, r
        cuts.levels, cuts.width = len(levels), self.width
        cuts.first.fill(1, 0)
        cuts.start.fill(1, 0)
        for level, (low, high) in zip(levels, successors):
            for if_fails, if_works in zip(low, high):
                cuts.low.push(if_fails)
                cuts.high.push(if_works)
            cuts.first.push(<int>cuts.low.size())
            for option in range(self.start[level], self.start[level + 1]):
                cuts.point.push(self.point[option])
                cuts.works.push(self.works[option])
                cuts.fails.push(self.fails[option])
                for r in range(self.width):
                    cuts.use.push(self.use[<size_t>option * self.width + r])
            cuts.start.push(<int>cuts.point.size())
        cuts.first.push(cuts.first[cuts.levels] + 2)
        return cuts

    @property
    def widest(self):
        return max([slots(self, level) for level in range(self.levels + 1)])

    @property
    def best_slots(self):
        """At each level, the slot that is reached if everything above it works. No other does better."""
        found = [2]
        for level in range(self.levels):
            found.append(self.high[self.first[level] + <int>found[level]])
        return found

    cdef int lay_out(self, Structure tree, int gate, Clock clock) except -1 nogil:
        cdef int top = tree.diagram_start[gate], rows = tree.diagram_start[gate + 1] - top
        cdef int level, i, side, row
        self.levels = tree.start[gate + 1] - tree.start[gate]
        self.first.fill(1, 0)
        self.low.clear()
        self.high.clear()
        self.place.fill(rows, 0)
        self.cut.fill(3, 0)
        self.cut[1], self.cut[2] = 1, rows - 1
        for level in range(self.levels):
            self.first.push(self.first[level] + <int>self.cut.size())
            claim(clock, 200.0 * self.first[level + 1])
            tick(clock, 10.0 * self.cut.size())
            self.next_cut.fill(2, 0)
            self.next_cut[1] = 1
            for i in range(self.cut.size()):
                for side in range(1, 3):
                    row = self.cut[i]
                    if row > 1 and tree.diagram[top + row, 0] == level:
                        row = tree.diagram[top + row, side]
                    if row > 1:
                        if self.place[row] >= self.next_cut.size() or self.next_cut[self.place[row]] != row:
                            self.place[row] = <int>self.next_cut.size()
                            self.next_cut.push(row)
                        row = self.place[row]
                    if side == 1:
                        self.low.push(row)
                    else:
                        self.high.push(row)
            self.cut.swap(self.next_cut)
        self.first.push(self.first[self.levels] + 2)
        return 0

    cdef int offer(self, const Span* children, const double* use, const double* hazard, int width) except -1 nogil:
        """Give each level its child's frontier, worst point first."""
        cdef int level, point, r
        self.width = width
        self.start.fill(1, 0)
        self.point.clear()
        self.use.resize(0)
        self.works.clear()
        self.fails.clear()
        for level in range(self.levels):
            for point in range(children[level].first, children[level].first + children[level].count):
                self.point.push(point)
                self.works.push(exp(-hazard[point]))
                self.fails.push(-expm1(-hazard[point]))
                for r in range(width):
                    self.use.push(use[<size_t>point * width + r])
            self.start.push(<int>self.point.size())
        return 0

    cdef bint split(self, int level, const double* mass, double* if_works, double* if_fails) noexcept nogil:
        """Carry a cut's mass down a level, for both outcomes. Returns whether the outcome matters."""
        cdef const int* low = self.low.at(self.first[level])
        cdef const int* high = self.high.at(self.first[level])
        cdef int slot
        cdef bint matters = False
        for slot in range(slots(self, level + 1)):
            if_works[slot], if_fails[slot] = 0, 0
        for slot in range(slots(self, level)):
            if_works[high[slot]] += mass[slot]
            if_fails[low[slot]] += mass[slot]
            matters |= (mass[slot] > 0) & (low[slot] != high[slot])
        return matters
