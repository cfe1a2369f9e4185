#include "bands.h"

/* From a bin's length in q10, at a gain_q1 of 1, to m/s^2 in q16: 2^32 * 64 * 9.80665 / 8192. */
#define SCALE_Q32 329056571U

#if defined(BL_SSE2)
/* bl_amplitude_q14 of four bins. */
BL_INLINE __m128i amplitudes_q14(const bl_pair (*bins)[BL_AXIS_SLOTS]) {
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
#endif

/* The sum of bins 1 to k, for each k. By Parseval's theorem all of them stay below 2^30. */
static __attribute__((noinline)) void add_up(uint32_t to_q10[BL_BINS],
                                             const bl_spectrum *spectrum) {
#if defined(BL_SSE2)
    __m128i sums = _mm_setzero_si128();
    __m128i wanted = _mm_setr_epi32(0, -1, -1, -1);
    for (uint32_t k = 0; k < BL_BINS; k += 4U, wanted = _mm_set1_epi32(-1)) {
        __m128i four = _mm_and_si128(_mm_srli_epi32(amplitudes_q14(spectrum->bins + k), 4), wanted);
        four = _mm_add_epi32(four, _mm_slli_si128(four, 4));
        four = _mm_add_epi32(four, _mm_slli_si128(four, 8));
        sums = _mm_add_epi32(_mm_shuffle_epi32(sums, 0xFF), four);
        bl_lanes_store(to_q10 + k, sums);
    }
#else
    uint32_t sum = to_q10[0] = 0;
#pragma GCC unroll 7
    for (uint32_t k = 1; k < BL_BINS; k++) {
        sum += bl_amplitude_q14(spectrum->bins[k]) >> 4U;
        to_q10[k] = sum;
    }
#endif
}

static uint32_t last_bin_q10(const bl_spectrum *spectrum) {
    uint32_t sum = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int32_t half = bl_low(spectrum->bins[0][axis]);
        sum += (uint32_t)(half < 0 ? -half : half);
    }
    return sum << 11U;
}

BL_INLINE uint32_t scaled_q16(uint32_t sum, uint32_t scale_q32) {
    return (uint32_t)(((uint64_t)sum * scale_q32) >> 32U);
}

bl_bands bl_bands_of(bl_window *window, const bl_spectrum *spectrum) {
    const uint32_t scale_q32 = SCALE_Q32 / spectrum->gain_q1;
    uint32_t to[BL_BINS];
    add_up(to, spectrum);
    window->posture_q16 = scaled_q16(to[2], scale_q32);
    window->dyskinesia_q16 = scaled_q16(to[12] - to[2], scale_q32);
    window->walk_q16 = scaled_q16(to[63] + last_bin_q10(spectrum) - to[25], scale_q32);
    window->h1_q16 = scaled_q16(to[9], scale_q32);
    window->h2_q16 = scaled_q16(to[32], scale_q32);
    return (bl_bands){scaled_q16(to[25] - to[12], scale_q32),
                      scaled_q16(to[32] - to[25], scale_q32)};
}

void bl_bands_amplitudes(uint32_t amplitude_q16[BL_BINS], const bl_spectrum *spectrum) {
    const uint32_t scale_q32 = SCALE_Q32 / spectrum->gain_q1;
    uint32_t to[BL_BINS];
    add_up(to, spectrum);
    for (uint32_t k = 1; k < BL_BINS; k++) {
        amplitude_q16[k - 1U] = scaled_q16(to[k] - to[k - 1U], scale_q32);
    }
    amplitude_q16[BL_BINS - 1] = scaled_q16(last_bin_q10(spectrum), scale_q32);
}
