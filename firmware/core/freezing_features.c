#include "freezing_features.h"

#include "spectrum.h"

#define POINTS 64U /* of the spectrum: 0.625 Hz a bin */
#define BANDS 9U
#define DECIMATED_POINTS (BL_WINDOW / 4U) /* the window at 10 Hz */
#define LAGS 18U
#define ONE_Q14 16384
#define LEAST_GRAVITY 512

/* Floors keep the noise of a sensor, and of the arithmetic, out of logarithms and ratios. */
#define BAND_FLOOR 20U    /* a sine of 3 mg */
#define ENERGY_FLOOR 512U /* 4 mg rms */
#define TURN_FLOOR 160U   /* 5 mg */
#define LEAN_FLOOR 640U   /* 10 mg */

enum {
    VERTICAL = 0,
    HORIZONTAL = BANDS,
    AUTOCORRELATION = 2U * BANDS,
    TILT = AUTOCORRELATION + 4U
};

/* A bit for the last bin of each band. The first band begins at bin 1. */
#define BIN(k) (1U << (k))
#define LAST_BINS                                                                                  \
    (BIN(1) | BIN(2) | BIN(3) | BIN(4) | BIN(6) | BIN(8) | BIN(11) | BIN(15) | BIN(20))

/* Unit vectors. The heading of the two horizontal ones is arbitrary. */
typedef struct {
    int32_t up_q14[3];
    int32_t horizontal_q14[2][3];
} frame;

/* Remembers the newest second's mean. Returns 1,600 times its variance, added over the axes. */
static int64_t update_tilt(bl_freezing_tilt *tilt, const int16_t *const axes[3]) {
    int64_t spread = 0;
    tilt->newest = (uint8_t)((tilt->newest + 1U) % BL_FREEZING_MEANS);
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int16_t *const x = axes[axis] + (BL_WINDOW - BL_FREEZING_SECOND);
        uint64_t squares;
        const int32_t sum = bl_sum_and_squares(x, BL_FREEZING_SECOND, &squares);
        spread += BL_FREEZING_SECOND * (int64_t)squares - (int64_t)sum * sum;
        tilt->means[tilt->newest][axis] = (int16_t)bl_shift(sum, 7);
        for (uint32_t i = 0; !tilt->begun && i < BL_FREEZING_MEANS; i++) {
            tilt->means[i][axis] = tilt->means[tilt->newest][axis];
        }
    }
    tilt->begun = true;
    return spread;
}

/* Means lie within 10,240, so three squared differences stay under 2^31. */
static void tilt_changes(const bl_freezing_tilt *tilt, int16_t changes_q8[2]) {
    const int16_t *const now = tilt->means[tilt->newest];
    const int16_t *const last = tilt->means[(tilt->newest - 1U) % BL_FREEZING_MEANS];
    uint32_t turn = TURN_FLOOR;
    uint32_t lean = LEAN_FLOOR;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        int32_t sum = 0;
#pragma GCC unroll 8
        for (uint32_t i = 0; i < BL_FREEZING_MEANS; i++) {
            sum += tilt->means[i][axis];
        }
        const int32_t from_last = now[axis] - last[axis];
        const int32_t from_usual = now[axis] - sum / BL_FREEZING_MEANS;
        turn += (uint32_t)(from_last * from_last);
        lean += (uint32_t)(from_usual * from_usual);
    }
    changes_q8[0] = (int16_t)bl_log2_q8(turn);
    changes_q8[1] = (int16_t)bl_log2_q8(lean);
}

/* Writes means of four samples, and returns the mean of the newer half of those. */
static int32_t decimate(const int16_t *restrict x, int16_t *restrict decimated) {
    bl_means_of_four(decimated, x, DECIMATED_POINTS);
    int32_t sum = 0;
#pragma GCC unroll 8
    for (uint32_t n = DECIMATED_POINTS / 2U; n < DECIMATED_POINTS; n += 2U) {
        sum = bl_smlad(bl_load_pair(decimated + n), BL_ONES, sum);
    }
    return bl_shift(sum, 4);
}

/* The horizontal vectors are those of the reflection that takes the z axis to the vertical. */
static void find_frame(frame *body, const int32_t mean[3]) {
    uint32_t squares = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        squares += (uint32_t)(mean[axis] * mean[axis]);
    }
    const int32_t gravity = (int32_t)bl_isqrt(squares);
    int32_t *const up = body->up_q14;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int32_t z_axis = axis == 2U ? ONE_Q14 : 0;
        up[axis] = gravity < LEAST_GRAVITY ? z_axis : mean[axis] * ONE_Q14 / gravity;
    }
    const int32_t sign = up[2] < 0 ? -1 : 1;
    const int32_t reach = ONE_Q14 + sign * up[2];
    for (uint32_t row = 0; row < 2U; row++) {
        int32_t *const level = body->horizontal_q14[row];
        level[0] = -up[row] * up[0] / reach;
        level[1] = -up[row] * up[1] / reach;
        level[2] = -sign * up[row];
        level[row] += ONE_Q14;
    }
}

/* `signals` are the vertical and the horizontal one, as complex samples. Adding the positive and
 * the negative frequency makes the horizontal power independent of the heading. By Parseval, a
 * band's sum stays under 2^30. */
