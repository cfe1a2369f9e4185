/* The kernels in a computer's vectors. Include kernels.h, which states their contracts. */
#ifndef BL_KERNELS_VECTOR_H
#define BL_KERNELS_VECTOR_H

#include <stdbool.h>

#include "events.h"
#include "lanes.h"

#define BL_SPECIALISE 1
#define BL_GROUP 8U

typedef struct {
    _Alignas(4) int16_t axes[3][BL_GROUP];
} bl_group;

BL_INLINE int32_t bl_dot(const int16_t *a, const int16_t *b, uint32_t count) {
    uint32_t i = 0;
    bl_vector sums = bl_v_repeat(0);
    for (; i + 8U <= count; i += 8U) {
        sums = bl_v_add32(sums, bl_v_madd(bl_v_load(a + i), bl_v_load(b + i)));
    }
    int32_t sum = bl_signed(bl_v_total(sums));
#pragma GCC unroll 4
    for (; i < count; i += 2U) {
        sum = bl_smlad(bl_load_pair(a + i), bl_load_pair(b + i), sum);
    }
    return sum;
}

BL_INLINE void bl_store_three(int32_t to[3], bl_vector words) {
    int32_t four[4];
    bl_v_store(four, words);
    to[0] = four[0];
    to[1] = four[1];
    to[2] = four[2];
}

BL_INLINE void bl_dot3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                       int32_t sums[3]) {
    bl_store_three(sums, bl_v_dot3(taps, x, stride, count));
}

BL_INLINE void bl_filter3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                          uint32_t bits, int32_t out[3]) {
    const uint32_t half = 1U << (bits - 1U);
    const bl_vector sums = bl_v_add32(bl_v_dot3(taps, x, stride, count), bl_v_repeat(half));
    const bl_vector whole = bl_v_sar32(sums, bits);
    const bl_vector narrow = bl_v_narrow(whole, whole);
    bl_store_three(out, bl_v_sar32(bl_v_zip_low16(narrow, narrow), 16));
}

BL_INLINE uint32_t bl_deinterleave(int16_t *to, size_t stride, const int16_t *xyz, uint32_t count) {
    uint32_t n = 0;
    /* Each load takes a fourth value, so one more sample must follow the group. */
    for (; n + 8U < count; n += 8U, xyz += 24, to += 8) {
        bl_vector twos[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4U; i++) {
            twos[i] =
                bl_v_zip_low16(bl_v_load_half(xyz + 6U * i), bl_v_load_half(xyz + 6U * i + 3U));
        }
        const bl_vector xy_first = bl_v_zip_low32(twos[0], twos[1]);
        const bl_vector xy_last = bl_v_zip_low32(twos[2], twos[3]);
        bl_v_store(to, bl_v_zip_low64(xy_first, xy_last));
        bl_v_store(to + stride, bl_v_zip_high64(xy_first, xy_last));
        bl_v_store(to + 2U * stride, bl_v_zip_low64(bl_v_zip_high32(twos[0], twos[1]),
                                                    bl_v_zip_high32(twos[2], twos[3])));
    }
    return n;
}

BL_INLINE bool bl_any_beyond_half(const int16_t *x, size_t stride, uint32_t count) {
    const int16_t *const end = x + count;
    bl_vector differ = bl_v_repeat(0);
    for (; x < end; x += 8) {
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const bl_vector eight = bl_v_load(x + axis * stride);
            differ = bl_v_or(differ, bl_v_xor(eight, bl_v_add16(eight, eight)));
        }
    }
    return bl_v_any16(differ);
}

BL_INLINE int32_t bl_sum_and_range(const int16_t *x, uint32_t count, bl_pair *least,
                                   bl_pair *most) {
    const int16_t *const end = x + count;
    bl_vector low = bl_v_load(x);
    bl_vector high = low;
    bl_vector sums = bl_v_repeat(0);
    for (; x < end; x += 8) {
        const bl_vector eight = bl_v_load(x);
        low = bl_v_min16(low, eight);
        high = bl_v_max16(high, eight);
        sums = bl_v_add32(sums, bl_v_madd(eight, bl_v_repeat(BL_ONES)));
    }
    low = bl_v_min16(low, bl_v_swap64(low));
    high = bl_v_max16(high, bl_v_swap64(high));
    *least = bl_v_first(bl_v_min16(low, bl_v_swap32(low)));
    *most = bl_v_first(bl_v_max16(high, bl_v_swap32(high)));
    return bl_signed(bl_v_total(sums));
}

