#include "collector.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char *bytes;
    size_t size;
    size_t room;
} pile;

struct bl_collector {
    bl_core core;
    pile piles[BL_EVENT_KINDS];
    bool lost;
};

static void collect(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    bl_collector *const collector = context;
    pile *const to = &collector->piles[kind];
    if (to->size + size > to->room) {
        const size_t room = 2U * (to->size + size);
        char *const bytes = realloc(to->bytes, room);
        if (bytes == NULL) {
            collector->lost = true;
            return;
        }
        to->bytes = bytes;
        to->room = room;
    }
    memcpy(to->bytes + to->size, event, size);
    to->size += size;
}

bl_collector *bl_collector_new(const bl_model *model, bool trace, const char *tuning) {
    bl_collector *const collector = calloc(1, sizeof *collector);
    if (collector != NULL) {
        bl_core_init(&collector->core, model, (bl_sink){collect, collector});
        collector->core.trace = trace;
        if (tuning != NULL) {
            memcpy(&collector->core.tuning, tuning, sizeof collector->core.tuning);
        }
    }
    return collector;
}

void bl_collector_play(bl_collector *collector, const void *calls, size_t count,
                       const int16_t **samples) {
    bl_core *const core = &collector->core;
    for (const bl_call *call = calls; count > 0U; count--, call++) {
        if (call->kind == BL_CALL_START) {
            (void)bl_core_start(core, call->time_ns, (uint32_t)call->amount);
        } else if (call->kind == BL_CALL_PUSH) {
            bl_core_push(core, *samples++, (uint32_t)call->amount);
        } else if (call->kind == BL_CALL_STAMP) {
            bl_core_stamp(core, call->time_ns);
        } else {
            bl_core_stop(core);
        }
    }
}

bool bl_collector_recall(bl_collector *collector, const char *memory, size_t size) {
    const size_t smoothing_bytes = offsetof(bl_bradykinesia, verdict) + 1U;
    bl_tuning tuning;
    bl_bradykinesia smoothing = {0};
    if (size <= sizeof tuning + smoothing_bytes) {
        return false;
    }
    memcpy(&tuning, memory, sizeof tuning);
    memcpy(&smoothing, &memory[sizeof tuning], smoothing_bytes);
    bool sound = smoothing.verdict <= BL_YES;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        sound = sound && tuning.upright[axis] >= INT8_MIN && tuning.upright[axis] <= INT8_MAX;
    }
    if (sound) {
        collector->core.tuning = tuning;
        collector->core.bradykinesia = smoothing;
        collector->core.was_worn = memory[sizeof tuning + smoothing_bytes] != 0;
    }
    return sound;
}

void bl_collector_empty(bl_collector *collector) {
    for (uint32_t kind = 0; kind < BL_EVENT_KINDS; kind++) {
        free(collector->piles[kind].bytes);
        collector->piles[kind] = (pile){0};
    }
}

void bl_collector_free(bl_collector *collector) {
    bl_collector_empty(collector);
    free(collector);
}

bl_core *bl_collector_core(bl_collector *collector) {
    return &collector->core;
}

const char *bl_collector_bytes(const bl_collector *collector, uint32_t kind) {
    return collector->piles[kind].bytes;
}

size_t bl_collector_size(const bl_collector *collector, uint32_t kind) {
    return collector->piles[kind].size;
}

bool bl_collector_whole(const bl_collector *collector) {
    return !collector->lost;
}
