#include "belt.h"
#include "board.h"
#include "bus.h"
#include "schema.h"
#include "stc3115.h"

/* Below FLAT_MV the cradle's 3.3 V regulator drops out, and a few percent of the charge is left:
 * enough to keep the clock for a while. A burst of the radio can pull one reading down. */
enum { FLAT_MV = 3400, CHARGED_MV = 3600, FLAT_READINGS = 3 };
/* A conversion takes 4 s. The gauge stands by for the rest of each minute. */
enum { STANDBY_MS = 55000, READ_SOON_MS = 5000, MOST_STARTS = 6 };

static void set_flat(bl_port *belt, bool flat) {
    belt->flat = flat;
    belt->low_readings = 0;
    belt->radio.settings.silent = flat;
    bl_bluenrg_restart(&belt->radio);
    if (flat) {
        bl_app_shut_down(&belt->app);
        bl_sampling_stop(belt);
    } else {
        bl_sampling_start(belt);
    }
}

static void judge(bl_port *belt, uint32_t millivolts) {
    if (belt->flat) {
        if (millivolts >= CHARGED_MV) {
            set_flat(belt, false);
        }
    } else if (millivolts >= FLAT_MV) {
        belt->low_readings = 0;
    } else if (++belt->low_readings == FLAT_READINGS) {
        set_flat(belt, true);
    }
}

void bl_battery_tick(bl_port *belt) {
    if (!bl_board.has_gauge || !bl_reached(belt->now_ms, belt->gauge_due_ms)) {
        return;
    }
    bl_stc3115_reading reading;
    bl_stc3115_status status = bl_stc3115_read(&reading);
    if (status != BL_STC3115_STARTING) {
        belt->gauge_starts = 0;
    } else if (belt->gauge_starts < MOST_STARTS) {
        belt->gauge_starts++;
    } else {
        status = BL_STC3115_NO_ANSWER; /* a gauge that never starts is of no more use */
    }
    if (status == BL_STC3115_OK) {
        belt->radio.battery_percent = reading.percent;
        bl_app_battery(&belt->app, reading.millivolts, reading.percent);
        judge(belt, reading.millivolts);
    } else if (status == BL_STC3115_NO_ANSWER) {
        /* Without a gauge the belt records until the power fails, which the diary survives. */
        bl_app_log(&belt->app, BL_LOG_GAUGE_FAULT, 0);
        judge(belt, CHARGED_MV);
    }
    bool soon = status == BL_STC3115_STARTING || belt->low_readings > 0;
    if (status == BL_STC3115_OK && !soon) {
        bl_stc3115_stand_by();
    }
    belt->gauge_due_ms = belt->now_ms + (soon ? READ_SOON_MS : STANDBY_MS);
}
