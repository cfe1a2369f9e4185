/* Strides, from one contact of a walk's first foot to its next, and their fluency.
 *
 * A walk's first two and last two strides are dropped, and so is any that overlaps a freeze. The
 * gait measures (gait.h) are given all of them.
 */
#ifndef BL_STRIDES_H
#define BL_STRIDES_H

#include "bouts.h"
#include "frozen.h"
#include "gait.h"
#include "history.h"

#define BL_LONGEST_STRIDE 120
#define BL_HELD_STRIDES 16U

/* Sums over a minute's strides. */
typedef struct {
    uint64_t squares_q16;
    uint32_t sum_q8;
    uint32_t strides;
    bl_bout_tally bouts;
} bl_stride_sums;

typedef struct {
    struct {
        int64_t first;
        uint16_t length;
        uint16_t fluency_q8;
        uint32_t excursion_um;
    } held[BL_HELD_STRIDES]; /* a ring, oldest first */
    bl_gait_walk gait;
    bl_bout bout;
    int64_t last_contact;
    uint32_t oldest;
    uint32_t count;
    uint32_t provisional; /* the newest 0 to 2, which may yet be the last of their walk */
} bl_strides;

/* A stride's harmonics up to 10 Hz, and its fluency: 1.54 times the sum over (0, 10] Hz of the
 * three-axis length of X[k] / N, in m/s^2, up to 32. The band is the ON/OFF paper's (section 4.2),
 * which adds the axes; a length ignores rotation.
 * `x` is in a history, and `length` from 4 to BL_LONGEST_STRIDE. */
void bl_stride_transform(bl_stride_spectrum *stride, const int16_t *x, uint32_t length);

/* Step `number` of a walk, counted from 0, fell on `sample`. */
void bl_strides_step(bl_strides *strides, const bl_history *history, uint32_t number,
                     int64_t sample);

/* Reports the held strides that end by sample `settled`. */
void bl_strides_release(bl_strides *strides, int64_t settled, const bl_frozen *frozen,
                        const bl_history *history, bl_stride_sums *sums, const bl_sink *sink);

#endif
