/* The last eight seconds of the 40 Hz signal, which every stage reads. */
#ifndef BL_HISTORY_H
#define BL_HISTORY_H

#include "events.h"
#include "kernels.h"

#define BL_HISTORY_PAST (4U * BL_HOP)
/* The hop being filled follows the past. A filter may read 8 samples further, with zero taps. */
#define BL_HISTORY_ROW (BL_HISTORY_PAST + BL_HOP + 8U)

typedef struct {
    int16_t rows[3U * BL_HISTORY_ROW];
    int64_t first_ns; /* the time of the run's sample 0 */
    int64_t hop;      /* the number of the first sample of the hop being filled */
    uint32_t filled;
} bl_history;

/* Samples so far in the run. */
BL_INLINE int64_t bl_history_count(const bl_history *history) {
    return history->hop + history->filled;
}

BL_INLINE int64_t bl_history_time_ns(const bl_history *history, int64_t sample) {
    return history->first_ns + sample * BL_TICK_NS;
}

/* The x value of a sample; y and z follow, BL_HISTORY_ROW apart. */
BL_INLINE const int16_t *bl_history_at(const bl_history *history, int64_t sample) {
    return &history->rows[(int32_t)BL_HISTORY_PAST + (int32_t)(sample - history->hop)];
}

/* Where the next sample goes. */
BL_INLINE int16_t *bl_history_end(bl_history *history) {
    return &history->rows[BL_HISTORY_PAST + history->filled];
}

/* Fills places `from` to `to` of each row with what stands at `source`. */
BL_INLINE void bl_history_repeat(bl_history *history, uint32_t source, uint32_t from, uint32_t to) {
    for (uint32_t row = 0; row < 3U * BL_HISTORY_ROW; row += BL_HISTORY_ROW) {
        for (uint32_t n = from; n < to; n++) {
            history->rows[row + n] = history->rows[row + source];
        }
    }
}

/* Makes room for the next hop. */
BL_INLINE void bl_history_advance(bl_history *history) {
    /* Aligned, so that the M4 moves four words with one load and one store. */
    typedef struct BL_ATTRIBUTE(may_alias) {
        uint32_t words[4];
    } eight;
    _Static_assert(BL_HISTORY_ROW % 2U == 0U, "every row begins on a word");
    for (uint32_t axis = 0; axis < 3U; axis++) {
        eight *const row = (void *)&history->rows[axis * BL_HISTORY_ROW];
#pragma GCC unroll 4
        for (uint32_t n = 0; n < BL_HISTORY_PAST / 8U; n++) {
            row[n] = row[n + BL_HOP / 8U];
        }
    }
    history->hop += BL_HOP;
    history->filled = 0;
}

#endif
