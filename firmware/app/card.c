#include "card.h"

#include "capture.h"
#include "journal.h"
#include "recorder.h"

/* 4 KB, or 12 s at 52 Hz. The remaining blocks buffer the samples that arrive during a write. */
#define BATCH_BLOCKS 8U
/* A slow peer can hold up the main loop for 8 s, so more blocks are kept free. */
#define RADIO_BATCH_BLOCKS 3U
#define FLUSH_AFTER_S 30U
#define MIN_RETRY_S 5U
#define MAX_RETRY_S 320U
#define RESET_BACKOFF_AFTER_S 600U

_Static_assert(BATCH_BLOCKS + 2U <= BL_CAPTURE_BLOCKS, "a second's entries fit behind a batch");

static bool is_enabled(const bl_app *app) {
    return (app->store.settings.options & BL_OPTION_RAW) != 0;
}

static void set_state(bl_app *app, uint8_t state) {
    if (state != app->card) {
        app->card = state;
        (void)bl_journal_event(app, BL_LOG_CARD, state, 0, 0);
    }
}

/* Ends the stream, because the next card may be a different one. A missing card is polled often.
 * A failing card is retried with exponential backoff, so that its events do not fill the diary. */
static void back_off(bl_app *app, uint8_t state) {
    bl_card_file *file = &app->file;
    const bool was_recording = app->card == BL_CARD_RECORDING;
    bl_capture_clear(app);
    file->room = 0;
    file->wait_s = MIN_RETRY_S;
    if (state != BL_CARD_MISSING || was_recording) {
        file->wait_s += file->backoff_s;
        file->backoff_s =
            file->wait_s < MAX_RETRY_S ? 2U * file->wait_s - MIN_RETRY_S : file->backoff_s;
    }
    const bool pulled = state == BL_CARD_MISSING && (was_recording || app->card == BL_CARD_PULLED);
    set_state(app, pulled ? BL_CARD_PULLED : state);
}

/* Not inlined, so that the block has left the stack before the core needs it. */
BL_NOINLINE uint8_t write_header(bl_app *app) {
    uint8_t header[BL_BLOCK_BYTES];
    bl_capture_header(app, header);
    const uint16_t series = (uint16_t)app->store.settings.study;
    return bl_port_card_create(app->port, series, header, &app->file.room);
}

static void create_file(bl_app *app) {
    const bool new_stream = app->card != BL_CARD_RECORDING && !app->capture.active;
    if (new_stream) {
        bl_capture_clear(app);
        app->file.working_s = 0;
    }
    const uint8_t state = write_header(app);
    if (state != BL_CARD_RECORDING) {
        back_off(app, state);
        return;
    }
    if (new_stream) {
        bl_recorder_break(app); /* a replay can start only where a run does */
        bl_capture_begin(app);
    }
    set_state(app, state);
}

static uint8_t write_sealed(bl_app *app) {
    bl_card_file *file = &app->file;
    const uint32_t count = app->capture.sealed < file->room ? app->capture.sealed : file->room;
    if (count == 0) {
        return BL_CARD_RECORDING;
    }
    const uint8_t state = bl_port_card_write(app->port, (uint8_t *)app->capture.blocks, count);
    bl_capture_drop(&app->capture, count);
    file->room -= count;
    file->held_s = 0;
    return state;
}

static void write_when_due(bl_app *app) {
    bl_card_file *file = &app->file;
    if (++file->held_s >= FLUSH_AFTER_S || !app->recorder.running) {
        bl_capture_seal(&app->capture);
    } else {
        /* Batches end on multiples of their size, as the card's own pages do. */
        const uint32_t batch = (file->room - 1U) % BATCH_BLOCKS + 1U;
        const bool early =
            app->sessions[BL_LINK_RADIO].open && app->capture.sealed >= RADIO_BATCH_BLOCKS;
        if (app->capture.active && app->capture.sealed < batch && !early) {
            return;
        }
    }
    const uint8_t state = write_sealed(app);
    if (state != BL_CARD_RECORDING) {
        back_off(app, state);
    } else if (!app->capture.active) {
        back_off(app, BL_CARD_SLOW); /* the capture overflowed */
    }
}

void bl_card_tick(bl_app *app) {
    bl_card_file *file = &app->file;
    if (file->room > 0) {
        if (++file->working_s == RESET_BACKOFF_AFTER_S) {
            file->backoff_s = 0;
        }
        write_when_due(app);
    } else if (file->wait_s > 1U) {
        file->wait_s--;
    } else if (is_enabled(app) && (app->recorder.running || app->capture.active)) {
        create_file(app);
    }
}

void bl_card_boot(bl_app *app) {
    if (is_enabled(app)) {
        app->card = BL_CARD_STARTING;
        bl_capture_clear(app);
        bl_capture_begin(app);
    }
}

void bl_card_set_up(bl_app *app, bool same_study) {
    if (same_study && is_enabled(app) && app->capture.active) {
        bl_capture_memory(app); /* it holds the threshold */
        return;
    }
    bl_capture_seal(&app->capture);
    (void)write_sealed(app);
    bl_capture_clear(app);
    app->file = (bl_card_file){0};
    if (is_enabled(app)) {
        app->card = BL_CARD_STARTING;
        create_file(app);
    } else if (same_study) {
        set_state(app, BL_CARD_OFF);
    } else {
        app->card = BL_CARD_OFF;
    }
}
