#include "resample.h"

#include "events.h"
#include "simd.h"

#define CROSSINGS 6U
#define STEPS 32U  /* entries of the sinc table from one crossing to the next */
#define RAIL 32700 /* the LSM6DSM stops a little short of the 16-bit range */
#define TICK_NS ((uint32_t)BL_TICK_NS)

static uint32_t divide_up(uint32_t value, uint32_t by) {
    return (value + by - 1U) / by;
}

/* The sinc at a distance of `distance_ns * scale_q32` 256ths of a table step. */
static int32_t sinc_q14(int32_t distance_ns, uint32_t scale_q32) {
    const uint32_t magnitude = (uint32_t)(distance_ns < 0 ? -distance_ns : distance_ns);
    const uint32_t place_q8 =
        bl_min((uint32_t)(((uint64_t)magnitude * scale_q32 + 0x80000000U) >> 32U),
               CROSSINGS * STEPS * 256U);
    const int16_t *const near = &bl_sinc_q14[place_q8 >> 8U];
    return near[0] + bl_round_shift((near[1] - near[0]) * (int32_t)(place_q8 & 255U), 8);
}

/* Rounding the running sum makes a row add up to exactly one, so gravity leaves no ripple. */
static void normalise(int16_t *row, uint32_t taps, int32_t total) {
    const int64_t scale_q30 = (int64_t)((1ULL << 44U) / (uint32_t)total);
    int32_t running = 0;
    int32_t given = 0;
    for (uint32_t tap = 0; tap < taps; tap++) {
        running += row[tap];
        const int32_t owed = (int32_t)bl_shift64(running * scale_q30 + (1 << 29), 30);
        row[tap] = (int16_t)(owed - given);
        given = owed;
    }
}

void bl_resample_start(bl_resampler *resampler, uint32_t period_ns) {
    const uint32_t width_ns = bl_max(period_ns, TICK_NS);
    const uint32_t taps =
        bl_min(8U * divide_up(CROSSINGS * width_ns, 4U * period_ns), BL_RESAMPLE_TAPS);
    const uint32_t phases = BL_RESAMPLE_BANK / taps;
    const uint32_t slot_ns = divide_up(period_ns, phases);
    const uint32_t scale_q32 = (uint32_t)(((uint64_t)(STEPS * 256U) << 32U) / width_ns);
    for (uint32_t phase = 0; phase < phases; phase++) {
        int16_t *const row = &resampler->bank_q14[phase * taps];
        int32_t distance_ns = -(int32_t)((taps / 2U - 1U) * period_ns + phase * slot_ns);
        int32_t total = 0;
        for (uint32_t tap = 0; tap < taps; tap++, distance_ns += (int32_t)period_ns) {
            row[tap] = (int16_t)sinc_q14(distance_ns, scale_q32);
            total += row[tap];
        }
        normalise(row, taps, (int32_t)bl_max((uint32_t)total, 1U));
    }
    resampler->taps = taps;
    resampler->phases = phases;
    resampler->period_ns = period_ns;
    /* Starting half a slot late turns rounding down into choosing the nearest row. */
    resampler->phase_ns = slot_ns / 2U;
    resampler->first = 0;
    resampler->filled = 0;
    resampler->clipped = 0;
}

void bl_resample_retime(bl_resampler *resampler, uint32_t period_ns) {
    resampler->period_ns = period_ns;
    resampler->phase_ns = bl_min(resampler->phase_ns, period_ns - 1U);
}

static void append(bl_resampler *resampler, const int16_t *xyz, uint32_t step, uint32_t count) {
    int16_t *to = &resampler->input[0][0] + resampler->filled;
    resampler->filled += count;
    for (; count > 0U; count--, xyz += step, to++) {
        to[0] = xyz[0];
        to[BL_RESAMPLE_ROOM] = xyz[1];
        to[2U * BL_RESAMPLE_ROOM] = xyz[2];
    }
}

uint32_t bl_resample_feed(bl_resampler *resampler, const int16_t *xyz, uint32_t step,
                          uint32_t count) {
    if (resampler->filled == 0U && count > 0U) {
        append(resampler, xyz, 0, resampler->taps / 2U - 1U);
    }
    if (resampler->filled == BL_RESAMPLE_ROOM) {
        resampler->filled -= resampler->first;
        for (uint32_t axis = 0; axis < 3U; axis++) {
            int16_t *const row = resampler->input[axis];
            for (uint32_t n = 0; n < resampler->filled; n++) {
                row[n] = row[resampler->first + n];
            }
        }
        resampler->first = 0;
    }
    count = bl_min(count, BL_RESAMPLE_ROOM - resampler->filled);
    append(resampler, xyz, step, count);
    return count;
}

bool bl_resample_ready(const bl_resampler *resampler) {
    return resampler->first + resampler->taps <= resampler->filled;
}

BL_INLINE uint32_t at_rail(int16_t value) {
    return (uint32_t)(value + RAIL - 1) >= 2U * RAIL - 1U ? 1U : 0U;
}

static uint32_t count_clipped(const int16_t *x, uint32_t count) {
    uint32_t clipped = 0;
    for (; count > 0U; count--, x++) {
        clipped += at_rail(x[0]) | at_rail(x[BL_RESAMPLE_ROOM]) | at_rail(x[2U * BL_RESAMPLE_ROOM]);
    }
    return clipped;
}

uint32_t bl_resample_pull(bl_resampler *resampler, int16_t *rows, uint32_t stride, uint32_t most) {
    const int16_t *const input = &resampler->input[0][0];
    const uint32_t taps = resampler->taps;
    const uint32_t period_ns = resampler->period_ns;
    const uint32_t slot_ns = divide_up(period_ns, resampler->phases);
    const uint32_t filled = resampler->filled;
    uint32_t phase_ns = resampler->phase_ns;
    uint32_t first = resampler->first;
    uint32_t made = 0;
    for (; made < most && first + taps <= filled; made++) {
        /* A row's magnitudes add up to less than 2.2, so the sums stay below 2^31. */
        int32_t sums[3];
        bl_dot3(&resampler->bank_q14[phase_ns / slot_ns * taps], input + first, BL_RESAMPLE_ROOM,
                taps, sums);
        rows[made] = bl_sat16(bl_round_shift(sums[0], 14));
        rows[made + stride] = bl_sat16(bl_round_shift(sums[1], 14));
        rows[made + 2U * stride] = bl_sat16(bl_round_shift(sums[2], 14));
        phase_ns += TICK_NS;
        first += phase_ns / period_ns;
        phase_ns %= period_ns;
    }
    resampler->clipped +=
        count_clipped(input + resampler->first + taps / 2U - 1U, first - resampler->first);
    resampler->phase_ns = phase_ns;
    resampler->first = first;
    return made;
}

int64_t bl_resample_lead_ns(const bl_resampler *resampler) {
    if (resampler->filled == 0U) {
        return 0;
    }
    const uint32_t ahead = resampler->filled - resampler->first - (resampler->taps / 2U - 1U);
    return (int64_t)ahead * resampler->period_ns - resampler->phase_ns;
}

uint32_t bl_resample_tail(const bl_resampler *resampler, int16_t xyz[3]) {
    if (resampler->filled == 0U) {
        return 0;
    }
    for (uint32_t axis = 0; axis < 3U; axis++) {
        xyz[axis] = resampler->input[axis][resampler->filled - 1U];
    }
    return resampler->taps / 2U;
}
