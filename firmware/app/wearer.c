#include "wearer.h"

#include "journal.h"

#define MS_PER_MINUTE 60000
/* More than a day of records. It bounds how long a request can hold up the main loop. */
#define MOST_SEARCHED 3072U

_Static_assert(BL_RECORD_HEAD_BYTES + BL_MARK_BYTES <= BL_RECORD_BYTES, "a mark fits");

static uint32_t oldest_searched(const bl_app *app) {
    const uint32_t first = bl_store_first(&app->store);
    const uint32_t end = app->store.diary.end;
    return end - first > MOST_SEARCHED ? end - MOST_SEARCHED : first;
}

/* Fills `slot` and returns its head, whose kind is 0 if there is no record of that number. */
static bl_record_head read_record(const bl_app *app, uint32_t number, uint8_t *slot) {
    bl_record_head head = {0};
    if (bl_ring_read(&app->store.diary, number, slot)) {
        bl_decode(&bl_record_head_layout, slot, &head);
    }
    return head;
}

static bool is_stored(const bl_app *app, const bl_add_mark_message *message) {
    const uint32_t oldest = oldest_searched(app);
    for (uint32_t end = app->store.diary.end; end > oldest && end > message->first; end--) {
        uint8_t slot[BL_SLOT_BYTES];
        if (read_record(app, end - 1U, slot).kind == BL_RECORD_MARK) {
            bl_mark mark;
            bl_decode(&bl_mark_layout, &slot[BL_RECORD_HEAD_BYTES], &mark);
            if (mark.id == message->id && mark.what == message->what) {
                return true;
            }
        }
    }
    return false;
}

uint8_t bl_wearer_add_mark(bl_app *app, const bl_add_mark_message *message) {
    if (message->study != app->store.settings.study) {
        return BL_ERROR_OTHER_STUDY;
    }
    if (message->what < BL_MARKED_DOSE || message->what > BL_MARKED_UNDO) {
        return BL_ERROR_BAD_VALUE;
    }
    const bl_mark mark = {.time_ms = bl_journal_now_ms(app),
                          .id = message->id,
                          .what = message->what,
                          .age_ms = message->age_ms,
                          .phone_ms = message->phone_ms};
    if (is_stored(app, message) || bl_journal_add(app, BL_RECORD_MARK, &bl_mark_layout, &mark)) {
        return 0;
    }
    return bl_journal_is_full(app) ? BL_ERROR_STORE_FULL : BL_ERROR_FLASH_FAILED;
}

/* Goes back from the newest record. `since_ms` is kept on the clock of `era`, the one that made
 * the record at hand, so it is moved at each change of the clock. */
bl_worn_message bl_wearer_worn(const bl_app *app, const bl_get_worn_message *message) {
    bl_worn_message worn = {0};
    uint16_t era = app->journal.era;
    int64_t since_ms = (int64_t)bl_journal_now_ms(app) - (int64_t)message->age_ms;
    const uint32_t oldest = oldest_searched(app);
    for (uint32_t end = app->store.diary.end; end > oldest; end--) {
        uint8_t slot[BL_SLOT_BYTES];
        const bl_record_head head = read_record(app, end - 1U, slot);
        if (head.kind != 0 && head.era == 0 && era != 0) { /* from before a power loss */
            since_ms = (int64_t)message->phone_ms;
            era = 0;
        }
        if (head.kind == BL_RECORD_EVENT) {
            bl_event event;
            bl_decode(&bl_event_layout, &slot[BL_RECORD_HEAD_BYTES], &event);
            if (event.what == BL_LOG_CLOCK_SET) {
                since_ms += (int64_t)event.time_ms - (int64_t)event.extra;
                era = head.era;
            }
        } else if (head.kind == BL_RECORD_MINUTE && head.era == era) {
            bl_minute minute;
            bl_decode(&bl_minute_layout, &slot[BL_RECORD_HEAD_BYTES], &minute);
            if (((int64_t)minute.minute + 1) * MS_PER_MINUTE <= since_ms) {
                break;
            }
            worn.minutes = (uint16_t)(worn.minutes + (minute.worn ? 1U : 0U));
        }
    }
    return worn;
}
