#include "resample.h"

#include "events.h"
#include "kernels.h"

#define CROSSINGS 6U
#define STEPS 32U        /* entries of the sinc table from one crossing to the next */
#define CLIP_LEVEL 32700 /* the LSM6DSM stops a little short of the 16-bit range */
#define BELT_TAPS 16U    /* at the belt's 52 Hz, and the fewest at any rate */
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
    int32_t assigned = 0;
    for (uint32_t tap = 0; tap < taps; tap++) {
        running += row[tap];
        const int32_t target = (int32_t)bl_shift64(running * scale_q30 + (1 << 29), 30);
        row[tap] = (int16_t)(target - assigned);
        assigned = target;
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
    int16_t *const to = &resampler->input[0][0] + resampler->filled;
    resampler->filled += count;
    for (uint32_t n = step == 3U ? bl_deinterleave(to, BL_RESAMPLE_ROOM, xyz, count) : 0U;
         n < count; n++) {
        to[n] = xyz[n * step];
        to[n + BL_RESAMPLE_ROOM] = xyz[n * step + 1U];
        to[n + 2U * BL_RESAMPLE_ROOM] = xyz[n * step + 2U];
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

BL_INLINE uint32_t is_clipped(int16_t value) {
    return (uint32_t)(value + CLIP_LEVEL - 1) >= 2U * CLIP_LEVEL - 1U ? 1U : 0U;
}

/* Most blocks stay within 2 g, and skip the exact count. */
static uint32_t count_clipped(const int16_t *x, uint32_t count) {
    uint32_t clipped = 0;
    count = bl_any_beyond_half(x, BL_RESAMPLE_ROOM, count) ? count : 0U;
    for (; count > 0U; count--, x++) {
        clipped += is_clipped(x[0]) | is_clipped(x[BL_RESAMPLE_ROOM]) |
                   is_clipped(x[2U * BL_RESAMPLE_ROOM]);
    }
    return clipped;
}

/* Where each of the next outputs finds its row of the bank, and its samples. */
typedef struct {
    uint16_t row;
    uint16_t first;
} place;

/* Moves on by up to `most` outputs, and returns how many. Apart from the filtering, each of the
 * two loops fits the M4's registers. */
BL_NOINLINE uint32_t plan(bl_resampler *resampler, place *places, uint32_t most) {
    const uint32_t taps = resampler->taps;
    const uint32_t period_ns = resampler->period_ns;
    const uint32_t slot_ns = divide_up(period_ns, resampler->phases);
    const uint32_t whole = TICK_NS / period_ns;
    const uint32_t rest_ns = TICK_NS % period_ns;
    const int32_t last = (int32_t)resampler->filled - (int32_t)taps;
    uint32_t phase_ns = resampler->phase_ns;
    uint32_t first = resampler->first;
    place *next = places;
    for (; next < places + most && (int32_t)first <= last; next++) {
        next->row = (uint16_t)(phase_ns / slot_ns * taps);
        next->first = (uint16_t)first;
        phase_ns += rest_ns;
        first += whole + (phase_ns >= period_ns ? 1U : 0U);
        phase_ns -= phase_ns >= period_ns ? period_ns : 0U;
    }
    resampler->phase_ns = phase_ns;
    resampler->first = first;
    return (uint32_t)(next - places);
}

/* A row's magnitudes add up to less than 2.2, so the sums stay below 2^31. */
BL_INLINE void filter(const bl_resampler *resampler, const place *places, uint32_t count,
                      uint32_t taps, int16_t *rows, size_t stride) {
    for (const place *at = places; at < places + count; at++, rows++) {
        int32_t out[3];
        bl_filter3(&resampler->bank_q14[at->row], &resampler->input[0][0] + at->first,
                   BL_RESAMPLE_ROOM, taps, 14, out);
        rows[0] = (int16_t)out[0];
        rows[stride] = (int16_t)out[1];
        rows[2U * stride] = (int16_t)out[2];
    }
}

uint32_t bl_resample_pull(bl_resampler *resampler, int16_t *rows, uint32_t stride, uint32_t most) {
    const uint32_t first = resampler->first;
    const uint32_t taps = resampler->taps;
    place places[BL_HOP];
    const uint32_t made = plan(resampler, places, bl_min(most, BL_HOP));
    if (taps == BELT_TAPS) {
        filter(resampler, places, made, BELT_TAPS, rows, stride);
    } else if (BL_SPECIALISE && taps == 32U) { /* 100 Hz, a usual logger rate */
        filter(resampler, places, made, 32U, rows, stride);
    } else if (BL_SPECIALISE && taps == 40U) { /* 128 Hz, another */
        filter(resampler, places, made, 40U, rows, stride);
    } else {
        filter(resampler, places, made, taps, rows, stride);
    }
    resampler->clipped +=
        count_clipped(&resampler->input[0][0] + first + taps / 2U - 1U, resampler->first - first);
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
