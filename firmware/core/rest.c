#include "rest.h"

#define FIRST_BIN 4U /* above the 1 Hz high-pass of Keijsers et al. (2006), "Data Analysis" */
#define LAST_BIN 48U /* 15 Hz */
#define JERK_TAPS 16

/* A taper is a blend of neighbouring bins, which saves a second transform. The weights 27, -16 and
 * 2.5 in 64 are Blackman's 0.42, -0.25 and 0.04, as closely as repeated halving allows. */
BL_INLINE bl_lanes tapered(const bl_pair *bin) {
    const bl_lanes centre = bl_lanes_load(bin);
    const bl_lanes near =
        bl_lanes_hadd(bl_lanes_load(bin - BL_AXIS_SLOTS), bl_lanes_load(bin + BL_AXIS_SLOTS));
    const bl_lanes far = bl_lanes_hadd(bl_lanes_load(bin - 2U * BL_AXIS_SLOTS),
                                       bl_lanes_load(bin + 2U * BL_AXIS_SLOTS));
    bl_lanes blend = bl_lanes_hadd(centre, bl_lanes_hadd(centre, far));
    blend = bl_lanes_hadd(centre, bl_lanes_hadd(centre, bl_lanes_hadd(far, blend)));
    return bl_lanes_hsub(blend, near);
}

/* Three lengths add up to at most the root of three times their squares. 9/16 is less than the
 * root of a third by more than bl_root_q14 can err, so a bin of this power cannot exceed the peak.
 */
static uint32_t skip_limit(uint32_t peak_q14) {
    const uint32_t length = (bl_max(peak_q14 >> 14U, 1U) - 1U) * 9U / 16U;
    return length * length;
}

uint8_t bl_rest_peak_bin(const bl_spectrum *spectrum) {
    uint32_t peak_q14 = 0;
    uint32_t peak_bin = FIRST_BIN;
    uint32_t limit = 0;
    for (uint32_t k = FIRST_BIN; k <= LAST_BIN; k++) {
        bl_pair bin[BL_AXIS_SLOTS];
        bl_lanes powers = bl_lanes_zero();
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis += BL_LANES) {
            const bl_lanes lanes =
                tapered((const bl_pair *)spectrum->bins + k * BL_AXIS_SLOTS + axis);
            bl_lanes_store(bin + axis, lanes);
            powers = bl_lanes_add_power(powers, lanes);
            bl_in_order();
        }
        if (bl_lanes_total(powers) <= limit) {
            continue;
        }
        const uint32_t amplitude_q14 = bl_amplitude_q14(bin);
        if (amplitude_q14 > peak_q14) {
            peak_q14 = amplitude_q14;
            peak_bin = k;
            limit = skip_limit(peak_q14);
        }
    }
    return (uint8_t)peak_bin;
}

void bl_rest_add_jerk(bl_jerk *jerk, const bl_history *history, uint32_t moving_q6) {
    const int16_t *const x = bl_history_at(history, history->hop + 2 - JERK_TAPS);
    uint32_t lengths[BL_HOP / 2U];
    for (uint32_t n = 0; n < BL_HOP / 2U; n += BL_LANES) {
        bl_filtered_lengths(lengths + n, bl_jerk_taps_q12, x + 2U * n, BL_HISTORY_ROW);
        bl_in_order();
    }
    bl_jerk sums = *jerk;
    for (uint32_t n = 0; n < BL_HOP / 2U; n++) {
        const uint32_t length_q6 = (lengths[n] + (1U << 13U)) >> 14U;
        const uint32_t moving = length_q6 > moving_q6 ? 1U : 0U;
        sums.sum_q6 += length_q6;
        sums.moving_samples += moving;
        sums.moving_sum_q6 += moving * length_q6;
    }
    sums.samples += BL_HOP / 2U;
    *jerk = sums;
}
