#include "commands.h"

#include "card.h"
#include "guard.h"
#include "journal.h"
#include "recorder.h"
#include "secure.h"
#include "shelf.h"
#include "test_mode.h"

#define YEAR_2000_MS 946684800000U
#define YEAR_2097_MS 4007836800000U
#define LARGEST_PASSKEY 999999U
#define LEAST_HEIGHT_MM 1000U
#define MOST_HEIGHT_MM 2300U

_Static_assert(BL_RECORD_HEAD_BYTES + BL_ZONE_BYTES <= BL_RECORD_BYTES, "half a zone fits");

static uint8_t save(bl_app *app, const bl_settings *settings) {
    return bl_store_save(&app->store, settings) ? 0 : BL_ERROR_FLASH_FAILED;
}

uint8_t bl_command_set_clock(bl_app *app, const bl_set_clock_message *message) {
    if (message->utc_ms < YEAR_2000_MS || message->utc_ms >= YEAR_2097_MS) {
        return BL_ERROR_BAD_VALUE;
    }
    return bl_recorder_set_clock(app, message->utc_ms) ? 0 : BL_ERROR_STORE_FULL;
}

static uint8_t begin_study(bl_app *app, bl_settings *settings) {
    if (!bl_store_begin_study(&app->store, settings)) {
        return BL_ERROR_FLASH_FAILED;
    }
    /* The open minute, downloads and live streams belong to the previous wearer. */
    bl_recorder_reset(app);
    app->recorder.start_logged = false;
    app->recorder.state = BL_STATE_UNKNOWN;
    app->journal.dropped = 0;
    for (uint32_t link = 0; link < BL_LINKS; link++) {
        app->sessions[link].read_end = 0;
        app->sessions[link].live = false;
    }
    bl_guard_study_changed(app);
    (void)bl_journal_event(app, BL_LOG_STUDY, 0, 0, app->model->hash);
    if (bl_recorder_by_paper(app)) {
        bl_recorder_method_changed(app);
    }
    bl_card_set_up(app, false);
    return 0;
}

/* A zone holds from when it was set, so the diary keeps the one that it replaces. */
static void log_former_zone(bl_app *app, const uint8_t *former) {
    const uint8_t *present = app->store.settings.zone;
    bool changed = false;
    for (uint32_t i = 0; i < sizeof app->store.settings.zone; i++) {
        changed = changed || former[i] != present[i];
    }
    for (uint8_t half = 0; changed && half < 2U; half++) {
        bl_zone zone = {.time_ms = bl_journal_now_ms(app), .half = half};
        bl_copy_bytes(zone.name, &former[half * sizeof zone.name], sizeof zone.name);
        (void)bl_journal_add(app, BL_RECORD_ZONE, &bl_zone_layout, &zone);
    }
}

uint8_t bl_command_set_up(bl_app *app, const bl_set_up_message *message) {
    const bool same_study = message->study == app->store.settings.study;
    bl_shelf_store(app);
    if (!same_study && message->force == 0 && bl_store_holds_unsaved(&app->store)) {
        return BL_ERROR_NOT_DOWNLOADED;
    }
    if (message->study == 0 ||
        (message->options & ~(uint32_t)(BL_OPTION_RAW | BL_OPTION_PAPER)) != 0) {
        return BL_ERROR_BAD_VALUE;
    }
    bl_test_abandon(app);
    bl_settings settings = app->store.settings;
    settings.study = message->study;
    settings.options = message->options;
    settings.tuning = same_study ? app->core.tuning : (bl_tuning){0};
    settings.levels = same_study ? app->core.motor.levels : (bl_levels){0};
    settings.height_mm = same_study ? settings.height_mm : 0U;
    settings.tuning.set_q8 = message->threshold_q8;
    bl_copy_bytes(settings.zone, message->zone, sizeof settings.zone);
    if (!same_study) {
        bl_copy_bytes(settings.pseudonym, message->pseudonym, sizeof settings.pseudonym);
        return begin_study(app, &settings);
    }
    uint8_t former_zone[sizeof settings.zone];
    bl_copy_bytes(former_zone, app->store.settings.zone, sizeof former_zone);
    const bool was_by_paper = bl_recorder_by_paper(app);
    const uint8_t error = save(app, &settings);
    log_former_zone(app, former_zone);
    if (bl_recorder_by_paper(app) != was_by_paper) {
        bl_recorder_method_changed(app);
    }
    app->core.tuning.set_q8 = app->store.settings.tuning.set_q8;
    bl_card_set_up(app, true);
    return error;
}

