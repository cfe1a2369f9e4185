#include "bands.h"

/* From a bin's length in q10, at a gain_q1 of 1, to m/s^2 in q16: 2^32 * 64 * 9.80665 / 8192. */
#define SCALE_Q32 329056571U

/* By Parseval's theorem all bins together stay below 2^30. */
static uint32_t sum_q10(const bl_spectrum *spectrum, uint32_t first, uint32_t last) {
    uint32_t sum = 0;
    for (uint32_t k = first; k <= last; k++) {
        sum += bl_amplitude_q14(spectrum->bins[k]) >> 4U;
    }
    return sum;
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
    const uint32_t to_2 = sum_q10(spectrum, 1, 2);
    const uint32_t to_9 = to_2 + sum_q10(spectrum, 3, 9);
    const uint32_t to_12 = to_9 + sum_q10(spectrum, 10, 12);
    const uint32_t to_25 = to_12 + sum_q10(spectrum, 13, 25);
    const uint32_t to_32 = to_25 + sum_q10(spectrum, 26, 32);
    const uint32_t to_64 = to_32 + sum_q10(spectrum, 33, 63) + last_bin_q10(spectrum);
    window->posture_q16 = scaled_q16(to_2, scale_q32);
    window->dyskinesia_q16 = scaled_q16(to_12 - to_2, scale_q32);
    window->walk_q16 = scaled_q16(to_64 - to_25, scale_q32);
    window->h1_q16 = scaled_q16(to_9, scale_q32);
    window->h2_q16 = scaled_q16(to_32, scale_q32);
    return (bl_bands){scaled_q16(to_25 - to_12, scale_q32), scaled_q16(to_32 - to_25, scale_q32)};
}

void bl_bands_amplitudes(uint32_t amplitude_q16[BL_BINS], const bl_spectrum *spectrum) {
    const uint32_t scale_q32 = SCALE_Q32 / spectrum->gain_q1;
    for (uint32_t k = 1; k < BL_BINS; k++) {
        amplitude_q16[k - 1U] = scaled_q16(sum_q10(spectrum, k, k), scale_q32);
    }
    amplitude_q16[BL_BINS - 1] = scaled_q16(last_bin_q10(spectrum), scale_q32);
}
