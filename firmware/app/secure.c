#include "secure.h"

#include "test_mode.h"

#include <stddef.h>

_Static_assert(BL_WELCOME_BYTES == BL_NOISE_MESSAGE_BYTES, "a handshake has no payload");
_Static_assert(BL_SET_KEY_BYTES == BL_NOISE_KEY_BYTES, "a study key is one key long");

/* The state moves on with each draw, so that it cannot give away the earlier ones. */
void bl_secure_random(bl_app *app, uint8_t *out) {
    bl_noise_derive(out, app->random.state, "output", NULL, 0);
    bl_noise_derive(app->random.state, app->random.state, "next", NULL, 0);
}

void bl_secure_derive(const bl_app *app, uint8_t role, const char *label, const uint8_t *data,
                      uint32_t count, uint8_t *out) {
    const uint8_t *key = app->keys.newest.key;
    if (role == BL_ROLE_WEARER) {
        uint8_t study[sizeof app->store.settings.study];
        bl_put_u32(study, (uint32_t)app->store.settings.study);
        bl_put_u32(&study[4], (uint32_t)(app->store.settings.study >> 32U));
        bl_noise_derive(out, key, "beltline wearer", study, sizeof study);
        key = out;
    }
    bl_noise_derive(out, key, label, data, count);
}

void bl_secure_end(bl_app *app, bl_link link) {
    bl_session *session = &app->sessions[link];
    session->read_end = 0;
    session->live = false;
    session->role = 0;
    session->outlet.sealed = false;
    bl_noise_wipe(&session->incoming, sizeof session->incoming);
    bl_noise_wipe(&session->outlet.cipher, sizeof session->outlet.cipher);
    if (app->test.link == link) {
        bl_test_abandon(app);
    }
}

uint8_t bl_secure_accept(bl_app *app, bl_link link, const bl_hello_message *hello,
                         bl_welcome_message *welcome) {
    if (!bl_secure_is_ready(app)) {
        return BL_ERROR_NO_KEY;
    }
    if (hello->role != BL_ROLE_STUDY && hello->role != BL_ROLE_WEARER) {
        return BL_ERROR_WRONG_KEY;
    }
    const uint8_t prologue[] = {'b',        'e', 'l', 't', 'l', 'i', 'n', 'e', BL_PROTOCOL_VERSION,
                                hello->role};
    bl_session *session = &app->sessions[link];
    bl_handshake handshake;
    uint8_t secret[BL_NOISE_KEY_BYTES]; /* the pre-shared key, and later the ephemeral one */
    bl_secure_derive(app, hello->role, "beltline link", NULL, 0, secret);
    bl_noise_begin(&handshake, secret, prologue, sizeof prologue);
    const bool authentic =
        bl_noise_read_first(&handshake, hello->message, sizeof hello->message, NULL);
    if (authentic) {
        bl_secure_end(app, link);
        bl_secure_random(app, secret);
        bl_noise_write_second(&handshake, secret, NULL, 0, welcome->message);
        bl_noise_split(&handshake, &session->incoming, &session->outlet.cipher);
        session->role = hello->role;
        session->outlet.sealed = true;
    }
    bl_noise_wipe(secret, sizeof secret);
    bl_noise_wipe(&handshake, sizeof handshake);
    return authentic ? 0 : BL_ERROR_WRONG_KEY;
}

/* The frame's tag is the low 16 bits of its nonce. An old frame is so taken for one 65,536 later,
 * and fails to decrypt. */
bool bl_secure_open(bl_session *session, bl_frame *frame) {
    uint8_t *text = &session->parser.bytes[BL_FRAME_HEAD_BYTES];
    const uint64_t next = session->incoming.nonce;
    const uint64_t nonce = next + (uint16_t)(frame->head.tag - (uint16_t)next);
    if (frame->body_bytes < BL_SEAL_BYTES ||
        !bl_noise_open(&session->incoming, nonce, text, frame->body_bytes)) {
        return false;
    }
    frame->head.type = text[0];
    frame->head.tag = (uint16_t)(text[1] | text[2] << 8U);
    frame->body = &text[BL_INNER_HEAD_BYTES];
    frame->body_bytes -= BL_SEAL_BYTES;
    return true;
}
