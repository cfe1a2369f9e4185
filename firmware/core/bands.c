#include "bands.h"

/* From a bin's length in q10, at a gain_q1 of 1, to m/s^2 in q16: 2^32 * 64 * 9.80665 / 8192. */
#define SCALE_Q32 329056571U

/* The last bin of each band. ON/OFF paper, sections 4.1 and 4.2. */
#define POSTURE_END 2     /* (0, 0.68] Hz */
#define DYSKINESIA_END 12 /* (0.68, 4] Hz */
#define MIDDLE_END 25     /* the walk band, [8, 20] Hz, is all bins above this one */
#define H1_END 9          /* [0.1, 3] Hz */
#define H2_END 32         /* [0.1, 10] Hz */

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
    bl_cumulative_amplitudes(to, spectrum->bins);
    window->posture_q16 = scaled_q16(to[POSTURE_END], scale_q32);
    window->dyskinesia_q16 = scaled_q16(to[DYSKINESIA_END] - to[POSTURE_END], scale_q32);
    window->walk_q16 =
        scaled_q16(to[BL_BINS - 1] + last_bin_q10(spectrum) - to[MIDDLE_END], scale_q32);
    window->h1_q16 = scaled_q16(to[H1_END], scale_q32);
    window->h2_q16 = scaled_q16(to[H2_END], scale_q32);
    return (bl_bands){scaled_q16(to[MIDDLE_END] - to[DYSKINESIA_END], scale_q32),
                      scaled_q16(to[H2_END] - to[MIDDLE_END], scale_q32)};
}

void bl_bands_amplitudes(uint32_t amplitude_q16[BL_BINS], const bl_spectrum *spectrum) {
    const uint32_t scale_q32 = SCALE_Q32 / spectrum->gain_q1;
    uint32_t to[BL_BINS];
    bl_cumulative_amplitudes(to, spectrum->bins);
    for (uint32_t k = 1; k < BL_BINS; k++) {
        amplitude_q16[k - 1U] = scaled_q16(to[k] - to[k - 1U], scale_q32);
    }
    amplitude_q16[BL_BINS - 1] = scaled_q16(last_bin_q10(spectrum), scale_q32);
}
