"""One plan from each stage, where plans share set-ups that are paid once.

The stages are passed in order. A state is the set-ups that are paid and that a later stage could still use, so
the choices form a layered graph, and at any prices on the resources the cheapest choice is a shortest path.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map

from _selmaint.base.clock cimport Clock, claim, tick
from _selmaint.base.options cimport Options
from _selmaint.base.support cimport Buffer, Span, fits, weigh
from _selmaint.frontiers.pareto_sets cimport NONE, Points, add, footprint, size, use_of

cdef int MOST_ARCS = 4000000


cdef struct Arc:
    int tail
    int head
    int kind  # the stage's plans that need one set of set-ups
    uint64_t paid


cdef class Chain:
    """A set-up has a bit while it is in play: `setup[stage, bit]` is its row in `setups`.

    `needs` has the bits of each plan, and `kept` those that are still in play after each stage.
    """

    cdef Options plans, setups
    cdef Clock clock
    cdef const int[:, ::1] setup
    cdef Buffer[Arc] arcs
    cdef Buffer[int] first_arc, first_state, kind, choice, way
    cdef Buffer[double] plan_cost, kind_cost, setup_cost, fee, ahead, behind, total
    cdef Points labels

    def __init__(
        self,
        Options plans not None,
        Options setups not None,
        const uint64_t[::1] needs not None,
        const uint64_t[::1] kept not None,
        const int[:, ::1] setup not None,
        Clock clock not None,
    ):
        cdef unordered_map[uint64_t, int] numbers
        cdef Buffer[uint64_t] states, kinds
        cdef int stage, plan, state, kind, first_kind
        cdef uint64_t after
        self.plans, self.setups, self.setup, self.clock = plans, setups, setup, clock
        states.push(0)
        self.first_state.push(0)
        self.first_arc.push(0)
        for stage in range(plans.groups):
            numbers.clear()
            first_kind = <int>kinds.size()
            for plan in range(plans.start[stage], plans.start[stage + 1]):
                if not numbers.count(needs[plan]):
                    numbers[needs[plan]] = <int>kinds.size()
                    kinds.push(needs[plan])
                self.kind.push(numbers[needs[plan]])
            numbers.clear()
            self.first_state.push(<int>states.size())
            for state in range(self.first_state[stage], self.first_state[stage + 1]):
                for kind in range(first_kind, kinds.size()):
                    after = (states[state] | kinds[kind]) & kept[stage]
                    if not numbers.count(after):
                        numbers[after] = <int>states.size()
                        states.push(after)
                    self.arcs.push(Arc(state, numbers[after], kind, kinds[kind] & ~states[state]))
                tick(clock, 30.0 * (kinds.size() - first_kind))
                claim(clock, 2 * self.arcs.bytes())
                if self.arcs.size() >= MOST_ARCS:
                    clock.outgrown()
            self.first_arc.push(<int>self.arcs.size())
        self.first_state.push(<int>states.size())
        self.choice.resize(kinds.size())
        self.way.resize(states.size())
        self.fee.resize(self.arcs.size())
        self.plan_cost.resize(self.kind.size())
        self.setup_cost.resize(setups.loss.shape[0])
        self.total.resize(plans.width + 1)

    def cheapest(self, const double[::1] price not None):
        """(the least loss plus priced use, each stage's plan). Sets the prices for `near`."""
        cdef int stage, i, bit, width = self.plans.width, state
        cdef const double* prices = &price[0] if width else NULL
        cdef double cost
        cdef Arc arc
        array = np.array(self.plans.start[:self.plans.groups])
        cdef int[::1] picks = array
        with nogil:
            self.kind_cost.fill(self.choice.size(), INFINITY)
            self.ahead.fill(self.way.size(), INFINITY)
            for i in range(self.setup_cost.size()):
                self.setup_cost[i] = self.setups.loss[i] + weigh(self.setups.uses + <size_t>i * width, prices, width)
            for i in range(self.kind.size()):
                cost = self.plans.loss[i] + weigh(self.plans.uses + <size_t>i * width, prices, width)
                self.plan_cost[i] = cost
                if cost < self.kind_cost[self.kind[i]]:
                    self.kind_cost[self.kind[i]], self.choice[self.kind[i]] = cost, i
            self.ahead[0] = 0
            for stage in range(self.plans.groups):
                for i in range(self.first_arc[stage], self.first_arc[stage + 1]):
                    arc, cost, bit = self.arcs[i], 0, 0
                    while arc.paid:
                        if arc.paid & 1:
                            cost += self.setup_cost[self.setup[stage, bit]]
                        arc.paid, bit = arc.paid >> 1, bit + 1
                    self.fee[i] = cost
                    cost += self.ahead[arc.tail] + self.kind_cost[arc.kind]
                    if cost < self.ahead[arc.head]:
                        self.ahead[arc.head], self.way[arc.head] = cost, i
            tick(self.clock, 8.0 * self.arcs.size() + (2.0 + width) * self.kind.size())
            state = <int>self.way.size() - 1
            cost = self.ahead[state]
            for stage in range(self.plans.groups - 1 if cost < INFINITY else -1, -1, -1):
                arc = self.arcs[self.way[state]]
                picks[stage], state = self.choice[arc.kind], arc.tail
        return cost, array

    def near(self, double reach, double most):
        """All choices within `reach` of the cheapest, as independent groups: (start, use, loss, labels).

        The chain is cut wherever those choices all pass one state. More than `most` partial choices are Outgrown.
        """
        cdef int stage, state, last = 0, i, alive, width = self.plans.width
        cdef double cost, ceiling = self.ahead[self.ahead.size() - 1] + reach
        cdef Buffer[Span] spans, groups
        cdef Buffer[int] arcs
        cdef Arc arc
        cdef Points out = Points(width + 1, width, self.clock, 64)
        self.labels = Points(width + 1, width, self.clock)
        with nogil:
            self.look_back()
            spans.fill(self.ahead.size(), Span(0, 0))
            self.begin(out, 0, spans.at(0))
            for stage in range(self.plans.groups):
                arcs.clear()
                for i in range(self.first_arc[stage], self.first_arc[stage + 1]):
                    arc = self.arcs[i]
                    cost = self.ahead[arc.tail] + self.fee[i] + self.kind_cost[arc.kind] + self.behind[arc.head]
                    if spans[arc.tail].count and cost <= ceiling:
                        arcs.push(i)
                alive = 0
                for state in range(self.first_state[stage + 1], self.first_state[stage + 2]):
                    for i in range(arcs.size()):
                        if self.arcs[arcs[i]].head == state:
                            self.follow(out, spans[self.arcs[arcs[i]].tail], stage, arcs[i], ceiling)
                            if size(out) + size(self.labels) > most:
                                self.clock.outgrown()
                    tick(self.clock, arcs.size())
                    if size(out):
                        out.filter()
                        self.labels.adopt(out, spans.at(state))
                        alive, last = alive + 1, state
                if not alive:
                    groups.clear()
                    break
                if alive == 1:
                    groups.push(spans[last])
                    self.begin(out, self.ahead[last], spans.at(last))
        return self.exported(groups)

    def plans_of(self, const int[::1] labels not None):
        """Each stage's plan, given a label from each group."""
        cdef int label
        picks = []
        for label in labels:
            while self.labels.left[label] != NONE:
                picks.append(self.labels.right[label])
                label = self.labels.left[label]
        return np.sort(np.array(picks, np.intc))

    cdef int look_back(self) except -1 nogil:
        cdef Py_ssize_t i
        cdef Arc arc
        self.behind.fill(self.ahead.size(), INFINITY)
        self.behind[self.ahead.size() - 1] = 0
        for i in range(self.arcs.size() - 1, -1, -1):
            arc = self.arcs[i]
            self.behind[arc.tail] = min(
                self.behind[arc.tail], self.fee[i] + self.kind_cost[arc.kind] + self.behind[arc.head]
            )
        return 0

    cdef int begin(self, Points out, double cost, Span* span) except -1 nogil:
        """A label's last column is its loss and priced use from the start of the chain."""
        self.total.fill(self.plans.width + 1, 0)
        self.total[self.plans.width] = cost
        add(out, self.total.at(0), 0, NONE, NONE)
        return self.labels.adopt(out, span)

    cdef int follow(self, Points out, Span span, int stage, int arc, double ceiling) except -1 nogil:
        cdef int plan
        for plan in range(self.plans.start[stage], self.plans.start[stage + 1]):
            if self.kind[plan] == self.arcs[arc].kind:
                self.extend(out, span, stage, arc, plan, ceiling)
        return 0

    cdef int extend(self, Points out, Span span, int stage, int arc, int plan, double ceiling) except -1 nogil:
        cdef int label, r, bit, row, width = self.plans.width
        cdef double step = self.fee[arc] + self.plan_cost[plan], loss
        cdef double* total = self.total.at(0)
        cdef uint64_t paid
        ceiling -= self.behind[self.arcs[arc].head]
        if not self.ahead[self.arcs[arc].tail] + step <= ceiling:
            return 0
        for label in range(span.first, span.first + span.count):
            total[width] = use_of(self.labels, label)[width] + step
            if total[width] > ceiling:
                continue
            loss, paid, bit = self.labels.loss[label] + self.plans.loss[plan], self.arcs[arc].paid, 0
            for r in range(width):
                total[r] = use_of(self.labels, label)[r] + self.plans.use[plan, r]
            while paid:
                if paid & 1:
                    row = self.setup[stage, bit]
                    loss += self.setups.loss[row]
                    for r in range(width):
                        total[r] += self.setups.use[row, r]
                paid, bit = paid >> 1, bit + 1
            if fits(total, self.plans.limits, width):
                add(out, total, loss, label, plan)
        claim(self.clock, 3 * footprint(out) + footprint(self.labels))
        return tick(self.clock, 20.0 * span.count)

    cdef tuple exported(self, Buffer[Span]& groups):
        cdef int i, label, r, at = 0
        start = np.cumsum([0] + [groups[i].count for i in range(groups.size())], dtype=np.intc)
        count = start[groups.size()]
        arrays = start, np.empty((count, self.plans.width)), np.empty(count), np.empty(count, np.intc)
        cdef double[:, ::1] use = arrays[1]
        cdef double[::1] loss = arrays[2]
        cdef int[::1] number = arrays[3]
        for i in range(groups.size()):
            for label in range(groups[i].first, groups[i].first + groups[i].count):
                for r in range(self.plans.width):
                    use[at, r] = use_of(self.labels, label)[r]
                loss[at], number[at] = self.labels.loss[label], label
                at += 1
        return arrays