BL_INLINE int32_t bl_sum_and_squares(const int16_t *x, uint32_t count, uint64_t *squares) {
    bl_vector sums = bl_v_repeat(0);
    bl_vector lows = sums; /* the two halves of each square are added apart, so nothing overflows */
    bl_vector highs = sums;
    for (uint32_t n = 0; n < count; n += 8U) {
        const bl_vector eight = bl_v_load(x + n);
        const bl_vector powers = bl_v_madd(eight, eight);
        sums = bl_v_add32(sums, bl_v_madd(eight, bl_v_repeat(BL_ONES)));
        lows = bl_v_add32(lows, bl_v_and(powers, bl_v_repeat(0xFFFFU)));
        highs = bl_v_add32(highs, bl_v_shr32(powers, 16));
    }
    *squares = ((uint64_t)bl_v_total(highs) << 16U) + bl_v_total(lows);
    return bl_signed(bl_v_total(sums));
}

BL_INLINE void bl_means_of_four(int16_t *to, const int16_t *x, uint32_t count) {
    const bl_vector ones = bl_v_repeat(BL_ONES);
    for (uint32_t n = 0; n < count; n += 8U) {
        bl_vector means[2];
        for (uint32_t half = 0; half < 2U; half++, x += 16) {
            const bl_vector a = bl_v_madd(bl_v_load(x), ones);
            const bl_vector b = bl_v_madd(bl_v_load(x + 8), ones);
            const bl_vector low = bl_v_zip_low32(a, b);
            const bl_vector high = bl_v_zip_high32(a, b);
            const bl_vector sums =
                bl_v_add32(bl_v_zip_low32(low, high), bl_v_zip_high32(low, high));
            means[half] = bl_v_sar32(sums, 2);
        }
        bl_v_store(to + n, bl_v_narrow(means[0], means[1]));
    }
}

BL_NOINLINE void bl_project(int16_t *to, uint32_t part, const int32_t unit_q14[3],
                            const int16_t *const axes[3], uint32_t count) {
    const int16_t *x = axes[0];
    const int16_t *y = axes[1];
    const int16_t *z = axes[2];
    const bl_vector xy_weights = bl_v_repeat(bl_pack(unit_q14[0], unit_q14[1]));
    const bl_vector z_weights = bl_v_repeat(bl_pack(unit_q14[2], 0));
    for (const int16_t *const end = x + count; x < end; x += 4, y += 4, z += 4, to += 8) {
        const bl_vector xy = bl_v_zip_low16(bl_v_load_half(x), bl_v_load_half(y));
        const bl_vector zs = bl_v_load_half(z);
        const bl_vector sums =
            bl_v_add32(bl_v_madd(xy, xy_weights), bl_v_madd(bl_v_zip_low16(zs, zs), z_weights));
        const bl_vector real = bl_v_shr32(bl_v_shl32(sums, 1), 16);
        bl_v_store(to, part == 0U ? real : bl_v_or(bl_v_load(to), bl_v_shl32(real, 16)));
    }
}

/* bl_amplitude_q14 of four bins. */
BL_INLINE bl_vector bl_four_amplitudes_q14(const bl_pair (*bins)[BL_AXIS_SLOTS]) {
    const bl_vector xy_first = bl_v_zip_low32(bl_v_load(bins[0]), bl_v_load(bins[1]));
    const bl_vector xy_last = bl_v_zip_low32(bl_v_load(bins[2]), bl_v_load(bins[3]));
    const bl_vector x = bl_v_zip_low64(xy_first, xy_last);
    const bl_vector y = bl_v_zip_high64(xy_first, xy_last);
    const bl_vector z = bl_v_zip_low64(bl_v_zip_high32(bl_v_load(bins[0]), bl_v_load(bins[1])),
                                       bl_v_zip_high32(bl_v_load(bins[2]), bl_v_load(bins[3])));
    return bl_v_add32(bl_v_add32(bl_v_root_q14(bl_v_madd(x, x)), bl_v_root_q14(bl_v_madd(y, y))),
                      bl_v_root_q14(bl_v_madd(z, z)));
}

BL_NOINLINE void bl_cumulative_amplitudes(uint32_t to_q10[BL_BINS],
                                          const bl_pair (*bins)[BL_AXIS_SLOTS]) {
    bl_vector sums = bl_v_repeat(0);
    bl_vector wanted = bl_v_words(0, UINT32_MAX, UINT32_MAX, UINT32_MAX);
    for (uint32_t k = 0; k < BL_BINS; k += 4U, wanted = bl_v_repeat(UINT32_MAX)) {
        const bl_vector four = bl_v_shr32(bl_four_amplitudes_q14(bins + k), 4);
        sums = bl_v_running_sum(bl_v_and(four, wanted), sums);
        bl_v_store(to_q10 + k, sums);
    }
}

