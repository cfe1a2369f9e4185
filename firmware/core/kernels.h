/* The inner loops of the stages, and the only place where a platform's version of them is chosen.
 *
 * The versions below define the results. They work on pairs (simd.h), so they serve both the
 * Cortex-M4 and plain C. kernels_vector.h defines the same names with the same results.
 */
#ifndef BL_KERNELS_H
#define BL_KERNELS_H

#include <stdbool.h>

#include "events.h"
#include "kernels_cortex.h"
#include "lanes.h"

#if defined(BL_VECTORS)
#include "kernels_vector.h"
#else

#define BL_SPECIALISE 0 /* whether there is room to compile a loop again for each common length */
#define BL_GROUP 4U     /* samples that bl_dft_bin reads together */

typedef struct {
    _Alignas(4) int16_t axes[3][BL_GROUP];
} bl_group;

/* The dot product of `count` numbers, wrapping. `count` is even. */
BL_INLINE int32_t bl_dot(const int16_t *a, const int16_t *b, uint32_t count) {
    int32_t sum = 0;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < count; i += 2U) {
        sum = bl_smlad(bl_load_pair(a + i), bl_load_pair(b + i), sum);
    }
    return sum;
}

/* Where the rows overlap, leaving out `in_order` lets the compiler share their loads. */
BL_INLINE void bl_add_eight(const int16_t *taps, const int16_t *x, uint32_t stride, int32_t sums[3],
                            bool in_order) {
#pragma GCC unroll 4
    for (uint32_t i = 0; i < 8U; i += 2U) {
        const bl_pair two = bl_load_pair(taps + i);
        sums[0] = bl_smlad(two, bl_load_pair(x + i), sums[0]);
        sums[1] = bl_smlad(two, bl_load_pair(x + stride + i), sums[1]);
        sums[2] = bl_smlad(two, bl_load_pair(x + 2U * stride + i), sums[2]);
        if (in_order) {
            bl_in_order();
        }
    }
}

/* One filter over three axes that lie `stride` apart. `count` is a positive multiple of 8. */
BL_INLINE void bl_dot3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                       int32_t sums[3]) {
    const int16_t *const end = taps + count;
    sums[0] = sums[1] = sums[2] = 0;
    do {
        bl_add_eight(taps, x, stride, sums, false);
        taps += 8;
        x += 8;
    } while (taps < end);
}

/* The same with q14 or q12 taps, at least 16 of them: rounded, and saturated to 16 bits. */
BL_INLINE void bl_filter3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                          uint32_t bits, int32_t out[3]) {
    const int32_t half = (int32_t)(1U << (bits - 1U));
    int32_t sums[3] = {half, half, half};
    bl_add_eight(taps, x, stride, sums, true);
    bl_add_eight(taps + 8, x + 8, stride, sums, true);
    for (uint32_t i = 16; i < count; i += 8U) {
        bl_add_eight(taps + i, x + i, stride, sums, true);
    }
#pragma GCC unroll 3
    for (uint32_t axis = 0; axis < 3U; axis++) {
#if defined(BL_ARM_DSP)
        if (bits == 14U) {
            __asm__("ssat %0, #16, %1, asr #14" : "=r"(out[axis]) : "r"(sums[axis]));
        } else {
            __asm__("ssat %0, #16, %1, asr #12" : "=r"(out[axis]) : "r"(sums[axis]));
        }
#else
        out[axis] = bl_sat16(bl_shift(sums[axis], bits));
#endif
    }
}

/* Copies interleaved samples to three rows, in whole groups. Returns how many it copied. */
BL_INLINE uint32_t bl_deinterleave(int16_t *to, size_t stride, const int16_t *xyz, uint32_t count) {
    uint32_t n = 0;
    for (; n + 2U <= count; n += 2U, xyz += 6, to += 2) {
        const bl_pair xy = bl_load_pair(xyz);
        const bl_pair next_xy = bl_load_pair(xyz + 3);
        bl_store_pair(to, bl_lows(xy, next_xy));
        bl_store_pair(to + stride, bl_highs(xy, next_xy));
        to[2U * stride] = xyz[2];
        to[2U * stride + 1U] = xyz[5];
    }
    return n;
}

/* Whether any sample of three rows is beyond half the 16-bit range, so that its two highest bits
 * differ. It may read 7 samples past `count`. */
