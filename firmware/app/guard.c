#include "guard.h"

#include "journal.h"
#include "secure.h"

enum {
    PROVE_S = 10, /* from connecting to the first authentic request; Android can take 5 s */
    IDLE_S = 60,  /* so that a client that was killed does not keep the belt hidden */
    AFTER_FAILURE_S = 1,
    MOST_HELLOS = 3,   /* between authentic requests */
    MOST_BYTES = 8192, /* likewise: a client's every retry of the longest request */
    FREE_STRIKES = 3,  /* connections in a row that prove nothing, before advertising pauses */
    LONGEST_PAUSE_S = 60,
    FORGIVE_S = 600,     /* without a connection */
    LOG_EVERY_S = 21600, /* at most 57 records in 14 days */
    RENAME_S = 900       /* as the Bluetooth specification advises for private addresses */
};

enum { NONCE_BYTES = 4, TAG_BYTES = 3, STATIC_ADDRESS_BITS = 0xC0 };

_Static_assert(NONCE_BYTES + 2 * TAG_BYTES == BL_NAME_BYTES, "a nonce, and a tag for each role");

/* A clock that was set back ends every wait, which is safer than prolonging one. */
static bool has_passed(const bl_app *app, int64_t since_ns, uint32_t seconds) {
    const int64_t now_ns = bl_port_clock_ns(app->port);
    return now_ns < since_ns || now_ns - since_ns >= (int64_t)seconds * 1000 * BL_NS_PER_MS;
}

static uint32_t pause_s(const bl_guard *guard) {
    if (guard->strikes <= FREE_STRIKES) {
        return 0;
    }
    const uint32_t doubled = 2U << (guard->strikes - FREE_STRIKES);
    return doubled < LONGEST_PAUSE_S ? doubled : LONGEST_PAUSE_S;
}

static void note_radio_change(bl_app *app, bool open) {
    bl_guard *guard = &app->guard;
    if (open) {
        guard->proven = false;
        guard->hellos = 0;
        guard->bytes = 0;
        guard->strikes = has_passed(app, guard->since_ns, FORGIVE_S) ? 0 : guard->strikes;
    } else if (guard->proven) {
        guard->strikes = 0;
    } else {
        guard->strangers++;
        if (pause_s(guard) < LONGEST_PAUSE_S) {
            guard->strikes++;
        }
    }
    guard->since_ns = bl_port_clock_ns(app->port);
}

void bl_guard_link(bl_app *app, bl_link link, bool open) {
    bl_session *session = &app->sessions[link];
    const bool keyed = bl_secure_is_keyed(app);
    open = open && (link == BL_LINK_WIRE || keyed || app->store.settings.passkey != BL_NO_PASSKEY);
    if (open == session->open) {
        return;
    }
    bl_frame_reset(&session->parser);
    bl_secure_end(app, link);
    session->open = open;
    session->refused = false;
    if (link == BL_LINK_RADIO && keyed) {
        note_radio_change(app, open);
        app->presence.hidden = true; /* until the next poll has decided */
    }
}

void bl_guard_hang_up(bl_app *app) {
    if (app->sessions[BL_LINK_RADIO].open) {
        bl_guard_link(app, BL_LINK_RADIO, false);
        bl_port_hang_up(app->port);
    }
}

void bl_guard_count_bytes(bl_app *app, bl_link link, uint32_t count) {
    if (link == BL_LINK_RADIO && bl_secure_is_keyed(app)) {
        app->guard.bytes += count;
        if (app->guard.bytes > MOST_BYTES) {
            bl_guard_hang_up(app);
        }
    }
}

bool bl_guard_admits(bl_app *app, bl_link link, const bl_hello_message *hello) {
    bl_session *session = &app->sessions[link];
    /* A link that doubles a frame must not replace the session that its first copy began. */
    const uint32_t mark = bl_crc32(0, hello->message, sizeof hello->message);
    if ((session->role != 0 && mark == session->last_hello) ||
        (session->refused && !has_passed(app, session->refused_ns, AFTER_FAILURE_S))) {
        return false;
    }
    if (link == BL_LINK_RADIO && bl_secure_is_keyed(app) && ++app->guard.hellos > MOST_HELLOS) {
        bl_guard_hang_up(app);
        return false;
    }
    session->last_hello = mark;
    return true;
}

