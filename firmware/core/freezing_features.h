/* The freezing network's inputs for one second. None depends on the belt's orientation.
 *
 *   0-8    vertical power in nine bands from 0.6 to 12.5 Hz, over the newest 1.6 s
 *   9-17   the same of the horizontal plane
 *   18-21  horizontal autocorrelation over 3.2 s, times 1,024: its peak at the lags of a shuffle
 *          (0.2-0.3 s), its peak and trough at a step (0.4-0.7 s), its peak at a stride (0.8-1.7 s)
 *   22-23  the squared change of the second's mean, from the last one and from the last eight
 *
 * Powers and squares are base-2 logarithms times 256. Every feature lies within 8,191.
 */
#ifndef BL_FREEZING_FEATURES_H
#define BL_FREEZING_FEATURES_H

#include <stdbool.h>
#include <stdint.h>

#define BL_FREEZING_FEATURES 24
#define BL_FREEZING_SECOND 40
#define BL_FREEZING_MEANS 8

/* The means of the last seconds, in units of 3.2 counts. Zero it at the start of a run. */
typedef struct {
    int16_t means[BL_FREEZING_MEANS][3];
    uint8_t newest;
    bool begun;
} bl_freezing_tilt;

/* Call once a second, with the newest 128 samples of each axis. Returns false and leaves `features`
 * alone if the newest second's variance, added over the axes, is under `still_variance` counts^2.
 */
bool bl_freezing_features(bl_freezing_tilt *tilt, const int16_t *const axes[3],
                          uint32_t still_variance, int16_t features[BL_FREEZING_FEATURES]);

/* The most vertical power in a band of the step rate, 1.25 to 2.5 Hz. */
int32_t bl_freezing_effort_q8(const int16_t features[BL_FREEZING_FEATURES]);

#endif
