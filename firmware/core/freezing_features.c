#include "freezing_features.h"

#include "spectrum.h"

#define POINTS 64U /* of the spectrum: 0.625 Hz a bin */
#define BANDS 9U
#define SLOW_POINTS (BL_WINDOW / 4U) /* the window at 10 Hz */
#define LAGS 18U
#define ONE_Q14 16384
#define LEAST_GRAVITY 512
#define ONES 0x00010001U

/* Floors keep the noise of a sensor, and of the arithmetic, out of logarithms and ratios. */
#define BAND_FLOOR 20U    /* a sine of 3 mg */
#define RHYTHM_FLOOR 512U /* 4 mg rms */
#define TURN_FLOOR 160U   /* 5 mg */
#define LEAN_FLOOR 640U   /* 10 mg */

enum { VERTICAL = 0, HORIZONTAL = BANDS, RHYTHM = 2U * BANDS, TILT = RHYTHM + 4U };

/* A bit for the last bin of each band. The first band begins at bin 1. */
#define BIN(k) (1U << (k))
#define LAST_BINS                                                                                  \
    (BIN(1) | BIN(2) | BIN(3) | BIN(4) | BIN(6) | BIN(8) | BIN(11) | BIN(15) | BIN(20))

/* Unit vectors. The heading of the two horizontal ones is arbitrary. */
typedef struct {
    int32_t up_q14[3];
    int32_t level_q14[2][3];
} frame;

