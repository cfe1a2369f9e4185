/* Drift correction: keeps the time counted in samples equal to the clock's time. */
#ifndef BL_PACE_H
#define BL_PACE_H

#include <stdbool.h>
#include <stdint.h>

/* A stamp further than this from counted time is a gap or a changed clock, not drift. */
#define BL_JUMP_NS 2000000000

typedef struct {
    int64_t anchor_ns;
    int64_t stamp_ns;
    uint64_t samples; /* since the anchor; the caller adds each sample that it takes */
    uint32_t nominal_ns;
    uint32_t measured_ns;
    bool steering;
} bl_pace;

void bl_pace_start(bl_pace *pace, int64_t first_ns, uint32_t period_ns);

/* The next sample is at `next_ns`, which is `late_ns` (at most BL_JUMP_NS either way) after its
 * counted time. Returns the period to count with: the nominal one until the error first passes
 * 40 ms, and from then on the measured one, adjusted to remove the error gradually. */
uint32_t bl_pace_stamp(bl_pace *pace, int64_t next_ns, int32_t late_ns);

#endif
