#include "freeze_context.h"

#include "fixed.h"

#define UPRIGHT_COSINE_Q28 153968254 /* 55 degrees */
#define SECOND_MS 1000U
#define MOST_EVIDENCE_Q8 (1 << 30)

static void emit(const bl_sink *sink, bl_event_kind kind, const bl_span *span) {
    sink->emit(sink->context, kind, span, sizeof *span);
}

static void copy(int16_t to[3], const int16_t from[3]) {
    for (uint32_t axis = 0; axis < 3U; axis++) {
        to[axis] = from[axis];
    }
}

void bl_freeze_context_window(bl_freeze_context *context, const int16_t up_q14[3], bool walking,
                              bool named_activity) {
    copy(context->up_q14, up_q14);
    context->named_activity = named_activity;
    if (walking) {
        copy(context->walked_up_q14, up_q14);
        context->ever_walked = true;
        context->just_walked = true;
    }
}

void bl_freeze_context_event(bl_freeze_context *context, bl_event_kind kind, const bl_span *span,
                             const bl_sink *sink) {
    if (kind == BL_EVENT_FREEZE_SCORE) {
        emit(sink, kind, span);
    } else if (kind == BL_EVENT_FREEZE_ONSET) {
        context->episode = *span;
        context->episode.length_ms = 0;
        context->evidence_q8 = 0;
        context->held_left_s = 1;
        context->open = true;
        copy(context->onset_up_q14, context->up_q14);
    } else {
        context->episode = *span;
        context->open = false;
        if (context->held_left_s == 0U) {
            emit(sink, kind, span);
        }
    }
}

static bool upright(const int16_t up_q14[3], const int16_t walked_q14[3]) {
    int32_t cosine_q28 = 0;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        cosine_q28 += up_q14[axis] * walked_q14[axis];
    }
    return cosine_q28 >= UPRIGHT_COSINE_Q28;
}

void bl_freeze_context_second(bl_freeze_context *context, const bl_freeze_context_model *model,
                              int32_t evidence_q8, const bl_sink *sink) {
    if (context->just_walked) {
        context->just_walked = false;
        context->walked_left_s = model->walk_s;
    } else if (context->walked_left_s > 0U) {
        context->walked_left_s--;
    }
    if (context->held_left_s == 0U) {
        return;
    }
    if (context->open) {
        context->episode.length_ms += SECOND_MS;
        context->evidence_q8 =
            bl_clamp(context->evidence_q8 + evidence_q8, context->evidence_q8, MOST_EVIDENCE_Q8);
        context->held_left_s = model->walk_s;
    } else {
        context->held_left_s--;
    }
    const bool attempt = context->walked_left_s > 0U || context->evidence_q8 >= model->sure_q8;
    if (attempt && context->evidence_q8 >= model->least_q8 && !context->named_activity &&
        (!context->ever_walked || upright(context->onset_up_q14, context->walked_up_q14))) {
        context->held_left_s = 0;
        emit(sink, BL_EVENT_FREEZE_ONSET, &context->episode);
        if (!context->open) {
            emit(sink, BL_EVENT_FREEZE, &context->episode);
        }
    }
}
