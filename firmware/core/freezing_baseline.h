/* The six features of Borzi et al. (2019), for each axis over 2 s. They depend on how the belt
 * sits.
 *
 *   0  power from 0.6 to 15 Hz, in units of 1,024 counts^2    3  standard deviation, in counts
 *   1  the share of it from 3 to 10 Hz, times 1,024           4  peaks above one deviation
 *   2  the peak frequency, in bins of 0.3125 Hz               5  zero crossings
 *
 * The paper band-passes the samples. Here the band is cut from the spectrum, and peaks and
 * crossings are counted about the window's mean.
 */
#ifndef BL_FREEZING_BASELINE_H
#define BL_FREEZING_BASELINE_H

#include <stdint.h>

#define BL_BASELINE_FEATURES 18

/* Given the newest 128 samples of each axis, describes the 2 s about the last second but one. */
void bl_baseline_features(const int16_t *const axes[3], int16_t features[BL_BASELINE_FEATURES]);

#endif
