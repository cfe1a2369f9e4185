#include "rest.h"

#define FIRST_BIN 4U
#define LAST_BIN 48U
#define JERK_TAPS 16

/* A taper is a blend of neighbouring bins, which saves a second transform. The weights 27, -16 and
 * 2.5 in 64 are Blackman's 0.42, -0.25 and 0.04, as near as halving sums come. */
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

uint8_t bl_rest_peak_bin(const bl_spectrum *spectrum) {
    uint32_t peak_q14 = 0;
    uint32_t peak_bin = FIRST_BIN;
    for (uint32_t k = FIRST_BIN; k <= LAST_BIN; k++) {
        bl_pair bin[BL_AXIS_SLOTS];
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis += BL_LANES) {
            bl_lanes_store(bin + axis,
                           tapered((const bl_pair *)spectrum->bins + k * BL_AXIS_SLOTS + axis));
        }
        const uint32_t amplitude_q14 = bl_amplitude_q14(bin);
        if (amplitude_q14 > peak_q14) {
            peak_q14 = amplitude_q14;
            peak_bin = k;
        }
    }
    return (uint8_t)peak_bin;
}

void bl_rest_add_jerk(bl_jerk *jerk, const bl_history *history, uint32_t moving_q6) {
    const int16_t *const x = bl_history_at(history, history->hop + 2 - JERK_TAPS);
    for (uint32_t n = 0; n < BL_HOP; n += 2U) {
        int32_t sums[3];
        bl_dot3(bl_jerk_taps_q12, x + n, BL_HISTORY_ROW, JERK_TAPS, sums);
        uint32_t power = 0;
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            const int32_t part_q6 = bl_sat16(bl_round_shift(sums[axis], 12));
            power += (uint32_t)(part_q6 * part_q6);
        }
        const uint32_t length_q6 = (bl_root_q14(power) + (1U << 13U)) >> 14U;
        jerk->sum_q6 += length_q6;
        if (length_q6 > moving_q6) {
            jerk->moving_samples++;
            jerk->moving_sum_q6 += length_q6;
        }
    }
    jerk->samples += BL_HOP / 2U;
}
