#include "recorder.h"

#include "capture.h"
#include "journal.h"
#include "shelf.h"

#include <stddef.h>

#define SAVE_EVERY_MINUTES 10U
#define PERIOD_MS ((uint64_t)BL_PERIOD_MINUTES * 60000U)

/* Returns the record's number, BL_MINUTE_HELD or BL_MINUTE_DROPPED. */
static uint32_t store_minute(bl_app *app, const bl_minute *minute) {
    if (bl_shelf_hold(app, minute)) {
        return BL_MINUTE_HELD;
    }
    const bool stored = bl_journal_add(app, BL_RECORD_MINUTE, &bl_minute_layout, minute);
    return stored ? app->store.diary.end - 1U : BL_MINUTE_DROPPED;
}

bool bl_recorder_by_paper(const bl_app *app) {
    const bl_settings *settings = &app->store.settings;
    return (settings->options & (uint32_t)BL_OPTION_PAPER) != 0U || settings->tuning.set_q8 != 0;
}

void bl_recorder_method_changed(bl_app *app) {
    const uint64_t now_ms = bl_journal_now_ms(app);
    const bl_motor_state record = {.time_ms = now_ms,
                                   .period = (uint32_t)(now_ms / PERIOD_MS) * BL_PERIOD_MINUTES,
                                   .paper = bl_recorder_by_paper(app)};
    app->recorder.state = BL_STATE_UNKNOWN;
    (void)bl_journal_add(app, BL_RECORD_MOTOR_STATE, &bl_motor_state_layout, &record);
}

static uint8_t as_stored(uint8_t state) {
    return state == BL_NOT_WORN ? (uint8_t)BL_STATE_UNKNOWN : state;
}

/* Listeners hear of every worn period. To save room, the diary gets only the changes. */
static void note_period(bl_app *app, const bl_period *period) {
    const bool paper = bl_recorder_by_paper(app);
    const uint8_t state = paper ? period->state : period->gait_state;
    const bl_motor_state record = {.time_ms = bl_journal_now_ms(app),
                                   .period = period->minute,
                                   .state = as_stored(state),
                                   .paper = paper,
                                   .reason = paper ? 0U : period->reason};
    if (record.state != as_stored(app->recorder.state)) {
        (void)bl_journal_add(app, BL_RECORD_MOTOR_STATE, &bl_motor_state_layout, &record);
    } else if (state != BL_NOT_WORN) {
        bl_journal_announce(app, BL_RECORD_MOTOR_STATE, &bl_motor_state_layout, &record);
    }
    app->recorder.state = state;
}

static void on_event(void *context, bl_event_kind kind, const void *event, uint32_t size) {
    bl_app *app = context;
    (void)size;
    if (kind == BL_EVENT_MINUTE) {
        bl_capture_minute(app, store_minute(app, event));
        const bl_minute *const minute = event;
        if (minute->worn != 0U && minute->activity != BL_UNKNOWN) {
            (void)bl_journal_add(app, BL_RECORD_ACTIVITY, &bl_activity_layout, minute);
        }
        app->recorder.unsaved_minutes++;
        app->recorder.minute_ended = true;
    } else if (kind == BL_EVENT_GAIT) {
        (void)bl_journal_add(app, BL_RECORD_GAIT, &bl_gait_layout, event);
    } else if (kind == BL_EVENT_PERIOD) {
        note_period(app, event);
    } else if (kind == BL_EVENT_FREEZE) {
        (void)bl_journal_add(app, BL_RECORD_FREEZE, &bl_freeze_layout, event);
    } else if (kind == BL_EVENT_FALL) {
        (void)bl_journal_add(app, BL_RECORD_FALL, &bl_fall_layout, event);
    }
}

static bool same_bytes(const void *a, const void *b, uint32_t size) {
    for (uint32_t i = 0; i < size; i++) {
        if (((const uint8_t *)a)[i] != ((const uint8_t *)b)[i]) {
            return false;
        }
    }
    return true;
}

static void save_tuning(bl_app *app) {
    app->recorder.unsaved_minutes = 0;
    if (!same_bytes(&app->core.tuning, &app->store.settings.tuning, sizeof(bl_tuning)) ||
        !same_bytes(&app->core.motor.levels, &app->store.settings.levels, sizeof(bl_levels))) {
        bl_settings settings = app->store.settings;
        settings.tuning = app->core.tuning;
        settings.levels = app->core.motor.levels;
        (void)bl_store_save(&app->store, &settings);
    }
}

