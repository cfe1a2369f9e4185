/* Takes the raw capture to the card, and copes with a card that fails, leaves or arrives. */
#ifndef BL_CARD_H
#define BL_CARD_H

#include "app_state.h"

/* Begins capturing if the settings ask for it. The card is left until bl_app_card_tick. */
void bl_card_boot(bl_app *app);
/* Follows new settings at once, so that the next `info` tells whether the card works. */
void bl_card_set_up(bl_app *app, bool same_study);

#endif
