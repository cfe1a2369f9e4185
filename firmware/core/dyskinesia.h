/* Dyskinesia: sway at 0.7-4 Hz while the wearer neither walks nor changes posture. */
#ifndef BL_DYSKINESIA_H
#define BL_DYSKINESIA_H

#include "model.h"
#include "spectrum.h"

/* Eq. 1 and 2 of the ON/OFF paper. Both return BL_UNKNOWN, BL_NO or BL_YES. The band sums and
 * `walking` of the window must be filled in. */
uint8_t bl_dyskinesia_window(const bl_window *window, const bl_spectrum *spectrum,
                             const bl_model *model);
uint8_t bl_dyskinesia_minute(const bl_minute *minute, const bl_thresholds *thresholds);

#endif
