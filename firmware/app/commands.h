/* The requests that change the belt. Each is safe to repeat, and returns 0 or a BL_ERROR_*. */
#ifndef BL_COMMANDS_H
#define BL_COMMANDS_H

#include "app_state.h"

uint8_t bl_command_set_clock(bl_app *app, const bl_set_clock_message *message);
uint8_t bl_command_set_up(bl_app *app, const bl_set_up_message *message);
uint8_t bl_command_erase(bl_app *app, const bl_erase_message *message);
uint8_t bl_command_set_height(bl_app *app, const bl_set_height_message *message);
uint8_t bl_command_set_passkey(bl_app *app, bl_link link, const bl_set_passkey_message *message);
uint8_t bl_command_set_key(bl_app *app, bl_link link, const bl_set_key_message *message);
uint8_t bl_command_acknowledge(bl_app *app, const bl_acknowledge_message *message);
uint8_t bl_command_mark_dose(bl_app *app, const bl_mark_dose_message *message);
/* Returns the BL_PART_* bits of what failed. */
uint32_t bl_command_self_test(bl_app *app);

#endif
