/* Which seconds were frozen. A second is final ("settled") after 4 s, because the detector reports
 * episodes late. */
#ifndef BL_FROZEN_H
#define BL_FROZEN_H

#include <stdbool.h>

#include "events.h"

#define BL_SETTLING_S 4U /* the detector finds a start or an end sooner than this */

typedef struct {
    uint32_t seconds;    /* of the run so far */
    uint32_t settled;    /* how many of them are final */
    uint32_t recent;     /* bit n: second `seconds - n` is frozen */
    uint32_t open_since; /* UINT32_MAX unless an episode goes on */
} bl_frozen;

void bl_frozen_start(bl_frozen *frozen);

/* Notes a BL_EVENT_FREEZE_ONSET or BL_EVENT_FREEZE of the run that began at `first_ns`. Returns
 * how many of the seconds of an onset that was held back have already settled as not frozen. */
uint32_t bl_frozen_note(bl_frozen *frozen, bl_event_kind kind, const bl_span *span,
                        int64_t first_ns);

/* Counts a second, before the freezing stage sees it. */
void bl_frozen_tick(bl_frozen *frozen);

/* Settles all but the newest `keep` seconds, and returns how many of those were frozen. */
uint32_t bl_frozen_settle(bl_frozen *frozen, uint32_t keep);

/* Whether any of the samples from `first` to `end`, within the last 31 s, is frozen. */
bool bl_frozen_overlaps(const bl_frozen *frozen, int64_t first, int64_t end);

#endif
