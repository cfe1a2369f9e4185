/* A libFuzzer target for everything that a link can reach: `make fuzz`.
 *
 * The input is a series of pieces, each led by a kind and a length. A piece goes in raw, to try
 * the parser, or inside a sound frame, since a fuzzer cannot guess a checksum. Nor can it guess a
 * MAC, so a SECURE piece gives the belt a key, and is then sealed if it is FRAMED, or else is added
 * to a true `hello`.
 */
#include "simulator.h"

#include "secure.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#define PAGES 9U
#define MOST_FRAMES 200U /* enough to fill the diary */

enum {
    ON_RADIO = 1,
    FRAMED = 2,
    LONG = 4,
    REPEAT = 8,
    WAIT = 16,
    RESET = 32,
    PADDED = 64,
    SECURE = 128
};

static bl_sim_page pages[PAGES];
static bl_port belt;
static bl_port host;
static const uint8_t zeros[BL_SET_UP_BYTES];

/* The host's side of each link's session. */
static bl_cipher ciphers[BL_LINKS];

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A keyed belt's radio may say only three things in the clear. */
static void check_answers(bl_link link, bool guarded) {
    bl_parser parser = {0};
    for (uint32_t i = 0; guarded && i < belt.outboxes[link].count; i++) {
        bl_frame frame;
        if (bl_frame_parse(&parser, belt.outboxes[link].bytes[i], &frame) != BL_FRAME_NONE &&
            frame.head.type != BL_MESSAGE_ERROR && frame.head.type != BL_MESSAGE_WELCOME &&
            frame.head.type != BL_MESSAGE_SEALED_ANSWER) {
            abort();
        }
    }
}

/* Without the study key, nothing that a keyed belt's radio hears may change its settings or key. */
static void deliver(bl_link link, const uint8_t *bytes, uint32_t count) {
    bl_app *app = &belt.app;
    const bool guarded = link == BL_LINK_RADIO && bl_secure_is_keyed(app);
    bl_app_link(app, link, true);
    const bool limited = guarded && app->sessions[link].role != BL_ROLE_STUDY;
    const uint32_t saves = app->store.settings_ring.end + app->keys.ring.end;
    belt.outboxes[link].count = 0;
    bl_app_receive(app, link, bytes, count);
    if (limited && saves != app->store.settings_ring.end + app->keys.ring.end) {
        abort();
    }
    check_answers(link, guarded);
}

static void settle(bl_link link) {
    do {
        belt.outboxes[link].count = 0;
    } while (bl_app_poll(&belt.app));
}

/* Padding lets a few bytes stand for a long request. */
static void deliver_framed(bl_link link, uint16_t tag, const uint8_t *piece, uint32_t count,
                           bool padded) {
    bl_outlet outlet = {.port = &host, .link = link};
    bl_writer writer;
    host.powered = true;
    host.outboxes[link].count = 0;
    bl_frame_begin(&writer, &outlet, piece[0], tag);
    bl_frame_add(&writer, &piece[1], count - 1U);
    bl_frame_add(&writer, zeros, padded ? sizeof zeros : 0);
    (void)bl_frame_end(&writer);
    deliver(link, host.outboxes[link].bytes, host.outboxes[link].count);
}

static void give_key(void) {
    static const uint8_t set_key[] = {BL_MESSAGE_SET_KEY, 1};
    if (!belt.app.keys.present) {
        deliver_framed(BL_LINK_WIRE, 0, set_key, sizeof set_key, true);
    }
}

