/* Steps, their sides, and the walks that they make up.
 *
 * Contacts are sought in each window that the classifier calls walking, and in its neighbours.
 * Contacts up to 1.5 s apart form a walk, which counts once four lie in walking windows.
 * Until then, it starts afresh whenever the trunk tilts by 15 degrees between two contacts.
 */
#ifndef BL_STEPS_H
#define BL_STEPS_H

#include <stdbool.h>

#include "history.h"
#include "strides.h"

#define BL_UNCONFIRMED_STEPS 10U

/* Sums over a minute's steps. */
typedef struct {
    uint32_t steps;
    uint32_t walking_samples;
    int32_t up_q14[3];
} bl_step_sums;

typedef struct {
    struct {
        int64_t sample;
        int32_t strength;
    } waiting[BL_UNCONFIRMED_STEPS];
    int64_t last_peak;
    int64_t first_step;
    int64_t last_step;
    int32_t forward[3];     /* a leaky sum of braking */
    int32_t sway[3];        /* a leaky sum of sway, its sign flipped at each step */
    uint32_t steps;         /* in the walk so far */
    uint32_t walking_steps; /* those in walking windows, until the walk is confirmed */
    int16_t up_q14[3];      /* of the newest window */
    int16_t last_up_q14[3]; /* at the last contact */
    bool walking[2];        /* of the previous window, and of the newest */
    bool slow;
} bl_steps;

/* What the step stage reads and updates. */
typedef struct {
    const bl_history *history;
    bl_strides *strides;
    bl_step_sums *sums;
    bl_gait_sums *measures;
    const bl_sink *sink;
} bl_gait;

void bl_steps_start(bl_steps *steps);

/* `window` has just ended. Searches the one before it, whose two neighbours are now known.
 * `slow` says that the gait is very slow. */
void bl_steps_window(bl_steps *steps, const bl_window *window, bool slow, const bl_gait *gait);

/* Searches what is left of a run, and ends its walk. The history's last hop is padded. */
void bl_steps_stop(bl_steps *steps, const bl_gait *gait);

#endif
