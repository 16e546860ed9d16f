"""Frontier merges: the undominated sums of one point from each of two frontiers."""

from libc.math cimport INFINITY, ceil

from _selmaint.base.ordering cimport sort_keys
from _selmaint.frontiers.pareto_sets cimport add, footprint, size, truncate, use_of
from _selmaint.base.simd cimport least_sum
from _selmaint.base.support cimport fits, keyed
from _selmaint.base.clock cimport claim, tick

cdef enum:
    CHUNK = 64  # sums searched by one vector call; the winner's place is then found within its chunk


cdef class Merger:
    """Reads frontiers in `points` and writes their merge to `out`, by the path that suits them."""

    def __init__(self, Points points not None, Points out not None):
        self.points, self.out, self.clock = points, out, out.clock
        self.total.resize(points.width)

    cdef int merge(self, Span a, Span b, const Threshold* threshold, bint best_only) except -1 nogil:
        cdef double count = <double>a.count * b.count, reach_a, reach_b, cells
        if count == 0:
            return 0
        if a.count > b.count:
            a, b = b, a
        if self.points.width == 1 and threshold == NULL:
            if best_only:
                return self.best_pair(a, b)
            reach_a, reach_b = self.points.use[a.first + a.count - 1], self.points.use[b.first + b.count - 1]
            cells = min(reach_a + reach_b, self.limit[0]) + 1
            if a.count > 32 and reach_a * reach_b < 50 * count:
                return self.convolve(a, b)
            if cells < 12 * count and (a.count <= 32 or count < 1e6):
                return self.scatter(a, b, <int>cells)
        return self.pairs(a, b, threshold, best_only, 0, a.count)

    cdef int best_pair(self, Span a, Span b) except -1 nogil:
        """One resource, and only the best sum is wanted: each point's partner is the last that fits."""
        cdef int i, j = b.first + b.count - 1
        cdef double use, loss
        for i in range(a.first, a.first + a.count):
            while j >= b.first and self.points.use[i] + self.points.use[j] > self.limit[0]:
                j -= 1
            if j < b.first:
                break
            use, loss = self.points.use[i] + self.points.use[j], self.points.loss[i] + self.points.loss[j]
            if not size(self.out) or loss < self.out.loss[0] or loss == self.out.loss[0] and use < self.out.use[0]:
                truncate(self.out, 0)
                add(self.out, &use, loss, i, j)
        if self.out.loss[0] == INFINITY:
            self.out.use[0], self.out.left[0], self.out.right[0] = 0, a.first, b.first
        return 0

    cdef int scatter(self, Span a, Span b, int cells) except -1 nogil:
        """One resource, few pairs: drop each sum into its cell."""
        cdef int i, j, cell, count = 0, end = b.first + b.count
        cdef double use, loss, least = INFINITY
        cdef const double* uses = self.points.use.at(0)
        cdef const double* losses = self.points.loss.at(0)
        claim(self.clock, footprint(self.points) + 40.0 * cells)
        self.out.use.resize(cells)
        self.out.loss.fill(cells, INFINITY)
        self.out.left.resize(cells)
        self.out.right.resize(cells)
        cdef double* amount = self.out.use.at(0)
        cdef double* best = self.out.loss.at(0)
        cdef int* left = self.out.left.at(0)
        cdef int* right = self.out.right.at(0)
        left[0], right[0] = a.first, b.first
        for i in range(a.first, a.first + a.count):
            use, loss = uses[i], losses[i]
            while end > b.first and use + uses[end - 1] >= cells:
                end -= 1
            for j in range(b.first, end):
                cell = <int>(use + uses[j])
                if loss + losses[j] < best[cell]:
                    best[cell], left[cell], right[cell] = loss + losses[j], i, j
            tick(self.clock, 2.0 * b.count)
        for cell in range(cells):
            if best[cell] < least or cell == 0:
                least = best[cell]
                amount[count], best[count], left[count], right[count] = cell, least, left[cell], right[cell]
                count += 1
        truncate(self.out, count)
        return 0

    cdef int spread(
        self, Span span, int cells, Buffer[double]* stairs, Buffer[double]* hull, Buffer[int]* owner
    ) except -1 nogil:
        """Lay a frontier out cell by cell from its first point, with its convex hull beneath it."""
        cdef int cell, point = span.first, i, left, right
        cdef double base = self.points.use[point], slope
        cdef double* loss
        cdef double* under
        stairs.resize(cells)
        hull.resize(cells)
        owner.resize(cells)
        loss, under = stairs.at(0), hull.at(0)
        self.corners.clear()
        for cell in range(cells):
            if point + 1 < span.first + span.count and self.points.use[point + 1] - base <= cell:
                point += 1
            loss[cell] = self.points.loss[point]
            owner.at(cell)[0] = point
            while self.corners.size() > 1:
                left, right = self.corners[self.corners.size() - 2], self.corners[self.corners.size() - 1]
                if (loss[right] - loss[left]) * (cell - right) < (loss[cell] - loss[right]) * (right - left):
                    break
                self.corners.pop()
            self.corners.push(cell)
        under[0] = loss[0]
        for i in range(1, self.corners.size()):
            left, right = self.corners[i - 1], self.corners[i]
            slope = (loss[right] - loss[left]) / (right - left)
            # From the end nearer zero, so that rounding is relative to the value itself.
            point = right if loss[right] >= 0 else left
            for cell in range(left + 1, right + 1):
                under[cell] = loss[point] + slope * (cell - point)
        return 0

    cdef int convolve(self, Span a, Span b) except -1 nogil:
        """One resource, dense: a (min, +) convolution over contiguous arrays.

        The sum of the two hulls is convex in how a total is split, and lies under the true sum.
        So only an interval of splits can beat a known one: a narrow band, where frontiers are
        nearly convex, as those of large blocks are.
        """
        cdef double use = 0, base, least = INFINITY, value
        cdef int na, nb, total, i, first, last, centre = 0, low = 0, high = 0, split = 0, chunk, shift
        if self.points.loss[a.first] + self.points.loss[b.first] == INFINITY:
            add(self.out, &use, INFINITY, a.first, b.first)
        if self.points.loss[a.first] == INFINITY:
            a.first, a.count = a.first + 1, a.count - 1
        if self.points.loss[b.first] == INFINITY:
            b.first, b.count = b.first + 1, b.count - 1
        base = self.points.use[a.first] + self.points.use[b.first]
        if base > self.limit[0]:
            return 0
        value = self.limit[0] - base
        na = 1 + <int>min(value, self.points.use[a.first + a.count - 1] - self.points.use[a.first])
        nb = 1 + <int>min(value, self.points.use[b.first + b.count - 1] - self.points.use[b.first])
        claim(self.clock, footprint(self.points) + 50.0 * na + 50.0 * nb)
        self.spread(a, na, &self.stairs_a, &self.hull_a, &self.owner_a)
        self.spread(b, nb, &self.stairs_b, &self.hull_b, &self.owner_b)
        self.best.resize(nb)
        for i in range(nb):
            self.best[i] = self.stairs_b[nb - 1 - i]
        cdef const double* x = self.stairs_a.at(0)
        cdef const double* y = self.best.at(0)  # b backwards: both now run forwards along a total
        cdef const double* hull_a = self.hull_a.at(0)
        cdef const double* hull_b = self.hull_b.at(0)
        for total in range(1 + <int>min(value, na + nb - 2)):
            first, last, shift = max(0, total - nb + 1), min(total, na - 1), nb - 1 - total
            centre = max(centre, first)
            while centre < last and (
                hull_a[centre + 1] - hull_a[centre] <= hull_b[total - centre] - hull_b[total - centre - 1]
            ):
                centre += 1
            # Good known splits: the hulls' best, and the last winner with the new cell on either side.
            chunk, value = -1, least
            if x[centre] + y[centre + shift] < value:
                chunk, value = centre, x[centre] + y[centre + shift]
            for i in range(max(split, first), min(split + 1, last) + 1):
                if x[i] + y[i + shift] < value:
                    chunk, value = i, x[i] + y[i + shift]
            low, high = min(max(low, first), centre), max(min(high, last), centre)
            while low > first and hull_a[low - 1] + hull_b[total - low + 1] < value:
                low = max(first, low - 8)
            while low + 8 < centre and hull_a[low + 8] + hull_b[total - low - 8] >= value:
                low += 8
            while high < last and hull_a[high + 1] + hull_b[total - high - 1] < value:
                high = min(last, high + 8)
            while high - 8 > centre and hull_a[high - 8] + hull_b[total - high + 8] >= value:
                high -= 8
            i = low
            while i <= high:
                use = least_sum(x + i, y + (i + shift), min(<int>CHUNK, high + 1 - i))
                if use < value:
                    chunk, value = i, use
                i += CHUNK
            tick(self.clock, 30 + 0.25 * (high - low))
            if chunk >= 0:
                split = chunk
                while x[split] + y[split + shift] != value:
                    split += 1
                use, least = base + total, value
                add(self.out, &use, least, self.owner_a[split], self.owner_b[total - split])
        return 0

    cdef int own_threshold(self, Threshold* threshold, double most) except -1 nogil:
        """With one resource, the frontier found so far is a threshold on the rest."""
        cdef int cell, point = 0
        cdef double least = INFINITY
        threshold.step = ceil((most + 1) / (8.0 * size(self.out) + 64))
        threshold.first, threshold.count = 0, <int>(most / threshold.step) + 2
        self.best.resize(threshold.count)
        for cell in range(threshold.count):
            while point < size(self.out) and self.out.use[point] <= cell * threshold.step:
                least = self.out.loss[point]
                point += 1
            self.best[cell] = least
        threshold.values = self.best.at(0)
        return 0

    cdef int pairs(
        self, Span a, Span b, const Threshold* threshold, bint best_only, int first_turn, int end_turn
    ) except -1 nogil:
        """Any resources, sparse: list the pairs for some points of a, leaping over what a threshold rules out."""
        cdef int width = self.points.width, key = width - 1, i, j, r, turn, leap, stride = 1, batch = 4096
        cdef double roof = INFINITY, best = INFINITY, loss, cell, looked
        cdef const double* use
        cdef const double* other
        cdef double* total = self.total.at(0)
        cdef Threshold own
        cdef bint own_roof = width == 1 and threshold == NULL
        self.order.resize(b.count)
        for j in range(b.count):
            self.order[j] = keyed(use_of(self.points, b.first + j)[key] if width else 0, 0, b.first + j)
        if width > 1 and threshold != NULL:
            sort_keys(self.order.at(0), b.count, self.clock)
        self.sorted_use.resize(<size_t>b.count * width)
        self.sorted_loss.resize(b.count)
        self.least_loss.resize(b.count)
        for j in range(b.count):
            for r in range(width):
                self.sorted_use[<size_t>j * width + r] = use_of(self.points, self.order[j].index)[r]
            self.sorted_loss[j] = self.points.loss[self.order[j].index]
            roof = min(roof, self.sorted_loss[j])
            self.least_loss[j] = roof
        # Rows are visited out of order, so that the first few already outline the whole frontier.
        if a.count > 16:
            stride = <int>(0.618 * a.count)
            while not coprime(stride, a.count):
                stride += 1
        for turn in range(first_turn, end_turn):
            i = a.first + <int>(<long long>turn * stride % a.count)
            use, loss, j, looked = use_of(self.points, i), self.points.loss[i], 0, 0
            while j < b.count:
                looked += 1
                other, roof = self.sorted_use.at(<size_t>j * width), best
                if threshold != NULL:
                    cell = (use[key] + other[key]) / threshold.step - threshold.first
                    if cell >= threshold.count:
                        break
                    roof = min(roof, threshold.values[<int>cell if cell > 0 else 0])
                if loss + self.sorted_loss[j] <= roof:
                    for r in range(width):
                        total[r] = use[r] + other[r]
                    if fits(total, self.limit, width):
                        add(self.out, total, loss + self.sorted_loss[j], i, self.order[j].index)
                        if best_only:
                            best = loss + self.sorted_loss[j]
                    elif width == 1:
                        break
                elif loss + self.least_loss[j] > roof:
                    leap = 1
                    while leap:
                        if j + leap < b.count and loss + self.least_loss[j + leap] > roof:
                            j, leap = j + leap, 2 * leap
                        else:
                            leap //= 2
                j += 1
            tick(self.clock, (4.0 + width) * looked)
            if size(self.out) > batch:
                claim(self.clock, footprint(self.points) + 4 * footprint(self.out))
                self.out.filter()
                batch = max(batch, 2 * size(self.out))
                if own_roof:
                    self.own_threshold(
                        &own, min(self.limit[0], self.points.use[a.first + a.count - 1] + self.order[b.count - 1].key)
                    )
                    threshold = &own
        return self.out.filter()


cdef bint coprime(int a, int b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a == 1
