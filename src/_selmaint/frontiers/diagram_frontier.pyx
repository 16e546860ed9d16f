"""The whole frontier of a block that is a decision diagram, in one depth-first pass."""

from libc.math cimport ceil

from _selmaint.search.diagram_bounds cimport cells_in, row
from _selmaint.diagrams.cuts cimport mix, slots
from _selmaint.frontiers.pareto_sets cimport NONE, add, footprint, size
from _selmaint.base.simd cimport dot
from _selmaint.base.support cimport fits, hazard_of
from _selmaint.base.clock cimport claim, tick

cdef enum:
    FAILING = 0  # the two tables, one for each tail
    SURVIVING = 1


cdef class DiagramFrontier:
    """With one resource, a partial plan is dropped once no amount left could improve the frontier.

    With several, every plan that fits is listed, which only small blocks can afford.
    """

    def __init__(self, Points points not None, Points out not None):
        self.points, self.out, self.clock = points, out, points.clock
        self.cuts = Cuts()
        self.bounds = Bounds(self.cuts)

    cdef int frontier(self, Structure tree, int gate, const Span* children, bint hopeful) except -1 nogil:
        """Write the frontier to `out`; if `hopeful`, the bound on it instead, with no plans behind it."""
        cdef int level, i, link
        cdef double plans = 1, one = 1, effort
        self.cuts.lay_out(tree, gate, self.clock)
        self.cuts.offer(children, self.points.use.at(0), self.points.loss.at(0), self.points.width)
        for level in range(self.cuts.levels):
            plans *= children[level].count
            if plans == 0:
                return 0
        self.bounds.clear()
        if hopeful or self.points.width == 1 and plans > 500:
            effort = 2e8 if hopeful else min(5 * plans, 2e7)
            self.bounds.add(&one, self.limit, False, True, effort, self.clock)
            one = self.bounds.weight[0]
            self.bounds.add(&one, self.limit, True, True, effort, self.clock)
            if self.bounds.weight[1] != one:
                self.clock.outgrown()
        if hopeful:
            return self.tabled()
        self.walk()
        self.flush()
        for i in range(size(self.out)):
            link = NONE
            for level in range(self.cuts.levels):
                link = self.points.link(link, self.picks[<size_t>i * self.cuts.levels + level])
            self.out.left[i] = link
        return 0

    cdef int tabled(self) except -1 nogil:
        cdef int cells
        cdef double use, works, fails
        for cells in range(self.bounds.most[0] + 1):
            use = cells / self.bounds.weight[0]
            works, fails = -row(self.bounds, SURVIVING, 0, cells)[2], row(self.bounds, FAILING, 0, cells)[2]
            add(self.out, &use, hazard_of(works, fails), NONE, NONE)
        return self.out.filter()

    cdef bint improves(self, int level, int spent, int cells) noexcept nogil:
        cdef const double* mass = self.mass.at(self.cuts.first[level])
        cdef int count = slots(self.cuts, level), at = min(spent + cells, <int>self.best_fails.size() - 1)
        if self.best_fails[at] < 0.5:
            return dot(mass, row(self.bounds, FAILING, level, cells), count) < self.best_fails[at] * (1 - 1e-13)
        return -dot(mass, row(self.bounds, SURVIVING, level, cells), count) > self.best_works[at] * (1 + 1e-13)

    cdef bint promising(self, int level) noexcept nogil:
        """Narrow the cells that the levels from here on could usefully take; False if none is left."""
        cdef int spent = <int>(self.used[level] * self.bounds.weight[0])
        cdef int taken = <int>(self.cuts.use[self.option[level - 1]] * self.bounds.weight[0])
        cdef int least = max(0, self.least[level - 1] - taken)
        cdef int most = min(self.most[level - 1] - taken, self.bounds.most[level])
        most = min(most, cells_in(self.bounds, FAILING, self.limit) - spent)
        while least <= most and not self.improves(level, spent, least):
            least += 1
        while least < most and not self.improves(level, spent, most):
            most -= 1
        self.least[level], self.most[level] = least, most
        return least <= most

    cdef int walk(self) except -1 nogil:
        cdef int levels = self.cuts.levels, width = self.points.width, level = 0, batch = 4096, r, option, below
        cdef bint entering = True
        self.mass.fill(self.cuts.first[levels + 1], 0)
        self.if_works.resize(self.mass.size())
        self.if_fails.resize(self.mass.size())
        self.used.fill((levels + 1) * width, 0)
        self.option.resize(levels)
        self.end.resize(levels)
        self.picks.clear()
        self.mass[2] = 1
        if self.bounds.blends:
            self.least.fill(levels, 0)
            self.most.fill(levels, self.bounds.most[0])
            self.best_fails.fill(self.bounds.most[0] + levels + 2, 2)
            self.best_works.fill(self.best_fails.size(), -1)
        while level >= 0:
            below = self.cuts.first[level + 1]
            if entering:
                self.option[level], self.end[level] = self.cuts.start[level] - 1, self.cuts.start[level + 1]
                if not self.cuts.split(
                    level, self.mass.at(self.cuts.first[level]), self.if_works.at(below), self.if_fails.at(below)
                ) and self.points.compared == width:
                    self.end[level] = self.cuts.start[level] + 1
                entering = False
            self.option[level] += 1
            option = self.option[level]
            if option == self.end[level]:
                level -= 1
                continue
            for r in range(width):
                self.used[(level + 1) * width + r] = self.used[level * width + r] + self.cuts.use[option * width + r]
            tick(self.clock, 20 + 4.0 * slots(self.cuts, level))
            if not fits(self.used.at((level + 1) * width), self.limit, width):
                continue
            mix(self.cuts, level, option, self.if_works.at(below), self.if_fails.at(below), self.mass.at(below))
            if level + 1 == levels:
                self.record()
                if size(self.out) > batch:
                    self.flush()
                    batch = max(batch, 2 * size(self.out))
            elif not self.bounds.blends:
                level, entering = level + 1, True
            else:
                tick(self.clock, 0.3 * slots(self.cuts, level) * (self.most[level] - self.least[level]))
                if self.promising(level + 1):
                    level, entering = level + 1, True
        return 0

    cdef int record(self) except -1 nogil:
        cdef int levels = self.cuts.levels, level, cell
        cdef double fails = self.mass[self.cuts.first[levels]], works = self.mass[self.cuts.first[levels] + 1]
        cdef const double* use = self.used.at(levels * self.points.width)
        if self.bounds.blends:
            for cell in range(<int>ceil(use[0] * self.bounds.weight[0]), self.best_fails.size()):
                if fails >= self.best_fails[cell] if fails < 0.5 else works <= self.best_works[cell]:
                    break
                self.best_fails[cell], self.best_works[cell] = fails, works
        add(self.out, use, hazard_of(works, fails), <int>(self.picks.size() // levels), NONE)
        for level in range(levels):
            self.picks.push(self.cuts.point[self.option[level]])
        return 0

    cdef int flush(self) except -1 nogil:
        cdef int levels = self.cuts.levels, i, level
        claim(self.clock, footprint(self.points) + 4 * footprint(self.out) + 4 * self.picks.bytes())
        self.out.filter()
        self.spare.clear()
        for i in range(size(self.out)):
            for level in range(levels):
                self.spare.push(self.picks[<size_t>self.out.left[i] * levels + level])
            self.out.left[i] = i
        self.picks.swap(self.spare)
        return 0