static void band_powers(const int16_t *const signals[3], int16_t *powers_q8) {
    for (uint32_t first = 0; first < 2U; first += BL_LANES) {
        bl_lanes z[POINTS + 1U];
        bl_complex_transform(z, signals + first);
        z[0] = z[POINTS] = bl_lanes_sub(z[0], z[0]);
        uint32_t sums[2] = {BAND_FLOOR, BAND_FLOOR};
        int16_t *band = powers_q8 + first * BANDS;
        for (uint32_t k = 1, lasts = LAST_BINS >> 1U; lasts != 0U; k++, lasts >>= 1U) {
            /* The Hann taper, applied to the bins. */
            const bl_lanes *const mirror = z + (POINTS - k);
            bl_pair positive[BL_LANES];
            bl_pair negative[BL_LANES];
            bl_lanes_store(positive, bl_lanes_hsub(z[k], bl_lanes_hadd(z[k - 1U], z[k + 1U])));
            bl_lanes_store(negative, bl_lanes_hsub(*mirror, bl_lanes_hadd(mirror[-1], mirror[1])));
            for (uint32_t lane = 0; lane < bl_min(BL_LANES, 2U); lane++) {
                sums[lane] += bl_power(positive[lane]) + bl_power(negative[lane]);
            }
            if ((lasts & 1U) != 0U) {
                for (uint32_t lane = 0; lane < bl_min(BL_LANES, 2U); lane++) {
                    band[lane * BANDS] = (int16_t)bl_log2_q8(sums[lane]);
                    sums[lane] = BAND_FLOOR;
                }
                band++;
            }
        }
    }
}

static int32_t highest(const int32_t *values, uint32_t first, uint32_t end, int32_t sign) {
    int32_t best = INT32_MIN;
    for (uint32_t i = first; i < end; i++) {
        best = bl_clamp(sign * values[i], best, INT32_MAX);
    }
    return sign * best;
}

/* `sway` is the horizontal signal at 10 Hz, with room after it. Quartered, it is shorter than
 * 7,125, so its squares about the mean add up to less than 2^31, and no lag's products to more. */
static void autocorrelation(int16_t sway[2U * POINTS], int16_t peaks_q10[4]) {
    int32_t sums[2] = {0, 0};
#pragma GCC unroll 4
    for (uint32_t n = 0; n < POINTS; n += 2U) {
        const bl_pair point = bl_load_pair(sway + n);
        sums[0] = bl_smlad(point, 1U, sums[0]);
        sums[1] = bl_smladx(point, 1U, sums[1]);
    }
    const bl_pair zero = 0;
    const bl_pair mean = bl_pack(bl_shift(sums[0], 5), bl_shift(sums[1], 5));
#pragma GCC unroll 4
    for (uint32_t n = 0; n < POINTS; n += 2U) {
        bl_store_pair(sway + n, bl_hadd16(bl_hsub16(bl_load_pair(sway + n), mean), zero));
        bl_store_pair(sway + n + POINTS, zero);
    }
    int32_t products[LAGS];
    for (uint32_t lag = 0; lag < LAGS; lag += 3U) {
        bl_dot3(sway, sway + 2U * lag, 2U, POINTS - 2U * lag / 8U * 8U, products + lag);
    }
    const int32_t peaks[4] = {highest(products, 2, 4, 1), highest(products, 4, 8, 1),
                              highest(products, 4, 8, -1), highest(products, 8, LAGS, 1)};
    const uint32_t energy = (uint32_t)products[0] + ENERGY_FLOOR;
    const uint32_t excess_bits = 32U - bl_clz(energy >> 20U);
    for (uint32_t i = 0; i < 4U; i++) {
        const int32_t peak = bl_shift(peaks[i], excess_bits);
        peaks_q10[i] = (int16_t)(peak * 1024 / (int32_t)(energy >> excess_bits));
    }
}

static void movement_features(const int16_t *const axes[3],
                              int16_t features[BL_FREEZING_FEATURES]) {
    int16_t decimated[3][DECIMATED_POINTS];
    int32_t mean[3];
    for (uint32_t axis = 0; axis < 3U; axis++) {
        mean[axis] = decimate(axes[axis], decimated[axis]);
    }
    frame body;
    find_frame(&body, mean);

    int16_t vertical[2U * POINTS];
    int16_t horizontal[2U * POINTS];
    const uint32_t first = BL_WINDOW - POINTS;
    const int16_t *const newest[3] = {axes[0] + first, axes[1] + first, axes[2] + first};
    /* The vertical's imaginary part stays zero. */
#pragma GCC unroll 8
    for (uint32_t n = 0; n < POINTS; n++) {
        bl_store_pair(vertical + 2U * n, 0);
    }
    bl_project(vertical, 0, body.up_q14, newest, POINTS);
    bl_project(horizontal, 0, body.horizontal_q14[0], newest, POINTS);
    bl_project(horizontal, 1, body.horizontal_q14[1], newest, POINTS);
    const int16_t *const signals[3] = {vertical, horizontal, horizontal};
    band_powers(signals, features + VERTICAL);

    const int16_t *const decimated_axes[3] = {decimated[0], decimated[1], decimated[2]};
    bl_project(horizontal, 0, body.horizontal_q14[0], decimated_axes, DECIMATED_POINTS);
    bl_project(horizontal, 1, body.horizontal_q14[1], decimated_axes, DECIMATED_POINTS);
    autocorrelation(horizontal, features + AUTOCORRELATION);
}

bool bl_freezing_features(bl_freezing_tilt *tilt, const int16_t *const axes[3],
                          uint32_t still_variance, int16_t features[BL_FREEZING_FEATURES]) {
    if (update_tilt(tilt, axes) <
        (int64_t)still_variance * BL_FREEZING_SECOND * BL_FREEZING_SECOND) {
        return false;
    }
    movement_features(axes, features);
    tilt_changes(tilt, features + TILT);
    return true;
}

int32_t bl_freezing_effort_q8(const int16_t features[BL_FREEZING_FEATURES]) {
    const int16_t *const bands = features + VERTICAL;
    return bl_clamp(bl_clamp(bands[1], bands[2], INT16_MAX), bands[3], INT16_MAX);
}
