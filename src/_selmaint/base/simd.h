// The two inner loops worth vectorising. AVX2 is chosen at run time, so one wheel serves every
// x86-64 processor; elsewhere, or with SELMAINT_NO_SIMD set, the plain loops run.
// Both versions add in the same order and so give the same bits.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdlib>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define SELMAINT_X86 1
#include <immintrin.h>
#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define AVX2
inline bool processor_has_avx2() {
    int id[4];
    __cpuid(id, 1);
    bool saved_by_system = (id[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6;
    __cpuidex(id, 7, 0);
    return saved_by_system && (id[1] >> 5 & 1);
}
#else
#define AVX2 __attribute__((target("avx2")))
inline bool processor_has_avx2() {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2");
}
#endif

static const bool use_avx2 = processor_has_avx2() && !std::getenv("SELMAINT_NO_SIMD");

// These take a count that is a multiple of 8.
AVX2 inline double least_sum_avx2(const double *a, const double *b, int count) {
    __m256d x = _mm256_set1_pd(HUGE_VAL), y = x;
    for (int i = 0; i < count; i += 8) {
        x = _mm256_min_pd(x, _mm256_add_pd(_mm256_loadu_pd(a + i), _mm256_loadu_pd(b + i)));
        y = _mm256_min_pd(y, _mm256_add_pd(_mm256_loadu_pd(a + i + 4), _mm256_loadu_pd(b + i + 4)));
    }
    double lanes[4];
    _mm256_storeu_pd(lanes, _mm256_min_pd(x, y));
    return std::min(std::min(lanes[0], lanes[1]), std::min(lanes[2], lanes[3]));
}

AVX2 inline void dot_avx2(const double *a, const double *b, int count, double *lanes) {
    __m256d x = _mm256_setzero_pd(), y = x;
    for (int i = 0; i < count; i += 8) {
        x = _mm256_add_pd(x, _mm256_mul_pd(_mm256_loadu_pd(a + i), _mm256_loadu_pd(b + i)));
        y = _mm256_add_pd(y, _mm256_mul_pd(_mm256_loadu_pd(a + i + 4), _mm256_loadu_pd(b + i + 4)));
    }
    _mm256_storeu_pd(lanes, x);
    _mm256_storeu_pd(lanes + 4, y);
}
#endif

// The least a[i] + b[i].
inline double least_sum(const double *a, const double *b, int count) {
    double least = HUGE_VAL;
    int i = 0;
#ifdef SELMAINT_X86
    if (use_avx2 && count >= 8) least = least_sum_avx2(a, b, i = count & ~7);
#endif
    for (; i < count; i++) least = std::min(least, a[i] + b[i]);
    return least;
}

inline double dot(const double *a, const double *b, int count) {
    double sum = 0;
    int whole = count & ~7, i = 0;
    if (whole) {
        double s[8] = {};
#ifdef SELMAINT_X86
        if (use_avx2) dot_avx2(a, b, i = whole, s);
#endif
        for (; i < whole; i += 8)
            for (int lane = 0; lane < 8; lane++) s[lane] += a[i + lane] * b[i + lane];
        sum = ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
    }
    for (; i < count; i++) sum += a[i] * b[i];
    return sum;
}
