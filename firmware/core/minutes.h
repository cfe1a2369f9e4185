/* A minute's measurements, gathered from every stage. */
#ifndef BL_MINUTES_H
#define BL_MINUTES_H

#include "activity.h"
#include "rest.h"
#include "steps.h"
#include "wear.h"

#define BL_MINUTE_NS 60000000000LL

/* All zeros when a minute opens. */
typedef struct {
    bl_stride_sums strides;
    bl_gait_sums gait;
    bl_step_sums steps;
    bl_jerk jerk;
    bl_wear wear;
    int32_t up_q14[3];
    uint32_t samples;
    uint32_t clipped;
    uint32_t windows;
    uint32_t activity_windows[BL_ACTIVITIES];
    uint32_t judged_windows;
    uint32_t dyskinetic_windows;
    uint32_t pf4_windows;
    uint32_t noisy_windows;
    uint32_t posture_changes;
    uint32_t freezes;
    uint32_t frozen_s;
} bl_tally;

void bl_minutes_add_window(bl_tally *tally, const bl_window *window);

/* The measurements of minute `number`, with its verdicts still zero. A minute of running,
 * cycling or riding has no gait and no dyskinesia to measure, so those sums of `tally` are cleared.
 */
void bl_minutes_close(bl_minute *minute, uint32_t number, bl_tally *tally, bool was_worn);

#endif
