#include "journal.h"

#define UNNUMBERED UINT32_MAX

_Static_assert(BL_RECORD_HEAD_BYTES + BL_MINUTE_BYTES <= BL_RECORD_BYTES, "a minute fits");
_Static_assert(BL_RECORD_HEAD_BYTES + BL_FREEZE_BYTES <= BL_RECORD_BYTES, "a freeze fits");
_Static_assert(BL_RECORD_HEAD_BYTES + BL_GAIT_BYTES <= BL_RECORD_BYTES, "a minute's gait fits");
_Static_assert(BL_RECORD_HEAD_BYTES + BL_FALL_BYTES <= BL_RECORD_BYTES, "a fall fits");
_Static_assert(BL_RECORD_HEAD_BYTES + BL_DOSE_BYTES <= BL_RECORD_BYTES, "a dose fits");
_Static_assert(BL_RECORD_HEAD_BYTES + BL_EVENT_BYTES <= BL_RECORD_BYTES, "an event fits");

uint64_t bl_journal_now_ms(const bl_app *app) {
    return (uint64_t)bl_port_clock_ns(app->port) / BL_NS_PER_MS;
}

bool bl_journal_is_full(const bl_app *app) {
    return bl_store_room(&app->store) <= BL_RESERVED_SLOTS;
}

static void broadcast(bl_app *app, const uint8_t *record) {
    for (uint32_t link = 0; link < BL_LINKS; link++) {
        bl_session *session = &app->sessions[link];
        if (session->live) {
            bl_writer writer;
            bl_frame_begin(&writer, &session->outlet, BL_MESSAGE_LIVE, session->live_tag);
            bl_frame_add(&writer, record, BL_RECORD_BYTES);
            session->live = bl_frame_end(&writer);
        }
    }
}

static bool publish(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body,
                    bool keep) {
    const bl_record_head head = {0, BL_FORMAT_VERSION, kind, app->journal.era,
                                 (uint16_t)app->model->hash};
    uint8_t slot[BL_SLOT_BYTES] = {0};
    bl_encode(&bl_record_head_layout, &head, slot);
    bl_encode(layout, body, &slot[BL_RECORD_HEAD_BYTES]);
    const bool stored =
        keep && bl_ring_append(&app->store.diary, slot, app->store.settings.acknowledged);
    if (!stored) {
        bl_put_u32(slot, UNNUMBERED);
    }
    broadcast(app, slot);
    return stored;
}

bool bl_journal_add(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body) {
    const bool full = bl_journal_is_full(app);
    /* A boot clears `dropped` and so repeats this notice. It may use only half the reserve. */
    if (full && app->journal.dropped++ == 0 &&
        bl_store_room(&app->store) > BL_RESERVED_SLOTS / 2U) {
        const bl_event notice = {.time_ms = bl_journal_now_ms(app), .what = BL_LOG_STORE_FULL};
        (void)publish(app, BL_RECORD_EVENT, &bl_event_layout, &notice, true);
    }
    return publish(app, kind, layout, body, !full);
}

bool bl_journal_event(bl_app *app, uint8_t what, uint32_t value, uint32_t detail, uint64_t extra) {
    const bl_event event = {bl_journal_now_ms(app), what, value, detail, extra};
    if (what == BL_LOG_CLOCK_SET) {
        return publish(app, BL_RECORD_EVENT, &bl_event_layout, &event, true);
    }
    return bl_journal_add(app, BL_RECORD_EVENT, &bl_event_layout, &event);
}

void bl_journal_announce(bl_app *app, uint8_t kind, const bl_layout *layout, const void *body) {
    (void)publish(app, kind, layout, body, false);
}

void bl_journal_resume(bl_app *app) {
    if (app->journal.dropped > 0 && !bl_journal_is_full(app)) {
        (void)bl_journal_event(app, BL_LOG_STORE_RESUMED, app->journal.dropped, 0, 0);
        app->journal.dropped = 0;
    }
}
