/* The core: samples and clock stamps in, events out.
 *
 * Integers only, no heap and no globals. The same calls give the same events on every machine,
 * however the samples are divided between pushes. A run is a stretch of samples without a gap.
 * Times are nanoseconds on the caller's clock, from 0 up to 2^26 minutes (the year 2097 in UTC).
 * The sink must not call back into the core.
 *
 * "ON/OFF paper" in the stages' comments is Perez-Lopez et al., Sensors 16(12):2132, 2016.
 */
#ifndef BL_CORE_H
#define BL_CORE_H

#include <stdbool.h>

#include "bradykinesia.h"
#include "events.h"
#include "falls.h"
#include "minutes.h"
#include "model.h"
#include "pace.h"
#include "resample.h"
#include "state.h"

/* The caller owns it, and may read and set `tuning`, `motor.levels` and `trace` between calls. */
typedef struct {
    bl_tuning tuning;
    bool trace; /* also report the 40 Hz samples and each window's spectrum */

    bool running;
    bool was_worn;
    uint8_t posture_phase;
    uint32_t to_second; /* samples until the next whole second of the run */
    uint32_t to_minute; /* and until the end of the open minute */
    uint32_t minute;
    const bl_model *model;
    bl_sink sink;
    bl_pace pace;
    bl_extent last_hop;
    bl_tally tally;
    bl_activity activity;
    bl_freezing freezing;
    bl_freeze_context freeze_context;
    bl_frozen frozen;
    bl_steps steps;
    bl_strides strides;
    bl_falls falls;
    bl_bradykinesia bradykinesia;
    bl_state state;
    bl_motor motor;
    bl_history history;
    bl_resampler resampler;
} bl_core;

/* Clears everything, `tuning` and `trace` included. The model must outlive the core. */
void bl_core_init(bl_core *core, const bl_model *model, bl_sink sink);

/* Ends any run and begins one, whose first sample is at `first_ns`. The open minute goes on if that
 * time lies in it. Returns false, with no run open, if the time or the period is out of range: the
 * rate may be 25 to 1,000 Hz, and 5% beyond. */
bool bl_core_start(bl_core *core, int64_t first_ns, uint32_t period_ns);

/* Takes `count` samples of x, y and z, at BL_COUNTS_PER_G. Ignored unless a run is open. */
void bl_core_push(bl_core *core, const int16_t *xyz, uint32_t count);

/* Says that the next sample to be pushed is at `next_ns` by the real clock; call it at least every
 * half minute. Errors under 40 ms are ignored, larger ones steer the sample period by up to a
 * tenth, and one over 2 s begins a new run. */
void bl_core_stamp(bl_core *core, int64_t next_ns);

/* Ends the run, and reports the steps and episodes still held. The minute stays open. */
void bl_core_stop(bl_core *core);

/* Ends the run, and reports the open minute and period. */
void bl_core_finish(bl_core *core);

/* The sample period as measured against the stamps; the nominal one early in a run. */
uint32_t bl_core_period_ns(const bl_core *core);

#endif
