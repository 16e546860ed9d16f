"""Priced search: one point from each child of a wide block, within the limits.

At any prices, a plan's loss is the Lagrange bound, plus its points' reduced costs, plus the price
of what it leaves unused. So a plan within d of the bound differs from the cheapest picks only in
points whose reduced costs sum to d or less, and few children have any such point.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp
from libcpp.algorithm cimport nth_element

from _selmaint.base.options cimport Options
from _selmaint.base.ordering cimport sort_keys
from _selmaint.frontiers.pareto_sets cimport NONE, Points, add, footprint, size, truncate, use_of
from _selmaint.frontiers.lagrange_prices cimport cheapest, find_prices
from _selmaint.base.support cimport Buffer, Keyed, fits, keyed, weigh
from _selmaint.base.clock cimport Clock, claim, tick

cdef double TOLERANCE = 1e-10


# Several identical children that take the same point.
cdef struct Bundle:
    int first  # place of the first in `order`
    int copies
    double least  # reduced cost of the cheapest change

cdef struct Change:
    int before
    int bundle
    int row


cdef class Knapsack:
    """`picks` has the loss `value`, which is infinite until picks that fit are known.

    With `whole`, losses are whole numbers. `value` is optimal once `proven`.
    """

    cdef Options options
    cdef Clock clock
    cdef bint whole
    cdef int width
    cdef Buffer[double] price, slack, reduced, least, rates, trial, change, above
    cdef Buffer[int] base, core, owner
    cdef Buffer[Keyed] order, ranks
    cdef Buffer[Bundle] bundles
    cdef Buffer[Change] changes
    cdef Points states, grown
    cdef int[::1] best
    cdef double base_loss, floor, dropped
    cdef int winner
    cdef readonly double value, bound
    cdef readonly bint proven
    cdef readonly object picks

    def __init__(self, Options options not None, Clock clock not None, bint whole=False):
        self.options, self.clock, self.whole, self.width = options, clock, whole, options.width
        self.picks = np.array(options.start[:options.groups])
        self.best, self.value, self.bound = self.picks, INFINITY, -INFINITY
        self.states, self.grown = Points(self.width, self.width, clock, 16), Points(self.width, self.width, clock, 16)
        self.price.resize(self.width)
        self.slack.resize(self.width)
        self.trial.resize(self.width)
        self.change.resize(self.width)
        self.base.resize(options.groups)

    def start(self):
        """Price the resources and find first picks."""
        cdef int group, row, r
        cdef double added
        with nogil:
            find_prices(self.options, self.clock, self.price.at(0))
            self.base_loss = cheapest(self.options, self.price.at(0), self.base.at(0), self.slack.at(0))
            for r in range(self.width):
                self.slack[r] = self.options.limit[r] - self.slack[r]
            self.floor = self.base_loss - weigh(self.slack.at(0), self.price.at(0), self.width)
            self.bound = self.floor
            self.proven = self.floor == INFINITY
            if not self.proven:
                self.reduced.resize(self.options.loss.shape[0])
                self.owner.resize(self.options.loss.shape[0])
                self.least.fill(self.options.groups, INFINITY)
                for group in range(self.options.groups):
                    for row in range(self.options.start[group], self.options.start[group + 1]):
                        self.owner[row], self.reduced[row] = group, INFINITY
                        if row != self.base[group]:
                            added = self.difference(row, self.base[group], 1)
                            self.reduced[row] = max(0, added + self.priced())
                            if self.reduced[row] < self.least[group]:
                                self.least[group] = self.reduced[row]
                    self.core.push(group)
                self.greedy()
                self.proven = self.gap() <= 0

    @property
    def prices(self):
        """Of the resources, after `start`."""
        return np.array([self.price[r] for r in range(self.width)], float)

    def search(self, int beam):
        """Search with at most `beam` partial plans at a time. If none was dropped, that is a proof."""
        cdef int i
        with nogil:
            self.arrange()
            self.dropped = INFINITY
            truncate(self.states, 0)
            self.changes.clear()
            self.change.fill(self.width, 0)
            add(self.states, self.change.at(0), 0, NONE, NONE)
            for i in range(self.bundles.size()):
                if self.bundles[i].least < self.reach() and size(self.states):
                    self.winner = NONE
                    try:
                        self.advance(i, beam)
                    finally:
                        self.take_winner()
            self.proven = self.dropped >= self.gap()
            self.bound = max(self.bound, self.value if self.proven else self.floor + self.dropped)

    cdef inline double difference(self, int row, int other, double copies) noexcept nogil:
        """The loss added by taking `row` for `other`; the added use is left in `change`."""
        cdef int r
        for r in range(self.width):
            self.change[r] = copies * (self.options.use[row, r] - self.options.use[other, r])
        return copies * (self.options.loss[row] - self.options.loss[other])

    cdef inline double priced(self) noexcept nogil:
        return weigh(self.change.at(0), self.price.at(0), self.width)

    cdef inline double margin(self) noexcept nogil:
        # A negative loss is the log of an unreliability, where an absolute error is a relative one.
        cdef double level = self.value if self.value < INFINITY else self.floor
        return TOLERANCE * (level if level > 0 else min(-level, 1))

    cdef inline double gap(self) noexcept nogil:
        """A better plan lies less than this above the Lagrange bound."""
        if self.whole:
            return self.value - 1 + min(self.margin() + 1e-6, 0.5) - self.floor
        return self.value - self.margin() - self.floor

    cdef inline double reach(self) noexcept nogil:
        return min(self.gap(), self.dropped + self.margin())

    cdef double excess(self, const double* left, double sign) noexcept nogil:
        """How far the limits are exceeded with `left` to spare, after `sign` times `change`."""
        cdef double total = 0
        cdef int r
        for r in range(self.width):
            if sign * self.change[r] > left[r]:
                total += (sign * self.change[r] - left[r]) / (self.options.limit[r] + 1e-100)
        return total

    cdef int greedy(self) except -1 nogil:
        """From the cheapest picks, take changes in order of reduced cost: first to fit, then to gain."""
        cdef int row, group, r, taken, _turn
        cdef Py_ssize_t i, first = 0, last, count
        cdef double loss, over, after, total = 0
        cdef Buffer[int] picks
        for group in range(self.options.groups):
            picks.push(self.base[group])
        for r in range(self.width):
            self.trial[r] = self.slack[r]
        self.ranks.resize(0)
        for row in range(self.reduced.size()):
            if self.reduced[row] < INFINITY:
                self.ranks.push(keyed(self.reduced[row], 0, row))
        count, over = self.ranks.size(), self.excess(self.trial.at(0), 0)
        while first < count:
            last, taken = min(count, 4 * first + 128), 0
            nth_element(self.ranks.at(first), self.ranks.at(last), self.ranks.at(count))
            sort_keys(self.ranks.at(first), last - first, self.clock)
            for _turn in range(2):
                for i in range(last):
                    row = self.ranks[i].index
                    group = self.owner[row]
                    loss = self.difference(row, picks[group], 1)
                    after = self.excess(self.trial.at(0), 1)
                    if after < over or after == 0 and loss < 0:
                        picks[group], over, taken = row, after, taken + 1
                        for r in range(self.width):
                            self.trial[r] -= self.change[r]
            if over == 0 and 8 * taken < last - first:
                break
            first = last
        if over == 0:
            for group in range(self.options.groups):
                self.best[group] = picks[group]
                total += self.options.loss[picks[group]] - self.options.loss[self.base[group]]
            self.value = self.base_loss + total
        return 0

    cdef bint alike(self, int a, int b) noexcept nogil:
        cdef int first = self.options.start[a], other = self.options.start[b]
        cdef size_t count = self.options.start[a + 1] - first, width = self.width
        return (
            count == <size_t>(self.options.start[b + 1] - other)
            and memcmp(&self.options.loss[first], &self.options.loss[other], 8 * count) == 0
            and memcmp(self.options.uses + first * width, self.options.uses + other * width, 8 * count * width) == 0
        )

    cdef int arrange(self) except -1 nogil:
        """Order the children that could still change, bundle identical ones, and find the rates."""
        cdef int group, row, r, width = self.width, choices, count, copies, singles, k, _single
        cdef Py_ssize_t i, at = 0, end, run
        cdef double gap = self.gap(), key
        cdef double* rates
        self.order.resize(0)
        for i in range(self.core.size()):
            group = self.core[i]
            if self.least[group] < gap:
                key = self.least[group]
                if width == 1:
                    key = INFINITY
                    for row in range(self.options.start[group], self.options.start[group + 1]):
                        if self.reduced[row] < gap:
                            self.difference(row, self.base[group], 1)
                            key = min(key, self.reduced[row] / (fabs(self.change[0]) + 1e-100))
                self.core[self.order.size()] = group
                self.order.push(keyed(key, self.options.loss[self.base[group]], group))
        self.core.truncate(self.order.size())
        sort_keys(self.order.at(0), self.order.size(), self.clock)
        self.bundles.clear()
        while at < self.order.size():
            group, end, choices = self.order[at].index, at + 1, 1
            while end < self.order.size() and self.alike(group, self.order[end].index):
                end += 1
            for row in range(self.options.start[group], self.options.start[group + 1]):
                choices += self.reduced[row] < gap
            # However the copies are shared among the choices, at most one a choice is odd: so a few
            # singles, then pairs, and so on up, can make any share.
            count, copies, run = <int>(end - at), 1, self.bundles.size()
            while count:
                singles = count if count <= choices else choices - (count - choices) % 2
                for _single in range(singles):
                    self.bundles.push(Bundle(<int>at, copies, copies * self.least[group]))
                    at += copies
                count, copies = (count - singles) // 2, 2 * copies
            for k in range((self.bundles.size() - run) // 2):
                i = self.bundles.size() - 1 - k
                self.bundles[run + k], self.bundles[i] = self.bundles[i], self.bundles[run + k]
        # From each bundle on, the least that it costs to leave or use up a unit, and to free one.
        self.rates.resize(2 * width * (self.bundles.size() + 1))
        rates = self.rates.at(2 * width * self.bundles.size())
        for r in range(width):
            rates[2 * r], rates[2 * r + 1] = self.price[r], INFINITY
        for i in range(self.bundles.size() - 1, -1, -1):
            rates, group = self.rates.at(2 * width * i), self.order[self.bundles[i].first].index
            for r in range(2 * width):
                rates[r] = rates[2 * width + r]
            for row in range(self.options.start[group], self.options.start[group + 1]):
                if self.bundles[i].copies * self.reduced[row] < gap:
                    self.difference(row, self.base[group], 1)
                    for r in range(width):
                        if self.change[r]:
                            k = 2 * r + (self.change[r] < 0)
                            rates[k] = min(rates[k], self.reduced[row] / fabs(self.change[r]))
        return 0

    cdef inline double outlook(self, const double* use, double loss, const double* rates) noexcept nogil:
        """The least that a state's completions lie above the Lagrange bound."""
        cdef double extra = 0, left
        cdef int r
        for r in range(self.width):
            left = self.slack[r] - use[r]
            loss += self.price[r] * use[r]
            extra = max(extra, fabs(left) * rates[2 * r + (left < 0)])
        return loss + extra

    cdef int advance(self, int number, int beam) except -1 nogil:
        """Offer one bundle's changes to every state. A state is a use and loss relative to the base."""
        cdef Bundle bundle = self.bundles[number]
        cdef int group = self.order[bundle.first].index, width = self.width, state, row, r, count = size(self.states)
        cdef const double* rates = self.rates.at(2 * width * (number + 1))
        cdef const double* use
        cdef double* trial = self.trial.at(0)
        cdef double reach = self.reach(), added, loss, spare
        cdef bint mixed = False
        truncate(self.grown, 0)
        self.above.resize(count)
        for state in range(count):
            self.above[state] = self.states.loss[state] + weigh(use_of(self.states, state), self.price.at(0), width)
            if self.outlook(use_of(self.states, state), self.states.loss[state], rates) < reach:
                add(self.grown, use_of(self.states, state), self.states.loss[state], self.states.left[state], NONE)
            tick(self.clock, 10)
        for row in range(self.options.start[group], self.options.start[group + 1]):
            if not bundle.copies * self.reduced[row] < reach:
                continue
            added = self.difference(row, self.base[group], bundle.copies)
            spare = self.gap() + self.margin() - bundle.copies * self.reduced[row]
            for state in range(count):
                tick(self.clock, 8)
                # Reduced costs alone rule out most pairs, without a look at each resource.
                if self.above[state] > spare:
                    continue
                use, loss = use_of(self.states, state), self.states.loss[state] + added
                for r in range(width):
                    trial[r] = use[r] + self.change[r]
                if self.base_loss + loss < self.value and fits(trial, self.slack.at(0), width):
                    self.changes.push(Change(self.states.left[state], number, row))
                    self.value, self.winner = self.base_loss + loss, <int>self.changes.size() - 1
                    reach = self.reach()
                if self.outlook(trial, loss, rates) < reach:
                    add(self.grown, trial, loss, self.states.left[state], row)
                    mixed = True
            claim(self.clock, 5 * footprint(self.grown) + 1.25 * self.changes.bytes())
            if size(self.grown) > 3 * beam:
                self.thin(rates, beam)
                reach = self.reach()
        if mixed:
            self.thin(rates, beam)
        for state in range(size(self.grown)):
            if self.grown.right[state] != NONE:
                self.changes.push(Change(self.grown.left[state], number, self.grown.right[state]))
                self.grown.left[state] = <int>self.changes.size() - 1
        self.states.use.swap(self.grown.use)
        self.states.loss.swap(self.grown.loss)
        self.states.left.swap(self.grown.left)
        self.states.right.swap(self.grown.right)
        return 0

    cdef int thin(self, const double* rates, int beam) except -1 nogil:
        """Drop dominated states; then, beyond `beam`, those with the worst outlook."""
        cdef int state, r
        cdef double distance
        cdef const double* use
        self.grown.filter()
        if size(self.grown) <= beam:
            return 0
        self.ranks.resize(size(self.grown))
        for state in range(size(self.grown)):
            use, distance = use_of(self.grown, state), 0
            for r in range(self.width):
                distance += self.price[r] * fabs(self.slack[r] - use[r])
            # The distance from the limits decides among outlooks that differ by rounding alone.
            self.ranks[state] = keyed(self.outlook(use, self.grown.loss[state], rates) + 1e-9 * distance, 0, state)
        nth_element(self.ranks.at(0), self.ranks.at(beam), self.ranks.at(self.ranks.size()))
        tick(self.clock, 30.0 * self.ranks.size())
        self.grown.kept.resize(beam)
        for r in range(self.ranks.size()):
            state = self.ranks[r].index
            if r < beam:
                self.grown.kept[r] = state
            else:
                distance = self.outlook(use_of(self.grown, state), self.grown.loss[state], rates)
                self.dropped = min(self.dropped, max(distance, 0))
        return self.grown.keep()

    cdef void take_winner(self) noexcept nogil:
        cdef int at = self.winner, group, copy, offset
        cdef Bundle bundle
        if at == NONE:
            return
        for group in range(self.options.groups):
            self.best[group] = self.base[group]
        while at != NONE:
            bundle = self.bundles[self.changes[at].bundle]
            offset = self.changes[at].row - self.options.start[self.order[bundle.first].index]
            for copy in range(bundle.copies):
                group = self.order[bundle.first + copy].index
                self.best[group] = self.options.start[group] + offset
            at = self.changes[at].before
