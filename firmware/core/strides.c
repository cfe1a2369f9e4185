#include "strides.h"

#define DROPPED 2U
#define MOST_FLUENCY_Q8 8191U
/* From counts in q8 to fluency in q8: 2^32 * 1.54 * 9.80665 / 8192. */
#define SCALE_Q32 7917924U

_Static_assert(BL_LONGEST_STRIDE % 8 == 0, "padded taps fit");

/* The cosine of a turn in q16. */
static int32_t cosine_q14(uint32_t turn_q16) {
    const int16_t *const near = &bl_cosine_q14[(turn_q16 >> 9U) & 127U];
    return near[0] + bl_round_shift((near[1] - near[0]) * (int32_t)(turn_q16 & 511U), 9);
}

/* Strides have any length, so this is a plain transform. The division by the length is in the
 * taps, which then add up to at most 2^15: a sum stays below 2^30. */
uint16_t bl_fluency_q8(const int16_t *x, uint32_t length) {
    bl_pair circle_q15[BL_LONGEST_STRIDE];
    int16_t taps_q15[2][BL_LONGEST_STRIDE];
    const uint32_t padded = (length + 7U) & ~7U;
    int32_t mean[3] = {0, 0, 0};
    for (uint32_t n = 0; n < length; n++) {
        const uint32_t turn_q16 = (n << 16U) / length;
        circle_q15[n] = bl_pack(2 * cosine_q14(turn_q16) / (int32_t)length,
                                2 * cosine_q14(turn_q16 + 0xC000U) / (int32_t)length);
#pragma GCC unroll 3
        for (uint32_t axis = 0; axis < 3U; axis++) {
            mean[axis] += x[axis * BL_HISTORY_ROW + n];
        }
    }
    for (uint32_t n = length; n < padded; n++) {
        taps_q15[0][n] = taps_q15[1][n] = 0;
    }
    uint32_t sum_q8 = 0;
    for (uint32_t k = 1; k <= length / 4U; k++) {
        /* Rounded taps do not quite add up to zero; what they let through of gravity comes off. */
        bl_pair leak = 0;
        for (uint32_t n = 0, place = 0; n < length; n++) {
            taps_q15[0][n] = (int16_t)bl_low(circle_q15[place]);
            taps_q15[1][n] = (int16_t)bl_high(circle_q15[place]);
            leak = bl_add16(leak, circle_q15[place]);
            place += k;
            place -= place >= length ? length : 0U;
        }
        uint32_t power = 0;
        for (uint32_t part = 0; part < 2U; part++) {
            int32_t sums[3];
            bl_dot3(taps_q15[part], x, BL_HISTORY_ROW, padded, sums);
            for (uint32_t axis = 0; axis < 3U; axis++) {
                const int32_t gravity =
                    (part == 0U ? bl_low(leak) : bl_high(leak)) * (mean[axis] / (int32_t)length);
                const int32_t counts = bl_round_shift(sums[axis] - gravity, 15);
                power += (uint32_t)(counts * counts);
            }
        }
        sum_q8 += bl_root_q14(power) >> 6U;
    }
    const uint32_t fluency_q8 = (uint32_t)(((uint64_t)sum_q8 * SCALE_Q32 + 0x80000000U) >> 32U);
    return (uint16_t)bl_min(fluency_q8, MOST_FLUENCY_Q8);
}

void bl_strides_step(bl_strides *strides, const bl_history *history, uint32_t number,
                     int64_t sample) {
    if (number == 0U) {
        strides->count -= strides->provisional;
        strides->provisional = 0;
    }
    if (number % 2U != 0U) {
        return;
    }
    /* Steps are at least 12 samples apart on average, so the ring outlasts the settling. */
    if (number > 2U * DROPPED && strides->count < BL_HELD_STRIDES) {
        const uint32_t place = (strides->oldest + strides->count) % BL_HELD_STRIDES;
        const uint32_t length = (uint32_t)(sample - strides->last_contact);
        strides->held[place].first = strides->last_contact;
        strides->held[place].length = (uint16_t)length;
        strides->held[place].fluency_q8 =
            bl_fluency_q8(bl_history_at(history, strides->last_contact), length);
        strides->count++;
        strides->provisional = bl_min(strides->provisional + 1U, DROPPED);
    }
    strides->last_contact = sample;
}

void bl_strides_release(bl_strides *strides, int64_t settled, const bl_frozen *frozen,
                        const bl_history *history, bl_stride_sums *sums, const bl_sink *sink) {
    for (; strides->count > strides->provisional; strides->count--) {
        const int64_t first = strides->held[strides->oldest].first;
        const uint32_t length = strides->held[strides->oldest].length;
        const uint32_t fluency_q8 = strides->held[strides->oldest].fluency_q8;
        if (first + length > settled) {
            return;
        }
        strides->oldest = (strides->oldest + 1U) % BL_HELD_STRIDES;
        if (!bl_frozen_overlaps(frozen, first, first + length)) {
            const bl_span stride = {bl_history_time_ns(history, first),
                                    length * (BL_TICK_NS / 1000000U), (int32_t)fluency_q8};
            sink->emit(sink->context, BL_EVENT_STRIDE, &stride, sizeof stride);
            sums->strides++;
            sums->sum_q8 += fluency_q8;
            sums->squares_q16 += fluency_q8 * fluency_q8;
        }
    }
}
