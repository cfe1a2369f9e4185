#include "contacts.h"

#include <stdbool.h>

/* In samples. Peaks are more than NEAR apart, which allows 200 steps a minute. */
#define FIRST_PEAK 30
#define LAST_PEAK 97
#define NEAR 11
#define RISE 14
#define AROUND 20
#define CLIMB 5
#define SMOOTHING_DELAY 8
#define SMOOTHING_GAIN (7 * 7 * 5)
#define LEAST_RISE 160 /* counts: 0.02 g */
#define STEEPEST 16383

_Static_assert((LAST_PEAK - FIRST_PEAK) / (NEAR + 1) < BL_MOST_CONTACTS, "room for every peak");
_Static_assert(FIRST_PEAK >= AROUND + SMOOTHING_DELAY, "a peak's surroundings are in the window");
_Static_assert(LAST_PEAK + AROUND + SMOOTHING_DELAY < BL_WINDOW, "at both ends");

BL_INLINE int32_t vertical(const int16_t *x, const int16_t up_q14[3]) {
    return bl_shift(
        x[0] * up_q14[0] + x[BL_HISTORY_ROW] * up_q14[1] + x[2U * BL_HISTORY_ROW] * up_q14[2], 14);
}

/* The vertical signal after moving sums of 7, 7 and 5 samples; `smooth[n]` begins at sample n. Each
 * is a running total less its earlier self, so the totals may wrap, and all three come first. */
static __attribute__((noinline)) void smooth_vertical(int32_t smooth[BL_WINDOW + 3],
                                                      const int16_t *x, const int16_t up_q14[3]) {
    const int16_t up[3] = {up_q14[0], up_q14[1], up_q14[2]};
    uint32_t *const totals = (uint32_t *)smooth;
    uint32_t once = 0;
    uint32_t twice = 0;
    uint32_t thrice = 0;
    totals[0] = totals[1] = totals[2] = 0;
#if defined(BL_SSE2)
    for (size_t n = 0; n < BL_WINDOW; n++) { /* apart, since a compiler vectorises this */
        smooth[n + 3U] = vertical(x + n, up);
    }
#endif
#pragma GCC unroll 4
    for (size_t n = 0; n < BL_WINDOW; n++) {
#if defined(BL_SSE2)
        once += totals[n + 3U];
#else
        once += (uint32_t)vertical(x + n, up);
#endif
        twice += once;
        thrice += twice;
        totals[n + 3U] = thrice;
    }
    for (uint32_t *at = totals; at < totals + BL_WINDOW - 2 * SMOOTHING_DELAY; at++) {
        *at = at[19] - at[14] + 2U * (at[7] - at[12]) + at[5] - at[0];
    }
}

/* Whether a value that tops its two neighbours also tops the rest that are near. */
static bool is_peak(const int32_t *at) {
    for (int32_t n = 2; n <= NEAR; n++) {
        if (at[-n] >= *at || at[n] > *at) {
            return false;
        }
    }
    return true;
}

/* How far the signal rose to this peak; 0 if too little, alone or beside the steps around it. */
static __attribute__((noinline)) int32_t rise_to(const int32_t *at) {
    int32_t least = *at;
    for (int32_t n = -RISE; n < 0; n++) {
        least = at[n] < least ? at[n] : least;
    }
    const int32_t rise = *at - least;
    if (rise <= LEAST_RISE * SMOOTHING_GAIN) {
        return 0;
    }
    int32_t most = *at;
    for (int32_t n = -AROUND; n <= AROUND; n++) {
        least = at[n] < least ? at[n] : least;
        most = at[n] > most ? at[n] : most;
    }
    return 10 * rise > 3 * (most - least) ? rise : 0;
}

/* The middle of the climb to a peak, from CLIMB samples before it to the peak itself: the centre of
 * the squared slopes. The steepest sample alone would flit between two climbs of equal slope. */
static int32_t middle_of_climb(const int16_t *peak, const int16_t up_q14[3]) {
    int32_t v[CLIMB + 4];
    for (int32_t n = 0; n < CLIMB + 4; n++) {
        v[n] = vertical(peak + n - CLIMB - 1, up_q14);
    }
    int32_t total = 0;
    int32_t moment = 0;
    for (int32_t n = 0; n <= CLIMB; n++) {
        const int32_t slope = bl_clamp(v[n + 3] + v[n + 2] - v[n + 1] - v[n], 0, STEEPEST);
        const int32_t weight = slope * slope / 4 + 1; /* at most 2^26 */
        total += weight;
        moment += n * weight;
    }
    return (moment + total / 2) / total - CLIMB;
}

BL_INLINE int32_t sum_of(const int16_t *x, int32_t count) {
    int32_t sum = 0;
#pragma GCC unroll 10
    for (int32_t n = 0; n < count; n++) {
        sum += x[n];
    }
    return sum;
}

uint32_t bl_contacts_find(bl_contact contacts[BL_MOST_CONTACTS], int64_t *last_peak,
                          const bl_history *history, int64_t first, const int16_t up_q14[3]) {
    const int16_t *const x = bl_history_at(history, first);
    int32_t smooth[BL_WINDOW + 3];
    smooth_vertical(smooth, x, up_q14);

    uint32_t found = 0;
    for (int32_t n = FIRST_PEAK; n <= LAST_PEAK; n++) {
        const int32_t *const at = &smooth[n - SMOOTHING_DELAY];
        if (at[1] > at[0] || at[-1] >= at[0]) {
            continue;
        }
        const int32_t rise = is_peak(at) && first + n > *last_peak + NEAR ? rise_to(at) : 0;
        if (rise == 0) {
            continue;
        }
        *last_peak = first + n;
        const int32_t place = n + middle_of_climb(x + n, up_q14);
        bl_contact *const contact = &contacts[found++];
        contact->sample = first + place;
        contact->strength = rise / SMOOTHING_GAIN;
        for (uint32_t axis = 0; axis < 3U; axis++) {
            const int16_t *const row = x + axis * BL_HISTORY_ROW + place;
            contact->braking[axis] = sum_of(row - 5, 7) - sum_of(row + 2, 7);
            contact->sway[axis] = sum_of(row + 3, 10) - sum_of(row - 11, 10);
        }
    }
    return found;
}
