# The types that every kernel shares.
#
# Amounts of a resource are whole numbers held in doubles. A "loss" is what a block minimises, and
# adds over its children: -ln R (the hazard) in series, ln(1 - R) in parallel.

from libc.math cimport exp, expm1, log, log1p

# Never assign `a if c else b` straight into a Buffer: Cython may keep a reference to a dead
# temporary. The sanitizer job looks for that in the generated code.
cdef extern from "support.h" nogil:
    cdef cppclass Buffer[T]:
        T& operator[](size_t)
        T* at(size_t)
        Py_ssize_t size()
        double bytes()
        void clear()
        void truncate(size_t)
        void resize(size_t) except +
        void fill(size_t, T) except +
        void push(T) except +
        void extend(const T*, size_t) except +
        T pop()
        void swap(Buffer[T]&)

    ctypedef struct Keyed:
        double key
        double tie
        int index

    Keyed keyed(double key, double tie, int index)
    double clock_seconds()

cdef extern from "wide.h" nogil:
    cdef cppclass Wide:
        double m
        Wide operator*(Wide)
        Wide operator+(Wide)
        Wide operator-(Wide)
        bint operator<(Wide)

    Wide wide(double)
    Wide wide_exp(double)
    double wide_log(Wide)
    double wide_ratio(Wide, Wide)

cdef enum:
    SERIES = 0
    PARALLEL = 1
    VOTE = 2
    DIAGRAM = 3

# A run of consecutive points: one block's frontier.
cdef struct Span:
    int first
    int count


cdef inline double log_complement(double x) noexcept nogil:
    """ln(1 - e^x), accurate at both ends."""
    return log1p(-exp(x)) if x < -0.693 else log(-expm1(x))


cdef inline double as_parallel(double hazard) noexcept nogil:
    # A perfect block gets a finite loss just beyond the range of exp, which keeps sums defined.
    return log_complement(-hazard) if hazard > 0 else -800


cdef inline double as_series(double loss) noexcept nogil:
    return -log_complement(loss if loss < 0 else 0)


cdef inline double hazard_of(double works, double fails) noexcept nogil:
    return -log1p(-fails) if fails < 0.5 else -log(works)


cdef inline bint fits(const double* use, const double* limit, int width) noexcept nogil:
    """Four resources at a time: in a test of dominance each is an even bet, so a branch on it is often mispredicted."""
    cdef int r = 0
    cdef bint over = False
    while r + 4 <= width:
        over = (use[r] > limit[r]) | (use[r + 1] > limit[r + 1])
        if over | (use[r + 2] > limit[r + 2]) | (use[r + 3] > limit[r + 3]):
            return False
        r += 4
    while r < width:
        over |= use[r] > limit[r]
        r += 1
    return not over


cdef inline double weigh(const double* use, const double* weight, int width) noexcept nogil:
    cdef double total = 0
    cdef int r
    for r in range(width):
        total += use[r] * weight[r]
    return total
