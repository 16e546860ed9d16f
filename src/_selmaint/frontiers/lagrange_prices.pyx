"""Lagrange prices for the resources of a multiple-choice knapsack, by column generation.

Any prices give a true bound, so rounding here can cost speed but never correctness.
"""

from libc.math cimport INFINITY, fabs

from _selmaint.base.support cimport Buffer, weigh
from _selmaint.base.clock cimport tick


cdef double cheapest(Options options, const double* price, int* picks, double* used) noexcept nogil:
    """Pick each group's cheapest row at these prices. Fills `picks` and `used`; returns the loss."""
    cdef int width = options.width, group, row, best, r
    cdef double least, cost, total = 0
    cdef const double* use = options.uses
    cdef const double* loss = &options.loss[0]
    for r in range(width):
        used[r] = 0
    for group in range(options.groups):
        best, least = options.start[group], INFINITY
        for row in range(options.start[group], options.start[group + 1]):
            if width == 1:
                cost = loss[row] + price[0] * use[row]
            elif width == 2:
                cost = loss[row] + price[0] * use[2 * <size_t>row] + price[1] * use[2 * <size_t>row + 1]
            else:
                cost = loss[row] + weigh(use + <size_t>row * width, price, width)
            best = row if cost < least else best
            least = min(least, cost)
        picks[group] = best
        total += loss[best]
        for r in range(width):
            used[r] += use[<size_t>best * width + r]
    return total


cdef double spread(Options options) noexcept nogil:
    """How far the total of finite losses can vary."""
    cdef int group, row
    cdef double total = 0, least, most
    for group in range(options.groups):
        least, most = INFINITY, -INFINITY
        for row in range(options.start[group], options.start[group + 1]):
            if options.loss[row] < INFINITY:
                least, most = min(least, options.loss[row]), max(most, options.loss[row])
        total += most - least
    return total


cdef bint pivot(double* inverse, double* basis_cost, const double* column, int size, double* work) noexcept nogil:
    """Bring a column (its rows, then its cost) into the basis, whose inverse is held in full."""
    cdef int i, j, leaving = -1
    cdef double ratio, least = INFINITY
    for i in range(size):
        work[i] = weigh(inverse + i * size, column, size)
        if work[i] > 1e-11:
            ratio = max(inverse[i * size + size - 1], 0) / work[i]
            if ratio < least or ratio == least and work[i] > work[leaving]:
                leaving, least = i, ratio
    if leaving < 0:
        return False
    for j in range(size):
        inverse[leaving * size + j] /= work[leaving]
    for i in range(size):
        if i != leaving:
            for j in range(size):
                inverse[i * size + j] -= work[i] * inverse[leaving * size + j]
    basis_cost[leaving] = column[size]
    return True


cdef int find_prices(Options options, Clock clock, double* price) except -1 nogil:
    """The master problem mixes whole plans so that, on average, they fit; its duals are the prices.

    Its rows are each resource's excess over the limit, then the sum of the mix. An excess may
    also be bought at a prohibitive cost, which gives a first basis.
    """
    cdef int width = options.width, size = width + 1, stride = size + 1, r, i, turn, entering, over, _step
    cdef Buffer[double] columns, inverse, basis_cost, dual, trial, used, scale, work
    cdef Buffer[int] picks
    cdef double loss, value, best = -INFINITY, prohibitive = 0, base = 0, least, reduced
    cdef double* column
    picks.resize(options.groups)
    used.resize(width)
    work.resize(size)
    trial.fill(width, 0)
    dual.fill(size, 0)
    inverse.fill(size * size, 0)
    basis_cost.fill(size, 0)
    columns.fill(2 * width * stride, 0)
    for r in range(width):
        price[r] = 0
        scale.push(options.limit[r] if options.limit[r] > 0 else 1)
    for turn in range(40 + 30 * width):
        loss = cheapest(options, trial.at(0), picks.at(0), used.at(0))
        tick(clock, (1.0 + width) * options.loss.shape[0])
        if loss == INFINITY:
            return 0
        if turn == 0:
            base, prohibitive = loss, 1e6 * spread(options)
        value = loss - base
        for r in range(width):
            value += trial[r] * (used[r] - options.limit[r])
            columns.push((used[r] - options.limit[r]) / scale[r])
        columns.push(1)
        columns.push(loss - base)
        column = columns.at(columns.size() - stride)
        if value > best:
            best = value
            for r in range(width):
                price[r] = trial[r]
        if turn == 0:
            inverse[size * size - 1] = 1
            for r in range(width):
                columns[2 * r * stride + r] = 1
                columns[(2 * r + 1) * stride + r], columns[(2 * r + 1) * stride + size] = -1, prohibitive
                over = column[r] > 0
                inverse[r * size + r] = 1 - 2 * over
                inverse[r * size + width] = fabs(column[r])
                basis_cost[r] = prohibitive * over
        elif dual[width] - best <= 1e-12 * fabs(best):
            return 0
        for _step in range(20 * size):
            for r in range(size):
                dual[r] = 0
                for i in range(size):
                    dual[r] += basis_cost[i] * inverse[i * size + r]
            entering, least = -1, -1e-13 * fabs(dual[width])
            for i in range(columns.size() // stride):
                reduced = columns[i * stride + size] - weigh(columns.at(i * stride), dual.at(0), size)
                if reduced < least:
                    entering, least = i, reduced
            tick(clock, columns.size())
            if entering < 0 or not pivot(
                inverse.at(0), basis_cost.at(0), columns.at(entering * stride), size, work.at(0)
            ):
                break
        if dual[width] - best <= 1e-12 * fabs(best):
            return 0
        for r in range(width):
            trial[r] = max(0, -dual[r]) / scale[r]
    return 0
