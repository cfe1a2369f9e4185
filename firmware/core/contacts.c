#include "contacts.h"

/* In samples. */
#define FIRST_PEAK 30 /* the part of a window that is searched */
#define LAST_PEAK 97
#define PEAK_DISTANCE 11 /* peaks are further apart than this, which allows 200 steps a minute */
#define RISE_SPAN 14     /* the rise to a peak is measured over this many */
#define RANGE_SPAN 20    /* and compared with the signal's range this far to either side */
#define SLOPE_SPAN 5     /* a contact is at most this far before its peak */
#define SMOOTHING_DELAY 8
#define SMOOTHING_GAIN (7 * 7 * 5)
#define LEAST_RISE 160    /* counts: 0.02 g */
#define MIN_RISE_TENTHS 3 /* of that range */
#define MAX_SLOPE 16383
/* The same for the jerk of very slow gait. */
#define SLOW_PEAK_DISTANCE 20
#define SLOW_LEAST_RISE 20 /* counts a sample, halved: 0.2 g/s */
#define SLOW_LEAD 4        /* a contact comes this far before its peak */

_Static_assert((LAST_PEAK - FIRST_PEAK) / (PEAK_DISTANCE + 1) < BL_MOST_CONTACTS,
               "room for every peak");
_Static_assert(FIRST_PEAK >= RANGE_SPAN + SMOOTHING_DELAY,
               "a peak's surroundings are in the window");
_Static_assert(SLOW_PEAK_DISTANCE <= RANGE_SPAN, "and so are its rivals");
_Static_assert(LAST_PEAK + RANGE_SPAN + SMOOTHING_DELAY < BL_WINDOW, "at both ends");

/* Three zeros, then the triple cumulative sum of half the distance from each sample to the next.
 * The sums wrap. */
BL_NOINLINE void integrate_jerk(uint32_t totals[BL_WINDOW + 3], const int16_t *x) {
    uint32_t sums[3] = {0, 0, 0};
    totals[0] = totals[1] = totals[2] = 0;
    for (uint32_t n = 0; n < BL_WINDOW; n++) {
        const int16_t *const next = x + bl_min(n + 1U, BL_WINDOW - 1U);
        uint32_t squares = 0;
#pragma GCC unroll 3
        for (uint32_t row = 0; row < 3U * BL_HISTORY_ROW; row += BL_HISTORY_ROW) {
            const int32_t half = bl_shift(next[row] - x[row + n], 1);
            squares += (uint32_t)(half * half);
        }
        sums[0] += bl_root_q14(squares) >> 14U;
        sums[1] += sums[0];
        sums[2] += sums[1];
        totals[n + 3U] = sums[2];
    }
}

/* The vertical signal, or the jerk, after moving sums of 7, 7 and 5 samples; `smooth[n]` begins at
 * sample n. As in a CIC filter, three integrators come first and the differences last. */
BL_NOINLINE void smooth_signal(int32_t smooth[BL_WINDOW + 3], const int16_t *x,
                               const int16_t up_q14[3], bool slow) {
    uint32_t *const totals = (uint32_t *)smooth;
    if (slow) {
        integrate_jerk(totals, x);
    } else {
        bl_triple_cumulative_sum(totals, x, BL_HISTORY_ROW, up_q14);
    }
#pragma GCC unroll 4
    for (uint32_t *at = totals; at < totals + BL_WINDOW - 2 * SMOOTHING_DELAY; at++) {
        *at = at[19] - at[14] + 2U * (at[7] - at[12]) + at[5] - at[0];
    }
}

/* Whether a value that exceeds its two neighbours is also the maximum within `distance` samples. */
static bool is_peak(const int32_t *at, int32_t distance) {
    for (int32_t n = 2; n <= distance; n++) {
        if (at[-n] >= *at || at[n] > *at) {
            return false;
        }
    }
    return true;
}

/* How far the signal rose to this peak; 0 if under the absolute or the relative limit. */
BL_NOINLINE int32_t rise_to(const int32_t *at, int32_t least_rise) {
    int32_t least = *at;
#pragma GCC unroll 14
    for (int32_t n = -RISE_SPAN; n < 0; n++) {
        least = at[n] < least ? at[n] : least;
    }
    const int32_t rise = *at - least;
    if (rise <= least_rise * SMOOTHING_GAIN) {
        return 0;
    }
    int32_t most = *at;
#pragma GCC unroll 4
    for (int32_t n = -RANGE_SPAN; n <= RANGE_SPAN; n++) {
        least = at[n] < least ? at[n] : least;
        most = at[n] > most ? at[n] : most;
    }
    return 10 * rise > MIN_RISE_TENTHS * (most - least) ? rise : 0;
}

/* The middle of the climb to a peak, from SLOPE_SPAN samples before it to the peak itself: the
 * centre of the squared slopes. The steepest sample alone would jump between two climbs of equal
 * slope. */
static int32_t slope_centroid(const int16_t *peak, const int16_t up_q14[3]) {
    int32_t v[SLOPE_SPAN + 4];
#pragma GCC unroll 9
    for (int32_t n = 0; n < SLOPE_SPAN + 4; n++) {
        v[n] = bl_component(peak + n - SLOPE_SPAN - 1, BL_HISTORY_ROW, up_q14);
    }
    int32_t total = 0;
    int32_t moment = 0;
#pragma GCC unroll 6
    for (int32_t n = 0; n <= SLOPE_SPAN; n++) {
        const int32_t slope = bl_clamp(v[n + 3] + v[n + 2] - v[n + 1] - v[n], 0, MAX_SLOPE);
        const int32_t weight = slope * slope / 4 + 1; /* at most 2^26 */
        total += weight;
        moment += n * weight;
    }
    return (moment + total / 2) / total - SLOPE_SPAN;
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
                          const bl_history *history, int64_t first, const int16_t up_q14[3],
                          bool slow) {
    const int32_t distance = slow ? SLOW_PEAK_DISTANCE : PEAK_DISTANCE;
    const int32_t least_rise = slow ? SLOW_LEAST_RISE : LEAST_RISE;
    const int16_t *const x = bl_history_at(history, first);
    int32_t smooth[BL_WINDOW + 3];
    smooth_signal(smooth, x, up_q14, slow);

    uint32_t found = 0;
    for (int32_t n = FIRST_PEAK; n <= LAST_PEAK; n++) {
        const int32_t *const at = &smooth[n - SMOOTHING_DELAY];
        if (at[1] > at[0] || at[-1] >= at[0]) {
            continue;
        }
        const int32_t rise = is_peak(at, distance) && first + n > *last_peak + distance
                                 ? rise_to(at, least_rise)
                                 : 0;
        if (rise == 0) {
            continue;
        }
        *last_peak = first + n;
        const int32_t place = slow ? n - SLOW_LEAD : n + slope_centroid(x + n, up_q14);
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
