/* Runs the sensor's samples through the core, and its minutes and freezes into the diary. */
#ifndef BL_RECORDER_H
#define BL_RECORDER_H

#include "app_state.h"

/* Takes the core afresh, with the saved tuning. Whatever it held is dropped. */
void bl_recorder_reset(bl_app *app);
/* Ends the run. The minute stays open, and the next samples begin another. */
void bl_recorder_break(bl_app *app);
/* Stores the open minute and the tuning, after which the core may be lent or reset. */
void bl_recorder_close(bl_app *app);
/* The wearer's tuning as it stands, even in test mode. */
const bl_tuning *bl_recorder_tuning(const bl_app *app);
/* Saves the tuning when that is due. */
void bl_recorder_poll(bl_app *app);

/* Sets the clock and logs the change. False, with nothing changed, if the diary cannot take the
 * one record that would place its untimed minutes. */
bool bl_recorder_set_clock(bl_app *app, uint64_t utc_ms);

#endif
