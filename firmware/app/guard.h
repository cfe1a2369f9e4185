/* What a keyed belt shows to strangers, and how much time and energy they may have of it.
 *
 * No limit outlasts a connection except the pause in advertising, so no number of failures makes
 * the belt refuse the right key.
 */
#ifndef BL_GUARD_H
#define BL_GUARD_H

#include "app_state.h"

/* Opens or closes a link, which ends its session. Implements bl_app_link. */
void bl_guard_link(bl_app *app, bl_link link, bool open);
/* Closes the radio's link, if it is open, and has the port drop the connection. */
void bl_guard_hang_up(bl_app *app);

/* Counts bytes that have arrived, and hangs up on a stranger who sends too many. */
void bl_guard_count_bytes(bl_app *app, bl_link link, uint32_t count);
/* Whether to spend time on this `hello`. One that is not admitted gets no answer. */
bool bl_guard_admits(bl_app *app, bl_link link, const bl_hello_message *hello);
/* The `hello` was not authentic. */
void bl_guard_note_failure(bl_app *app, bl_link link);
/* The peer has sent an authentic request, or is receiving a download. A `hello` alone proves
 * nothing, since it may be a replay. */
void bl_guard_note_activity(bl_app *app, bl_link link);

/* The key or the study has changed through `link`: ends the sessions that rested on the old one,
 * and renews the advertised name. */
void bl_guard_key_changed(bl_app *app, bl_link link);
void bl_guard_study_changed(bl_app *app);

/* Hangs up on a silent peer, logs failures, and keeps `app->presence` up to date. */
void bl_guard_poll(bl_app *app);

#endif
