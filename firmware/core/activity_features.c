#include "activity_features.h"

#define BANDS 7U
#define STEP_BIN 3U  /* 0.9 Hz */
#define FAST_BIN 12U /* 3.75 Hz */
#define END_BIN 33U
#define BAND_FLOOR 128U      /* times the gain squared: a sine of 4 mg */
#define CLEAR_BOUNCE_Q8 4288 /* the level of a vertical sine of 0.115 g */
#define ONE_Q10 1024

enum { VERTICAL = 0, HORIZONTAL = BANDS, PEAKS = 2U * BANDS, COHERENCE = PEAKS + 6U };

static const uint8_t BAND_EDGES[BANDS + 1U] = {1, 3, 5, 8, 12, 17, 24, END_BIN};

/* The bins, split along gravity. `along` is half the vertical bin, so that it fits 16 bits. The
 * powers are halved too, and add up to less than 2^31. */
typedef struct {
    bl_pair along[END_BIN];
    uint32_t vertical[END_BIN];
    uint32_t horizontal[END_BIN];
} split_spectrum;

static void split(split_spectrum *parts, const bl_spectrum *spectrum, const int16_t up_q14[3]) {
    for (uint32_t k = 1; k < END_BIN; k++) {
        int32_t real = 0;
        int32_t imaginary = 0;
        uint32_t power = 0;
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            const bl_pair bin = spectrum->bins[k][axis];
            real += bl_low(bin) * up_q14[axis];
            imaginary += bl_high(bin) * up_q14[axis];
            power += bl_power(bin);
        }
        parts->along[k] = bl_pack(bl_round_shift(real, 15), bl_round_shift(imaginary, 15));
        parts->vertical[k] = 2U * bl_power(parts->along[k]);
        parts->horizontal[k] = power / 2U - bl_min(parts->vertical[k], power / 2U);
    }
}

BL_NOINLINE void band_levels(int16_t levels_q8[BANDS], const uint32_t *powers, uint32_t gain_q1) {
    const int32_t gain_q8 = 2 * bl_log2_q8(gain_q1);
    for (uint32_t band = 0; band < BANDS; band++) {
        uint32_t sum = BAND_FLOOR * gain_q1 * gain_q1;
        for (uint32_t k = BAND_EDGES[band]; k < BAND_EDGES[band + 1U]; k++) {
            sum += powers[k];
        }
        levels_q8[band] = (int16_t)(bl_log2_q8(sum) - gain_q8);
    }
}

/* The strongest two neighbouring bins of a band, and the band's whole power. */
typedef struct {
    uint32_t total;
    int16_t prominence_q8;
    int16_t bin_q8;
} peak;

BL_NOINLINE peak peak_of(const uint32_t *powers, uint32_t first, uint32_t end) {
    uint32_t total = powers[first];
    uint32_t strongest = 0;
    uint32_t bin = first;
    for (uint32_t k = first; k + 1U < end; k++) {
        total += powers[k + 1U];
        if (powers[k] + powers[k + 1U] > strongest) {
            strongest = powers[k] + powers[k + 1U];
            bin = k;
        }
    }
    /* A 64th of the whole keeps a pure tone from standing out without limit. */
    const int32_t prominence_q8 =
        bl_log2_q8(strongest) - bl_log2_q8(total - strongest + total / 64U);
    return (peak){total, (int16_t)prominence_q8, (int16_t)(bin * 256U)};
}

/* The length of three sums over `scale`, at most 1. */
BL_NOINLINE int16_t share_q10(const int32_t sums[3], uint32_t scale) {
    const uint32_t excess_bits = 32U - bl_clz(scale >> 15U);
    const int32_t whole = (int32_t)bl_max(scale >> excess_bits, 1);
    uint32_t squares = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int32_t part_q10 =
            bl_clamp(bl_shift(sums[axis], excess_bits), -whole, whole) * ONE_Q10 / whole;
        squares += (uint32_t)(part_q10 * part_q10);
    }
    return (int16_t)bl_min(bl_isqrt(squares), ONE_Q10);
}

/* An axis has under 2^31 of power and `along` under 2^30, so no sum of their products passes 2^31.
 */
BL_NOINLINE void coherence(int16_t shares_q10[2], const bl_spectrum *spectrum, const bl_pair *along,
                           const int16_t up_q14[3], uint32_t first, uint32_t end,
                           uint32_t horizontal) {
    int32_t in_phase[3] = {0, 0, 0};
    int32_t turned[3] = {0, 0, 0};
    uint32_t vertical = 0;
    for (uint32_t k = first; k < end; k++) {
        const bl_pair quarter_on = bl_pack(-bl_high(along[k]), bl_low(along[k]));
        vertical += 2U * bl_power(along[k]);
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            in_phase[axis] = bl_smlad(spectrum->bins[k][axis], along[k], in_phase[axis]);
            turned[axis] = bl_smlad(spectrum->bins[k][axis], quarter_on, turned[axis]);
        }
    }
    /* The vertical is in phase with itself; what is left is horizontal. */
    for (uint32_t axis = 0; axis < 3U; axis++) {
        in_phase[axis] -= (int32_t)bl_shift64((int64_t)up_q14[axis] * vertical, 14);
    }
    const uint32_t scale = bl_isqrt(vertical) * bl_isqrt(horizontal);
    shares_q10[0] = share_q10(in_phase, scale);
    shares_q10[1] = share_q10(turned, scale);
}

void bl_activity_features(int16_t features[BL_ACTIVITY_FEATURES], const bl_spectrum *spectrum,
                          const int16_t up_q14[3]) {
    split_spectrum parts;
    split(&parts, spectrum, up_q14);
    band_levels(features + VERTICAL, parts.vertical, spectrum->gain_q1);
    band_levels(features + HORIZONTAL, parts.horizontal, spectrum->gain_q1);

    /* The trunk sways once a stride, so its peak may lie a bin below the slowest step. */
    const peak step = peak_of(parts.vertical, STEP_BIN, FAST_BIN);
    const peak sway = peak_of(parts.horizontal, STEP_BIN - 1U, FAST_BIN);
    const peak fast_sway = peak_of(parts.horizontal, FAST_BIN, END_BIN);
    int16_t *const peaks = features + PEAKS;
    peaks[0] = step.prominence_q8;
    peaks[1] = step.bin_q8;
    peaks[2] = sway.prominence_q8;
    peaks[3] = sway.bin_q8;
    peaks[4] = peak_of(parts.vertical, FAST_BIN, END_BIN).prominence_q8;
    peaks[5] = fast_sway.prominence_q8;

    coherence(features + COHERENCE, spectrum, parts.along, up_q14, STEP_BIN, FAST_BIN,
              sway.total - parts.horizontal[STEP_BIN - 1U]);
    coherence(features + COHERENCE + 2, spectrum, parts.along, up_q14, FAST_BIN, END_BIN,
              fast_sway.total);
}

int32_t bl_activity_slowness_q8(const int16_t features[BL_ACTIVITY_FEATURES]) {
    const int16_t *const bands = features + VERTICAL;
    const int32_t excess_q8 = bands[1] - bl_clamp(bands[2], bands[3], INT16_MAX);
    return bl_clamp(excess_q8, INT32_MIN, CLEAR_BOUNCE_Q8 - bands[1]);
}
