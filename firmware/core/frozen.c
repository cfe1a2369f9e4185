#include "frozen.h"

#include "fixed.h"

#define SECOND_NS 1000000000U

void bl_frozen_start(bl_frozen *frozen) {
    *frozen = (bl_frozen){.open_since = UINT32_MAX};
}

static uint32_t bit_of(const bl_frozen *frozen, uint32_t second) {
    const uint32_t age = frozen->seconds - second;
    return age < 32U ? 1U << age : 0U;
}

uint32_t bl_frozen_note(bl_frozen *frozen, bl_event_kind kind, const bl_span *span,
                        int64_t first_ns) {
    const uint32_t first = (uint32_t)((uint64_t)(span->start_ns - first_ns) / SECOND_NS);
    frozen->open_since = kind == BL_EVENT_FREEZE ? UINT32_MAX : first;
    const uint32_t end = first + (span->length_ms + 999U) / 1000U;
    if (kind != BL_EVENT_FREEZE) {
        return bl_max(bl_min(end, frozen->settled), first) - first;
    }
    for (uint32_t second = bl_max(first, frozen->settled); second < end; second++) {
        frozen->recent |= bit_of(frozen, second);
    }
    return 0;
}

void bl_frozen_tick(bl_frozen *frozen) {
    frozen->seconds++;
    frozen->recent <<= 1U;
}

uint32_t bl_frozen_settle(bl_frozen *frozen, uint32_t keep) {
    uint32_t count = 0;
    for (; frozen->settled + keep < frozen->seconds; frozen->settled++) {
        const uint32_t bit = bit_of(frozen, frozen->settled);
        frozen->recent |= frozen->settled >= frozen->open_since ? bit : 0U;
        count += (frozen->recent & bit) != 0U ? 1U : 0U;
    }
    return count;
}

bool bl_frozen_overlaps(const bl_frozen *frozen, int64_t first, int64_t end) {
    const uint32_t last = (uint32_t)((uint64_t)(end - 1) / BL_SECOND);
    for (uint32_t second = (uint32_t)((uint64_t)first / BL_SECOND); second <= last; second++) {
        if ((frozen->recent & bit_of(frozen, second)) != 0U) {
            return true;
        }
    }
    return false;
}
