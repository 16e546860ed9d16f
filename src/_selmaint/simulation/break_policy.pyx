"""One break of a simulation: what is on offer, what the policy picks, and what that does to the parts."""

from libc.math cimport INFINITY, NAN

from _selmaint.base.ordering cimport sort_keys
from _selmaint.base.structure cimport Structure
from _selmaint.base.support cimport keyed

cpdef enum Policy:
    OPTIMAL, FAILURES, OLDEST, ASK


cdef inline bint is_minimal(const double* effect) noexcept nogil:
    return effect[AGE_FACTOR] == 1 and effect[HAZARD_FACTOR] == 1 and effect[RATE] != effect[RATE]


cdef class Breaks:
    """A part's rows are: no work, its actions while it works, and from `failed_start` those once it has failed.

    `loss` is the array inside `options`, and is filled anew at each break. `fix` is the row that
    gets each part going again, and `renewal` the one that replaces it while it works, or -1.
    `first` has what is already decided for the first break, or -1. With `crews`, time is column 0
    and its limit is that of one crew. `ask(is_first)` returns (each part's row, the time they take).
    """

    def __init__(
        self,
        Structure tree not None,
        Options options not None,
        Ageing ageing not None,
        Clock clock not None,
        *,
        loss,
        effects,
        failed_start,
        fix,
        renewal,
        first,
        double mission,
        int crews,
        int policy,
        ask,
    ):
        cdef int part
        self.options, self.ageing, self.clock, self.frontiers = options, ageing, clock, Frontiers(tree, options, clock)
        self.loss, self.effects, self.failed_start = loss, effects, failed_start
        self.fix, self.renewal, self.first = fix, renewal, first
        self.mission, self.crews, self.policy, self.ask = mission, min(crews, options.groups), policy, ask
        self.plan.resize(options.groups)
        self.left.resize(options.width)
        for part in range(options.groups):
            self.fresh.push(ageing.by_law(part, 0, mission))

    cdef int hold(self, bint is_first) except -1 nogil:
        """Choose a plan and carry it out. Leaves its `cost`, and the `span` of time that it takes."""
        cdef int part, parts = self.options.groups
        cdef bint decided = is_first
        self.offer()
        self.span = NAN
        for part in range(parts):
            self.plan[part] = self.options.start[part]
            decided = decided and self.first[part] >= 0
        if self.policy == FAILURES or self.policy == OLDEST:
            self.follow_rule(is_first)
        elif self.policy == ASK:
            with gil:
                rows, self.span = self.ask(is_first)
                for part in range(parts):
                    self.plan[part] = rows[part]
        elif decided:
            for part in range(parts):
                self.plan[part] = self.first[part]
        else:
            self.frontiers.best_plan(self.plan.at(0))
        self.time = self.cost = 0
        for part in range(parts):
            if self.plan[part] != self.options.start[part]:
                self.carry_out(part, self.plan[part])
        if self.span != self.span:
            self.span = self.time
        return 0

    cdef void offer(self) noexcept nogil:
        cdef int part, row, idle
        cdef bint working
        cdef double now, hazard
        cdef const double* effect
        for part in range(self.options.groups):
            idle, working = self.options.start[part], self.ageing.working[part]
            now = self.ageing.hazard(part, self.mission)
            self.loss[idle] = now if working else INFINITY
            for row in range(idle + 1, self.options.start[part + 1]):
                effect = &self.effects[row, 0]
                if working != (row < self.failed_start[part]):
                    hazard = NAN
                elif is_minimal(effect):
                    hazard = now
                elif effect[RATE] == effect[RATE]:
                    hazard = effect[RATE] * self.mission
                elif effect[HAZARD_FACTOR] == 0:
                    hazard = 0
                elif effect[AGE_FACTOR] == 0:
                    hazard = effect[HAZARD_FACTOR] * self.fresh[part]
                else:
                    hazard = self.ageing.by_law(part, self.ageing.age[part] * effect[AGE_FACTOR], self.mission)
                    hazard *= effect[HAZARD_FACTOR]
                self.loss[row] = hazard

    cdef int follow_rule(self, bint is_first) except -1 nogil:
        """Failed parts, the quickest first; then under OLDEST the working ones, the oldest first."""
        cdef int part, i
        self.busy.fill(self.crews, 0)
        self.queue.clear()
        for i in range(self.options.width):
            self.left[i] = self.options.limits[i]
        for part in range(self.options.groups):
            if is_first and self.first[part] >= 0:
                self.queue.push(keyed(0, -self.effects[self.first[part], <int>TIME], part))
            elif not self.ageing.working[part] and self.fix[part] >= 0:
                self.queue.push(keyed(1, self.effects[self.fix[part], <int>TIME], part))
            elif self.ageing.working[part] and self.policy == OLDEST:
                if self.renewal[part] >= 0 < self.ageing.age[part]:
                    self.queue.push(keyed(2, -self.ageing.age[part], part))
        if self.queue.size():
            sort_keys(self.queue.at(0), <int>self.queue.size(), self.clock)
        for i in range(self.queue.size()):
            part = self.queue[i].index
            if self.queue[i].key == 0:
                self.take(part, self.first[part], True)
            else:
                self.take(part, self.fix[part] if self.queue[i].key == 1 else self.renewal[part], False)
        return 0

    cdef void take(self, int part, int row, bint forced) noexcept nogil:
        """Add a job to the plan if it fits, giving it to the crew with the least to do."""
        cdef const double* use = self.options.uses + <size_t>row * self.options.width
        cdef int r, crew = 0, pooled = 1 if self.crews else 0
        for r in range(self.crews):
            if self.busy[r] < self.busy[crew]:
                crew = r
        if not forced:
            if self.crews and self.busy[crew] + use[0] > self.options.limits[0]:
                return
            for r in range(pooled, self.options.width):
                if use[r] > self.left[r]:
                    return
        if self.crews:
            self.busy[crew] = self.busy[crew] + use[0]
        for r in range(pooled, self.options.width):
            self.left[r] = self.left[r] - use[r]
        self.plan[part] = row

    cdef void carry_out(self, int part, int row) noexcept nogil:
        """Adds to `time` and `cost`. What an action does to the hazard lasts until one that is not minimal."""
        cdef const double* effect = &self.effects[row, 0]
        self.ageing.working[part] = True
        self.time += effect[TIME]
        self.cost += effect[COST]
        if not is_minimal(effect):
            self.ageing.age[part] *= effect[AGE_FACTOR]
            self.ageing.factor[part], self.ageing.rate[part] = effect[HAZARD_FACTOR], effect[RATE]