uint8_t bl_command_erase(bl_app *app, const bl_erase_message *message) {
    const bl_set_up_message blank = {.study = message->study, .force = message->force};
    return bl_command_set_up(app, &blank);
}

uint8_t bl_command_set_height(bl_app *app, const bl_set_height_message *message) {
    bl_settings settings = app->store.settings;
    if (message->study != settings.study) {
        return BL_ERROR_OTHER_STUDY;
    }
    if (message->height_mm < LEAST_HEIGHT_MM || message->height_mm > MOST_HEIGHT_MM) {
        return BL_ERROR_BAD_VALUE;
    }
    if (!bl_journal_event(app, BL_LOG_HEIGHT, message->height_mm, 0, 0)) {
        return bl_journal_is_full(app) ? BL_ERROR_STORE_FULL : BL_ERROR_FLASH_FAILED;
    }
    settings.height_mm = message->height_mm;
    return save(app, &settings);
}

uint8_t bl_command_set_passkey(bl_app *app, bl_link link, const bl_set_passkey_message *message) {
    if (link != BL_LINK_WIRE) {
        return BL_ERROR_WIRE_ONLY;
    }
    if (message->passkey > LARGEST_PASSKEY && message->passkey != BL_NO_PASSKEY) {
        return BL_ERROR_BAD_VALUE;
    }
    bl_settings settings = app->store.settings;
    settings.passkey = message->passkey;
    return save(app, &settings);
}

uint8_t bl_command_set_key(bl_app *app, bl_link link, const bl_set_key_message *message) {
    uint32_t bits = 0;
    for (uint32_t i = 0; i < sizeof message->key; i++) {
        bits |= message->key[i];
    }
    if (link != BL_LINK_WIRE && app->sessions[link].role != BL_ROLE_STUDY) {
        return BL_ERROR_WIRE_ONLY;
    }
    if (bits == 0) {
        return BL_ERROR_BAD_VALUE;
    }
    if (app->store.diary.read_only) { /* the key's pages still hold records */
        return BL_ERROR_NOT_DOWNLOADED;
    }
    if (!bl_keys_match(&app->keys, message->key)) {
        if (!bl_keys_save(&app->keys, message->key)) {
            return BL_ERROR_FLASH_FAILED;
        }
        bl_guard_key_changed(app, link);
        (void)bl_journal_event(app, BL_LOG_KEY_CHANGED, 0, 0, 0);
    }
    bl_settings settings = app->store.settings;
    settings.keyed = 1;
    return app->store.settings.keyed != 0 ? 0 : save(app, &settings);
}

uint8_t bl_command_acknowledge(bl_app *app, const bl_acknowledge_message *message) {
    bl_settings settings = app->store.settings;
    if (message->study != settings.study) {
        return BL_ERROR_OTHER_STUDY;
    }
    if (message->end > app->store.diary.end) {
        return BL_ERROR_BAD_VALUE;
    }
    if (message->end <= settings.acknowledged) {
        return 0;
    }
    settings.acknowledged = message->end;
    const uint8_t error = save(app, &settings);
    bl_journal_resume(app);
    return error;
}

uint8_t bl_command_mark_dose(bl_app *app, const bl_mark_dose_message *message) {
    const uint32_t mark = bl_crc32(message->token, message->label, sizeof message->label);
    if (mark == app->last_dose) {
        return 0;
    }
    bl_dose dose = {.time_ms = bl_journal_now_ms(app), .token = message->token};
    bl_copy_bytes(dose.label, message->label, sizeof dose.label);
    if (!bl_journal_add(app, BL_RECORD_DOSE, &bl_dose_layout, &dose)) {
        return bl_journal_is_full(app) ? BL_ERROR_STORE_FULL : BL_ERROR_FLASH_FAILED;
    }
    app->last_dose = mark;
    return 0;
}

uint32_t bl_command_self_test(bl_app *app) {
    bl_recorder_break(app);
    uint32_t failed = bl_port_self_test(app->port);
    if (!bl_store_save(&app->store, &app->store.settings)) {
        failed |= BL_PART_FLASH;
    }
    if (app->card > BL_CARD_STARTING) {
        failed |= BL_PART_CARD;
    }
    if (bl_secure_is_keyed(app) && !app->random.seeded) {
        failed |= BL_PART_RANDOM;
    }
    if (bl_secure_is_keyed(app) && !app->keys.present) {
        failed |= BL_PART_KEY;
    }
    (void)bl_journal_event(app, BL_LOG_SELF_TEST, failed, 0, 0);
    return failed;
}
