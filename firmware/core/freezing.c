#include "freezing.h"

#include <stddef.h>

#include "fixed.h"
#include "freezing_baseline.h"

#define SECOND_NS 1000000000
#define SECOND_MS 1000U
#define MIN_HISTORY_Q8 (-1024) /* so that stillness does not delay a freeze at the start */

_Static_assert(BL_FREEZING_FEATURES == BL_NET_INPUTS, "the network takes every feature");

/* How many seconds after a second must arrive before it is scored. */
static uint32_t lookahead(const bl_freezing *freezing) {
    return freezing->model->network != NULL ? BL_NET_RECENT / 2U : 1U;
}

/* How long after the last movement the network is still asked. A freeze may be motionless. */
static uint8_t memory_s(const bl_freezing_model *model) {
    return (uint8_t)(model->context != NULL ? model->context->memory_s : BL_NET_RECENT);
}

static void emit(const bl_sink *sink, bl_event_kind kind, const bl_span *span) {
    sink->emit(sink->context, kind, span, sizeof *span);
}

static void update_network(bl_freezing *freezing, const int16_t *const axes[3]) {
    const bl_freezing_model *const model = freezing->model;
    int16_t features[BL_FREEZING_FEATURES];
    bl_network_advance(&freezing->memory);
    if (freezing->effort_left_s > 0U) {
        freezing->effort_left_s--;
    }
    if (bl_freezing_features(&freezing->tilt, axes, model->still_variance, features)) {
        bl_network_embed(model->network, &freezing->memory, features);
        freezing->moving_left_s = memory_s(model);
        if (bl_freezing_effort_q8(features) >= model->effort_q8) {
            freezing->effort_left_s = model->effort_s;
        }
    } else {
        bl_network_embed_still(&freezing->memory);
        if (freezing->moving_left_s > 0U) {
            freezing->moving_left_s--;
        }
    }
}

static void update_baseline(bl_freezing *freezing, const int16_t *const axes[3]) {
    int16_t features[BL_BASELINE_FEATURES];
    bl_baseline_features(axes, features);
    const int32_t score_q12 = bl_svm_decide(freezing->model->baseline, features);
    freezing->baseline_q8 = bl_sat16(bl_shift(score_q12, 4));
    freezing->effort_left_s = 1;
}

/* The network's output is averaged 5:2:1 with its last two, to suppress one-second spikes. */
static int32_t score_q8(bl_freezing *freezing) {
    if (freezing->model->network == NULL) {
        return freezing->baseline_q8;
    }
    int16_t *const earlier = freezing->earlier_q8;
    int32_t now[2] = {BL_FREEZING_STILL_Q8, 0};
    int32_t score = BL_FREEZING_STILL_Q8;
    if (freezing->moving_left_s > 0U) {
        bl_network_scores_q8(freezing->model->network, &freezing->memory, now,
                             freezing->model->context != NULL ? 2U : 1U);
        score = bl_shift(5 * now[0] + 2 * earlier[0] + earlier[1], 3);
    }
    earlier[1] = earlier[0];
    earlier[0] = (int16_t)bl_clamp(now[0], MIN_HISTORY_Q8, INT16_MAX);
    freezing->evidence_q8 = (int16_t)now[1];
    return score;
}

static void end_episode(bl_freezing *freezing, const bl_sink *sink) {
    if (freezing->episode.length_ms > 0U) {
        emit(sink, BL_EVENT_FREEZE, &freezing->episode);
        freezing->episode.length_ms = 0;
    }
}

static void score_second(bl_freezing *freezing, const bl_sink *sink) {
    const bl_span second = {freezing->next_ns, SECOND_MS, score_q8(freezing)};
    bl_span *const episode = &freezing->episode;
    freezing->next_ns += SECOND_NS;
    freezing->last_q8 = (int16_t)second.value;
    freezing->unscored_s--;
    emit(sink, BL_EVENT_FREEZE_SCORE, &second);
    if (second.value <= freezing->model->release_q8) {
        end_episode(freezing, sink);
    } else if (episode->length_ms > 0U) {
        episode->length_ms += SECOND_MS;
        episode->value = bl_clamp(second.value, episode->value, INT32_MAX);
    } else if (second.value > freezing->model->onset_q8 && freezing->effort_left_s > 0U) {
        *episode = second;
        emit(sink, BL_EVENT_FREEZE_ONSET, episode);
    }
}

void bl_freezing_start(bl_freezing *freezing, const bl_freezing_model *model, int64_t first_ns) {
    *freezing = (bl_freezing){
        .model = model,
        .next_ns = first_ns,
        .last_q8 = BL_FREEZING_STILL_Q8,
        .earlier_q8 = {MIN_HISTORY_Q8, MIN_HISTORY_Q8},
    };
}

void bl_freezing_second(bl_freezing *freezing, const int16_t *const axes[3], const bl_sink *sink) {
    if (freezing->model->network != NULL) {
        update_network(freezing, axes);
    } else {
        update_baseline(freezing, axes);
    }
    freezing->unscored_s++;
    if (freezing->unscored_s > lookahead(freezing)) {
        score_second(freezing, sink);
    }
}

void bl_freezing_stop(bl_freezing *freezing, uint32_t spare_samples, const bl_sink *sink) {
    freezing->effort_left_s = 0;
    for (uint32_t missing = lookahead(freezing); freezing->unscored_s > 0U; missing--) {
        bl_network_advance(&freezing->memory);
        if (freezing->moving_left_s > 0U && freezing->moving_left_s < memory_s(freezing->model)) {
            freezing->moving_left_s--;
        }
        if (freezing->unscored_s == missing) {
            score_second(freezing, sink);
        }
    }
    if (spare_samples > 0U) {
        const uint32_t length_ms = spare_samples * (SECOND_MS / BL_FREEZING_SECOND);
        emit(sink, BL_EVENT_FREEZE_SCORE,
             &(bl_span){freezing->next_ns, length_ms, freezing->last_q8});
    }
    end_episode(freezing, sink);
}
