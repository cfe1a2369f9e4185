/* The kernels in SSE2. Include kernels.h, which states their contracts. */
#ifndef BL_KERNELS_SSE2_H
#define BL_KERNELS_SSE2_H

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
    __m128i sums = _mm_setzero_si128();
    for (; i + 8U <= count; i += 8U) {
        sums = _mm_add_epi32(sums, _mm_madd_epi16(_mm_loadu_si128((const void *)(a + i)),
                                                  _mm_loadu_si128((const void *)(b + i))));
    }
    int32_t sum = bl_signed(bl_lanes_total(sums));
#pragma GCC unroll 4
    for (; i < count; i += 2U) {
        sum = bl_smlad(bl_load_pair(a + i), bl_load_pair(b + i), sum);
    }
    return sum;
}

/* The sums of the lanes of x, y and z, in the first three lanes. */
BL_INLINE __m128i bl_totals(const __m128i part[3]) {
    const __m128i xy =
        _mm_add_epi32(_mm_unpacklo_epi32(part[0], part[1]), _mm_unpackhi_epi32(part[0], part[1]));
    const __m128i zz = _mm_add_epi32(part[2], _mm_shuffle_epi32(part[2], 0xB1));
    return _mm_add_epi32(_mm_unpacklo_epi64(xy, zz), _mm_unpackhi_epi64(xy, zz));
}

BL_INLINE void bl_store_three(int32_t to[3], __m128i lanes) {
    to[0] = _mm_cvtsi128_si32(lanes);
    to[1] = _mm_cvtsi128_si32(_mm_srli_si128(lanes, 4));
    to[2] = _mm_cvtsi128_si32(_mm_srli_si128(lanes, 8));
}

BL_INLINE __m128i bl_dot3_lanes(const int16_t *taps, const int16_t *x, size_t stride,
                                size_t count) {
    __m128i part[3] = {_mm_setzero_si128(), _mm_setzero_si128(), _mm_setzero_si128()};
    for (size_t i = 0; i < count; i += 8U) {
        const __m128i eight = _mm_loadu_si128((const void *)(taps + i));
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const __m128i samples = _mm_loadu_si128((const void *)(x + axis * stride + i));
            part[axis] = _mm_add_epi32(part[axis], _mm_madd_epi16(eight, samples));
        }
    }
    return bl_totals(part);
}

BL_INLINE void bl_dot3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                       int32_t sums[3]) {
    bl_store_three(sums, bl_dot3_lanes(taps, x, stride, count));
}

BL_INLINE void bl_filter3(const int16_t *taps, const int16_t *x, uint32_t stride, uint32_t count,
                          uint32_t bits, int32_t out[3]) {
    const int32_t half = (int32_t)(1U << (bits - 1U));
    const __m128i sums = _mm_add_epi32(bl_dot3_lanes(taps, x, stride, count), _mm_set1_epi32(half));
    const __m128i whole = _mm_srai_epi32(sums, (int)bits);
    const __m128i narrow = _mm_packs_epi32(whole, whole);
    out[0] = bl_low((bl_pair)_mm_extract_epi16(narrow, 0));
    out[1] = bl_low((bl_pair)_mm_extract_epi16(narrow, 1));
    out[2] = bl_low((bl_pair)_mm_extract_epi16(narrow, 2));
}

BL_INLINE uint32_t bl_deinterleave(int16_t *to, size_t stride, const int16_t *xyz, uint32_t count) {
    uint32_t n = 0;
    /* Each load takes a fourth value, so one more sample must follow the group. */
    for (; n + 8U < count; n += 8U, xyz += 24, to += 8) {
        __m128i twos[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4U; i++) {
            twos[i] = _mm_unpacklo_epi16(_mm_loadl_epi64((const void *)(xyz + 6U * i)),
                                         _mm_loadl_epi64((const void *)(xyz + 6U * i + 3U)));
        }
        const __m128i xy_first = _mm_unpacklo_epi32(twos[0], twos[1]);
        const __m128i xy_last = _mm_unpacklo_epi32(twos[2], twos[3]);
        _mm_storeu_si128((void *)to, _mm_unpacklo_epi64(xy_first, xy_last));
        _mm_storeu_si128((void *)(to + stride), _mm_unpackhi_epi64(xy_first, xy_last));
        _mm_storeu_si128((void *)(to + 2U * stride),
                         _mm_unpacklo_epi64(_mm_unpackhi_epi32(twos[0], twos[1]),
                                            _mm_unpackhi_epi32(twos[2], twos[3])));
    }
    return n;
}

BL_INLINE bool bl_any_beyond_half(const int16_t *x, size_t stride, uint32_t count) {
    const int16_t *const end = x + count;
    __m128i differ = _mm_setzero_si128();
    for (; x < end; x += 8) {
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const __m128i eight = _mm_loadu_si128((const void *)(x + axis * stride));
            differ = _mm_or_si128(differ, _mm_xor_si128(eight, _mm_slli_epi16(eight, 1)));
        }
    }
    return ((uint32_t)_mm_movemask_epi8(differ) & 0xAAAAU) != 0U;
}

