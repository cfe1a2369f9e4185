/* Keeps a belt on a shelf from filling its diary: long runs of unworn minutes become `unworn`
 * records, of up to two hours each.
 *
 * Wear earns an allowance of unworn minutes that are still stored singly, so a night off the body
 * keeps its measurements. A run covers only whole ten-minute periods, so a host that does not know
 * the record judges every other period as if it did.
 */
#ifndef BL_SHELF_H
#define BL_SHELF_H

#include "app_state.h"

/* Takes each minute before the diary does. True if it is held back, to be stored later; if false,
 * all that was held has been stored, and the caller stores this minute. */
bool bl_shelf_hold(bl_app *app, const bl_minute *minute);
/* Stores what is held. */
void bl_shelf_store(bl_app *app);
/* Forgets what is held. */
void bl_shelf_clear(bl_app *app);

#endif
