/* Raw capture: every call that the recorder makes to the core, packed into blocks in RAM.
 *
 * The core's output depends on nothing else, so a host that repeats the calls gets the diary's
 * minutes again. card.c writes the blocks. docs/card.md gives the format.
 */
#ifndef BL_CAPTURE_H
#define BL_CAPTURE_H

#include "app_state.h"

/* Drops all blocks, and chooses the ID of the next stream. */
void bl_capture_clear(bl_app *app);
/* Begins the stream. No run may be open. Until then, and after an overflow, nothing is logged. */
void bl_capture_begin(bl_app *app);
/* Closes the open block, so that it can be written. */
void bl_capture_seal(bl_capture *capture);
/* Drops the oldest sealed blocks. */
void bl_capture_drop(bl_capture *capture, uint32_t count);
/* Makes the header block of a new file, which the buffered blocks will follow. */
void bl_capture_header(const bl_app *app, uint8_t block[BL_BLOCK_BYTES]);

/* Logs a BL_ENTRY_*, before the call that it describes. `layout` is NULL if it has no body. */
void bl_capture_log(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body);
void bl_capture_samples(bl_app *app, const int16_t *xyz, uint32_t count);
/* The core has reported a minute. `record` is its number in the diary, or one of these. */
#define BL_MINUTE_DROPPED 0xFFFFFFFFU
#define BL_MINUTE_HELD 0xFFFFFFFEU /* see shelf.h */
void bl_capture_minute(bl_app *app, uint32_t record);
/* The core has been cleared. */
void bl_capture_reset(bl_app *app);
/* Logs the state that the core keeps between minutes, unless the stream began in this minute.
 * Call it after each push while `memory_pending` is set. */
void bl_capture_memory(bl_app *app);

#endif