BL_INLINE int32_t bl_sum_and_range(const int16_t *x, uint32_t count, bl_pair *least,
                                   bl_pair *most) {
    const int16_t *const end = x + count;
    __m128i low = _mm_loadu_si128((const void *)x);
    __m128i high = low;
    __m128i sums = _mm_setzero_si128();
    for (; x < end; x += 8) {
        const __m128i eight = _mm_loadu_si128((const void *)x);
        low = _mm_min_epi16(low, eight);
        high = _mm_max_epi16(high, eight);
        sums = _mm_add_epi32(sums, _mm_madd_epi16(eight, _mm_set1_epi16(1)));
    }
    low = _mm_min_epi16(low, _mm_shuffle_epi32(low, 0x4E));
    high = _mm_max_epi16(high, _mm_shuffle_epi32(high, 0x4E));
    sums = _mm_add_epi32(sums, _mm_shuffle_epi32(sums, 0x4E));
    *least = (bl_pair)_mm_cvtsi128_si32(_mm_min_epi16(low, _mm_shuffle_epi32(low, 0xB1)));
    *most = (bl_pair)_mm_cvtsi128_si32(_mm_max_epi16(high, _mm_shuffle_epi32(high, 0xB1)));
    return _mm_cvtsi128_si32(_mm_add_epi32(sums, _mm_shuffle_epi32(sums, 0xB1)));
}

BL_INLINE int32_t bl_sum_and_squares(const int16_t *x, uint32_t count, uint64_t *squares) {
    __m128i sums = _mm_setzero_si128();
    __m128i wide = _mm_setzero_si128();
    for (uint32_t n = 0; n < count; n += 8U) {
        const __m128i eight = _mm_loadu_si128((const void *)(x + n));
        const __m128i powers = _mm_madd_epi16(eight, eight);
        sums = _mm_add_epi32(sums, _mm_madd_epi16(eight, _mm_set1_epi16(1)));
        wide = _mm_add_epi64(wide, _mm_unpacklo_epi32(powers, _mm_setzero_si128()));
        wide = _mm_add_epi64(wide, _mm_unpackhi_epi32(powers, _mm_setzero_si128()));
    }
    _mm_storel_epi64((void *)squares, _mm_add_epi64(wide, _mm_unpackhi_epi64(wide, wide)));
    return bl_signed(bl_lanes_total(sums));
}

BL_INLINE void bl_means_of_four(int16_t *to, const int16_t *x, uint32_t count) {
    const __m128i ones = _mm_set1_epi16(1);
    for (uint32_t n = 0; n < count; n += 8U) {
        __m128i means[2];
        for (uint32_t half = 0; half < 2U; half++, x += 16) {
            const __m128i a = _mm_shuffle_epi32(_mm_loadu_si128((const void *)x), 0xD8);
            const __m128i b = _mm_shuffle_epi32(_mm_loadu_si128((const void *)(x + 8)), 0xD8);
            const __m128i sums = _mm_add_epi32(_mm_madd_epi16(_mm_unpacklo_epi64(a, b), ones),
                                               _mm_madd_epi16(_mm_unpackhi_epi64(a, b), ones));
            means[half] = _mm_srai_epi32(sums, 2);
        }
        _mm_storeu_si128((void *)(to + n), _mm_packs_epi32(means[0], means[1]));
    }
}

BL_NOINLINE void bl_project(int16_t *to, uint32_t part, const int32_t unit_q14[3],
                            const int16_t *const axes[3], uint32_t count) {
    const int16_t *x = axes[0];
    const int16_t *y = axes[1];
    const int16_t *z = axes[2];
    const __m128i xy_weights = _mm_set1_epi32(bl_signed(bl_pack(unit_q14[0], unit_q14[1])));
    const __m128i z_weights = _mm_set1_epi32(bl_signed(bl_pack(unit_q14[2], 0)));
    for (const int16_t *const end = x + count; x < end; x += 4, y += 4, z += 4, to += 8) {
        const __m128i xy =
            _mm_unpacklo_epi16(_mm_loadl_epi64((const void *)x), _mm_loadl_epi64((const void *)y));
        const __m128i zs = _mm_loadl_epi64((const void *)z);
        const __m128i sums = _mm_add_epi32(_mm_madd_epi16(xy, xy_weights),
                                           _mm_madd_epi16(_mm_unpacklo_epi16(zs, zs), z_weights));
        const __m128i real = _mm_srli_epi32(_mm_slli_epi32(sums, 1), 16);
        _mm_storeu_si128((void *)to, part == 0U ? real
                                                : _mm_or_si128(_mm_loadu_si128((const void *)to),
                                                               _mm_slli_epi32(real, 16)));
    }
}

