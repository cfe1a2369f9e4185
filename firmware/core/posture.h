/* Posture, from the direction of gravity. Upright is its direction while the wearer walks. */
#ifndef BL_POSTURE_H
#define BL_POSTURE_H

#include <stdbool.h>

#include "events.h"
#include "thresholds.h"

/* Fills `up_q14` and `gravity` from the sums of a window's samples. */
void bl_posture_gravity(bl_window *window, const int32_t sum[3]);

/* Whether this window completes a change of posture: the second in a row with a high posture sum,
 * after one with neither that nor walking. `phase` starts at 0. */
bool bl_posture_changes(uint8_t *phase, const bl_window *window, const bl_thresholds *thresholds);

/* Takes `upright` from the minute if it holds a walk, and judges the minute by it. Steps taken in
 * what was thought to be lying may be a fit of coughing, so they need `firm_strides` strides. */
uint8_t bl_posture_minute(int32_t upright[3], const bl_minute *minute, uint32_t firm_strides);

#endif
