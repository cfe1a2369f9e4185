/* The activity network's inputs for one window. None depends on the belt's orientation, and none
 * reads above 10 Hz, so a logger at 25 Hz gives the same.
 *
 *   0-6    vertical power in seven bands, which end at 0.7, 1.4, 2.3, 3.6, 5.2, 7.3 and 10 Hz
 *   7-13   the same of the horizontal plane
 *   14-15  the vertical peak below 3.6 Hz: its power over that of the rest, and its bin times 256
 *   16-17  the same of the horizontal peak
 *   18-19  the vertical and the horizontal peak above 3.6 Hz: its power over that of the rest
 *   20-21  the coherence of horizontal with vertical movement from 0.9 to 3.6 Hz, times 1,024: in
 *          phase, as in a jolt along one line, and a quarter cycle apart, as in a step
 *   22-23  the same above 3.6 Hz
 *
 * Powers and their ratios are base-2 logarithms times 256. Every feature lies within 8,191.
 */
#ifndef BL_ACTIVITY_FEATURES_H
#define BL_ACTIVITY_FEATURES_H

#include "spectrum.h"

#define BL_ACTIVITY_FEATURES 24

/* `up_q14` is the window's direction of gravity. */
void bl_activity_features(int16_t features[BL_ACTIVITY_FEATURES], const bl_spectrum *spectrum,
                          const int16_t up_q14[3]);

/* How far the vertical power at 0.8-1.4 Hz exceeds that of both bands above it. Negative also
 * where it is strong enough to show each step, as on stairs. */
int32_t bl_activity_slowness_q8(const int16_t features[BL_ACTIVITY_FEATURES]);

#endif
