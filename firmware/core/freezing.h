/* Freezing of gait: a score for every second of a run, and episodes.
 *
 * A second's score, and an onset or end that it decides, come two seconds after that second ends.
 */
#ifndef BL_FREEZING_H
#define BL_FREEZING_H

#include "events.h"
#include "freeze_context.h"
#include "freezing_features.h"
#include "network.h"
#include "svm.h"

#define BL_FREEZING_STILL_Q8 (-4096) /* the score once all movement is forgotten */

/* An episode begins at a score above `onset_q8` and ends at one of `release_q8` or less. With a
 * network it may begin only if the wearer walked or tried to: some second of the newest `effort_s`
 * has a bl_freezing_effort_q8 of at least `effort_q8`. */
typedef struct {
    const bl_network *network;
    const bl_svm *baseline; /* on bl_baseline_features; read only if `network` is NULL */
    const bl_freeze_context_model *context; /* NULL: every episode is a freeze */
    uint32_t still_variance;                /* in counts^2; a second under it is not analysed */
    int16_t onset_q8;
    int16_t release_q8; /* at most `onset_q8` */
    int16_t effort_q8;
    uint16_t effort_s;
} bl_freezing_model;

typedef struct {
    int64_t next_ns; /* the start of the next second to be scored */
    bl_span episode; /* open if it has a length */
    const bl_freezing_model *model;
    bl_network_memory memory;
    bl_freezing_tilt tilt;
    int16_t last_q8;        /* the last score emitted */
    int16_t earlier_q8[2];  /* the network's last two outputs, newest first */
    int16_t evidence_q8;    /* the network's second output for that second, if there is a context */
    int16_t baseline_q8;    /* the baseline's newest score */
    uint16_t effort_left_s; /* time left in which an episode may begin */
    uint8_t moving_left_s;  /* time until the last movement is forgotten */
    uint8_t unscored_s;     /* seconds received and not yet scored */
} bl_freezing;

/* Begins a run whose first sample is at `first_ns`. `model` must outlive it. */
void bl_freezing_start(bl_freezing *freezing, const bl_freezing_model *model, int64_t first_ns);

/* Call after each whole second of the run. `axes` point at the newest 128 samples at 40 Hz, oldest
 * first; the run's first sample stands in for those before it. Emits BL_EVENT_FREEZE_SCORE,
 * BL_EVENT_FREEZE_ONSET (once an episode) and BL_EVENT_FREEZE. */
void bl_freezing_second(bl_freezing *freezing, const int16_t *const axes[3], const bl_sink *sink);

/* Emits the remaining scores, as if the last second went on, and ends an open episode. No new
 * episode begins there. The `spare_samples` after the last whole second, under 40, get that
 * second's score. */
void bl_freezing_stop(bl_freezing *freezing, uint32_t spare_samples, const bl_sink *sink);

#endif
