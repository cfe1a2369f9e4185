#include "gait.h"

#include "fixed.h"

/* Harmonic k of a stride of N samples moves the trunk by 4 |X[k] / N| / (2 pi 40 k / N)^2 from peak
 * to peak. The weights are 3,600 / k^2, and the scale takes their sum, in sixteenths of a count and
 * times N^2, to micrometres: 2^34 * 4e6 * 9.80665 / 8192 / (80 pi)^2 / 3600 / 16. */
static const uint16_t WEIGHTS[BL_HARMONICS] = {3600, 900, 400, 225, 144, 100};
#define MICROMETRES_Q34 22610U
#define MOST_EXCURSION_UM 1000000U
#define LEAST_EXCURSION_UM 100U /* near one count; keeps rounding out of the logarithms */
#define MOST_STRIDES 255U

/* `weighted_q4` is below 2^32 and the length below 2^7, so the product is below 2^61. */
static uint32_t excursion_um(uint32_t weighted_q4, uint32_t length) {
    const uint64_t um = (uint64_t)weighted_q4 * (length * length * MICROMETRES_Q34) >> 34U;
    return um > MOST_EXCURSION_UM ? MOST_EXCURSION_UM : bl_max((uint32_t)um, LEAST_EXCURSION_UM);
}

static uint32_t square(int32_t value) {
    return (uint32_t)value * (uint32_t)value;
}

static void up_of(int16_t up_q14[3], const int16_t mean[3]) {
    const uint32_t gravity = bl_isqrt(square(mean[0]) + square(mean[1]) + square(mean[2]));
    for (uint32_t axis = 0; axis < 3U; axis++) {
        up_q14[axis] = (int16_t)(mean[axis] * 16384 / (int32_t)bl_max(gravity, 1U));
    }
}

/* The sum of products of `count` harmonics. Those of a stride hold at most half its variance, which
 * is below 3 * 2^30, so no sum reaches 2^31. */
static int32_t product(const int16_t a[][2][3], const int16_t b[][2][3], uint32_t count) {
    int32_t sum = 0;
    for (uint32_t k = 0; k < count; k++) {
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            sum += a[k][0][axis] * b[k][0][axis] + a[k][1][axis] * b[k][1][axis];
        }
    }
    return sum;
}

/* The correlation of two strides, each stretched to the same length, up to the sixth harmonic. */
static int32_t similarity_q8(const bl_stride_spectrum *a, const bl_stride_spectrum *b) {
    const uint32_t size = bl_isqrt((uint32_t)product(a->harmonics, a->harmonics, BL_HARMONICS)) *
                          bl_isqrt((uint32_t)product(b->harmonics, b->harmonics, BL_HARMONICS));
    const int32_t shared = product(a->harmonics, b->harmonics, BL_HARMONICS);
    return bl_clamp(shared / (int32_t)((size >> 8U) + 1U), -256, 256);
}

uint32_t bl_gait_step_excursion_um(const bl_stride_spectrum *stride) {
    int16_t up_q14[3];
    up_of(up_q14, stride->mean);
    const uint32_t vertical = square(bl_component(stride->harmonics[1][0], 1U, up_q14)) +
                              square(bl_component(stride->harmonics[1][1], 1U, up_q14));
    return excursion_um(WEIGHTS[1] * (bl_root_q14(vertical) >> 10U), stride->length);
}

void bl_gait_begin_walk(bl_gait_walk *walk) {
    walk->unconfirmed = (bl_gait_sums){0};
    walk->last.length = 0;
}

void bl_gait_add_stride(bl_gait_walk *walk, const bl_stride_spectrum *stride) {
    int16_t up_q14[3];
    up_of(up_q14, stride->mean);
    uint32_t rocking_q4 = 0;
    uint32_t rise_q4 = 0;
    uint32_t surge_q4 = 0;
    for (uint32_t k = 0; k < BL_HARMONICS; k++) {
        const int16_t (*const harmonic)[2][3] = &stride->harmonics[k];
        const uint32_t power = (uint32_t)product(harmonic, harmonic, 1U);
        const uint32_t vertical =
            bl_min(power, square(bl_component((*harmonic)[0], 1U, up_q14)) +
                              square(bl_component((*harmonic)[1], 1U, up_q14)));
        const uint32_t vertical_q4 = WEIGHTS[k] * (bl_root_q14(vertical) >> 10U);
        if (k == 0U) {
            rocking_q4 = vertical_q4;
        } else {
            rise_q4 += vertical_q4;
            surge_q4 += WEIGHTS[k] * (bl_root_q14(power - vertical) >> 10U);
        }
    }
    bl_gait_sums *const sums = &walk->unconfirmed;
    const uint64_t rise_um = excursion_um(rise_q4, stride->length);
    sums->fluency_squares_q16 += square(stride->fluency_q8);
    sums->rise_squares_um2 += rise_um * rise_um;
    sums->rocking_logs_q8 += (uint32_t)bl_log2_q8(excursion_um(rocking_q4, stride->length));
    sums->surge_logs_q8 += (uint32_t)bl_log2_q8(excursion_um(surge_q4, stride->length));
    sums->samples += stride->length;
    sums->strides++;
    if (walk->last.length != 0U) {
        sums->similarities_q8 += similarity_q8(stride, &walk->last);
        sums->pairs++;
    }
    walk->last = *stride;
}

void bl_gait_confirm(bl_gait_walk *walk, bl_gait_sums *sums) {
    const bl_gait_sums *const held = &walk->unconfirmed;
    sums->fluency_squares_q16 += held->fluency_squares_q16;
    sums->rise_squares_um2 += held->rise_squares_um2;
    sums->rocking_logs_q8 += held->rocking_logs_q8;
    sums->surge_logs_q8 += held->surge_logs_q8;
    sums->samples += held->samples;
    sums->strides += held->strides;
    sums->similarities_q8 += held->similarities_q8;
    sums->pairs += held->pairs;
    walk->unconfirmed = (bl_gait_sums){0};
}

bool bl_gait_close(bl_gait_minute *gait, uint32_t number, const bl_gait_sums *sums) {
    if (sums->pairs == 0U) {
        return false;
    }
    const uint32_t count = sums->strides;
    /* A mean square is below 2^40 um^2, and in units of (16 um)^2 it fits 32 bits. */
    const uint32_t rise_squared = (uint32_t)(sums->rise_squares_um2 / count >> 8U);
    *gait = (bl_gait_minute){
        .minute = number,
        .stride_ms = (uint16_t)(sums->samples * (BL_TICK_NS / 1000000U) / count),
        .fluency_log_q8 = (uint16_t)(bl_log2_q8((uint32_t)(sums->fluency_squares_q16 / count)) / 2),
        .rise_log_q8 = (uint16_t)(bl_log2_q8(rise_squared) / 2 + 4 * 256),
        .rocking_log_q8 = (uint16_t)(sums->rocking_logs_q8 / count),
        .surge_log_q8 = (uint16_t)(sums->surge_logs_q8 / count),
        .similarity_q8 = (int16_t)(sums->similarities_q8 / (int32_t)sums->pairs),
        .strides = (uint8_t)bl_min(count, MOST_STRIDES),
    };
    return true;
}