static void begin_run(bl_app *app) {
    bl_recorder *recorder = &app->recorder;
    const bl_raw_start start = {recorder->next_ns, recorder->period_ns};
    bl_capture_log(app, BL_ENTRY_START, &bl_raw_start_layout, &start);
    recorder->running = bl_core_start(&app->core, recorder->next_ns, recorder->period_ns);
    if (recorder->running && !recorder->start_logged) {
        recorder->start_logged = true;
        const uint32_t detectors = app->model->falls == NULL ? 0U : (uint32_t)BL_DETECTOR_FALLS;
        (void)bl_journal_event(app, BL_LOG_RECORDING, detectors, app->store.settings.height_mm,
                               (uint64_t)recorder->next_ns);
    }
}

void bl_recorder_reset(bl_app *app) {
    bl_core_init(&app->core, app->model, (bl_sink){on_event, app});
    app->core.tuning = app->store.settings.tuning;
    app->core.motor.levels = app->store.settings.levels;
    app->recorder.running = false;
    bl_shelf_clear(app);
    bl_capture_reset(app);
}

void bl_recorder_break(bl_app *app) {
    if (app->recorder.running) {
        app->recorder.running = false;
        app->recorder.period_ns = bl_core_period_ns(&app->core);
        bl_capture_log(app, BL_ENTRY_STOP, NULL, NULL);
        bl_core_stop(&app->core);
    }
}

void bl_recorder_close(bl_app *app) {
    if (!app->test.active) {
        bl_recorder_break(app);
        bl_capture_log(app, BL_ENTRY_FINISH, NULL, NULL);
        bl_core_finish(&app->core);
        bl_shelf_store(app);
        save_tuning(app);
    }
}

const bl_tuning *bl_recorder_tuning(const bl_app *app) {
    return app->test.active ? &app->store.settings.tuning : &app->core.tuning;
}

void bl_recorder_poll(bl_app *app) {
    if (!app->recorder.minute_ended || app->test.active) {
        return;
    }
    app->recorder.minute_ended = false;
    /* A power cut may lose a few minutes of the histogram. A new threshold is saved at once. */
    if (app->recorder.unsaved_minutes >= SAVE_EVERY_MINUTES ||
        bl_threshold_of(&app->core.tuning).value_q8 !=
            bl_threshold_of(&app->store.settings.tuning).value_q8) {
        save_tuning(app);
    }
}

bool bl_recorder_set_clock(bl_app *app, uint64_t utc_ms) {
    const int64_t utc_ns = (int64_t)utc_ms * BL_NS_PER_MS;
    const bool was_unset = app->journal.era != 0;
    if (was_unset && bl_store_room(&app->store) == 0) {
        return false;
    }
    bl_recorder_break(app);
    bl_shelf_store(app);
    if (was_unset && !app->test.active) {
        /* The open minute, and the smoothing of those before it, belong to the old clock. */
        bl_recorder_close(app);
        bl_recorder_reset(app);
    }
    (void)bl_journal_event(app, BL_LOG_CLOCK_SET, 0, 0, utc_ms);
    const int64_t step_ns = utc_ns - bl_port_clock_ns(app->port);
    bl_capture_log(app, BL_ENTRY_CLOCK, &bl_raw_clock_layout, &(bl_raw_clock){step_ns});
    bl_capture_seal(&app->capture);
    bl_port_clock_set(app->port, utc_ns);
    app->recorder.next_ns += step_ns;
    app->test.last_request_ns += step_ns;
    app->journal = (bl_journal){.dropped = app->journal.dropped};
    return true;
}

void bl_recorder_start(bl_app *app, int64_t first_ns, uint32_t period_ns) {
    app->recorder.next_ns = first_ns;
    app->recorder.period_ns = period_ns;
    if (!app->test.active) {
        begin_run(app);
    }
}

void bl_recorder_samples(bl_app *app, const int16_t *xyz, uint32_t count) {
    bl_recorder *recorder = &app->recorder;
    if (!recorder->running && recorder->period_ns != 0 && !app->test.active) {
        begin_run(app);
    }
    if (recorder->running) {
        bl_capture_samples(app, xyz, count);
        bl_core_push(&app->core, xyz, count);
        if (app->capture.memory_pending) {
            bl_capture_memory(app);
        }
    }
    recorder->next_ns += (int64_t)((uint64_t)count * recorder->period_ns);
}

void bl_recorder_stamp(bl_app *app, int64_t next_ns) {
    app->recorder.next_ns = next_ns;
    if (app->recorder.running) {
        bl_capture_log(app, BL_ENTRY_STAMP, &bl_raw_stamp_layout, &(bl_raw_stamp){next_ns});
        bl_core_stamp(&app->core, next_ns);
    }
}
