/* Test mode: a host takes over the core, injects samples and gets every stage's output.
 *
 * The core's sink is then the link and nothing else, and its tuning is thrown away afterwards, so
 * injected data has no path into the diary or the settings.
 */
#ifndef BL_TEST_MODE_H
#define BL_TEST_MODE_H

#include "app_state.h"

void bl_test_begin(bl_app *app, bl_link link, uint16_t tag, const bl_test_begin_message *message);
/* Carries out any later step, once. Returns 0 or a BL_ERROR_*. */
uint8_t bl_test_step(bl_app *app, bl_link link, const bl_frame *frame);
/* Gives the core back to the recorder, if a test holds it. */
void bl_test_abandon(bl_app *app);
/* Abandons a test after a minute without a request. */
void bl_test_poll(bl_app *app);

#endif
