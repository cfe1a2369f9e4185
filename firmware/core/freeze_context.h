/* Which of the freezing detector's episodes are freezes: those of an upright wearer who walks or
 * tries to. Coughing, laughing and a rough road shake the trunk just as a freeze does.
 *
 * An episode is held back until a step is confirmed within `walk_s` seconds before it, during it,
 * or as long after it, as in start hesitation. One whose positive scores add up to `sure_q8` needs
 * no step. It must begin within 55 degrees of the posture of the run's latest step, and is not
 * reported while the wearer runs, cycles or rides. The next episode displaces one still held.
 */
#ifndef BL_FREEZE_CONTEXT_H
#define BL_FREEZE_CONTEXT_H

#include <stdbool.h>

#include "events.h"

typedef struct {
    int32_t sure_q8;
    uint16_t walk_s;
    uint16_t memory_s; /* how long after the last movement the network still scores; at least 5 */
} bl_freeze_context_model;

/* What the other stages know at the end of a second. */
typedef struct {
    const int16_t *walked_up_q14; /* at the run's latest step; zeros before the first */
    uint32_t steps;               /* in the run so far */
    bool named_activity;          /* in the newest window */
} bl_wearer;

/* All zeros at the start of a run. */
typedef struct {
    bl_span episode;
    int32_t evidence_q8;
    int32_t newest_q8;
    uint32_t steps;
    int16_t up_q14[3];      /* at the episode's onset */
    uint16_t walked_left_s; /* time until the latest step is too long ago */
    uint16_t held_left_s;   /* time until the episode is dropped; 0 unless one is held */
    bool open;              /* the detector has not ended the episode */
} bl_freeze_context;

/* Takes an event of the detector, and the newest window's direction of gravity. Passes on scores,
 * and the end of an episode that was reported. */
void bl_freeze_context_event(bl_freeze_context *context, bl_event_kind kind, const bl_span *span,
                             const int16_t up_q14[3], const bl_sink *sink);

/* Call after the detector's events of each second, and of the run's end. Emits the onset of an
 * episode that has become a freeze, and its end if that has passed. */
void bl_freeze_context_second(bl_freeze_context *context, const bl_freeze_context_model *model,
                              const bl_wearer *wearer, const bl_sink *sink);

#endif
