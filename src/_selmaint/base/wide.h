// A probability that cannot underflow: m * 2^(256 e), with m in [2^-256, 1].
// It keeps the range of logarithms at the price of plain arithmetic.
#pragma once
#include <algorithm>
#include <cmath>

struct Wide { double m, e; };

constexpr double WIDE_UP = 0x1p256, WIDE_DOWN = 0x1p-256, WIDE_LOG = 177.445678223345999210811423093;

inline Wide wide(double m, double e = 0) {
    if (m >= WIDE_DOWN) return {m, e};
    if (!(m > 0)) return {0, -HUGE_VAL};
    while (m < WIDE_DOWN) m *= WIDE_UP, e -= 1;
    return {m, e};
}

inline Wide wide_exp(double x) {
    if (x == -HUGE_VAL) return wide(0);
    double e = std::ceil(x / WIDE_LOG);
    return wide(std::exp(std::clamp(x - e * WIDE_LOG, -WIDE_LOG, 0.0)), e);
}

inline double wide_log(Wide a) { return a.m > 0 ? std::log(a.m) + a.e * WIDE_LOG : -HUGE_VAL; }

inline Wide operator*(Wide a, Wide b) {
    Wide c = {a.m * b.m, a.e + b.e};
    if (c.m < WIDE_DOWN) c.m *= WIDE_UP, c.e -= 1;
    return c;
}

inline Wide operator+(Wide a, Wide b) {
    if (a.e == b.e) a.m += b.m;
    else {
        if (a.e < b.e) std::swap(a, b);
        if (a.e - b.e == 1) a.m += b.m * WIDE_DOWN;
    }
    if (a.e < 0 && a.m > 1) a.m *= WIDE_DOWN, a.e += 1;
    return a;
}

inline bool operator<(Wide a, Wide b) { return a.e != b.e ? a.e < b.e : a.m < b.m; }

// Zero where b is the larger.
inline Wide operator-(Wide a, Wide b) {
    if (!(b < a)) return wide(0);
    return wide(a.m - (a.e == b.e ? b.m : a.e - b.e == 1 ? b.m * WIDE_DOWN : 0), a.e);
}

// a / b as a double, held below overflow.
inline double wide_ratio(Wide a, Wide b) {
    if (a.m == 0) return 0;
    if (a.e == b.e) return a.m / b.m;
    return std::ldexp(a.m / b.m, static_cast<int>(256 * std::clamp(a.e - b.e, -6.0, 2.0)));
}