BL_INLINE void bl_filtered_lengths(uint32_t lengths[BL_LANES], const int16_t *taps_q12,
                                   const int16_t *x, uint32_t stride) {
    /* Outputs lie a pair apart, so each lane makes one, and nothing is added across lanes. */
    bl_vector powers = bl_v_repeat(0);
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3U; axis++, x += stride) {
        bl_vector sums = bl_v_repeat(1U << 11U);
#pragma GCC unroll 8
        for (size_t tap = 0; tap < 16U; tap += 2U) {
            const bl_vector two = bl_v_repeat(bl_load_pair(taps_q12 + tap));
            sums = bl_v_add32(sums, bl_v_madd(two, bl_v_load(x + tap)));
        }
        const bl_vector out = bl_v_narrow(bl_v_sar32(sums, 12), bl_v_repeat(0));
        powers = bl_lanes_add_power(powers, bl_v_zip_low16(out, bl_v_repeat(0)));
    }
    if (!bl_v_any32(powers)) {
        bl_v_store(lengths, bl_v_root_q14(powers));
        return;
    }
    bl_v_store(lengths, powers);
    for (size_t lane = 0; lane < BL_LANES; lane++) {
        lengths[lane] = bl_root_q14(lengths[lane]);
    }
}

BL_INLINE void bl_triple_cumulative_sum(uint32_t totals[BL_WINDOW + 3], const int16_t *x,
                                        size_t stride, const int16_t unit_q14[3]) {
    const int16_t unit[3] = {unit_q14[0], unit_q14[1], unit_q14[2]};
    uint32_t once = 0;
    uint32_t twice = 0;
    uint32_t thrice = 0;
    totals[0] = totals[1] = totals[2] = 0;
    for (size_t n = 0; n < BL_WINDOW; n++) { /* a loop of its own, so that it is vectorised */
        totals[n + 3U] = (uint32_t)bl_component(x + n, stride, unit);
    }
#pragma GCC unroll 4
    for (size_t n = 0; n < BL_WINDOW; n++) {
        once += totals[n + 3U];
        twice += once;
        thrice += twice;
        totals[n + 3U] = thrice;
    }
}

/* NOLINTBEGIN(clang-analyzer-core.CallAndMessage): it cannot follow how far the circle is filled */
BL_NOINLINE void bl_dft_bin(int32_t sums[2][3], const bl_group *samples, const bl_pair *circle_q15,
                            size_t length, size_t k) {
    const bl_group *const end = samples + (length + BL_GROUP - 1U) / BL_GROUP;
    const size_t leap = BL_GROUP * k - (BL_GROUP * k >= length ? length : 0U);
    bl_vector parts[2][3] = {0};
    for (size_t place = 0; samples < end; samples++) {
        bl_vector twos[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4U; i++) {
            const bl_pair *const tap = circle_q15 + place + 2U * i * k;
            twos[i] = bl_v_zip_low16(bl_v_words(tap[0], 0, 0, 0), bl_v_words(tap[k], 0, 0, 0));
        }
        const bl_vector first = bl_v_zip_low32(twos[0], twos[1]);
        const bl_vector last = bl_v_zip_low32(twos[2], twos[3]);
        const bl_vector cosines = bl_v_zip_low64(first, last);
        const bl_vector sines = bl_v_zip_high64(first, last);
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const bl_vector eight = bl_v_load(samples->axes[axis]);
            parts[0][axis] = bl_v_add32(parts[0][axis], bl_v_madd(eight, cosines));
            parts[1][axis] = bl_v_add32(parts[1][axis], bl_v_madd(eight, sines));
        }
        place += leap;
        place -= place >= length ? length : 0U;
    }
    bl_store_three(sums[0], bl_v_totals(parts[0]));
    bl_store_three(sums[1], bl_v_totals(parts[1]));
}
/* NOLINTEND(clang-analyzer-core.CallAndMessage) */

BL_INLINE bl_words bl_distance_of_six(bl_pair a, bl_pair b, bl_pair c, const int16_t **at) {
    const bl_vector vector =
        bl_v_zip_low64(bl_v_load_half(*at), bl_v_words(bl_load_pair(*at + 4), 0, 0, 0));
    const bl_vector gap = bl_v_qsub16(bl_v_words(a, b, c, 0), vector);
    int32_t squares[3];
    bl_store_three(squares, bl_v_madd(gap, gap));
    *at += 6;
    return bl_split((uint64_t)(uint32_t)squares[0] + (uint32_t)squares[1] + (uint32_t)squares[2]);
}

#endif
