/* Impacts: peaks of acceleration that could be a fall, and the features that judge them.
 *
 * A peak is an impact if the trunk has a lasting new tilt after it, is fairly still there, and was
 * not weightless around it, as a dropped or thrown belt is. No feature depends on how the belt
 * sits.
 */
#ifndef BL_IMPACTS_H
#define BL_IMPACTS_H

#include <stdbool.h>

#include "history.h"

/* In samples. An impact is judged on BL_IMPACT_AFTER samples after it, or at the end of a run on as
 * few as BL_IMPACT_LEAST_AFTER. */
#define BL_IMPACT_AFTER 96
#define BL_IMPACT_LEAST_AFTER 24

/* The first peak from sample `first` up to `end`, or `end` if there is none. A peak is at least
 * 1.5 g, and the highest from 0.5 s before to 1 s after. */
int64_t bl_impacts_next_peak(const bl_history *history, int64_t first, int64_t end);

/* Fills all of `impact` but its score. False if the peak at `sample` is no impact. */
bool bl_impacts_measure(bl_impact *impact, const bl_history *history, int64_t sample);

/* The cosine of the angle between two unit vectors. */
BL_INLINE int32_t bl_cosine_between_q14(const int16_t a_q14[3], const int16_t b_q14[3]) {
    return bl_component(a_q14, 1, b_q14);
}

#endif
