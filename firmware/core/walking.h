/* Whether a window is walking, by features that turning the belt leaves unchanged. */
#ifndef BL_WALKING_H
#define BL_WALKING_H

#include "model.h"
#include "spectrum.h"

/* Fills `features`, `walking_score_q12` and `walking`, given the band sums and `up_q14`.
 *
 * The features are log2 in q8 of the power in six bands, in counts squared:
 *   0  vertical, 1.25-3.1 Hz: the steps      3  all axes, below 0.7 Hz: changes of posture
 *   1  vertical, below 1 Hz                  4  all axes, 3.4-7.8 Hz: the steps' harmonics
 *   2  horizontal, 0.9-3.1 Hz                5  all axes, 8-20 Hz: heel strikes
 */
void bl_walking_classify(bl_window *window, const bl_spectrum *spectrum, const bl_model *model);

#endif
