/* Writes the raw capture to the SD card, and handles its failure, removal and insertion. */
#ifndef BL_CARD_H
#define BL_CARD_H

#include "app_state.h"

/* Begins capturing if the settings ask for it. The card is not accessed before bl_card_tick. */
void bl_card_boot(bl_app *app);
/* Implements bl_app_card_tick: writes the blocks that are due, or tries to create a file. */
void bl_card_tick(bl_app *app);
/* Applies new settings at once, so that the next `info` tells whether the card works. */
void bl_card_set_up(bl_app *app, bool same_study);

#endif
