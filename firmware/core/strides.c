#include "strides.h"

#define MOST_FLUENCY_Q8 8191U
/* From counts in q8 to fluency in q8: 2^32 * 1.54 * 9.80665 / 8192. */
#define SCALE_Q32 7917924U

#define MOST_BINS (BL_LONGEST_STRIDE / 4U)

_Static_assert(BL_LONGEST_STRIDE % BL_GROUP == 0, "the last group fits");

/* The cosine of a turn in q16, interpolated in the table. */
BL_INLINE int32_t cosine_q14(uint32_t turn_q16) {
    const uint32_t part = turn_q16 & 511U;
    const bl_pair near = bl_load_pair(&bl_cosine_q14[(turn_q16 >> 9U) & 127U]);
    return bl_shift(bl_smlad(near, (512U - part) | part << 16U, 256), 9);
}

/* Rounded taps do not quite add up to zero, and so let some gravity through. Bin k visits the same
 * points of the circle as the greatest common divisor of k and the length does. */
static void find_dc_leakage(bl_pair leaks_q15[MOST_BINS + 1U], const bl_pair *circle_q15,
                            uint32_t length) {
    for (uint32_t divisor = 1; divisor <= length / 4U; divisor++) {
        if (length % divisor != 0U) {
            continue;
        }
        bl_pair sum = 0;
        for (uint32_t n = 0; n < length; n += divisor) {
            sum = bl_add16(sum, circle_q15[n]);
        }
        const bl_pair leak =
            bl_pack(bl_low(sum) * (int32_t)divisor, bl_high(sum) * (int32_t)divisor);
        for (uint32_t k = divisor; k <= length / 4U; k += divisor) {
            leaks_q15[k] = leak;
        }
    }
}

/* The analyser cannot follow how far the circle is filled; the tests try every length.
 * NOLINTBEGIN(clang-analyzer-core.CallAndMessage,clang-analyzer-core.uninitialized.Assign) */

/* Copies the samples into groups, the last one padded with zeros, and gives their means. */
static void gather(bl_group *samples, int32_t mean[3], const int16_t *x, uint32_t length) {
    for (uint32_t axis = 0; axis < 3U; axis++, x += BL_HISTORY_ROW) {
        bl_group *to = samples;
        int32_t sum = 0;
        uint32_t n = 0;
        for (; n + BL_GROUP <= length; n += BL_GROUP, to++) {
#pragma GCC unroll 4
            for (uint32_t i = 0; i < BL_GROUP; i += 2U) {
                const bl_pair two = bl_load_pair(x + n + i);
                bl_store_pair(&to->axes[axis][i], two);
                sum = bl_smlad(two, bl_pack(1, 1), sum);
            }
        }
        for (uint32_t i = 0; n < length && i < BL_GROUP; i++) {
            to->axes[axis][i] = (int16_t)(n + i < length ? x[n + i] : 0);
            sum += to->axes[axis][i];
        }
        mean[axis] = sum / (int32_t)length;
    }
}

/* Strides have any length, so this is a plain transform. The division by the length is in the
 * taps, which then add up to at most 2^15: a sum stays below 2^30. */
