/* Runs the sensor's samples through the core, and its minutes and freezes into the diary. */
#ifndef BL_RECORDER_H
#define BL_RECORDER_H

#include "app_state.h"

/* These implement bl_app_sensor_start, bl_app_samples and bl_app_stamp. */
void bl_recorder_start(bl_app *app, int64_t first_ns, uint32_t period_ns);
void bl_recorder_samples(bl_app *app, const int16_t *xyz, uint32_t count);
void bl_recorder_stamp(bl_app *app, int64_t next_ns);

/* Reinitialises the core with the saved tuning. The open minute is lost. */
void bl_recorder_reset(bl_app *app);
/* Ends the run. The minute stays open, and the next samples begin another. */
void bl_recorder_break(bl_app *app);
/* Stores the open minute and the tuning, after which the core may be reset or used by test mode. */
void bl_recorder_close(bl_app *app);
/* The wearer's tuning as it stands, even in test mode. */
const bl_tuning *bl_recorder_tuning(const bl_app *app);
/* Whether the belt's state is by the paper's method: asked for, or implied by a threshold. */
bool bl_recorder_by_paper(const bl_app *app);
/* Stores that the method has changed, and that it has given no state yet. */
void bl_recorder_method_changed(bl_app *app);
/* Saves the tuning when that is due. */
void bl_recorder_poll(bl_app *app);

/* Sets the clock and logs the change. False, with nothing changed, if the diary cannot take the
 * record that a host needs to convert the earlier minutes to UTC. */
bool bl_recorder_set_clock(bl_app *app, uint64_t utc_ms);

#endif
