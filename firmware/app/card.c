#include "card.h"

#include "app.h"
#include "capture.h"
#include "recorder.h"

/* 4 KB, or 12 s at 52 Hz. The other blocks of the capture take what comes meanwhile. */
#define BATCH_BLOCKS 8U
/* A slow peer can hold up the main loop for 8 s, and the samples then need the room. */
#define RADIO_BATCH_BLOCKS 3U
#define OLDEST_S 30U
#define SHORTEST_PAUSE_S 5U
#define LONGEST_PAUSE_S 320U
#define TRUSTED_AFTER_S 600U

_Static_assert(BATCH_BLOCKS + 2U <= BL_CAPTURE_BLOCKS, "a second's entries fit behind a batch");

static bool is_wanted(const bl_app *app) {
    return (app->store.settings.options & BL_OPTION_RAW) != 0;
}

static void report(bl_app *app, uint8_t state) {
    if (state != app->card) {
        app->card = state;
        bl_app_log(app, BL_LOG_CARD, state);
    }
}

/* The next card may be another, so the stream ends here. Looking for a card costs nearly nothing;
 * one that keeps failing is left alone ever longer, lest its events fill the diary. */
static void give_up(bl_app *app, uint8_t state) {
    bl_filing *filing = &app->filing;
    const bool was_recording = app->card == BL_CARD_RECORDING;
    bl_capture_clear(app);
    filing->room = 0;
    filing->wait_s = SHORTEST_PAUSE_S;
    if (state != BL_CARD_MISSING || was_recording) {
        filing->wait_s += filing->pause_s;
        filing->pause_s = filing->wait_s < LONGEST_PAUSE_S ? 2U * filing->wait_s - SHORTEST_PAUSE_S
                                                           : filing->pause_s;
    }
    const bool pulled = state == BL_CARD_MISSING && (was_recording || app->card == BL_CARD_PULLED);
    report(app, pulled ? BL_CARD_PULLED : state);
}

/* Not inlined, so that the block has left the stack before the core needs it. */
static __attribute__((noinline)) uint8_t write_title(bl_app *app) {
    uint8_t title[BL_BLOCK_BYTES];
    bl_capture_title(app, title);
    const uint16_t series = (uint16_t)app->store.settings.study;
    return bl_port_card_create(app->port, series, title, &app->filing.room);
}

static void create_file(bl_app *app) {
    const bool joining = app->card != BL_CARD_RECORDING && !app->capture.active;
    if (joining) {
        bl_capture_clear(app);
        app->filing.working_s = 0;
    }
    const uint8_t state = write_title(app);
    if (state != BL_CARD_RECORDING) {
        give_up(app, state);
        return;
    }
    if (joining) {
        bl_recorder_break(app); /* a replay can start only where a run does */
        bl_capture_begin(app);
    }
    report(app, state);
}

static uint8_t write_sealed(bl_app *app) {
    bl_filing *filing = &app->filing;
    const uint32_t count = app->capture.sealed < filing->room ? app->capture.sealed : filing->room;
    if (count == 0) {
        return BL_CARD_RECORDING;
    }
    const uint8_t state = bl_port_card_write(app->port, (uint8_t *)app->capture.blocks, count);
    bl_capture_drop(&app->capture, count);
    filing->room -= count;
    filing->held_s = 0;
    return state;
}

static void write_when_due(bl_app *app) {
    bl_filing *filing = &app->filing;
    if (++filing->held_s >= OLDEST_S || !app->recorder.running) {
        bl_capture_seal(&app->capture);
    } else {
        /* Batches end on multiples of their size, as the card's own pages do. */
        const uint32_t batch = (filing->room - 1U) % BATCH_BLOCKS + 1U;
        const bool early =
            app->sessions[BL_LINK_RADIO].open && app->capture.sealed >= RADIO_BATCH_BLOCKS;
        if (app->capture.active && app->capture.sealed < batch && !early) {
            return;
        }
    }
    const uint8_t state = write_sealed(app);
    if (state != BL_CARD_RECORDING) {
        give_up(app, state);
    } else if (!app->capture.active) {
        give_up(app, BL_CARD_SLOW); /* the capture overflowed */
    }
}

void bl_app_card_tick(bl_app *app) {
    bl_filing *filing = &app->filing;
    if (filing->room > 0) {
        if (++filing->working_s == TRUSTED_AFTER_S) {
            filing->pause_s = 0;
        }
        write_when_due(app);
    } else if (filing->wait_s > 1U) {
        filing->wait_s--;
    } else if (is_wanted(app) && (app->recorder.running || app->capture.active)) {
        create_file(app);
    }
}

void bl_card_boot(bl_app *app) {
    if (is_wanted(app)) {
        app->card = BL_CARD_STARTING;
        bl_capture_clear(app);
        bl_capture_begin(app);
    }
}

void bl_card_set_up(bl_app *app, bool same_study) {
    if (same_study && is_wanted(app) && app->capture.active) {
        bl_capture_memory(app); /* it holds the threshold */
        return;
    }
    bl_capture_seal(&app->capture);
    (void)write_sealed(app);
    bl_capture_clear(app);
    app->filing = (bl_filing){0};
    if (is_wanted(app)) {
        app->card = BL_CARD_STARTING;
        create_file(app);
    } else if (same_study) {
        report(app, BL_CARD_OFF);
    } else {
        app->card = BL_CARD_OFF;
    }
}
