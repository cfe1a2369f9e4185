/* The requests of the wearer's page: marks, and the time worn. */
#ifndef BL_WEARER_H
#define BL_WEARER_H

#include "app_state.h"

/* Stores a mark, unless the diary already holds it. Returns 0 or a BL_ERROR_*. */
uint8_t bl_wearer_add_mark(bl_app *app, const bl_add_mark_message *message);

/* Counts the worn minutes since a time. Minutes whose time is unknown are left out. */
bl_worn_message bl_wearer_worn(const bl_app *app, const bl_get_worn_message *message);

#endif