/* Remembers the newest second's mean. Returns 1,600 times its variance, added over the axes. */
static int64_t take_second(bl_freezing_tilt *tilt, const int16_t *const axes[3]) {
    int64_t spread = 0;
    tilt->newest = (uint8_t)((tilt->newest + 1U) % BL_FREEZING_MEANS);
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int16_t *const x = axes[axis] + (BL_WINDOW - BL_FREEZING_SECOND);
        int32_t sum = 0;
        uint64_t squares = 0;
#if defined(BL_SSE2)
        __m128i sums = _mm_setzero_si128();
        __m128i wide = _mm_setzero_si128();
        for (uint32_t n = 0; n < BL_FREEZING_SECOND; n += 8U) {
            const __m128i eight = _mm_loadu_si128((const void *)(x + n));
            const __m128i powers = _mm_madd_epi16(eight, eight);
            sums = _mm_add_epi32(sums, _mm_madd_epi16(eight, _mm_set1_epi16(1)));
            wide = _mm_add_epi64(wide, _mm_unpacklo_epi32(powers, _mm_setzero_si128()));
            wide = _mm_add_epi64(wide, _mm_unpackhi_epi32(powers, _mm_setzero_si128()));
        }
        sum = bl_signed(bl_lanes_total(sums));
        _mm_storel_epi64((void *)&squares, _mm_add_epi64(wide, _mm_unpackhi_epi64(wide, wide)));
#else
#pragma GCC unroll 4
        for (uint32_t n = 0; n < BL_FREEZING_SECOND; n += 2U) {
            const bl_pair two = bl_load_pair(x + n);
            sum = bl_smlad(two, ONES, sum);
            squares += bl_power(two);
        }
#endif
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
static int32_t slow_down(const int16_t *restrict x, int16_t *restrict slow) {
#if defined(BL_SSE2)
    const __m128i ones = _mm_set1_epi16(1);
    for (uint32_t n = 0; n < SLOW_POINTS; n += 8U) {
        __m128i means[2];
        for (uint32_t half = 0; half < 2U; half++, x += 16) {
            const __m128i a = _mm_shuffle_epi32(_mm_loadu_si128((const void *)x), 0xD8);
            const __m128i b = _mm_shuffle_epi32(_mm_loadu_si128((const void *)(x + 8)), 0xD8);
            const __m128i sums = _mm_add_epi32(_mm_madd_epi16(_mm_unpacklo_epi64(a, b), ones),
                                               _mm_madd_epi16(_mm_unpackhi_epi64(a, b), ones));
            means[half] = _mm_srai_epi32(sums, 2);
        }
        _mm_storeu_si128((void *)(slow + n), _mm_packs_epi32(means[0], means[1]));
    }
#else
#pragma GCC unroll 4
    for (uint32_t n = 0; n < SLOW_POINTS; n++, x += 4) {
        const int32_t sum = bl_smlad(bl_load_pair(x), ONES, bl_smlad(bl_load_pair(x + 2), ONES, 0));
        slow[n] = (int16_t)bl_shift(sum, 2);
    }
#endif
    int32_t sum = 0;
#pragma GCC unroll 8
    for (uint32_t n = SLOW_POINTS / 2U; n < SLOW_POINTS; n += 2U) {
        sum = bl_smlad(bl_load_pair(slow + n), ONES, sum);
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
        int32_t *const level = body->level_q14[row];
        level[0] = -up[row] * up[0] / reach;
        level[1] = -up[row] * up[1] / reach;
        level[2] = -sign * up[row];
        level[row] += ONE_Q14;
    }
}

/* `count` samples along a unit vector, in units of two counts, as the real or the imaginary `part`
 * of complex ones. The real part comes first, and may clear the other. No sample is longer than
 * 56,756 counts, so no complex one is longer than 28,500. */
static __attribute__((noinline)) void project(int16_t *to, uint32_t part, const int32_t unit_q14[3],
                                              const int16_t *const axes[3], uint32_t count) {
    const int16_t *x = axes[0];
    const int16_t *y = axes[1];
    const int16_t *z = axes[2];
#if defined(BL_SSE2)
    const __m128i xy_weights = _mm_set1_epi32(bl_signed(bl_pack(unit_q14[0], unit_q14[1])));
    const __m128i z_weights = _mm_set1_epi32(bl_signed(bl_pack(unit_q14[2], 0)));
    for (const int16_t *const end = x + count; x < end; x += 4, y += 4, z += 4, to += 8) {
        const __m128i xy =
            _mm_unpacklo_epi16(_mm_loadl_epi64((const void *)x), _mm_loadl_epi64((const void *)y));
        const __m128i zs = _mm_loadl_epi64((const void *)z);
        const __m128i sums = _mm_add_epi32(_mm_madd_epi16(xy, xy_weights),
                                           _mm_madd_epi16(_mm_unpacklo_epi16(zs, zs), z_weights));
        const __m128i real = _mm_srli_epi32(_mm_slli_epi32(sums, 1), 16);
        _mm_storeu_si128((void *)to, part == 0U ? real
                                                : _mm_or_si128(_mm_loadu_si128((const void *)to),
                                                               _mm_slli_epi32(real, 16)));
    }
#else
    const bl_pair weights[3] = {bl_pack(unit_q14[0], 0), bl_pack(unit_q14[1], 0),
                                bl_pack(unit_q14[2], 0)};
    to += part;
    for (const int16_t *const end = x + count; x < end; x += 8, y += 8, z += 8, to += 16) {
#pragma GCC unroll 4
        for (uint32_t n = 0; n < 8U; n += 2U) {
            const bl_pair two[3] = {bl_load_pair(x + n), bl_load_pair(y + n), bl_load_pair(z + n)};
            int32_t earlier = 0;
            int32_t later = 0;
#pragma GCC unroll 3
            for (uint32_t axis = 0; axis < 3U; axis++) {
                earlier = bl_smlad(two[axis], weights[axis], earlier);
                later = bl_smladx(two[axis], weights[axis], later);
            }
            to[2U * n] = (int16_t)bl_shift(earlier, 15);
            to[2U * n + 2U] = (int16_t)bl_shift(later, 15);
        }
    }
#endif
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
            bl_pair ahead[BL_LANES];
            bl_pair back[BL_LANES];
            bl_lanes_store(ahead, bl_lanes_hsub(z[k], bl_lanes_hadd(z[k - 1U], z[k + 1U])));
            bl_lanes_store(back, bl_lanes_hsub(*mirror, bl_lanes_hadd(mirror[-1], mirror[1])));
            for (uint32_t lane = 0; lane < bl_min(BL_LANES, 2U); lane++) {
                sums[lane] += bl_power(ahead[lane]) + bl_power(back[lane]);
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
static void rhythm(int16_t sway[2U * POINTS], int16_t rhythm_q10[4]) {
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
    const uint32_t energy = (uint32_t)products[0] + RHYTHM_FLOOR;
    const uint32_t excess_bits = 32U - bl_clz(energy >> 20U);
    for (uint32_t i = 0; i < 4U; i++) {
        const int32_t peak = bl_shift(peaks[i], excess_bits);
        rhythm_q10[i] = (int16_t)(peak * 1024 / (int32_t)(energy >> excess_bits));
    }
}

static void movement(const int16_t *const axes[3], int16_t features[BL_FREEZING_FEATURES]) {
    int16_t slow[3][SLOW_POINTS];
    int32_t mean[3];
    for (uint32_t axis = 0; axis < 3U; axis++) {
        mean[axis] = slow_down(axes[axis], slow[axis]);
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
    project(vertical, 0, body.up_q14, newest, POINTS);
    project(horizontal, 0, body.level_q14[0], newest, POINTS);
    project(horizontal, 1, body.level_q14[1], newest, POINTS);
    const int16_t *const signals[3] = {vertical, horizontal, horizontal};
    band_powers(signals, features + VERTICAL);

    const int16_t *const slow_axes[3] = {slow[0], slow[1], slow[2]};
    project(horizontal, 0, body.level_q14[0], slow_axes, SLOW_POINTS);
    project(horizontal, 1, body.level_q14[1], slow_axes, SLOW_POINTS);
    rhythm(horizontal, features + RHYTHM);
}

bool bl_freezing_features(bl_freezing_tilt *tilt, const int16_t *const axes[3],
                          uint32_t still_variance, int16_t features[BL_FREEZING_FEATURES]) {
    if (take_second(tilt, axes) <
        (int64_t)still_variance * BL_FREEZING_SECOND * BL_FREEZING_SECOND) {
        return false;
    }
    movement(axes, features);
    tilt_changes(tilt, features + TILT);
    return true;
}

int32_t bl_freezing_effort_q8(const int16_t features[BL_FREEZING_FEATURES]) {
    const int16_t *const bands = features + VERTICAL;
    return bl_clamp(bl_clamp(bands[1], bands[2], INT16_MAX), bands[3], INT16_MAX);
}
