#include "belt.h"
#include "bus.h"
#include "schema.h"

enum { RETRY_MS = 5000 };

void bl_sampling_start(bl_port *belt) {
    belt->sampling = bl_lsm6dsm_start(&belt->sensor);
    belt->sensor_due_ms = bl_uptime_ms() + RETRY_MS;
    if (belt->sampling) {
        int64_t first_ns = bl_port_clock_ns(belt) + 3 * BL_LSM6DSM_PERIOD_NS / 2;
        bl_app_sensor_start(&belt->app, first_ns, BL_LSM6DSM_PERIOD_NS);
    } else {
        bl_app_log(&belt->app, BL_LOG_SENSOR_FAULT, BL_LSM6DSM_NO_ANSWER);
    }
}

void bl_sampling_stop(bl_port *belt) {
    belt->sampling = false;
    bl_lsm6dsm_power_down(&belt->sensor);
}

static bl_lsm6dsm_status drain(bl_port *belt) {
    uint32_t waiting = 0;
    bl_lsm6dsm_status status = bl_lsm6dsm_waiting(&belt->sensor, &waiting);
    /* A slip costs one sample, which is within what the clock's stamps make up for. */
    if (status == BL_LSM6DSM_SLIPPED && bl_lsm6dsm_realign()) {
        bl_app_log(&belt->app, BL_LOG_SENSOR_FAULT, BL_LSM6DSM_SLIPPED);
        status = bl_lsm6dsm_waiting(&belt->sensor, &waiting);
    }
    if (status != BL_LSM6DSM_OK || waiting == 0) {
        return status;
    }
    /* The sample after those just counted comes within one period. */
    int64_t next_ns = bl_port_clock_ns(belt) + BL_LSM6DSM_PERIOD_NS / 2;
    while (waiting > 0) {
        uint32_t count = waiting < BL_BATCH_SAMPLES ? waiting : BL_BATCH_SAMPLES;
        status = bl_lsm6dsm_read(belt->batch, count);
        if (status != BL_LSM6DSM_OK) {
            return status;
        }
        bl_app_samples(&belt->app, belt->batch, count);
        waiting -= count;
    }
    bl_app_stamp(&belt->app, next_ns);
    return BL_LSM6DSM_OK;
}

void bl_sampling_tick(bl_port *belt) {
    if (belt->sampling) {
        bl_lsm6dsm_status status = drain(belt);
        if (status == BL_LSM6DSM_OK) {
            return;
        }
        /* A full FIFO is overwritten as it is read, so nothing in it can be trusted. */
        bl_app_sensor_stop(&belt->app);
        bl_app_log(&belt->app,
                   status == BL_LSM6DSM_OVERRUN ? BL_LOG_SENSOR_OVERRUN : BL_LOG_SENSOR_FAULT,
                   status);
        bl_sampling_start(belt);
    } else if (!belt->flat && bl_reached(belt->now_ms, belt->sensor_due_ms)) {
        bl_sampling_start(belt);
    }
}