BL_INLINE bool bl_any_beyond_half(const int16_t *x, size_t stride, uint32_t count) {
    const int16_t *const end = x + count;
    bl_pair differ = 0;
    for (; x < end; x += 2) {
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const bl_pair two = bl_load_pair(x + axis * stride);
            differ |= two ^ (two << 1U);
        }
    }
    return (differ & 0x80008000U) != 0U;
}

/* The sum of `count` samples, a multiple of 32. Their minimum is one half of `least`, and their
 * maximum one half of `most`. */
BL_INLINE int32_t bl_sum_and_range(const int16_t *x, uint32_t count, bl_pair *least,
                                   bl_pair *most) {
    const int16_t *const end = x + count;
    *least = *most = bl_load_pair(x);
    int32_t sum = 0;
    for (; x < end; x += 32) {
#pragma GCC unroll 8
        for (uint32_t i = 0; i < 32U; i += 4U) {
            const bl_pair a = bl_load_pair(x + i);
            const bl_pair b = bl_load_pair(x + i + 2U);
            sum = bl_smlad(a, bl_pack(1, 1), bl_smlad(b, bl_pack(1, 1), sum));
            bl_widen(a, b, least, most);
        }
    }
    return sum;
}

/* The sum of `count` samples, a multiple of 8, and the sum of their squares. */
BL_INLINE int32_t bl_sum_and_squares(const int16_t *x, uint32_t count, uint64_t *squares) {
    int32_t sum = 0;
    *squares = 0;
#pragma GCC unroll 4
    for (uint32_t n = 0; n < count; n += 2U) {
        const bl_pair two = bl_load_pair(x + n);
        sum = bl_smlad(two, BL_ONES, sum);
        *squares += bl_power(two);
    }
    return sum;
}

/* Writes `count` means, a multiple of 8, each of the next four samples and rounded down. */
BL_INLINE void bl_means_of_four(int16_t *to, const int16_t *x, uint32_t count) {
#pragma GCC unroll 4
    for (uint32_t n = 0; n < count; n++, x += 4) {
        const int32_t sum =
            bl_smlad(bl_load_pair(x), BL_ONES, bl_smlad(bl_load_pair(x + 2), BL_ONES, 0));
        to[n] = (int16_t)bl_shift(sum, 2);
    }
}

/* `count` samples along a unit vector, in units of two counts, as the real or the imaginary `part`
 * of complex ones. The real part comes first, and may clear the other. No sample is longer than
 * 56,756 counts, so no complex one is longer than 28,500. */
BL_NOINLINE void bl_project(int16_t *to, uint32_t part, const int32_t unit_q14[3],
                            const int16_t *const axes[3], uint32_t count) {
    const int16_t *x = axes[0];
    const int16_t *y = axes[1];
    const int16_t *z = axes[2];
    const bl_pair weights[3] = {bl_pack(unit_q14[0], 0), bl_pack(unit_q14[1], 0),
                                bl_pack(unit_q14[2], 0)};
    to += part;
    for (const int16_t *const end = x + count; x < end; x += 8, y += 8, z += 8, to += 16) {
#pragma GCC unroll 4
        for (uint32_t n = 0; n < 8U; n += 2U) {
            const bl_pair two[3] = {bl_load_pair(x + n), bl_load_pair(y + n), bl_load_pair(z + n)};
            int32_t earlier = 0;
            int32_t later = 0;
#pragma GCC unroll 3
            for (uint32_t axis = 0; axis < 3U; axis++) {
                earlier = bl_smlad(two[axis], weights[axis], earlier);
                later = bl_smladx(two[axis], weights[axis], later);
            }
            to[2U * n] = (int16_t)bl_shift(earlier, 15);
            to[2U * n + 2U] = (int16_t)bl_shift(later, 15);
        }
    }
}

/* For each k, the sum of bl_amplitude_q14 / 16 over bins 1 to k of a window. By Parseval's
 * theorem all sums stay below 2^30. */
BL_NOINLINE void bl_cumulative_amplitudes(uint32_t to_q10[BL_BINS],
                                          const bl_pair (*bins)[BL_AXIS_SLOTS]) {
    if (BL_CORTEX_LOOPS) {
        bl_cortex_amplitudes(to_q10, bins, bl_root_mantissa_q10, bl_root_exponent_q4);
        return;
    }
    uint32_t sum = to_q10[0] = 0;
    for (uint32_t k = 1; k < BL_BINS; k++) {
        sum += bl_amplitude_q14(bins[k]) >> 4U;
        to_q10[k] = sum;
    }
}

