/* Saves power while nothing happens: the radio's when nobody walks, the sensor's off the body. */
#include "belt.h"
#include "bus.h"

#ifndef BL_OFF_BODY_S
#define BL_OFF_BODY_S (15U * 60U) /* unworn and unmoved, before the sensor saves power */
#endif

enum {
    AFTER_STEP_MS = 30000,
    AFTER_PEER_MS = 120000, /* or after booting: a host is then likely to connect */
    JOLT_COUNTS = 131       /* 16 mg: six times the noise of a difference in low-power mode */
};

/* One sample a second is enough, since a belt that is picked up also turns. */
static bool has_moved(bl_stillness *still, const int16_t xyz[3]) {
    bool moved = false;
    for (uint32_t axis = 0; axis < 3U; axis++) {
        const int32_t change = xyz[axis] - still->last[axis];
        moved = moved || change > JOLT_COUNTS || change < -JOLT_COUNTS;
        still->last[axis] = xyz[axis];
    }
    return moved;
}

/* Low-power mode aliases vibration, which can look like a body. So anything that might change a
 * verdict ends that mode at once, and high performance measures the rest of the minute. */
static void choose_sensor_mode(bl_port *belt, bl_wearing wearing) {
    bl_stillness *still = &belt->stillness;
    const bool moved = has_moved(still, belt->batch);
    const bool idle = belt->sampling && wearing.off_body && !wearing.raw && !moved;
    still->off_body_s = idle ? still->off_body_s + 1U : 0U;
    const bool low_power = still->off_body_s >= BL_OFF_BODY_S;
    if (low_power != belt->sensor.low_power) {
        belt->sensor.low_power = low_power;
        if (belt->sampling) {
            bl_app_sensor_stop(&belt->app);
            bl_sampling_start(belt);
        }
    }
}

static void choose_advertising(bl_port *belt, bl_wearing wearing) {
    bl_stillness *still = &belt->stillness;
    const bool stepped = wearing.steps != still->steps && wearing.steps > 0U;
    still->steps = wearing.steps;
    if (stepped && bl_reached(belt->now_ms + AFTER_STEP_MS, still->slow_at_ms)) {
        still->slow_at_ms = belt->now_ms + AFTER_STEP_MS;
    } else if (belt->radio.state > BL_BLUENRG_ADVERTISING) {
        still->slow_at_ms = belt->now_ms + AFTER_PEER_MS;
    }
    belt->radio.slow = bl_reached(belt->now_ms, still->slow_at_ms);
    if (belt->radio.slow) {
        still->slow_at_ms = belt->now_ms; /* so that it stays reached when the uptime wraps */
    }
}

void bl_stillness_start(bl_port *belt) {
    belt->stillness.slow_at_ms = belt->now_ms + AFTER_PEER_MS;
}

void bl_stillness_tick(bl_port *belt) {
    const bl_wearing wearing = bl_app_wearing(&belt->app);
    choose_sensor_mode(belt, wearing);
    choose_advertising(belt, wearing);
}
