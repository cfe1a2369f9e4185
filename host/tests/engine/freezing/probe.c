/* The freezing stage alone, with the default model, to be run a second at a time. */
#include "../../../../firmware/generated/model.h"

bl_freezing probe_state;
int32_t probe_score_q8;

static void keep_score(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    (void)context;
    (void)size;
    if (kind == BL_EVENT_FREEZE_SCORE) {
        probe_score_q8 = ((const bl_span *)event)->value;
    }
}

uint32_t probe_start(void) {
    bl_freezing_start(&probe_state, bl_default_model.freezing, 0);
    return sizeof probe_state;
}

int32_t probe_second(const int16_t window[3][128]) {
    const int16_t *const axes[3] = {window[0], window[1], window[2]};
    bl_freezing_second(&probe_state, axes, &(bl_sink){keep_score, NULL});
    return probe_score_q8;
}

void *memset(void *to, int value, size_t size) {
    for (volatile uint8_t *byte = to; size > 0U; size--) {
        *byte++ = (uint8_t)value;
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t size) {
    const uint8_t *source = from;
    for (volatile uint8_t *byte = to; size > 0U; size--) {
        *byte++ = *source++;
    }
    return to;
}
