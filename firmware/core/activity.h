/* What the wearer is doing, where that could be mistaken for walking or for a symptom.
 *
 * A network reads each window with those before it, and scores five classes: running, cycling,
 * riding in a vehicle, walking, and anything else. A window is walking only if this network and the
 * walking classifier both say so. In the three named activities, dyskinesia is not judged either.
 */
#ifndef BL_ACTIVITY_H
#define BL_ACTIVITY_H

#include <stdbool.h>

#include "activity_features.h"
#include "network.h"

/* The network's outputs are the BL_ACTIVITIES of events.h, and then walking. */
#define BL_ACTIVITY_CLASSES (BL_ACTIVITIES + 1U)

typedef struct {
    const bl_network *network;
    uint32_t still_q16;    /* a window with a lower dyskinesia sum is not analysed */
    int16_t slow_q8;       /* gait is very slow above this running bl_activity_slowness_q8 */
    int16_t clear_q8;      /* walking is clear if it scores this far above every other class */
    uint16_t firm_strides; /* see bl_posture_minute */
} bl_activity_model;

/* All zeros at the start of a run. */
typedef struct {
    bl_network_memory memory;
    int16_t slowness_q8; /* a running mean over the walking windows */
    uint8_t fresh_left;  /* windows until that mean is forgotten */
    uint8_t named;       /* the newest window's activity */
    bool clear;          /* the newest window is walking, and clearly so */
    bool slow;           /* the gait is very slow */
} bl_activity;

/* Judges a window that has its walking and dyskinesia verdicts, and withdraws those that do not
 * hold: `walking_score_q12` becomes at most the network's log-odds of walking. Returns whether
 * the window moved enough to be analysed. */
bool bl_activity_window(bl_activity *activity, const bl_activity_model *model, bl_window *window,
                        const bl_spectrum *spectrum);

/* The activity of two fifths of a minute's windows, given the count of each; else BL_UNKNOWN. */
uint8_t bl_activity_minute(const uint32_t windows[BL_ACTIVITIES]);

#endif
