/* The secure link: which key opens a session, and the wrapping of its requests. frame.c wraps the
 * answers. docs/protocol.md is the contract. */
#ifndef BL_SECURE_H
#define BL_SECURE_H

#include "app_state.h"

/* Whether the belt has ever had a key. If so its radio takes only the secure link, even if the key
 * can no longer be read. */
static inline bool bl_secure_is_keyed(const bl_app *app) {
    return app->keys.present || app->store.settings.keyed != 0;
}

static inline bool bl_secure_is_ready(const bl_app *app) {
    return app->keys.present && app->random.seeded;
}

/* These fill BL_NOISE_KEY_BYTES, and need bl_secure_is_ready. `role` is a BL_ROLE_*. */
void bl_secure_random(bl_app *app, uint8_t *out);
void bl_secure_derive(const bl_app *app, uint8_t role, const char *label, const uint8_t *data,
                      uint32_t count, uint8_t *out);

/* Checks a `hello`. If it is authentic, ends the link's session, begins another and fills
 * `welcome`. Returns 0 or a BL_ERROR_*. */
uint8_t bl_secure_accept(bl_app *app, bl_link link, const bl_hello_message *hello,
                         bl_welcome_message *welcome);
/* Turns a `sealed_request` that the session's parser holds into the request inside it. False if it
 * is replayed, out of order or not authentic. */
bool bl_secure_open(bl_session *session, bl_frame *frame);
/* Forgets the link's session keys and role, and stops all that was begun on the link. */
void bl_secure_end(bl_app *app, bl_link link);

#endif
