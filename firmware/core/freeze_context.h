/* Which of the freezing detector's episodes are freezes: those of an upright wearer who walks or
 * tries to. Coughing, laughing and a rough road shake the trunk just as a freeze does.
 *
 * The network has a second output, which has learnt to tell freezes from everyday movement. Its
 * positive values add up to an episode's evidence. An episode is held back until that is `least_q8`
 * and a window of clear walking lies within `walk_s` seconds before it, in it, or as long after it,
 * as in start hesitation. With evidence of `sure_q8` it needs no walking. It must begin within 55
 * degrees of the posture of the run's latest clear walking, and is not reported while the wearer
 * runs, cycles or rides. The next episode displaces one still held.
 */
#ifndef BL_FREEZE_CONTEXT_H
#define BL_FREEZE_CONTEXT_H

#include <stdbool.h>

#include "events.h"

typedef struct {
    int32_t least_q8;
    int32_t sure_q8;
    uint16_t walk_s;
    uint16_t memory_s; /* how long after the last movement the network still scores; at least 5 */
} bl_freeze_context_model;

/* All zeros at the start of a run. */
typedef struct {
    bl_span episode;
    int32_t evidence_q8;
    int16_t up_q14[3];        /* in the newest window */
    int16_t onset_up_q14[3];  /* at the episode's onset */
    int16_t walked_up_q14[3]; /* in the latest clear walking */
    uint16_t walked_left_s;   /* time until that is too long ago */
    uint16_t held_left_s;     /* time until the episode is dropped; 0 unless one is held */
    bool ever_walked;
    bool just_walked;    /* since the last second */
    bool named_activity; /* in the newest window */
    bool open;           /* the detector has not ended the episode */
} bl_freeze_context;

/* Takes a window's direction of gravity, whether it is clear walking, and whether it is running,
 * cycling or a ride. */
void bl_freeze_context_window(bl_freeze_context *context, const int16_t up_q14[3], bool walking,
                              bool named_activity);

/* Takes an event of the detector. Passes on scores, and the end of an episode that was reported. */
void bl_freeze_context_event(bl_freeze_context *context, bl_event_kind kind, const bl_span *span,
                             const bl_sink *sink);

/* Call after the detector's events of each second, with that second's evidence, and after those of
 * the run's end. Emits the onset of an episode that has become a freeze, and its end if that has
 * passed. */
void bl_freeze_context_second(bl_freeze_context *context, const bl_freeze_context_model *model,
                              int32_t evidence_q8, const bl_sink *sink);

#endif
