#include "shelf.h"

#include "journal.h"

#define LONGEST_RUN_MINUTES 120U /* the most that a power cut loses */
#define ALLOWANCE_PER_WORN_MINUTE 3U
#define MOST_ALLOWANCE_MINUTES 720U
#define WHOLE_MINUTE_SAMPLES 2400U
#define SPARE_SAMPLES 2U /* the samples are timed by the sensor, and the minute by the clock */

static bool is_watched(const bl_app *app) {
    return app->sessions[BL_LINK_WIRE].live || app->sessions[BL_LINK_RADIO].live;
}

/* Whether nothing about the minute matters but that it was recorded and not worn. */
static bool is_empty(const bl_minute *minute) {
    return minute->worn == 0 && minute->freezes == 0 && minute->frozen_s == 0 &&
           minute->samples + SPARE_SAMPLES >= WHOLE_MINUTE_SAMPLES;
}

/* False while the minute is to be stored singly because of recent wear. */
static bool spend_allowance(bl_shelf *shelf, const bl_minute *minute) {
    if (minute->worn != 0) {
        shelf->allowance =
            (uint16_t)bl_min(shelf->allowance + ALLOWANCE_PER_WORN_MINUTE, MOST_ALLOWANCE_MINUTES);
    } else if (shelf->allowance > 0) {
        shelf->allowance--;
    } else {
        return true;
    }
    return false;
}

bool bl_shelf_hold(bl_app *app, const bl_minute *minute) {
    bl_shelf *shelf = &app->shelf;
    const bool spare = spend_allowance(shelf, minute) && is_empty(minute) && !is_watched(app);
    if (!spare || minute->minute != shelf->periods.minute + shelf->periods.minutes + shelf->held) {
        bl_shelf_store(app);
    }
    if (shelf->periods.minutes + shelf->held == 0) {
        if (!spare || minute->minute % BL_PERIOD_MINUTES != 0) {
            return false;
        }
        shelf->periods.minute = minute->minute;
    }
    if (shelf->held < BL_HELD_MINUTES) {
        bl_encode(&bl_minute_layout, minute, shelf->minutes[shelf->held++]);
        return true;
    }
    shelf->held = 0;
    shelf->periods.minutes = (uint16_t)(shelf->periods.minutes + BL_PERIOD_MINUTES);
    if (shelf->periods.minutes == LONGEST_RUN_MINUTES) {
        bl_shelf_store(app);
    }
    return true;
}

void bl_shelf_store(bl_app *app) {
    const bl_shelf *shelf = &app->shelf;
    if (shelf->periods.minutes > 0) {
        (void)bl_journal_add(app, BL_RECORD_UNWORN, &bl_unworn_layout, &shelf->periods);
    }
    for (uint32_t i = 0; i < shelf->held; i++) {
        bl_minute minute;
        bl_decode(&bl_minute_layout, shelf->minutes[i], &minute);
        (void)bl_journal_add(app, BL_RECORD_MINUTE, &bl_minute_layout, &minute);
    }
    bl_shelf_clear(app);
}

void bl_shelf_clear(bl_app *app) {
    app->shelf.periods.minutes = 0;
    app->shelf.held = 0;
}
