#include "minutes.h"

#define STEPS_TO_LEARN_UPRIGHT 10U

void bl_minutes_add_window(bl_tally *tally, const bl_window *window) {
    tally->windows++;
    tally->judged_windows += window->dyskinesia != BL_UNKNOWN ? 1U : 0U;
    tally->dyskinetic_windows += window->dyskinesia == BL_YES ? 1U : 0U;
    tally->pf4_windows += window->peak_bin >= BL_FIRST_BIN_ABOVE_4_HZ ? 1U : 0U;
    tally->noisy_windows += window->noisy;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        tally->up_q14[axis] += window->up_q14[axis];
    }
}

static uint32_t fit(uint32_t value, uint32_t bits) {
    return bl_min(value, (1U << bits) - 1U);
}

static uint32_t mean_of(uint32_t sum, uint32_t count) {
    return count == 0U ? 0U : (sum + count / 2U) / count;
}

static void mean_direction(int8_t direction[3], const int32_t sum_q14[3], uint32_t count) {
    for (uint32_t axis = 0; axis < 3U && count > 0U; axis++) {
        direction[axis] = (int8_t)bl_round_shift(sum_q14[axis] / (int32_t)count * 127, 14);
    }
}

static uint32_t deviation_q8(const bl_stride_sums *sums) {
    const uint64_t count = sums->strides;
    if (count < 2U) {
        return 0;
    }
    const uint64_t spread = count * sums->squares_q16 - (uint64_t)sums->sum_q8 * sums->sum_q8;
    return bl_isqrt((uint32_t)(spread / (count * (count - 1U))));
}

void bl_minutes_close(bl_minute *minute, uint32_t number, bl_tally *tally, bool was_worn) {
    const uint8_t activity = bl_activity_minute(tally->activity_windows);
    if (activity != BL_UNKNOWN) {
        tally->strides = (bl_stride_sums){0};
        tally->gait = (bl_gait_sums){0};
        tally->judged_windows = 0;
        tally->dyskinetic_windows = 0;
    }
    const bl_jerk *const jerk = &tally->jerk;
    *minute = (bl_minute){
        .minute = fit(number, 26),
        .samples = (uint16_t)fit(tally->samples, 12),
        .fluency_q8 = (uint16_t)mean_of(tally->strides.sum_q8, tally->strides.strides),
        .fluency_sd_q8 = (uint16_t)fit(deviation_q8(&tally->strides), 10),
        .jerk_mean_q6 = (uint16_t)fit(mean_of(jerk->sum_q6, jerk->samples), 12),
        .jerk_moving_q6 = (uint16_t)fit(mean_of(jerk->moving_sum_q6, jerk->moving_samples), 12),
        .moving_percent = (uint8_t)mean_of(100U * jerk->moving_samples, jerk->samples),
        .pf4_windows = (uint8_t)fit(tally->pf4_windows, 6),
        .windows = (uint8_t)fit(tally->windows, 6),
        .judged_windows = (uint8_t)fit(tally->judged_windows, 6),
        .dyskinetic_windows = (uint8_t)fit(tally->dyskinetic_windows, 6),
        .steps = (uint8_t)fit(tally->steps.steps, 8),
        .strides = (uint8_t)fit(tally->strides.strides, 7),
        .walking_s = (uint8_t)fit(mean_of(tally->steps.walking_samples, BL_SECOND), 7),
        .freezes = (uint8_t)fit(tally->freezes, 4),
        .frozen_s = (uint8_t)fit(tally->frozen_s, 6),
        .posture_changes = (uint8_t)fit(tally->posture_changes, 4),
        .clipped = (uint8_t)fit(tally->clipped, 8),
        .noisy = 2U * tally->noisy_windows > tally->windows,
        .activity = activity,
    };
    mean_direction(minute->up, tally->up_q14, tally->windows);
    if (tally->steps.steps >= STEPS_TO_LEARN_UPRIGHT && activity == BL_UNKNOWN) {
        mean_direction(minute->walking_up, tally->steps.up_q14, tally->steps.steps);
    }
    minute->worn = bl_wear_minute(&tally->wear, minute, was_worn);
}
