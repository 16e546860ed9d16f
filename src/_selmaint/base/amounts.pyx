"""Turns amounts of a resource into whole numbers, so that sums and limits compare exactly."""

import numpy as np

from libc.math cimport fabs, floor, fmod, frexp, ldexp, rint

# Whole numbers add exactly in a double up to 2^53.
cdef double LARGEST = 2.0 ** 51
cdef double ROUNDING = 1e-14


cdef inline bint whole(double value) noexcept nogil:
    return fabs(value - rint(value)) <= ROUNDING * value


cdef double denominator(double value, double most) noexcept nogil:
    """The least multiplier that makes `value` whole, by continued fractions; 0 if it passes `most`."""
    cdef double before = 0, current = 1, rest = value - floor(value)
    while not whole(value * current):
        if rest == 0:
            return 0
        rest = 1 / rest
        before, current = current, floor(rest) * current + before
        rest -= floor(rest)
        if not current <= most:
            return 0
    return current


def in_steps(const double[::1] amounts not None, double limit):
    """(steps to a unit, the amounts in steps, the limit in steps). What is over the limit stays over it."""
    cdef double steps, total = 0, most
    cdef bint exact
    cdef Py_ssize_t i
    array = np.empty(amounts.shape[0])
    cdef double[::1] counted = array
    limit *= 1 + 1e-13
    steps, exact = grid(amounts, limit)
    for i in range(amounts.shape[0]):
        if amounts[i] <= limit:
            counted[i] = rint(amounts[i] * steps)
            total += counted[i]
    # Rounded amounts get a few steps' grace, so that those which add up to the limit still fit it.
    most = floor(min(limit * steps + (0 if exact else 64), total))
    for i in range(amounts.shape[0]):
        if amounts[i] > limit:
            counted[i] = most + 1
    return steps, array, most


cdef tuple grid(const double[::1] amounts, double limit):
    """(steps per unit, whether every amount within `limit` is a whole number of steps).

    Amounts with no common fraction get the finest power of two at which their sum stays exact.
    """
    cdef double total = 0, steps = 1, common = 0, a, b
    cdef Py_ssize_t i
    cdef int exponent = 0
    with nogil:
        for i in range(amounts.shape[0]):
            if amounts[i] <= limit:
                total += amounts[i]
        if total > LARGEST:
            steps = 0
        for i in range(amounts.shape[0]):
            if steps and amounts[i] <= limit and not whole(amounts[i] * steps):
                steps *= denominator(amounts[i] * steps, min(LARGEST / total, LARGEST) / steps)
        for i in range(amounts.shape[0]):
            if steps == 0 or common == 1:
                break
            if amounts[i] <= limit:
                a, b = rint(amounts[i] * steps), common
                while b:
                    a, b = b, fmod(a, b)
                common = a
    if steps:
        return steps / max(common, 1), True
    frexp(total, &exponent)
    return ldexp(1, min(51 - exponent, 1000)), False