/* bl_amplitude_q14 of four bins. */
BL_INLINE __m128i bl_four_amplitudes_q14(const bl_pair (*bins)[BL_AXIS_SLOTS]) {
    const __m128i xy_first = _mm_unpacklo_epi32(bl_lanes_load(bins[0]), bl_lanes_load(bins[1]));
    const __m128i xy_last = _mm_unpacklo_epi32(bl_lanes_load(bins[2]), bl_lanes_load(bins[3]));
    const __m128i x = _mm_unpacklo_epi64(xy_first, xy_last);
    const __m128i y = _mm_unpackhi_epi64(xy_first, xy_last);
    const __m128i z =
        _mm_unpacklo_epi64(_mm_unpackhi_epi32(bl_lanes_load(bins[0]), bl_lanes_load(bins[1])),
                           _mm_unpackhi_epi32(bl_lanes_load(bins[2]), bl_lanes_load(bins[3])));
    return _mm_add_epi32(_mm_add_epi32(bl_lanes_root_q14(_mm_madd_epi16(x, x)),
                                       bl_lanes_root_q14(_mm_madd_epi16(y, y))),
                         bl_lanes_root_q14(_mm_madd_epi16(z, z)));
}

BL_NOINLINE void bl_cumulative_amplitudes(uint32_t to_q10[BL_BINS],
                                          const bl_pair (*bins)[BL_AXIS_SLOTS]) {
    __m128i sums = _mm_setzero_si128();
    __m128i wanted = _mm_setr_epi32(0, -1, -1, -1);
    for (uint32_t k = 0; k < BL_BINS; k += 4U, wanted = _mm_set1_epi32(-1)) {
        __m128i four = _mm_and_si128(_mm_srli_epi32(bl_four_amplitudes_q14(bins + k), 4), wanted);
        four = _mm_add_epi32(four, _mm_slli_si128(four, 4));
        four = _mm_add_epi32(four, _mm_slli_si128(four, 8));
        sums = _mm_add_epi32(_mm_shuffle_epi32(sums, 0xFF), four);
        bl_lanes_store(to_q10 + k, sums);
    }
}

BL_INLINE void bl_filtered_lengths(uint32_t lengths[BL_LANES], const int16_t *taps_q12,
                                   const int16_t *x, uint32_t stride) {
    /* Outputs lie a pair apart, so each lane makes one, and nothing is added across lanes. */
    __m128i powers = _mm_setzero_si128();
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3U; axis++, x += stride) {
        __m128i sums = _mm_set1_epi32(1 << 11);
#pragma GCC unroll 8
        for (size_t tap = 0; tap < 16U; tap += 2U) {
            const __m128i two = _mm_set1_epi32(bl_signed(bl_load_pair(taps_q12 + tap)));
            sums =
                _mm_add_epi32(sums, _mm_madd_epi16(two, _mm_loadu_si128((const void *)(x + tap))));
        }
        const __m128i out = _mm_packs_epi32(_mm_srai_epi32(sums, 12), _mm_setzero_si128());
        powers = bl_lanes_add_power(powers, _mm_unpacklo_epi16(out, _mm_setzero_si128()));
    }
    if (((uint32_t)_mm_movemask_epi8(powers) & 0x8888U) == 0U) {
        bl_lanes_store(lengths, bl_lanes_root_q14(powers));
        return;
    }
    bl_lanes_store(lengths, powers);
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
    __m128i parts[2][3] = {0};
    for (size_t place = 0; samples < end; samples++) {
        __m128i twos[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4U; i++) {
            const bl_pair *const tap = circle_q15 + place + 2U * i * k;
            twos[i] = _mm_unpacklo_epi16(_mm_cvtsi32_si128(bl_signed(tap[0])),
                                         _mm_cvtsi32_si128(bl_signed(tap[k])));
        }
        const __m128i first = _mm_unpacklo_epi32(twos[0], twos[1]);
        const __m128i last = _mm_unpacklo_epi32(twos[2], twos[3]);
        const __m128i cosines = _mm_unpacklo_epi64(first, last);
        const __m128i sines = _mm_unpackhi_epi64(first, last);
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const __m128i eight = _mm_loadu_si128((const void *)samples->axes[axis]);
            parts[0][axis] = _mm_add_epi32(parts[0][axis], _mm_madd_epi16(eight, cosines));
            parts[1][axis] = _mm_add_epi32(parts[1][axis], _mm_madd_epi16(eight, sines));
        }
        place += leap;
        place -= place >= length ? length : 0U;
    }
    bl_store_three(sums[0], bl_totals(parts[0]));
    bl_store_three(sums[1], bl_totals(parts[1]));
}
/* NOLINTEND(clang-analyzer-core.CallAndMessage) */

BL_INLINE bl_words bl_distance_of_six(bl_pair a, bl_pair b, bl_pair c, const int16_t **at) {
    const __m128i vector = _mm_unpacklo_epi64(_mm_loadl_epi64((const void *)*at),
                                              _mm_cvtsi32_si128(bl_signed(bl_load_pair(*at + 4))));
    const __m128i gap =
        _mm_subs_epi16(_mm_setr_epi32(bl_signed(a), bl_signed(b), bl_signed(c), 0), vector);
    int32_t squares[3];
    bl_store_three(squares, _mm_madd_epi16(gap, gap));
    *at += 6;
    return bl_split((uint64_t)(uint32_t)squares[0] + (uint32_t)squares[1] + (uint32_t)squares[2]);
}

#endif
