"""The state of each part in a simulation, and when it will next fail."""

import numpy as np

from libc.math cimport NAN, log, pow

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL


cdef inline uint64_t mixed(uint64_t x) noexcept nogil:
    """The finaliser of SplitMix64."""
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline double interpolate(const double* x, const double* y, int count, double at) noexcept nogil:
    cdef int low = 0, high = count - 1, middle
    while high - low > 1:
        middle = (low + high) // 2
        if x[middle] < at:
            low = middle
        else:
            high = middle
    return y[low] + (y[high] - y[low]) * (at - x[low]) / (x[high] - x[low]) if x[high] > x[low] else y[high]


cdef class Ageing:
    """A part's law is its row of `weibull` (shape, scale, location), or else its `span` (first, count) of a table.

    Its hazard is the law's times `factor`, or else the constant `rate` where that is not NaN. It
    fails when it has gathered as much hazard as its `strength`, which is drawn from a stream of its
    own. So the same run sees the same luck under any policy and any mission length.

    Lives beyond the parts' own are failure modes: those from `first_mode[part]` on take the place of that part's law.
    """

    def __init__(self, weibull, span, ages, cumulative, first_mode, age, working):
        self.weibull, self.span, self.ages, self.cumulative = weibull, span, ages, cumulative
        self.first_mode, self.first_age, self.first_working = first_mode, age, working
        self.age, self.factor, self.rate = np.empty((3, len(age)))
        self.working = np.empty(len(working), np.uint8)
        self.strength.resize(len(working))
        self.stream.resize(len(working) + 1)  # the last is for all luck but that of the parts' lives

    cdef void restart(self, uint64_t seed, uint64_t run) noexcept nogil:
        cdef uint64_t key = mixed(mixed(seed + GOLDEN) + run * GOLDEN)
        cdef int part
        for part in range(self.age.shape[0]):
            self.age[part], self.factor[part], self.rate[part] = self.first_age[part], 1, NAN
        for part in range(self.stream.size()):
            self.stream[part] = mixed(key + <uint64_t>part * GOLDEN)
        for part in range(self.working.shape[0]):
            self.working[part] = self.first_working[part]
            self.draw(part)

    cdef void draw(self, int part) noexcept nogil:
        self.strength[part] = -log(self.uniform(part))

    cdef double uniform(self, int part) noexcept nogil:
        """From a part's stream, or with -1 from the common one."""
        cdef Py_ssize_t own = part if part >= 0 else self.working.shape[0]
        self.stream[own] = self.stream[own] + GOLDEN
        return ((mixed(self.stream[own]) >> 12) + 0.5) / 4503599627370496.0

    cdef void advance(self, int part, double length) noexcept nogil:
        cdef int mode
        self.age[part] += length
        for mode in range(self.first_mode[part], self.first_mode[part + 1]):
            self.age[mode] += length

    cdef double by_law(self, int life, double age, double length) noexcept nogil:
        cdef int first = self.span[life, 0], count = self.span[life, 1]
        cdef double shape = self.weibull[life, 0], scale = self.weibull[life, 1], before, after
        if count:
            before = interpolate(&self.ages[first], &self.cumulative[first], count, age)
            after = interpolate(&self.ages[first], &self.cumulative[first], count, age + length)
            return max(after - before, 0)
        age -= self.weibull[life, 2]
        if age < 0:
            age, length = 0, length + age
        if length <= 0:
            return 0
        if shape == 1:
            return length / scale
        after = pow((age + length) / scale, shape)
        return after - pow(age / scale, shape) if after < 1e300 else after

    cdef double hazard(self, int part, double length) noexcept nogil:
        """What the part gathers over `length` from now."""
        cdef int mode
        cdef double total = 0
        if length <= 0 or self.factor[part] == 0:
            return 0
        if self.rate[part] == self.rate[part]:
            return self.rate[part] * length
        if self.first_mode[part] == self.first_mode[part + 1]:
            return self.factor[part] * self.by_law(part, self.age[part], length)
        for mode in range(self.first_mode[part], self.first_mode[part + 1]):
            if self.factor[mode]:
                total += self.factor[mode] * self.by_law(mode, self.age[mode], length)
        return total

    cdef double time_to_fail(self, int part, double most) noexcept nogil:
        """It is known to be at `most` that."""
        cdef int _turn
        cdef double least = 0
        cdef int first = self.span[part, 0], count = self.span[part, 1]
        cdef double shape = self.weibull[part, 0], scale = self.weibull[part, 1], age = self.age[part]
        cdef double total = self.strength[part] / self.factor[part]
        if self.rate[part] == self.rate[part]:
            return self.strength[part] / self.rate[part]
        if self.first_mode[part] < self.first_mode[part + 1]:
            for _turn in range(40):
                if self.hazard(part, (least + most) / 2) < self.strength[part]:
                    least = (least + most) / 2
                else:
                    most = (least + most) / 2
            return most
        if count:
            total += interpolate(&self.ages[first], &self.cumulative[first], count, age)
            return max(interpolate(&self.cumulative[first], &self.ages[first], count, total) - age, 0)
        age -= self.weibull[part, 2]
        return max(scale * pow(total + pow(max(age, 0) / scale, shape), 1 / shape) - age, 0)
