#include "activity.h"

#define WALKING BL_ACTIVITIES
#define PACE_MEMORY 6U   /* windows */
#define LEAST_WINDOWS 6U /* to name a minute that was recorded only in part */

_Static_assert(BL_ACTIVITY_FEATURES == BL_NET_INPUTS, "the network takes every feature");

/* Names the window, and returns how far walking scores above every other class. */
static int32_t classify(bl_activity *activity, const bl_network *network) {
    int32_t scores_q8[BL_ACTIVITY_CLASSES];
    bl_network_scores_q8(network, &activity->memory, scores_q8, BL_ACTIVITY_CLASSES);
    uint8_t best = BL_UNKNOWN;
    for (uint8_t other = 1; other < (uint8_t)WALKING; other++) {
        best = scores_q8[other] > scores_q8[best] ? other : best;
    }
    const int32_t lead_q8 = scores_q8[WALKING] - scores_q8[best];
    activity->named = lead_q8 > 0 ? (uint8_t)BL_UNKNOWN : best;
    return lead_q8;
}

static void follow_pace(bl_activity *activity, const bl_activity_model *model, int32_t now_q8) {
    const int32_t before_q8 = activity->fresh_left > 0U ? activity->slowness_q8 : now_q8;
    activity->slowness_q8 = (int16_t)bl_shift(3 * before_q8 + now_q8, 2);
    activity->slow = activity->slowness_q8 > model->slow_q8;
    activity->fresh_left = PACE_MEMORY;
}

bool bl_activity_window(bl_activity *activity, const bl_activity_model *model, bl_window *window,
                        const bl_spectrum *spectrum) {
    bl_network_advance(&activity->memory);
    if (activity->fresh_left > 0U) {
        activity->fresh_left--;
    }
    int16_t features[BL_ACTIVITY_FEATURES];
    int32_t lead_q8 = 0;
    const bool moving = window->dyskinesia_q16 >= model->still_q16;
    if (moving) {
        bl_activity_features(features, spectrum, window->up_q14);
        bl_network_embed(model->network, &activity->memory, features);
        lead_q8 = classify(activity, model->network);
    } else {
        bl_network_embed_still(&activity->memory);
        activity->named = BL_UNKNOWN;
    }
    window->walking_score_q12 = bl_clamp(window->walking_score_q12, INT32_MIN, 16 * lead_q8);
    window->walking = window->walking_score_q12 > 0;
    activity->clear = window->walking && lead_q8 >= model->clear_q8;
    if (moving && window->walking) {
        follow_pace(activity, model, bl_activity_slowness_q8(features));
    }
    if (activity->named != BL_UNKNOWN) {
        window->dyskinesia = BL_UNKNOWN;
    }
    return moving;
}

uint8_t bl_activity_minute(const uint32_t windows[BL_ACTIVITIES]) {
    uint32_t total = windows[BL_UNKNOWN];
    uint8_t most = BL_RUNNING;
    for (uint8_t named = BL_RUNNING; named < (uint8_t)BL_ACTIVITIES; named++) {
        total += windows[named];
        most = windows[named] > windows[most] ? named : most;
    }
    return windows[most] >= LEAST_WINDOWS && 5U * windows[most] >= 2U * total ? most
                                                                              : (uint8_t)BL_UNKNOWN;
}
