/* Booting, the main loop and the self-test. */
#include "belt.h"
#include "board.h"
#include "bus.h"
#include "faults.h"
#include "flash.h"
#include "radio_bus.h"
#include "rng.h"
#include "rtc.h"
#include "schema.h"
#include "stc3115.h"
#include "system.h"
#include "wire.h"

#include BL_MODEL_HEADER

#define UNIQUE_ID ((const volatile uint8_t *)0x1FFF7590U)

enum { UNIQUE_ID_BYTES = 12, BLINK_MS = 200 };

/* The chip's unique id is a wafer, a lot and a position, so all of it goes through FNV-1a. */
static uint32_t serial_number(void) {
    uint32_t hash = 2166136261U;
    for (uint32_t i = 0; i < UNIQUE_ID_BYTES; i++) {
        hash = (hash ^ UNIQUE_ID[i]) * 16777619U;
    }
    return hash;
}

/* The only sign to the wearer that the belt is recording. */
static void blink(void) {
    bl_pin_write(bl_board.led, true);
    bl_delay_ms(BLINK_MS);
    bl_pin_write(bl_board.led, false);
}

static void start(bl_port *belt) {
    bl_boot boot = {.serial = serial_number(),
                    .flash_pages = bl_flash_pages() - BL_KEY_PAGES,
                    .board = bl_board.id};
    boot.cause = bl_take_reset_cause(&boot.detail);
    bl_system_start();
    uint32_t seed[BL_NOISE_KEY_BYTES / sizeof(uint32_t)];
    if (bl_rng_read(seed, sizeof seed / sizeof *seed)) {
        boot.seed = (const uint8_t *)seed;
    }
    bl_board_start();
    bl_radio_bus_start();
    boot.clock_kept = bl_rtc_start(boot.cause == BL_CAUSE_POWER); /* outlasts the sensor's boot */
    bl_wire_start();

    belt->now_ms = belt->gauge_due_ms = bl_uptime_ms();
    bl_app_boot(&belt->app, belt, &bl_default_model, &boot);
    bl_noise_wipe(seed, sizeof seed);
    if (!bl_rtc_has_crystal()) {
        bl_app_log(&belt->app, BL_LOG_CLOCK_FAULT, 0);
    }
    bl_links_start(belt, boot.serial, bl_default_model.hash);
    bl_stillness_start(belt);
    belt->sensor.three_wire = bl_board.sensor_is_three_wire;
    bl_sampling_start(belt);
    if (belt->sampling && boot.cause == BL_CAUSE_POWER) {
        blink();
    }
}

/* The watchdog is fed only with the tick, so a clock that stops resets the belt as a hang does. */
_Noreturn void bl_belt_run(void) {
    static bl_port belt;
    start(&belt);
    for (;;) {
        belt.now_ms = bl_uptime_ms();
        if (bl_rtc_take_tick()) {
            bl_watchdog_feed();
            bl_sampling_tick(&belt);
            bl_stillness_tick(&belt);
            bl_battery_tick(&belt);
            bl_wire_tick();
            bl_app_card_tick(&belt.app);
        }
        bl_links_poll(&belt);
        if (!bl_app_poll(&belt.app) && !bl_links_have_work(&belt) && !bl_rtc_tick_is_due()) {
            bl_sleep(!bl_wire_is_awake());
        }
    }
}

uint32_t bl_port_self_test(bl_port *port) {
    bl_stc3115_reading reading;
    uint32_t failed = 0;
    if (!bl_lsm6dsm_self_test(&port->sensor)) {
        failed |= BL_PART_SENSOR;
    }
    if (!bl_rtc_has_crystal() || !bl_rtc_runs()) {
        failed |= BL_PART_CLOCK;
    }
    if (!bl_bluenrg_answers(&port->radio)) {
        failed |= BL_PART_RADIO;
    }
    if (bl_board.has_gauge && bl_stc3115_read(&reading) == BL_STC3115_NO_ANSWER) {
        failed |= BL_PART_GAUGE;
    }
    if (port->flat) {
        bl_sampling_stop(port);
    } else {
        bl_sampling_start(port);
    }
    return failed;
}
