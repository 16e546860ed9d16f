"""The prices at each node of a search for one row of each group, by the dual simplex method.

One basic row of each group is its key (Dantzig and Van Slyke, 1967), so the basis that is left has one place for each
limit, however many groups there are. The simplex only proposes prices: each bound is worked out anew from them, and
holds at any prices, so its rounding can cost time but not a proof.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, frexp, isfinite, ldexp
from libc.string cimport memcpy

from _selmaint.base.clock cimport claim, tick
from _selmaint.base.support cimport weigh

cdef int NONE = -1
cdef double SMALL = 1e-9  # a share or a slope that counts as 0
cdef double ROUNDING = 1e-14  # of a bound, against the priced amounts in it
cdef double OVERSHOOT = 1.01  # a step that rules a node out goes past the cutoff, to be sure of it
cdef int PIVOTS_PER_ROW = 5  # more than this means cycling


@cython.final
cdef class DualSimplex:
    """`candidates` are the rows still open, by group; a group that has none takes its `key`.

    `left` is what the keys leave of the limits. `basic` holds a row or SLACK for each place, and `shares` their values.
    `key_shares` holds the values of the keys in those rows' groups.
    """

    def __init__(self, Options options not None, Clock clock not None):
        cdef int group, row, r, exponent, width = options.width
        self.options, self.clock, self.width, self.branched = options, clock, width, NONE
        self.use.resize(options.loss.shape[0] * width)
        for r in range(width):
            # Scaled by a power of two, sums of whole amounts stay exact.
            frexp(np.max(options.use[:, r]), &exponent)
            self.room.push(ldexp(options.limit[r], -exponent))
            for row in range(options.loss.shape[0]):
                self.use[row * width + r] = ldexp(options.use[row, r], -exponent)
        self.numbers.resize(width * (width + 2))
        self.indices.resize(width + options.groups)
        self.inverse, self.price, self.left = self.numbers.at(2 * width), self.numbers.at(0), self.numbers.at(width)
        self.basic, self.key = self.indices.at(0), self.indices.at(width)
        self.direction.resize(width)
        self.column.resize(width)
        self.shares.resize(width)
        self.key_shares.resize(options.groups)
        self.slopes.resize(options.loss.shape[0])
        for group in range(options.groups):
            for row in range(options.start[group], options.start[group + 1]):
                self.owner.push(group)
                self.candidates.push(Candidate(row, group, 0))
        self.reset()

    cdef int save(self) except -1 nogil:
        self.saved_numbers.extend(self.numbers.at(0), self.numbers.size())
        self.saved_indices.extend(self.indices.at(0), self.indices.size())
        self.saved_indices.push(<int>self.candidates.size())
        self.saved_candidates.extend(self.candidates.at(0), self.candidates.size())
        return claim(
            self.clock, self.saved_numbers.bytes() + self.saved_indices.bytes() + self.saved_candidates.bytes()
        )

    cdef int restore(self) except -1 nogil:
        """Go back to the last node saved, and forget it."""
        cdef int count = self.saved_indices.pop()
        self.saved_numbers.truncate(self.saved_numbers.size() - self.numbers.size())
        self.saved_indices.truncate(self.saved_indices.size() - self.indices.size())
        self.saved_candidates.truncate(self.saved_candidates.size() - count)
        self.candidates.resize(count)
        memcpy(self.numbers.at(0), self.saved_numbers.at(self.saved_numbers.size()), <size_t>self.numbers.bytes())
        memcpy(self.indices.at(0), self.saved_indices.at(self.saved_indices.size()), <size_t>self.indices.bytes())
        memcpy(self.candidates.at(0), self.saved_candidates.at(self.saved_candidates.size()), sizeof(Candidate) * count)
        return 0

    cdef void branch(self, int row, bint taken) noexcept nogil:
        """Take a candidate, or rule it out."""
        cdef int i, kept = 0
        self.branched, self.taken = row, taken
        for i in range(self.candidates.size()):
            if not self.barred(self.candidates[i].row):
                self.candidates[kept] = self.candidates[i]
                kept += 1
        self.candidates.truncate(kept)

    cdef double solve(self, double cutoff) except? -1 nogil:
        """A bound on the node. Candidates that cannot lead under the finite `cutoff` are dropped."""
        cdef int place, _pivot
        cdef double bound
        cdef bint solved = False
        for _pivot in range(PIVOTS_PER_ROW * (self.candidates.size() + self.width)):
            tick(self.clock, (self.candidates.size() + 3 * self.width) * self.width + self.options.groups)
            self.replace_barred_key()
            place = self.leaving()
            solved = place == NONE
            if solved or not self.pivot(place, cutoff - self.key_loss() + weigh(self.price, self.left, self.width)):
                break
        bound = self.tighten(cutoff)
        if bound == -INFINITY or bound < cutoff and not solved:  # rounding has spoilt the basis
            self.reset()
            bound = max(bound, self.tighten(cutoff))
        return bound

    cdef double key_loss(self) noexcept nogil:
        cdef int group
        cdef double total = 0
        for group in range(self.options.groups):
            total += self.options.loss[self.key[group]]
        return total

    cdef void reset(self) noexcept nogil:
        """The basis at no prices, in which each open group's key is its least loss."""
        cdef int i, r, group = NONE, width = self.width
        cdef Candidate* own
        for i in range(self.candidates.size()):
            own = self.candidates.at(i)
            if own.group != group or self.options.loss[own.row] < self.options.loss[self.key[group]]:
                group = own.group
                self.key[group] = own.row
        for i in range(self.candidates.size()):
            own = self.candidates.at(i)
            own.reduced = self.options.loss[own.row] - self.options.loss[self.key[own.group]]
        for r in range(width):
            self.basic[r], self.price[r], self.left[r] = SLACK, 0, self.room[r]
            for i in range(width):
                self.inverse[r * width + i] = r == i
            for group in range(self.options.groups):
                self.left[r] -= self.use[self.key[group] * width + r]

    cdef bint barred(self, int row) noexcept nogil:
        """By the last branching."""
        return (
            row != SLACK
            and self.branched != NONE
            and self.owner[row] == self.owner[self.branched]
            and (row == self.branched) != self.taken
        )

    cdef bint is_basic(self, int row) noexcept nogil:
        cdef int place
        for place in range(self.width):
            if self.basic[place] == row:
                return True
        return False

    cdef void set_key(self, int row) noexcept nogil:
        cdef int r, group = self.owner[row], width = self.width
        for r in range(width):
            self.left[r] += self.use[self.key[group] * width + r] - self.use[row * width + r]
        self.key[group] = row

    cdef void swap_key(self, int place) noexcept nogil:
        """The row at `place` becomes its group's key, and the key takes the place."""
        cdef int other, r, row = self.basic[place], group = self.owner[row], width = self.width
        cdef double* line = self.inverse + place * width
        for r in range(width):
            line[r] = -line[r]
        for other in range(width):
            if other != place and self.basic[other] != SLACK and self.owner[self.basic[other]] == group:
                for r in range(width):
                    line[r] -= self.inverse[other * width + r]
        self.basic[place] = self.key[group]
        self.set_key(row)
        self.shares[place] = weigh(line, self.left, width)

    cdef void replace_barred_key(self) noexcept nogil:
        """By another basic row of its group, if one is not barred; once there is no other, by the cheapest row."""
        cdef int i, row, group, cheapest = NONE
        cdef bint alone = True
        cdef double least = INFINITY
        if self.branched == NONE or not self.barred(self.key[self.owner[self.branched]]):
            return
        group = self.owner[self.branched]
        for i in range(self.width):
            row = self.basic[i]
            if row != SLACK and self.owner[row] == group:
                if not self.barred(row):
                    self.swap_key(i)
                    return
                alone = False
        if not alone:
            return
        for i in range(self.candidates.size()):
            if self.candidates[i].group == group and (cheapest == NONE or self.candidates[i].reduced < least):
                least, cheapest = self.candidates[i].reduced, self.candidates[i].row
        for i in range(self.candidates.size()):
            if self.candidates[i].group == group:
                self.candidates[i].reduced -= least
        self.set_key(cheapest)

    cdef int leaving(self) noexcept nogil:
        """The place of a barred row, or of the share that is furthest under 0. NONE at the optimum."""
        cdef int place, row, chosen = NONE, width = self.width
        cdef bint of_key = False
        cdef double share, score, most = 0
        cdef const double* line
        for place in range(width):
            self.shares[place] = weigh(self.inverse + place * width, self.left, width)
            if self.basic[place] != SLACK:
                self.key_shares[self.owner[self.basic[place]]] = 1
        for place in range(width):
            if self.basic[place] != SLACK:
                self.key_shares[self.owner[self.basic[place]]] -= self.shares[place]
        for place in range(width):
            row, line = self.basic[place], self.inverse + place * width
            if self.barred(row):
                return place
            share = self.shares[place]
            if row != SLACK and share > 0:
                share = self.key_shares[self.owner[row]]
            if share < -SMALL:
                score = share * share / weigh(line, line, width)  # the steepest edge
                if score > most:
                    most, chosen, of_key = score, place, self.shares[place] > 0
        if of_key:
            self.swap_key(chosen)
        return chosen

    cdef bint pivot(self, int place, double wanted) noexcept nogil:
        """Move the prices until a row enters at `place`. False if the bound first rises by `wanted`, or none can."""
        cdef int i, r, group = NONE, entering = NONE, width = self.width
        cdef double share = self.shares[place], step = INFINITY, slope, of_key = 0, sign = 1 if share < 0 else -1
        cdef double* direction = self.direction.at(0)
        cdef Candidate* own
        for r in range(width):
            direction[r] = sign * self.inverse[place * width + r]
            if direction[r] < -SMALL and self.price[r] < -direction[r] * step:
                step, entering = self.price[r] / -direction[r], -2 - r
        for i in range(self.candidates.size()):
            own = self.candidates.at(i)
            if own.group != group:
                group = own.group
                of_key = weigh(self.use.at(self.key[group] * width), direction, width)
            slope = 0 if own.row == self.key[group] else weigh(self.use.at(own.row * width), direction, width) - of_key
            self.slopes[i] = slope
            if (slope < -SMALL) & (own.reduced < -slope * step):
                step, entering = max(own.reduced, 0) / -slope, own.row
        if step * fabs(share) > OVERSHOOT * wanted:
            step, entering = max(OVERSHOOT * wanted, 0) / fabs(share), NONE
        if step < INFINITY:
            for r in range(width):
                self.price[r] = max(self.price[r] + step * direction[r], 0)
            for i in range(self.candidates.size()):
                self.candidates[i].reduced += step * self.slopes[i]
        if entering == NONE or entering >= 0 and self.is_basic(entering):
            return False
        self.enter(place, entering)
        return True

    cdef void enter(self, int place, int row) noexcept nogil:
        """`row` is -2 - r for the slack of limit r."""
        cdef int other, r, width = self.width
        cdef double* column = self.column.at(0)
        cdef double* line = self.inverse + place * width
        cdef double factor
        for r in range(width):
            if row < 0:
                column[r] = r == -2 - row
            else:
                column[r] = self.use[row * width + r] - self.use[self.key[self.owner[row]] * width + r]
        factor = 1 / weigh(line, column, width)
        for r in range(width):
            line[r] *= factor
        for other in range(width):
            if other != place:
                factor = weigh(self.inverse + other * width, column, width)
                for r in range(width):
                    self.inverse[other * width + r] -= factor * line[r]
        self.basic[place] = max(row, SLACK)

    cdef double priced(self, int row) noexcept nogil:
        return self.options.loss[row] + weigh(self.use.at(row * self.width), self.price, self.width)

    cdef double tighten(self, double cutoff) noexcept nogil:
        """The Lagrange bound at the prices. Drops the candidates that it rules out, and the groups left with one."""
        cdef int i = 0, r, first, group, kept = 0, count = self.candidates.size(), width = self.width
        cdef double of_key, least, bound = self.key_loss() - weigh(self.price, self.left, width)
        cdef bint needed
        cdef Candidate* own = self.candidates.at(0)
        for r in range(width):
            bound -= ROUNDING * self.price[r] * (fabs(self.room[r]) + fabs(self.left[r]))
        while i < count:
            group, first, least = own[i].group, i, INFINITY
            of_key = self.priced(self.key[group])
            while i < count and own[i].group == group:
                own[i].reduced = self.priced(own[i].row)
                least = min(least, own[i].reduced)
                i += 1
            for r in range(first, i):
                own[r].reduced -= least
            bound += least - of_key
        if not isfinite(bound):
            return -INFINITY
        if bound >= cutoff:
            return bound
        i = 0
        while i < count:
            group, first = own[i].group, kept
            while i < count and own[i].group == group:
                needed = bound + own[i].reduced < cutoff or own[i].row == self.key[group] or self.is_basic(own[i].row)
                own[kept] = own[i]
                kept, i = kept + needed, i + 1
            if kept == first + 1 and own[first].row == self.key[group]:
                kept = first
        self.candidates.truncate(kept)
        return bound
