#include "app.h"

#include "card.h"
#include "guard.h"
#include "journal.h"
#include "protocol.h"
#include "recorder.h"
#include "test_mode.h"

#include <stddef.h>

#define TICK_SHIFT 30U   /* a tick is 2^30 ns, about a second */
#define QUIET_TICKS 559U /* ten minutes */
#define BATTERY_STEP_PERCENT 10U
#define FAULTS                                                                                     \
    (1U << BL_LOG_SENSOR_OVERRUN | 1U << BL_LOG_SENSOR_FAULT | 1U << BL_LOG_RADIO_FAULT |          \
     1U << BL_LOG_CLOCK_FAULT | 1U << BL_LOG_GAUGE_FAULT)

/* Each time an unset clock restarts it gets a new era number, so that a host never applies one
 * era's offset from UTC to the minutes of another. */
static void renew_settings(bl_app *app, bool clock_kept) {
    bl_settings settings = app->store.settings;
    if (settings.study == 0) {
        settings.study = app->serial; /* so that no request meant for another belt matches */
    }
    if (app->keys.present) {
        settings.keyed = 1;
    }
    if (!bl_port_clock_is_set(app->port)) {
        if (!clock_kept || settings.era == 0) {
            settings.era = (uint16_t)(settings.era % UINT16_MAX + 1U);
        }
        app->journal.era = settings.era;
    }
    /* Saved even if unchanged: a slot whose write was cut may read well today and fault later. */
    (void)bl_store_save(&app->store, &settings);
}

void bl_app_boot(bl_app *app, bl_port *port, const bl_model *model, const bl_boot *boot) {
    /* Byte by byte, because a compound literal of this size could land on the stack. */
    for (uint32_t i = 0; i < sizeof *app; i++) {
        ((uint8_t *)app)[i] = 0;
    }
    app->port = port;
    app->model = model;
    app->serial = boot->serial;
    app->board = boot->board;
    for (uint32_t link = 0; link < BL_LINKS; link++) {
        app->sessions[link].outlet.port = port;
        app->sessions[link].outlet.link = (bl_link)link;
    }
    app->sessions[BL_LINK_WIRE].open = true;
    if (boot->seed != NULL) {
        bl_copy_bytes(app->random.state, boot->seed, sizeof app->random.state);
        app->random.seeded = true;
    }
    bl_keys_open(&app->keys, port, boot->flash_pages);
    bl_store_open(&app->store, port, boot->flash_pages);
    renew_settings(app, boot->clock_kept);
    bl_recorder_reset(app);
    (void)bl_journal_event(app, BL_LOG_BOOT, boot->cause, boot->detail, model->hash);
    if (app->keys.present && !app->random.seeded) {
        (void)bl_journal_event(app, BL_LOG_RANDOM_FAULT, 0, 0, 0);
    }
    bl_guard_poll(app);
    bl_card_boot(app);
}

bool bl_app_poll(bl_app *app) {
    bl_test_poll(app);
    bl_guard_poll(app);
    bl_recorder_poll(app);
    if (bl_store_is_wiping(&app->store)) {
        bl_store_wipe(&app->store);
    }
    const bool wire = bl_protocol_poll(app, BL_LINK_WIRE);
    const bool radio = bl_protocol_poll(app, BL_LINK_RADIO);
    return wire || radio || bl_store_is_wiping(&app->store);
}

void bl_app_shut_down(bl_app *app) {
    bl_test_abandon(app);
    bl_app_sensor_stop(app);
    bl_recorder_close(app);
    bl_recorder_reset(app);
    (void)bl_journal_event(app, BL_LOG_SHUT_DOWN, 0, 0, 0);
}

bl_wearing bl_app_wearing(const bl_app *app) {
    const bl_core *core = &app->core;
    return (bl_wearing){
        .steps = core->tally.steps.steps,
        .off_body = !app->test.active && !core->was_worn && !bl_wear_in_doubt(&core->tally.wear),
        .raw = (app->store.settings.options & BL_OPTION_RAW) != 0,
    };
}

void bl_app_card_tick(bl_app *app) {
    bl_card_tick(app);
}

void bl_app_sensor_start(bl_app *app, int64_t first_ns, uint32_t period_ns) {
    bl_recorder_start(app, first_ns, period_ns);
}

void bl_app_samples(bl_app *app, const int16_t *xyz, uint32_t count) {
    bl_recorder_samples(app, xyz, count);
}

void bl_app_stamp(bl_app *app, int64_t next_ns) {
    bl_recorder_stamp(app, next_ns);
}

void bl_app_sensor_stop(bl_app *app) {
    bl_recorder_break(app);
    app->recorder.period_ns = 0;
}

void bl_app_link(bl_app *app, bl_link link, bool open) {
    bl_guard_link(app, link, open);
}

void bl_app_receive(bl_app *app, bl_link link, const uint8_t *bytes, uint32_t count) {
    bl_protocol_receive(app, link, bytes, count);
}

void bl_app_log(bl_app *app, uint8_t what, uint32_t value) {
    if (what < BL_LOG_KINDS && (FAULTS >> what & 1U) != 0) {
        const uint32_t now = (uint32_t)((uint64_t)bl_port_clock_ns(app->port) >> TICK_SHIFT);
        if (now < app->journal.quiet_until[what]) {
            return;
        }
        app->journal.quiet_until[what] = now + QUIET_TICKS;
    }
    (void)bl_journal_event(app, what, value, 0, 0);
}

void bl_app_battery(bl_app *app, uint16_t millivolts, uint8_t percent) {
    const uint32_t logged = app->logged_percent;
    const uint32_t change = percent > logged ? percent - logged : logged - percent;
    if (app->battery_mv == 0 || change >= BATTERY_STEP_PERCENT) {
        app->logged_percent = percent;
        (void)bl_journal_event(app, BL_LOG_BATTERY, percent, millivolts, 0);
    }
    app->battery_mv = millivolts > 0 ? millivolts : 1U;
    app->battery_percent = percent;
}

uint32_t bl_app_passkey(const bl_app *app) {
    return app->store.settings.passkey;
}

const bl_presence *bl_app_presence(const bl_app *app) {
    return &app->presence;
}
