/* Everything that the core takes from a model file. The core keeps the pointer, so a model and all
 * that it points to must outlive it. generated/model.h defines `bl_default_model`. */
#ifndef BL_MODEL_H
#define BL_MODEL_H

#include <stdint.h>

#include "activity.h"
#include "freezing.h"
#include "motor.h"
#include "svm.h"
#include "thresholds.h"

/* What the walking classifier is given. */
enum {
    BL_INPUTS_INVARIANT = 0, /* bl_window.features */
    BL_INPUTS_PAPER = 1      /* min(h1_q16 >> 8, 32767) and the same of h2_q16 */
};

typedef struct {
    uint32_t hash; /* of all the values below, so that a diary can name its model */
    bl_thresholds thresholds;
    uint32_t walking_inputs;
    const bl_svm *walking;
    /* Takes the place of the walk threshold unless NULL. It is given the 39 values
     * min(amplitude_q16[25..63] >> 4, 32767), and above 0 leaves the window unjudged. */
    const bl_svm *dyskinesia_gate;
    const bl_freezing_model *freezing; /* NULL: no freezing stage */
    const bl_svm *falls;               /* is given bl_impact.features; NULL: no impact is a fall */
    const bl_gait_weights *gait;       /* NULL: the motor state rests on fluency alone */
    const bl_activity_model *activity; /* NULL: the walking classifier decides alone */
} bl_model;

#endif