void bl_stride_transform(bl_stride_spectrum *stride, const int16_t *x, uint32_t length) {
    bl_pair circle_q15[BL_LONGEST_STRIDE + (BL_GROUP - 1U) * MOST_BINS];
    for (uint32_t n = 0; n < length; n++) {
        const uint32_t turn_q16 = (n << 16U) / length;
        circle_q15[n] = bl_pack(2 * cosine_q14(turn_q16) / (int32_t)length,
                                2 * cosine_q14(turn_q16 + 0xC000U) / (int32_t)length);
    }
    for (uint32_t n = 0; n < (BL_GROUP - 1U) * (length / 4U); n++) {
        circle_q15[length + n] = circle_q15[n];
    }
    bl_pair leaks_q15[MOST_BINS + 1U];
    find_dc_leakage(leaks_q15, circle_q15, length);
    bl_group samples[BL_LONGEST_STRIDE / BL_GROUP];
    int32_t mean[3];
    gather(samples, mean, x, length);
    *stride = (bl_stride_spectrum){.mean = {(int16_t)mean[0], (int16_t)mean[1], (int16_t)mean[2]},
                                   .length = (uint16_t)length};

    uint32_t sum_q8 = 0;
    for (uint32_t k = 1; k <= length / 4U; k++) {
        int32_t sums[2][3];
        bl_dft_bin(sums, samples, circle_q15, length, k);
        uint32_t power = 0;
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            const int32_t real =
                bl_round_shift(sums[0][axis] - bl_low(leaks_q15[k]) * mean[axis], 15);
            const int32_t imaginary =
                bl_round_shift(sums[1][axis] - bl_high(leaks_q15[k]) * mean[axis], 15);
            power += (uint32_t)(real * real) + (uint32_t)(imaginary * imaginary);
            if (k <= BL_HARMONICS) {
                stride->harmonics[k - 1U][0][axis] = (int16_t)real;
                stride->harmonics[k - 1U][1][axis] = (int16_t)imaginary;
            }
        }
        sum_q8 += bl_root_q14(power) >> 6U;
    }
    const uint32_t fluency_q8 = (uint32_t)(((uint64_t)sum_q8 * SCALE_Q32 + 0x80000000U) >> 32U);
    stride->fluency_q8 = (uint16_t)bl_min(fluency_q8, MOST_FLUENCY_Q8);
}

/* NOLINTEND(clang-analyzer-core.CallAndMessage,clang-analyzer-core.uninitialized.Assign) */

void bl_strides_step(bl_strides *strides, const bl_history *history, uint32_t number,
                     int64_t sample) {
    if (number == 0U) {
        strides->count -= strides->provisional;
        strides->provisional = 0;
        strides->last_contact = sample;
        bl_gait_begin_walk(&strides->gait);
    }
    if (number == 0U || number % 2U != 0U) {
        return;
    }
    bl_stride_spectrum stride;
    bl_stride_transform(&stride, bl_history_at(history, strides->last_contact),
                        (uint32_t)(sample - strides->last_contact));
    bl_gait_add_stride(&strides->gait, &stride);
    /* Steps are at least 12 samples apart on average, so the ring holds over BL_SETTLING_S. */
    if (number > 2U * BL_EDGE_STRIDES && strides->count < BL_HELD_STRIDES) {
        const uint32_t place = (strides->oldest + strides->count) % BL_HELD_STRIDES;
        strides->held[place].first = strides->last_contact;
        strides->held[place].length = stride.length;
        strides->held[place].fluency_q8 = stride.fluency_q8;
        strides->held[place].excursion_um = bl_gait_step_excursion_um(&stride);
        strides->count++;
        strides->provisional = bl_min(strides->provisional + 1U, BL_EDGE_STRIDES);
    }
    strides->last_contact = sample;
}

void bl_strides_release(bl_strides *strides, int64_t settled, const bl_frozen *frozen,
                        const bl_history *history, bl_stride_sums *sums, const bl_sink *sink) {
    for (; strides->count > strides->provisional; strides->count--) {
        const int64_t first = strides->held[strides->oldest].first;
        const uint32_t length = strides->held[strides->oldest].length;
        const uint32_t fluency_q8 = strides->held[strides->oldest].fluency_q8;
        const uint32_t excursion_um = strides->held[strides->oldest].excursion_um;
        if (first + length > settled) {
            return;
        }
        strides->oldest = (strides->oldest + 1U) % BL_HELD_STRIDES;
        if (!bl_frozen_overlaps(frozen, first, first + length)) {
            bl_span stride = {bl_history_time_ns(history, first), length * (BL_TICK_NS / 1000000U),
                              (int32_t)fluency_q8};
            sink->emit(sink->context, BL_EVENT_STRIDE, &stride, sizeof stride);
            stride.value = (int32_t)excursion_um;
            sink->emit(sink->context, BL_EVENT_EXCURSION, &stride, sizeof stride);
            bl_bouts_stride(&strides->bout, &sums->bouts, first, length, excursion_um);
            sums->strides++;
            sums->sum_q8 += fluency_q8;
            sums->squares_q16 += fluency_q8 * fluency_q8;
        }
    }
}