/* `piece` chooses the role, and its further bytes are XORed into the message. */
static void shake_hands(bl_link link, const uint8_t *piece, uint32_t count) {
    const uint8_t role = (piece[0] & 1U) != 0 ? BL_ROLE_WEARER : BL_ROLE_STUDY;
    const uint8_t prologue[] = {'b', 'e', 'l', 't', 'l', 'i', 'n', 'e', BL_PROTOCOL_VERSION, role};
    uint8_t hello[1U + BL_HELLO_BYTES] = {BL_MESSAGE_HELLO, role};
    uint8_t psk[BL_NOISE_KEY_BYTES];
    uint8_t secret[BL_NOISE_KEY_BYTES] = {0, piece[0]};
    uint32_t changed = 0;
    bl_handshake handshake;
    bl_secure_derive(&belt.app, role, "beltline link", NULL, 0, psk);
    bl_noise_begin(&handshake, psk, prologue, sizeof prologue);
    bl_noise_write_first(&handshake, secret, NULL, 0, &hello[2]);
    for (uint32_t i = 1; i < count && i < sizeof hello; i++) {
        hello[i] ^= piece[i];
        changed |= piece[i];
    }
    deliver_framed(link, 0, hello, sizeof hello, false);

    bl_parser parser = {0};
    for (uint32_t i = 0; i < belt.outboxes[link].count; i++) {
        bl_frame frame;
        bl_cipher unused;
        if (bl_frame_parse(&parser, belt.outboxes[link].bytes[i], &frame) == BL_FRAME_VALID &&
            frame.head.type == BL_MESSAGE_WELCOME) {
            if (changed != 0 ||
                !bl_noise_read_second(&handshake, secret, frame.body, frame.body_bytes, NULL)) {
                abort();
            }
            bl_noise_split(&handshake, &ciphers[link], &unused);
        }
    }
}

static void deliver_sealed(bl_link link, uint16_t tag, const uint8_t *piece, uint32_t count,
                           bool padded) {
    uint8_t sealed[1024] = {BL_MESSAGE_SEALED_REQUEST, piece[0], (uint8_t)tag};
    const uint32_t plain = BL_INNER_HEAD_BYTES + count - 1U + (padded ? BL_SET_UP_BYTES : 0);
    const uint16_t nonce = (uint16_t)ciphers[link].nonce;
    memcpy(&sealed[1U + BL_INNER_HEAD_BYTES], &piece[1], count - 1U);
    bl_noise_seal(&ciphers[link], &sealed[1], plain);
    deliver_framed(link, nonce, sealed, 1U + plain + BL_NOISE_MAC_BYTES, false);
}

static void deliver_piece(uint32_t kind, uint16_t tag, const uint8_t *piece, uint32_t count) {
    const bl_link link = (kind & ON_RADIO) != 0 ? BL_LINK_RADIO : BL_LINK_WIRE;
    if ((kind & SECURE) != 0) {
        give_key();
    }
    switch (kind & (SECURE | FRAMED)) {
    case SECURE | FRAMED:
        deliver_sealed(link, tag, piece, count, (kind & PADDED) != 0);
        break;
    case SECURE:
        shake_hands(link, piece, count);
        break;
    case FRAMED:
        deliver_framed(link, tag, piece, count, (kind & PADDED) != 0);
        break;
    default:
        deliver(link, piece, count);
        break;
    }
    settle(link);
}

/* Every input meets the same new belt. Copying one is far quicker than booting one. */
static void renew_belt(void) {
    static bl_sim_page new_pages[PAGES];
    static bl_port new_belt;
    if (!new_belt.powered) {
        belt.pages = pages;
        belt.page_count = PAGES;
        belt.serial = 1;
        bl_sim_format(&belt);
        bl_sim_boot(&belt, BL_CAUSE_POWER);
        memcpy(new_pages, pages, sizeof pages);
        new_belt = belt;
    }
    memcpy(pages, new_pages, sizeof pages);
    belt = new_belt;
    memset(ciphers, 0, sizeof ciphers);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint16_t tag = 0;
    renew_belt();
    for (size_t at = 0; at + 2U < size && tag < MOST_FRAMES;) {
        const uint32_t kind = data[at];
        const uint32_t wanted = (data[at + 1U] + 1U) * ((kind & LONG) != 0 ? 3U : 1U);
        at += 2U;
        const uint32_t count = wanted < size - at ? wanted : (uint32_t)(size - at);
        const bool slow = (kind & (SECURE | FRAMED)) == SECURE; /* four curve multiplications */
        for (uint32_t times = (kind & REPEAT) != 0 && !slow ? 40U : 1U; times > 0; times--) {
            deliver_piece(kind, tag, &data[at], count);
            tag = (uint16_t)(tag + ((kind & (SECURE | FRAMED)) != 0));
        }
        at += count;
        belt.clock_ns += (kind & WAIT) != 0 ? 61000000000 : 0;
        if ((kind & RESET) != 0) {
            bl_sim_boot(&belt, BL_CAUSE_WATCHDOG);
        }
    }
    if (belt.violations != 0) {
        abort();
    }
    return 0;
}
