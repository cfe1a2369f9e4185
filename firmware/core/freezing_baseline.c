#include "freezing_baseline.h"

#include "spectrum.h"

#define FIRST_SAMPLE 28U
/* Borzi et al. (2019), section 3.3. */
#define SAMPLES 80   /* 2 s */
#define FIRST_BIN 2U /* the pass band, 0.5 to 15 Hz */
#define LAST_BIN 48U
#define FIRST_FREEZE_BIN 10U /* the freeze band, 3 to 10 Hz */
#define LAST_FREEZE_BIN 32U
/* By Parseval the mean square is 2 * 128 / 80 of the bins' squares: the root of that, times 128. */
#define ROOT_SCALE_Q7 229U

enum { POWER, FREEZE_SHARE, PEAK_BIN, DEVIATION, PEAKS, CROSSINGS, PER_AXIS };

static void centre_and_pad(const int16_t *x, int16_t centred[BL_WINDOW]) {
    int32_t sum = 0;
    for (uint32_t n = 0; n < SAMPLES; n++) {
        sum += x[n];
    }
    for (uint32_t n = 0; n < BL_WINDOW; n++) {
        centred[n] = bl_sat16(n < SAMPLES ? x[n] - sum / SAMPLES : 0);
    }
}

static void describe_spectrum(const bl_spectrum *spectrum, uint32_t axis, int16_t *features) {
    uint32_t total = 0;
    uint32_t freeze = 0;
    uint32_t peak = 0;
    features[PEAK_BIN] = FIRST_BIN;
    for (uint32_t k = FIRST_BIN; k <= LAST_BIN; k++) {
        const uint32_t power = bl_power(spectrum->bins[k][axis]);
        total += power;
        freeze += k >= FIRST_FREEZE_BIN && k <= LAST_FREEZE_BIN ? power : 0U;
        if (power > peak) {
            peak = power;
            features[PEAK_BIN] = (int16_t)k;
        }
    }
    const uint32_t deviation =
        bl_min(bl_isqrt(total) * ROOT_SCALE_Q7 / (128U * spectrum->gain_q1), INT16_MAX);
    features[POWER] = (int16_t)bl_min(deviation * deviation >> 10U, INT16_MAX);
    features[FREEZE_SHARE] = (int16_t)(freeze / ((total >> 10U) + 1U));
    features[DEVIATION] = (int16_t)deviation;
}

static void count_peaks_and_crossings(const int16_t *x, int16_t *features) {
    int32_t peaks = 0;
    int32_t crossings = 0;
    for (uint32_t n = 1; n < SAMPLES; n++) {
        peaks += x[n] > features[DEVIATION] && x[n] > x[n - 1U] && x[n] >= x[n + 1U];
        crossings += (x[n] < 0) != (x[n - 1U] < 0);
    }
    features[PEAKS] = (int16_t)peaks;
    features[CROSSINGS] = (int16_t)crossings;
}

/* Cold, so compiled for size: the default model never calls it. */
BL_ATTRIBUTE(cold)
void bl_baseline_features(const int16_t *const axes[3], int16_t features[BL_BASELINE_FEATURES]) {
    int16_t centred[3][BL_WINDOW];
    for (uint32_t axis = 0; axis < 3U; axis++) {
        centre_and_pad(axes[axis] + FIRST_SAMPLE, centred[axis]);
    }
    const int16_t *const rows[3] = {centred[0], centred[1], centred[2]};
    bl_extent extent;
    bl_spectrum spectrum;
    bl_extent_of(&extent, rows, 0, BL_WINDOW);
    bl_spectrum_of(&spectrum, rows, &extent);
    for (uint32_t axis = 0; axis < 3U; axis++) {
        describe_spectrum(&spectrum, axis, features + axis * PER_AXIS);
        count_peaks_and_crossings(centred[axis], features + axis * PER_AXIS);
    }
}
