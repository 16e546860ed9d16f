"""The frontier of a k-out-of-n block of unlike children.

A partial plan is a state: its use, then for each count j that still matters the chance that more
than j of its children fail and the chance that at most j do.
"""

from libc.math cimport exp, expm1
from libc.string cimport memcpy

from _selmaint.base.ordering cimport sort_keys
from _selmaint.frontiers.pareto_sets cimport NONE, add, footprint, size, use_of
from _selmaint.base.support cimport fits, hazard_of, keyed
from _selmaint.base.clock cimport claim, tick

# Like parts taken in another order differ by rounding alone, and must count as equal.
cdef double ROUNDING = 1e-13
cdef double NEGLIGIBLE = 1e-280
cdef enum:
    REACH = 1000


cdef class Voter:
    def __init__(self, Points points not None, Points out not None):
        self.points, self.out, self.clock = points, out, points.clock

    cdef int vote(self, const Span* children, int count, int need) except -1 nogil:
        """Write to `out` the frontier of at least `need` of `children`, whose losses are hazards."""
        cdef int width = self.points.width, i
        cdef const double* state
        self.spare = count - need
        self.order.resize(count)
        for i in range(count):
            if children[i].count == 0:
                return 0
            # Failed children first: the less the rest can vary, the more states are comparable.
            self.order[i] = keyed(-self.points.loss[children[i].first], 0, i)
        sort_keys(self.order.at(0), count, self.clock)
        self.futures(children, count)
        self.low, self.high = 0, -1
        self.states.fill(width, 0)
        self.trail.fill(1, NONE)
        self.trail_parent.clear()
        self.trail_point.clear()
        for i in range(count):
            self.extend(children[self.order[i].index], max(0, self.spare - (count - 1 - i)), min(self.spare, i))
            if i < count - 1:
                self.sift(i + 1)
        for i in range(self.grown_trail.size() // 2):
            state = self.grown.at(<size_t>i * (width + 2))
            add(
                self.out,
                state,
                hazard_of(state[width + 1], state[width]),
                self.grown_trail[2 * i],
                self.grown_trail[2 * i + 1],
            )
        self.out.filter()
        self.links.fill(self.trail_parent.size(), NONE)
        for i in range(size(self.out)):
            self.out.left[i] = self.linked(self.out.left[i]) - 1
        return 0

    cdef int linked(self, int step) except -1 nogil:
        """One more than the point that joins the choices on a trail."""
        cdef int point
        self.trail.clear()
        while step != NONE and self.links[step] == NONE:
            self.trail.push(step)
            step = self.trail_parent[step]
        point = NONE if step == NONE else self.links[step]
        while self.trail.size():
            step = self.trail.pop()
            point = self.points.link(point, self.trail_point[step])
            self.links[step] = point
        return point + 1

    cdef int futures(self, const Span* children, int count) except -1 nogil:
        """How many of the children from each one on fail: all at their best, and all at their worst."""
        cdef Py_ssize_t stride = self.spare + 2, at
        cdef int i, f
        cdef double best, worst, best_works, worst_works
        cdef Span child
        claim(self.clock, footprint(self.points) + 16.0 * stride * (count + 1))
        self.best_future.fill(stride * (count + 1), 0)
        self.worst_future.fill(stride * (count + 1), 0)
        self.best_future[stride * count] = 1
        self.worst_future[stride * count] = 1
        for i in range(count - 1, 0, -1):
            child, at = children[self.order[i].index], stride * i
            best = self.points.loss[child.first + child.count - 1]
            worst = self.points.loss[child.first]
            best_works, worst_works, best, worst = exp(-best), exp(-worst), -expm1(-best), -expm1(-worst)
            for f in range(stride):
                self.best_future[at + f] = best_works * self.best_future[at + stride + f]
                self.worst_future[at + f] = worst_works * self.worst_future[at + stride + f]
                if f:
                    self.best_future[at + f] += best * self.best_future[at + stride + f - 1]
                    self.worst_future[at + f] += worst * self.worst_future[at + stride + f - 1]
            tick(self.clock, 4.0 * stride)
        return 0

    cdef int extend(self, Span child, int low, int high) except -1 nogil:
        """Combine each state with each point of a child. Counts `low` to `high` matter afterwards."""
        cdef int width = self.points.width, point, j, r, i
        cdef Py_ssize_t before = width + 2 * (self.high - self.low + 1), after = width + 2 * (high - low + 1), at
        cdef double works, fails, over, within, over_less, within_less
        cdef const double* state
        cdef double* new
        self.grown.clear()
        self.grown_trail.clear()
        for point in range(child.first, child.first + child.count):
            works, fails = exp(-self.points.loss[point]), -expm1(-self.points.loss[point])
            claim(
                self.clock,
                footprint(self.points) + 3 * (self.grown.bytes() + self.states.bytes() + self.trail_parent.bytes())
                + 8 * self.grown_trail.bytes(),
            )
            for i in range(self.trail.size()):
                at = self.grown.size()
                self.grown.resize(at + after)
                state, new = self.states.at(i * before), self.grown.at(at)
                for r in range(width):
                    new[r] = state[r] + use_of(self.points, point)[r]
                if not fits(new, self.limit, width):
                    self.grown.truncate(at)
                    continue
                over_less, within_less = 1, 0
                if low:
                    at = width + 2 * (low - 1 - self.low)
                    over_less, within_less = state[at], state[at + 1]
                for j in range(low, high + 1):
                    over, within = 0, 1
                    if j <= self.high:
                        at = width + 2 * (j - self.low)
                        over, within = state[at], state[at + 1]
                    new[width + 2 * (j - low)] = works * over + fails * over_less
                    new[width + 2 * (j - low) + 1] = works * within + fails * within_less
                    over_less, within_less = over, within
                self.grown_trail.push(self.trail[i])
                self.grown_trail.push(point)
                tick(self.clock, 10 + after)
        self.low, self.high = low, high
        return 0

    cdef bint dominates(self, const double* a, const double* b) noexcept nogil:
        """Whether tails `a` do as well as tails `b`, whatever is done to the remaining children.

        The block fails with chance sum of P(f of the rest fail) * P(more than spare - f failed so
        far). The ratio of successive P(f) lies between its values with the rest at their best and
        at their worst, so Horner's rule, taking the worse ratio at each step, bounds the difference.
        """
        cdef double worst = 0
        cdef int j
        for j in range(self.high - self.low + 1):
            if worst > 0:
                worst *= self.most_ratio[j]
            else:
                worst *= self.least_ratio[j]
            if b[2 * j] < 0.5:
                worst += a[2 * j] - b[2 * j] * (1 + ROUNDING)
            else:
                worst += b[2 * j + 1] * (1 - ROUNDING) - a[2 * j + 1]
        return worst <= 0

    cdef int sift(self, int seen) except -1 nogil:
        """Make the undominated of the grown states the current ones."""
        cdef int width = self.points.width, counts = self.high - self.low + 1, i, j, r, f
        cdef int count = <int>(self.grown_trail.size() // 2)
        cdef Py_ssize_t stride = width + 2 * counts, k, end
        cdef const double* best = self.best_future.at(<size_t>seen * (self.spare + 2))
        cdef const double* worst = self.worst_future.at(<size_t>seen * (self.spare + 2))
        cdef const double* state
        cdef const double* other
        cdef double total, value
        self.least_ratio.resize(counts)
        self.most_ratio.resize(counts)
        for j in range(counts):
            f = self.spare - self.low - j
            self.least_ratio[j], self.most_ratio[j] = 0, 1e300
            if best[f] > NEGLIGIBLE:
                self.least_ratio[j] = best[f + 1] / best[f]
            if worst[f] > NEGLIGIBLE:
                self.most_ratio[j] = worst[f + 1] / worst[f]
        self.keys.resize(count)
        for i in range(count):
            state, total, value = self.grown.at(i * stride), 0, 0
            for r in range(self.points.compared):
                total += state[r]
            for j in range(counts):
                value += best[self.spare - self.low - j] * state[width + 2 * j]
            self.keys[i] = keyed(total, value, i)
        sort_keys(self.keys.at(0), count, self.clock)
        self.states.resize(count * stride)
        self.trail.clear()
        self.values.clear()
        for i in range(count):
            state, value = self.grown.at(self.keys[i].index * stride), self.keys[i].tie * (1 + 4 * ROUNDING)
            k, end = self.trail.size(), max(0, self.trail.size() - REACH)
            while k > end:
                if self.values[k - 1] <= value:
                    other = self.states.at((k - 1) * stride)
                    if fits(other, state, self.points.compared) and self.dominates(other + width, state + width):
                        break
                k -= 1
            tick(self.clock, (2 + 0.2 * counts) * (1 + self.trail.size() - k))
            if k == end:
                memcpy(self.states.at(self.trail.size() * stride), state, stride * sizeof(double))
                self.values.push(self.keys[i].tie)
                self.trail.push(<int>self.trail_parent.size())
                self.trail_parent.push(self.grown_trail[2 * self.keys[i].index])
                self.trail_point.push(self.grown_trail[2 * self.keys[i].index + 1])
        self.states.truncate(self.trail.size() * stride)
        return 0
