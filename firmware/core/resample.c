#include "resample.h"

#include "events.h"
#include "simd.h"

#define CROSSINGS 6U
#define STEPS 32U     /* entries of the sinc table from one crossing to the next */
#define RAIL 32700    /* the LSM6DSM stops a little short of the 16-bit range */
#define BELT_TAPS 16U /* at the belt's 52 Hz, and the fewest at any rate */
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

/* Deals whole groups of samples to the three rows, and returns how many samples that was. */
BL_INLINE uint32_t deal(int16_t *to, const int16_t *xyz, uint32_t count) {
    uint32_t n = 0;
#if defined(BL_SSE2)
    /* Each load takes a fourth value, so one more sample must follow the group. */
    for (; n + 8U < count; n += 8U, xyz += 24, to += 8) {
        __m128i twos[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4U; i++) {
            twos[i] = _mm_unpacklo_epi16(_mm_loadl_epi64((const void *)(xyz + 6U * i)),
                                         _mm_loadl_epi64((const void *)(xyz + 6U * i + 3U)));
        }
        const __m128i xy_first = _mm_unpacklo_epi32(twos[0], twos[1]);
        const __m128i xy_last = _mm_unpacklo_epi32(twos[2], twos[3]);
        _mm_storeu_si128((void *)to, _mm_unpacklo_epi64(xy_first, xy_last));
        _mm_storeu_si128((void *)(to + BL_RESAMPLE_ROOM), _mm_unpackhi_epi64(xy_first, xy_last));
        _mm_storeu_si128((void *)(to + 2U * BL_RESAMPLE_ROOM),
                         _mm_unpacklo_epi64(_mm_unpackhi_epi32(twos[0], twos[1]),
                                            _mm_unpackhi_epi32(twos[2], twos[3])));
    }
#else
    for (; n + 2U <= count; n += 2U, xyz += 6, to += 2) {
        const bl_pair xy = bl_load_pair(xyz);
        const bl_pair next_xy = bl_load_pair(xyz + 3);
        bl_store_pair(to, bl_lows(xy, next_xy));
        bl_store_pair(to + BL_RESAMPLE_ROOM, bl_highs(xy, next_xy));
        to[2U * BL_RESAMPLE_ROOM] = xyz[2];
        to[2U * BL_RESAMPLE_ROOM + 1U] = xyz[5];
    }
#endif
    return n;
}

static void append(bl_resampler *resampler, const int16_t *xyz, uint32_t step, uint32_t count) {
    int16_t *const to = &resampler->input[0][0] + resampler->filled;
    resampler->filled += count;
    for (uint32_t n = step == 3U ? deal(to, xyz, count) : 0U; n < count; n++) {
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

BL_INLINE uint32_t at_rail(int16_t value) {
    return (uint32_t)(value + RAIL - 1) >= 2U * RAIL - 1U ? 1U : 0U;
}

/* Whether any sample passes 2 g, where its two highest bits differ. It may look 7 samples further,
 * which lie within the last filter's reach. */
static bool any_strong(const int16_t *x, uint32_t count) {
    const int16_t *const end = x + count;
#if defined(BL_SSE2)
    __m128i differ = _mm_setzero_si128();
    for (; x < end; x += 8) {
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const __m128i eight = _mm_loadu_si128((const void *)(x + axis * BL_RESAMPLE_ROOM));
            differ = _mm_or_si128(differ, _mm_xor_si128(eight, _mm_slli_epi16(eight, 1)));
        }
    }
    return ((uint32_t)_mm_movemask_epi8(differ) & 0xAAAAU) != 0U;
#else
    bl_pair differ = 0;
    for (; x < end; x += 2) {
#pragma GCC unroll 3
        for (size_t axis = 0; axis < 3U; axis++) {
            const bl_pair two = bl_load_pair(x + axis * BL_RESAMPLE_ROOM);
            differ |= two ^ (two << 1U);
        }
    }
    return (differ & 0x80008000U) != 0U;
#endif
}

static uint32_t count_clipped(const int16_t *x, uint32_t count) {
    uint32_t clipped = 0;
    for (count = any_strong(x, count) ? count : 0U; count > 0U; count--, x++) {
        clipped += at_rail(x[0]) | at_rail(x[BL_RESAMPLE_ROOM]) | at_rail(x[2U * BL_RESAMPLE_ROOM]);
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
static __attribute__((noinline)) uint32_t plan(bl_resampler *resampler, place *places,
                                               uint32_t most) {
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
#if defined(BL_SSE2)
    } else if (taps == 32U) { /* 100 Hz and 128 Hz are the loggers' usual rates */
        filter(resampler, places, made, 32U, rows, stride);
    } else if (taps == 40U) {
        filter(resampler, places, made, 40U, rows, stride);
#endif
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
