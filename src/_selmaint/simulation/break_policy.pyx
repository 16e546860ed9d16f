"""One break of a simulation: what is on offer, what the policy picks, and what that does to the parts."""

from libc.math cimport INFINITY, M_PI, NAN, cos, exp, log, sqrt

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
    `first` has what is already decided for the first break, or -1. With `crews`, time is column 0,
    and its limit is that of one crew. `touched` has a bit for each failure mode that a row touches.
    `ask(is_first, luck)` returns (each part's row, the time they take, the cost of their set-ups).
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
        touched,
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
        self.touched = touched
        self.shifts = Shifts(tree, options, self.crews, clock) if policy == OPTIMAL and crews else None
        self.plan.resize(options.groups)
        self.crew.fill(options.groups, 0)
        self.left.resize(options.width)
        for part in range(options.groups):
            self.fresh.push(ageing.by_law(part, 0, mission))

    cdef int hold(self, bint is_first) except -1 nogil:
        """Choose a plan and carry it out. Leaves its `cost`, and the `span` of time that it takes."""
        cdef int part, parts = self.options.groups
        cdef bint decided = is_first, ask = self.policy == ASK
        cdef double before, setups = 0, luck = self.ageing.uniform(-1)
        self.offer()
        self.span = NAN
        for part in range(parts):
            self.plan[part] = self.options.start[part]
            decided = decided and self.first[part] >= 0
        if self.policy == FAILURES or self.policy == OLDEST:
            self.follow_rule(is_first)
        elif decided and not self.crews and not ask:
            for part in range(parts):
                self.plan[part] = self.first[part]
        elif not ask and not self.crews:
            self.frontiers.best_plan(self.plan.at(0))
        elif not ask and not is_first:
            ask = not self.shifts.fill(self.plan.at(0), self.crew.at(0))
        else:
            ask = True
        if ask:
            with gil:
                rows, self.span, setups = self.ask(is_first, luck)
                for part in range(parts):
                    self.plan[part] = rows[part]
        self.time, self.cost = 0, setups
        self.busy.fill(max(self.crews, 1), 0)
        for part in range(parts):
            if self.plan[part] != self.options.start[part]:
                before = self.time
                self.carry_out(part, self.plan[part])
                self.busy[self.crew[part]] = self.busy[self.crew[part]] + self.time - before
        if not ask:
            self.span = 0
            for part in range(self.busy.size()):
                self.span = max(self.span, self.busy[part])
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
                elif self.ageing.first_mode[part] < self.ageing.first_mode[part + 1]:
                    hazard = self.after(part, row)
                elif effect[HAZARD_FACTOR] == 0:
                    hazard = 0
                elif effect[AGE_FACTOR] == 0:
                    hazard = effect[HAZARD_FACTOR] * self.fresh[part]
                else:
                    hazard = self.ageing.by_law(part, self.ageing.age[part] * effect[AGE_FACTOR], self.mission)
                    hazard *= effect[HAZARD_FACTOR]
                self.loss[row] = hazard

    cdef double after(self, int part, int row) noexcept nogil:
        """The hazard of a part's modes after an action."""
        cdef int mode, first = self.ageing.first_mode[part]
        cdef double age, factor, total = 0
        for mode in range(first, self.ageing.first_mode[part + 1]):
            age, factor = self.ageing.age[mode], self.ageing.factor[mode]
            if self.touched[row] >> (mode - first) & 1:
                age, factor = age * self.effects[row, <int>AGE_FACTOR], self.effects[row, <int>HAZARD_FACTOR]
            if factor:
                total += factor * self.ageing.by_law(mode, age, self.mission)
        return total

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
        self.plan[part], self.crew[part] = row, crew

    cdef void carry_out(self, int part, int row) noexcept nogil:
        """Adds to `time` and `cost`. What an action does to the hazard lasts until one that is not minimal."""
        cdef const double* effect = &self.effects[row, 0]
        cdef int mode, first = self.ageing.first_mode[part]
        cdef double normal, slowness = 1
        if effect[SIGMA]:
            normal = sqrt(-2 * log(self.ageing.uniform(-1)))
            normal *= cos(2 * M_PI * self.ageing.uniform(-1))
            slowness = exp(effect[SIGMA] * (normal - effect[SIGMA] / 2))
        self.ageing.working[part] = True
        self.time += effect[TIME] * slowness
        self.cost += effect[COST]
        if is_minimal(effect):
            return
        self.ageing.rate[part] = effect[RATE]
        if first == self.ageing.first_mode[part + 1]:
            self.ageing.age[part] *= effect[AGE_FACTOR]
            self.ageing.factor[part] = effect[HAZARD_FACTOR]
            return
        self.ageing.age[part] = 0  # that of its oldest mode, by which the rule OLDEST goes
        for mode in range(first, self.ageing.first_mode[part + 1]):
            if self.touched[row] >> (mode - first) & 1:
                self.ageing.age[mode] *= effect[AGE_FACTOR]
                self.ageing.factor[mode] = effect[HAZARD_FACTOR]
            self.ageing.age[part] = max(self.ageing.age[part], self.ageing.age[mode])