void bl_guard_note_failure(bl_app *app, bl_link link) {
    app->sessions[link].refused = true;
    app->sessions[link].refused_ns = bl_port_clock_ns(app->port);
    app->guard.failures++;
}

void bl_guard_note_activity(bl_app *app, bl_link link) {
    if (link == BL_LINK_RADIO) {
        app->guard.proven = true;
        app->guard.hellos = 0;
        app->guard.bytes = 0;
        app->guard.since_ns = bl_port_clock_ns(app->port);
    }
}

void bl_guard_key_changed(bl_app *app, bl_link link) {
    if (link == BL_LINK_WIRE) {
        bl_guard_note_activity(app, BL_LINK_RADIO); /* its peer has done nothing wrong */
        bl_guard_hang_up(app);
    } else if (app->sessions[BL_LINK_WIRE].role != 0) {
        bl_secure_end(app, BL_LINK_WIRE);
    }
    app->guard.named = false;
}

void bl_guard_study_changed(bl_app *app) {
    if (app->sessions[BL_LINK_RADIO].role == BL_ROLE_WEARER) {
        bl_guard_hang_up(app);
    }
    if (app->sessions[BL_LINK_WIRE].role == BL_ROLE_WEARER) {
        bl_secure_end(app, BL_LINK_WIRE);
    }
    app->guard.named = false;
}

/* The first failure is logged at once, and later ones are added up. */
static void log_failures(bl_app *app) {
    bl_guard *guard = &app->guard;
    if ((guard->failures > 0 || guard->strangers > 0) &&
        (!guard->logged || has_passed(app, guard->logged_ns, LOG_EVERY_S))) {
        (void)bl_journal_event(app, BL_LOG_LINK_REFUSED, guard->failures, guard->strangers, 0);
        guard->failures = 0;
        guard->strangers = 0;
        guard->logged = true;
        guard->logged_ns = bl_port_clock_ns(app->port);
    }
}

static void renew_name(bl_app *app) {
    static const uint8_t roles[] = {BL_ROLE_STUDY, BL_ROLE_WEARER};
    bl_presence *presence = &app->presence;
    uint8_t bytes[BL_NOISE_KEY_BYTES];
    bl_secure_random(app, bytes);
    bl_copy_bytes(presence->name, bytes, NONCE_BYTES);
    bl_copy_bytes(presence->address, &bytes[NONCE_BYTES], sizeof presence->address);
    presence->address[sizeof presence->address - 1U] |= STATIC_ADDRESS_BITS;
    for (uint32_t i = 0; i < sizeof roles; i++) {
        bl_secure_derive(app, roles[i], "beltline name", presence->name, NONCE_BYTES, bytes);
        bl_copy_bytes(&presence->name[NONCE_BYTES + i * TAG_BYTES], bytes, TAG_BYTES);
    }
    presence->changes++;
    app->guard.named = true;
    app->guard.named_ns = bl_port_clock_ns(app->port);
}

void bl_guard_poll(bl_app *app) {
    const bl_guard *guard = &app->guard;
    const bl_session *radio = &app->sessions[BL_LINK_RADIO];
    if (!bl_secure_is_keyed(app)) {
        return;
    }
    if (radio->open && has_passed(app, guard->since_ns, guard->proven ? IDLE_S : PROVE_S)) {
        bl_guard_hang_up(app);
    }
    log_failures(app);
    app->presence.keyed = true;
    const bool paused = pause_s(guard) > 0 && !has_passed(app, guard->since_ns, pause_s(guard));
    app->presence.hidden = radio->open || paused || !bl_secure_is_ready(app);
    if (!app->presence.hidden && (!guard->named || has_passed(app, guard->named_ns, RENAME_S))) {
        renew_name(app);
    }
}