/* Filters three rows with 16 q12 taps, at BL_LANES positions two samples apart. Gives the length
 * of each three-axis output, times 2^14. */
BL_INLINE void bl_filtered_lengths(uint32_t lengths[BL_LANES], const int16_t *taps_q12,
                                   const int16_t *x, uint32_t stride) {
    int32_t out[3];
    bl_filter3(taps_q12, x, stride, 16U, 12, out);
    *lengths = bl_root_q14((uint32_t)(out[0] * out[0]) + (uint32_t)(out[1] * out[1]) +
                           (uint32_t)(out[2] * out[2]));
}

/* Three zeros, then the triple cumulative sum of a window's bl_component. The sums wrap. */
BL_INLINE void bl_triple_cumulative_sum(uint32_t totals[BL_WINDOW + 3], const int16_t *x,
                                        size_t stride, const int16_t unit_q14[3]) {
    const int16_t unit[3] = {unit_q14[0], unit_q14[1], unit_q14[2]};
    uint32_t once = 0;
    uint32_t twice = 0;
    uint32_t thrice = 0;
    totals[0] = totals[1] = totals[2] = 0;
#pragma GCC unroll 4
    for (size_t n = 0; n < BL_WINDOW; n++) {
        once += (uint32_t)bl_component(x + n, stride, unit);
        twice += once;
        thrice += twice;
        totals[n + 3U] = thrice;
    }
}

/* Bin k of a discrete Fourier transform of any length: the sums of each axis with the cosines and
 * with the sines. `circle_q15` repeats for (BL_GROUP - 1) * k entries past `length`. */
/* NOLINTBEGIN(clang-analyzer-core.CallAndMessage): it cannot follow how far the circle is filled */
BL_INLINE void bl_dft_bin(int32_t sums[2][3], const bl_group *samples, const bl_pair *circle_q15,
                          size_t length, size_t k) {
    if (BL_CORTEX_LOOPS) {
        bl_cortex_dft_bin(sums, samples, circle_q15, (bl_pair)(length | k << 16U));
        return;
    }
    const bl_group *const end = samples + (length + BL_GROUP - 1U) / BL_GROUP;
    int32_t parts[2][3] = {{0, 0, 0}, {0, 0, 0}};
    const bl_pair *tap = circle_q15;
    do {
#pragma GCC unroll 2
        for (size_t n = 0; n < BL_GROUP; n += 2U, tap += 2U * k) {
            const bl_pair cosines = bl_lows(tap[0], tap[k]);
            const bl_pair sines = bl_highs(tap[0], tap[k]);
#pragma GCC unroll 3
            for (size_t axis = 0; axis < 3U; axis++) {
                const bl_pair two = bl_load_pair(&samples->axes[axis][n]);
                parts[0][axis] = bl_smlad(two, cosines, parts[0][axis]);
                parts[1][axis] = bl_smlad(two, sines, parts[1][axis]);
            }
        }
        tap -= tap >= circle_q15 + length ? length : 0U;
    } while (++samples < end);
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3U; axis++) {
        sums[0][axis] = parts[0][axis];
        sums[1][axis] = parts[1][axis];
    }
}
/* NOLINTEND(clang-analyzer-core.CallAndMessage) */

/* The squared distance from three pairs to the vector at `*at`, which moves on to the next. */
BL_INLINE bl_words bl_distance_of_six(bl_pair a, bl_pair b, bl_pair c, const int16_t **at) {
#if defined(BL_ARM_DSP)
    /* In one piece, since a compiler hoists the loads and then runs out of registers. */
    bl_words sum;
    bl_pair pair;
    __asm__("ldr %2, [%3], #4\n\tqsub16 %2, %4, %2\n\tsmuad %0, %2, %2\n\tmovs %1, #0\n\t"
            "ldr %2, [%3], #4\n\tqsub16 %2, %5, %2\n\tsmlald %0, %1, %2, %2\n\t"
            "ldr %2, [%3], #4\n\tqsub16 %2, %6, %2\n\tsmlald %0, %1, %2, %2"
            : "=&r"(sum.low), "=&r"(sum.high), "=&r"(pair), "+&r"(*at)
            : "r"(a), "r"(b), "r"(c)
            : "cc", "memory");
    return sum;
#else
    const int16_t *const vector = *at;
    *at += 6;
    return bl_split(bl_add_distance(bl_add_distance(bl_add_distance(0, a, vector), b, vector + 2),
                                    c, vector + 4));
#endif
}

#endif

#endif
