/* Raw capture: every call that the recorder makes to the core, packed into blocks in RAM.
 *
 * The core's output depends on nothing else, so a host that repeats the calls gets the diary's
 * minutes again. card.c takes the blocks away. docs/card.md gives the format.
 */
#ifndef BL_CAPTURE_H
#define BL_CAPTURE_H

#include "app_state.h"

/* Drops whatever is held, and chooses the name of the next stream. */
void bl_capture_clear(bl_app *app);
/* Begins the stream. No run may be open. Until then, and after an overflow, nothing is noted. */
void bl_capture_begin(bl_app *app);
/* Closes the open block, so that it can be written. */
void bl_capture_seal(bl_capture *capture);
/* Forgets the oldest sealed blocks. */
void bl_capture_drop(bl_capture *capture, uint32_t count);
/* Makes the first block of a file that is to go on with the blocks held. */
void bl_capture_title(const bl_app *app, uint8_t block[BL_BLOCK_BYTES]);

/* Notes a BL_ENTRY_*, ahead of the call that it stands for. `layout` is NULL if it has no body. */
void bl_capture_note(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body);
void bl_capture_samples(bl_app *app, const int16_t *xyz, uint32_t count);
/* The core has reported a minute, which is the newest record if it was `stored`. */
void bl_capture_minute(bl_app *app, bool stored);
/* The core has been cleared. */
void bl_capture_reset(bl_app *app);
/* Notes what the core carries from minute to minute, if a replay can use that by now. */
void bl_capture_memory(bl_app *app);
/* Call between calls into the core: notes that memory as soon as it is of use. */
void bl_capture_catch_up(bl_app *app);

#endif
