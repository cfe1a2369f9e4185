/* The gait measures from which the motor state is judged, for each stride and each minute.
 *
 * They cover every stride of a confirmed walk: its first and last ones, turns and freezes too,
 * since those are where gait differs most between ON and OFF. None depends on how the belt sits.
 */
#ifndef BL_GAIT_H
#define BL_GAIT_H

#include <stdbool.h>

#include "events.h"

#define BL_HARMONICS 6U

/* A stride's spectrum, in counts. */
typedef struct {
    int16_t harmonics[BL_HARMONICS][2][3]; /* X[k] / N from k = 1: real and imaginary, by axis */
    int16_t mean[3];
    uint16_t length; /* in samples */
    uint16_t fluency_q8;
} bl_stride_spectrum;

/* Sums over strides. A minute has at most 130, and a `log` is below 2^13. */
typedef struct {
    uint64_t fluency_squares_q16;
    uint64_t rise_squares_um2;
    uint32_t rocking_logs_q8;
    uint32_t surge_logs_q8;
    uint32_t samples;
    uint32_t strides;
    int32_t similarities_q8;
    uint32_t pairs; /* strides that followed another of their walk */
} bl_gait_sums;

/* The walk that is under way. All zeros at first. */
typedef struct {
    bl_gait_sums unconfirmed;
    bl_stride_spectrum last; /* its `length` is 0 before the walk's first stride */
} bl_gait_walk;

/* How far the trunk rises and falls with each step of a stride, from peak to peak, by the second
 * harmonic alone. The others hold the heel strikes and turns, which say little of its length. */
uint32_t bl_gait_step_excursion_um(const bl_stride_spectrum *stride);

/* Forgets the last walk, and its strides if it was never confirmed. */
void bl_gait_begin_walk(bl_gait_walk *walk);

/* Measures the walk's next stride, and holds the result until bl_gait_confirm. */
void bl_gait_add_stride(bl_gait_walk *walk, const bl_stride_spectrum *stride);

/* Moves the strides held so far into a minute's sums. */
void bl_gait_confirm(bl_gait_walk *walk, bl_gait_sums *sums);

/* The measures of minute `number`. False, with nothing written, unless one stride followed another.
 */
bool bl_gait_close(bl_gait_minute *gait, uint32_t number, const bl_gait_sums *sums);

#endif
