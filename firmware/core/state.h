/* The motor state of each ten clock minutes. */
#ifndef BL_STATE_H
#define BL_STATE_H

#include "events.h"

/* All zeros at first. The counts are by verdict; a minute that is missing counts as unknown. */
typedef struct {
    uint32_t last_minute;
    uint8_t bradykinesia[3];
    uint8_t dyskinesia[3];
    uint8_t recorded_minutes;
    uint8_t worn_minutes;
} bl_state;

/* Counts a judged minute, and reports each period as soon as it is over. */
void bl_state_minute(bl_state *state, const bl_minute *minute, const bl_sink *sink);

/* Reports the open period, if there is one. */
void bl_state_close(bl_state *state, const bl_sink *sink);

#endif
