#include "scan.h"

#include <math.h>

#include "events.h"
#include "vector.h"

static int16_t count_of(double acc_g) {
    const double scaled = acc_g * BL_COUNTS_PER_G;
    return (int16_t)rint(scaled > INT16_MIN ? (scaled < INT16_MAX ? scaled : INT16_MAX)
                                            : INT16_MIN);
}

bool bl_scan_doubles(int16_t *counts, const double *acc_g, size_t size) {
    bool finite = true;
    size_t n = 0;
#if defined(BL_SSE2)
    __m128d flaws = _mm_setzero_pd(); /* a value less itself is zero, or else NaN */
    for (; n + 8U <= size; n += 8U) {
        __m128i twos[4];
        for (size_t i = 0; i < 4U; i++) {
            const __m128d two = _mm_loadu_pd(acc_g + n + 2U * i);
            const __m128d scaled = _mm_mul_pd(two, _mm_set1_pd(BL_COUNTS_PER_G));
            flaws = _mm_or_pd(flaws, _mm_sub_pd(two, two));
            /* What is too negative converts to the least integer, and packing clips that. */
            twos[i] = _mm_cvtpd_epi32(_mm_min_pd(scaled, _mm_set1_pd(INT16_MAX)));
        }
        _mm_storeu_si128((void *)(counts + n),
                         _mm_packs_epi32(_mm_unpacklo_epi64(twos[0], twos[1]),
                                         _mm_unpacklo_epi64(twos[2], twos[3])));
    }
    finite = _mm_movemask_pd(_mm_cmpunord_pd(flaws, flaws)) == 0;
#endif
    for (; n < size; n++) {
        finite &= isfinite(acc_g[n]) != 0;
        counts[n] = count_of(acc_g[n]);
    }
    return finite;
}

bool bl_scan_floats(int16_t *counts, const float *acc_g, size_t size) {
    bool finite = true;
    size_t n = 0;
#if defined(BL_SSE2)
    __m128 flaws = _mm_setzero_ps();
    for (; n + 8U <= size; n += 8U) {
        __m128i fours[2];
        for (size_t i = 0; i < 2U; i++) {
            const __m128 four = _mm_loadu_ps(acc_g + n + 4U * i);
            const __m128 scaled = _mm_mul_ps(four, _mm_set1_ps(BL_COUNTS_PER_G));
            flaws = _mm_or_ps(flaws, _mm_sub_ps(four, four));
            fours[i] = _mm_cvtps_epi32(_mm_min_ps(scaled, _mm_set1_ps(INT16_MAX)));
        }
        _mm_storeu_si128((void *)(counts + n), _mm_packs_epi32(fours[0], fours[1]));
    }
    finite = _mm_movemask_ps(_mm_cmpunord_ps(flaws, flaws)) == 0;
#endif
    for (; n < size; n++) {
        finite &= isfinite(acc_g[n]) != 0;
        counts[n] = count_of(acc_g[n]);
    }
    return finite;
}

bool bl_scan_zeros(const int16_t *counts, size_t size) {
    uint16_t found = 0;
    for (size_t n = 2; n < size; n++) {
        found |=
            (uint16_t)((int16_t)(counts[n - 2U] | counts[n - 1U] | counts[n]) == 0 ? 0xFFFFU : 0U);
    }
    return found != 0U;
}

BL_INLINE void take_in(double *range, double value) {
    range[0] = value < range[0] ? value : range[0];
    range[1] = value > range[1] ? value : range[1];
}

#if defined(BL_SSE2)
typedef struct {
    __m128d least;
    __m128d most;
} ranges;

BL_INLINE void take_in_four(ranges *so_far, __m128d a, __m128d b) {
    so_far->least = _mm_min_pd(so_far->least, _mm_min_pd(a, b));
    so_far->most = _mm_max_pd(so_far->most, _mm_max_pd(a, b));
}

BL_INLINE void join(double *range, ranges found) {
    range[0] = _mm_cvtsd_f64(_mm_min_sd(found.least, _mm_unpackhi_pd(found.least, found.least)));
    range[1] = _mm_cvtsd_f64(_mm_max_sd(found.most, _mm_unpackhi_pd(found.most, found.most)));
}
#endif

void bl_scan_steps(double *range_s, const double *time_s, size_t size) {
    range_s[0] = range_s[1] = time_s[1] - time_s[0];
    size_t n = 0;
#if defined(BL_SSE2)
    ranges found = {_mm_set1_pd(range_s[0]), _mm_set1_pd(range_s[0])};
    for (; n + 4U < size; n += 4U) {
        take_in_four(&found, _mm_sub_pd(_mm_loadu_pd(time_s + n + 1U), _mm_loadu_pd(time_s + n)),
                     _mm_sub_pd(_mm_loadu_pd(time_s + n + 3U), _mm_loadu_pd(time_s + n + 2U)));
    }
    join(range_s, found);
#endif
    for (; n + 1U < size; n++) {
        take_in(range_s, time_s[n + 1U] - time_s[n]);
    }
}

void bl_scan_strays(double *range_s, const double *time_s, size_t size, double step_s) {
    range_s[0] = range_s[1] = time_s[0];
    size_t n = 0;
#if defined(BL_SSE2)
    ranges found = {_mm_set1_pd(time_s[0]), _mm_set1_pd(time_s[0])};
    const __m128d step = _mm_set1_pd(step_s);
    for (__m128d first = _mm_setr_pd(0, 1); n + 4U <= size; n += 4U) {
        const __m128d last = _mm_add_pd(first, _mm_set1_pd(2));
        take_in_four(&found, _mm_sub_pd(_mm_loadu_pd(time_s + n), _mm_mul_pd(first, step)),
                     _mm_sub_pd(_mm_loadu_pd(time_s + n + 2U), _mm_mul_pd(last, step)));
        first = _mm_add_pd(first, _mm_set1_pd(4));
    }
    join(range_s, found);
#endif
    for (; n < size; n++) {
        const double even_s = (double)n * step_s; /* apart, so that no compiler fuses the two */
        take_in(range_s, time_s[n] - even_s);
    }
}
