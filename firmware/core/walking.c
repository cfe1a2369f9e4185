#include "walking.h"

/* No sum of these powers passes the spectrum's 2^32: `up` is at most 0.1% longer than one. */
static uint32_t power_of(const bl_spectrum *spectrum, uint32_t first, uint32_t last) {
    bl_lanes powers = bl_lanes_zero();
    for (uint32_t k = first; k <= last; k++) {
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis += BL_LANES) {
            powers = bl_lanes_add_power(powers, bl_lanes_load(&spectrum->bins[k][axis]));
        }
    }
    return bl_lanes_total(powers);
}

static uint32_t vertical_power(const bl_spectrum *spectrum, const int16_t up_q14[3], uint32_t first,
                               uint32_t last) {
    uint32_t sum = 0;
    for (uint32_t k = first; k <= last; k++) {
        int32_t real = 0;
        int32_t imaginary = 0;
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            real += bl_low(spectrum->bins[k][axis]) * up_q14[axis];
            imaginary += bl_high(spectrum->bins[k][axis]) * up_q14[axis];
        }
        const uint32_t along = (uint32_t)bl_round_shift(real, 14);
        const uint32_t across = (uint32_t)bl_round_shift(imaginary, 14);
        sum += along * along + across * across;
    }
    return sum;
}

static void measure(bl_window *window, const bl_spectrum *spectrum) {
    const uint32_t edge = vertical_power(spectrum, window->up_q14, 3, 3);
    const uint32_t step = vertical_power(spectrum, window->up_q14, 4, 10);
    const uint32_t every = power_of(spectrum, 3, 10);
    const uint32_t powers[BL_WALK_FEATURES] = {
        step,
        vertical_power(spectrum, window->up_q14, 1, 2) + edge,
        every - bl_min(edge + step, every),
        power_of(spectrum, 1, 2),
        power_of(spectrum, 11, 25),
        power_of(spectrum, 26, BL_BINS - 1),
    };
    /* A floor of 1 mg puts rest, on any quiet sensor, at one point. */
    const uint32_t floor = 64U * spectrum->gain_q1 * spectrum->gain_q1;
    const int32_t gain_q8 = 2 * bl_log2_q8(spectrum->gain_q1);
    for (uint32_t n = 0; n < BL_WALK_FEATURES; n++) {
        window->features[n] = (int16_t)(bl_log2_q8(powers[n] + floor) - gain_q8);
    }
}

void bl_walking_classify(bl_window *window, const bl_spectrum *spectrum, const bl_model *model) {
    measure(window, spectrum);
    const int16_t paper[2] = {(int16_t)bl_min(window->h1_q16 >> 8U, INT16_MAX),
                              (int16_t)bl_min(window->h2_q16 >> 8U, INT16_MAX)};
    window->walking_score_q12 = bl_svm_decide(
        model->walking, model->walking_inputs == BL_INPUTS_PAPER ? paper : window->features);
    window->walking = window->walking_score_q12 > 0;
}
