/* The motor state of each ten clock minutes, by the paper's method and from several measures. */
#ifndef BL_STATE_H
#define BL_STATE_H

#include "motor.h"

/* All zeros at first. The counts are by verdict; a minute that is missing counts as unknown. */
typedef struct {
    bl_motor_sums gait;
    uint32_t last_minute;
    uint8_t bradykinesia[3];
    uint8_t dyskinesia[3];
    uint8_t recorded_minutes;
    uint8_t worn_minutes;
} bl_state;

/* Counts a judged minute, and reports each period as soon as it is over. `gait` may be NULL. */
void bl_state_minute(bl_state *state, bl_motor *motor, const bl_minute *minute,
                     const bl_gait_minute *gait, const bl_sink *sink);

/* Reports the open period, if there is one. */
void bl_state_close(bl_state *state, bl_motor *motor, const bl_sink *sink);

#endif
