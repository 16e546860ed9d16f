"""Serial schedule generation: each job in turn starts at the first moment at which it can."""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memcpy, memmove
from libcpp.algorithm cimport sort

from _selmaint.base.support cimport Buffer, Keyed, keyed


cdef class Generator:
    """A slot is a component or a set-up, and holds one job or none (-1). Jobs have a `length` and `needs`.

    `ranked` lists the slots so that each follows those that it waits for, which are `before[first[s]:first[s + 1]]`.
    From `times[k]` on, there are `counts[k]` of each trade; the last counts must do for any job.
    """

    cdef const double[::1] length, times
    cdef const int[:, ::1] needs, counts
    cdef const int[::1] ranked, first, before
    cdef int trades
    cdef Buffer[double] moments, key, start, span
    cdef Buffer[int] free, slots, wanted
    cdef Buffer[Keyed] order
    cdef const int* job
    cdef readonly double work

    def __init__(self, length, needs, ranked, first, before, times, counts):
        self.length, self.needs, self.times, self.counts = length, needs, times, counts
        self.ranked, self.first, self.before, self.trades = ranked, first, before, needs.shape[1]
        self.key.resize(len(ranked))
        self.start.resize(len(ranked))
        self.span.resize(len(ranked))
        self.wanted.resize(self.trades)

    def tails(self, const int[::1] job not None):
        """For each slot, the longest chain of jobs from its start on."""
        cdef int i, slot, at
        self.load(job)
        array = np.zeros(job.shape[0])
        cdef double[::1] tail = array
        for i in range(self.slots.size() - 1, -1, -1):
            slot = self.slots[i]
            tail[slot] += self.span[slot]
            for at in range(self.first[slot], self.first[slot + 1]):
                if job[self.before[at]] >= 0:
                    tail[self.before[at]] = max(tail[self.before[at]], tail[slot])
        return array

    def place(
        self,
        const int[::1] job not None,
        const double[::1] priority not None,
        int passes,
        double enough,
        const double[::1] release=None,
    ):
        """(the finish, each slot's start). The least `priority` goes first, and no job before its `release`.

        Until the finish is `enough`, each of the `passes` pushes all jobs late and then early again, which closes gaps.
        """
        cdef int i, _turn
        cdef double finish, best = INFINITY
        cdef const double* earliest = &release[0] if release is not None else NULL
        if priority.shape[0] != job.shape[0] or (release is not None and release.shape[0] != job.shape[0]):
            raise ValueError("one priority a slot is needed")
        self.load(job)
        array = np.zeros(job.shape[0])
        cdef double[::1] kept = array
        with nogil:
            for i in range(self.slots.size()):
                self.key[self.slots[i]] = priority[self.slots[i]]
            for _turn in range(passes + 1):
                finish = self.forward(earliest)
                if finish > best:
                    break
                for i in range(self.slots.size()):
                    kept[self.slots[i]] = self.start[self.slots[i]]
                if finish <= enough or finish == best or _turn == passes:
                    best = finish
                    break
                best = finish
                self.backward(finish)
        return best, array

    cdef int load(self, const int[::1] job) except -1:
        cdef int i, slot
        if job.shape[0] != self.ranked.shape[0]:
            raise ValueError("one job a slot is needed")
        self.job, self.work = &job[0], 2000 + job.shape[0]
        self.slots.clear()
        for i in range(job.shape[0]):
            slot = self.ranked[i]
            if job[slot] >= 0:
                self.slots.push(slot)
                self.span[slot] = self.length[job[slot]]
        return 0

    cdef double forward(self, const double* release) except -1 nogil:
        cdef int i, slot, at, other
        cdef double finish = 0, ready
        self.order.resize(self.slots.size())
        for i in range(self.slots.size()):
            slot = self.slots[i]
            for at in range(self.first[slot], self.first[slot + 1]):
                if self.job[self.before[at]] >= 0 and self.key[self.before[at]] > self.key[slot]:
                    self.key[slot] = self.key[self.before[at]]
            self.order[i] = keyed(self.key[slot], i, slot)
        self.arrange()
        for i in range(self.times.shape[0]):
            self.open_step(self.times[i], i)
        for i in range(self.order.size()):
            slot = self.order[i].index
            ready = release[slot] if release != NULL else 0
            for at in range(self.first[slot], self.first[slot + 1]):
                other = self.before[at]
                if self.job[other] >= 0:
                    ready = max(ready, self.start[other] + self.span[other])
            self.start[slot] = self.take(slot, ready)
            finish = max(finish, self.start[slot] + self.span[slot])
        return finish

    cdef int backward(self, double finish) except -1 nogil:
        """The same with time running back from `finish`. Leaves the starts as the next priorities."""
        cdef int i, slot, at, last = <int>self.times.shape[0] - 1
        cdef double end
        for i in range(self.slots.size()):
            slot = self.slots[i]
            self.order[i] = keyed(-self.start[slot] - self.span[slot], -i, slot)
            self.key[slot] = 0
        self.arrange()
        for i in range(last, -1, -1):
            if self.times[i] < finish:
                self.open_step(max(finish - self.times[i + 1], 0) if i < last else 0, i)
        self.open_step(finish, last)
        for i in range(self.order.size()):
            slot = self.order[i].index
            end = self.take(slot, self.key[slot]) + self.span[slot]
            self.key[slot] = -end
            for at in range(self.first[slot], self.first[slot + 1]):
                self.key[self.before[at]] = max(self.key[self.before[at]], end)
        return 0

    cdef void arrange(self) noexcept nogil:
        if self.order.size():
            sort(self.order.at(0), self.order.at(0) + self.order.size())
        self.work += 60.0 * self.order.size()
        self.moments.clear()
        self.free.clear()

    cdef int open_step(self, double moment, int step) except -1 nogil:
        self.moments.push(moment)
        self.free.extend(&self.counts[step, 0], self.trades)
        return 0

    cdef double take(self, int slot, double ready) except -1 nogil:
        """Find the first moment from `ready` at which the slot's trades are free for long enough, and take them."""
        cdef const int* needs = &self.needs[self.job[slot], 0]
        cdef int count = 0, trade, i, low = 0, steps = <int>self.moments.size(), high = steps, step
        cdef double span = self.span[slot]
        cdef int* wanted = self.wanted.at(0)
        cdef const double* moments = self.moments.at(0)
        cdef int* free = self.free.at(0)
        for trade in range(self.trades):
            if needs[trade]:
                wanted[count], count = trade, count + 1
        if not count or span == 0:
            return ready
        while high - low > 1:
            step = (low + high) // 2
            if moments[step] <= ready:
                low = step
            else:
                high = step
        step = high = low
        while step + 1 < steps and moments[step] < ready + span:
            for i in range(count):
                if free[<size_t>step * self.trades + wanted[i]] < needs[wanted[i]]:
                    low, ready = step + 1, moments[step + 1]
                    break
            step += 1
        self.work += 40 + 3.0 * (step - high)
        if moments[step] < ready + span:
            step += 1
        if step == self.moments.size() or self.moments[step] > ready + span:
            self.split(step, ready + span)
        if self.moments[low] < ready:
            self.split(low + 1, ready)
            low, step = low + 1, step + 1
        free = self.free.at(0)
        for low in range(low, step):
            for i in range(count):
                free[<size_t>low * self.trades + wanted[i]] -= needs[wanted[i]]
        return ready

    cdef int split(self, int step, double moment) except -1 nogil:
        """Insert a step that starts at `moment`, with the counts of the one before."""
        cdef size_t later = self.moments.size() - step, width = self.trades
        self.moments.push(0)
        self.free.resize(self.free.size() + width)
        cdef double* moments = self.moments.at(0) + step
        cdef int* free = self.free.at(0) + step * width
        memmove(moments + 1, moments, later * sizeof(double))
        memmove(free + width, free, later * width * sizeof(int))
        memcpy(free, free - width, width * sizeof(int))
        moments[0] = moment
        return 0
